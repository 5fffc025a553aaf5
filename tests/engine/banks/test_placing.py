"""Placed banks, checked by injections and matches that the placing did not make."""

import chirplab
import numpy as np
import pytest
from chirplab.engine.banks.space import Space, chirp_mass_of, companion
from chirplab.engine.studies.banks import parts

BAND = {"noise": "aligo-fit", "f_low": 25, "f_high": 1024}
RANGES = {"m1": (6, 8), "m2": (5, 6), "spin1": (0, 0.3)}
SPACES = [Space((1, 30), (1, 3), (-0.5, 0.9)), Space((5, 5), (1, 3)), Space((1, 3), (5, 5))]


@pytest.mark.parametrize("space", SPACES)
def test_binaries_are_drawn_evenly_within_the_ranges(space):
    by_time, by_mass = np.split(space.drawn(20_000, np.random.default_rng(0)), 2)
    low, high = np.array(space[:4]).T
    assert ((by_time >= low) & (by_time <= high) & (by_mass >= low) & (by_mass <= high)).all()
    assert by_mass.mean(axis=0) == pytest.approx((low + high) / 2, rel=0.015, abs=0.01)
    ends = np.array(space.chirp_range) ** (-5 / 3)
    assert np.median(chirp_mass_of(*by_time[:, :2].T) ** (-5 / 3)) == pytest.approx(ends.mean(), rel=0.02)
    assert space.even_in_chirp_time(space.in_the_cube(by_mass)) == pytest.approx(by_mass, abs=1e-6)


@pytest.mark.parametrize("space", SPACES)
def test_a_part_knows_its_share_of_the_masses(space):
    lightest, heaviest = space.chirp_range
    cut = (lightest * heaviest) ** 0.5
    first, second = np.random.default_rng(0).uniform(*zip(space.m1, space.m2, strict=True), (100_000, 2)).T
    share = space._replace(chirp_masses=(lightest, cut)).share_in_mass()
    assert share == pytest.approx((chirp_mass_of(first, second) < cut).mean(), abs=0.005)
    assert companion(chirp_mass_of(first, second), second) == pytest.approx(first)


@pytest.mark.slow
def test_fresh_injections_are_covered_and_the_estimate_holds():
    bank = chirplab.bank("TaylorF2", **RANGES, **BAND)
    checked = chirplab.coverage(bank, **RANGES, **BAND, injections=4000)
    assert max(bank.share_below, checked.share_below) <= 0.01
    assert 0.5 < bank.estimate / bank.templates < 2
    worst = min(checked.rows, key=lambda row: row.minimax)
    alone = chirplab.overlap(
        (worst.mass1, worst.mass2),
        "TaylorF2",
        signal="TaylorF2",
        spins=(worst.spin1z, 0),
        template_masses=(worst.template_mass1, worst.template_mass2),
        template_spins=(worst.template_spin1z, 0),
        **BAND,
    )
    assert worst.minimax == pytest.approx(alone.minimax, abs=2e-4)


@pytest.mark.slow
def test_a_seed_gives_the_same_bank_and_another_seed_another():
    pytest.importorskip("lalsimulation")
    first, again, other = (
        chirplab.bank("lal:TaylorF2", m1=(1.4, 1.42), m2=(1.4, 1.42), **BAND, seed=seed).rows
        for seed in (1, 1, 2)
    )
    assert first == again != other


@pytest.mark.slow
def test_neutron_stars_take_no_more_templates_than_pycbcs_stochastic_bank_even_in_parts(monkeypatch):
    pytest.importorskip("lalsimulation")
    monkeypatch.setattr(parts, "PART_SIZE", 300)
    ranges = {"m1": (1.3, 1.5), "m2": (1.3, 1.5)}
    bank = chirplab.bank("lal:TaylorF2", **ranges, **BAND, workers=1)
    assert bank.injections > 3000  # Each part had its own.
    assert bank.templates <= 630  # pycbc_brute_bank placed that many.
    assert chirplab.coverage(bank, **ranges, **BAND, injections=4000).share_below <= 0.01


@pytest.mark.slow
def test_numpy_and_each_build_place_a_bank_that_covers(every_path):
    pytest.importorskip("lalsimulation")
    ranges = {"m1": (15, 30), "m2": (15, 30), "spin1": (-0.5, 0.5)}
    bank = chirplab.bank("lal:IMRPhenomD", **ranges, **BAND, workers=1)
    assert chirplab.coverage(bank, **ranges, **BAND, injections=2000, workers=1).share_below <= 0.01
    assert 0.5 < bank.estimate / bank.templates < 2


@pytest.mark.slow
def test_a_smaller_bank_has_fewer_templates_and_still_covers():
    pytest.importorskip("lalsimulation")
    ranges = {"m1": (15, 30), "m2": (15, 30), "spin1": (-0.5, 0.5)}
    usual, smaller = (
        chirplab.bank("lal:IMRPhenomD", **ranges, **BAND, smaller=each) for each in (False, True)
    )
    assert smaller.templates < 0.95 * usual.templates
    assert chirplab.coverage(smaller, **ranges, **BAND, injections=4000).share_below <= 0.01


@pytest.mark.parametrize("smaller", [False, True])
def test_one_binary_takes_one_template(smaller):
    pytest.importorskip("lalsimulation")
    (row,) = chirplab.bank("lal:TaylorF2", m1=(1.4, 1.4), m2=(1.3, 1.3), **BAND, smaller=smaller).rows
    assert (row.mass1, row.mass2) == (1.4, 1.3)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"m1": (0.1, 3), "m2": (0.1, 3), "spin1": (-0.9, 0.9), "f_low": 10}, "above the limit of 2,000,000"),
        ({"m1": (300, 400), "m2": (300, 400)}, "below the band"),
        ({"m1": (3, 2)}, "give the lower end first"),
        ({"spins": (0.1, 0.1)}, "spin1="),
        ({"tides": (100, 100)}, "leave out tides="),
        ({"f_high": "lso"}, "give f_high= in Hz"),
        ({"minimal_match": 1}, "from 0.8 to 0.999"),
        ({"observe": "1s"}, "raise f_low="),
    ],
)
def test_a_bank_that_cannot_be_made_is_refused_before_any_work(settings, cause):
    with pytest.raises(chirplab.InputError, match=cause):
        chirplab.bank("TaylorF2", **{"m1": (2, 3), "m2": (2, 3)} | BAND | settings)
