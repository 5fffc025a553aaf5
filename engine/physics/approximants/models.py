"""What a post-Newtonian approximant, or model, is: a family at an order in a theory, with its modifiers."""

from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

from msgspec import Struct

from ...errors import InputError
from ...numerics.elementwise import Reals
from ..energy import Energy
from ..flux import Flux
from ..source import Source
from ..spins_and_tides import TOP_TIDAL_ORDER
from ..theories import PAPER, Theory


class Singularity(NamedTuple):
    """Where a flux has a "pole" or a "zero", where dv/dt reaches 0 in a "stall", or dt/dv in a "reversal"."""

    v: float
    kind: str


class Inspiral(NamedTuple):
    """An inspiral up to `v_end`.

    `dt_dv` is dt/dv over its Newtonian value 5m / (32ηv⁹), which is the Ê′/F̂ of Eq. 2.14.
    """

    dt_dv: Callable[[Reals], Reals]
    v_end: float
    end_reason: str
    singularities: Sequence[Singularity] = ()


class Family(Struct, frozen=True, eq=False):
    """One way from a theory's series to an inspiral. `energy` and `flux` are what its plots show.

    A `resummed` family has Padé shapes and a pole. The reference has no order of its own. A family with a
    `usual_order` has one of the field's names, and is spelt as in TaylorT4:3.5PN; the others as in T7. One in
    the `frequency_domain` is its stationary phase with the Newtonian amplitude, and its time may turn round.
    """

    name: str
    title: str
    inspiral: Callable[["Model", Source], Inspiral]
    energy: Callable[["Model", Source], Energy]
    flux: Callable[["Model", Source], Flux]
    resummed: bool = False
    is_reference: bool = False
    frequency_domain: bool = False
    usual_order: int | None = None
    rule: str = ""  # What dt/dv is proportional to, in words.
    ends: str = ""  # Where the waveform ends, in words.


class Model(NamedTuple):
    """A post-Newtonian approximant: a family at an order, which is a power of v, in a theory.

    `spa` asks for the stationary phase approximation, and an `end` of None is the family's own. Spin and
    tidal terms stop at `spin_order` and `tidal_order`, if those come before their usual ends. With `horizon`,
    an exact flux includes what the black hole absorbs.
    """

    family: Family
    order: int
    energy_order: int
    pade: tuple[int, int] | None = None
    spa: bool = False
    end: float | Literal["lso"] | None = None
    theory: Theory = PAPER
    spin_order: int | None = None
    tidal_order: int | None = None
    horizon: bool = False

    def __str__(self) -> str:
        if self.family.usual_order is not None:
            parts = [self.family.name, pn_label(self.order)]
        else:
            parts = [self.family.name if self.family.is_reference else f"{self.family.name}{self.order}"]
        if self.horizon:
            parts.append("horizon")
        if self.energy_order != self.order:
            parts.append(f"energy={self.energy_order}")
        if self.pade:
            parts.append("pade={}/{}".format(*self.pade))
        for name, order in (("spin", self.spin_order), ("tides", self.tidal_order)):
            if order is not None:
                parts.append(f"{name}={pn_label(order)}")
        if self.end is not None:
            parts.append(f"end={self.end}")
        return ":".join(parts + (["spa"] if self.spa else []))

    def spins_through(self, order: int) -> int:
        """Give the last power of v that has spin terms, in a series of this order."""
        return min(order, self.theory.top_spin_order if self.spin_order is None else self.spin_order)

    @property
    def tides_through(self) -> int:
        return TOP_TIDAL_ORDER if self.tidal_order is None else self.tidal_order

    def at_order(self, order: int) -> "Model":
        """Return the model at another order. A Padé shape belongs to one order, so it is dropped."""
        energy_order = order if self.energy_order == self.order else self.energy_order
        return self._replace(order=order, energy_order=energy_order, pade=None)

    @property
    def function(self) -> tuple[object, ...]:
        """A value that is equal for models that differ in name alone, such as T4 and TaylorT1:2PN."""
        family = self.family
        return family.inspiral, family.is_reference, family.frequency_domain, *self[1:]

    def check(self, source: Source) -> None:
        """Refuse a source for which the theory lacks this model."""
        if source.is_plain:
            return
        theory = self.theory
        if max(self.order, self.energy_order) > (top := theory.top_order_with(any(source.spins))):
            raise InputError(
                f"With a spin, the {theory.name} theory has no {self}; "
                f"use an order from 0 to {top} ({pn_label(top)})."
            )
        if self.spin_order is not None and self.family.resummed and theory.kerr_energy(source):
            raise InputError(
                f"{self} takes the Kerr hole whole, so it has no spin terms to stop; "
                "remove :spin, or use a Taylor model."
            )

    def energy(self, source: Source) -> Energy:
        self.check(source)
        return self.family.energy(self, source)

    def flux(self, source: Source) -> Flux:
        self.check(source)
        return self.family.flux(self, source)

    def inspiral(self, source: Source) -> Inspiral:
        self.check(source)
        return self.family.inspiral(self, source)


def pn_label(order: int) -> str:
    """Give the post-Newtonian name of a power of v: 5 is 2.5PN."""
    return f"{order / 2:g}PN"
