"""A slow function of frequency is fitted in few calls, and ends where a direct search with it does."""

from functools import partial

import numpy as np
import pytest
from chirplab.engine import compare, fit, overlap
from chirplab.engine.waveforms.python import in_frequency as functions

lal, lalsimulation = pytest.importorskip("lal"), pytest.importorskip("lalsimulation")
pytestmark = pytest.mark.slow

MOST_CALLS = 40
ALIGO = {"noise": "aligo-design", "f_low": 20}
INCLINED = ALIGO | {"signal": "imr", "template_view": "signal", "inclination": 1.1, "vary_both_spins": True}


def from_lalsuite(name, frequencies, masses, spins, inclination=0.0, phase=0.0, f_ref=None):
    """Give h₊ and h× with a time of their own, and v at each frequency."""
    asked = lal.CreateREAL8Vector(len(frequencies))
    asked.data = frequencies
    bodies = *(mass * lal.MSUN_SI for mass in masses), *spins
    view = f_ref or frequencies[0], 1e6 * lal.PC_SI, inclination
    pair = lalsimulation.SimInspiralChooseFDWaveformSequence(
        phase, *bodies, *view, None, getattr(lalsimulation, name), asked
    )
    v = np.cbrt(np.pi * sum(masses) * lal.MTSUN_SI * frequencies)
    return np.array([each.data.data for each in pair]) * np.exp(3j * frequencies), v


def in_frequency(calls, cut=None, lighter_spin_share=1.0):
    """Wrap IMRPhenomD, and perhaps cut it off at a v that moves with the heavier body's spin."""

    def model(frequencies, mass1, mass2, spin1z, spin2z):
        calls.append(len(frequencies))
        spins = 0, 0, spin1z, 0, 0, spin2z * lighter_spin_share
        (plus, _), v = from_lalsuite("IMRPhenomD", frequencies, (mass1, mass2), spins)
        return plus * (cut is None or v < cut + 0.05 * spin1z)

    return model


def with_higher_modes(calls, name="IMRPhenomXHM", cut=np.inf, sense=1, error=0.5):
    """Wrap a model, with an `error` at 2PN and the leading tide. Its orbital phase runs in this `sense`."""

    def model(frequencies, mass1, mass2, spin1z, spin2z, lambda1, lambda2, inclination, coa_phase, f_ref):
        calls.append(len(frequencies))
        masses, spins = (mass1, mass2), (0, 0, spin1z, 0, 0, spin2z)
        pair, v = from_lalsuite(name, frequencies, masses, spins, inclination, sense * coa_phase, f_ref)
        tide = (mass1 + 12 * mass2) * mass1**4 * lambda1 + (mass2 + 12 * mass1) * mass2**4 * lambda2
        tide *= 9 / 16 / (mass1 * mass2 * sum(masses) ** 3)
        return pair * np.exp(1j * (error / v + tide * v**5)) * (v < cut)

    return model


def check_against_the_direct_search(monkeypatch, masses, make, most_calls=MOST_CALLS, **asked):
    """Fit the function that `make` gives, once as if it were quick and once as if it were slow."""
    monkeypatch.setattr(functions, "_SLOW_SECONDS", np.inf)
    direct = fit(masses, make(many := []), **asked)
    monkeypatch.setattr(functions, "_SLOW_SECONDS", 0.0)
    found = fit(masses, make(calls := []), **asked)
    assert len(calls) <= most_calls < len(many) and max(calls) < 1000
    assert found.minimax >= direct.minimax - 1e-4
    best = {"template_masses": found.template_masses, "template_spins": found.template_spins}
    asked.pop("vary_both_spins")
    assert overlap(masses, make([]), **best, **asked).minimax == pytest.approx(found.minimax, abs=2e-6)
    return found, direct


@pytest.mark.parametrize("both_spins", [False, True])
@pytest.mark.parametrize(
    ("masses", "f_low", "cut"), [((36, 29), 20, None), ((1.5, 1.3), 10, None), ((9, 4), 20, 0.42)]
)
def test_a_slow_function_of_frequency_is_called_seldom(monkeypatch, masses, f_low, cut, both_spins):
    asked = ALIGO | {"signal": "imr", "spins": (0.04, -0.03), "f_low": f_low, "vary_both_spins": both_spins}
    make = partial(in_frequency, cut=cut)
    found, direct = check_against_the_direct_search(monkeypatch, masses, make, **asked)
    assert found.minimax == pytest.approx(direct.minimax, abs=1e-4)


