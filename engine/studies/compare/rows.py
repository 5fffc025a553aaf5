"""A comparison's rows, from the outcomes of its cells."""

from collections.abc import Mapping, Sequence

from msgspec.structs import asdict, replace

from ...errors import RefusalCode, WarningCode, cautions_in, warning_fields
from ...physics.source import Source
from ...tasks.declarations import DEFAULT_SNR
from ...tasks.inputs import Inputs
from ...tasks.quadrupoles import quadrupole_warnings
from ...tasks.requests import Cell
from ...tasks.results import ErrorsResult, FitResult, Outcome, OverlapResult, Refusal, SnrResult
from ...waveforms.mergers import merger_warnings
from ..bands import band_used
from ..free_fits.cell import Fitted, FreeFitResult
from ..merit import good_for, safe_snr, snr_limit
from ..requests import CompareRequest
from .cells import Plan, errors_model_of, plan_of, templates_of, verdict_snr
from .floor import floor_of
from .results import CompareResult, Row
from .verdict import errors_out_of_range, with_verdict

_ERRORS = ("chirp_mass_percent", "eta_percent", "spin_error", "combined_tide_error")
_ONLY_FISHER = "The verdict stands, as it needs no Fisher errors; only those are missing. "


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
        **asdict(request)
        | band
        | {"templates": tuple(templates_of(request)), "errors_model": errors_model_of(request)},
        rows=(),
        judged=request.judged_parameters,
        profiled=_profiled(request, source),
        combined_tide=source.combined_tide,
        floor=floor_of(request, plan.floor, found),
    )
    result = _with_loudness(result, errors, loudness)
    rows = (_row(result, name, plan, found) for name in result.templates)
    doubts = (
        []
        if request.uncertified
        else merger_warnings(request.waveform(request.signal_name), source, request.merger_share, "--signal")
    )
    doubts += quadrupole_warnings("the post-Newtonian models", request.quadrupole_mismatch, result.snr)
    doubts += [each for each in cautions_in(loudness) if each.code == WarningCode.EARTH_TURNS]
    if request.eccentricity:
        result = replace(result, f_ref=request.f_ref or result.f_low)
    # An overlap knows neither the SNR nor the verdict, so its own warnings of these give way to those above.
    replaced = (WarningCode.WRONG_QUADRUPOLE, WarningCode.LACKS_THE_MERGER)
    kept = (each for each in cautions_in(result) if each.code not in replaced)
    result = replace(result, rows=tuple(rows), **warning_fields((*kept, *doubts)))
    return result if None in outcomes else with_verdict(result)


def _with_loudness(result: CompareResult, errors: Outcome | None, loudness: Outcome | None) -> CompareResult:
    """Fill in the SNR, and the errors at it."""
    if isinstance(loudness, SnrResult):
        result = replace(result, snr=loudness.snr, distance=loudness.distance)
    elif not result.is_placed:
        result = replace(result, snr=result.snr or DEFAULT_SNR)
    if refusal := next((each for each in (errors, loudness) if isinstance(each, Refusal)), None):
        is_judged = result.profiled and result.snr
        return replace(result, errors_note=_ONLY_FISHER + refusal.reason if is_judged else refusal.reason)
    if not (isinstance(errors, ErrorsResult) and result.snr):
        return result
    scale = errors.snr / result.snr
    return replace(result, **{name: value * scale for name in _ERRORS if (value := getattr(errors, name))})


def _profiled(request: CompareRequest, source: Source) -> tuple[str, ...]:
    if not request.judging.frees_the_spins:
        return ()
    return ("chirp_mass", "eta", "chi_eff", *(["tide"] if any(source.tides) else []))


def _row(result: CompareResult, name: str, plan: Plan, found: Mapping[Cell, Outcome | None]) -> Row:
    if reason := dict(result.unavailable).get(name):
        return Row(template=name, good_for="neither", note=reason, note_code=RefusalCode.UNAVAILABLE.value)
    row = _with_the_spins_held(result, name, found[plan.overlaps[name]], found[plan.fits[name]])
    if (cell := plan.free_fits.get(name)) is None:
        return row
    fits = found[cell]
    if not isinstance(fits, FreeFitResult):
        return _refused(row, fits) if isinstance(fits, Refusal) else replace(row, good_for=None)
    return _with_the_spins_free(result, row, fits.rows[cell.templates.index(plan.fits[name].template)])


def _refused(row: Row, refusal: Refusal) -> Row:
    return replace(row, good_for="neither", note=refusal.reason, note_code=refusal.code)


def _with_the_spins_free(result: CompareResult, row: Row, fitted: Fitted) -> Row:
    if fitted.refusal:
        return _refused(row, fitted.refusal)
    snr = None if result.is_placed and not result.snr_at_its_distance else verdict_snr(result)
    passes = "neither" if result.uncertified else fitted.good_for(snr)
    fluke = None if passes == "neither" else fitted.fluke
    is_examined = passes == "neither" or row.is_signal or fitted.tried_nearby
    return replace(
        row,
        free_fitting_factor=fitted.fitting_factor,
        profile_sigmas={name: snr * each for name, each in fitted.unit_sigmas.items()} or None
        if snr
        else None,
        safe_snr=None if row.is_signal else safe_snr(fitted.unit_sigmas),
        good_for=passes,
        lucky=True if fluke else False if is_examined else None,
        lucky_for=fluke.purpose if fluke else None,
        lucky_note=fluke.note if fluke else None,
    )


def _with_the_spins_held(
    result: CompareResult, name: str, overlap: Outcome | None, fit: Outcome | None
) -> Row:
    refusal = next((each for each in (overlap, fit) if isinstance(each, Refusal)), None)
    row = Row(
        template=name,
        is_signal=result.is_the_signal(name, result.masses),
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
