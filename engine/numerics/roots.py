"""The root finder, in plain Python: SciPy takes longer to load than most commands take to run."""

import math
import sys
from collections.abc import Callable, Sequence
from itertools import pairwise

Function = Callable[[float], float]

_ROUNDING = 2 * sys.float_info.epsilon  # A step that is a smaller share of the root would not move it.
_MOST_STEPS = 500  # A smooth function takes about ten. This ends the search for a jump at exactly 0.
_MOST_ON_ONE_SIDE = 3  # After this many steps on one side of the root, the chord gives way to bisection.
_GROWTH = 4  # Each step in search of a bracket goes at most this many times as far from the start.


def root_between(
    function: Function, a: float, b: float, at_a: float, at_b: float, tolerance: float = 0.0
) -> float:
    """Find a root between a and b, where the function has the values at_a and at_b, of opposite signs.

    The search ends where the function's size is within `tolerance`, or else at rounding. This is the Illinois
    method: it steps to the chord's zero, and halves the value at an end that stays, so that both ends move.
    """
    if abs(at_a) <= tolerance:
        return a
    on_one_side = 0
    for _ in range(_MOST_STEPS):
        least_step = _ROUNDING * abs(b)
        if abs(at_b) <= tolerance or abs(a - b) <= 2 * least_step:
            break
        step = (a - b) * (at_b / (at_b - at_a) if on_one_side < _MOST_ON_ONE_SIDE else 0.5)
        if not abs(step) > least_step:  # An infinite value gives NaN, which is caught here too.
            step = math.copysign(least_step, a - b)
        at_new = function(b + step)
        if (at_new > 0) == (at_b > 0):
            at_a, on_one_side = at_a / 2, on_one_side + 1
        else:
            a, at_a, on_one_side = b, at_b, 0
        b, at_b = b + step, at_new
    return b


def root_towards(
    function: Function, start: float, at_start: float, step: float, limit: float, tolerance: float = 0.0
) -> float | None:
    """Walk from `start` towards `limit` and find the first root on the way.

    `step` is the length of the first step. The answer is None if the sign is still the same at the limit.
    """
    near, at_near = start, at_start
    while abs(at_near) > tolerance:
        if near == limit:
            return None
        far = min(start + step, limit) if limit > start else max(start - step, limit)
        if ((at_far := function(far)) > 0) != (at_near > 0):
            return root_between(function, near, far, at_near, at_far, tolerance)
        fall = abs(at_near) - abs(at_far)
        ahead = abs((far - near) * at_far) / fall if fall > 0 else math.inf  # To the chord's zero.
        near, at_near = far, at_far
        step = min(step + max(ahead, _ROUNDING * (abs(far) + step)), _GROWTH * step)
    return near


def sign_changes(function: Function, points: Sequence[float]) -> list[float]:
    """Find one root in each interval between ascending `points` over which the function changes sign."""
    values = [function(point) for point in points]
    return [
        root_between(function, low, high, at_low, at_high)
        for (low, high), (at_low, at_high) in zip(pairwise(points), pairwise(values), strict=True)
        if (at_low > 0) != (at_high > 0)
    ]
