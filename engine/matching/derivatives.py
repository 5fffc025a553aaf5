"""A waveform's derivatives by its parameters, as whitened vectors whose products are its Fisher matrix.

For our models they are those of the stationary phase Ψ. Ψ″ = 2π dt/df, so they come from differences of
dt/df, integrated twice. Differences of Ψ itself, up to 1e9 radians, would be lost in its rounding. For a
model that is given in the frequency domain, they are derivatives of the whole complex waveform, whose
amplitude is then free too. With higher modes, so is the orbital phase.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from ..detectors.band import Band
from ..numerics.elementwise import Real
from ..numerics.panels import Array, steps
from ..physics.added.phase import added_phase, harmonic_phase
from ..physics.source import Source
from ..physics.terms import seconds_to_coalescence
from ..waveforms.inspiral.chirp import Chirp
from ..waveforms.interface import Waveform
from ..waveforms.spectral import SpectralWaveform
from ..waveforms.unwrapping import newtonian_phase, steepest_phase
from .loudness import fine_grid, power_over_noise
from .shifts import MASS_STEP, Shift

_SHORT_OF_THE_END = 1e-4  # The grid stops this share early, so that shifted models are defined at its top.
_MOST_TURN = 0.1  # Radians by which a step may turn a complex waveform, beyond the leading term.
_HIGHER_HARMONICS = 10.0  # At one frequency, the m = 4 modes turn about this many times as fast as m = 2.
# Frequencies under this share of the loudest one's power are left out, as their logarithm is noise.
_FAINT = 1e-12
# Frequencies are added at these shares of the way from the band to a model's end, in ln f, as the phase of
# some models depends on the highest that is asked for.
_BEYOND_THE_BAND = np.linspace(0, 1, 100)[1:]
# Above this v, IMRPhenomXHM jitters by up to 1e-4 from one source to the next, which short steps would take
# for information.
_MERGER_BEGINS = 0.33
_LEAST_MERGER_VALUES = (
    20  # A band that reaches fewer of the merger's values has too few to fit adjustments to.
)
# The share of the merger's norm by which a long step changes it. That is linear, and far above the jitter.
_LONG_STEP_CHANGE = 0.01
_MOST_BEND = 1e-3  # The largest change of second order, which a difference cancels only while it is small.
_STEP_LEEWAY = 1.5  # A step is taken again if it proves too long or too short by more than this factor.
_MOST_PASSES = 3  # The first pass mends the jitter of the short step, and the second any bend.
_LEAST_ORBIT_EFFECT = 1e-6  # The orbital phase is the wave's own if their effects differ by a smaller share.
_MOST_F_REF_CHANGE = 0.01  # In ln f. The orbit turns nearly linearly over such a move of its reference.
_ORBIT_PER_E_FOLD = 20 / 9  # The orbital phase gained in an e-fold of frequency, over the leading term of Ψ.


class Derivatives(ABC):
    """The derivatives of one source's wave, at an SNR of 1.

    `extrinsic` has those by the parameters that are always free, of which the last is the time.
    """

    extrinsic: list[Array]

    @abstractmethod
    def by(self, shift: Shift) -> Array:
        """Differentiate by a parameter. The masses must come before the others."""

    def rivals(self) -> "list[Derivatives]":
        """Give other estimates of them, if they are so noisy that errors must be checked against those."""
        return []


def derivatives_of(waveform: Waveform, source: Source, band: Band) -> Derivatives | None:
    """Differentiate a waveform that is known at any frequency. None if it is sampled."""
    if isinstance(waveform, SpectralWaveform) and waveform.has_spectrum:
        return (_OfHigherModes if waveform.has_higher_modes else OfSpectrum)(waveform, source, band)
    if waveform.model and isinstance(chirp := waveform.strain(source, band), Chirp):
        return _OfPhase(chirp, source, band)
    return None


def slope_of(quantity: Callable[[Source], Real], source: Source, shift: Shift) -> Real:
    """Differentiate any quantity of a source by a parameter."""
    start, *others = map(quantity, _stepped(source, shift, shift.step))
    return _slope([each - start for each in others], shift.step)


class _OfPhase(Derivatives):
    """Those of an inspiral's stationary phase."""

    def __init__(self, chirp: Chirp, source: Source, band: Band) -> None:
        self._chirp, self._source = chirp, source
        self._frequency = frequency = _grid(band, chirp.f_end)
        self._whitening = _whitening(power_over_noise(chirp.stationary(), band, frequency), frequency)
        self._timing = cache(self._timing_of)
        self.extrinsic = [self._whitening, 2 * math.pi * frequency * self._whitening]

    def by(self, shift: Shift) -> Array:
        slopes = slope_of(self._timing, self._source, shift)
        time = -slopes[-1] - _integral_to_the_top(slopes[:-1], self._frequency)
        return np.asarray(-2 * math.pi * _integral_to_the_top(time, self._frequency) * self._whitening)

    def _timing_of(self, source: Source) -> Array:
        """Give dt/df at each frequency, followed by the seconds left at the highest."""
        model, frequency = self._chirp.model, self._frequency
        v = source.velocity(frequency)
        dt_dv = model.inspiral(source).dt_dv(v)
        left = seconds_to_coalescence(model, source, float(frequency[-1]))
        if added := added_phase(source, self._chirp.f_low):
            dt_dv = dt_dv + added.dt_dv(v)
            left -= added.time(float(v[-1])) * source.seconds
        dt_du = 5 * source.seconds / (32 * source.eta) * dt_dv / np.square(np.square(v * v))  # Eq. 2.14
        return np.append(dt_du / (3 * frequency), left)


