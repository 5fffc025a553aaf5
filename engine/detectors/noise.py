"""A noise curve, as a one-sided power spectral density."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..numerics.panels import Array
from .sites import Sites

# The range of a fit, in Hz: wide enough for any band on the ground, and finite for the quadrature.
MIN_FREQUENCY = 1e-2
MAX_FREQUENCY = 1e6
# The range over the horizon, from the average over sky and inclination (Finn & Chernoff 1993).
GROUND_RANGE_SHARE = 1 / 2.2648
# In Hz. Seismic and Newtonian noise keep the band of any detector on the ground well above this.
_LOWEST_ON_THE_GROUND = 0.1


class Limit(NamedTuple):
    """A frequency beyond which a curve has values but is wrong, and a clause that says how."""

    frequency: float
    reason: str


@dataclass(frozen=True, eq=False)
class Noise:
    """A PSD defined from f_min to f_max, with its usual f_low, and the knots between which it is smooth.

    floor, ceiling: The curve is not to be trusted below the floor or above the ceiling.
    reading: How its file was read.
    face_on_gain: The factor from the SNR of h₊ in this curve to that of a face-on source. It is None if the
        curve has no absolute scale.
    cross_share: The share of 1/S at each frequency that weighs h× and not h₊. It is 1/2 for a curve that is
        averaged over the sky, and None for detectors that see h₊ alone.
    sky: Where the source is on the sky, in words.
    range_share: The range over the horizon.
    for_the_range: The curve whose horizon gives the range, in a network of unlike detectors.
    for_the_optimum: The curve that gives the optimal SNR, where a site has several interferometers.
    observe: The length of the mission in seconds, if it has one.
    members: The curves of a network's detectors, each infinite outside the range in which it counts.
    sites: Where its detectors stand.
    """

    psd: Callable[[Array], Array]
    f_low: float
    f_min: float = MIN_FREQUENCY
    f_max: float = MAX_FREQUENCY
    knots: Array = field(default_factory=lambda: np.empty(0))
    floor: Limit | None = None
    ceiling: Limit | None = None
    reading: str | None = None
    face_on_gain: float | None = 1.0
    cross_share: Callable[[Array], Array] | None = None
    sky: str = "overhead"
    range_share: float = GROUND_RANGE_SHARE
    for_the_range: "Noise | None" = None
    for_the_optimum: "Noise | None" = None
    observe: float | None = None
    members: "tuple[Noise, ...]" = ()
    sites: Sites = ()

    @property
    def detectors(self) -> "tuple[Noise, ...]":
        return self.members or (self,)

    @property
    def is_in_space(self) -> bool:
        """Whether it is averaged over the sky as LISA's is, or has a band that only space allows."""
        return bool(self.cross_share) or self.f_low < _LOWEST_ON_THE_GROUND
