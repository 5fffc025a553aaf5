"""Truncated power series and small polynomials, lowest power first.

Plain Python: at a dozen terms it beats NumPy, and a look-up need not import NumPy at all.
"""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise, zip_longest

from .elementwise import Real

Series = Sequence[float]


def evaluate(series: Series, x: Real) -> Real:
    """The polynomial at x, a number or an array."""
    total = series[-1] + 0 * x
    for coefficient in series[-2::-1]:
        total = total * x + coefficient if coefficient else total * x
    return total


def add(a: Series, b: Series, scale: float = 1.0) -> list[float]:
    """a + scale · b."""
    return [p + scale * q for p, q in zip_longest(a, b, fillvalue=0.0)]


def multiply(a: Series, b: Series) -> list[float]:
    product = [0.0] * (len(a) + len(b) - 1)
    for i, p in enumerate(a):
        for j, q in enumerate(b):
            product[i + j] += p * q
    return product


def divide(a: Series, b: Series, terms: int) -> list[float]:
    """The first `terms` coefficients of a / b."""
    quotient: list[float] = []
    for k in range(terms):
        known = sum(p * q for p, q in zip(b[1:], reversed(quotient), strict=False))
        quotient.append(((a[k] if k < len(a) else 0.0) - known) / b[0])
    return quotient


def derivative(series: Series) -> list[float]:
    return [k * coefficient for k, coefficient in enumerate(series)][1:] or [0.0]


def solve_quadratic(series: Series, curvature: float) -> list[float]:
    """The series y with y + curvature · x · y² = series."""
    y: list[float] = []
    for coefficient in series:
        y.append(coefficient - curvature * sum(p * q for p, q in zip(y, reversed(y), strict=True)))
    return y


def sign_changes(function: Callable[[float], float], points: Series) -> list[float]:
    """One root in each interval between ascending `points` over which the function changes sign."""
    values = [function(point) for point in points]
    return [
        _root_between(function, low, high, at_low, at_high)
        for (low, high), (at_low, at_high) in zip(pairwise(points), pairwise(values), strict=True)
        if (at_low > 0) != (at_high > 0)
    ]


def positive_roots(series: Series, limit: float) -> list[float]:
    """Where the polynomial changes sign in (0, limit), ascending, however close together."""
    largest_swing = sum(abs(c) * limit**k for k, c in enumerate(series) if c * series[0] <= 0)
    if len(series) < 2 or largest_swing < abs(series[0]):
        return []
    turning_points = positive_roots(derivative(series), limit)
    return sign_changes(lambda x: evaluate(series, x), [0.0, *turning_points, limit])


def _root_between(function: Callable[[float], float], a: float, b: float, at_a: float, at_b: float) -> float:
    """Ridders' method."""
    for _ in range(60):
        if at_a == 0 or at_b == 0 or abs(b - a) < 1e-15 * abs(b):
            break
        middle = (a + b) / 2
        at_middle = function(middle)
        step = (middle - a) * at_middle / math.sqrt(at_middle**2 - at_a * at_b)
        guess = middle + (step if at_a > at_b else -step)
        if abs(guess - b) < 1e-15 * abs(b):
            return guess
        at_guess = function(guess)
        if at_middle * at_guess < 0:
            a, at_a = middle, at_middle
        elif at_b * at_guess < 0:
            a, at_a = b, at_b
        b, at_b = guess, at_guess
    return a if abs(at_a) < abs(at_b) else b
