"""Padé approximants, as continued fractions and in any shape (Appendix A)."""

from ..errors import InputError
from .series import Series, add, multiply

_ROUNDING = 1e-12


def continued_fraction(series: Series) -> list[float]:
    """c₀, c₁, … of c₀ / (1 + c₁x / (1 + c₂x / …)), by Viskovatov's recurrence.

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
    """The numerator and denominator of a continued fraction."""
    top, bottom = [1.0], [1.0]
    for coefficient in reversed(fraction[1:]):
        top, bottom = ([1.0], [1.0]) if coefficient == 0 else (bottom, add(bottom, [0.0, *top], coefficient))
    return [fraction[0] * term for term in top], bottom


def pade(series: Series, numerator_degree: int, denominator_degree: int) -> tuple[list[float], list[float]]:
    """Numerator and denominator (constant term 1) that re-expand to the series, Eq. A1.

    Where the series is a simpler rational function, that function is returned.
    """
    order = numerator_degree + denominator_degree
    for drop in range(denominator_degree + 1):
        top_degree = max(numerator_degree - drop, 0)
        bottom = _denominator(series, top_degree, denominator_degree - drop)
        if bottom is None:
            continue
        product = multiply(series, bottom)[: order + 1]
        if drop == 0 or all(abs(term) <= 1e-9 * max(map(abs, series)) for term in product[top_degree + 1 :]):
            return product[: top_degree + 1], bottom
    raise InputError(f"This series has no {numerator_degree}/{denominator_degree} Padé; use another shape.")


def _denominator(series: Series, top_degree: int, degree: int) -> list[float] | None:
    """Gauss–Jordan elimination on the Padé equations; None if they are singular."""
    padded = [0.0] * degree + list(series)
    rows = [
        [padded[degree + top_degree + 1 + i - j] for j in (*range(1, degree + 1), 0)] for i in range(degree)
    ]
    rows = [[term / (max(map(abs, row)) or 1.0) for term in row] for row in rows]
    for column in range(degree):
        pivot = max(range(column, degree), key=lambda row: abs(rows[row][column]))
        if abs(rows[pivot][column]) < _ROUNDING:
            return None
        rows[column], rows[pivot] = rows[pivot], rows[column]
        lead = rows[column]
        rows = [row if row is lead else add(row, lead, -row[column] / lead[column]) for row in rows]
    return [1.0] + [-row[-1] / row[i] for i, row in enumerate(rows)]
