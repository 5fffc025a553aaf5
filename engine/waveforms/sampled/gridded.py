"""A frequency-domain model as a sampled strain, evaluated on whatever uniform grid is asked for."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from ...detectors.band import Band
from ...errors import InputError
from ...numerics.panels import Array
from ...physics.source import Source
from .strain import MAX_SAMPLES, Transform, check_length
from .synthesis import longest_duration, start_frequency

HIGHER_RINGDOWN = 0.3  # In Mf. A ringdown with spins or higher modes stays below it.
_QUIET = 0.6  # In Mf. Above it, even the spectrum of an abrupt end has died away.
_CHEAP_BINS = 2**17  # A signal that needs no more frequency bins than this is made over the whole band.

# From a step df, a first frequency and a count, to h₊ and h× at that many multiples of df.
OnAGrid = Callable[[float, float, int], Array]


@dataclass(frozen=True)
class GriddedSpectrum:
    """The spectra from `f_start` up. Unless it is `with_cross`, it is h₊ alone."""

    spectra: OnAGrid
    f_start: float
    duration: float
    f_end: float
    f_max: float
    f_ringdown: float
    reading: str
    with_cross: bool = False

    @classmethod
    def of(
        cls, spectra: OnAGrid, source: Source, band: Band, f_end: float, name: str, view: str
    ) -> "GriddedSpectrum":
        if f_end <= band.f_low:
            raise InputError(
                f"{name:.60} ends at {f_end:.4g} Hz, below f_low = {band.f_low:g} Hz; "
                "lower f_low or the masses."
            )
        f_start = start_frequency(source, band.f_low)
        duration = longest_duration(source, f_start)
        return cls(
            spectra,
            f_start,
            duration,
            f_end,
            top_frequency(source, band, duration),
            HIGHER_RINGDOWN / source.seconds,
            f"{view}, made on a uniform grid from {f_start:.4g} Hz",
        )

    def check_length(self) -> None:
        check_length(self.duration * max(self.f_max, self.f_ringdown), 2 * MAX_SAMPLES)

    def transform(self, span: float) -> Transform:
        self.check_length()
        df = 1 / max(span, self.duration)
        check_length(max(self.f_max, self.f_end) / df, 4 * MAX_SAMPLES)
        plus, cross = self.spectra(df, self.f_start, math.ceil(self.f_max / df) + 1)
        return df, plus, cross if self.with_cross else None


def top_frequency(source: Source, band: Band, duration: float) -> float:
    """Give the highest frequency of the band that is worth sampling."""
    return min(band.f_high, max(_QUIET / source.seconds, _CHEAP_BINS / duration))
