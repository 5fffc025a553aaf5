"""Templates and injections: one at a time, or many of one model as an array."""

from collections.abc import Sequence
from typing import NamedTuple, overload

import numpy as np

from ..numerics.panels import Array
from ..physics.source import Source
from ..waveforms.interface import Waveform
from .space import source_at


class Binary(NamedTuple):
    """A template or an injection. Its wave starts at `f_lower`, or at the bottom of the band if later."""

    waveform: Waveform
    source: Source
    f_lower: float = 0.0


class AlignedBinaries(Sequence[Binary]):
    """Binaries of one waveform that have only masses and aligned spins, whose `points` are m1, m2, χ1, χ2.

    A quick model's wave takes little longer than making a `Binary`, so those are made only when asked for.
    """

    def __init__(self, waveform: Waveform, points: Array, f_lower: Array | float = 0.0) -> None:
        self.waveform, self.points, self.f_lower = waveform, points, np.broadcast_to(f_lower, len(points))

    def __len__(self) -> int:
        return len(self.points)

    @overload
    def __getitem__(self, index: int) -> Binary: ...

    @overload
    def __getitem__(self, index: slice) -> "AlignedBinaries": ...

    def __getitem__(self, index: int | slice) -> "Binary | AlignedBinaries":
        if isinstance(index, slice):
            return AlignedBinaries(self.waveform, self.points[index], self.f_lower[index])
        return Binary(self.waveform, source_at(self.points[index].tolist()), float(self.f_lower[index]))


def rows_of(sources: Sequence[Source]) -> Array:
    """Give rows of the total mass, η, and the lighter and the heavier body's spin."""
    return np.array([(each.total, each.eta, *each.spins) for each in sources])


def rows_at(points: Array) -> Array:
    """Give the same rows for points, as their sources would have them."""
    first, second, spin1, spin2 = points.T
    total, is_swapped = first + second, (first < second) | ((first == second) & (spin1 < spin2))
    spins = np.where(is_swapped, spin1, spin2), np.where(is_swapped, spin2, spin1)
    return np.column_stack((total, np.minimum(first * second / total**2, 0.25), *spins))
