"""What must hold for every spinning or tidal binary, and what must be refused."""

import random

import numpy as np
import pytest
from chirplab.engine import InputError, energy, fit, flux, lso, overlap, phasing, waveform
from chirplab.engine.physics.approximants.spelling import describe_model, parse_model
from chirplab.engine.physics.source import Source
from chirplab.engine.physics.theories import MODERN, TEST_MASS
from pytest import approx

FAMILIES = ("TaylorT1", "TaylorT2", "TaylorT4", "TaylorT5", "TaylorF2", "PadeT1")


def random_case(seed):
    rng = random.Random(seed)
    bodies = {
        "masses": (rng.uniform(4, 25), rng.uniform(1.4, 12)),
        "spins": (rng.uniform(-0.9, 0.9), rng.uniform(-0.9, 0.9)),
        "tides": (0, rng.choice([0, rng.uniform(0, 300)])),
    }
    template, signal = (f"{rng.choice(FAMILIES)}:order={rng.randint(5, 9)}" for _ in range(2))
    return bodies | {"template": template, "signal": signal, "noise": "aligo", "f_low": 35}


def defined_case(seed):
    for attempt in range(20):
        try:
            return (case := random_case(20 * seed + attempt)), overlap(**case)
        except InputError:
            continue
    pytest.fail("no case is defined")


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.slow
def test_fast_agrees_with_direct(seed):
    case, fast = defined_case(seed)
    direct = overlap(**case, method="direct")
    assert (fast.minimax, fast.best) == approx((direct.minimax, direct.best), abs=2e-4), case


@pytest.mark.parametrize("seed", range(12))
def test_swapping_the_bodies_changes_nothing(seed):
    case, result = defined_case(seed)
    swapped = overlap(**case | {name: case[name][::-1] for name in ("masses", "spins", "tides")})
    assert (swapped.minimax, swapped.best) == (result.minimax, result.best)


@pytest.mark.parametrize(
    ("ours", "standard"), [("T4", "TaylorT1:2PN"), ("P5", "padet1:order=5"), ("T7", "TAYLORT1")]
)
def test_zero_spins_and_tides_and_the_fields_names_give_the_plain_numbers(ours, standard):
    plain = overlap((3, 12), ours, theory="modern")
    assert overlap((3, 12), standard, spins=(0, 0), tides=(0, 0)).minimax == plain.minimax
    assert overlap((3, 12), ours, spins=(0, 0)).minimax == overlap((3, 12), ours, theory="paper").minimax


@pytest.mark.parametrize("family", FAMILIES[1:])
@pytest.mark.parametrize("order", range(2, 10))
def test_every_family_has_the_same_series_through_its_order(family, order):
    """Their dt/dv then differ by a multiple of v^(order + 1): by less than the last term that they share."""
    source, v = Source.from_masses((10, 5), spins=(0.7, -0.4)), np.array([0.001 * 1.3**order])
    ours, plain, lower = (
        parse_model(f"{name}:order={n}:end=0.1", MODERN).inspiral(source).dt_dv(v)[0]
        for name, n in ((family, order), ("TaylorT1", order), ("TaylorT2", order - 1))
    )
    assert abs(ours - plain) < min((3 * v[0]) ** (order + 1), abs(ours - lower) / 2)


def test_re_expansion_keeps_the_higher_logarithms_of_22pn():
    source, v = Source(1.0, 0.25), np.array([0.2])
    exact = parse_model("T44", TEST_MASS).inspiral(source).dt_dv(v)
    for family in ("TaylorT2", "TaylorT4"):
        assert parse_model(f"{family}:22PN", TEST_MASS).inspiral(source).dt_dv(v) == approx(exact, rel=1e-13)


def test_the_theory_is_modern_only_when_the_request_needs_it():
    assert overlap((5, 5), "T4").theory == overlap((5, 5), "T4", redshift=0.1).theory == "paper"
    needs = [{"spins": (0.1, 0)}, {"template_tides": (0, 5)}, {"signal": "TaylorF2"}]
    assert {overlap((5, 5), "T4", **each).theory for each in needs} == {lso("gw170817").theory} == {"modern"}
    assert overlap((5, 5), "TaylorT4", theory="paper").signal == "X"


