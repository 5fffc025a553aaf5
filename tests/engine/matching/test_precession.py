"""Matches and fits of precessing and inclined sources, against values that were found by brute force."""

import json
import math
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from chirplab import engine
from chirplab.engine.detectors.fits import NOISE_FITS

lalsimulation = pytest.importorskip("lalsimulation")
lal = pytest.importorskip("lal")

REFERENCE = json.loads((Path(__file__).parent / "data" / "precession.json").read_text())
ANSWERS = ("minimax", "orientations", "within")
XPHM, XHM, XAS = (f"lal:IMRPhenom{name}" for name in ("XPHM", "XHM", "XAS"))
SOURCE = dict(masses=(30, 12), spins=(0.2, -0.3), in_plane_spins=(0.5, -0.3, 0.2, 0.4), noise="aligo-fit")
SOURCE |= dict(inclination=1.1, phase=2.0, f_low=20, f_high=1024)
STARS = dict(masses=(1.6, 1.3), tides=(200, 500), in_plane_spins=(0.2, 0.1, 0, 0.1), spins=(0.05, 0))


def settings_of(row):
    return {name: value for name, value in row.items() if name not in ANSWERS}


def named(row):
    return "{:g}+{:g} ".format(*row["masses"]) + f"{row['signal'][13:]} {row['template'][13:]}"


def marked(rows):
    """Mark the rows of time-domain or slow models."""
    for row in rows:
        is_slow = row["signal"].endswith(("THM", "TPHM", "XPNR", "XO4a"))
        yield pytest.param(row, id=named(row), marks=[pytest.mark.slow] * is_slow)


def keys_of(result):
    found = result.orientations
    return [result.minimax, found.worst, found.best, found.average]


def skip_without(*names):
    for name in names:
        if not hasattr(lalsimulation, name.removeprefix("lal:")):
            pytest.skip(f"This LALSuite has no {name}.")


@pytest.mark.parametrize("row", list(marked(REFERENCE["overlaps"])))
def test_reference_overlaps(row, skip_if_unlike_the_reference):
    skip_if_unlike_the_reference(row["signal"])
    expected = [row["minimax"], *(row["orientations"][key] for key in ("worst", "best", "average"))]
    assert keys_of(engine.overlap(**settings_of(row))) == pytest.approx(expected, abs=row["within"])


@pytest.mark.slow
@pytest.mark.parametrize("row", REFERENCE["fits"], ids=named)
def test_reference_fits(row):
    found = engine.fit(**settings_of(row)).minimax
    assert row["minimax"] - 1e-3 <= found <= row["minimax"] + 3e-3
    both = engine.fit(**settings_of(row) | dict(vary_spin=False, vary_both_spins=True)).minimax
    assert both >= row["minimax"] - 1e-3


class BruteForce:
    """LALSimulation on a uniform grid, with the heavier body first, and a search that knows no harmonics."""

    def __init__(self, heavy, light, inclination, f_low, f_high, seconds):
        self.bodies, self.inclination, self.f_low = (heavy, light), inclination, f_low
        self.f = np.arange(f_low * seconds, f_high * seconds + 1) / seconds
        self.weights = 1 / NOISE_FITS["aligo-fit"].psd(self.f)
        self.weights[[0, -1]] /= 2
        self.vector = lal.CreateREAL8Vector(len(self.f))
        self.vector.data = self.f
        self.lags = np.arange(-0.02, 0.02, 1e-3)
        self.turns = np.exp(2j * np.pi * np.outer(self.f, self.lags))

    def waves(self, name, phase, turn, precesses=True):
        spins = []
        for _, across, along in self.bodies:
            turned = across * np.exp(1j * turn) * precesses
            spins += [turned.real, turned.imag, along]
        masses = (mass * lal.MSUN_SI for mass, *_ in self.bodies)
        view = self.f_low, 1e6 * lal.PC_SI, self.inclination, lal.CreateDict(), getattr(lalsimulation, name)
        pair = lalsimulation.SimInspiralChooseFDWaveformSequence(phase, *masses, *spins, *view, self.vector)
        return np.array([each.data.data for each in pair]) * np.sqrt(self.weights)

    def match(self, signal, template, grid):
        from scipy.optimize import minimize

        unit = signal.conj() / np.linalg.norm(signal)

        def heights(waves, turns):
            overlaps = ((waves * unit) @ turns).real
            return np.sqrt((overlaps * np.linalg.solve((waves @ waves.conj().T).real, overlaps)).sum(axis=0))

        def depth(place):
            turns = np.exp(2j * np.pi * self.f * place[-1] / 300)[:, None]
            return -heights(template(*place[:-1]), turns)[0]

        curves = sorted(
            ((heights(waves, self.turns), at) for at, waves in grid), key=lambda each: -each[0].max()
        )
        tops = []
        for curve, angles in curves[:2]:
            start = np.array((*angles, 300 * self.lags[curve.argmax()]))
            simplex = start + 0.1 * np.eye(len(start) + 1, len(start), -1)
            options = {"initial_simplex": simplex, "xatol": 3e-3, "fatol": 1e-6}
            tops.append(-minimize(depth, start, method="Nelder-Mead", options=options).fun)
        return max(tops)


