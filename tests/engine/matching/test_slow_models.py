"""A time-domain model is fitted in few calls, and ends where a direct search does.

The expected values are those of direct searches, which called each model hundreds of times.
"""

import numpy as np
import pytest
from chirplab.engine import InputError, fit, overlap
from chirplab.engine.matching.fitting.search import best_template
from chirplab.engine.matching.matcher import Matcher, ignore_progress
from chirplab.engine.matching.profile import ratio
from chirplab.engine.matching.profile.bounds import left_in_doubt
from chirplab.engine.matching.profile.fit import free_fit
from chirplab.engine.matching.profile.tied_spins import best_slow_template
from chirplab.engine.tasks.overlaps import matcher_for
from chirplab.engine.tasks.requests import FitRequest
from chirplab.engine.waveforms.interface import Waveform
from chirplab.engine.waveforms.lalsuite import library
from chirplab.engine.waveforms.sampled.strain import SampledSignal

pytestmark = pytest.mark.slow

MOST_CALLS = 40
ALIGO = {"noise": "aligo-design", "f_low": 20}
AGAINST_PHENOM_D = ALIGO | {
    "masses": (40, 30),
    "spins": (-0.6, -0.3),
    "signal": "lal:IMRPhenomD",
    "template": "lal:IMRPhenomT",
}


class InTime(Waveform):
    """A quick waveform as samples, which counts its calls. It refuses a source that is `beyond`."""

    def __init__(self, quick, beyond=lambda source: False):
        super().__init__(quick.name)
        self.quick, self.beyond, self.parameters, self.calls = quick, beyond, quick.parameters, 0

    def samples(self, source, band, rate=None):
        return self.quick.samples(source, band, rate)

    def sweep(self, source, band):
        return self.quick.sweep(source, band)

    def polarizations(self, source, band, phases=(0.0,)):
        return self.quick.polarizations(source, band, phases)

    def strain(self, source, band):
        self.calls += 1
        if self.beyond(source):
            raise InputError("Out of range.")
        rate, _, z = self.samples(source, band, 8192.0)
        return SampledSignal(1 / rate, np.array((z.real, z.imag)), self.quick.strain(source, band).f_end, "")


def prepared(**settings):
    request = FitRequest(**settings).canonical()
    return matcher_for(request), request.template_source_of(request.masses), request.coefficients


def in_time(matcher, **options):
    return Matcher(InTime(matcher.template, **options), matcher.signal, matcher.source, matcher.band)


@pytest.fixture
def runs(monkeypatch):
    """Every run of a time-domain approximant, with those that learn which parameters it heeds."""
    made, call = [], library.call

    def counted(function, *arguments):
        made.extend([function] * (function == "in_time"))
        return call(function, *arguments)

    library.heeds.cache_clear()
    monkeypatch.setattr(library, "call", counted)
    return made


@pytest.mark.parametrize(
    ("settings", "direct"),
    [
        (AGAINST_PHENOM_D | {"vary_both_spins": True}, 0.9997065),
        (AGAINST_PHENOM_D | {"masses": (12, 8), "spins": (0, 0), "signal": "P7", "f_low": 40}, 0.9398968),
    ],
    ids=["both spins", "masses"],
)
def test_a_fit_runs_lalsuites_model_seldom(runs, settings, direct):
    found = fit(**settings)
    assert len(runs) <= MOST_CALLS
    assert found.minimax == pytest.approx(direct, abs=1e-4)


@pytest.mark.parametrize("has_lalsuite", [True, False])
def test_the_biases_are_those_of_a_direct_search(monkeypatch, has_lalsuite):
    monkeypatch.setattr(ratio, "is_installed", lambda: has_lalsuite)
    matcher, start, _ = prepared(**AGAINST_PHENOM_D)
    found = free_fit(matcher, start, fit_tide=False)
    assert found.fitting_factor == pytest.approx(0.9997065, abs=1e-4)
    assert found.match.minimax == pytest.approx(matcher.match(found.source).minimax, abs=1e-9)
    for name, sigma in {"chirp_mass": 0.434, "eta": 0.435, "chi_eff": 0.358}.items():
        assert 100 * found.unit_sigmas[name] == pytest.approx(sigma, abs=0.15 + 0.1 * sigma)


@pytest.mark.parametrize(
    "settings",
    [
        {"masses": (30, 10), "spins": (0.5, -0.2), "vary_spin": True},
        {"masses": (30, 30), "spins": (-0.5, 0.6)},
        {"masses": (36, 29), "signal": "P7"},
        {
            "masses": (1.5, 1.3),
            "tides": (300, 700),
            "vary_tide": True,
            "template": "lal:IMRPhenomD_NRTidalv2",
            "f_low": 120,
        },
    ],
    ids=["one spin", "equal masses", "a poor template", "a tide"],
)
def test_any_sampled_waveform_ends_where_its_quick_twin_does(settings):
    quick, start, theory = prepared(**ALIGO | {"signal": "imr", "template": "lal:IMRPhenomD"} | settings)
    asked = ignore_progress, start, "vary_spin" in settings, "vary_tide" in settings, theory
    slow = in_time(quick)
    found = best_slow_template(slow, *asked)
    assert slow.template.calls <= MOST_CALLS / 2
    assert found.match.minimax >= slow.match(best_template(quick, *asked).source).minimax - 1e-4


