"""The fast overlap: a quadrature in frequency that follows the dephasing, not the duration.

A coarse survey of both spectra says which lags can hold the peak and which terms of the integrand
matter where. The true transforms are then evaluated only at the nodes that resolve those terms.
"""

import math
from typing import NamedTuple

import numpy as np

from ..detectors.band import Band
from ..errors import InputError
from ..numerics.panels import Array, equal_panels, gauss_rule, steps
from ..waveforms.spectrum import Spectrum
from .planes import Match, cross_spectra, lag_step, maximize, orthonormalize, quadratures

MAX_NODES = 1_000_000
_NEGLIGIBLE = 3e-6  # An oscillating term is dropped where cutting it off changes the overlap by less.
_PANEL_NODES, _PANEL_CYCLES = 16, 4.5
_LAG_BUDGET = 3000.0  # Most cycles of the highest frequency that the first range of lags spans.
_SURVEY = np.linspace(0, 1, 40)
_AROUND_END = np.sinh(np.linspace(-5, 5, 15))


class _Plan(NamedTuple):
    """Panels; the range in which the waveforms correlate; and where chirps and ends start to interfere."""

    edges: Array
    f_first: float
    f_last: float
    f_joined: float


def fast_match(template: Spectrum, signal: Spectrum, band: Band) -> Match:
    """Minimax and best overlap of two spectra."""
    survey = _Survey(template, signal, band)
    low, high = survey.likely_lags()
    for _ in range(3):
        plan = survey.plan(low, high)
        frequency, weights = _quadrature(plan.edges, band)
        planes = (
            orthonormalize(_plane(each, frequency, plan.f_joined), weights) for each in (template, signal)
        )
        shared = slice(*frequency.searchsorted((plan.f_first, plan.f_last)))
        cross, frequency = cross_spectra(*(plane[..., shared] for plane in planes)), frequency[shared]
        match, on_border = maximize(cross, frequency, *_correlate(cross, frequency, low, high))
        if not on_border:
            break
        low, high = 1.5 * low - 0.5 * high, 1.5 * high - 0.5 * low
    return match


class _Survey:
    """Emission times and normalized sizes of both spectra at a few dozen frequencies."""

    def __init__(self, template: Spectrum, signal: Spectrum, band: Band) -> None:
        self.spectra = spectra = (template, signal)
        near_ends = [each.chirp.f_end + each.f_width * _AROUND_END for each in spectra]
        f = np.concatenate((band.f_low * (band.f_high / band.f_low) ** _SURVEY, *near_ends))
        inside = f[(f > band.f_low) & (f < band.f_high * (1 - 1e-12))]
        self.f = f = np.concatenate(([band.f_low], np.unique(inside), [band.f_high]))
        bins = np.concatenate((f[:1], (f[1:] + f[:-1]) / 2, f[-1:]))
        self.widths = steps(bins)
        # The least of three values, so that a narrow line does not hide a whole bin.
        psd = band.noise.psd(np.concatenate((bins[:-1], f, bins[1:]))).reshape(3, -1)
        psd = psd.min(axis=0) if len(band.noise.knots) else psd[1]
        self.times, sizes, ends = np.array([each.envelope(f) for each in spectra]).transpose(1, 0, 2)
        whitening = np.sqrt(psd.min() / psd)
        whitening = whitening / np.sqrt((sizes * whitening) ** 2 @ self.widths)[:, None]
        self.sizes, self.ends = sizes * whitening, ends * whitening
        self.lags = self.times[0] - self.times[1]

    def likely_lags(self) -> tuple[float, float]:
        """The range of lags at which enough of the band adds in phase to hold the peak."""
        f, lags, density = self.f, self.lags, self.sizes[0] * self.sizes[1]
        weight = density * self.widths
        drift = np.abs(steps(lags))
        drift = np.maximum(np.concatenate(([0], drift)), np.concatenate((drift, [0])))
        coherent = weight / np.sqrt(1 + drift * self.widths)
        heights = 1 / (1 + (4 * (lags[:, None] - lags) * (f[:, None] - f)) ** 2) @ coherent
        top = heights.argmax()
        likely = heights > 0.4 * heights[top]
        likely[1:] |= likely[:-1].copy() & (drift[1:] * f[1:] > 10)
        likely[:-1] |= likely[1:].copy() & (drift[:-1] * f[:-1] > 10)
        lower, upper = np.interp((0.15, 0.85), weight.cumsum() / weight.sum(), f + self.widths / 2)
        margin = 0.6 / max(upper - lower, self.widths[weight.argmax()])
        most = max(_LAG_BUDGET / f[-1], margin, 3 * math.sqrt(drift[top] / self.widths[top]))
        chosen = lags[likely].clip(lags[top] - most, lags[top] + most)
        return chosen.min() - margin, chosen.max() + margin

    def plan(self, low: float, high: float) -> _Plan:
        """Panels that resolve every term that matters at lags from `low` to `high`."""
        f, sizes, ends, waits = self.f, self.sizes, self.ends, np.abs(self.times)
        # Rows: chirp with chirp; each chirp with the other's end; end with end.
        peaks_at = np.array((self.lags, self.times[0], -self.times[1], 0 * f))
        terms = np.array((sizes[0] * sizes[1], sizes[0] * ends[1], ends[0] * sizes[1], ends[0] * ends[1]))
        offset = np.abs(peaks_at - (low + high) / 2)
        gap, reach = offset - (high - low) / 2, offset + (high - low) / 2
        # A term that passes through the range between two surveyed frequencies is stationary there.
        side = peaks_at > (low + high) / 2
        matters = (terms > 2 * math.pi * _NEGLIGIBLE * gap) | (gap * f < 3) & (terms > 0)
        matters[:, 1:] |= side[:, 1:] != side[:, :-1]
        interferes = (sizes * ends > math.pi * _NEGLIGIBLE * waits).any(axis=0) | matters[1] | matters[2]
        interferes |= f >= min(each.f_joined for each in self.spectra)
        joined = max(interferes.argmax() - 1, 0) if interferes.any() else len(f) - 1
        correlated = np.flatnonzero(matters[:3].any(axis=0))
        first, last = (correlated[0], correlated[-1]) if len(correlated) else (0, len(f))
        first, last = max(first - 1, 0), min(last + 1, len(f) - 1)

        reach[1:3, :joined] = waits[:, :joined] = 0
        own, shared = waits.max(axis=0), reach.max(axis=0)
        cycles = np.maximum(own[1:], own[:-1]) * (np.arange(len(f) - 1) >= joined)
        cycles[first:last] = np.maximum(cycles, np.maximum(shared[1:], shared[:-1]))[first:last]
        stretch = [steps(np.arcsinh((f - each.chirp.f_end) / each.f_width)) for each in self.spectra]
        smoothness = np.maximum(steps(np.log(f)) / 0.4, np.maximum(*stretch) / 3)
        shares = cycles * steps(f) / _PANEL_CYCLES + smoothness
        if shares.sum() * _PANEL_NODES > MAX_NODES:
            raise InputError(
                "The template and the signal drift apart by too many cycles to compare; "
                "use closer masses or a narrower band."
            )
        cuts = [
            each.chirp.f_end for each in self.spectra if each.chirp.model.spa and each.chirp.f_end < f[-1]
        ]
        edges = np.unique(np.concatenate((equal_panels(f, shares), f[[first, joined, last]], cuts)))
        return _Plan(edges, f[first], f[last], f[joined])


