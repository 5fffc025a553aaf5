"""Named arrays and their attributes, as NumPy and HDF5 files hold them, made into one table."""

import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...files.content import FileContent
from ...files.units import FREQUENCIES, TIMES, unit_named
from ...numerics.panels import Array
from ..formats.groups import group_advice
from ..formats.stored import Stored, check_names, python_line, texts_of
from ..vocabulary import AXIS, CURVE_GROUPS, FREQUENCY, TIME, says, signal_quantity
from .table import Columns, is_ordered

Attributes = Mapping[str, np.ndarray]

# Beside a longer series, an array of at most this many values is a parameter, such as a spin.
_MAX_PARAMETER_SIZE = 8


class _Column(NamedTuple):
    name: str
    values: Array
    is_axis: bool = False
    is_text: bool = False


def table_of(stored: list[Stored], content: FileContent) -> Columns:
    """Return the series among the arrays, side by side after the axis if they share one."""
    longest = max((item.values.size for item in stored), default=0)
    series = [item for item in stored if _is_series(item.values, longest)]
    if not series:
        check_names(stored)
        raise InputError("The content is not a table of numbers; save arrays of one or two dimensions.")
    shared = {item.name.lower(): item.values for item in stored if not _is_series(item.values, longest)}
    # Whole numbers of another length are flags, such as those of data quality in open data.
    lengths = {max(item.values.shape) for item in series if item.values.dtype.kind not in "iu"}
    series = [item for item in series if not lengths or max(item.values.shape) in lengths]
    series = [
        replace(item, attributes=shared | {key.lower(): value for key, value in item.attributes.items()})
        for item in series
    ]

    parts, alone = [part for item in series for part in item.columns()], len(series) == 1
    if any(part.values.ndim != 1 for part in parts):
        raise InputError("A field of the array has several values in each row; save one in each.")
    group = os.path.commonprefix([f"{part.group}/" for part in parts]).rpartition("/")[0]
    whole = {item.path for item in series}
    columns = [column for part in parts for column in _columns_of(part, group, alone, part.path in whole)]
    columns = (
        columns
        if alone and any(column.is_axis for column in columns)
        else _arranged(series, columns, content)
    )
    length = max(len(column.values) for column in columns)
    names = tuple(column.name for column in columns)
    titles = [series[0].path if alone else group]
    titles += (_title(key, value) for item in series for key, value in item.attributes.items())
    return Columns(
        np.column_stack([np.append(each.values, [np.nan] * (length - len(each.values))) for each in columns]),
        np.arange(1, length + 1),
        names if any(names) else (),
        tuple(dict.fromkeys(title for title in titles if title and title not in names)),
        frozenset(k for k, column in enumerate(columns) if column.is_text),
        tuple(dict.fromkeys(item.doubt for item in series if item.doubt)),
    )


def lone_column(values: Array, content: FileContent, loading: str) -> InputError:
    """Refuse values without an axis. `loading` is the code that loads them, if there is a simple one."""
    if loading and (values < 0).any():  # A strain changes sign, and a noise curve does not.
        code = f'import numpy; numpy.savez("strain.npz", strain={loading}, sample_rate=RATE)'
        return InputError(
            "There is only one column, a strain without its times; add a time column, or convert it, with "
            f"its samples a second in place of RATE, by {python_line(code, content)}."
        )
    return InputError(
        "There is only one column of numbers, not a table; "
        "save a frequency or time column beside it, or the step as delta_f or delta_t."
    )


def _is_series(values: np.ndarray, longest: int) -> bool:
    is_parameter = values.size <= _MAX_PARAMETER_SIZE and 2 * values.size < longest
    numeric = values.dtype.kind in "fiuc" or bool(values.dtype.names)
    return numeric and values.size > 1 and values.squeeze().ndim <= 2 and not is_parameter


def _title(key: str, value: np.ndarray) -> str:
    if value.size > _MAX_PARAMETER_SIZE:
        return key
    return f"{key} = {text}" if (text := ", ".join(texts_of(value))) else ""