def test_a_redshift_scales_the_masses_that_the_detector_sees():
    far, near = fit((4, 8), "T4", redshift=0.5), fit((6, 12), "T4")
    assert (far.minimax, far.mass_bias_percent) == approx((near.minimax, near.mass_bias_percent))
    assert [1.5 * mass for mass in far.template_masses] == approx(near.template_masses)
    assert lso((4, 8), redshift=0.5).rows[-1].f_lso == approx(lso((6, 12)).rows[-1].f_lso)


@pytest.mark.parametrize("masses", [(10, 1.4), (1.4, 10), (6, 6)])
def test_a_fit_holds_the_templates_spins_on_their_bodies(masses):
    case = {"masses": masses, "template": "TaylorT4:3PN", "spins": (0.5, -0.2), "tides": (0, 100)}
    result = fit(**case)
    assert (result.template_spins, result.template_tides) == ((0.5, -0.2), (0, 100))
    assert overlap(**case, template_masses=result.template_masses).minimax == approx(result.minimax)


@pytest.mark.parametrize(("masses", "spin"), [((10, 1.4), 0.6), ((8, 12), -0.7), ((1.4, 1.6), 0.3)])
@pytest.mark.slow
def test_varying_the_spin_finds_the_signals_own_from_none(masses, spin):
    case = {"masses": masses, "template": "TaylorF2", "signal": "TaylorF2", "spins": (spin, spin)}
    held, varied = (fit(**case, template_spins=(0, 0), vary_spin=vary) for vary in (False, True))
    assert varied.minimax > 1 - 1e-4 > held.minimax
    assert varied.template_spins == approx((spin, spin), abs=0.03)


def test_a_presets_spins_and_tides_come_with_it_unless_given():
    assert (phasing("NSBH", "T7").spins, phasing("nsbh", "T7", spins=(0.1, 0)).spins) == ((0.5, 0), (0.1, 0))


def test_a_name_says_what_it_is():
    assert describe_model(parse_model("t4")) == "T4 (TaylorT1:2PN)"
    assert (
        describe_model(parse_model("taylort4:spin=6:4,5pn")) == "TaylorT4:4.5PN:spin=3PN (dv/dt re-expanded)"
    )


def test_arrays_for_notebooks():
    v = np.linspace(0, 0.4, 6).reshape(2, 3)
    assert flux(v, "T2", eta=0.25) == approx(1 - (1247 / 336 + 35 / 48) * v**2)
    assert energy(v, "T2", masses=(3, 3)) == approx(1 - 9.25 / 12 * v**2)
    time, plus, cross = waveform(masses=(10, 10), model="T4", f_low=40, rate=2048)
    assert (time[-1], time[1] - time[0], np.hypot(plus, cross)[-1]) == approx((0, 1 / 2048, 1 / 6))


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"spins": (1.01, 0)}, "from -1 to 1"),
        ({"spins": (0.5,)}, "two numbers"),
        ({"template_spins": (0, -2)}, "spin of -2"),
        ({"tides": (0, -1)}, "from 0 "),
        ({"spins": (0.5, 0), "theory": "paper"}, 'no spins; use theory="modern"'),
        ({"redshift": -0.1}, "redshift"),
        ({"template": "T3", "spins": (0, 0), "theory": "modern", "signal": "T2:end=0.6"}, "zero at v"),
        (
            {
                "template": "TaylorT4:1PN",
                "theory": "modern",
                "template_masses": (10, 10),
                "signal": "TaylorT4:1PN:end=0.7",
            },
            "dv/dt .* reaches 0",
        ),
        ({"template": "T4:2PN"}, "write T4, or name a family"),
        ({"template": "F2"}, "spelt TaylorF2"),
        ({"template": "TaylorT4:5PN"}, r"0 to 9 \(4.5PN\)"),
        ({"template": "TaylorT4:spin=5PN"}, "only to 4PN"),
        ({"template": "TaylorT4:2PN:order=5"}, "twice"),
        ({"template": "file:wave.txt"}, "cannot be a template"),
    ],
)
def test_bad_input_names_the_cause(settings, words):
    with pytest.raises(InputError, match=words):
        overlap(**{"masses": (10, 10), "template": "T4"} | settings)


def test_a_search_passes_pade_poles_that_a_zero_all_but_cancels():
    assert fit("GW150914", "PadeT1:4.5PN", signal="TaylorT1:4.5PN", noise="et").minimax > 0.9
