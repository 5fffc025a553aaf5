"""A detector's noise curve from a file of frequencies and ASD or PSD values."""

import numpy as np

from ..errors import InputError
from ..files.columns import Columns, read_columns
from ..files.content import FileContent, naming
from .table import NoiseKind, NoiseTable
from .thinning import thin

# A curve's lowest value tells its kind: published ASDs reach 1e-25 to 1e-20, PSDs 1e-51 to 1e-38.
_LOWEST_ASD = (1e-27, 1e-17)
_LOWEST_PSD = (1e-54, 1e-34)
_FREQUENCY = r"^f(req|[^a-z]|$)"
# Headers of the detector's whole noise, the surest first.
_WHOLE_NOISE = (r"(?<![a-z])(total|sum)(?![a-z])", r"^(strain|asd|psd|sensitivity|noise)(?![a-z])")


def read_noise(
    content: FileContent, kind: NoiseKind | None = None, column: int | str | None = None
) -> NoiseTable:
    """The curve in a file, ascending and as a PSD.

    `kind` defaults to what the values show. `column` is a header name or a number counted from 1; it is
    needed only where there are more than two columns and the header does not single one out.
    """
    table = read_columns(content)
    with naming(content):
        axis = _frequency_column(table)
        chosen = _noise_column(table, axis) if column is None else _named_column(table, axis, column)
        frequencies, values, lines = _ascending(
            table.in_unit(axis, "Hz"), table.values[:, chosen], table.lines
        )
        band = _usable_band(values, lines)
        frequencies, values = frequencies[band], values[band]
        if kind is None and chosen in table.find(r"characteristic|^h_?c\b"):
            raise InputError("The header names a characteristic strain; divide it by sqrt(f) to make an ASD.")
        kind = kind or _kind_of(values)
        psd = _as_psd(values, kind)
    frequencies, psd = thin(frequencies, psd)
    return NoiseTable(
        name=content.name,
        kind=kind,
        frequencies=tuple(map(float, frequencies)),
        psd=tuple(map(float, psd)),
    )


def _frequency_column(table: Columns) -> int:
    named = table.find(_FREQUENCY)
    return named[0] if named else 0


def _noise_column(table: Columns, axis: int) -> int:
    others = [k for k in range(table.values.shape[1]) if k != axis]
    for candidates in (others, *map(table.find, _WHOLE_NOISE)):
        if len(candidates) == 1 and candidates != [axis]:
            return candidates[0]
    raise InputError(
        f"There are {len(others) + 1} columns and no header singles out the total noise; "
        f"choose with --noise-column {_choices(table, axis)}."
    )


def _named_column(table: Columns, axis: int, column: int | str) -> int:
    wanted = str(column).strip().lower()
    numbered = [k for k in range(table.values.shape[1]) if wanted == str(k + 1)]
    exact = [k for k, name in enumerate(table.names) if wanted == name.lower()]
    begun = [k for k, name in enumerate(table.names) if name.lower().startswith(wanted)]
    found = numbered or exact or begun
    if len(found) != 1 or found == [axis]:
        raise InputError(
            f"There is no single noise column {column!r:.40}; use --noise-column {_choices(table, axis)}."
        )
    return found[0]


def _choices(table: Columns, axis: int) -> str:
    labels = [
        f"{k + 1} ({table.names[k]:.20})" if table.names and table.names[k] else str(k + 1)
        for k in range(table.values.shape[1])
        if k != axis
    ]
    if len(labels) > 8:
        labels[7:-1] = ["..."]
    return " or ".join(filter(None, [", ".join(labels[:-1]), labels[-1]]))


def _ascending(frequencies: np.ndarray, values: np.ndarray, lines: np.ndarray) -> tuple[np.ndarray, ...]:
    """The rows from low to high frequency, without f = 0 and without repeats."""
    if (bad := np.flatnonzero(~np.isfinite(frequencies) | (frequencies < 0))).size:
        raise InputError(
            f"Line {lines[bad[0]]} has the frequency {frequencies[bad[0]]:g}; "
            "give a one-sided spectrum at finite frequencies from 0 Hz up."
        )
    repeat = np.r_[False, (frequencies[1:] == frequencies[:-1]) & (values[1:] == values[:-1])]
    rows = np.flatnonzero((frequencies > 0) & ~repeat)
    if np.sign(np.diff(frequencies[rows])).sum() < 0:
        rows = rows[::-1]
    frequencies, values, lines = frequencies[rows], values[rows], lines[rows]
    if (bad := np.flatnonzero(np.diff(frequencies) <= 0)).size:
        k = bad[0]
        raise InputError(
            f"Lines {lines[k]} and {lines[k + 1]} ({frequencies[k]:g} and {frequencies[k + 1]:g} Hz) repeat "
            "a frequency or are out of order; sort the rows by frequency and give each once."
        )
    return frequencies, values, lines


def _usable_band(values: np.ndarray, lines: np.ndarray) -> slice:
    """The rows left when zero or infinite noise is cut from both ends."""
    if (bad := np.flatnonzero(~(values >= 0))).size:
        raise InputError(
            f"Line {lines[bad[0]]} has the noise {values[bad[0]]:g}; make it positive or remove the line."
        )
    # Programs that cannot write inf write the largest number they have.
    usable = np.flatnonzero((values > 0) & (values < 1e100))
    if len(usable) < 2:
        raise InputError(
            "Fewer than two rows have finite noise above 0; save the values with their exponents."
        )
    if (holes := np.flatnonzero(np.diff(usable) > 1)).size:
        k = usable[holes[0]] + 1
        raise InputError(
            f"Line {lines[k]} has the noise {values[k]:g} inside the band; "
            "give a finite positive value (a large one for a notch) or remove the line."
        )
    return slice(usable[0], usable[-1] + 1)


def _kind_of(values: np.ndarray) -> NoiseKind:
    lowest = values.min()
    if _LOWEST_ASD[0] <= lowest <= _LOWEST_ASD[1]:
        return "asd"
    if _LOWEST_PSD[0] <= lowest <= _LOWEST_PSD[1]:
        return "psd"
    raise InputError(
        f"The lowest noise, {lowest:.3g}, is typical of neither an ASD nor a PSD; "
        "say which with --noise-kind asd or --noise-kind psd."
    )


def _as_psd(values: np.ndarray, kind: NoiseKind) -> np.ndarray:
    psd = values**2 if kind == "asd" else values
    if psd.min() < 1e-200:
        raise InputError(f"The lowest noise, {values.min():.3g}, is too small to compute with; rescale it.")
    return psd
