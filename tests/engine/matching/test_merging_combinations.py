"""Merging models together with an inclination, a free tide, a star's quadrupole or a high redshift."""

import pytest
from chirplab.engine import InputError, compare, errors, fit, overlap, snr
from chirplab.engine.matching import sampled
from chirplab.engine.reports.compare.notes import caveats
from chirplab.engine.reports.results import snr_report
from chirplab.engine.tasks.overlaps import matcher_for
from chirplab.engine.tasks.requests import OverlapRequest

pytest.importorskip("lalsimulation")
INCLINED = {"signal": "imr", "inclination": 0.8, "noise": "aligo-fit", "f_low": 20}
SPINNING_STARS = {"spins": (0.2, 0.2), "tides": (250, 600), "noise": "aligo"}


@pytest.mark.parametrize("template", ["lal:IMRPhenomXAS", "TaylorF2", "TaylorT4"])
def test_a_trial_against_sampled_higher_modes_needs_few_frequencies(template, monkeypatch):
    case = INCLINED | {"signal": "lal:IMRPhenomTHM"}
    request = OverlapRequest(masses=(24, 2.7), template=template, **case).canonical()
    matcher, source, sizes = matcher_for(request), request.template_source_of(request.masses), []
    cross = sampled._cross
    monkeypatch.setattr(sampled, "_cross", lambda *args: sizes.append(len(args[1].frequency)) or cross(*args))
    exact, trial = matcher.match(source).minimax, matcher.trial(source).minimax
    assert trial == pytest.approx(exact, abs=2e-5) and sizes[1] < sizes[0] / 3


@pytest.mark.parametrize("template", ["lal:IMRPhenomXAS", "TaylorF2", "TaylorT4"])
def test_a_trial_against_smooth_higher_modes_agrees_with_a_uniform_grid(template):
    request = OverlapRequest(masses=(24, 2.7), template=template, **INCLINED).canonical()
    trial = matcher_for(request).trial(request.template_source_of(request.masses)).minimax
    assert trial == pytest.approx(overlap((24, 2.7), template, method="direct", **INCLINED).minimax, abs=1e-4)
    if template.startswith("lal:"):
        assert trial == pytest.approx(0.9585997, abs=2e-5)  # From LALSimulation on a uniform grid.


def test_higher_modes_hardly_change_the_snr_of_a_long_wave_of_nearly_equal_masses():
    source = {"masses": (1.4, 1.3), "noise": "et-d", "distance": 100, "skip_quantiles": True}
    face_on, inclined = (snr(model="lal:IMRPhenomXAS", inclination=each, **source) for each in (0, "60deg"))
    assert inclined.snr == pytest.approx(face_on.snr * (1 + 0.5**2) / 2)
    assert snr(model="imr", inclination="60deg", **source).snr == pytest.approx(inclined.snr, rel=1e-3)


def test_a_model_of_black_holes_says_that_it_has_no_tide_to_vary():
    with pytest.raises(InputError, match="IMRPhenomXAS has no tides to vary"):
        errors((1.4, 1.4), "imr", noise="aligo", vary_tide=True)
    found = fit((1.4, 1.4), "imr", signal="imr", noise="aligo", vary_tide=True)
    assert found.warnings == ("lal:IMRPhenomXAS has no tides, so none was fitted.",)


def test_imr_is_tidal_in_a_fit_of_the_tide_that_starts_from_none():
    found = fit("GW170817", "imr", signal="imr", noise="aligo", template_tides=(0, 0), vary_tide=True)
    assert found.template == "lal:IMRPhenomXAS_NRTidalv3" and found.tide_bias == pytest.approx(0, abs=1)


@pytest.mark.parametrize(("template", "signal"), [("TaylorF2", "imr"), ("imr", "TaylorF2")])
def test_an_overlap_warns_when_only_one_model_has_a_stars_quadrupole(template, signal):
    unlike, alike = (
        overlap((1.46, 1.27), template, signal=signal, quadrupoles=each, **SPINNING_STARS)
        for each in (None, "auto")
    )
    assert "black hole's quadrupole in TaylorF2" in unlike.warnings[0] and not alike.warnings
    assert 1 - alike.minimax < (1 - unlike.minimax) / 5


def test_a_comparison_warns_of_that_quadrupole_once():
    found = compare((1.46, 1.27), ["TaylorF2"], signal="imr", **SPINNING_STARS)
    assert sum("quadrupole" in each for each in found.warnings) == 1


def test_a_horizon_beyond_its_models_masses_says_so():
    near, far = (snr("NSBH", "imr", noise=each, distance=100) for each in ("a-plus", "ce"))
    assert 1.4 * (1 + near.horizon_redshift) < 3 < 1.4 * (1 + far.horizon_redshift)
    assert near.horizon_note is None and "IMRPhenomNSBH itself does not take" in far.horizon_note


def test_the_verdict_does_not_put_an_extreme_mass_ratios_power_in_its_merger():
    verdict = compare((1e6, 10), ["TaylorF2"], noise="lisa-4yr", observe="30d").verdict
    assert verdict.startswith("No model can be certified") and "test-mass" in verdict
    assert "in its merger" not in verdict


def test_an_extreme_mass_ratios_merger_share_is_not_told_as_a_fact():
    found = snr((1e6, 10), "X", theory="test-mass", noise="lisa-4yr", distance=1000)
    assert "fails at this mass ratio" in snr_report(found).fields["merger share"]


@pytest.mark.slow
def test_a_model_that_is_too_long_to_sample_is_not_called_bad():
    found = compare((1.4, 1.4), ["lal:TaylorT4"], signal="TaylorT4", noise="et-d")
    assert found.verdict.startswith("No model could be judged")
    mixed = compare((1.4, 1.4), ["lal:TaylorT4", "TaylorF2"], signal="TaylorT4", noise="et-d")
    assert "That leaves out 1 of the 2" in mixed.verdict
    assert caveats(found)[0].startswith("No model could be judged")  # What the app puts under its answer.
    assert caveats(mixed)[0].startswith("That leaves out 1 of the 2")
