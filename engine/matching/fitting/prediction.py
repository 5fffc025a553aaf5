"""A cheap prediction of the best template's parameters, by least squares on the stationary phase.

The template's phase is fitted to that of a "guide": the signal itself, or a post-Newtonian chirp in place of
a sampled signal. A shift in time and phase is always free.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...errors import unless_undefined
from ...numerics.panels import Array
from ...physics.source import Source
from ...physics.theories import Theory
from ...waveforms.inspiral.chirp import Chirp
from ..matcher import Matcher

_STEP_PHASE = 0.5  # A step of the search dephases by this many radians, rms, and costs 12% of the match.
_LONGEST_STEP = 0.05  # In ln chirp mass. It limits the step for a signal of a few cycles.
_LONGEST_SPIN_STEP = 0.2  # It limits the step where the spin barely changes the phase.
_LONGEST_MOVE = 0.2  # In ln chirp mass: the phase is about linear over this much.
_SPIN_DIFFERENCE = 0.01  # The finite difference for the phase's derivative by the spin.
_TIDE_DIFFERENCE = 1.0  # The finite difference for its derivative by Λ̃.
# Λ̃ moves by at most this much plus its own size at a time, as the phase is not linear in it beyond that.
_LONGEST_TIDE_MOVE = 1000.0
# A tide acts where the signal is faint, and dephases it by radians there. Least squares would let that
# stretch decide, so each frequency is weighted again by how well it adds in phase, in this many passes.
_REWEIGHTINGS = 4
_MOST_MOVES = 8  # Together they reach a factor of 5 in chirp mass.
_BAND_SHARES = np.linspace(0, 1, 64)  # The phases are compared at these fractions of the band in ln f.


class Prediction(NamedTuple):
    """A parameter's predicted value, and the step in it that changes the match noticeably."""

    centre: float
    step: float


class Predictor:
    """Predictions for one signal. Where the template is undefined, they fall back on what was given."""

    def __init__(self, matcher: Matcher) -> None:
        self._matcher = matcher
        self._guide: Chirp | None = None
        with unless_undefined():  # A signal with a merger may be in the band when its inspiral is not.
            self._guide = matcher.guide()

    def chirp_mass(self, like: Source, eta: float, log_chirp_mass: float) -> Prediction:
        """Predict the ridge's ln chirp mass at this η, starting from the one given."""
        step, usable = _LONGEST_STEP, log_chirp_mass
        if (guide := self._guide) is None:
            return Prediction(usable, step)
        for _ in range(_MOST_MOVES):
            if not (chirps := self._chirps(like.with_masses(math.exp(log_chirp_mass), eta))):
                log_chirp_mass -= _LONGEST_MOVE  # Most often it ends below the band.
                continue
            (template,), usable = chirps, log_chirp_mass
            f, weight = self._weighted_band(guide, template)
            phase, by_mass = _stationary_phase(template, f)
            error = _stationary_phase(guide, f)[0] - phase
            move, step = _least_squares(by_mass, error, [f], weight, _LONGEST_STEP)
            log_chirp_mass += min(max(move, -_LONGEST_MOVE), _LONGEST_MOVE)
            if abs(move) < step:
                return Prediction(log_chirp_mass, step)
        return Prediction(usable, step)

    def spin(self, near: Source, free_tide: bool, theory: Theory) -> Prediction:
        """Predict the one spin that a fit varies, with the chirp mass and a free Λ̃ following."""
        spin = near.spins[1]
        if (guide := self._guide) is None:
            return Prediction(spin, _LONGEST_SPIN_STEP)
        change = -_SPIN_DIFFERENCE if spin > 0 else _SPIN_DIFFERENCE
        spun = (theory.with_spin(near, x) for x in (spin, spin + change))
        if not (chirps := self._chirps(*spun, *([_softer(near)] if free_tide else []))):
            return Prediction(spin, _LONGEST_SPIN_STEP)
        template, other, *softer = chirps
        f, weight = self._weighted_band(guide, template, other, *softer)
        phase, by_mass = _stationary_phase(template, f)
        by_spin = (_stationary_phase(other, f)[0] - phase) / change
        error = _stationary_phase(guide, f)[0] - phase
        by_tide = [_stationary_phase(each, f)[0] - phase for each in softer]
        move, step = _least_squares(by_spin, error, [f, by_mass, *by_tide], weight, _LONGEST_SPIN_STEP)
        return Prediction(spin + move, step)

    def tide(self, near: Source) -> float:
        """Predict the combined tidal deformability Λ̃, with the chirp mass following. It may be negative."""
        tide = near.combined_tide
        if (guide := self._guide) is None:
            return tide
        if not (chirps := self._chirps(near, _softer(near))):
            return tide / 2  # Most often a large tide has stalled it, or ended it below the band.
        template, softer = chirps
        f, weight = self._weighted_band(guide, template, softer)
        phase, by_mass = _stationary_phase(template, f)
        by_tide = (_stationary_phase(softer, f)[0] - phase) / _TIDE_DIFFERENCE
        move = _in_phase_move(by_tide, _stationary_phase(guide, f)[0] - phase, [f, by_mass], weight)
        return tide + min(move, _LONGEST_TIDE_MOVE + tide)

    def metric(self, source: Source, neighbours: Sequence[Source]) -> Array:
        """Give the template-space metric, in units of the displacement from `source` to each neighbour.

        It is the covariance of their phase differences, after a shift in time and phase. It is 0 if the
        template is undefined for any of them.
        """
        if not (chirps := self._chirps(source, *neighbours)):
            return np.zeros((len(neighbours), len(neighbours)))
        f, weight = self._weighted_band(*chirps)
        phases = np.array([_stationary_phase(each, f)[0] for each in chirps])
        rows = np.array((np.ones_like(f), f, *(phases[1:] - phases[0]))) * np.sqrt(weight)
        rest = np.asarray(np.linalg.qr(rows.T, mode="r"))[2:, 2:]
        return np.asarray(rest.T @ rest)

    def _chirps(self, *sources: Source) -> list[Chirp]:
        """Make the template's chirp for each source, or none at all if it is undefined for one of them."""
        with unless_undefined():
            return [self._matcher.trial_chirp(each) for each in sources]
        return []

    def _weighted_band(self, *chirps: Chirp) -> tuple[Array, Array]:
        """Give frequencies that all the chirps reach, and the share of a Newtonian chirp's power at each."""
        band = self._matcher.band
        top = min(band.f_high, *(each.f_end for each in chirps))
        f = band.f_low * (top / band.f_low) ** _BAND_SHARES
        weight = f ** (-4 / 3) / band.noise.psd(f)
        return f, weight / weight.sum()


