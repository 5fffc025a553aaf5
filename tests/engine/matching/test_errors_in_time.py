"""The errors of time-domain models, against those of the same waves in the frequency domain."""

import numpy as np
import pytest
from chirplab.engine import InputError, errors
from msgspec.structs import astuple

lal, lalsimulation = pytest.importorskip("lal"), pytest.importorskip("lalsimulation")
pytestmark = pytest.mark.slow
ALIGO = {"noise": "aligo", "f_low": 20}


def phenom_d_in_time(delta_t, f_lower, mass1, mass2, spin1z, spin2z):
    bodies = mass1 * lal.MSUN_SI, mass2 * lal.MSUN_SI, 0, 0, spin1z, 0, 0, spin2z
    plus, cross = lalsimulation.SimInspiralChooseTDWaveform(
        *bodies, 1e6 * lal.PC_SI, 0, 0, 0, 0, 0, delta_t, f_lower, f_lower, None, lalsimulation.IMRPhenomD
    )
    return delta_t * np.arange(plus.data.length), plus.data.data, cross.data.data


@pytest.mark.parametrize(
    ("masses", "spins", "snr"),
    [
        ((36, 29), (0.3, -0.4), 20),
        ((30, 30), (0, 0), 20),
        ((30, 10), (0.8, -0.9), 100),
        ((80, 20), (0.97, 0), 100),
    ],
)
def test_a_wave_has_the_same_errors_as_samples(masses, spins, snr):
    true, found = (
        errors(masses, model, spins=spins, snr=snr, **ALIGO) for model in ("lal:IMRPhenomD", phenom_d_in_time)
    )
    held = [(each.chirp_mass_percent, each.eta_percent) for each in (true, found)]
    assert held[1] == pytest.approx(held[0], rel=0.01)
    assert astuple(found.spins_free)[:3] == pytest.approx(astuple(true.spins_free)[:3], rel=0.03)


def test_an_inspiral_has_errors_only_short_of_its_end():
    with pytest.raises(InputError, match=r"stop before it with f_high=3\d0"):
        errors((5, 5), "lal:TaylorT4", noise="aligo", f_low=30)
    true, found = (
        errors((5, 5), each, noise="aligo", f_low=30, f_high=360) for each in ("TaylorT4", "lal:TaylorT4")
    )
    assert found.eta_percent == pytest.approx(true.eta_percent, rel=0.03)


def test_errors_that_depend_on_an_integrators_noise_are_withheld():
    found = errors((36, 29), "lal:SEOBNRv4_opt", spins=(0.3, -0.4), snr=500, **ALIGO)
    assert found.spins_free is None and "too noisy" in found.spins_free_note


@pytest.mark.parametrize(
    ("model", "settings", "cause"),
    [
        ("lal:IMRPhenomTHM", {"inclination": 1}, "leave out inclination="),
        ("lal:IMRPhenomT", {"vary_term": "-1PN"}, "takes no added term"),
    ],
)
def test_what_samples_cannot_give_is_refused(model, settings, cause):
    with pytest.raises(InputError, match=cause):
        errors((36, 29), model, **settings, **ALIGO)
