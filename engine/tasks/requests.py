"""What to compute. Front ends, session files and workers all pass these same objects."""

from typing import Literal

from msgspec import Struct

from ..detectors.table import NoiseKind
from ..physics.theories import DEFAULT_KAPPA0, DEFAULT_THEORY

Masses = tuple[float, float]
Method = Literal["fast", "direct"]
DEFAULT_NOISE = "ligo-1998"


class Physics(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True, tag_field="kind"):
    """The post-Newtonian coefficients to use."""

    theory: str = DEFAULT_THEORY
    kappa0: float = DEFAULT_KAPPA0


class Setup(Physics, frozen=True, kw_only=True):
    """Physics and a detector. `noise` is a fit's name or a file; a band edge of None is the curve's own."""

    noise: str = DEFAULT_NOISE
    noise_kind: NoiseKind | None = None
    noise_column: int | str | None = None
    f_low: float | None = None
    f_high: float | Literal["lso"] | None = None


class LsoRequest(Physics, frozen=True, kw_only=True, tag="lso"):
    """Last stable orbit and pole at every order, for two masses or a bare mass ratio."""

    masses: Masses | None = None
    eta: float | None = None


class PhasingRequest(Setup, frozen=True, kw_only=True, tag="phasing"):
    """Duration and cycles of one model from f_low to its end."""

    masses: Masses
    model: str


class Comparison(Setup, frozen=True, kw_only=True):
    """A template against a signal; a signal of None is the theory's reference."""

    masses: Masses
    template: str
    signal: str | None = None
    method: Method = "fast"


class OverlapRequest(Comparison, frozen=True, kw_only=True, tag="overlap"):
    """The overlap at fixed masses; the template's default to the signal's."""

    template_masses: Masses | None = None


class FitRequest(Comparison, frozen=True, kw_only=True, tag="fit"):
    """The minimax overlap maximized over the template's masses."""


Cell = LsoRequest | PhasingRequest | OverlapRequest | FitRequest