@pytest.mark.parametrize(
    ("masses", "spins", "quirk"),
    [
        ((8.5, 8.5), (-0.3, 0.27), {"lighter_spin_share": 0.5}),
        ((11.17, 10.63), (0.12, -0.08), {"lighter_spin_share": 0.5}),
        ((30, 25), (0, 0), {"cut": 0.5}),
    ],
)
def test_a_slow_model_may_treat_its_two_bodies_differently(monkeypatch, masses, spins, quirk):
    asked = ALIGO | {"signal": "imr", "spins": spins, "vary_both_spins": True}
    check_against_the_direct_search(monkeypatch, masses, partial(in_frequency, **quirk), **asked)


def test_the_verdict_is_that_of_a_direct_search(monkeypatch):
    asked = ALIGO | {"signal": "imr", "spins": (0.3, -0.4), "snr": 25, "workers": 1}
    rows = []
    for seconds in (np.inf, 0.0):
        monkeypatch.setattr(functions, "_SLOW_SECONDS", seconds)
        rows += compare((20, 19), [in_frequency([], lighter_spin_share=0.5)], **asked).rows
    direct, found = rows
    assert found.free_fitting_factor == pytest.approx(direct.free_fitting_factor, abs=1e-4)
    assert found.safe_snr == pytest.approx(direct.safe_snr, rel=0.1)


@pytest.mark.parametrize(
    ("masses", "quirk", "settings"),
    [
        ((36, 29), {}, {"spins": (0.3, -0.4)}),
        ((30, 30), {}, {}),
        ((30, 10), {}, {"spins": (0.3, -0.2), "vary_both_spins": False}),
        ((30, 10), {"sense": -1}, {"spins": (0.3, -0.2)}),
        ((14.44, 3.2), {"cut": 0.45, "error": 0.0}, {"spins": (0.06, 0.31)}),
        ((1.6, 1.2), {"cut": 0.408}, {"tides": (200, 800)}),
        ((30, 10), {}, {"terms": {"-1PN": 1e-4}, "template_terms": {"-1PN": 1e-4}}),
    ],
    ids=["both spins", "equal masses", "masses", "a backward phase", "a cut-off", "tides", "an added term"],
)
def test_an_inclined_function_with_higher_modes_is_called_seldom(monkeypatch, masses, quirk, settings):
    make = partial(with_higher_modes, **quirk)
    check_against_the_direct_search(monkeypatch, masses, make, **INCLINED | settings)


def test_harmonics_that_are_far_from_the_quick_ones_are_followed_past_40_calls(monkeypatch):
    make, asked = partial(with_higher_modes, name="IMRPhenomHM"), INCLINED | {"spins": (-0.5, 0.58)}
    check_against_the_direct_search(monkeypatch, (62.66, 47.16), make, 3 * MOST_CALLS, **asked)


def test_a_direct_search_that_starts_far_off_also_climbs_from_the_face_on_fit(monkeypatch):
    monkeypatch.setattr(functions, "_SLOW_SECONDS", np.inf)
    model, seen = with_higher_modes([]), ALIGO | {"signal": "imr", "f_low": 10, "inclination": 1.1}
    face_on = fit((3, 1.5), model, vary_both_spins=True, **seen)
    best = {"template_masses": face_on.template_masses, "template_spins": face_on.template_spins}
    found = fit((3, 1.5), model, vary_both_spins=True, template_view="signal", **seen)
    assert found.minimax >= overlap((3, 1.5), model, template_view="signal", **best, **seen).minimax


def test_a_precessing_functions_convention_is_found_once_in_a_fit(monkeypatch):
    calls = []

    def precessing(frequencies, mass1, mass2, spin1x, spin1y, spin1z, spin2z, inclination, coa_phase, f_ref):
        calls.append(len(frequencies))
        spins = spin1x, spin1y, spin1z, 0, 0, spin2z
        return from_lalsuite(
            "IMRPhenomPv2", frequencies, (mass1, mass2), spins, inclination, coa_phase, f_ref
        )[0]

    monkeypatch.setattr(functions, "_SLOW_SECONDS", 0.0)
    asked = INCLINED | {"in_plane_spins": (0.4, 0.1, 0, 0)}
    overlap((36, 29), precessing, **{key: asked[key] for key in asked.keys() - {"vary_both_spins"}})
    probes = calls.count(min(calls))
    calls.clear()
    found = fit((36, 29), precessing, **asked)
    assert calls.count(min(calls)) == probes
    assert found.minimax == pytest.approx(fit((36, 29), "lal:IMRPhenomPv2", **asked).minimax, abs=1e-4)