@pytest.mark.slow
def test_a_precessing_template_against_brute_force_with_the_lighter_body_first():
    brute = BruteForce((55, 0.3 - 0.6j, -0.2), (18, -0.4 + 0.1j, 0.5), 2.0, 20, 512, seconds=16)
    plus, _ = brute.waves("IMRPhenomXPHM", 1.3, 0.0)
    template = partial(brute.waves, "IMRPhenomPv2")
    grid = [(at, template(*at)) for at in product(np.arange(10) * math.pi / 5, repeat=2)]
    expected = brute.match(plus, template, grid)
    source = dict(spins=(0.5, -0.2), in_plane_spins=(-0.4, 0.1, 0.3, -0.6), inclination=2.0, phase=1.3)
    found = engine.overlap((18, 55), "lal:IMRPhenomPv2", signal=XPHM, noise="aligo-fit", f_high=512, **source)
    assert expected < 0.99 and found.minimax == pytest.approx(expected, abs=1e-4)


@pytest.mark.slow
def test_higher_modes_against_brute_force_over_the_polarization_with_equal_masses():
    brute = BruteForce((40, 0.7j, 0.1), (40, 0.5 + 0j, 0.6), 1.3, 20, 256, seconds=4)
    plus, cross = brute.waves("IMRPhenomXPHM", 0.7, 0.0)
    template = partial(brute.waves, "IMRPhenomXHM", turn=0.0, precesses=False)
    grid = [((phase,), template(phase)) for phase in np.arange(24) * math.pi / 12]
    signals = (plus * math.cos(kappa) + cross * math.sin(kappa) for kappa in np.arange(8) * math.pi / 8)
    expected = [brute.match(signal, template, grid) for signal in signals]
    source = dict(spins=(0.1, 0.6), in_plane_spins=(0, 0.7, 0.5, 0), inclination=1.3, phase=0.7)
    found = engine.overlap((40, 40), XHM, signal=XPHM, noise="aligo-fit", f_high=256, **source)
    assert found.minimax == pytest.approx(expected[0], abs=1e-4)
    assert "equal-masses" in found.warning_codes
    # The samples in κ fall a little short of the true extremes.
    assert -1e-3 < found.orientations.worst - min(expected) < 1e-4
    assert -1e-4 < found.orientations.best - max(expected) < 1e-3


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("IMRPhenomP", dict(inclination=0.3)),
        ("IMRPhenomPv2", dict(inclination=math.pi / 2)),
        ("IMRPhenomPv3", dict(inclination=2.5)),
        ("IMRPhenomXP", dict(inclination=None)),
        ("IMRPhenomXPHM", dict(inclination=math.pi, f_ref=60)),
        ("IMRPhenomXP", dict(masses=(37, 3), spins=(-0.7, 0.1))),  # J turns round in the band.
        ("IMRPhenomXPHM", dict(masses=(20, 20), f_ref=8)),
        ("IMRPhenomXHM", dict(in_plane_spins=(0, 0, 0, 0), template_view="signal")),
        ("IMRPhenomHM", dict(in_plane_spins=(0, 0, 0, 0), template_view="signal")),
        ("IMRPhenomPv2_NRTidal", STARS),
        ("IMRPhenomPv2_NRTidalv2", STARS),
        ("IMRPhenomXP_NRTidalv2", STARS),
        ("IMRPhenomXP_NRTidalv3", STARS | dict(f_low=10, f_high=4096)),
        pytest.param("IMRPhenomPv3HM", {}, marks=pytest.mark.slow),
        pytest.param("IMRPhenomXO4a", dict(f_ref=15), marks=pytest.mark.slow),
        pytest.param("IMRPhenomXPNR", dict(f_ref=30), marks=pytest.mark.slow),
        pytest.param(
            "IMRPhenomTHM",
            dict(masses=(60, 25), in_plane_spins=(0, 0, 0, 0), template_view="signal"),
            marks=pytest.mark.slow,
        ),
    ],
)
def test_a_model_matches_itself_from_any_angle(name, changes):
    skip_without(name)
    found = engine.overlap(template=f"lal:{name}", signal=f"lal:{name}", **SOURCE | changes)
    assert keys_of(found) == pytest.approx([1] * 4, abs=1e-5)


