"""Waveform files: columns of time in seconds, h₊ and optionally h×, as text or .npy."""

import gzip
from collections.abc import Iterable
from contextlib import nullcontext
from pathlib import Path

import numpy as np

from ...errors import InputError
from ...files.columns import Columns, read_columns
from ...files.content import FileContent, naming
from ...files.writing import writing
from .signals import SampledSignal, check_length, from_samples


def read_signal(content: FileContent, f_low: float) -> SampledSignal:
    """The signal in a file, which must be evenly sampled and start below f_low."""
    table = read_columns(content)
    with naming(content):
        rows, width = table.values.shape
        if width > 3:
            raise InputError(f"There are {width} columns; give only time, h+ and optionally hx.")
        check_length(rows)
        if (bad := np.flatnonzero(~np.isfinite(table.values).all(axis=1))).size:
            raise InputError(f"Line {table.lines[bad[0]]} has a value that is not finite; correct it.")
        axis = next(iter(table.find(r"^t(ime|[^a-z]|$)")), 0)
        step = _time_step(table, axis)
        strains = np.delete(table.values, axis, axis=1).T
        return from_samples(abs(step), strains if step > 0 else strains[:, ::-1], f_low)


def _time_step(table: Columns, axis: int) -> float:
    """The mean step, negative for rows that run backwards. Times may be rounded, but not skip a sample."""
    times = table.in_unit(axis, "s")
    step = (times[-1] - times[0]) / (len(times) - 1)
    drift = times - times[0] - step * np.arange(len(times))
    if np.abs(drift).max() >= abs(step) / 4:
        worst = np.argmax(np.abs(np.diff(drift))) + 1
        raise InputError(
            f"The times are not evenly spaced (worst at line {table.lines[worst]}); "
            "resample the signal at a fixed rate, or save the times with more digits."
        )
    return float(step)


def write_signal(path: str | Path, times: np.ndarray, z: np.ndarray, comments: Iterable[str]) -> None:
    """Write time, h₊ = Re z and h× = Im z: an array for .npy, else text, gzipped for .gz.

    An earlier file is replaced only once the new one is whole.
    """
    suffix = Path(path).suffix.lower()
    table = np.column_stack([times, z.real, z.imag])
    with writing(path) as file:
        if suffix == ".npy":
            np.save(file, table)
            return
        with gzip.GzipFile("", "wb", 4, file) if suffix == ".gz" else nullcontext(file) as text:
            header = "\n".join([*comments, "time(s) h_plus h_cross"])
            np.savetxt(text, table, fmt=["%.17g", "%.9e", "%.9e"], header=header)
