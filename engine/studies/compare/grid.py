"""A comparison's templates as a grid of families by orders, for the terminal and for pictures."""

from typing import NamedTuple

from ...physics.approximants.models import Model
from .results import CompareResult, Row


class Family(NamedTuple):
    """One line of the grid, with its rows by order. Families that are one function share a line."""

    label: str
    rows: dict[int, Row]


class Grid(NamedTuple):
    """The families by orders. `others` are the templates that have neither, such as LALSuite's."""

    orders: list[int]
    families: list[Family]
    others: list[Row]


def grid_of(result: CompareResult) -> Grid:
    by_family: dict[str, dict[int, Row]] = {}
    others = []
    for row in result.rows:
        model = result.waveform(row.template).model
        if model and _is_plain(model):
            by_family.setdefault(model.family.name, {})[model.order] = row
        else:
            others.append(row)
    alike: dict[object, list[str]] = {}
    for name, rows in by_family.items():
        functions = tuple(result.waveform(row.template).identity for row in rows.values())
        alike.setdefault(functions, []).append(name)
    families = [Family(" = ".join(names), by_family[names[0]]) for names in alike.values()]
    return Grid(sorted({order for rows in by_family.values() for order in rows}), families, others)


def _is_plain(model: Model) -> bool:
    """Tell whether a model is a family at one order, with no modifier."""
    return not model.family.is_reference and str(model) == str(Model(model.family, model.order, model.order))
