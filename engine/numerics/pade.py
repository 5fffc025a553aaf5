"""Padé approximants, as continued fractions and in any shape (Appendix A)."""

from collections.abc import Sequence

from ..errors import InputError
from .series import Number, Series, add, multiply

_ROUNDING = 1e-12  # A coefficient or pivot that is smaller than this share of its terms is 0.
_RESIDUE = 1e-9  # A simpler rational function is accepted if it re-expands to the series within this share.


def continued_fraction(series: Series) -> list[float]:
    """Find c₀, c₁, … of the fraction c₀ / (1 + c₁x / (1 + c₂x / …)), by Viskovatov's recurrence.

    A rational function's fraction ends early: the coefficients from there on are exactly 0.
    """
    coefficients = [series[0]]
    upper, lower = [1.0] + [0.0] * (len(series) - 1), [term / series[0] for term in series]
    while len(lower) > 1:
        remainder = [p - q for p, q in zip(upper[1:], lower[1:], strict=False)]
        if abs(remainder[0]) <= _ROUNDING * max(abs(upper[1]), abs(lower[1]), 1.0):
            break
        coefficients.append(remainder[0])
        upper, lower = lower, [term / remainder[0] for term in remainder]
    return coefficients + [0.0] * (len(series) - len(coefficients))


def collapse(fraction: Series) -> tuple[list[float], list[float]]:
    """Return the numerator and the denominator of a continued fraction."""
    top, bottom = [1.0], [1.0]
    for coefficient in reversed(fraction[1:]):
        top, bottom = ([1.0], [1.0]) if coefficient == 0 else (bottom, add(bottom, [0.0, *top], coefficient))
    return [fraction[0] * term for term in top], bottom


def pade(
    series: Sequence[Number], numerator_degree: int, denominator_degree: int, rounding: float = _ROUNDING
) -> tuple[list[Number], list[Number]]:
    """Find the numerator and the denominator (constant term 1) that re-expand to the series (Eq. A1).

    Where the series is a simpler rational function, that function is returned.
    """
    order = numerator_degree + denominator_degree
    for drop in range(denominator_degree + 1):
        top_degree = max(numerator_degree - drop, 0)
        bottom = _denominator(series, top_degree, denominator_degree - drop, rounding)
        if bottom is None:
            continue
        product = multiply(bottom, series)[: order + 1]
        rest = product[top_degree + 1 :]
        if drop == 0 or all(
            abs(term) <= _RESIDUE * max(abs(float(each)) for each in series) for term in rest
        ):
            return product[: top_degree + 1], bottom
    raise InputError(f"This series has no {numerator_degree}/{denominator_degree} Padé; use another shape.")


def _denominator(
    series: Sequence[Number], top_degree: int, degree: int, rounding: float
) -> list[Number] | None:
    """Solve the Padé equations by Gauss–Jordan elimination, or return None if they are singular."""
    zero = 0 * series[0]
    padded = [zero] * degree + list(series)
    rows = []
    for last in range(degree + top_degree + 1, 2 * degree + top_degree + 1):
        row = padded[last - degree : last][::-1] + padded[last : last + 1]
        size = max(max(row), -min(row)) or zero + 1
        rows.append([term / size for term in row])
    for column in range(degree):
        sizes = [abs(row[column]) for row in rows[column:]]
        if (largest := max(sizes)) < rounding:
            return None
        pivot = column + sizes.index(largest)
        rows[column], rows[pivot] = rows[pivot], rows[column]
        lead = rows[column]
        for row in rows:
            if row is not lead:
                factor = row[column] / lead[column]
                for k in range(column + 1, degree + 1):
                    row[k] -= factor * lead[k]
    return [zero + 1] + [-row[-1] / row[i] for i, row in enumerate(rows)]
