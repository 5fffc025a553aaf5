"""Power series with logarithms, Σ c[k][n] vⁿ lnᵏ v, and the zeros of such functions.

Zeros are bracketed on a grid by NumPy, which is loaded only then, as a look-up starts faster without it.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache
from itertools import zip_longest

from msgspec import Struct

from .elementwise import Real, Reals, log
from .roots import sign_changes
from .series import Series, add, divide, evaluate, multiply, positive_roots

_GRID_POINTS = 128  # Zeros are bracketed between this many even values of v.
_CLEAR_OF_ZERO = 0.02  # A series that starts at 1 and stays above this on the grid cannot dip to 0 between.

_MOST_TERMS_SOLVED = 16  # Solving a longer polynomial by its derivatives costs more than an overlap.


class LogSeries(Struct, frozen=True):
    """A power series with logarithms, in which `rows[k]` is the series that multiplies lnᵏ v."""

    rows: Sequence[Series]

    @property
    def plain(self) -> Series:
        return self.rows[0]

    def at(self, v: Real) -> Real:
        return self.with_log(v, log(v)) if len(self.rows) > 1 else evaluate(self.plain, v)

    def with_log(self, v: Real, logarithm: Real) -> Real:
        """Sum the series with another function in place of ln v."""
        total = evaluate(self.rows[-1], v)
        for row in self.rows[-2::-1]:
            total = total * logarithm + evaluate(row, v)
        return total

    def integral(self, v: float, power: int) -> float:
        """Evaluate at v the antiderivative of v^power times the series, with no constant of integration."""
        logarithm, total = math.log(v), 0.0
        for k, row in enumerate(self.rows):
            for m, coefficient in enumerate(row, power + 1):
                if m:  # By parts, k times over.
                    steps = (math.perm(k, j) * logarithm ** (k - j) / (-m) ** j for j in range(k + 1))
                    total += coefficient * v**m / m * sum(steps)
                else:
                    total += coefficient * logarithm ** (k + 1) / (k + 1)
        return total

    def only(self, order: int) -> "LogSeries":
        """Keep only the terms in v^order."""
        return LogSeries([[*[0.0] * order, row[order] if order < len(row) else 0.0] for row in self.rows])

    def through(self, order: int) -> "LogSeries":
        rows = [row[: order + 1] for row in self.rows]
        while len(rows) > 1 and not any(rows[-1]):
            rows.pop()
        return LogSeries(rows)

    def plus(self, terms: Series, scale: float = 1.0) -> "LogSeries":
        return LogSeries([add(self.plain, terms, scale), *self.rows[1:]]) if terms else self

    def plus_logs(self, other: "LogSeries", scale: float = 1.0) -> "LogSeries":
        """Add `scale` times a series that has logarithms of its own."""
        if len(other.rows) == 1:
            return self.plus(other.plain, scale)
        return LogSeries([add(a, b, scale) for a, b in zip_longest(self.rows, other.rows, fillvalue=())])

    def over(self, other: "LogSeries", order: int) -> "LogSeries":
        """Divide by `other` through v^order. Its logarithms must start above v⁰."""
        if len(self.rows) == len(other.rows) == 1:
            return LogSeries([divide(self.plain, other.plain, order + 1)])
        rows: list[Series] = []
        while True:
            k = len(rows)
            rest = self.rows[k] if k < len(self.rows) else ()
            for own, known in zip(other.rows[1:], reversed(rows), strict=False):
                rest = add(rest, multiply(own[: order + 1], known, order + 1), -1)
            if k >= len(self.rows) and not any(rest[: order + 1]):
                return LogSeries(rows).through(order)
            rows.append(divide(rest, other.plain, order + 1))

    def rescaled(self, scale: float) -> "LogSeries":
        """Rewrite the series in powers of ln(v / scale)."""
        shift, rows = math.log(scale), list(self.rows)
        for done in range(len(rows) - 1):
            for k in range(len(rows) - 2, done - 1, -1):
                rows[k] = add(rows[k], rows[k + 1], shift)
        return LogSeries(rows)

    def zeros(self, limit: float) -> list[float]:
        """List where the series changes sign in (0, limit), in ascending order."""
        if self._lower_bound(limit) > 0:
            return []
        scaled = self.rescaled(limit).rows  # On the grid, v / limit is fixed.
        terms = max(map(len, scaled))
        powers = [limit**n for n in range(terms)]
        coefficients = [c * p for row in scaled for c, p in zip_longest(row, powers, fillvalue=0.0)]
        values = _basis(len(scaled), terms) @ coefficients
        if values.min() > _CLEAR_OF_ZERO:
            return []
        if len(self.rows) == 1 and terms <= _MOST_TERMS_SOLVED:
            return positive_roots(self.plain, limit)
        return _roots_from_grid(self.at, values, limit)

    def _lower_bound(self, limit: float) -> float:
        """Bound the series from below up to `limit`, by Horner's rule over that whole range."""
        bound = 0.0
        for coefficient in reversed(self.plain):
            bound = coefficient + bound * limit if bound < 0 else coefficient
        for k, row in enumerate(self.rows[1:], 1):
            for n, coefficient in enumerate(row):
                if coefficient and (coefficient * (-1) ** k < 0 or limit > 1):
                    if not n or limit > 1:
                        return -math.inf
                    v = min(math.exp(-k / n), limit)  # Where vⁿ lnᵏ v is largest.
                    bound -= abs(coefficient * v**n * math.log(v) ** k)
        return bound


ONE = LogSeries([[1.0]])


class SeriesRatio(Struct):
    """One series over another, as a function of v. The kernel can evaluate it without calling back."""

    top: LogSeries
    bottom: LogSeries = ONE

    def __call__(self, v: Reals) -> Reals:
        return self.top.at(v) / self.bottom.at(v)


def zeros_of(function: Callable[..., Real], limit: float) -> list[float]:
    """List where a function of a number or an array changes sign in (0, limit), in ascending order."""
    return _roots_from_grid(function, function(_grid() * limit), limit)  # type: ignore[arg-type]


def _roots_from_grid(function: Callable[[float], float], values: Reals, limit: float) -> list[float]:
    positive = values > 0
    brackets = ((_grid()[i : i + 2] * limit).tolist() for i in (positive[1:] != positive[:-1]).nonzero()[0])
    return [float(v) for ends in brackets for v in sign_changes(function, ends)]


@cache
def _grid() -> Reals:
    import numpy

    return numpy.linspace(1e-3, 1, _GRID_POINTS)


@cache
def _basis(logarithms: int, terms: int) -> Reals:
    import numpy

    grid = _grid()
    return numpy.array(
        [grid**n * numpy.log(grid) ** k for k in range(logarithms) for n in range(terms)]
    ).T.copy()