class OfSpectrum(Derivatives):
    """Those of a complex spectrum h, from differences of ln h, with real and imaginary parts interleaved."""

    def __init__(self, waveform: SpectralWaveform, source: Source, band: Band) -> None:
        self._waveform, self._source, self._f_low = waveform, source, band.f_low
        self._v_end = waveform.end_velocity(source)
        self.frequency = frequency = _grid(band, source.frequency(self._v_end))
        self._spectrum = cache(self._spectrum_of)
        self._known_phase = cache(self._known_phase_of)
        self._turning = float(steepest_phase(source, source.velocity(frequency[:1]))[0])
        power = np.abs(self._spectrum(source)) ** 2 / band.noise.psd(frequency)
        self._loud = power > _FAINT * power.max()
        self._whitening = _whitening(power * self._loud, frequency)
        by_amplitude, by_phase, by_time = np.ones(1), np.full(1, 1j), 2j * math.pi * frequency
        self.extrinsic = list(map(self.whitened, (by_amplitude, by_phase, by_time)))

    def by(self, shift: Shift) -> Array:
        step = self._short_step(shift)
        moved = _stepped(self._source, shift, step)
        spectra = np.array(list(map(self._spectrum, moved)))
        known = np.array(list(map(self._known_phase, moved)))
        turns = known[1:] - known[0]
        with np.errstate(all="ignore"):
            ratios = spectra[1:] / spectra[0]
            angles = np.angle(ratios) - turns
            angles += turns - 2 * math.pi * np.rint(angles / (2 * math.pi))
            return self.whitened(_slope(list(np.log(np.abs(ratios)) + 1j * angles), step))

    def _short_step(self, shift: Shift) -> float:
        """Shorten the step of a mass or a spin so that no phase wraps. Other steps are made to be safe."""
        if abs(shift.step) > MASS_STEP:
            return shift.step
        return math.copysign(min(abs(shift.step), _MOST_TURN / self._turning), shift.step)

    def _spectrum_of(self, source: Source, f_orbit: float | None = None) -> Array:
        """Give h₊ on the grid, with an orbital phase of 0 at f_orbit, or else at f_low."""
        frequency = self.frequency
        top = source.frequency(self._v_end)
        beyond = frequency[-1] * (top / frequency[-1]) ** _BEYOND_THE_BAND
        # Some models refuse a reference frequency below the lowest that is asked for.
        below = [f_orbit] if f_orbit and f_orbit < frequency[0] else []
        asked = np.concatenate((below, frequency, beyond[beyond > frequency[-1]]))
        return self._waveform.spectrum(source, asked, f_orbit or self._f_low)[len(below) :][: len(frequency)]

    def _known_phase_of(self, source: Source) -> Array:
        """Give the part of the phase that is known in closed form, which must not be wrapped."""
        leading = newtonian_phase(source, source.velocity(self.frequency))
        added = added_phase(source, self._f_low)
        return leading - harmonic_phase(added, source, self.frequency, self._f_low) if added else leading

    def whitened(self, log_slope: Array) -> Array:
        whitened = np.where(self._loud & np.isfinite(log_slope), log_slope, 0j) * self._whitening
        return whitened.view(float)


