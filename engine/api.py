"""The Python interface. Each function raises InputError, with the cause and the mend, on bad input.

Masses are in solar masses and frequencies in Hz. Keywords have the meanings and defaults of the flags.
"""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import TypeVar

from .detectors.table import NoiseKind
from .physics.theories import DEFAULT_KAPPA0, DEFAULT_THEORY
from .tasks.declarations import Method
from .tasks.orbits import compute_lso
from .tasks.requests import DEFAULT_NOISE, FitRequest, LsoRequest, OverlapRequest, PhasingRequest, Physics
from .tasks.results import FitResult, LsoResult, OverlapResult, PhasingResult

_Request = TypeVar("_Request", bound=Physics)


def lso(
    masses: Sequence[float] | None = None,
    *,
    eta: float | None = None,
    theory: str = DEFAULT_THEORY,
    kappa0: float = DEFAULT_KAPPA0,
) -> LsoResult:
    """The last stable orbit and pole of each model, for two masses or, without frequencies, for η."""
    return compute_lso(_request(LsoRequest, locals()))


def phasing(
    masses: Sequence[float],
    model: str,
    *,
    theory: str = DEFAULT_THEORY,
    kappa0: float = DEFAULT_KAPPA0,
    noise: str | PathLike[str] = DEFAULT_NOISE,
    noise_kind: NoiseKind | None = None,
    noise_column: int | str | None = None,
    f_low: float | None = None,
    f_high: float | str | None = None,
) -> PhasingResult:
    """Seconds and wave cycles from f_low to the model's end."""
    request = _request(PhasingRequest, locals())
    from .tasks.compute import compute_phasing  # Here and below: `lso` starts faster without NumPy.

    return compute_phasing(request)


def overlap(
    masses: Sequence[float],
    template: str,
    *,
    signal: str | PathLike[str] | None = None,
    template_masses: Sequence[float] | None = None,
    method: Method = "fast",
    theory: str = DEFAULT_THEORY,
    kappa0: float = DEFAULT_KAPPA0,
    noise: str | PathLike[str] = DEFAULT_NOISE,
    noise_kind: NoiseKind | None = None,
    noise_column: int | str | None = None,
    f_low: float | None = None,
    f_high: float | str | None = None,
    signal_columns: str | None = None,
    signal_time_unit: str | None = None,
) -> OverlapResult:
    """Faithfulness: the minimax and best overlaps (Appendix B), maximized over the time lag."""
    request = _request(OverlapRequest, locals())
    from .tasks.compute import compute_overlap

    return compute_overlap(request)


def fit(
    masses: Sequence[float],
    template: str,
    *,
    signal: str | PathLike[str] | None = None,
    method: Method = "fast",
    theory: str = DEFAULT_THEORY,
    kappa0: float = DEFAULT_KAPPA0,
    noise: str | PathLike[str] = DEFAULT_NOISE,
    noise_kind: NoiseKind | None = None,
    noise_column: int | str | None = None,
    f_low: float | None = None,
    f_high: float | str | None = None,
    signal_columns: str | None = None,
    signal_time_unit: str | None = None,
) -> FitResult:
    """Effectualness: the minimax overlap maximized over the template's masses, and their biases."""
    request = _request(FitRequest, locals())
    from .tasks.compute import compute_fit

    return compute_fit(request)


def _request(kind: type[_Request], arguments: Mapping[str, object]) -> _Request:
    """A function's arguments are its request's fields; computing it checks their values."""
    return kind(**arguments)  # type: ignore[arg-type]
