"""A model's name cannot be mistaken, and a map's cursor stands on the cell that it reads."""

import pytest
from chirplab import table
from chirplab.engine.reports.figures.figure import HeatFigure, View
from chirplab.engine.reports.text import model_label, with_the_papers_name
from chirplab.screens.charts.render import render


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        ("TaylorT1:2PN", "TaylorT1:2PN = T4"),
        ("PadeT1:2.5PN", "PadeT1:2.5PN = P5"),
        ("TaylorT4:2PN", "TaylorT4:2PN"),
        ("TaylorT1:2PN:spa", "TaylorT1:2PN:spa"),
        ("lal:TaylorT4", "lal:TaylorT4"),
        ("lal:TaylorT3", "lal:TaylorT3"),
        ("lal:IMRPhenomD", "IMRPhenomD"),
    ],
)
def test_compare_gives_explores_name_too(name, shown):
    assert with_the_papers_name(name) == shown


def test_explore_gives_compares_name_too():
    assert model_label("P5") == "P5 (PadeT1:2.5PN)"


def coarse(count):
    places = list(range(1, count + 1))
    values, good = [places] * count, [[False] * count] * count
    labels = {"title": "", "x_label": "a", "y_label": "b", "value_label": "v", "good_label": "good"}
    return HeatFigure(x=places, y=places, values=values, good=good, **labels)


def test_every_place_in_a_cell_draws_the_same_cursor():
    drawn = {render(coarse(2), 60, 20, View(cursor=(at, at))).plain for at in (0.0, 0.25, 0.49)}
    assert len(drawn) == 1 and "@ a 1, b 1" in drawn.pop()


def test_each_key_moves_the_cursor_by_one_cell():
    view, read = View(), []
    for step in (1, 1, 1, -1, -1, -1, -1):
        view = view.stepped(step, 0, 4, 4)
        read.append(int(render(coarse(4), 60, 20, view).plain.partition("@ a ")[2][0]))
    assert read == [3, 4, 4, 3, 2, 1, 1]


def test_a_table_says_that_its_values_are_the_worst_phases(tmp_path):
    table("faithfulness-test-mass", binaries=[(10, 10)], orders=[5], workers=1).save(tmp_path / "t.md")
    assert "Faithfulness against X at the worst phase;" in (tmp_path / "t.md").read_text()
