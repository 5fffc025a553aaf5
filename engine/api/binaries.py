"""The public functions of one binary. Each imports its computation late, as `lso` needs no NumPy."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any

from ..tasks.orbits import compute_lso
from ..tasks.requests import (
    BudgetRequest,
    ErrorsRequest,
    FitRequest,
    FunctionRequest,
    LsoRequest,
    OverlapRequest,
    PhasingRequest,
    SnrRequest,
)
from ..tasks.results import (
    BudgetResult,
    ErrorsResult,
    FitResult,
    LsoResult,
    OverlapResult,
    PhasingResult,
    SnrResult,
)
from .keywords import prepared, requested, takes

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from ..numerics.elementwise import Reals
    from ..tasks.inputs import Inputs

Masses = Sequence[float] | str


@takes(LsoRequest, LsoResult)
def lso(masses: Masses | None = None, **settings: Any) -> LsoResult:
    """Find the last stable orbit and pole of each model, for two masses or, without frequencies, for η.

    A row has a `model`, its `order`, and `x_lso`, `v_lso`, `f_lso`, `x_pole`, `v_pole` and `f_pole`, where
    x = v², v is in units of c, and f is the wave's frequency in Hz. What a model lacks is None.

    Examples
    --------
    >>> rows = {row.model: row for row in lso((1.4, 1.4), theory="test-mass").rows}
    >>> round(rows["X"].f_lso)
    1570
    """
    return compute_lso(requested(LsoRequest, settings, masses=masses))


@takes(PhasingRequest, PhasingResult)
def phasing(masses: Masses, model: str, **settings: Any) -> PhasingResult:
    """Count the seconds and the wave cycles from f_low to the model's end.

    Examples
    --------
    >>> round(phasing((1.4, 1.4), "TaylorT4", f_low=40).duration)
    25
    """
    from ..tasks.measures.phasing import compute_phasing

    return compute_phasing(*prepared(PhasingRequest, settings, masses=masses, model=model))


@takes(OverlapRequest, OverlapResult)
def overlap(masses: Masses, template: str, **settings: Any) -> OverlapResult:
    """Compute the faithfulness, or match, of a template with a signal, maximized over time and phase.

    Examples
    --------
    >>> round(overlap((1.4, 10), "P5", signal="X", theory="test-mass").minimax, 3)
    0.957
    """
    return _overlap_task()(*prepared(OverlapRequest, settings, masses=masses, template=template))


@cache  # An import statement would add a fiftieth to every overlap, even once its module is loaded.
def _overlap_task() -> "Callable[[OverlapRequest, Inputs], OverlapResult]":
    from ..tasks.overlaps import compute_overlap

    return compute_overlap


@takes(FitRequest, FitResult)
def fit(masses: Masses, template: str, **settings: Any) -> FitResult:
    """Compute the fitting factor, or effectualness: the match at the best masses, with their biases.

    Examples
    --------
    >>> found = fit((10, 10), "T4")
    >>> found.minimax > overlap((10, 10), "T4").minimax
    True
    """
    from ..tasks.fits import compute_fit

    return compute_fit(*prepared(FitRequest, settings, masses=masses, template=template))


@takes(SnrRequest, SnrResult)
def snr(masses: Masses, model: str, **settings: Any) -> SnrResult:
    """Compute the SNR at a distance or a redshift: at best, at a place in the sky and at a random one.

    Examples
    --------
    >>> found = snr((1.4, 1.4), "TaylorF2", noise="aligo-design", distance=100)
    >>> round(found.horizon / found.snr, 1)
    12.5
    """
    from ..tasks.measures.snr import compute_snr

    return compute_snr(*prepared(SnrRequest, settings, masses=masses, model=model))


@takes(ErrorsRequest, ErrorsResult)
def errors(masses: Masses, model: str, **settings: Any) -> ErrorsResult:
    """Compute 1σ errors from the Fisher matrix, at the SNR given, at that of a distance, or at 20.

    Examples
    --------
    >>> errors((1.4, 1.4), "TaylorF2", noise="aligo-design", snr=20).chirp_mass_percent < 0.1
    True
    """
    from ..tasks.measures.errors import compute_errors

    return compute_errors(*prepared(ErrorsRequest, settings, masses=masses, model=model))


@takes(BudgetRequest, BudgetResult)
def budget(masses: Masses, **settings: Any) -> BudgetResult:
    """List the wave cycles that each term of the phasing adds, and the mismatch from leaving it out.

    A row has the kind of `term`, its `order` as a power of v, its `cycles` and that `mismatch`.

    Examples
    --------
    >>> newtonian = budget((1.4, 1.4), noise="aligo", f_low=10).rows[0]
    >>> newtonian.order, round(newtonian.cycles, -2)
    (0, 16000.0)
    """
    from ..tasks.measures.budget import compute_budget

    return compute_budget(*prepared(BudgetRequest, settings, masses=masses))


@takes(FunctionRequest, hidden=["redshift"])
def energy(v: "ArrayLike", model: str, **settings: Any) -> "Reals":
    """Evaluate the binding energy over its Newtonian value, for two masses or η.

    Returns
    -------
    array
        Ê in the shape of v, with NaN where it is undefined.

    Examples
    --------
    >>> energy([0, 0.3], "X", theory="test-mass").round(3).tolist()
    [1.0, 0.895]
    """
    from ..tasks.functions import evaluate

    return evaluate(requested(FunctionRequest, settings, model=model), v, of_flux=False)


@takes(FunctionRequest, hidden=["redshift"])
def flux(v: "ArrayLike", model: str, **settings: Any) -> "Reals":
    """Evaluate the flux of gravitational waves over its Newtonian value, for two masses or η.

    Returns
    -------
    array
        F̂ in the shape of v, with NaN where it is undefined.

    Examples
    --------
    >>> flux([0, 0.1], "T2", theory="test-mass").round(3).tolist()
    [1.0, 0.963]
    """
    from ..tasks.functions import evaluate

    return evaluate(requested(FunctionRequest, settings, model=model), v, of_flux=True)


@takes(PhasingRequest)
def waveform(
    masses: Masses, model: str, *, rate: float | None = None, **settings: Any
) -> "tuple[Reals, Reals, Reals]":
    """Sample a model's two polarizations, faded in below f_low.

    Returns
    -------
    time, plus, cross : arrays
        The time in seconds, and h₊ and h× on the scale of v² cos 2Φ and v² sin 2Φ. An inspiral ends at t = 0.

    Examples
    --------
    >>> samples = waveform((10, 10), "P5", f_low=30)
    >>> overlap((10, 10), "P5", signal=samples).minimax > 0.99
    True
    """
    from ..reports.waveform_export import sample_waveform

    request, inputs = prepared(PhasingRequest, settings, masses=masses, model=model)
    sampled = sample_waveform(request, rate, inputs)
    return sampled.times, sampled.z.real.copy(), sampled.z.imag.copy()
