"""A noise file as a table of its PSD that a session can keep. A long curve is thinned without losing SNR."""

import numpy as np

from ..files.content import FileContent
from ..readers.noise.curve import read_psd
from .artefacts import bucket_level
from .table import NoiseKind, NoiseTable

# More rows would slow every overlap and swell a session, and change no digit that is shown.
MAX_ROWS = 20_000
_JUMP_WIDTH = 1e-6  # The share of a flat step's width that is left for the jump to the next.


def read_noise(
    content: FileContent, kind: NoiseKind | None = None, column: int | str | None = None
) -> NoiseTable:
    """Return the curve in a file, ascending and as a one-sided PSD.

    `kind` defaults to what the words and the values show. `column` is a header name or a number counted
    from 1; it is needed only where there are several and the header does not single one out.
    """
    frequencies, psd, kind, reading = read_psd(content, kind, column, bucket_level)
    frequencies, psd = _thinned(frequencies, psd)
    return NoiseTable(content.name, kind, tuple(frequencies.tolist()), tuple(psd.tolist()), reading)


def _thinned(frequencies: np.ndarray, psd: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return at most MAX_ROWS rows: flat steps, even in log f, each with the curve's own integral of 1/S.

    Keeping every n-th row would drop narrow lines or widen them, and averaging S would let one line
    deafen its whole step.
    """
    if len(frequencies) <= MAX_ROWS:
        return frequencies, psd
    wanted = np.geomspace(frequencies[0], frequencies[-1], MAX_ROWS // 2 + 1)
    after = np.searchsorted(frequencies, wanted[1:-1])
    # The last row keeps a step to itself, so that a Nyquist bin can still be told.
    edges = np.unique(np.r_[0, after[:-1], len(frequencies) - 2, len(frequencies) - 1])
    # Where the rows are sparser than the steps, keep the rows on both sides of each gap.
    gaps = np.flatnonzero(np.diff(np.log(frequencies)) > 2 * np.log(wanted[1] / wanted[0]))
    edges = np.union1d(edges, gaps)
    first, last = edges[:-1], edges[1:]
    width = frequencies[last] - frequencies[first]
    level = width / np.add.reduceat(_weights(frequencies, psd), first)
    corners = np.column_stack([frequencies[first] + _JUMP_WIDTH * width, frequencies[last]])
    corners[0, 0] = frequencies[0]
    levels = np.where((last - first == 1)[:, None], np.column_stack([psd[first], psd[last]]), level[:, None])
    return corners.ravel(), levels.ravel()


def _weights(frequencies: np.ndarray, psd: np.ndarray) -> np.ndarray:
    """Return the integral of 1/S between neighbouring rows, where S is a power law."""
    density = frequencies / psd
    fall = np.maximum(np.abs(np.diff(np.log(density))), np.finfo(float).tiny)
    highest = np.maximum(density[:-1], density[1:])
    return np.asarray(np.diff(np.log(frequencies)) * highest * -np.expm1(-fall) / fall)