class _Adjustment(NamedTuple):
    """A parameter that can make up for a step in another, by up to `most`. `move` is None for the orbit."""

    derivative: Array
    most: float
    move: Callable[[Source, float], Source] | None = None


class _OfHigherModes(OfSpectrum):
    """Those of a sum of harmonics, whose inspiral needs short steps, and whose merger long ones.

    A long step would wrap the merger's phase, but most of what it does can be undone by the amplitude, the
    phases, the time and the masses. So it is taken together with those adjustments, and changes the wave by
    just the part that the errors depend on. The adjustments' own derivatives are then added back.
    """

    def __init__(self, waveform: SpectralWaveform, source: Source, band: Band) -> None:
        super().__init__(waveform, source, band)
        self._leading_phase = -float(newtonian_phase(source, source.velocity(self.frequency[:1]))[0])
        self._overall = self.extrinsic.copy()
        self._adjustments: list[_Adjustment] = []
        self._merger = np.repeat(self._loud & (source.velocity(self.frequency) > _MERGER_BEGINS), 2)
        if waveform.shows_higher_modes(source):
            self._free_the_orbit()

    def by(self, shift: Shift) -> Array:
        derivative = super().by(shift)
        if shift.longest_step and self._merger.sum() > _LEAST_MERGER_VALUES:
            derivative[self._merger] = self._by_long_steps(shift, derivative[self._merger])
        if shift.most_adjustment:
            self._adjustments.append(_Adjustment(derivative, shift.most_adjustment, shift.move))
        return derivative

    def _short_step(self, shift: Shift) -> float:
        """Take the longest step that turns no harmonic far. Only the chirp mass turns the leading term."""
        if not shift.longest_step:
            return super()._short_step(shift)
        moved = shift.move(self._source, shift.step)
        leading = math.log(moved.chirp_mass / self._source.chirp_mass) / shift.step * self._leading_phase
        turning = _HIGHER_HARMONICS * (self._turning + abs(leading))
        return math.copysign(min(abs(shift.longest_step), _MOST_TURN / turning), shift.longest_step)

    def _by_long_steps(self, shift: Shift, derivative: Array) -> Array:
        """Refine a derivative over the merger. Each estimate tells the adjustments for the next step."""
        start, merger = shift.move(self._source, 0.0), self._merger
        columns = np.column_stack([*self._overall, *(each.derivative for each in self._adjustments)])[merger]
        norm = float(np.linalg.norm(columns[:, 0]))
        step, longest = 0.0, abs(shift.longest_step)
        for _ in range(_MOST_PASSES):
            rates, left_over = self._fitted(derivative / norm, columns / norm)
            length = longest / max(1.0, longest * left_over / _LONG_STEP_CHANGE)
            if length / _STEP_LEEWAY < abs(step) < length * _STEP_LEEWAY:
                break
            step = math.copysign(length, shift.longest_step)
            near, far = (
                self.whitened(self._adjusted_change(start, shift.move(start, x), -x * rates))[merger]
                for x in (step, 2 * step)
            )
            derivative = _slope([near, far], step) + columns @ rates
            if (bend := float(np.linalg.norm(far / 2 - near)) / norm) > _MOST_BEND:
                longest = length * math.sqrt(_MOST_BEND / bend)
        return derivative

    def _fitted(self, derivative: Array, columns: Array) -> tuple[Array, float]:
        """Find how much of each column makes up for a derivative, and the norm of what is left over.

        An adjustment that goes as far as it may counts as much as the whole change of a long step.
        """
        costs = np.diag([0, 0, 0, *(_LONG_STEP_CHANGE / each.most for each in self._adjustments)])
        matrix, wanted = np.vstack((columns, costs)), np.append(derivative, np.zeros(len(costs)))
        sizes = np.linalg.norm(matrix, axis=0)
        rates = np.linalg.lstsq(matrix / sizes, wanted)[0] / sizes
        return rates, float(np.linalg.norm(wanted - matrix @ rates))

    def _free_the_orbit(self) -> None:
        """Differentiate by the orbital phase, by moving the frequency at which that is 0."""
        step = min(_MOST_TURN / (_HIGHER_HARMONICS * self._leading_phase), _MOST_F_REF_CHANGE)
        before, after = (self._change(self._source, self._source, k * step) for k in (-1, 1))
        derivative, by_phase = self.whitened((after - before) / (2 * step)), self._overall[1]
        own_part = derivative - (derivative @ by_phase) * by_phase
        if np.linalg.norm(own_part) > _LEAST_ORBIT_EFFECT * np.linalg.norm(derivative):
            self.extrinsic.insert(0, own_part)
            self._adjustments.append(_Adjustment(derivative, _MOST_F_REF_CHANGE))

    def _adjusted_change(self, start: Source, moved: Source, amounts: Array) -> Array:
        """Give Δ ln h from one source to another, after these amounts of each adjustment."""
        amplitude, phase, time, *others = amounts.tolist()
        f_ref_change = 0.0
        for adjustment, amount in zip(self._adjustments, others, strict=True):
            if adjustment.move:
                moved = adjustment.move(moved, amount)
            else:
                f_ref_change = amount
        factor = np.exp(amplitude + 1j * (phase + 2 * math.pi * time * self.frequency))
        return self._change(start, moved, f_ref_change, factor)

    def _change(
        self, start: Source, moved: Source, f_ref_change: float = 0.0, factor: Array | float = 1.0
    ) -> Array:
        """Give Δ ln h from one source to another, whose orbital phase is 0 at a frequency moved in ln f."""
        held = replace(moved, f_ref=moved.f_ref or self._f_low)  # An eccentricity stays where it was given.
        if held.phase is not None:  # A phase that is given stays at f_ref, so it is itself what moves.
            held, f_ref_change = held.turned(_ORBIT_PER_E_FOLD * self._leading_phase * f_ref_change), 0.0
        spectrum = self._spectrum_of(held, self._f_low * math.exp(f_ref_change))
        with np.errstate(all="ignore"):
            return np.asarray(
                np.nan_to_num(np.log(factor * spectrum / self._spectrum(start)), posinf=0, neginf=0)
            )


def _stepped(source: Source, shift: Shift, step: float) -> list[Source]:
    return [shift.move(source, k * step) for k in range(2 if shift.is_nearly_linear else 3)]


def _slope(changes: list[Real], step: float) -> Real:
    """Give a derivative from the change after one step, or to second order if that after two follows."""
    return (changes[0] if len(changes) == 1 else 2 * changes[0] - changes[1] / 2) / step


def _grid(band: Band, f_end: float) -> Array:
    top = min(f_end * (1 - _SHORT_OF_THE_END), band.f_high)
    return fine_grid(band, min(band.f_low, top * (1 - _SHORT_OF_THE_END)), top)


def _whitening(power: Array, frequency: Array) -> Array:
    """Give the root of each frequency's share of SNR², by the trapezoid rule."""
    weights = power * np.gradient(frequency)
    weights[[0, -1]] /= 2
    return np.asarray(np.sqrt(weights / weights.sum()))


def _integral_to_the_top(values: Array, frequency: Array) -> Array:
    pieces = (values[1:] + values[:-1]) / 2 * steps(frequency)
    return np.append(pieces[::-1].cumsum()[::-1], 0.0)
