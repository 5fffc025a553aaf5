"""The highest match at one mass ratio.

Good templates lie on a thin ridge in the plane of η and chirp mass. A "crossing" maximizes the match over the
chirp mass, and perhaps the spin, at one η; the highest point that it finds is the ridge's "crest" there.
"""

import math
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from ...physics.parameters import MAX_TIDE
from ...physics.source import Source
from ...physics.theories import Theory
from .climbing import climb, refine
from .trials import Trials

# A poor template has secondary ridges. A wide crossing looks for them at these offsets in chirp mass from the
# predicted ridge, in steps that each dephase the template by half a radian.
_WIDE_OFFSETS = (-22, -17, -13, -10, -8, -6, -4, -2, 2, 4, 6, 8, 10, 13, 17, 22)
_WIDE_SPINS = tuple(np.linspace(-1, 1, 7).tolist())  # A wide crossing also tries these spins.
_FINEST_STEPS = 2e-3  # Within this many steps of the crest, the match is within 1e-6 of its maximum.
_INSIDE = 1 - 1e-9  # Keeps rounding from passing a limit.


def largest_tide(like: Source) -> float:
    """Give the Λ̃ at which the softer body has the largest tidal deformability that a source may have."""
    room = MAX_TIDE * _INSIDE - max(like.tides)
    light, heavy = (tide + room if tide or not any(like.tides) else 0.0 for tide in like.tides)
    return replace(like, tides=(light, heavy)).combined_tide


class _Crest(NamedTuple):
    """A crossing's highest match, at `offset` steps from the predicted ln chirp mass, `centre`."""

    height: float
    centre: float
    offset: float
    spin: float = 0.0
    tide: float = 0.0


class MassCrossings:
    """Templates with the spins and tides of `like`. Each crossing starts from what the nearest one found.

    With `free_tide`, each template has the Λ̃ that is predicted to suit it.
    """

    def __init__(self, trials: Trials, like: Source, free_tide: bool = False) -> None:
        self.trials, self.like, self.free_tide = trials, like, free_tide
        self._crests: dict[float, _Crest] = {}

    def height(self, log_eta: float, wide: bool, refinements: int) -> float:
        """Give the highest match at this η, refined by parabolas. `wide` looks for other ridges."""
        nearest = min(self._crests, key=lambda known: abs(known - log_eta), default=None)
        first = _Crest(0.0, math.log(self.like.chirp_mass), 0.0, tide=self.like.combined_tide)
        near = first if nearest is None else self._crests[nearest]
        crest = self._cross(min(math.exp(log_eta), 0.25), near, wide, refinements)
        if crest.height:
            self._crests[log_eta] = crest
        return crest.height

    def _cross(self, eta: float, near: _Crest, wide: bool, refinements: int) -> _Crest:
        return self._over_chirp_mass(self.like, eta, near, wide, refinements)

    def _over_chirp_mass(
        self, like: Source, eta: float, near: _Crest, wide: bool, refinements: int
    ) -> _Crest:
        centre, tide = near.centre, near.tide
        if self.free_tide:
            like = like.with_masses(like.chirp_mass, eta)
            centre, tide = self._predicted_tide(like, near)
            like = like.with_combined_tide(tide)
        centre, step = self.trials.predictor.chirp_mass(like, eta, centre)

        def height(steps: float) -> float:
            return self.trials.height(like.with_masses(math.exp(centre + steps * step), eta))

        others = (0.0, *_WIDE_OFFSETS) if wide else (0.0,)
        known = climb(height, [near.offset, *(x for x in others if abs(x - near.offset) > 1)])
        worthwhile = max(known.values()) > self.trials.hopeless
        top = refine(height, known, refinements * worthwhile, _FINEST_STEPS)
        return _Crest(known[top], centre, top, tide=tide)

    def _predicted_tide(self, like: Source, near: _Crest) -> tuple[float, float]:
        """Predict the ln chirp mass that suits the nearest crest's Λ̃, then the Λ̃ that suits this η."""
        predictor, before = self.trials.predictor, like.with_combined_tide(near.tide)
        centre = predictor.chirp_mass(before, like.eta, near.centre).centre
        tide = predictor.tide(before.with_masses(math.exp(centre), like.eta))
        return centre, min(max(tide, 0.0), largest_tide(like))


class SpinCrossings(MassCrossings):
    """Crossings that also vary one spin, on every body that can spin in the `theory`."""

    def __init__(self, trials: Trials, like: Source, free_tide: bool, theory: Theory) -> None:
        super().__init__(trials, like, free_tide)
        self.theory = theory

    def _cross(self, eta: float, near: _Crest, wide: bool, refinements: int) -> _Crest:
        theory, largest = self.theory, self.theory.max_spin
        spun = theory.with_spin(self.like, near.spin).with_masses(math.exp(near.centre), eta)
        if self.free_tide:
            spun = spun.with_combined_tide(near.tide)
        predicted, step = self.trials.predictor.spin(spun, self.free_tide, theory)
        crests: dict[float, _Crest] = {}

        def height(steps: float) -> float:
            spin = min(max(near.spin + steps * step, -largest), largest)
            if spin not in crests:
                found = [each for each in crests.values() if each.height]
                start = min(found, key=lambda each: abs(each.spin - spin), default=near)
                like = theory.with_spin(self.like, spin)
                crests[spin] = self._over_chirp_mass(like, eta, start, False, refinements - 1)._replace(
                    spin=spin
                )
            return crests[spin].height

        spins = (min(max(predicted, -largest), largest), *(_WIDE_SPINS if wide else ()))
        known = climb(height, [0.0, *(x for spin in spins if abs(x := (spin - near.spin) / step) > 1)])
        refine(height, known, refinements, _FINEST_STEPS)
        return max(crests.values())
