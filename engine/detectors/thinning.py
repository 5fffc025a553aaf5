"""Shorten a long noise curve without changing the weight it gives to any stretch of the band."""

import numpy as np

# More rows would slow every overlap and swell a session, and change no digit that is shown.
MAX_ROWS = 20_000
_RISER = 1e-6  # the share of a step's width left for joining it to the next


def thin(frequencies: np.ndarray, psd: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """At most MAX_ROWS rows: flat steps, even in log f, each with the curve's own integral of 1/S.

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
    corners = np.column_stack([frequencies[first] + _RISER * width, frequencies[last]])
    corners[0, 0] = frequencies[0]
    levels = np.where((last - first == 1)[:, None], np.column_stack([psd[first], psd[last]]), level[:, None])
    return corners.ravel(), levels.ravel()


def _weights(frequencies: np.ndarray, psd: np.ndarray) -> np.ndarray:
    """The integral of 1/S between neighbouring rows, where S is a power law."""
    density = frequencies / psd
    fall = np.maximum(np.abs(np.diff(np.log(density))), np.finfo(float).tiny)
    highest = np.maximum(density[:-1], density[1:])
    return np.asarray(np.diff(np.log(frequencies)) * highest * -np.expm1(-fall) / fall)
