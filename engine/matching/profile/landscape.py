"""The templates of a space, each with the residual that it leaves of one signal."""

from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...errors import InputError, unless_undefined
from ...numerics.panels import Array
from ...physics.source import Source
from ...waveforms.inspiral.chirp import Chirp
from ..matcher import Matcher
from .effort import OF_CHIRPS, OF_SAMPLES
from .emulator import Emulator
from .residual import Aligner, Alignment
from .space import Axis, Space
from .target import resolves_the_end, target_for_chirps, target_for_samples
from .waves import ChirpWave, SampledWave, Wave

if TYPE_CHECKING:
    from ...waveforms.sampled.strain import SampledStrain

_SMOOTH_NUDGE = 1e-6  # The finite difference for a stationary phase, which is smooth to rounding.
_RINGING_NUDGE = 3e-5  # The transform of an abrupt end is interpolated, and kept in single precision.
_SAMPLED_NUDGE = 2e-3  # A time-domain model carries the noise of its integrator.
_BRINK = 2e-3  # A template is on the edge of its model's range if a move this long leaves that range.


class Point(NamedTuple):
    """A template at a place in the space, lined up with the signal."""

    place: Array
    wave: Wave
    alignment: Alignment

    @property
    def loss(self) -> float:
        return self.alignment.loss

    @property
    def fitted(self) -> Array:
        """The template at its best amplitude and phase, without its unwrapped phase."""
        return np.asarray(self.alignment.mixture @ self.wave.rows)

    @property
    def dephasing(self) -> float:
        """The part of the loss that a template of the same amplitude, but always in phase, would not have."""
        fitted, cover = np.abs(self.fitted), self.wave.cover
        in_phase = (np.abs(self.alignment.signal) @ (fitted * cover)) ** 2 / (fitted**2 @ cover + 1e-300)
        return float(in_phase - (1 - self.loss))


class Landscape:
    """The templates of one fit, or an `emulator` of them. Where one is undefined, a method returns None.

    If it `knows_the_phase` of the signal, least squares on that phase can bring a template nearer to it.
    """

    knows_the_phase = True

    def __init__(self, matcher: Matcher, space: Space, emulator: Emulator | None = None) -> None:
        self.matcher, self.space, self._emulator = matcher, space, emulator
        signal, band = matcher.signal, matcher.band
        first, self.is_sampled, self._has_met_the_undefined = None, False, False
        with unless_undefined():
            if emulator:
                first = emulator.carrier.chirp(space.like)
            else:
                first = matcher.template.trial_chirp(space.like, band)
                self.is_sampled = first is None
        if self.is_sampled:
            self.target = target_for_samples(signal, matcher.source, band)
        else:
            like = first if first and first.tabulated else None
            self.target = target_for_chirps(signal, matcher.source, band, like)
        self._rings = first is None or (not first.spa and resolves_the_end(first, self.target.cells))
        self._nudge = _SAMPLED_NUDGE if self.is_sampled else _RINGING_NUDGE if self._rings else _SMOOTH_NUDGE
        # Whether the template's amplitude can be expected to follow the signal's, through its end.
        self.ends_alike = (
            self.is_sampled
            or emulator is not None
            or bool(first and first.tabulated)
            or (isinstance(signal, Chirp) and not signal.spa)
        )
        self.effort = OF_SAMPLES if self.is_sampled else OF_CHIRPS
        self.aligner = Aligner(self.target)
        self._made: dict[bytes, Wave] = {}

    def wave(self, place: Array) -> Wave | None:
        """Make a template, or recall it: each held fit takes its first derivatives at the same few places."""
        if known := self._made.get(key := place.tobytes()):
            return known
        with unless_undefined():
            made = self._wave(self.space.source_at(place))
            # A sampled wave can take many megabytes, and an emulated one changes with each call of its model.
            if not (self.is_sampled or self._emulator):
                self._made[key] = made
            return made
        self._has_met_the_undefined = True
        return None

    def forget(self) -> None:
        """Drop the templates that were made, since their model has changed."""
        self._made.clear()

    def point(self, place: Array, wave: Wave, lag: float, scan: bool = False) -> Point | None:
        """Line a wave up with the signal, starting from a lag."""
        with unless_undefined():
            return Point(place, wave, self.aligner.align(wave.phase, wave.rows, wave.cover, lag, scan))
        return None

    def neighbours(self, place: Array, wave: Wave, axes: list[int]) -> list[tuple[float, Wave]]:
        """Nudge each axis, for a finite difference. Where neither way is defined, the wave stays as it is."""
        return [self._neighbour(place, wave, axis) for axis in axes]

    def free_changes(self, point: Point) -> list[Array]:
        """Give the changes of a template that its match is maximized over, beside time and polarization."""
        return []

    def is_on_the_brink(self, place: Array) -> bool:
        """Tell whether a small move from a place, within the limits, leaves the template undefined."""
        moves = _BRINK * np.eye(len(Axis))[self.space.free]
        nearby = (each.clip(self.space.low, self.space.high) for each in (*(place + moves), *(place - moves)))
        return self._has_met_the_undefined and not all(map(self.wave, nearby))

    def _neighbour(self, place: Array, wave: Wave, axis: int) -> tuple[float, Wave]:
        for nudge in (self._nudge, -self._nudge):
            moved = place.copy()
            moved[axis] += nudge
            if not self.space.low[axis] <= moved[axis] <= self.space.high[axis]:
                continue
            if axis == Axis.CHIRP_MASS and nudge > 0 and isinstance(wave, ChirpWave) and wave.chirp.scales:
                with unless_undefined():
                    return nudge, wave.heavier(self.space.source_at(moved))
            elif made := self.wave(moved):
                return nudge, made
        return self._nudge, wave

    def _wave(self, source: Source) -> Wave:
        matcher, cells = self.matcher, self.target.cells
        matcher.template.check_source(source)
        if self._emulator:
            return self._emulator.wave(source, cells)
        if self.is_sampled:
            return SampledWave(source, cells, partial(self._samples, source))
        if matcher.on_trial:
            matcher.on_trial()
        if (chirp := matcher.template.trial_chirp(source, matcher.band)) is None:
            raise InputError(f"{matcher.template.name} is not one smooth harmonic here; use another model.")
        return ChirpWave(chirp, cells, self._rings)

    def _samples(self, source: Source) -> "SampledStrain":
        if self.matcher.on_trial:
            self.matcher.on_trial()
        strain = self.matcher.template.strain_to_check(source, self.matcher.band)
        assert not isinstance(strain, Chirp)
        return strain
