"""Comparisons of a precessing source, and of an inclined one with higher modes."""

import numpy as np
import pytest
from chirplab.engine import compare, fit
from chirplab.engine.matching.profile.bounds import left_in_doubt
from chirplab.engine.matching.profile.fit import free_fit
from chirplab.engine.matching.profile.in_view import ViewedLandscape
from chirplab.engine.matching.profile.search import Search
from chirplab.engine.matching.profile.space import Space
from chirplab.engine.physics.source import Source
from chirplab.engine.studies.compare.cells import plan_of, templates_of
from chirplab.engine.studies.compare.signal_choice import settle_comparison
from chirplab.engine.studies.free_fits.neighbours import neighbours
from chirplab.engine.studies.requests import CompareRequest
from chirplab.engine.tasks.inputs import NO_INPUTS
from chirplab.engine.tasks.overlaps import matcher_for
from chirplab.engine.tasks.requests import FitRequest

ALIGO = {"noise": "aligo-design", "f_low": 20}
INCLINED = ALIGO | {"masses": (45, 15), "spins": (0.3, -0.2), "inclination": 1.1}
PRECESSING = INCLINED | {"in_plane_spins": (0.6, 0.2, 0, 0.3)}
# IMRPhenomPv2 against IMRPhenomXPHM, from LALSimulation on a uniform grid. Nelder and Mead's method moved the
# masses, the aligned spins and both angles together, from several starts. The biases are at an SNR of 20.
BRUTE_FORCE = 0.963507
BRUTE_FORCE_SIGMAS = {"chirp_mass": 0.604, "eta": 0.688, "chi_eff": 0.758}


def prepared(**settings):
    request = FitRequest(**settings).canonical()
    return matcher_for(request), request.template_source_of(request.masses)


def settled(**settings):
    return settle_comparison(CompareRequest(**settings), NO_INPUTS).canonical()


def short(names):
    return [name.removeprefix("lal:").removeprefix("IMRPhenom") for name in names]


@pytest.mark.slow
def test_a_free_fit_in_view_agrees_with_a_brute_force_search():
    matcher, start = prepared(**PRECESSING, signal="imr", template="lal:IMRPhenomPv2")
    found = free_fit(matcher, start, fit_tide=False)
    assert found.fitting_factor == pytest.approx(BRUTE_FORCE, abs=2e-4)
    assert found.fitting_factor == pytest.approx(matcher.match(found.source).minimax, abs=1e-9)
    assert found.source.in_plane_spins == start.in_plane_spins
    assert max(found.source.spin_lengths) < 1
    for name, sigma in BRUTE_FORCE_SIGMAS.items():
        assert 20 * found.unit_sigmas[name] == pytest.approx(sigma, abs=0.15 + 0.1 * sigma)


@pytest.mark.slow
def test_a_held_fit_that_sticks_at_equal_masses_climbs_again(monkeypatch):
    source = {
        "masses": (36, 29),
        "spins": (0.3, -0.4),
        "in_plane_spins": (0.5, 0.2, -0.1, 0.4),
        "inclination": 1.0472,
    }
    models = {"signal": "lal:SEOBNRv4PHM", "template": "lal:IMRPhenomXPHM"}
    matcher, start = prepared(**source, **models, noise="aligo", f_low=22, f_ref=7.8)
    space = Space(matcher.template, matcher.source, start, fit_tide=False)
    search, own = Search(ViewedLandscape(matcher, space), lambda _: False), space.place_of(start)
    search.climb_from(start)
    at_equal_masses = [
        space.source_at(np.array((0, 0, *spins, 0))) for spins in ((-0.316, 0.257), (-0.031, -0.022))
    ]
    monkeypatch.setattr(
        search, "_held_starts", lambda _: list(map(search._point_of, [*at_equal_masses, start]))
    )
    # The true masses with other spins have the true chirp mass, so the held top can be no lower.
    rival = space.source_at(np.array((*own[:2], -0.31, 0.21, 0)))
    losses = [top.loss for top in search.held_tops("chirp_mass")]
    assert min(losses) < 1 - matcher.match(rival).minimax ** 2 + 1e-4 < 0.7 * losses[0]