def test_a_users_function_of_time_is_called_seldom():
    import lal
    import lalsimulation

    calls = []

    def phenom_t(delta_t, f_lower, mass1, mass2, spin1z, spin2z):
        calls.append(mass1)
        masses, spins = (mass1 * lal.MSUN_SI, mass2 * lal.MSUN_SI), (0, 0, spin1z, 0, 0, spin2z)
        view, band = (1e6 * lal.PC_SI, 0, 0, 0, 0, 0), (delta_t, f_lower, f_lower)
        plus, cross = lalsimulation.SimInspiralChooseTDWaveform(
            *masses, *spins, *view, *band, None, lalsimulation.IMRPhenomT
        )
        return float(plus.epoch) + delta_t * np.arange(plus.data.length), plus.data.data, cross.data.data

    found = fit(**AGAINST_PHENOM_D | {"template": phenom_t}, vary_both_spins=True)
    assert len(calls) <= MOST_CALLS
    assert found.minimax == pytest.approx(0.9997065, abs=1e-4)


def test_a_model_has_no_bias_against_itself():
    matcher, start, _ = prepared(**AGAINST_PHENOM_D | {"signal": "lal:IMRPhenomT"})
    found = free_fit(matcher, start, fit_tide=False)
    assert found.fitting_factor > 1 - 1e-9
    assert max(found.unit_sigmas.values()) < 1e-5


def test_a_top_beyond_the_models_range_is_followed_to_its_edge():
    quick, start, _ = prepared(**AGAINST_PHENOM_D | {"template": "lal:IMRPhenomD", "template_spins": (0, 0)})
    found = free_fit(
        in_time(quick, beyond=lambda source: source.effective_spin < -0.2),
        start,
        fit_tide=False,
        profiles=False,
    )
    assert found.source.effective_spin >= -0.2
    assert found.fitting_factor > best_template(quick, ignore_progress, start).match.minimax


def test_an_end_that_rings_in_the_band_is_left_to_the_direct_search():
    quick, start, theory = prepared(
        masses=(10, 10), template="T5", signal="X", noise="aligo-design", f_low=40
    )
    assert best_slow_template(in_time(quick), ignore_progress, start, False, False, theory) is None


@pytest.mark.parametrize(("most_loss", "doubted"), [(1e-3, []), (1e-4, ["chirp_mass", "eta", "chi_eff"])])
def test_a_neighbours_biases_are_bounded_in_a_call_each(runs, most_loss, doubted):
    matcher, start, _ = prepared(**AGAINST_PHENOM_D)  # Its least loss is 5.9e-4, and 6.1e-4 with one held.
    assert left_in_doubt(matcher, start, False, most_loss) == doubted
    assert len(runs) <= 16


INCLINED = {"signal": "imr", "template_view": "signal", "noise": "aligo", "f_low": 20}


@pytest.mark.parametrize(
    ("masses", "spins", "inclination", "direct"),
    [((36, 29), (0.3, -0.4), 1.2, 0.999492), ((30, 8), (0.3, 0), 0.9, 0.999693)],
)
def test_an_inclined_model_with_higher_modes_is_run_seldom(runs, masses, spins, inclination, direct):
    asked = INCLINED | {"spins": spins, "inclination": inclination}
    found = fit(masses, "lal:IMRPhenomTHM", vary_both_spins=True, **asked)
    assert len(runs) <= MOST_CALLS
    assert found.minimax == pytest.approx(direct, abs=1e-4)
    best = {"template_masses": found.template_masses, "template_spins": found.template_spins}
    assert overlap(masses, "lal:IMRPhenomTHM", **best, **asked).minimax == pytest.approx(
        found.minimax, abs=1e-5
    )


def test_the_biases_of_an_inclined_model_are_those_of_a_direct_search(monkeypatch):
    settings = INCLINED | {"masses": (70, 30), "spins": (0.3, -0.4), "inclination": 1.1}
    matcher, start, _ = prepared(**settings, template="lal:IMRPhenomTHM")
    found = free_fit(matcher, start, fit_tide=False)
    monkeypatch.setattr("chirplab.engine.matching.profile.fit.slow_in_view", lambda *_: None)
    direct = free_fit(matcher, start, fit_tide=False)
    assert found.fitting_factor > direct.fitting_factor - 1e-4
    for name, sigma in direct.unit_sigmas.items():
        assert 25 * found.unit_sigmas[name] == pytest.approx(25 * sigma, abs=0.15 + 2.5 * sigma)


def test_a_function_whose_orbital_phase_runs_backwards_is_fitted_alike():
    import lal
    import lalsimulation

    def backwards(delta_t, f_lower, f_ref, mass1, mass2, spin1z, spin2z, inclination, coa_phase):
        bodies = mass1 * lal.MSUN_SI, mass2 * lal.MSUN_SI, 0, 0, spin1z, 0, 0, spin2z
        view = 1e6 * lal.PC_SI, inclination, -coa_phase, 0, 0, 0
        plus, cross = lalsimulation.SimInspiralChooseTDWaveform(
            *bodies, *view, delta_t, f_lower, f_ref, None, lalsimulation.IMRPhenomTHM
        )
        return delta_t * np.arange(plus.data.length), plus.data.data, cross.data.data

    found = fit((36, 29), backwards, vary_both_spins=True, spins=(0.3, -0.4), inclination=1.2, **INCLINED)
    assert found.minimax == pytest.approx(0.999492, abs=1e-4)
