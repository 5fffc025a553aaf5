"""A noise curve, as a one-sided power spectral density."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ..numerics.panels import Array

MAX_FREQUENCY = 1e6


@dataclass(frozen=True, eq=False)
class Noise:
    """A PSD valid from f_min to f_max, with its usual f_low, and the knots between which it is smooth."""

    psd: Callable[[Array], Array]
    f_low: float
    f_min: float = 1e-2
    f_max: float = MAX_FREQUENCY
    knots: Array = field(default_factory=lambda: np.empty(0))
