"""A coarse look at two spectra: which lags can hold the peak, and which terms matter at which frequency."""

import math
from typing import NamedTuple

import numpy as np

from ..detectors.band import Band
from ..errors import InputError
from ..numerics import tuning
from ..numerics.panels import Array, distinct, equal_panels, steps
from ..waveforms.inspiral.spectrum import Envelope, Spectrum
from .weights import roughness


class Lags(NamedTuple):
    """A range of lags, in seconds."""

    low: float
    high: float


class LagEstimate(NamedTuple):
    """The most weight that adds in phase; the lags that could hold the peak; and those near the likeliest."""

    height: float
    likely: Lags
    near: Lags


class Plan(NamedTuple):
    """The quadrature for a window of lags.

    `panels` says how many each surveyed stretch needs. The waveforms correlate from `f_first` to `f_last`,
    and chirps and ends interfere from `f_joined` up.
    """

    lags: Lags
    panels: Array
    f_first: float
    f_last: float
    f_joined: float

    @property
    def nodes(self) -> float:
        return float(self.panels.sum()) * tuning.PANEL_NODES


class _Terms(NamedTuple):
    """The four products in the integrand: each waveform is a chirp and an end."""

    chirp_chirp: Array
    chirp_end: Array
    end_chirp: Array
    end_end: Array


def too_many_nodes() -> InputError:
    return InputError(
        "The template and the signal drift apart by too many cycles to compare; "
        "use closer masses or a narrower band."
    )


