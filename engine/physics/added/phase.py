"""The phase that a user's terms and an eccentricity add to any model.

Each adds δΨ = 3/(128ηv⁵) × c vᵏ to the stationary phase Ψ, where h(f) ∝ exp(−iΨ). Time is dΨ/dω with
ω = 2v³, so with D = v d/dv the same term adds (D − 5)(D − 8) c vᵏ / 40 to Ê′/F̂.
"""

import math
from collections.abc import Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from msgspec.structs import replace

from ...numerics.elementwise import Real, Reals, log
from ..energy import TEST_MASS_V_LSO
from ..source import Source
from ..term_orders import power_of, with_term
from .eccentricity import eccentric_terms

ECCENTRICITY = "eccentricity"
# At 2.5PN and 4PN a pure power of v is only a phase or a time, so a term there has a logarithm.
LOGARITHMIC_POWERS = (5.0, 8.0)
_MOST_AT_ONCE = 2**12  # For up to this many velocities, a table of every power is worth its memory.

Monomial = tuple[float, float, float]  # (k, c, d) stands for vᵏ (c + d ln v).


class Piece(NamedTuple):
    """One effect's terms, from the lowest power up. A user's term has its order for a name."""

    name: str
    monomials: Sequence[Monomial]

    @property
    def power(self) -> float:
        return self.monomials[0][0]


class AddedPhase:
    """The sum of some pieces, each relative to the Newtonian term. Times are in units of the total mass."""

    def __init__(self, eta: float, pieces: Sequence[Piece]) -> None:
        self.eta, self.pieces = eta, pieces
        self._monomials = [each for piece in pieces for each in piece.monomials]
        self._in_dt_dv = [
            (k, (c * (k - 5) * (k - 8) + d * (2 * k - 13)) / 40, d * (k - 5) * (k - 8) / 40)
            for k, c, d in self._monomials
        ]

    def dt_dv(self, v: Real) -> Real:
        """Give what the terms add to Ê′/F̂, which is dt/dv relative to its Newtonian value."""
        return _sum(self._in_dt_dv, v)

    def largest_dt_dv(self, v_low: float, v_high: float) -> float:
        """Bound the size of what the terms add to Ê′/F̂ between two velocities, at little cost."""
        total, logarithm = 0.0, abs(math.log(v_low))
        for k, c, d in self._in_dt_dv:
            total += (abs(c) + abs(d) * logarithm) * (v_high if k > 0 else v_low) ** k
        return total

    def stationary_phase(self, v: Real) -> Real:
        scale = 3 / (128 * self.eta)
        return _sum([(k - 5, scale * c, scale * d) for k, c, d in self._monomials], v)

    def time(self, v: Real) -> Real:
        scale = 1 / (256 * self.eta)
        return _sum(
            [(k - 8, scale * (c * (k - 5) + d), scale * d * (k - 5)) for k, c, d in self._monomials], v
        )

    def wave_phase(self, v: Real) -> Real:
        """Give what the terms add to the wave's phase 2Φ = ωt − Ψ."""
        return 2 * v**3 * self.time(v) - self.stationary_phase(v)

    def through_the_merger(self, v: Reals) -> tuple[Reals, Reals]:
        """Give δΨ and the added time for a merging model, in which δΨ is linear in f above v² = 1/6."""
        inspiral = np.minimum(v, TEST_MASS_V_LSO)
        time = self.time(inspiral)
        return self.stationary_phase(inspiral) + 2 * (v**3 - inspiral**3) * time, time


def _sum(monomials: Sequence[Monomial], v: Real) -> Real:
    if not isinstance(v, float) and len(monomials) > 1 and v.size <= _MOST_AT_ONCE:
        table, logarithm = np.fromiter(chain(*monomials), float).reshape(-1, 3).T, np.log(v.ravel())
        plain, with_log = table[1:] @ np.exp(table[0, :, None] * logarithm)
        return (plain + logarithm * with_log).reshape(v.shape)  # type: ignore[no-any-return]
    total: Any = 0.0
    for k, c, d in monomials:
        total += v**k * (c + d * log(v) if d else c)
    return total  # type: ignore[no-any-return]


def pieces_of(source: Source, f_low: float) -> list[Piece]:
    """List what a source adds to the phase. Its eccentricity is that at f_low, unless it has an f_ref."""
    pieces = [term_piece(order, coefficient) for order, coefficient in source.terms.items()]
    if source.eccentricity:
        terms = eccentric_terms(source.eta, source.eccentricity, source.velocity(source.f_ref or f_low))
        pieces.append(Piece(ECCENTRICITY, terms))
    return pieces


def term_piece(order: str, coefficient: float) -> Piece:
    power = power_of(order)
    return Piece(
        order, [(power, 0.0, coefficient) if power in LOGARITHMIC_POWERS else (power, coefficient, 0.0)]
    )


def added_phase(source: Source, f_low: float) -> AddedPhase | None:
    """Sum what a source adds to the phase, if it adds anything."""
    return AddedPhase(source.eta, pieces_of(source, f_low)) if source.has_added_terms else None


def harmonic_phase(added: AddedPhase, source: Source, frequency: Reals, f_ref: float, m: int = 2) -> Reals:
    """Give (m/2) δΨ(2f/m) for a merging model's harmonic m, leaving the orbital phase at f_ref as it was."""
    constant = added.wave_phase(min(source.velocity(f_ref), TEST_MASS_V_LSO))
    return m / 2 * (added.through_the_merger(source.velocity(frequency * (2 / m)))[0] + constant)


def with_more(source: Source, name: str, amount: float) -> Source:
    """Add to the coefficient of the term of one order, or to e²."""
    if name == ECCENTRICITY:
        return replace(source, eccentricity=math.sqrt(source.eccentricity**2 + amount))
    return replace(source, terms=with_term(source.terms, name, source.terms.get(name, 0.0) + amount))


def without_piece(source: Source, name: str) -> Source:
    """Take away the term of one order, or the eccentricity."""
    if name == ECCENTRICITY:
        return replace(source, eccentricity=0.0)
    return replace(source, terms=with_term(source.terms, name, 0.0))
