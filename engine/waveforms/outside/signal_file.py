"""Waveform files: columns of time in seconds, h₊ and optionally h×, as text or .npy."""

import gzip
import os
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from ...errors import InputError
from ...files.columns import Columns, naming, read_columns
from .signals import SampledSignal, check_length, from_samples


def read_signal(path: str | Path, f_low: float) -> SampledSignal:
    """The signal in a file, which must be evenly sampled and start below f_low."""
    table = read_columns(path)
    with naming(path):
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
    target = Path(os.path.realpath(os.path.expanduser(path)))
    suffix = target.suffix.lower()
    table = np.column_stack([times, z.real, z.imag])
    draft = target.parent / f".chirplab-{os.getpid()}.part"
    try:
        if target.exists() and not target.is_file():
            raise InputError(f"{str(path)!r} is not a plain file; give a file name such as wave.txt.")
        try:
            with gzip.open(draft, "wb", compresslevel=4) if suffix == ".gz" else open(draft, "wb") as file:
                if suffix == ".npy":
                    np.save(file, table)
                else:
                    header = "\n".join([*comments, "time(s) h_plus h_cross"])
                    np.savetxt(file, table, fmt=["%.17g", "%.9e", "%.9e"], header=header)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write {str(path)!r} ({error.strerror}); choose another place.") from None
