"""One signal in one band, ready to be matched against templates of any masses."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ..detectors.band import Band
from ..numerics.panels import Array
from ..physics.models import Model
from ..physics.source import Source
from ..physics.spelling import best_guess
from ..waveforms.chirp import Chirp
from ..waveforms.sampling import check_length, lead_in
from ..waveforms.spectrum import Spectrum
from .direct import direct_match, fft_plane, grid_match, sampling, uniform_grid
from .fast import fast_match
from .planes import Match, quadratures

if TYPE_CHECKING:
    from ..waveforms.outside.signals import OutsideSignal

Progress = Callable[[float], None]


def ignore_progress(_fraction: float) -> None:
    """The progress callback of a caller who has none."""


class Matcher(ABC):
    """The signal of `source`, against the `template` model. `direct` asks for the direct method."""

    signal_reading: str | None = None

    def __init__(self, template: Model, source: Source, band: Band, direct: bool) -> None:
        self.template, self.source, self.band, self.direct = template, source, band, direct

    def chirp(self, source: Source) -> Chirp:
        """The template for these masses."""
        return Chirp(self.template, source, self.band.f_low)

    @abstractmethod
    def match(self, source: Source, progress: Progress = ignore_progress) -> Match:
        """The overlap of the signal with the template for these masses."""

    def guide(self) -> Chirp:
        """A chirp with about the signal's phase, to tell a search where to look."""
        return Chirp(best_guess(), self.source, self.band.f_low)

    def check(self, source: Source) -> None:
        """Refuse quickly what `match` would refuse."""
        self.chirp(source)


class ModelMatcher(Matcher):
    """The signal is one of our models."""

    def __init__(self, template: Model, signal: Chirp, band: Band, direct: bool) -> None:
        super().__init__(template, signal.source, band, direct)
        self.signal = signal

    def match(self, source: Source, progress: Progress = ignore_progress) -> Match:
        template = self.chirp(source)
        if self.direct:
            return direct_match(template, self.signal, self.band, progress)
        return fast_match(Spectrum(template, self.band.f_high), self._spectrum, self.band)

    def guide(self) -> Chirp:
        return self.signal

    def check(self, source: Source) -> None:
        template = self.chirp(source)
        if self.direct:
            sampling((template, self.signal), self.band)

    @cached_property
    def _spectrum(self) -> Spectrum:
        return Spectrum(self.signal, self.band.f_high)


class OutsideMatcher(Matcher):
    """The signal is sampled data, from LALSuite or a file, so the cost grows with its length."""

    def __init__(
        self, template: Model, signal: "OutsideSignal", source: Source, band: Band, direct: bool
    ) -> None:
        super().__init__(template, source, band, direct)
        self.signal, self.signal_reading = signal, signal.reading
        self._span = 0.0
        self._grid: tuple[float, Array, Array, Array]

    def match(self, source: Source, progress: Progress = ignore_progress) -> Match:
        template = self.chirp(source)
        spacing, frequency, weights, signal = self._signal_grid(template)
        progress(0.5)
        if self.direct:
            count = round(sampling((template,), self.band)[0] / spacing)
            check_length(count, "use the fast method or raise f_low")
            plane = fft_plane(template, self.band, frequency, count * spacing, count)
        else:
            plane = quadratures(*Spectrum(template, self.band.f_high).transform(frequency))[None]
        return grid_match(plane, signal, frequency, weights)

    def _signal_grid(self, template: Chirp) -> tuple[float, Array, Array, Array]:
        """The signal on a grid fine enough for this template, kept for the next one."""
        length = -lead_in(template)[0] if self.direct else template.duration
        longest = max(length, self.signal.duration)
        needed = max(1.2 * longest, min(4 * longest, 2**15 / self.band.f_high), 40 / self.band.f_low)
        if needed > self._span:
            self._span = 1.2 * needed
            check_length(4 * self._span * self.band.f_high, "raise f_low or lower f_high")
            spacing, plus, cross = self.signal.transform(self._span)
            frequency, weights = uniform_grid(spacing, self.band.cut_at((len(plus) - 1) * spacing))
            bins = np.rint(frequency / spacing).astype(int)
            plane = np.array((plus[bins], 0 * plus[bins] if cross is None else cross[bins]))
            self._grid = spacing, frequency, weights, plane[None] / (np.abs(plane).max() or 1.0)
        return self._grid
