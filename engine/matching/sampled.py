"""Matches with a sampled signal, on a uniform grid of frequencies that is made once for many templates."""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .. import kernel
from ..detectors.band import Band
from ..numerics.panels import Array
from ..physics.source import Source
from ..waveforms.inspiral.chirp import Chirp
from ..waveforms.inspiral.sampling import check_length, lead_in
from ..waveforms.inspiral.spectrum import AnySpectrum, CompiledSpectrum
from .direct import correlate_on_grid, fft_plane, one_phase, peak_on_grid, sampling, uniform_grid
from .lags import peak_within, singular_values
from .planes import Match, cross_spectra, no_power, orthonormalize, quadratures

if TYPE_CHECKING:
    from ..waveforms.sampled.strain import SampledStrain

# The grid's period in time, in durations of the longer waveform. A new grid is longer by this factor again,
# so that a fit's next templates find it long enough.
_LEAST_PADDING = 1.2
_AMPLE_PADDING = 4.0  # That period for a short waveform, whose spectrum needs finer bins.
_CHEAP_BINS = 2**15  # The ample padding is taken only up to this many bins, where it costs little.
_LEAST_CYCLES = 40  # The period holds this many cycles of f_low, to resolve the band's edge.
# A fit's trial first finds its lag coarsely, from the bottom of the band that holds this share of the SNR².
_COARSE_POWER = 0.9
_COARSE_RATE = 3.0  # The coarse lags in a cycle of the highest frequency there.
_COARSE_PEAK_SHARE = 0.8  # A coarse lag with this share of the highest match could hold the true peak.
_COARSE_STEPS = 50  # Such lags are sought up to this many steps from the highest, which bounds the cost.
_MARGIN_STEPS = 3  # The fine search adds these steps on each side, as the rest of the band moves the peak.
_SPLINE_PADDING = 6  # In durations. Half a radian from point to point leaves a spline an error of 2e-4.
# A thinned grid keeps this many points to each e-fold of frequency, so that a template's abrupt end moves a
# match by about 1e-5 at most.
_THIN_POINTS = 5000
_THIN_PADDING = 4.0  # Its local period, in units of the time that the highest harmonic has left there.
_HIGHEST_HARMONIC = 2.0  # The m = 4 modes have this multiple of the dominant mode's frequency.


class _Grid(NamedTuple):
    """A uniform grid and the signal's orthonormal plane, with most power in its first `loud_bins`."""

    spacing: float
    frequency: Array
    weights: Array
    signal: Array
    loud_bins: int


class SampledSignalGrid:
    """A sampled signal on a grid. If it is known to chirp as `source` does, trials use fewer frequencies."""

    def __init__(self, signal: "SampledStrain", band: Band, source: Source | None = None) -> None:
        self._signal, self._band, self._source = signal, band, source
        self._span = 0.0
        self._grid: _Grid
        self._thin: _Grid | None = None

    def match(self, template: AnySpectrum) -> Match:
        """Compute the match with a template's spectrum, searching every lag."""
        grid = self._grid_for(template.chirp.extent)
        return one_phase(peak_on_grid(_cross(template, grid), grid.frequency), grid.signal)

    def direct_match(self, template: Chirp) -> Match:
        """Compute the match by the direct method, with the template sampled and transformed by FFT."""
        grid = self._grid_for(max(-lead_in(template)[0], template.extent))
        count = round(sampling((template,), self._band)[0] / grid.spacing)
        check_length(count, "use the fast method or raise f_low")
        plane = fft_plane(template, self._band, grid.frequency, count * grid.spacing, count)
        cross = cross_spectra(orthonormalize(plane, grid.weights), grid.signal, grid.weights)
        return one_phase(peak_on_grid(cross, grid.frequency), grid.signal)

    def match_samples(self, template: "SampledStrain") -> Match:
        """Compute the match with a template that is also sampled, on a grid of its own."""
        grid = self._grid_for(template.duration)
        spacing, plus, cross = template.transform(1 / grid.spacing)
        if math.isclose(spacing, grid.spacing, rel_tol=1e-12):
            bins = np.rint(grid.frequency / spacing).astype(int).clip(max=len(plus) - 1)
            rows = [each[bins] for each in (plus, cross) if each is not None]
        else:
            rows = resampled(template, grid.frequency)
        plane = np.array(rows + [0 * rows[0]] * (2 - len(rows))) * (grid.frequency <= template.f_max)
        plane = orthonormalize(plane[None] / (np.abs(plane).max() or 1.0), grid.weights)
        return one_phase(
            peak_on_grid(cross_spectra(plane, grid.signal, grid.weights), grid.frequency), grid.signal
        )

    def trial(self, template: AnySpectrum) -> Match:
        """Compute the match for a search, only at the lags that the loud part of the band points to."""
        grid = self._grid_for(template.chirp.extent)
        if self._source:
            grid = self._thin = self._thin or _thinned(grid, self._source)
        cross, loud = _cross(template, grid), slice(grid.loud_bins)
        lags = math.ceil(_COARSE_RATE * grid.frequency[loud][-1] / grid.spacing)
        coarse = correlate_on_grid(cross[:, loud], grid.frequency[loud], lags)
        heights = singular_values(coarse.parts)[1]
        top = int(heights.argmax())
        first = max(top - _COARSE_STEPS, 0)
        near = first + np.flatnonzero(
            heights[first : top + _COARSE_STEPS] >= _COARSE_PEAK_SHARE * heights[top]
        )
        low, high = (
            coarse.first_lag + k * coarse.step for k in (near[0] - _MARGIN_STEPS, near[-1] + _MARGIN_STEPS)
        )
        return one_phase(peak_within(cross, grid.frequency, low, high)[0], grid.signal)

    def _grid_for(self, template_seconds: float) -> _Grid:
        band, longest = self._band, max(template_seconds, self._signal.duration)
        ample = min(_AMPLE_PADDING * longest, _CHEAP_BINS / band.f_high)
        needed = max(_LEAST_PADDING * longest, ample, _LEAST_CYCLES / band.f_low)
        if needed > self._span:
            span = _LEAST_PADDING * needed
            check_length(4 * span * band.f_high, "raise f_low or lower f_high")
            spacing, plus, cross = self._signal.transform(span)
            frequency, weights = uniform_grid(spacing, band.cut_at((len(plus) - 1) * spacing))
            bins = np.rint(frequency / spacing).astype(int)
            plane = np.array((plus[bins], 0 * plus[bins] if cross is None else cross[bins]))
            weights = weights / weights.max()
            signal = orthonormalize(plane[None] / (np.abs(plane).max() or 1.0), weights)
            power = (np.abs(signal[0, 0]) ** 2 * weights).cumsum()
            loud_bins = max(int(power.searchsorted(_COARSE_POWER)) + 1, 2)
            self._thin = None
            self._span, self._grid = (
                span,
                _Grid(spacing, frequency, weights, np.ascontiguousarray(signal), loud_bins),
            )
        return self._grid


