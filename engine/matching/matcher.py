"""One signal in one band, ready to be matched against templates of any masses."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property

import numpy as np

from ..detectors.table import NoiseTable
from ..numerics.panels import Array
from ..physics.models import is_outside, parse_model
from ..physics.source import Source
from ..tasks.inputs import band_of
from ..tasks.requests import Comparison
from ..waveforms.chirp import Chirp
from ..waveforms.sampling import check_length, lead_in
from ..waveforms.spectrum import Spectrum
from .direct import direct_match, fft_plane, grid_match, sampling, uniform_grid
from .fast import fast_match
from .planes import Match, quadratures

Progress = Callable[[float], None]


def ignore_progress(_fraction: float) -> None:
    """The progress callback of a caller who has none."""


class Matcher(ABC):
    """The request's template family in the request's band."""

    def __init__(self, request: Comparison, curve: NoiseTable | None) -> None:
        self.request = request
        self.band = band_of(request, curve)
        self.binary = Source.from_masses(request.masses)

    def chirp(self, name: str | None, binary: Source) -> Chirp:
        request = self.request
        return Chirp(parse_model(name), request.theory, binary, request.kappa0, self.band.f_low)

    @abstractmethod
    def match(self, binary: Source, progress: Progress = ignore_progress) -> Match:
        """The overlap of the signal with the template for these masses."""

    def guide(self) -> Chirp:
        """A chirp with about the signal's phase, to tell a search where to look."""
        return Chirp(parse_model("P7"), "modern", self.binary, self.request.kappa0, self.band.f_low)

    def check(self, binary: Source) -> None:
        """Refuse quickly what `match` would refuse."""
        self.chirp(self.request.template, binary)


class ModelMatcher(Matcher):
    """The signal is one of our models."""

    def __init__(self, request: Comparison, curve: NoiseTable | None) -> None:
        super().__init__(request, curve)
        self.signal = self.chirp(request.signal, self.binary)
        if request.f_high == "lso":
            self.band = self.band.cut_at(self.signal.f_end)

    def match(self, binary: Source, progress: Progress = ignore_progress) -> Match:
        template = self.chirp(self.request.template, binary)
        if self.request.method == "direct":
            return direct_match(template, self.signal, self.band, progress)
        return fast_match(Spectrum(template, self.band.f_high), self._spectrum, self.band)

    def guide(self) -> Chirp:
        return self.signal

    def check(self, binary: Source) -> None:
        template = self.chirp(self.request.template, binary)
        if self.request.method == "direct":
            sampling((template, self.signal), self.band)

    @cached_property
    def _spectrum(self) -> Spectrum:
        return Spectrum(self.signal, self.band.f_high)


class OutsideMatcher(Matcher):
    """The signal is sampled data, from LALSuite or a file, so the cost grows with its length."""

    def __init__(self, request: Comparison, curve: NoiseTable | None) -> None:
        from ..waveforms.outside.opening import open_signal

        super().__init__(request, curve)
        band = self.band
        if request.f_high == "lso":
            band = band.cut_at(4 * Source(self.binary.total, 0.25).frequency(0.5))
        self.signal = open_signal(str(request.signal), request.masses, band.f_low, band.f_high)
        self.band = band.cut_at(self.signal.f_end if request.f_high == "lso" else self.signal.f_max)
        self._span = 0.0
        self._grid: tuple[float, Array, Array, Array]

    def match(self, binary: Source, progress: Progress = ignore_progress) -> Match:
        template = self.chirp(self.request.template, binary)
        spacing, frequency, weights, signal = self._signal_grid(template)
        progress(0.5)
        if self.request.method == "direct":
            count = round(sampling((template,), self.band)[0] / spacing)
            check_length(count, "use the fast method or raise f_low")
            plane = fft_plane(template, self.band, frequency, count * spacing, count)
        else:
            plane = quadratures(*Spectrum(template, self.band.f_high).transform(frequency))[None]
        return grid_match(plane, signal, frequency, weights)

    def _signal_grid(self, template: Chirp) -> tuple[float, Array, Array, Array]:
        """The signal on a grid fine enough for this template, kept for the next one."""
        length = -lead_in(template)[0] if self.request.method == "direct" else template.duration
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


def matcher_for(request: Comparison, curve: NoiseTable | None) -> Matcher:
    """The matcher for a request whose defaults are filled in."""
    return (OutsideMatcher if is_outside(str(request.signal)) else ModelMatcher)(request, curve)
