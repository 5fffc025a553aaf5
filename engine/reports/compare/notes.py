"""The sentences around a comparison: what qualifies its verdict, its floor, and what is asked of a model."""

from msgspec.structs import asdict

from ...errors import WarningCode, cautions_in, warning_fields
from ...studies.compare.grid import grid_of
from ...studies.compare.results import CompareResult
from ...studies.compare.verdict import (
    errors_out_of_range,
    held_fixed,
    is_above_the_floor,
    judged_in_words,
    left_unjudged,
    verdict_limits,
)
from ...studies.requests import GOOD_OVERLAP
from ..readings import reading_lines
from .standing import rounded_down, safe_snr_text
from .table import numbered_remarks, remarks_on


def comparison_notes(result: CompareResult) -> list[str]:
    """Say why rows are lucky or undefined, how far the signal can be trusted, and what a model must do."""
    remarks = (f"[{number}] {remark}" for remark, number in numbered_remarks(result).items())
    return [*remarks, *general_notes(result)]


def general_notes(result: CompareResult) -> list[str]:
    return [*stand_ins(result), *floor_line(result), *_criteria(result)]


def caveats(result: CompareResult, briefly: bool = False) -> list[str]:
    """Give what a verdict says beyond the names of its two models and its `floor_line`."""
    if not result.verdict or result.uncertified:
        return [result.verdict] if result.verdict else []
    unjudged = _why_none_measures(result) if result.to_detect else []
    return [
        *left_unjudged(result),
        *unjudged,
        *verdict_limits(result, briefly),
        *held_fixed(result),
        *caution(result),
    ]


def caution(result: CompareResult) -> list[str]:
    """Warn if rules that judge the chirp mass alone chose a template that misses η, and so both masses."""
    chosen = next((row for row in result.rows if row.template == result.to_measure), None)
    if chosen is None or "eta" in result.deciding or (chosen.eta_bias_sigmas or 0) < 1:
        return []
    both = result.to_measure_both_masses
    instead = f"the simplest that also holds η to 1σ is {both}" if both else "none also holds η to 1σ"
    return [
        f"Only the chirp mass is judged: {chosen.template} biases η by {chosen.eta_bias_sigmas:.1f}σ, "
        f"and {instead}."
    ]


def floor_line(result: CompareResult) -> list[str]:
    """Say up to which SNR the signal itself can be trusted, unless the verdict has said so."""
    floor = result.floor
    if floor is None or not floor.highest_snr or (result.verdict and is_above_the_floor(result)):
        return []
    if floor.safe_snr is None:
        return [f"Floor: {' and '.join(floor.models)} differ above SNR {floor.highest_snr:.3g}."]
    start = "Floor (optimistic):" if floor.is_optimistic else "Floor: the signal is"
    return [f"{start} safe to SNR {safe_snr_text(floor.safe_snr)} against {floor.models[1]}."]


def stand_ins(result: CompareResult) -> list[str]:
    """Say where another model stands in for the signal that one would expect."""
    sentences = [result.signal_note] if result.signal_note and not result.uncertified else []
    if result.errors_model != result.signal and not result.errors_note:
        if not result.profiled:
            sentences.append(f"The SNR and σ are those of {result.errors_model}, not of the signal itself.")
        elif result.is_placed:
            sentences.append(f"The SNR is that of {result.errors_model}, not of the signal itself.")
    return sentences


def guesses(result: CompareResult, but: WarningCode | None = None) -> list[str]:
    """Say how the user's files were read, and give the warnings `but` one. How a model was made can wait."""
    is_a_file = result.waveform(result.signal_name).is_fixed
    warnings = warning_fields(each for each in cautions_in(result) if each.code != but)
    return reading_lines(asdict(result) | warnings | ({} if is_a_file else {"signal_reading": None}))


def no_inspiral_detects(result: CompareResult) -> str | None:
    """Sum up the inspirals in one line, if several families all fail beside a model that merges."""
    inspirals = [row for row in result.rows if not result.waveform(row.template).merges]
    if not result.verdict or result.uncertified or not 0 < len(inspirals) < len(result.rows):
        return None
    if len(grid_of(result).families) < 2:
        return None
    factor, name = max((result.fitting_factor_of(row) or 0.0, row.template) for row in inspirals)
    if not 0 < factor < GOOD_OVERLAP:
        return None
    return f"No inspiral detects it; the best fitting factor is {rounded_down(factor, 3)}, of {name}."


def first_remark(result: CompareResult) -> list[str]:
    """Say why the simplest lucky template is passed over, or else why the first undefined one is so."""
    if lucky := next((row for row in result.rows if row.lucky), None):
        return remarks_on(lucky, lucky.template)[:1]
    return [f"{row.template}: {row.note}" for row in result.rows if row.note][:1]


def _why_none_measures(result: CompareResult) -> list[str]:
    if result.profiled:
        return [] if result.snr else ["With no SNR, no model can be judged good enough to measure it."]
    if result.chirp_mass_percent is None:
        return ["With no statistical error, no model can be judged good enough to measure it."]
    if beyond := errors_out_of_range(result):
        return [f"At this SNR, the error in {judged_in_words(beyond)} is beyond its whole range."]
    return []


def _criteria(result: CompareResult) -> list[str]:
    needs = f"Detection needs a fitting factor of {GOOD_OVERLAP}; measurement, also biases under 1σ"
    if result.profiled:
        free = "the masses, spins and tide" if "tide" in result.profiled else "the masses and spins"
        sentences = [
            f"{needs} in {judged_in_words(result.profiled)}, which holds up to the safe SNR. "
            f"Each fit frees {free}."
        ]
        if any(row.lucky for row in result.rows):
            sentences.append("A lucky model passes here, but fails at a higher order or a nearby binary.")
        if result.floor and result.floor.is_optimistic:
            sentences.append("The floor is optimistic, as Phenom models agree best with each other.")
        if result.errors_note and not result.snr:
            sentences.append(f"There is no SNR here. {result.errors_note}")
        return sentences
    sentences = [f"{needs} in {judged_in_words(result.judged)}."]
    if result.chirp_mass_percent is not None:
        sentences.append(f"At SNR {result.snr:.4g}, σ is {result.chirp_mass_percent:.3g}% in chirp mass.")
    elif result.errors_note:
        sentences.append(f"There is no σ here. {result.errors_note}")
    if on_a_limit := sum(bool(row.boundary) and not row.is_signal for row in result.rows):
        sentences.append(f"Fits on a limit of the search, such as equal masses: {on_a_limit}.")
    return sentences
