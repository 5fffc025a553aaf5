"""The search on shared nodes, against an exhaustive one by PyCBC and against `overlap`."""

import json
from dataclasses import replace
from pathlib import Path

import chirplab
import numpy as np
import pytest
from chirplab.engine.banks import bank as shelving
from chirplab.engine.banks import search
from chirplab.engine.banks.bank import Bank
from chirplab.engine.banks.binaries import AlignedBinaries, Binary
from chirplab.engine.banks.making import make_waves
from chirplab.engine.banks.nodes import nodes_of
from chirplab.engine.banks.search import best_templates
from chirplab.engine.matching.matcher import Matcher
from chirplab.engine.physics.source import Source
from chirplab.engine.physics.theories import MODERN, TEST_MASS
from chirplab.engine.tasks.inputs import detector_band
from chirplab.engine.tasks.requests import Setup
from chirplab.engine.waveforms.names import waveform_named
from chirplab.engine.waveforms.spectral import SpectralWaveform
from chirplab.engine.waveforms.unwrapping import newtonian_phase

DATA = Path(__file__).parents[2] / "data" / "banks"
REFERENCES = json.loads((DATA / "coverage.json").read_text())
BAND = detector_band(Setup(noise="aligo-fit", f_low=25.0, f_high=1024.0))


def drawn(waveform, count, m1, m2, spin=0.0, seed=0):
    points = np.random.default_rng(seed).uniform(*zip(m1, m2, *[(-spin, spin)] * 2, strict=True), (count, 4))
    return [Binary(waveform, Source.from_masses((a, b), spins=(c, d))) for a, b, c, d in points.tolist()]


def searched(templates, injections, band=BAND):
    chirp_masses = np.array([each.source.chirp_mass for each in templates])
    return best_templates(Bank(templates.__getitem__, chirp_masses, nodes_of(band)), injections)


def exhaustive(templates, injection, band=BAND):
    signal = injection.waveform.strain(injection.source, band)
    matcher = Matcher(templates[0].waveform, signal, injection.source, band.cut_at(signal.f_max))
    return max(matcher.match(each.source).minimax for each in templates)


@pytest.mark.slow
@pytest.mark.parametrize("case", REFERENCES, ids=lambda case: case["bank"])
def test_each_injection_gets_the_match_and_the_template_of_an_exhaustive_search(case, every_path):
    pytest.importorskip("lalsimulation"), pytest.importorskip("h5py")
    band = {name: case[name] for name in ("noise", "f_low", "f_high")}
    found = chirplab.coverage(DATA / case["bank"], DATA / case["binaries"], **band)
    for row, true in zip(found.rows, case["rows"], strict=True):
        assert row.minimax == pytest.approx(true["minimax"], abs=case["within"])
        is_a_tie = true["minimax"] - true["second_match"] < case["within"]
        assert row.template_index in (true["template_index"], *[true["second_index"]] * is_a_tie)
    matches = np.array([row["minimax"] for row in case["rows"]])
    assert found.event_fraction == pytest.approx((matches**3).mean(), abs=1e-4)
    assert found.share_below == pytest.approx((matches < 0.97).mean())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("template", "signal", "theory", "spin"),
    [
        ("TaylorF2", "TaylorF2", MODERN, 0.5),  # Both stop abruptly in frequency.
        ("T4", "X", TEST_MASS, 0.0),  # Both stop abruptly in time.
        ("TaylorF2", "lal:IMRPhenomXAS", MODERN, 0.5),
        ("TaylorF2", "lal:IMRPhenomT", MODERN, 0.3),  # This signal is sampled.
    ],
)
def test_it_agrees_with_trying_every_template_in_and_outside_the_bank(template, signal, theory, spin):
    if signal.startswith("lal:"):
        pytest.importorskip("lalsimulation")
    templates = drawn(
        waveform_named(template, theory), 25 if "PhenomT" in signal else 120, (10, 16), (7, 10), spin
    )
    injections = drawn(
        waveform_named(signal, theory), 3 if "PhenomT" in signal else 12, (7, 24), (5, 12), spin, 1
    )
    true = [exhaustive(templates, each) for each in injections]
    assert searched(templates, injections).matches == pytest.approx(true, abs=2e-4)
    assert min(true) < 0.8 or len(true) == 3


@pytest.mark.slow
def test_in_a_dense_bank_no_template_that_is_alone_matches_better():
    pytest.importorskip("lalsimulation")
    waveform = waveform_named("lal:IMRPhenomD")
    templates = drawn(waveform, 60, (20, 20.3), (2.5, 2.52), 0.02)
    injections = drawn(waveform, 200, (20, 20.3), (2.5, 2.52), 0.02, 1)
    true = np.max([searched([each], injections).matches for each in templates], axis=0)
    assert searched(templates, injections).matches == pytest.approx(true, abs=1e-4)


