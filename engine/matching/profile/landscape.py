"""The residual of one signal against the templates of a space, with its derivatives by their parameters."""

import math
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, NamedTuple, TypeVar

import numpy as np

from ...errors import InputError, unless_undefined
from ...numerics.panels import Array
from ...physics.source import Source
from ...waveforms.inspiral.chirp import Chirp
from ..matcher import Matcher
from .residual import Aligner, Alignment, Detrender
from .space import Axis, Space
from .target import resolves_the_end, target_for_chirps, target_for_samples
from .waves import ChirpWave, SampledWave, Wave

if TYPE_CHECKING:
    from ...waveforms.sampled.strain import SampledStrain

Made = TypeVar("Made")

_SMOOTH_NUDGE = 1e-6  # The finite difference for a stationary phase, which is smooth to rounding.
_RINGING_NUDGE = 3e-5  # The transform of an abrupt end is interpolated, and kept in single precision.
_SAMPLED_NUDGE = 2e-3  # A time-domain model carries the noise of its integrator.
_LEAST_IN_PHASE = 0.1  # Where a template is out of phase, it keeps this share of its weight in the curvature.
_NEAREST_CUSP = 1e-7  # In ln f: two cuts that are closer than this are taken to be this far apart.


class Point(NamedTuple):
    """A template at a place in the space, lined up with the signal."""

    place: Array
    wave: Wave
    alignment: Alignment

    @property
    def loss(self) -> float:
        return self.alignment.loss

    @property
    def dephasing(self) -> float:
        """The part of the loss that a template of the same amplitude, but always in phase, would not have."""
        fitted, cover = np.abs(self.alignment.mixture @ self.wave.rows), self.wave.cover
        in_phase = (np.abs(self.alignment.signal) @ (fitted * cover)) ** 2 / (fitted**2 @ cover + 1e-300)
        return float(in_phase - (1 - self.loss))


class Stiffness(NamedTuple):
    """A step x adds x·`curvature`·x to the loss, beside what the gradient says.

    Where the phase departs from a straight line along the step, `response` turns that into more gradient.
    """

    curvature: Array
    response: Array


class Slopes(NamedTuple):
    """Half the gradient of the loss at a point, the derivatives of the phase as rows, and two curvatures.

    `whole` is that of Gauss and Newton, which is right where the template resembles the signal. It is far too
    stiff for an abrupt end that the signal lacks, which can move at little cost. `of_phase` leaves that out.
    """

    gradient: Array
    phases: Array
    detrender: Detrender
    whole: Stiffness
    of_phase: Stiffness


