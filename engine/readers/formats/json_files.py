"""JSON as named arrays: the results of bilby and PESummary, GWOSC's lists of events, and pandas' tables."""

import json
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from ...errors import InputError
from .stored import Stored


def json_arrays(text: str) -> list[Stored]:
    """Return every list and value, in a group named by the keys that lead to it."""
    try:
        with suppress(json.JSONDecodeError):
            return list(_arrays("", "", json.loads(text)))
        return list(_arrays("", "", [json.loads(line) for line in text.splitlines() if line.strip()]))
    except (ValueError, RecursionError):
        raise InputError("The JSON is damaged or cut short; copy or save it again.") from None


def _arrays(group: str, name: str, value: Any) -> Iterator[Stored]:
    path = f"{group}/{name}".strip("/")
    if isinstance(value, dict) and (
        value.get("__dataframe__") or value.get("__array__")
    ):  # As bilby marks them.
        yield from _arrays(group, name, value.get("content"))
    elif isinstance(value, dict) and value and all(map(str.isdecimal, value)):  # As pandas numbers its rows.
        yield from _arrays(group, name, list(value.values()))
    elif isinstance(value, dict) and len(value) > 1 and all(map(_is_record, value.values())):
        yield from _arrays(group, name, [{"name": key, **record} for key, record in value.items()])
    elif isinstance(value, dict):
        for key, item in value.items():
            yield from _arrays(path, key, item)
    elif isinstance(value, list) and value and all(map(_is_record, value)):
        for key in {key: None for record in value for key in record}:
            yield Stored(path, key, _cells([record.get(key) for record in value]))
    else:
        yield Stored(group, name, _array(value))


def _is_record(value: object) -> bool:
    """Tell whether it is one row of a table: named values, most of which are scalars."""
    if not isinstance(value, dict) or all(map(str.isdecimal, value)) or "__complex__" in value:
        return False
    return 2 * sum(isinstance(item, dict | list) for item in value.values()) < len(value)


def _array(value: Any) -> np.ndarray:
    if not isinstance(value, list):
        return np.array("" if value is None else value, object if isinstance(value, str) else None)
    if value and all(isinstance(row, list) and len(row) == len(value[0]) for row in value):
        return _cells([cell for row in value for cell in row]).reshape(len(value), len(value[0]))
    return _cells(value)


def _cells(cells: list[Any]) -> np.ndarray:
    """Return the cells as numbers if they all are. Otherwise keep them as they are, but blank nested ones."""
    if all(isinstance(cell, int | float) for cell in cells):
        return np.array(cells)
    return np.array([cell if isinstance(cell, int | float | str) else "" for cell in cells], object)
