"""Arrays, series and data frames, as the contents of files. The files' readers then check and read them.

PyCBC, gwpy, astropy and pandas are never imported: their objects are known by their attributes.
"""

import csv
import io
import os
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ..detectors.noise_file import read_noise
from ..detectors.table import MAX_DETECTORS, NoiseKind, NoiseTable
from ..errors import InputError
from ..files.content import ARRAYS, FileContent
from ..settings import declared
from ..tasks.inputs import Inputs, read_detector
from ..tasks.requests import Request, Setup


class _Role(NamedTuple):
    """The setting that is given as arrays. `axes` are what PyCBC's and gwpy's series call their axis."""

    name: str
    columns: tuple[str, ...]
    axes: tuple[str, str]
    forms: str


_NOISE = _Role(
    "noise", ("frequency", "noise"), ("sample_frequencies", "frequencies"), "(f, psd) or a FrequencySeries"
)
_SIGNAL = _Role(
    "signal",
    ("time", "plus", "cross"),
    ("sample_times", "times"),
    "(time, plus, cross), (time, plus), or one or two TimeSeries",
)


def with_arrays_read(kind: type[Request], values: dict[str, Any]) -> tuple[dict[str, Any], Inputs]:
    """Put names in place of the arrays among a request's values, and return what they hold as its inputs."""
    values, inputs = dict(values), Inputs()
    if not _is_a_name(signal := values.get("signal")):
        values["signal"] = f"file:{ARRAYS}"
        inputs = inputs._replace(signal=_content(_columns(signal, _SIGNAL), _SIGNAL))
    noise: Any = values.get("noise")
    if _is_a_name(noise):
        return values, inputs
    members = list(noise) if _is_a_network(noise) else [noise]
    if len(members) > MAX_DETECTORS:
        raise InputError(
            f"{len(members)} detectors are too many for a network; give at most {MAX_DETECTORS}."
        )
    values["noise"] = ",".join(os.fspath(each) if _is_a_name(each) else ARRAYS for each in members)
    choices: dict[str, Any] = {
        name: declared(kind)[name].parse(values[name])
        for name in ("noise_kind", "noise_column")
        if values.get(name) is not None
    }
    setup = Setup(noise=values["noise"], **choices)
    if all(map(_is_a_name, members)):
        return values, inputs
    curves = [read_detector(os.fspath(it), setup) if _is_a_name(it) else _curve(it, setup) for it in members]
    alone = curves[0] if len(curves) == 1 else None
    return values, inputs._replace(curve=alone if isinstance(alone, NoiseTable) else tuple(curves))


def _is_a_name(value: object) -> bool:
    return value is None or isinstance(value, str | os.PathLike)


def _is_a_network(noise: Any) -> bool:
    """Tell a list of detectors, each a name, a series or a pair of arrays, from the arrays of one."""

    def is_a_detector(item: Any) -> bool:
        is_a_pair = isinstance(item, tuple | list) and len(item) == 2 and hasattr(item[0], "__len__")
        return is_a_pair or isinstance(item, str | os.PathLike) or _axis_of(item, _NOISE) is not None

    return isinstance(noise, tuple | list) and bool(noise) and all(map(is_a_detector, noise))


def _curve(noise: Any, setup: Setup) -> NoiseTable:
    columns = _columns(noise, _NOISE)
    if any(np.iscomplexobj(each) for each in columns.values()):
        raise InputError("The noise is complex, as a signal's transform is; give a real, one-sided PSD.")
    is_unnamed = list(columns)[1:] == ["noise"]
    return _curve_in(_content(columns, _NOISE), setup.noise_kind, setup.noise_column, is_unnamed)


@lru_cache(maxsize=MAX_DETECTORS)  # A loop gives the same arrays at every call.
def _curve_in(
    content: FileContent, kind: NoiseKind | None, column: int | str | None, is_unnamed: bool
) -> NoiseTable:
    if kind is None and is_unnamed:
        # Values of an ASD's size are read as one, as in a file. Any others are the PSD that was asked for.
        with suppress(InputError):
            return read_noise(content, None, column)
        kind = "psd"
    return read_noise(content, kind, column)


def _axis_of(series: object, role: _Role) -> Any:
    return next((getattr(series, name) for name in role.axes if hasattr(type(series), name)), None)


def _columns(given: Any, role: _Role) -> dict[str, np.ndarray]:
    """Return the axis and the values as arrays of one length, each under a name that has its unit."""
    if (named := _named_columns(given)) is None:
        parts = _parts(given, role)
        named = list(zip(role.columns, parts, strict=False))
    columns = {_with_unit(name, values): _numbers(name, values, role) for name, values in named}
    if len(lengths := [len(each) for each in columns.values()]) < 2 or min(lengths) < 2:
        raise InputError(f"The {role.name} has too few values; give {role.forms}.")
    if len(set(lengths)) > 1:
        raise InputError(
            f"The {role.name} has arrays of the lengths {', '.join(map(str, lengths))}; give them one length."
        )
    return columns


