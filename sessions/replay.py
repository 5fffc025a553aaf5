"""Stored results against recomputed ones."""

from collections.abc import Iterator, Sequence
from typing import Any

import msgspec

from ..engine.studies.jobs import cells, describe
from ..engine.tasks.results import Outcome, Refusal
from .model import Job

# Absolute. A fit's ridge is so flat that its place is far less certain than its height.
_TOLERANCES = {"minimax": 2e-4, "best": 2e-4, "event_fraction": 6e-4}
_FIT_TOLERANCES = _TOLERANCES | {"best": 3e-3}
_FIT_PLACE_PERCENT = 2.0
_RELATIVE_TOLERANCE = 1e-7


class Difference(msgspec.Struct, frozen=True):
    """One value of one cell that came out otherwise; `significant` if beyond its tolerance."""

    cell: str
    field: str
    stored: Any
    recomputed: Any
    significant: bool


def differences(job: Job, recomputed: Sequence[Outcome | None]) -> list[Difference]:
    """Every difference in the cells that have both a stored and a recomputed outcome."""
    found = []
    for cell, old, new in zip(cells(job.request), job.outcomes, recomputed, strict=True):
        if old is None or new is None or (isinstance(old, Refusal) and isinstance(new, Refusal)):
            continue
        before, after = dict(_values(old)), dict(_values(new))
        kind = before["kind"]
        for name in ["kind"] if kind != after["kind"] else dict.fromkeys([*before, *after]):
            a, b = before.get(name), after.get(name)
            if a != b:
                found.append(Difference(describe(cell), name, a, b, not _close(kind, name, a, b)))
    return found


def _values(outcome: Outcome) -> Iterator[tuple[str, Any]]:
    for name, value in msgspec.to_builtins(outcome).items():
        if name == "rows":
            yield from ((f"{row['model']} {key}", item) for row in value for key, item in row.items())
        elif isinstance(value, tuple | list):
            yield from ((f"{name}[{index}]", item) for index, item in enumerate(value))
        else:
            yield name, value


def _close(kind: str, name: str, stored: Any, recomputed: Any) -> bool:
    if not (isinstance(stored, float | int) and isinstance(recomputed, float | int)):
        return False
    tolerance = (_FIT_TOLERANCES if kind == "fit" else _TOLERANCES).get(
        name, _RELATIVE_TOLERANCE * abs(stored)
    )
    if name.endswith("_percent"):
        tolerance = _FIT_PLACE_PERCENT
    elif kind == "fit" and name.startswith("template_masses"):
        tolerance = _FIT_PLACE_PERCENT / 100 * stored
    return abs(stored - recomputed) <= tolerance
