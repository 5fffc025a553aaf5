"""Requests for many cells at once: a table of the paper, or a map over the mass plane."""

from msgspec.structs import force_setattr

from ..physics.theories import DEFAULT_THEORY
from ..tasks.requests import Masses, Setup

GOOD_OVERLAP = 0.965


class TableRequest(Setup, frozen=True, kw_only=True, tag="table"):
    """A table by name. What is left empty is the paper's choice for that table.

    `modifiers`, such as ':spa', go on every template. A `kappa0` other than the default stands for
    `kappa0s` of that one value.
    """

    name: str
    theory: str = ""
    binaries: tuple[Masses, ...] = ()
    orders: tuple[int, ...] = ()
    kappa0s: tuple[float, ...] = ()
    signal: str | None = None
    modifiers: str = ""

    def __post_init__(self) -> None:
        if not self.theory:
            test_mass = self.name.strip().lower().endswith(("-test-mass", "stationary-phase"))
            force_setattr(self, "theory", "test-mass" if test_mass else DEFAULT_THEORY)


class MapRequest(Setup, frozen=True, kw_only=True, tag="map"):
    """A quantity on `points` × `points` masses, evenly spaced in their logarithm.

    `lowest-order` tries the template's family from order 0 to its own, until one reaches `threshold`.
    """

    quantity: str = "faithfulness"
    template: str = "P5"
    signal: str | None = None
    m1: tuple[float, float] = (1.0, 20.0)
    m2: tuple[float, float] = (1.0, 20.0)
    points: int = 12
    threshold: float = GOOD_OVERLAP