@pytest.mark.slow
def test_a_fit_in_view_recovers_a_wrong_spin():
    found = fit(
        **PRECESSING,
        signal="lal:IMRPhenomXP",
        template="lal:IMRPhenomXP",
        template_spins=(0.1, 0.1),
        vary_both_spins=True,
    )
    assert found.minimax > 1 - 1e-5
    assert found.template_masses == pytest.approx((45, 15), rel=0.01)


@pytest.mark.slow
def test_the_slopes_at_a_neighbour_clear_only_small_biases():
    matcher, start = prepared(**PRECESSING | {"masses": (36, 29)}, signal="imr", template="lal:IMRPhenomXP")
    worst = max(free_fit(matcher, start, fit_tide=False).unit_sigmas.values())
    assert left_in_doubt(matcher, start, False, most_loss=worst**2)
    assert 1 - matcher.match(start).minimax ** 2 > (2 * worst) ** 2  # So no bound could clear them.
    assert not left_in_doubt(matcher, start, False, most_loss=(2 * worst) ** 2)


@pytest.mark.slow
def test_an_inclined_model_with_higher_modes_is_its_own_signal():
    result = compare(**INCLINED, template=["lal:IMRPhenomXHM", "lal:IMRPhenomXAS"])
    own, without = result.rows
    assert own.is_signal
    assert (own.minimax, own.effectualness, own.free_fitting_factor) == pytest.approx((1, 1, 1), abs=1e-6)
    assert without.free_fitting_factor < 0.99
    assert result.floor.models == ("lal:IMRPhenomXHM", "lal:SEOBNRv4HM_PA")
    assert result.floor.minimax > without.minimax
    assert "hold the inclination fixed" in result.verdict


@pytest.mark.slow
@pytest.mark.parametrize("asked", [{"rules": "0.2"}, {"rules": "0.3"}, {"template_view": "face-on"}])
def test_earlier_rules_and_the_flag_keep_templates_face_on(asked):
    request = settled(**INCLINED | asked, signal="lal:IMRPhenomXHM", templates=("lal:IMRPhenomXHM",))
    (cell,) = plan_of(request).overlaps.values()
    assert cell.template_source_of(cell.masses).inclination is None


@pytest.mark.slow
def test_the_verdict_names_the_simplest_kind_of_model_and_says_what_was_held():
    mild = PRECESSING | {"masses": (30, 25), "in_plane_spins": (0.1, 0, 0, 0), "inclination": 0.3}
    templates = ["lal:IMRPhenomXP", "lal:IMRPhenomXHM", "lal:IMRPhenomXAS"]
    result = compare(**mild, template=templates, second_opinion="lal:IMRPhenomXP", snr=10)
    assert [row.good_for for row in result.rows] == ["measurement"] * 3
    assert result.to_detect == result.to_measure == "lal:IMRPhenomXAS"
    assert "the sizes of the in-plane spins fixed" in result.verdict


@pytest.mark.slow
def test_in_plane_spins_choose_the_signal_and_the_templates():
    request = settled(masses=(10, 10), in_plane_spins=(0.5, 0, 0, 0))  # This is in the paper's detector.
    assert request.signal == "lal:IMRPhenomXPHM"
    assert short(templates_of(request)) == ["D", "XAS", "XHM", "Pv2", "XP", "XO4a", "XPNR"]
    stars = settled(**ALIGO, masses=(1.5, 1.3), tides=(300, 600), in_plane_spins=(0.04, 0, 0, 0))
    assert short(templates_of(stars)) == ["D_NRTidalv2", "XAS_NRTidalv3", "Pv2_NRTidalv2"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("masses", "other"), [((60, 40), "SEOBNRv4PHM"), ((30, 15), "TPHM"), ((8, 3), "XO4a")]
)
def test_the_floor_of_a_precessing_source_precesses_and_has_higher_modes(masses, other):
    (pair,) = plan_of(settled(**PRECESSING | {"masses": masses})).floor
    assert short(pair.models) == ["XPHM", other]
    assert pair.free_fit.templates == ("lal:IMRPhenomXPHM",)
    assert pair.free_fit.in_plane_spins == PRECESSING["in_plane_spins"]


def test_no_neighbour_has_a_spin_longer_than_one():
    source = Source.from_masses((30, 20), spins=(0.5, -0.3), in_plane_spins=(0.8, 0, 0, 0.9))
    found = [each.source for each in neighbours(source, has_spins=True)]
    assert len(found) == 4
    assert max(max(each.spin_lengths) for each in found) == pytest.approx(0.99)
