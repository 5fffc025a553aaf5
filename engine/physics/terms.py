"""TaylorT2's series term by term: the cycles and the time that each adds, and the model without one."""

import math
from typing import Literal, NamedTuple

from msgspec import structs
from msgspec.structs import replace

from ..numerics.log_series import LogSeries
from .added.phase import LOGARITHMIC_POWERS, Piece
from .approximants.families import TAYLOR_F2
from .approximants.models import Inspiral, Model
from .approximants.reexpansion import reexpanded
from .parameters import NONE
from .quadrupoles import QUADRUPOLE_ORDERS
from .source import Source
from .spins_and_tides import FIRST_TIDAL_ORDER
from .term_orders import power_of
from .theories import MODERN, Theory

TermKind = Literal["mass", "spin", "quadrupole", "tide"]
_FIRST_ORDERS: dict[TermKind, int] = {"mass": 0, "spin": 3, "quadrupole": 4, "tide": FIRST_TIDAL_ORDER}


class Term(NamedTuple):
    """One post-Newtonian term of the phasing, whose `series` is its part of Ê′/F̂."""

    kind: TermKind
    order: int
    series: LogSeries

    def cycles(self, source: Source, f_low: float, v_end: float) -> float:
        """Count its wave cycles from f_low to v_end: Eq. 2.14 gives dΦ/dv = 5 Ê′ / (32ηv⁶ F̂)."""
        start, end = (self.series.integral(v, -6) for v in (source.velocity(f_low), v_end))
        return 5 / (32 * math.pi * source.eta) * (end - start)


def with_every_term(theory: Theory) -> Model:
    return Model(TAYLOR_F2, theory.listed_order, theory.listed_order, theory=theory)


def terms_of(model: Model, source: Source) -> list[Term]:
    """List each kind's terms from its first order up. Only spin has a term one power of v above its first."""
    expansion = reexpanded(model, source)
    parts: dict[TermKind, LogSeries] = {"mass": expansion.mass}
    if source.spins != NONE:
        parts["spin"] = expansion.spin
        if any((excess := _of_the_quadrupoles(model, source)).plain):
            parts |= {"spin": expansion.spin.plus_logs(excess, -1), "quadrupole": excess}
    if source.tides != NONE:
        parts["tide"] = LogSeries([expansion.tide])
    return [
        Term(kind, order, series.only(order))
        for kind, series in parts.items()
        for order in range(_FIRST_ORDERS[kind], len(series.plain))
        if kind == "spin" or order != _FIRST_ORDERS[kind] + 1
    ]


def _of_the_quadrupoles(model: Model, source: Source) -> LogSeries:
    """Give what the bodies' quadrupoles add to Ê′/F̂, beyond what black holes' would."""
    holes = structs.replace(source, quadrupoles=None)
    return reexpanded(model, source).spin.plus_logs(reexpanded(model, holes).spin, -1)


def quadrupole_piece(source: Source) -> Piece:
    """Give what the quadrupoles add as terms of the stationary phase, for a model of black holes."""
    top = max(QUADRUPOLE_ORDERS)
    dt_dv = _of_the_quadrupoles(Model(TAYLOR_F2, top, top, theory=MODERN), source).plain
    return Piece("quadrupole", [(k, dt_dv[k] / _weight(k), 0.0) for k in QUADRUPOLE_ORDERS])


def relativity_coefficient(order: str, eta: float) -> float | None:
    """Give general relativity's own coefficient of a user's term, without spins, where it has one.

    It is that of vᵏ in TaylorF2's phase, or at 2.5PN and 4PN of vᵏ ln v.
    """
    if (power := power_of(order)) not in range(MODERN.top_order + 1):
        return None
    k = int(power)
    series = reexpanded(with_every_term(MODERN), Source(1.0, eta)).mass.only(k)
    plain, logarithm, *_ = [row[k] for row in series.rows]
    slope = (2 * k - 13) / 40  # The derivative of `_weight` by k.
    if k in LOGARITHMIC_POWERS:  # The logarithm in Ê′/F̂ comes from ln² v in the phase.
        return (plain - logarithm / (40 * slope)) / slope
    return (plain - logarithm * slope / _weight(k)) / _weight(k) or None


def _weight(k: int) -> float:
    """Give the factor by which a term in vᵏ of the stationary phase enters Ê′/F̂."""
    return (k - 5) * (k - 8) / 40


def without(model: Model, term: Term) -> Model:
    """Return the model less one term. The term's value is that of one source, so it suits no other."""

    def inspiral(_: Model, source: Source) -> Inspiral:
        whole = model.inspiral(source)
        return whole._replace(dt_dv=lambda v: whole.dt_dv(v) - term.series.at(v))

    return model._replace(family=replace(model.family, inspiral=inspiral))


def seconds_to_coalescence(model: Model, source: Source, frequency: float) -> float:
    """Give the time left from a frequency, by the series re-expanded at the model's order, as is usual."""
    series = reexpanded(model, source).whole
    return -5 * source.seconds / (32 * source.eta) * series.integral(source.velocity(frequency), -9)
