"""From a request to its result. Below here, functions take a source, a model and a band."""

from msgspec.structs import asdict

from ..errors import InputError, Unavailable
from ..matching.matcher import Matcher, ModelMatcher, OutsideMatcher, Progress, ignore_progress
from ..matching.ridge import BestTemplate, best_template
from ..physics.source import Source, parse_masses
from ..waveforms.chirp import Chirp
from .inputs import NO_INPUTS, Inputs, band_fields, band_of
from .orbits import compute_lso
from .requests import Cell, Comparison, FitRequest, LsoRequest, OverlapRequest, PhasingRequest
from .results import FitResult, Outcome, OverlapResult, PhasingResult, Refusal, Result
from .signal_names import is_outside

# No signal's peak is above four times the frequency at this v, so a band cut at its end need go no higher.
_FASTEST_MERGER = 0.5


def compute(cell: Cell, inputs: Inputs = NO_INPUTS, progress: Progress = ignore_progress) -> Result:
    """Compute one request, or raise InputError."""
    if isinstance(cell, LsoRequest):
        return compute_lso(cell)
    if isinstance(cell, PhasingRequest):
        return compute_phasing(cell, inputs)
    if isinstance(cell, OverlapRequest):
        return compute_overlap(cell, inputs, progress)
    return compute_fit(cell, inputs, progress)


def outcome(cell: Cell, inputs: Inputs = NO_INPUTS, progress: Progress = ignore_progress) -> Outcome:
    """Like `compute`, but an undefined result is returned as a refusal, so that the rest of a job goes on."""
    try:
        return compute(cell, inputs, progress)
    except Unavailable:
        raise
    except InputError as error:
        return Refusal(reason=str(error))


def check(cell: Cell, inputs: Inputs = NO_INPUTS) -> None:
    """Raise the InputError that `compute` would, without the long part of the work."""
    if isinstance(cell, LsoRequest | PhasingRequest):
        compute(cell, inputs)
        return
    cell = cell.canonical()
    matcher = matcher_for(cell, inputs)
    if isinstance(cell, OverlapRequest):
        matcher.check(Source.from_masses(cell.template_masses or cell.masses))


def compute_phasing(request: PhasingRequest, inputs: Inputs = NO_INPUTS) -> PhasingResult:
    request = request.canonical()
    band = band_of(request, inputs)
    chirp = Chirp(request.model_named(request.model), Source.from_masses(request.masses), band.f_low)
    return PhasingResult(
        **asdict(request) | band_fields(request, band, inputs),
        duration=chirp.duration,
        cycles=chirp.cycles,
        v_end=chirp.v_end,
        f_end=chirp.f_end,
        end_reason=chirp.end_reason,
    )


def compute_overlap(
    request: OverlapRequest, inputs: Inputs = NO_INPUTS, progress: Progress = ignore_progress
) -> OverlapResult:
    request = request.canonical()
    matcher = matcher_for(request, inputs)
    match = matcher.match(Source.from_masses(request.template_masses or request.masses), progress)
    return OverlapResult(
        **asdict(request) | band_fields(request, matcher.band, inputs),
        minimax=match.minimax,
        best=match.best,
        signal_reading=matcher.signal_reading,
    )


def compute_fit(
    request: FitRequest, inputs: Inputs = NO_INPUTS, progress: Progress = ignore_progress
) -> FitResult:
    request = request.canonical()
    matcher = matcher_for(request, inputs)
    return _fit_result(request, matcher, best_template(matcher, progress), inputs)


def refit(request: FitRequest, earlier: FitResult, inputs: Inputs = NO_INPUTS) -> FitResult:
    """The result that a fit would give if its search ended on an earlier fit's template."""
    request = request.canonical()
    matcher, source = matcher_for(request, inputs), Source.from_masses(parse_masses(earlier.template_masses))
    return _fit_result(
        request, matcher, BestTemplate(matcher.match(source), source, earlier.boundary), inputs
    )


def _fit_result(request: FitRequest, matcher: Matcher, found: BestTemplate, inputs: Inputs) -> FitResult:
    true = matcher.source
    return FitResult(
        **asdict(request) | band_fields(request, matcher.band, inputs),
        minimax=found.match.minimax,
        best=found.match.best,
        template_masses=found.source.masses,
        mass_bias_percent=100 * (1 - found.source.total / true.total),
        eta_bias_percent=100 * (1 - found.source.eta / true.eta),
        chirp_mass_bias_percent=100 * (1 - found.source.chirp_mass / true.chirp_mass),
        event_fraction=found.match.minimax**3,
        boundary=found.boundary,
        signal_reading=matcher.signal_reading,
    )


def matcher_for(request: Comparison, inputs: Inputs = NO_INPUTS) -> Matcher:
    """The signal of a canonical request in its band, ready for templates of any masses."""
    band, source = band_of(request, inputs), Source.from_masses(request.masses)
    template, direct = request.model_named(request.template), request.method == "direct"
    to_its_end = request.f_high == "lso"
    if not is_outside(request.signal):
        chirp = Chirp(request.model_named(request.signal_name), source, band.f_low)
        return ModelMatcher(template, chirp, band.cut_at(chirp.f_end) if to_its_end else band, direct)
    from ..waveforms.outside.opening import open_signal  # It loads SciPy, which is slow to start.

    if to_its_end:
        band = band.cut_at(4 * source.frequency(_FASTEST_MERGER))
    signal = open_signal(
        request.signal_name,
        request.masses,
        band.f_low,
        band.f_high,
        content=inputs.signal,
        columns=request.signal_columns,
        time_unit=request.signal_time_unit,
    )
    band = band.cut_at(signal.f_end if to_its_end else signal.f_max)
    return OutsideMatcher(template, signal, source, band, direct)