def _quadrature(edges: Array, band: Band) -> tuple[Array, Array]:
    """Nodes, and weights over the noise. A tabulated curve is smooth only between its knots."""
    knots = band.noise.knots
    if len(knots):
        inside = knots[slice(*knots.searchsorted((edges[0], edges[-1])))]
        finer = np.interp(np.arange(12 * len(edges) - 11) / 12, np.arange(len(edges)), edges)
        frequency, widths = gauss_rule(np.union1d(finer, inside), 3)
    else:
        frequency, widths = gauss_rule(edges, _PANEL_NODES)
    return frequency, widths / band.noise.psd(frequency)


def _plane(spectrum: Spectrum, frequency: Array, f_joined: float) -> Array:
    """Below `f_joined` the chirp is too early to interfere with the end, and takes a channel of its own."""
    chirp, end, negative = spectrum.parts(frequency)
    apart = frequency.searchsorted(f_joined)
    end[apart:] += chirp[apart:]
    plane = np.zeros((2 if apart else 1, 2, len(frequency)), complex)
    plane[0] = quadratures(end, negative)
    plane[-1, 0, :apart], plane[-1, 1, :apart] = chirp[:apart], -1j * chirp[:apart]
    return plane


def _correlate(cross: Array, frequency: Array, low: float, high: float) -> tuple[Array, float, float]:
    """The correlation at evenly spaced lags, the first lag and the spacing, by a non-uniform FFT.

    Each node moves to its nearest bin; three Taylor terms in the lag undo the move.
    """
    step = min(lag_step(cross, frequency), (high - low) / 16)
    half = math.ceil((high - low) / (2 * step))
    count = min(factor << math.ceil(math.log2(6 * half / factor)) for factor in (2, 3, 5))
    centre = (low + high) / 2
    # The faint top of the band holds most nodes, and cannot move a peak; `maximize` puts it back.
    gathered = np.abs(cross[0]).cumsum()
    kept = gathered.searchsorted(gathered[-1] - 1e-5) + 1
    cross, frequency = cross[:, :kept], frequency[:kept]
    position = frequency * (count * step)
    bins = np.rint(position).astype(int)
    starts = np.flatnonzero(np.concatenate(([True], bins[1:] != bins[:-1])))
    moved = position - bins
    centred = cross * np.exp(2j * math.pi * centre * frequency)
    # Single precision is enough to find the peaks.
    terms = np.empty((3, *cross.shape), np.complex64)
    terms[0], turned = centred, (1j * moved).astype(np.complex64)
    np.multiply(terms[0], turned, out=terms[1])
    np.multiply(terms[1], 0.5 * turned, out=terms[2])
    moments = np.zeros((3, 4, count // 2 + 1), np.complex64)
    moments[..., bins[starts]] = np.add.reduceat(terms, starts, axis=2)
    moments[..., 0] *= 2  # The inverse real FFT doubles every bin but this one.
    indices = np.arange(-half, half + 1)
    constant, linear, quadratic = np.fft.irfft(moments, count, norm="forward")[..., indices]
    turn = indices * (2 * math.pi / count)
    return (constant + turn * (linear + turn * quadratic)) / 2, centre - half * step, step
