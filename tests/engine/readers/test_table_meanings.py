"""Columns whose meaning depends on their neighbours: eccentricities, their frequency, tides and weights."""

import math

import pytest
from chirplab import engine
from chirplab.engine.files.content import FileContent
from chirplab.engine.reports.population_export import histogram, summary_lines
from chirplab.engine.studies.packed_table import pack_table
from chirplab.engine.studies.population import PopulationCells, PopulationRequest, summarize
from chirplab.engine.tasks.overlaps import compute_overlap
from chirplab.engine.tasks.results import Refusal
from msgspec.structs import replace
from pytest import approx


def request(*lines, **settings):
    table = pack_table(FileContent("t.csv", "\n".join(lines).encode()), settings.get("columns"))
    return PopulationRequest(
        measure="overlap", binaries="t.csv", template="T4", table=table, **settings
    ).canonical()


@pytest.mark.parametrize(
    "mark", ["porb", "Orbital Period [d]", "sep", "a (Rsun)", "t_delay", "tinsp", "M1_ZAMS", "z_formation"]
)
def test_an_eccentricity_at_formation_is_applied_only_on_request(mark):
    lines = f"m1,m2,{mark},ecc", "6,4,3,0.05"
    asked = request(*lines)
    assert PopulationCells(asked)[0].eccentricity == 0 and f"formation, beside {mark}" in asked.rows.reading
    assert "--columns eccentricity=ecc" in asked.table_warnings[0]
    assert PopulationCells(request(*lines, columns="eccentricity=ecc"))[0].eccentricity == 0.05


@pytest.mark.parametrize("other", ["H1_L1_time_delay", "waveform", "p_astro", "tc", "initial_phase"])
def test_other_neighbours_leave_an_eccentricity_in_the_band(other):
    assert PopulationCells(request(f"m1,m2,{other},ecc", "6,4,3,0.05"))[0].eccentricity == 0.05


@pytest.mark.parametrize(
    ("names", "rows", "settings", "right", "said"),
    [
        ("f_lower", ["10", "12"], {}, [10, 12], "f_lower (10 to 12 Hz)"),
        ("f22_start", ["8", "8"], {}, [8, 8], "f22_start (8 Hz)"),
        ("f_lower,f_ref", ["10,20", "10,20"], {}, [20, 20], "f_ref (20 Hz)"),
        ("f_lower,f_ref", ["10,0", "10,0"], {}, [10, 10], "f_lower (10 Hz)"),
        ("f_lower,f_ref", ["10,0", "10,25"], {}, [10, 25], "f_ref, or where that is 0 at f_lower"),
        ("f_lower", ["10", "12"], {"f_ref": 15}, [15, 15], "--f-ref, 15 Hz"),
        ("f_lower", ["10", "12"], {"columns": "f_ref=-"}, [None, None], "f_low,"),
        ("tc", ["1", "1"], {}, [None, None], "f_low,"),
    ],
)
def test_the_frequency_of_an_eccentricity_is_named(names, rows, settings, right, said):
    asked = request(f"mass1,mass2,eccentricity,{names}", *(f"6,4,0.05,{row}" for row in rows), **settings)
    assert [cell.f_ref for cell in PopulationCells(asked)] == right
    assert f"the eccentricity holds at {said}" in asked.rows.reading


def test_a_bad_row_does_not_move_the_frequency_of_the_others():
    asked = request("mass1,mass2,eccentricity,f_ref", "6,4,0.05,12", "6,4,0.05,")
    assert [cell.f_ref for cell in PopulationCells(asked)] == [12] and list(asked.rows.faults) == [3]


def test_the_start_of_a_circular_bank_is_no_reference_frequency():
    assert PopulationCells(request("mass1,mass2,eccentricity,f_lower", "6,4,0,10"))[0].f_ref is None


def test_l1_and_l2_are_tides_only_in_a_table_of_cogwheel():
    asked = request("MCHIRP Q L1 L2 LNL", "1.2 0.9 300 700 50")
    assert PopulationCells(asked)[0].tides == (300, 700) and not asked.table_warnings
    asked = request("m1,m2,l1,l2", "1.5,1.3,300,700")
    assert PopulationCells(asked)[0].tides == (0, 0) and "l1, l2" in asked.table_warnings[0]


@pytest.mark.parametrize(
    ("name", "cells", "columns"),
    [
        ("Weight", ["4", "1", "0"], None),
        ("mixture_weight", ["4e-300", "1e-300", "0"], None),
        ("weight (%)", ["80", "20", "0"], None),
        ("log_weights", [-2000, -2000 - math.log(4), "-inf"], None),
        ("log10_w", [1, 1 - math.log10(4), -400], None),
        ("logwt", [0, -math.log(4), -900], "log_weight=logwt"),
        ("rate", [4, 1, 0], "weight=rate"),
    ],
)
def test_weights_in_any_form(name, cells, columns):
    asked = request(f"m1,m2,{name}", *(f"6,4,{cell}" for cell in cells), columns=columns)
    assert asked.rows.weights == approx([1, 0.25, 0]) and not asked.table_warnings
    assert "weighted by" in asked.rows.reading and "sample size of 1.5 out of 3" in asked.rows.reading


@pytest.mark.parametrize(("name", "advice"), [("logwt", "log_weight=logwt"), ("w", "weight=w")])
def test_doubtful_weights_earn_only_a_warning(name, advice):
    asked = request(f"m1,m2,{name}", "6,4,1", "7,4,2")
    assert asked.rows.weights is None and f"--columns {advice}" in asked.table_warnings[0]


def test_a_column_of_weights_without_numbers_is_warned_of():
    asked = request("m1,m2,weight", "6,4,heavy", "2,1,light")
    assert len(asked.rows) == 2 and "holds no weights" in asked.table_warnings[0]


def test_weights_can_be_declined_and_bad_ones_are_reported():
    lines = "m1,m2,log_weight,weight", "6,4,0,1", "7,4,0,-2", "8,4,0,", "9,4,0,3"
    rows = request(*lines).rows
    assert rows.weights == approx([1 / 3, 1]) and list(rows.faults) == [3, 4]
    declined = request(*lines, columns="weight=-")
    assert (declined.rows.weights, len(declined.rows), declined.table_warnings) == (None, 4, ())


def test_weights_count_as_repeated_rows_do():
    settings = {"template": "T4", "theory": "test-mass", "workers": 1}
    weighted = engine.population({"m1": [1.4, 10], "m2": [10, 10], "weight": [0.3, 0.1]}, **settings)
    repeated = engine.population({"m1": [1.4, 1.4, 1.4, 10], "m2": 10}, **settings)
    assert weighted.event_fraction == approx(repeated.event_fraction)
    assert [each.share for each in weighted.histogram] == approx(
        [it["count"] / 4 for it in repeated.histogram]
    )


def test_every_summary_is_weighted():
    asked = request("m1,m2,weight", "10,10,6", "10,10,2", "10,10,2", "10,10,90")
    result = compute_overlap(PopulationCells(asked)[0])
    outcomes = [replace(result, minimax=1.0), replace(result, minimax=0.5), Refusal(reason="No."), None]
    assert summary_lines(asked, summarize(asked, outcomes)) == [
        "Left out: 1 undefined (20.0% of the weight), 0 unreadable.",
        "Events kept: 78.1%, the weighted mean of the overlap cubed. "
        "1 of 2 binaries reach 0.965, with 75.0% of the weight; the lowest has 0.5000.",
    ]
    figure = histogram(asked, outcomes)
    assert [share for _, share in figure.bars if share] == approx(
        [0.25, 0.75]
    ) and "weighted" in figure.y_label
