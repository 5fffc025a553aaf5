"""The axis that a series gives only as attributes, in the manner of PyCBC, gwpy or open LIGO data."""

import re
from collections.abc import Mapping

import numpy as np

from ..errors import InputError
from .table import Array

Attributes = Mapping[str, np.ndarray]

_SPECTRUM = re.compile(r"[ap]sd|spectr|noise", re.IGNORECASE)


def implied_axis(attributes: Attributes, length: int, path: str) -> tuple[str, Array] | None:
    """The name and the values of the axis; None if the attributes, whose keys are lower-case, give none."""
    unit = _text(attributes, "xunit", "xunits")
    index = attributes.get("xindex")
    if index is not None and index.shape == (length,) and index.dtype.kind in "fiu":
        return _name_for(unit), index.astype(float)
    rate = _number(attributes, "sample_rate", "sampling_rate", "sampling_frequency", "srate", "rate", "fs")
    time_step = _number(attributes, "delta_t", "deltat", "dt") or (rate and 1 / rate)
    frequency_step = _number(attributes, "delta_f", "deltaf", "df")
    if step := _number(attributes, "dx", "xspacing"):
        name = _name_for(unit or ("s" if "xspacing" in attributes else ""))
        start = _number(attributes, "x0", "xstart")
    elif frequency_step and (not time_step or _SPECTRUM.search(path)):
        name, step, start = "frequency (Hz)", frequency_step, _number(attributes, "f0", "f_start")
    elif time_step:
        name, step = f"time ({_text(attributes, 'time_unit', 'time_units') or 's'})", time_step
        start = _number(attributes, "start_time", "t0", "epoch")
    else:
        return None
    if step < 0:
        raise InputError(f"The step of the axis is {step:g}; save a positive one.")
    return name, start + step * np.arange(length, dtype=float)


def _name_for(unit: str) -> str:
    if unit.lower().endswith(("hz", "hertz")):
        return f"frequency ({unit})"
    if re.fullmatch(r"[mun]?s|seconds?", unit):
        return f"time ({'s' if unit.startswith('second') else unit})"
    return f"x ({unit})" if unit else ""


def _text(attributes: Attributes, *keys: str) -> str:
    for key in keys:
        if key in attributes and attributes[key].size == 1:
            value = attributes[key].item()
            return value.decode(errors="replace") if isinstance(value, bytes) else str(value)
    return ""


def _number(attributes: Attributes, *keys: str) -> float:
    """The first of the attributes as a number; 0 if there is none."""
    try:
        number = float(_text(attributes, *keys))
    except ValueError:
        return 0.0
    return number if np.isfinite(number) else 0.0
