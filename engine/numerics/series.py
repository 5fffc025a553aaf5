"""Truncated power series and small polynomials, lowest power first.

Plain Python: at a dozen terms it beats NumPy, and a look-up need not import NumPy at all.
"""

from collections.abc import Sequence
from itertools import zip_longest
from operator import mul
from typing import TYPE_CHECKING, TypeVar

from .elementwise import Real
from .roots import sign_changes

if TYPE_CHECKING:
    from decimal import Decimal

Series = Sequence[float]
Number = TypeVar("Number", float, "Decimal")  # The algebra serves extended precision too.


def evaluate(series: Series, x: Real) -> Real:
    """Evaluate the polynomial at x, a number or an array."""
    if len(series) == 1:
        return series[0] + 0 * x
    total = series[-1] * x
    for coefficient in series[-2:0:-1]:
        if coefficient:
            total += coefficient
        total *= x
    return total + series[0]


def add(a: Series, b: Series, scale: float = 1.0) -> list[float]:
    """Return the series a + scale · b."""
    return [p + scale * q for p, q in zip_longest(a, b, fillvalue=0.0)]


def multiply(a: Sequence[Number], b: Sequence[Number], terms: int | None = None) -> list[Number]:
    """Multiply two series, or give only the first `terms` coefficients of their product."""
    product = [0 * a[0]] * (terms or len(a) + len(b) - 1)
    for i, p in enumerate(a[: len(product)]):
        if p:
            for k, q in enumerate(b[: len(product) - i], i):
                product[k] += p * q
    return product


def divide(a: Sequence[Number], b: Sequence[Number], terms: int) -> list[Number]:
    """Give the first `terms` coefficients of a / b."""
    quotient: list[Number] = []
    tail = b[1:]
    for k in range(terms):
        known = sum(map(mul, tail, reversed(quotient)))
        quotient.append(((a[k] if k < len(a) else 0 * b[0]) - known) / b[0])
    return quotient


def power(series: Series, exponent: float, terms: int) -> list[float]:
    """Give the first `terms` coefficients of a power of a series that starts at 1, by Miller's recurrence."""
    result, used = [1.0], [(k, term) for k, term in enumerate(series) if k and term]
    for n in range(1, terms):
        result.append(
            sum([((exponent + 1) * k - n) * term * result[n - k] for k, term in used if k <= n]) / n
        )
    return result


def shifted(series: Sequence[Number], origin: Number) -> list[Number]:
    """Rewrite a polynomial in powers of the distance from `origin`."""
    terms = list(series)
    for done in range(len(terms) - 1):
        for k in range(len(terms) - 2, done - 1, -1):
            terms[k] += origin * terms[k + 1]
    return terms


def derivative(series: Series) -> list[float]:
    return [k * coefficient for k, coefficient in enumerate(series)][1:] or [0.0]


def solve_quadratic(series: Series, curvature: float) -> list[float]:
    """Solve y + curvature · x · y² = series for the series y."""
    y: list[float] = []
    for coefficient in series:
        y.append(coefficient - curvature * sum(map(mul, y, reversed(y))))
    return y


def positive_roots(series: Series, limit: float) -> list[float]:
    """List where the polynomial changes sign in (0, limit), in ascending order, however close together."""
    largest_swing = sum(abs(c) * limit**k for k, c in enumerate(series) if c * series[0] <= 0)
    if len(series) < 2 or largest_swing < abs(series[0]):
        return []
    turning_points = positive_roots(derivative(series), limit)
    return sign_changes(lambda x: evaluate(series, x), [0.0, *turning_points, limit])
