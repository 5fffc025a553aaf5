"""The Python interface. Each function raises InputError, with the cause and the mend, on bad input.

`setup` is any of: theory, kappa0, noise, noise_kind, noise_column, f_low, f_high.
Masses are in solar masses, frequencies in Hz.
"""

from typing import Any, cast

from .physics.theories import DEFAULT_KAPPA0, DEFAULT_THEORY
from .tasks.compute import compute
from .tasks.requests import FitRequest, LsoRequest, Masses, Method, OverlapRequest, PhasingRequest
from .tasks.results import FitResult, LsoResult, OverlapResult, PhasingResult


def lso(
    masses: Masses | None = None,
    *,
    eta: float | None = None,
    theory: str = DEFAULT_THEORY,
    kappa0: float = DEFAULT_KAPPA0,
) -> LsoResult:
    """The last stable orbit and pole of each model, for two masses or, without frequencies, for η."""
    return cast(LsoResult, compute(LsoRequest(masses=masses, eta=eta, theory=theory, kappa0=kappa0)))


def phasing(masses: Masses, model: str, **setup: Any) -> PhasingResult:
    """Seconds and wave cycles from f_low to the model's end."""
    return cast(PhasingResult, compute(PhasingRequest(masses=masses, model=model, **setup)))


def overlap(
    masses: Masses,
    template: str,
    *,
    signal: str | None = None,
    template_masses: Masses | None = None,
    method: Method = "fast",
    **setup: Any,
) -> OverlapResult:
    """Faithfulness: the minimax and best overlaps (Appendix B), maximized over the time lag."""
    request = OverlapRequest(
        masses=masses,
        template=template,
        signal=signal,
        template_masses=template_masses,
        method=method,
        **setup,
    )
    return cast(OverlapResult, compute(request))


def fit(
    masses: Masses, template: str, *, signal: str | None = None, method: Method = "fast", **setup: Any
) -> FitResult:
    """Effectualness: the minimax overlap maximized over the template's masses, and their biases."""
    request = FitRequest(masses=masses, template=template, signal=signal, method=method, **setup)
    return cast(FitResult, compute(request))