@pytest.mark.slow
def test_a_poor_match_is_called_a_lower_bound_unless_every_template_was_tried(monkeypatch):
    pytest.importorskip("lalsimulation")

    def codes(masses):
        band = {"noise": "aligo-fit", "f_low": 25, "f_high": 1024}
        found = chirplab.coverage(DATA / "bns_bank.csv", m1=masses, m2=masses, injections=5, **band)
        assert ("search-gave-up" in found.warning_codes) == all(
            "lower bound" in (row.note or "") for row in found.rows
        )
        return found.warning_codes

    inside, outside = (1.35, 1.45), (1.8, 1.9)
    assert "search-gave-up" not in codes(outside)
    monkeypatch.setattr(search, "_NEIGHBOURS", (12, 16, 24, 32, 48, 64, 96))
    assert "search-gave-up" in codes(outside)
    assert "search-gave-up" not in codes(inside)


def test_a_template_that_starts_late_loses_the_power_below_its_start(every_path):
    (signal,) = drawn(waveform_named("TaylorF2", MODERN), 1, (3, 3), (2, 2))
    frequency = np.linspace(25, signal.source.frequency(6**-0.5), 200_000)
    power = frequency ** (-7 / 3) / BAND.noise.psd(frequency)
    share = power[frequency > 41.3].sum() / power.sum()
    late = signal._replace(f_lower=41.3)
    matches = [searched([a], [b]).matches[0] for a, b in ((late, signal), (signal, late), (late, late))]
    assert matches == pytest.approx([share**0.5, share**0.5, 1], abs=5e-5)


def test_a_spectral_waveform_of_a_users_own_serves_as_both():
    class Newtonian(SpectralWaveform):
        def spectrum(self, source, frequency, f_low):
            v = source.velocity(frequency)
            return source.seconds / v**3.5 * np.exp(1j * newtonian_phase(source, v))

        def end_velocity(self, source):
            return 0.4

    templates = drawn(waveform := Newtonian("newtonian"), 40, (9, 10), (9, 10))
    injections = drawn(waveform, 4, (9, 10), (9, 10), seed=1)
    true = [exhaustive(templates, each) for each in injections]
    assert searched(templates, injections).matches == pytest.approx(true, abs=2e-4)


@pytest.mark.slow
def test_shelves_change_no_result_and_only_those_near_a_signal_are_made(monkeypatch):
    waveform = waveform_named("TaylorF2", MODERN)
    templates = drawn(waveform, 2000, (3, 6), (2, 2.2), 0.2)
    injections = drawn(waveform, 40, (4, 4.2), (2, 2.2), 0.2, 1)
    whole = searched(templates, injections)
    monkeypatch.setattr(shelving, "_LEAST_SHELF", 50)
    bank = Bank(
        templates.__getitem__, np.array([each.source.chirp_mass for each in templates]), nodes_of(BAND)
    )
    found = best_templates(bank, injections, enough=0.9)
    assert bank.waves.made.mean() < 0.7
    assert (found.matches > 0.9).all()
    assert best_templates(bank, injections).rows.tolist() == whole.rows.tolist()


def test_what_cannot_be_made_is_named_and_the_rest_goes_on(every_path):
    waveform = waveform_named("TaylorF2", MODERN)
    light, heavy = (Binary(waveform, Source.from_masses((mass, mass))) for mass in (10, 300))
    found = searched([heavy, light], [light, heavy], replace(BAND, f_high=512.0))
    assert (found.rows.tolist(), found.matches[0]) == ([1, -1], pytest.approx(1, abs=1e-5))
    assert "below the band" in found.faults[1] and "below the band" in found.left_out[0]


@pytest.mark.slow
def test_a_large_bank_makes_few_of_its_waves_and_finds_the_same_matches(monkeypatch):
    pytest.importorskip("lalsimulation")
    waveform = waveform_named("lal:IMRPhenomXAS")
    templates = drawn(waveform, 4000, (10, 12), (6, 7), 0.5)
    templates = [each._replace(f_lower=25.0 + row % 3) for row, each in enumerate(templates)]
    injections = drawn(waveform, 40, (10, 12), (6, 7), 0.5, 1)
    whole = searched(templates, injections)
    monkeypatch.setattr(shelving, "_LARGE", 1000)
    bank = Bank(
        templates.__getitem__, np.array([each.source.chirp_mass for each in templates]), nodes_of(BAND)
    )
    assert best_templates(bank, injections).matches == pytest.approx(whole.matches, abs=1e-4)
    assert bank.waves.made.mean() < 0.7


def test_an_array_of_binaries_has_the_waves_and_the_refusals_of_single_ones(every_path):
    pytest.importorskip("lalsimulation")
    points = np.array(
        [(9, 4, 0.5, -0.2), (4, 9, 0.5, -0.2), (7, 7, -0.3, 0.1), (7, 7, 0.1, -0.3), (2000, 1.5, 0, 0)]
    )
    for count in (4, 5):
        array = AlignedBinaries(waveform_named("lal:IMRPhenomXAS"), points[:count], 27.0)
        (waves, faults), (single, its_faults) = (
            make_waves(each, nodes_of(BAND)) for each in (array, list(array))
        )
        assert faults == its_faults and list(faults) == [4] * (count == 5)
        for own, other in zip(waves, single, strict=True):
            np.testing.assert_allclose(own, other, atol=1e-4)