@pytest.mark.parametrize("template", ["T4", "lal:IMRPhenomXP"])
@pytest.mark.slow
def test_the_few_cells_agree_with_a_uniform_grid(template):
    case = SOURCE | dict(masses=(14, 6), f_low=25, template=template, signal=XPHM)
    fast, direct = (keys_of(engine.overlap(**case, method=method)) for method in ("fast", "direct"))
    assert fast == pytest.approx(direct, abs=1e-4)


def test_two_neutron_stars_from_10_hz_lose_the_power_of_their_higher_modes():
    """Leading order in v: the odd harmonics have (δ v sin ι)² of the power, times a pattern of order 1."""
    source = dict(masses=(1.6, 1.1), inclination=math.pi / 2, noise="aligo-fit", f_low=10)
    found = engine.overlap(template=XAS, signal=XHM, **source)
    f = np.geomspace(10, 1500, 2000)
    weights = f ** (-4 / 3) / NOISE_FITS["aligo-fit"].psd(f)
    v = (math.pi * 2.7 * 4.925491e-6 * f) ** (1 / 3)
    # Edge-on, h₊ has 5/8 and 9/8 of δv in the harmonics 1 and 3 (Arun et al. 2009). Stationary phase gives
    # the harmonic k the power (k/2)^(4/3) at one frequency, where its v is (2/k)^(1/3) of the dominant one's.
    odd = sum(size**2 * (k / 2) ** (2 / 3) for k, size in ((1, 5 / 8), (3, 9 / 8))) * (0.5 / 2.7) ** 2
    assert 1 - found.minimax == pytest.approx(odd * (weights @ v**2) / weights.sum() / 2, rel=0.35)


@pytest.mark.slow
def test_a_fit_against_two_inclined_neutron_stars_finds_their_masses():
    source = dict(masses=(1.2, 1.5), inclination=1.0, noise="aligo-fit", f_low=10, signal=XHM, template=XAS)
    found = engine.fit(**source)
    assert found.template_masses == pytest.approx((1.2, 1.5), rel=2e-3)
    assert engine.overlap(**source).minimax - 1e-5 <= found.minimax < 1


@pytest.mark.slow
def test_a_fit_in_the_signals_view_undoes_a_wrong_spin_and_holds_the_in_plane_ones():
    source = SOURCE | dict(signal="lal:IMRPhenomXP", template="lal:IMRPhenomXP", spins=(0.2, 0.2))
    assert engine.overlap(**source, template_spins=(0.1, 0.1)).minimax < 0.95
    found = engine.fit(**source, template_spins=(0.1, 0.1), vary_spin=True)
    assert found.minimax > 0.9999 and "in-plane-spins-held" in found.warning_codes
    assert found.template_masses == pytest.approx((30, 12), rel=0.03)
    again = engine.overlap(
        **source, template_masses=found.template_masses, template_spins=found.template_spins
    )
    assert again.minimax == pytest.approx(found.minimax, abs=1e-6)


@pytest.mark.slow
def test_a_precessing_wave_in_a_file_matches_its_model():
    source = SOURCE | dict(masses=(50, 20))
    samples = engine.waveform(model="imr", **source | dict(f_low=8, f_ref=20))
    found = engine.overlap(template="imr", signal=samples, **source | dict(phase=None))
    assert keys_of(found) == pytest.approx([1] * 4, abs=2e-4)
    assert "one-orbital-phase" in found.warning_codes


def test_a_template_with_higher_modes_that_is_left_face_on_says_so():
    source = dict(masses=(30, 10), inclination=1.0, noise="aligo-fit", signal=XHM)
    face_on = engine.overlap(template=XHM, **source)
    assert face_on.minimax < 0.98 and face_on.template_view == "face-on"
    assert face_on.warning_codes == ("template-face-on",) and "template_view" in face_on.warnings[0]
    assert not engine.overlap(template=XAS, **source).warnings
    assert not engine.overlap(template=XHM, template_view="signal", **source).warnings
    assert engine.overlap((30, 10), XHM, signal=XHM).orientations is None


def test_an_average_over_orientations_is_not_said_to_be_of_one_polarization():
    source = dict(masses=(30, 10), inclination=1.0, noise="aligo-fit", signal=XHM)
    assert engine.overlap(template=XAS, **source).signal_reading.endswith("inclined by 1 rad")
    assert engine.fit(template=XAS, **source).signal_reading.endswith("as h+ alone")