def _parts(given: Any, role: _Role) -> list[Any]:
    """Take a series, several series, a table or a sequence of arrays apart, with the axis first."""
    if (axis := _axis_of(given, role)) is not None:
        return [axis, given]
    if isinstance(given, np.ndarray) and given.ndim == 2:
        given = list(given if len(given) < given.shape[1] else given.T)
    parts = list(given) if isinstance(given, tuple | list) else []
    other = _NOISE if role is _SIGNAL else _SIGNAL
    if any(_axis_of(each, other) is not None for each in (given, *parts[:3])):
        raise InputError(f"The {role.name} is a series in {other.columns[0]}; give {role.forms}.")
    if parts and (axis := _axis_of(parts[0], role)) is not None and role is _SIGNAL:
        others = (_axis_of(each, role) for each in parts[1:])
        if not all(each is None or np.array_equal(np.asarray(each), np.asarray(axis)) for each in others):
            raise InputError("The signal's series have different times; give both the same start and step.")
        parts.insert(0, axis)
    if not 2 <= len(parts) <= len(role.columns):
        raise InputError(f"The {role.name} is neither a name nor an axis with its values; give {role.forms}.")
    return parts


def _numbers(name: str, values: Any, role: _Role) -> np.ndarray:
    with suppress(TypeError, ValueError):
        numbers = np.asarray(values)
        if numbers.ndim == 1 and numbers.dtype.kind in "fiucO":
            numbers = numbers.astype(complex if numbers.dtype.kind == "c" else float)
            return (
                np.where(values.mask, np.nan, numbers) if isinstance(values, np.ma.MaskedArray) else numbers
            )
    raise InputError(f"In the {role.name}, {name!r:.40} is not a flat array of numbers; give {role.forms}.")


def _with_unit(name: str, values: object) -> str:
    unit = str(getattr(values, "unit", None) or "")
    return f"{name} [{unit}]" if unit else name


def _content(columns: dict[str, np.ndarray], role: _Role) -> FileContent:
    table = np.empty(len(next(iter(columns.values()))), [(name, it.dtype) for name, it in columns.items()])
    for name, values in columns.items():
        table[name] = values
    file = io.BytesIO()
    np.save(file, table)
    return FileContent(f"the {role.name} arrays", file.getvalue())


def _named_columns(table: Any) -> list[tuple[str, Any]] | None:
    """Return the columns of a dict, a data frame, an astropy table or a structured array; else None."""
    if names := getattr(getattr(table, "dtype", None), "names", None):
        return [(name, table[name]) for name in names]
    if isinstance(table, Mapping) or hasattr(type(table), "columns"):
        items = table.items() if hasattr(table, "items") else ((name, table[name]) for name in table.columns)
        return [(str(name), values) for name, values in items]
    return None


def table_content(table: Any) -> FileContent:
    """Write a table of binaries as CSV, with every digit. A single value stands for a whole column."""
    if isinstance(table, tuple | list) and table and all(isinstance(row, Mapping) for row in table):
        names = dict.fromkeys(name for row in table for name in row)
        table = {name: [row.get(name) for row in table] for name in names}
    if not (named := _named_columns(table)):
        raise InputError(
            "The binaries have no named columns; give a path, a DataFrame, or a dict such as "
            "{'mass1': [...], 'mass2': [...]}."
        )
    columns = [_cells(name, values) for name, values in named]
    if len(lengths := {len(each) for each in columns if isinstance(each, list)}) > 1:
        raise InputError(
            f"The columns of the binaries have from {min(lengths)} to {max(lengths)} values; "
            "give them one length."
        )
    count, text = max(lengths, default=1), io.StringIO()
    writer = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(_with_unit(name, values) for name, values in named)
    whole = (each if isinstance(each, list) else [each] * count for each in columns)
    writer.writerows([_cell(value) for value in row] for row in zip(*whole, strict=True))
    return FileContent("the table of binaries", text.getvalue().encode(errors="replace"))


def _cells(name: str, values: Any) -> Any:
    with suppress(TypeError, ValueError):
        array = (
            values
            if isinstance(values, np.ma.MaskedArray)
            else np.asarray(values, object if isinstance(values, list) else None)
        )
        if array.ndim <= 1:
            return array.tolist()
    raise InputError(f"The column {name!r:.40} has several values in a row; give each a column of its own.")


def _cell(value: object) -> object:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    return "" if value is None or (isinstance(value, float) and value != value) else value