class Survey:
    """Emission times and normalized sizes of both spectra at a few dozen frequencies.

    Its plans drop a term where that changes the overlap by less than `negligible`.
    """

    def __init__(self, template: Spectrum, signal: Spectrum, band: Band, negligible: float) -> None:
        self.spectra, self.negligible = (template, signal), negligible
        self.rough: Array | None = None
        near_ends = [each.chirp.f_end + each.f_width * tuning.END_SURVEY for each in self.spectra]
        span = math.log(band.f_high / band.f_low)
        first_end = math.log(min(each.chirp.f_end for each in self.spectra) / band.f_low)
        knee = min(first_end, tuning.CHIRP_SHARE * span)
        spread = band.f_low * np.exp(
            np.interp(tuning.BAND_SURVEY, (0, tuning.CHIRP_SHARE, 1), (0, knee, span))
        )
        f = np.concatenate((spread, *near_ends))
        inside = f[(f > band.f_low) & (f < band.f_high * (1 - 1e-12))]
        self.f = f = np.concatenate(([band.f_low], distinct(inside), [band.f_high]))
        bins = np.concatenate((f[:1], (f[1:] + f[:-1]) / 2, f[-1:]))
        self.widths = steps(bins)
        if len(band.noise.knots):
            # The least of three values, so that a narrow line does not hide a whole bin.
            psd = band.noise.psd(np.concatenate((bins[:-1], f, bins[1:]))).reshape(3, -1).min(axis=0)
            self.rough = steps(roughness(band, f)) > tuning.ROUGH
        else:
            psd = band.noise.psd(f)
        whitening = np.sqrt(psd.min() / psd)
        self.template, self.signal = (self._normalized(each, whitening) for each in self.spectra)
        self.lags = self.template.time - self.signal.time
        self._cuts = [
            each.chirp.f_end for each in self.spectra if each.chirp.spa and each.chirp.f_end < f[-1]
        ]
        self._smooth_panels = self._panels_for_smoothness()

    def likely_lags(self) -> LagEstimate:
        """Estimate how much of the band adds in phase at each surveyed lag."""
        f, lags, widths = self.f, self.lags, self.widths
        weight = self.template.size * self.signal.size * widths
        moves = np.concatenate(([0], steps(lags), [0]))
        drift = _larger_neighbour(np.abs(moves))  # How far the lag moves to either neighbour.
        turns = moves[1:] * moves[:-1] < 0
        cycles = drift * widths
        at_a_turn = tuning.CAUSTIC_HEIGHT / np.cbrt(tuning.CAUSTIC_HEIGHT**3 + cycles)
        coherent = weight * np.where(turns, at_a_turn, 1 / np.sqrt(1 + cycles))
        in_phase = 1 / (1 + (tuning.COHERENCE * (lags[:, None] - lags) * (f[:, None] - f)) ** 2)
        heights = in_phase @ coherent
        top = heights.argmax()
        likely, coarse = heights > tuning.LIKELY_SHARE * heights[top], drift * f > tuning.COARSE_DRIFT
        likely[1:] |= likely[:-1] & coarse[1:]
        likely[:-1] |= likely[1:] & coarse[:-1]
        lower, upper = np.interp(tuning.CENTRAL_WEIGHT, weight.cumsum() / weight.sum(), f + widths / 2)
        margin = tuning.PEAK_WIDTHS / max(upper - lower, widths[weight.argmax()])
        smear = tuning.STATIONARY_WIDTHS * math.sqrt(drift[top] / widths[top])
        farthest = max(tuning.LAG_BUDGET / f[-1], margin, smear)
        beyond = lags + tuning.CAUSTIC_OVERSHOOT * turns * np.copysign(drift, moves[:-1])
        chosen = np.concatenate((lags[likely], beyond[likely]))
        near = chosen.clip(lags[top] - farthest, lags[top] + farthest)
        ranges = (Lags(each.min() - margin, each.max() + margin) for each in (chosen, near))
        return LagEstimate(float(heights[top]), *ranges)

    def windows(self, low: float, high: float, halvings: int = tuning.HALVINGS) -> list[Plan]:
        """Plan windows that cover a range of lags in order with the fewest nodes, or none if too many."""
        whole = self._plan(low, high)
        too_many, near_zero = whole.nodes > tuning.MAX_NODES, high - low > max(low, -high)
        if halvings and whole.nodes > tuning.FEW_NODES and (too_many or near_zero):
            lower = self.windows(low, (low + high) / 2, halvings - 1)
            upper = lower and self.windows((low + high) / 2, high, halvings - 1)
            allowed = tuning.MAX_TOTAL_NODES if too_many else whole.nodes
            halves = lower + upper
            if upper and len(halves) <= tuning.MAX_WINDOWS and sum(each.nodes for each in halves) < allowed:
                return halves
        return [] if too_many else [whole]

    def edges(self, plan: Plan) -> Array:
        """Return the edges of a plan's panels. There is one wherever the integrand jumps."""
        jumps = (plan.f_first, plan.f_last, plan.f_joined, *self._cuts)
        return distinct(np.concatenate((equal_panels(self.f, plan.panels), jumps)))

    def _plan(self, low: float, high: float) -> Plan:
        """Plan panels that resolve every term that matters at lags from `low` to `high`."""
        f, template, signal = self.f, self.template, self.signal
        # A term turns, in cycles per Hz, as fast as the lag differs from the one at which it is stationary.
        stationary_at = np.array(_Terms(self.lags, template.time, -signal.time, 0 * f))
        offset = stationary_at - (low + high) / 2
        slowest, fastest = np.abs(offset) - (high - low) / 2, np.abs(offset) + (high - low) / 2
        matters = self._terms_that_matter(offset, slowest)
        joined = self._first_interference(matters)
        correlated = np.flatnonzero(matters.chirp_chirp | matters.chirp_end | matters.end_chirp)
        first, last = (correlated[0], correlated[-1]) if len(correlated) else (0, len(f))
        first, last = max(first - 1, 0), min(last + 1, len(f) - 1)
        if self._cuts:  # Nothing correlates above the end of a stationary phase.
            last = min(last, max(int(f.searchsorted(min(self._cuts))), 1))
            first = min(first, last - 1)

        turning = _Terms(*fastest)
        turning.chirp_end[:joined] = turning.end_chirp[:joined] = 0
        in_norms = np.maximum(np.abs(template.time), np.abs(signal.time))  # A chirp beats with its own end.
        in_norms[:joined] = 0
        cycles_per_hz = _larger_neighbour(in_norms) * (np.arange(len(f) - 1) >= joined)
        cycles_per_hz[first:last] = np.maximum(cycles_per_hz, _larger_neighbour(fastest.max(axis=0)))[
            first:last
        ]
        panels_per_hz = cycles_per_hz / tuning.PANEL_CYCLES
        if self.rough is not None:
            beat = np.maximum(template.size, signal.size) * np.maximum(template.end_size, signal.end_size)
            loud = np.minimum(
                cycles_per_hz, _larger_neighbour(np.maximum(turning.chirp_chirp, beat / tuning.FAINT_BEAT))
            )
            panels_per_hz = np.maximum(panels_per_hz, self.rough * loud / tuning.ROUGH_PANEL_CYCLES)
        panels = panels_per_hz * steps(f) + self._smooth_panels
        return Plan(Lags(low, high), panels, f[first], f[last], f[joined])

    def _normalized(self, spectrum: Spectrum, whitening: Array) -> Envelope:
        """Normalize by the plane's weaker vector, in which Z(f) and Z(−f) cancel far above the end."""
        envelope, f_end = spectrum.envelope(self.f), spectrum.chirp.f_end
        weaker = envelope.size * np.minimum(2 * f_end / (self.f + f_end), 1)
        scale = whitening / math.sqrt((weaker * whitening) ** 2 @ self.widths)
        return Envelope(envelope.time, envelope.size * scale, envelope.end_size * scale)

    def _terms_that_matter(self, offset: Array, slowest: Array) -> _Terms:
        """Find where each term matters.

        Cutting one off changes the match by its size over 2π times its rate.
        """
        template, signal = self.template, self.signal
        sizes = np.array(
            [a * b for a in (template.size, template.end_size) for b in (signal.size, signal.end_size)]
        )
        steady = (slowest * self.f < tuning.STEADY_CYCLES) & (sizes > 0)
        matters = (sizes > 2 * math.pi * self.negligible * slowest) | steady
        # A term that passes through the range between two surveyed frequencies is stationary there.
        later = offset > 0
        matters[:, 1:] |= later[:, 1:] != later[:, :-1]
        return _Terms(*matters)

    def _first_interference(self, matters: _Terms) -> int:
        """Find the surveyed point below which no chirp interferes with an end, its own or the other's."""
        interferes = (
            matters.chirp_end | matters.end_chirp | (self.f >= min(each.f_joined for each in self.spectra))
        )
        for each in (self.template, self.signal):
            interferes |= each.size * each.end_size > math.pi * self.negligible * np.abs(each.time)
        return max(int(interferes.argmax()) - 1, 0) if interferes.any() else len(self.f) - 1

    def _panels_for_smoothness(self) -> Array:
        near_ends = [steps(np.arcsinh((self.f - each.chirp.f_end) / each.f_width)) for each in self.spectra]
        return np.maximum(
            steps(np.log(self.f)) / tuning.PANEL_LOG_F, np.maximum(*near_ends) / tuning.PANEL_STRETCH
        )


def _larger_neighbour(values: Array) -> Array:
    return np.maximum(values[1:], values[:-1])