def _thinned(grid: _Grid, source: Source) -> _Grid:
    """Merge the bins above the loud part of the band, where little time is left and the spectra turn slowly.

    Each run of bins, of odd length, is represented by its middle one with the weight of them all.
    """
    size, edges = len(grid.frequency), [np.arange(min(grid.loud_bins, len(grid.frequency)))]
    start = len(edges[0])
    while start < size:
        f = float(grid.frequency[start])
        period = max(_THIN_POINTS / f, _THIN_PADDING * source.newtonian_duration(f / _HIGHEST_HARMONIC))
        run = max(2 * int((1 / (period * grid.spacing) - 1) / 2) + 1, 1)
        edges.append(np.arange(start, min(start + run * _THIN_POINTS // 10, size), run))
        start = int(edges[-1][-1]) + run
    firsts = np.concatenate(edges)
    middles = (firsts + np.append(firsts[1:], size) - 1) // 2
    return grid._replace(
        frequency=grid.frequency[middles],
        weights=np.add.reduceat(grid.weights, firsts),
        signal=np.ascontiguousarray(grid.signal[..., middles]),
    )


def spectra_on_bins(strain: "SampledStrain", frequency: Array, span: float) -> Array:
    """Give h₊ and h× at some bins of an FFT over `span` seconds. A missing h× is zero."""
    spacing, plus, cross = strain.transform(span)
    if math.isclose(spacing * span, 1.0, rel_tol=1e-12):
        bins = np.rint(frequency / spacing).astype(int).clip(max=len(plus) - 1)
        found = [each[bins] for each in (plus, cross) if each is not None]
    else:
        found = resampled(strain, frequency)
    rows = np.zeros((2, len(frequency)), complex)
    rows[: len(found)] = found
    rows *= frequency <= strain.f_max
    return rows


def resampled(signal: "SampledStrain", frequency: Array) -> list[Array]:
    """Interpolate a signal's transforms between the points of its own grid.

    Centred in time, they turn slowly enough for a spline.
    """
    from scipy.interpolate import CubicSpline  # SciPy takes longer to load than a fast overlap.

    spacing, plus, cross = signal.transform(_SPLINE_PADDING * signal.duration)
    own = spacing * np.arange(len(plus))
    centring = np.exp(-1j * math.pi * signal.duration * own)
    back = np.exp(1j * math.pi * signal.duration * frequency)
    return [CubicSpline(own, each * centring)(frequency) * back for each in (plus, cross) if each is not None]


def _cross(template: AnySpectrum, grid: _Grid) -> Array:
    return cross_with(template, grid.signal, grid.frequency, grid.weights)


def cross_with(template: AnySpectrum, signal: Array, frequency: Array, weights: Array) -> Array:
    """Make the `cross_spectra` of a template and a signal's plane, which is taken to be orthonormal."""
    if kernel.active and isinstance(template, CompiledSpectrum):
        seconds = template.chirp.source.seconds
        cross = kernel.active.cross_with_samples(template.handle, seconds, signal, frequency, weights)
        if cross is None:
            raise no_power()
        return cross
    plane = orthonormalize(quadratures(*template.transform(frequency))[None], weights)
    return cross_spectra(plane, signal, weights)
