"""A noise curve, as a one-sided power spectral density."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..numerics.panels import Array

# The range of a fit, in Hz: wide enough for any band on the ground, and finite for the quadrature.
MIN_FREQUENCY = 1e-2
MAX_FREQUENCY = 1e6


class Limit(NamedTuple):
    """A frequency beyond which a curve has values but is wrong, and a clause that says how."""

    frequency: float
    reason: str


@dataclass(frozen=True, eq=False)
class Noise:
    """A PSD defined from f_min to f_max, with its usual f_low, and the knots between which it is smooth.

    It is not to be trusted below `floor` or above `ceiling`. `reading` says how its file was read.
    `face_on_gain` takes its SNR to that of a face-on source overhead; None if it has no absolute scale.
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
