"""A comparison's rows, from the outcomes of its cells."""

from collections.abc import Sequence

from msgspec.structs import asdict, replace

from ...errors import WarningCode, cautions_in, warning_fields
from ...tasks.declarations import DEFAULT_SNR
from ...tasks.inputs import Inputs
from ...tasks.limits import quadrupole_warnings
from ...tasks.measures import merger_warnings
from ...tasks.results import ErrorsResult, FitResult, Outcome, OverlapResult, Refusal, SnrResult
from ..bands import band_used
from ..merit import good_for, snr_limit
from ..requests import CompareRequest
from .cells import errors_model_of, plan_of
from .results import CompareResult, Floor, Row
from .verdict import errors_out_of_range, with_verdict

_ERRORS = ("chirp_mass_percent", "eta_percent", "spin_error", "combined_tide_error")


def comparison(
    request: CompareRequest, outcomes: Sequence[Outcome | None], inputs: Inputs | None = None
) -> CompareResult:
    """Gather outcomes that are aligned with `compare_cells`. There is no verdict until all are in."""
    request = request.canonical()
    plan, source = plan_of(request), request.source_of(request.masses)
    found = dict(zip(plan.cells, outcomes, strict=True))
    errors, loudness = (found[cell] if cell else None for cell in (plan.errors, plan.loudness))
    band = band_used(request, outcomes, inputs)
    del band["template_reading"]
    result = CompareResult(
        **asdict(request) | band | {"templates": tuple(plan.fits), "errors_model": errors_model_of(request)},
        rows=(),
        judged=request.judged_parameters,
        combined_tide=source.combined_tide,
        floor=_floor(request, [found[cell] for cell in plan.floor]),
    )
    result = _with_loudness(result, errors, loudness)
    rows = (_row(result, name, found[plan.overlaps[name]], found[plan.fits[name]]) for name in plan.fits)
    doubts = (
        []
        if request.uncertified
        else merger_warnings(request.waveform(request.signal_name), source, request.merger_share, "--signal")
    )
    doubts += quadrupole_warnings("the post-Newtonian models", request.quadrupole_mismatch, result.snr)
    if request.eccentricity:
        result = replace(result, f_ref=request.f_ref or result.f_low)
    # An overlap knows no SNR, so its own warning of a quadrupole gives way to the one above.
    kept = (each for each in cautions_in(result) if each.code != WarningCode.WRONG_QUADRUPOLE)
    result = replace(result, rows=tuple(rows), **warning_fields((*kept, *doubts)))
    return result if None in outcomes else with_verdict(result)


def _with_loudness(result: CompareResult, errors: Outcome | None, loudness: Outcome | None) -> CompareResult:
    """Fill in the SNR, and the errors at it."""
    if isinstance(loudness, SnrResult):
        result = replace(result, snr=loudness.snr, distance=loudness.distance)
    elif not result.is_placed:
        result = replace(result, snr=result.snr or DEFAULT_SNR)
    if refusal := next((each for each in (errors, loudness) if isinstance(each, Refusal)), None):
        return replace(result, errors_note=refusal.reason)
    if not (isinstance(errors, ErrorsResult) and result.snr):
        return result
    scale = errors.snr / result.snr
    return replace(result, **{name: value * scale for name in _ERRORS if (value := getattr(errors, name))})


def _row(result: CompareResult, name: str, overlap: Outcome | None, fit: Outcome | None) -> Row:
    is_the_signals_model = result.waveform(name).identity == result.waveform(result.signal_name).identity
    refusal = next((each for each in (overlap, fit) if isinstance(each, Refusal)), None)
    row = Row(
        template=name,
        is_signal=is_the_signals_model and result.has_like_bodies(result.masses),
        note=refusal.reason if refusal else None,
        note_code=refusal.code if refusal else None,
        good_for="neither" if isinstance(fit, Refusal) else None,
    )
    if isinstance(overlap, OverlapResult):
        row = replace(
            row, minimax=overlap.minimax, snr_limit=snr_limit(overlap.minimax, result.free_parameters)
        )
    if not isinstance(fit, FitResult):
        return row
    true, best = result.source_of(result.masses), fit.template_source_of(fit.template_masses)
    one_spin = result.coefficients.one_spin_of
    spin_bias = one_spin(best) - one_spin(true) if result.vary_spin else None
    row = replace(
        row,
        effectualness=fit.minimax,
        event_fraction=fit.event_fraction,
        chirp_mass_bias_percent=fit.chirp_mass_bias_percent,
        eta_bias_percent=fit.eta_bias_percent,
        spin_bias=spin_bias,
        tide_bias=fit.tide_bias,
        bias_sigmas=_in_sigmas(fit.chirp_mass_bias_percent, result.chirp_mass_percent),
        eta_bias_sigmas=_in_sigmas(fit.eta_bias_percent, result.eta_percent),
        spin_bias_sigmas=_in_sigmas(spin_bias, result.spin_error),
        tide_bias_sigmas=_in_sigmas(fit.tide_bias, result.combined_tide_error),
        boundary=fit.boundary,
    )
    worst = None if errors_out_of_range(result) else row.worst_bias(result.judged)
    return replace(
        row, good_for="neither" if result.uncertified else good_for(fit.minimax, worst[0] if worst else None)
    )


def _in_sigmas(bias: float | None, error: float | None) -> float | None:
    return abs(bias) / error if bias is not None and error else None


def _floor(request: CompareRequest, outcomes: Sequence[Outcome | None]) -> Floor | None:
    pairs = [each for each in outcomes if isinstance(each, OverlapResult)]
    if not pairs or None in outcomes:
        return None
    worst = min(pairs, key=lambda each: each.minimax)
    limit = snr_limit(worst.minimax, request.free_parameters)
    return Floor(models=(worst.signal_name, worst.template), minimax=worst.minimax, snr_limit=limit)
