"""What a model is: a family at an order in a theory, with its modifiers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from ..numerics.elementwise import Reals
from .energy import Energy
from .flux import Flux
from .source import Source
from .theories import PAPER, Theory


class Singularity(NamedTuple):
    """Where a flux has a pole or a zero."""

    v: float
    kind: str


class Inspiral(NamedTuple):
    """dt/dv = 5m / (32ηv⁹) × `slowness`(v), up to `v_end`; Eq. 2.14 has Ê′/F̂ for that function."""

    slowness: Callable[[Reals], Reals]
    v_end: float
    end_reason: str
    singularities: Sequence[Singularity] = ()


@dataclass(frozen=True, eq=False)
class Family:
    """One way from a theory's series to an inspiral. `energy` and `flux` are what its plots show.

    A `resummed` family has Padé shapes and a pole. The reference has no order of its own.
    """

    name: str
    title: str
    inspiral: Callable[["Model", Source], Inspiral]
    energy: Callable[["Model", Source], Energy]
    flux: Callable[["Model", Source], Flux]
    resummed: bool = False
    is_reference: bool = False
    frequency_domain: bool = False


class Model(NamedTuple):
    """`spa` asks for the Fourier transform by stationary phase; an `end` of None is the family's own."""

    family: Family
    order: int
    energy_order: int
    pade: tuple[int, int] | None = None
    spa: bool = False
    end: float | Literal["lso"] | None = None
    theory: Theory = PAPER

    def __str__(self) -> str:
        parts = [self.family.name if self.family.is_reference else f"{self.family.name}{self.order}"]
        if self.energy_order != self.order:
            parts.append(f"energy={self.energy_order}")
        if self.pade:
            parts.append("pade={}/{}".format(*self.pade))
        if self.end is not None:
            parts.append(f"end={self.end}")
        return ":".join(parts + ["spa"] * self.spa)

    def energy(self, source: Source) -> Energy:
        return self.family.energy(self, source)

    def flux(self, source: Source) -> Flux:
        return self.family.flux(self, source)

    def inspiral(self, source: Source) -> Inspiral:
        return self.family.inspiral(self, source)


def pn_label(order: int) -> str:
    """The post-Newtonian name of a power of v: 5 is 2.5PN."""
    return f"{order / 2:g}PN"
