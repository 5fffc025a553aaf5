"""The binaries next to a source, at which a template must also pass if it is to be recommended."""

from collections.abc import Iterator
from typing import NamedTuple

from msgspec.structs import replace

from ...physics.priors import room_for_spin, spin_limit
from ...physics.source import Source

RATIO_STEP = 1.5  # The mass ratio is multiplied and divided by this.
SPIN_STEP = 0.2  # Both spins are raised and lowered by this.


class Neighbour(NamedTuple):
    """A binary with the chirp mass of the source, and where it lies, in words."""

    source: Source
    place: str


def neighbours(source: Source, has_spins: bool) -> Iterator[Neighbour]:
    """Give up to four neighbours. One that a limit brings back to the source itself is left out."""
    light, heavy = source.shares
    for ratio in (heavy / light * RATIO_STEP, max(heavy / light / RATIO_STEP, 1.0)):
        if (eta := ratio / (1 + ratio) ** 2) != source.eta:
            yield Neighbour(source.with_masses(source.chirp_mass, eta), f"at a mass ratio of {ratio:.3g}")
    for step in (SPIN_STEP, -SPIN_STEP) if has_spins else ():
        if (spins := (_stepped(source, 0, step), _stepped(source, 1, step))) != source.spins:
            place = "with spins of {1:z.2g} on the heavier body and {0:z.2g} on the lighter".format(*spins)
            place = f"with spins of {spins[0]:z.2g}" if spins[0] == spins[1] else place
            yield Neighbour(replace(source, spins=spins), place)


def _stepped(source: Source, body: int, step: float) -> float:
    spin = source.spins[body]
    limit = max(min(spin_limit(source, body), room_for_spin(source, body)), abs(spin))
    return min(max(spin + step, -limit), limit)
