"""A large job's outcomes as short rows, with what they share written once."""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from operator import attrgetter
from types import GenericAlias
from typing import Any

import msgspec
from msgspec import Struct
from msgspec.structs import fields, replace

from ..engine.commands.registry import RESULTS, StoredOutcome
from ..engine.errors import InputError
from ..engine.tasks.results import Outcome, Refusal

MOST_IN_FULL = 200  # A job with no more cells keeps each outcome whole, to be read and edited by eye.
_ROWS_AT_ONCE = 2000  # Rows are converted in batches, so that a large job is never held twice in memory.
_WORTH_A_LAYOUT = 20  # The warnings of this many rows take more room than a layout does.
_KINDS: dict[str, Any] = RESULTS | {"refusal": Refusal}


class Layout(Struct, forbid_unknown_fields=True):
    """The layout of the outcomes of one kind. A row is its place in the list, then a value for each column.

    `shared` has the keys with one value in all rows, and `same` those that equal a column in every row.
    """

    kind: str
    shared: dict[str, Any]
    same: dict[str, str]
    columns: list[str]


def compacted(outcomes: Sequence[Outcome | None]) -> tuple[list[Layout], Iterator[tuple[object, ...] | None]]:
    """Return the layouts of the outcomes, and a row for each outcome."""
    kinds = [None if each is None else (type(each), getattr(each, "warnings", ())) for each in outcomes]
    counts = Counter(kinds)
    # A warning that many rows have gets a layout of its own, and so is written only once.
    groups = [kind if kind is None or counts[kind] >= _WORTH_A_LAYOUT else (kind[0], None) for kind in kinds]
    by_group: dict[object, list[Outcome]] = {}
    for group, outcome in zip(groups, outcomes, strict=True):
        if outcome is not None:
            by_group.setdefault(group, []).append(outcome)
    layouts, rows = [], {}
    for place, (key, alike) in enumerate(by_group.items()):
        kind = type(alike[0])
        shared, same, columns = {}, {}, dict[str, list[object]]()
        for name in kind.__struct_fields__:
            values = list(map(attrgetter(name), alike))
            if values.count(values[0]) == len(values):
                shared[name] = values[0]
            elif twin := next((other for other, column in columns.items() if column == values), None):
                same[name] = twin
            else:
                columns[name] = values
        layouts.append(Layout(str(kind.__struct_config__.tag), shared, same, list(columns)))
        rows[key] = zip([place] * len(alike), *columns.values(), strict=True)
    return layouts, (None if group is None else next(rows[group]) for group in groups)


def expanded(layouts: object, listed: object, path: str) -> list[Outcome | None]:
    """Rebuild outcomes from their rows as plain JSON, which is used up.

    An entry may also be a whole outcome.
    """
    if not isinstance(listed, list):
        raise InputError(f"`{path}.outcomes` is not a list; remove it to compute the job afresh.")
    try:
        json.dumps(layouts, allow_nan=False)  # Or a setting that may be null would take infinity for that.
        known = msgspec.convert(layouts, list[Layout])
        outcomes: list[Outcome | None] = [None] * len(listed)
        places: list[list[int]] = [[] for _ in known]
        for index, entry in enumerate(listed):
            if not isinstance(entry, list):
                outcomes[index] = _checked(entry, StoredOutcome | None)
            elif entry and type(entry[0]) is int and 0 <= entry[0] < len(known):
                places[entry[0]].append(index)
            else:
                raise InputError(
                    f"`{path}.outcomes[{index}]` names no layout; put null there to compute it afresh."
                )
        for layout, indices in zip(known, places, strict=True):
            for start in range(0, len(indices), _ROWS_AT_ONCE):
                some = indices[start : start + _ROWS_AT_ONCE]
                for index, outcome in zip(some, _outcomes(layout, [listed[k] for k in some]), strict=True):
                    outcomes[index], listed[index] = outcome, None
    except InputError:
        raise
    except (msgspec.ValidationError, KeyError, ValueError) as error:
        raise InputError(
            f"The rows of `{path}.outcomes` do not fit their layouts ({error!s:.200}); "
            "remove both keys to compute the job afresh."
        ) from None
    return outcomes


def _outcomes(layout: Layout, rows: list[list[object]]) -> Iterator[Outcome]:
    kind = _KINDS[layout.kind]
    types = {field.name: field.type for field in fields(kind)}
    places = {name: place for place, name in enumerate(layout.columns, 1)}
    places |= {name: places[twin] for name, twin in layout.same.items()}
    row_type = GenericAlias(tuple, (int, *(types[name] for name in layout.columns)))
    typed = _checked(rows, GenericAlias(list, row_type))
    first = _checked(layout.shared | {name: rows[0][place] for name, place in places.items()}, kind)
    for name, twin in layout.same.items():
        if types[name] != types[twin]:
            _checked([row[places[twin]] for row in rows], GenericAlias(list, types[name]))
    for row in typed:
        yield replace(first, **{name: row[place] for name, place in places.items()})


def _checked(value: object, kind: Any) -> Any:
    """Convert a value through JSON text, where a number that is not finite becomes null and is refused."""
    try:
        return msgspec.json.decode(msgspec.json.encode(value), type=kind)
    except UnicodeEncodeError:  # A file name that is not UTF-8.
        return msgspec.convert(value, kind)
