"""A wave that is known only on a uniform grid, in time or in frequency."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ...errors import TooLong
from ...numerics.panels import Array

MAX_SAMPLES = 2**23  # An overlap with this many takes over a gigabyte.
Transform = tuple[float, Array, Array | None]


class SampledStrain(Protocol):
    """A signal's two polarizations in the frequency domain."""

    @property
    def duration(self) -> float:
        """Seconds from the start, which is below the band, to the end."""

    @property
    def f_end(self) -> float:
        """The wave frequency at the peak amplitude, or where a frequency-domain model stops, in Hz."""

    @property
    def f_max(self) -> float:
        """The highest frequency that `transform` covers, in Hz."""

    @property
    def reading(self) -> str:
        """How the signal was read or made, with every guess, to be shown beside a result."""

    def transform(self, span: float) -> Transform:
        """Return df ≤ 1/span, and ∫ h e^(−2πift) dt at k·df from k = 0 for h₊ and for h× (or None).

        The signal ends near t = 0. A model's unit of strain is 4ηm/D; a file's is arbitrary.
        """


def check_length(samples: float, limit: int = MAX_SAMPLES) -> None:
    """Refuse a signal that would not fit in memory."""
    if samples > limit:
        raise TooLong(
            f"The sampled signal needs {samples:.2g} samples, above the limit of {limit:.2g}; "
            "raise f_low or the masses."
        )


@dataclass(frozen=True)
class SampledSignal:
    """Evenly sampled polarizations, one a row, with the start tapered and the last sample at t = 0."""

    step: float
    strains: Array
    f_end: float
    reading: str

    @property
    def duration(self) -> float:
        return self.step * len(self.strains[0])

    @property
    def f_max(self) -> float:
        return 0.5 / self.step

    def transform(self, span: float) -> Transform:
        from scipy.fft import next_fast_len  # Here and below: SciPy takes longer to load than an overlap.

        needed = max(span / self.step, self.strains.shape[1])
        check_length(needed, 4 * MAX_SAMPLES)
        size = 2 * next_fast_len(math.ceil(needed / 2), real=True)
        plus, *cross = (self._spectrum(strain, size) for strain in self.strains)
        return 1 / (size * self.step), plus, cross[0] if cross else None

    def _spectrum(self, strain: Array, size: int) -> Array:
        from scipy.fft import rfft

        wrapped = np.zeros(size)
        wrapped[size - len(strain) + 1 :] = strain[:-1]
        wrapped[0] = strain[-1] / 2  # the trapezoid rule, for a signal that stops abruptly
        return np.asarray(rfft(wrapped) * self.step)
