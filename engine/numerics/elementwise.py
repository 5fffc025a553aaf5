"""Functions of a number or an array alike. NumPy is loaded only for arrays, and look-ups have none."""

import math
from typing import TYPE_CHECKING, TypeAlias, TypeVar

if TYPE_CHECKING:
    import numpy
    from numpy.typing import NDArray

Reals: TypeAlias = "NDArray[numpy.float64]"
Real = TypeVar("Real", float, "Reals")

_TINY = 1e-300  # It stands in for 0, which has no logarithm.


def log(x: Real) -> Real:
    """Return ln x, kept finite at 0 so that a term xⁿ ln x vanishes there."""
    if isinstance(x, float | int):
        return math.log(max(x, _TINY))
    import numpy

    logarithm: Reals = numpy.log(numpy.maximum(x, _TINY))
    return logarithm
