import json

import pytest
from chirplab.engine import overlap
from chirplab.engine.errors import InputError
from chirplab.engine.studies.export import export_map
from chirplab.engine.studies.maps import map_cells, map_points
from chirplab.engine.studies.requests import MapRequest
from chirplab.engine.tasks.compute import outcome
from chirplab.engine.tasks.requests import OverlapRequest


def outcomes_of(request):
    return [outcome(cell) for cell in map_cells(request)]


def test_each_point_holds_the_overlap_of_its_masses():
    request = MapRequest(template="T6", m1=(1.0, 16.0), m2=(4.0, 9.0), points=3)
    points = map_points(request, outcomes_of(request))
    assert [point.m1 for point in points[0]] == [1, 4, 16]
    assert [row[0].m2 for row in points] == [4, 6, 9]
    for point in sum(points, []):
        expected = overlap(masses=(point.m1, point.m2), template="T6").minimax
        assert (point.value, point.low) == (pytest.approx(expected, abs=1e-9), expected < 0.965)


def test_mirror_images_are_computed_once():
    assert len(map_cells(MapRequest(points=30))) == 30 * 31 // 2


def test_lowest_order_is_the_first_to_reach_the_threshold():
    request = MapRequest(
        quantity="lowest-order", template="P6", m1=(1.4, 10), m2=(1.4, 10), points=2, threshold=0.99
    )
    for point in sum(map_points(request, outcomes_of(request)), []):
        found = [outcome(OverlapRequest(masses=(point.m1, point.m2), template=f"P{n}")) for n in range(7)]
        good = [n for n, result in enumerate(found) if getattr(result, "minimax", 0) >= 0.99]
        assert (point.value, point.low) == ((good[0], False) if good else (None, True))


def test_undefined_and_pending_points_export():
    request = MapRequest(m1=(10.0, 500.0), m2=(10.0, 500.0), points=2)
    outcomes = [*outcomes_of(request)[:2], None]
    light, heavy, _, pending = json.loads(export_map(request, outcomes, "json"))["cells"]
    assert light["minimax"] > 0.965 and heavy["minimax"] is None and "Hz" in heavy["note"]
    assert (pending["minimax"], pending["note"]) == (None, None)
    assert r"| 500 | \[1] | ... |" in export_map(request, outcomes, "markdown")


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"quantity": "beauty"}, "no map"),
        ({"points": 1}, "2 to 100"),
        ({"m1": (5.0, 2.0)}, "lighter end first"),
        ({"threshold": 96.5}, "between 0 and 1"),
        ({"template": "T12"}, "no order 12"),
        ({"quantity": "lowest-order", "template": "X"}, "no lower orders"),
        ({"quantity": "lowest-order", "points": 100}, "fewer points"),
    ],
)
def test_bad_requests_are_refused(fields, cause):
    with pytest.raises(InputError, match=cause):
        map_cells(MapRequest(**fields))
