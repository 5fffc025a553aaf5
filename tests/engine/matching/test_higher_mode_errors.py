"""Errors with higher modes, against a Fisher matrix that differentiates each mode of LALSimulation apart."""

import math

import numpy as np
import pytest
from chirplab.engine import errors
from chirplab.engine.detectors.fits import named_noise
from pytest import approx

lal, lalsimulation = pytest.importorskip("lal"), pytest.importorskip("lalsimulation")
pytestmark = pytest.mark.slow


def errors_by_mode(masses, spins, noise, f_low, snr, inclination):
    """Give the percentages of the chirp mass and η, with the spins known and then with them free."""
    eta = math.prod(masses) / sum(masses) ** 2
    chirp_mass = sum(masses) * eta**0.6
    f = np.geomspace(f_low, min(4096, 0.298 / (sum(masses) * lal.MTSUN_SI)), 4000)
    sequence, whitening = lal.CreateREAL8Vector(len(f)), np.sqrt(f / named_noise(noise).psd(f))
    sequence.data = f

    def mode(change, degree, m):
        ratio, options, modes = (
            eta * math.exp(change[1]),
            lal.CreateDict(),
            lalsimulation.SimInspiralCreateModeArray(),
        )
        total, delta = chirp_mass * math.exp(change[0]) * ratio**-0.6 * lal.MSUN_SI, math.sqrt(1 - 4 * ratio)
        for each in (m, -m):
            lalsimulation.SimInspiralModeArrayActivateMode(modes, degree, each)
        lalsimulation.SimInspiralWaveformParamsInsertModeArray(options, modes)
        first, second = spins + change[2:]
        bodies = total * (1 + delta) / 2, total * (1 - delta) / 2, 0, 0, first, 0, 0, second
        view = f_low, 1e6 * lal.PC_SI, inclination
        plus, _ = lalsimulation.SimInspiralChooseFDWaveformSequence(
            0, *bodies, *view, options, lalsimulation.IMRPhenomXHM, sequence
        )
        return plus.data.data * whitening

    wave, columns, steps = 0, np.zeros((5, len(f)), complex), np.diag((1e-4, 3e-4, 2e-3, 2e-3))
    for degree, m in ((2, 2), (2, 1), (3, 3), (3, 2), (4, 4)):
        if not (h := mode(np.zeros(4), degree, m)).any():  # Face-on, only m = 2 is seen.
            continue
        wave, columns[4] = wave + h, columns[4] + 1j * m * h
        for column, step in zip(columns, steps, strict=False):
            ratio = mode(step, degree, m) / mode(-step, degree, m)
            turn = np.unwrap(np.angle(ratio))
            # The orbital phase is held at f_low, so a mode's phase hardly changes where it was then.
            turn -= 2 * math.pi * round(np.interp(max(m / 2, 1) * f_low, f, turn) / (2 * math.pi))
            column += (np.log(np.abs(ratio)) + 1j * turn) / (2 * step.max()) * h
    matrix = np.array((*columns, wave, 1j * wave, 1j * f * wave)).T * snr / np.linalg.norm(wave)
    matrix = np.vstack((matrix.real, matrix.imag, np.eye(8)[2:4] * math.sqrt(3) / 0.99))
    found = []
    for free in (np.delete(matrix, (2, 3), axis=1), matrix):
        sizes = np.linalg.norm(free, axis=0)
        found += [*100 * np.linalg.norm(np.linalg.pinv(free / sizes, rcond=1e-10), axis=1)[:2] / sizes[:2]]
    return found


@pytest.mark.parametrize(
    ("masses", "spins", "noise", "f_low", "snr", "inclination"),
    [
        ((30, 8), (0.7, -0.3), "aligo-design", 10, 50, 0.8),
        ((36, 29), (0.3, -0.4), "aligo-design", 10, 80, 1.3),
        ((400, 150), (0.2, 0.2), "aligo-design", 20, 30, 1.0),
        ((30, 8), (0.2, 0.2), "aligo-design", 10, 50, 0.0),
        ((3e6, 6e5), (-0.5, 0.3), "lisa", 1e-4, 1000, 1.0),
    ],
)
def test_errors_with_the_orbital_phase_free(masses, spins, noise, f_low, snr, inclination):
    found = errors(masses, "imr", spins=spins, noise=noise, f_low=f_low, snr=snr, inclination=inclination)
    free = found.spins_free
    ours = found.chirp_mass_percent, found.eta_percent, free.chirp_mass_percent, free.eta_percent
    assert ours == approx(errors_by_mode(masses, spins, noise, f_low, snr, inclination), rel=0.03)


def test_a_massive_binary_in_lisa_against_its_profile_likelihood():
    found = errors((1e6, 2e5), "imr", redshift=2, noise="lisa", snr=1000, inclination=1)
    assert (found.chirp_mass_percent, found.eta_percent) == approx((0.012, 0.049), rel=0.03)


def test_a_model_whose_modes_cannot_be_had_apart_agrees_roughly():
    case = {"noise": "aligo-design", "f_low": 20, "inclination": 1}
    older, newer = (errors((30, 8), model, **case) for model in ("lal:IMRPhenomHM", "imr"))
    assert older.chirp_mass_percent == approx(newer.chirp_mass_percent, rel=0.2)
