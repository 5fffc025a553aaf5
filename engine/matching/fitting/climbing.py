"""The maximum of a function of one variable, from few and costly values.

The function is a match, and the variable is in steps that change it noticeably. A value of 0 stands for a
place where the template is undefined.
"""

from collections.abc import Callable, Iterable

Heights = dict[float, float]  # The function's value at each place that was tried.
Limits = tuple[float, float]

_MOST_STEPS = 30  # A climb that is still rising after this many has lost the peak.
_AT_A_LIMIT = 1e-9  # In steps. A place that is nearer to a limit differs from it only by rounding.
_LOPSIDED = 8  # If one side of a bracket is this many times the other, parabolas converge only slowly.


def highest(known: Heights) -> float:
    return max(known, key=known.__getitem__)


def climb(function: Callable[[float], float], starts: Iterable[float]) -> Heights:
    """Go uphill in unit steps from the best start, until the highest value has a lower one on each side."""
    known = {float(x): function(x) for x in starts}
    for _ in range(_MOST_STEPS):
        top = highest(known)
        missing = [top + side for side in (-1, 1) if all(not 0 < (x - top) * side < 1.01 for x in known)]
        if not missing or not known[top]:
            break
        known |= {x: function(x) for x in missing}
    return known


def bracket(function: Callable[[float], float], limits: Limits) -> Heights:
    """Go uphill from 0 in steps that double, until the top has a neighbour or a limit on each side."""
    known, step = {0.0: function(0.0)}, 1.0
    for _ in range(_MOST_STEPS):
        top = highest(known)
        if top == max(known) < limits[1] - _AT_A_LIMIT:
            place = min(top + step, limits[1])
        elif top == min(known) > limits[0] + _AT_A_LIMIT:
            place = max(top - step, limits[0])
        else:
            break
        known[place] = function(place)
        if known[place] > known[top]:
            step *= 2
    return known


def refine(function: Callable[[float], float], known: Heights, rounds: int, tolerance: float) -> float:
    """Find the maximum by parabolic interpolation, in at most `rounds` new values, added to `known`.

    SciPy's minimizers cannot start from points already paid for.
    """
    for _ in range(rounds):
        places = sorted(known)
        top = places.index(highest(known))
        if top in (0, len(places) - 1):
            inner = places[1 if top == 0 else -2] if len(places) > 1 else places[0]
            guess = places[top] + (inner - places[top]) / 4
        else:
            left, middle, right = places[top - 1 : top + 2]
            before, after = middle - left, right - middle
            rise, fall = known[middle] - known[left], known[middle] - known[right]
            guess = middle + (rise * after**2 - fall * before**2) / (
                2 * (rise * after + fall * before) + 1e-300
            )
            if max(before, after) > _LOPSIDED * min(before, after):
                guess = middle + (2 * before if after > before else -2 * after)
        if abs(guess - places[top]) < tolerance:
            break
        known[guess] = function(guess)
    return _to_boundary(function, known, tolerance)


def _to_boundary(function: Callable[[float], float], known: Heights, tolerance: float) -> float:
    """Bisect toward where the function is undefined, as it may rise right up to there."""
    while True:
        top, places = highest(known), sorted(known)
        beside = places[max(places.index(top) - 1, 0) : places.index(top) + 2]
        brinks = [x for x in beside if known[top] and not known[x] and abs(x - top) > tolerance]
        if not brinks:
            return top
        halfway = (top + brinks[0]) / 2
        known[halfway] = function(halfway)