def _softer(source: Source) -> Source:
    return source.with_combined_tide(source.combined_tide + _TIDE_DIFFERENCE)


def _stationary_phase(chirp: Chirp, frequency: Array) -> tuple[Array, Array]:
    """Give the stationary phase 2Φ − 2πft, and its derivative by ln mass at fixed η."""
    track = chirp.at_frequency(frequency)
    delay = (-2 * math.pi * chirp.source.seconds) * frequency * track.time
    return track.phase + delay, delay


def _in_phase_move(slope: Array, error: Array, free: list[Array], weight: Array) -> float:
    """Fit `error` robustly by a constant, the `free` rows and `slope`. Return the last coefficient."""
    rows = np.array((np.ones_like(slope), *free, slope))
    sizes = np.sqrt((rows * rows) @ weight) + 1e-300
    rows /= sizes[:, None]
    trust, ridge = weight, 1e-13 * np.eye(len(rows))
    for _ in range(_REWEIGHTINGS):
        moves = np.linalg.solve((rows * trust) @ rows.T + ridge, (rows * trust) @ error)
        trust = weight / (1 + (error - moves @ rows) ** 2 / 12) ** 2  # sin r / r, but never negative.
    return float(moves[-1] / sizes[-1])


def _least_squares(
    slope: Array, error: Array, free: list[Array], weight: Array, longest: float
) -> tuple[float, float]:
    """Fit `error` by a constant, the `free` rows and `slope`, and return the last coefficient.

    Also return the change of that coefficient which dephases by `_STEP_PHASE`, or `longest` if that is less.
    """
    rows = np.array((*free, slope, error))
    rows -= (rows @ weight)[:, None]
    products = ((rows * weight) @ rows.T).tolist()
    for _ in free:  # Gaussian elimination projects each out.
        (pivot, *along), *rest = products
        products = [
            [b - row[0] * a / (pivot or 1.0) for a, b in zip(along, row[1:], strict=True)] for row in rest
        ]
    (size, shared), _ = products
    size = max(size, 0.0) + (_STEP_PHASE / longest) ** 2
    return shared / size, _STEP_PHASE / math.sqrt(size)