def _columns_of(part: Stored, shared_group: str, alone: bool, is_whole: bool) -> list[_Column]:
    """Return one column, or the two parts of a complex one."""
    name, values = f"{part.group.removeprefix(shared_group)}/{part.name}".lstrip("/"), part.values
    name = "" if alone and name.isdecimal() else name
    if values.dtype.kind not in "fiuc":
        return [_Column(name, np.full(len(values), np.nan), is_text=True)]
    # The unit of a whole table is not that of each of its columns.
    real, unit = values.real.astype(float), _text(part.attributes, "unit", "units", "yunits")
    unit = f" ({unit})" if unit and is_whole else ""
    if values.imag.any():
        of = unit if alone else f"({name}){unit}"
        return [_Column(f"re{of}", real), _Column(f"im{of}", values.imag.astype(float))]
    # A table without names starts with its axis. In an .npz file, a slash may part a name from its unit.
    for leaf in (part.name, name):
        if (leaf == "1" or says(f"{FREQUENCY}|{TIME}", leaf)) and is_ordered(real):
            return [_Column("" if leaf == "1" else leaf if "/" in unit else leaf + unit, real, is_axis=True)]
    return [_Column(name + unit, real)]


def _arranged(series: list[Stored], columns: list[_Column], content: FileContent) -> list[_Column]:
    """Put the axis first. Noise curves of one group that have an axis each stay as they are."""
    axes = [column for column in columns if column.is_axis]
    axes = axes or list(filter(None, (_implied_axis(item, _length(item)) for item in series)))
    # A signal may give its frequency beside its time; then time is the axis.
    axes = [axis for axis in axes if says(TIME, axis.name)] or axes
    lengths = {len(column.values) for column in columns + axes}
    if len(lengths) > 1 or not all(
        np.array_equal(axis.values, axes[0].values, equal_nan=True) for axis in axes
    ):
        tables = [item.path if len(item.columns()) > 1 else item.group for item in series]
        named = [column for column in columns if column.is_axis and says(FREQUENCY, column.name)]
        if len(set(tables)) == 1:
            if len(named) == len(axes) > 1 and lengths == {len(axis.values) for axis in named}:
                return columns
            # An array can be chosen if it has an axis of its length, unless it has been chosen already.
            fitting = {len(axis.values) for axis in axes}
            others = [item for item in series if not says(AXIS, item.name)]
            whole = [item for item in others if signal_quantity(item.name) not in ("amplitude", "phase")]
            tables = [item.path for item in whole if _length(item) in fitting and len(others) > 1]
        groups = [group for group in tables if says(CURVE_GROUPS, group)] or tables
        mend = (
            group_advice(content, groups)
            if groups
            else "save the one you want, with its axis, in a file of its own"
        )
        raise InputError(f"The arrays do not share one axis; {mend}.")
    if len(columns) == 1 and not axes:
        loading = "numpy.load(FILE)" if not series[0].path else ""
        raise lone_column(columns[0].values, content, loading)
    return axes[:1] + [column for column in columns if not any(column is axis for axis in axes)]


def _length(item: Stored) -> int:
    return len(item.columns()[0].values)


def _implied_axis(item: Stored, length: int) -> _Column | None:
    """Return the axis that a series gives only as attributes, as those of PyCBC, gwpy and GWOSC do."""
    said = item.attributes
    unit, index = _text(said, "xunit", "xunits") or ("s" if "xspacing" in said else ""), said.get("xindex")
    quantity = "frequency" if unit_named(unit, FREQUENCIES) else "time" if unit_named(unit, TIMES) else "x"
    name = f"{quantity} ({unit})" if unit else ""
    if index is not None and index.shape == (length,) and index.dtype.kind in "fiu":
        return _Column(name, index.astype(float), is_axis=True)
    rate = _number(said, "sample_rate", "sampling_rate", "sampling_frequency", "srate", "rate", "fs")
    time_step = _number(said, "delta_t", "deltat", "dt") or (rate and 1 / rate)
    frequency_step = _number(said, "delta_f", "deltaf", "df")
    if step := _number(said, "dx", "xspacing"):
        start = _number(said, "x0", "xstart")
    elif frequency_step and (not time_step or says("[ap]sd|spectr|noise", item.path)):
        name, step, start = "frequency (Hz)", frequency_step, _number(said, "f0", "f_start")
    elif step := time_step:
        name = f"time ({_text(said, 'time_unit', 'time_units') or 's'})"
        start = _number(said, "start_time", "t0", "epoch")
    else:
        return None
    if step < 0:
        raise InputError(f"The step of the axis is {step:g}; save a positive one.")
    return _Column(name, start + step * np.arange(length, dtype=float), is_axis=True)


def _text(said: Attributes, *keys: str) -> str:
    return next((texts_of(said[key])[0] for key in keys if key in said and said[key].size == 1), "")


def _number(said: Attributes, *keys: str) -> float:
    """Return the first of these attributes as a number, or 0 if there is none."""
    with suppress(ValueError):
        if np.isfinite(number := float(_text(said, *keys))):
            return number
    return 0.0
