"""Observed events by name, against GWOSC's event list."""

import pytest
from chirplab import InputError, errors, lso, snr
from chirplab.engine.physics.cosmology import luminosity_distance
from chirplab.engine.physics.events import OBSERVED, event_named
from chirplab.engine.physics.source import Source
from chirplab.engine.studies.requests import CompareRequest, PlotRequest, TableRequest

# Columns that the table does not hold as they are: the source's chirp mass, and the rounded redshift.
PUBLISHED = {
    "GW151226": (8.9, 0.09),
    "GW190412": (13.3, 0.15),
    "GW190425": (1.44, 0.04),
    "GW190521": (64.0, 0.82),
    "GW190814": (6.09, 0.053),
    "GW200105": (3.41, 0.06),
    "GW200115": (2.42, 0.07),
    "GW200129": (27.2, 0.18),
    "GW230529": (1.94, 0.04),
    "GW231123": (101.0, 0.40),
    "GW250114": (28.6, 0.09),
}
QUICK = {"model": "TaylorF2", "noise": "aligo-design"}


@pytest.mark.parametrize("name", PUBLISHED)
def test_an_event_agrees_with_its_other_medians(name):
    event, (chirp_mass, redshift) = OBSERVED[name], PUBLISHED[name]
    binary = event_named(event.long_name.lower())
    assert Source.from_masses(binary.masses).chirp_mass == pytest.approx(chirp_mass, rel=0.02)
    assert binary.redshift == pytest.approx(redshift, abs=0.01)
    assert luminosity_distance(binary.redshift) == pytest.approx(event.distance, rel=0.005)
    weighted = sum(mass * spin for mass, spin in zip(binary.masses, binary.spins, strict=True))
    assert weighted / sum(binary.masses) == pytest.approx(event.chi_eff, abs=5e-4)


def test_the_other_event_of_a_day_is_not_taken_for_it():
    assert event_named("GW190521_074359") is None


@pytest.mark.parametrize(
    ("given", "redshift", "loudness"),
    [({}, 0.0523, 25), ({"snr": 50}, 0.0523, 50), ({"redshift": 1}, 1, None), ({"redshift": 0}, 0, None)],
)
def test_a_name_brings_only_what_is_not_given(given, redshift, loudness):
    request = CompareRequest(masses="GW190814", **given).canonical()
    assert (request.masses, request.redshift, request.snr) == ((23.2, 2.59), redshift, loudness)


def test_a_distance_moves_the_source():
    assert snr("GW190412", **QUICK).distance == pytest.approx(740, rel=0.005)
    moved = snr("GW190412", distance="2Gpc", **QUICK)
    assert (moved.masses, moved.distance) == ((30.1, 8.3), pytest.approx(2000, rel=1e-9))
    assert errors("GW190412", distance=2000, **QUICK).snr == pytest.approx(moved.snr)
    plot = PlotRequest(quantity="spectrum", masses="GW190412", distance=2000.0).canonical()
    assert (plot.distance, plot.masses[0]) == (2000, pytest.approx(30.1 * (1 + moved.redshift)))
    with pytest.raises(InputError, match="keep one"):
        errors("GW190412", distance=100, snr=5, **QUICK)


def test_requests_without_a_loudness_take_the_redshift_alone():
    assert lso("GW250114").redshift == TableRequest(name="faithfulness", binaries=("GW250114",)).redshift > 0
    assert PlotRequest(quantity="flux", masses="GW250114").canonical().snr is None


def test_a_preset_brings_no_place():
    request = CompareRequest(masses="GW150914")
    assert (request.masses, request.spins, request.redshift, request.snr) == (
        (36, 29),
        (0.3, -0.4),
        None,
        None,
    )