class Landscape:
    """The templates of one fit. Wherever one is undefined, a method returns None."""

    def __init__(self, matcher: Matcher, space: Space) -> None:
        self.matcher, self.space = matcher, space
        signal, band = matcher.signal, matcher.band
        made = _if_defined(lambda: [matcher.template.trial_chirp(space.like, band)])
        self.is_sampled = made == [None]
        first = made[0] if made else None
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
            or bool(first and first.tabulated)
            or (isinstance(signal, Chirp) and not signal.spa)
        )
        self.aligner = Aligner(self.target)

    def wave(self, place: Array) -> Wave | None:
        return _if_defined(lambda: self._wave(self.space.source_at(place)))

    def point(self, place: Array, wave: Wave, lag: float, scan: bool = False) -> Point | None:
        return _if_defined(
            lambda: Point(place, wave, self.aligner.align(wave.phase, wave.rows, wave.cover, lag, scan))
        )

    def neighbours(self, place: Array, wave: Wave, axes: list[int]) -> list[tuple[float, Wave]]:
        """Nudge each axis, for a finite difference. Where neither way is defined, the wave stays as it is."""
        found: list[tuple[float, Wave]] = []
        for axis in axes:
            size = self._nudge
            for nudge in (size, -size) if place[axis] + size <= self.space.high[axis] else (-size,):
                moved = place.copy()
                moved[axis] += nudge
                if moved[axis] < self.space.low[axis]:
                    continue
                if (
                    axis == Axis.CHIRP_MASS
                    and nudge > 0
                    and isinstance(wave, ChirpWave)
                    and wave.chirp.scales
                ):
                    other = _if_defined(partial(wave.heavier, self.space.source_at(moved)))
                    if other:
                        found.append((nudge, other))
                        break
                if made := self.wave(moved):
                    found.append((nudge, made))
                    break
            else:
                found.append((size, wave))
        return found

    def slopes(self, point: Point, axes: list[int]) -> Slopes:
        """Differentiate the residual along some axes, with the time, phase and amplitude following."""
        wave, (_, _, signal, mixture) = point.wave, point.alignment
        sizes, others = zip(*self.neighbours(point.place, wave, axes), strict=True)
        per_nudge = 1 / np.array(sizes)[:, None]
        fitted, root_cover = mixture @ wave.rows, np.sqrt(wave.cover)
        phases = (np.array([each.phase for each in others]) - wave.phase) * per_nudge
        changes = (np.array([self._fitted(each, point) for each in others]) - fitted) * per_nudge
        turned = 1j * fitted * root_cover
        power = np.abs(turned) ** 2
        in_phase = np.maximum((signal * fitted.conj()).real * wave.cover, _LEAST_IN_PHASE * power)
        detrender = Detrender(self.aligner.omega, in_phase)
        level = detrender(phases)
        columns = changes * root_cover + turned * (level if self.is_sampled else phases)
        free = np.vstack((wave.rows * root_cover, turned * self.aligner.omega)).view(float)
        real = _without(columns.view(float), free)
        gradient = -real @ ((signal - fitted) * root_cover).view(float)
        cusp: Array | float = 0.0
        if wave.f_cut < self.matcher.band.f_high:
            cuts = np.log([each.f_cut / wave.f_cut for each in others]) * per_nudge[:, 0]
            gained, sharpness = self._at_the_cut(point, fitted)
            gradient -= gained / 2 * cuts
            cusp = sharpness * np.outer(cuts, cuts)
        whole = Stiffness(real @ real.T + cusp, (real.view(complex).conj() * turned).real)
        of_phase = Stiffness((level * in_phase) @ level.T + cusp, level * in_phase)
        return Slopes(gradient, phases, detrender, whole, of_phase)

    def _at_the_cut(self, point: Point, fitted: Array) -> tuple[float, float]:
        """Give the fall of the loss with ln f of the template's cut, and a curvature for the cusp beside it.

        Where the signal is cut too, the loss goes as the distance d between the cuts. The parabola that
        touches |d| at the present distance lets a Gauss-Newton step land on that cusp and then follow it.
        """
        cells, f_cut, signal = self.target.cells, point.wave.f_cut, point.alignment.signal
        k = max(int(cells.lower_edges.searchsorted(f_cut)) - 1, 0)
        per_log = f_cut / cells.widths[k]
        gained = (abs(signal[k]) ** 2 - abs(signal[k] - fitted[k]) ** 2) * per_log
        if self.target.f_cut >= self.matcher.band.f_high:
            return float(gained), 0.0
        last = int(cells.lower_edges.searchsorted(self.target.f_cut)) - 1
        density = abs(signal[last]) ** 2 * self.target.f_cut / cells.widths[last]
        return float(gained), float(
            density / (2 * max(abs(math.log(f_cut / self.target.f_cut)), _NEAREST_CUSP))
        )

    def _fitted(self, neighbour: Wave, point: Point) -> Array:
        """Mix a neighbour's rows as the point's are. A sampled one is first shifted in time to suit."""
        if not self.is_sampled:
            return np.asarray(point.alignment.mixture @ neighbour.rows)
        if (rows := _if_defined(lambda: neighbour.rows)) is None:
            neighbour.phase, rows = point.wave.phase, point.wave.rows
        own = self.aligner.align(point.wave.phase, rows, neighbour.cover, point.alignment.lag, False)
        shifted = rows * np.exp(1j * (own.lag - point.alignment.lag) * self.aligner.omega)
        fitted = point.alignment.mixture @ point.wave.rows
        return np.asarray(fitted - _without(fitted.view(float)[None], shifted.view(float))[0].view(complex))

    def _wave(self, source: Source) -> Wave:
        matcher, cells = self.matcher, self.target.cells
        matcher.template.check_source(source)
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


def _if_defined(make: Callable[[], Made]) -> Made | None:
    with unless_undefined():
        return make()
    return None


def _without(vectors: Array, others: Array) -> Array:
    """Project the span of some rows out of others. A row of zeros spans nothing."""
    units = others / (np.sqrt((others * others).sum(axis=1))[:, None] + 1e-300)
    gram = units @ units.T + 1e-15 * np.eye(len(units))
    return np.asarray(vectors - np.linalg.solve(gram, units @ vectors.T).T @ units)
