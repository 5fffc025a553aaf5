"""Budgets and comparisons as rows of text with their notes, the same on screen and in documents."""

from collections.abc import Callable

from ..physics.terms import with_every_term
from ..studies.compare.results import CompareResult, Row
from ..studies.compare.verdict import (
    errors_out_of_range,
    is_above_the_floor,
    judged_in_words,
    left_unjudged,
    verdict_limits,
)
from ..studies.free_fits.cell import FreeFitResult
from ..studies.merit import LEAST_MISMATCH, safe_snr
from ..studies.requests import GOOD_OVERLAP
from ..tasks.results import BudgetResult
from .results import FAITHFULNESS, FITTING_FACTOR, Report, bias, loudness, tide_bias

CHIRP_BIAS, WORST_BIAS, SNR_LIMIT, GOOD_FOR = "chirp mass bias", "worst bias", "SNR limit", "good for"
EVENTS, TIDE_BIAS = "events", "tide bias"
_SYMBOLS = {"chirp_mass": "Mc", "eta": "η", "spin": "χ", "chi_eff": "χ", "tide": "Λ"}
PENDING, UNDEFINED = "…", "-"


def budget_grid(result: BudgetResult) -> list[list[str]]:
    def mismatch(value: float | None) -> str:
        return (
            UNDEFINED
            if value is None
            else f"{value:.2e}"
            if value > LEAST_MISMATCH
            else f"<{LEAST_MISMATCH:g}"
        )

    return [
        ["term", "order", "cycles", "mismatch without"],
        *(
            [
                row.term,
                _order_label(row.order),
                f"{row.cycles:+z.4f}",
                mismatch(row.mismatch),
            ]
            for row in result.rows
        ),
        ["all", "", f"{sum(row.cycles for row in result.rows):+.4f}", ""],
    ]


def _order_label(order: float) -> str:
    return f"v^{order:.3g} ({order / 2:.3g}PN)"


def budget_report(result: BudgetResult) -> Report:
    grid = budget_grid(result)
    name, order = (max(least, *(len(row[k]) + 1 for row in grid)) for k, least in enumerate((6, 14)))
    header, *lines = (f"{row[0]:<{name}}{row[1]:<{order}}{row[2]:>16}{row[3]:>18}" for row in grid)
    return Report(header, f"{len(result.rows)} terms", lines=lines, notes=budget_notes(result))


def stops_at_f_high(result: BudgetResult) -> bool:
    source = result.source_of(result.masses)
    f_end = source.frequency(with_every_term(result.coefficients).inspiral(source).v_end)
    return isinstance(result.f_high, float) and result.f_high < f_end


def budget_notes(result: BudgetResult) -> list[str]:
    source = result.source_of(result.masses)
    end = result.coefficients.last_orbit_in_words(source)
    if stops_at_f_high(result):
        end = f"{result.f_high:g} Hz"
    return [
        f"Wave cycles that each term of TaylorT2 adds from {result.f_low:g} Hz to {end}. The mismatch is "
        "1 − the faithfulness of TaylorF2 without that one term."
    ]


def free_fit_report(result: FreeFitResult) -> Report:
    fields = {
        row.template: row.refusal.reason
        if row.refusal
        else f"{FITTING_FACTOR} {row.fitting_factor:.5f}, safe to SNR {loudness(safe_snr(row.unit_sigmas))}"
        for row in result.rows
    }
    return Report("Fits with both spins and the tide free", f"{len(result.rows)} fitted", fields)


def reasons_of(result: CompareResult) -> dict[str, int]:
    """Number the reasons for which rows are undefined."""
    return {note: k for k, note in enumerate(dict.fromkeys(row.note for row in result.rows if row.note), 1)}


def row_cells(row: Row, reasons: dict[str, int], judged: tuple[str, ...]) -> dict[str, str]:
    """Word a row, by the titles of its columns."""
    fitted = row.good_for is not None

    def cell(value: float | None, word: Callable[[float], str], known: bool = fitted) -> str:
        return word(value) if value is not None else UNDEFINED if known else PENDING

    worst, whose = row.worst_bias(judged) or (None, "")
    good_for = "the signal" if row.is_signal else row.good_for or PENDING
    tide = {TIDE_BIAS: cell(row.tide_bias, tide_bias)} if "tide" in judged else {}
    return {
        "template": row.template,
        FAITHFULNESS: cell(row.minimax, "{:.5f}".format, fitted or bool(row.note)),
        FITTING_FACTOR: cell(row.effectualness, "{:.5f}".format),
        EVENTS: cell(row.event_fraction, "{:.1%}".format),
        CHIRP_BIAS: cell(row.chirp_mass_bias_percent, small_bias),
        **tide,
        WORST_BIAS: cell(worst, lambda sigmas: f"{in_sigmas(sigmas)} {_SYMBOLS[whose]}"),
        SNR_LIMIT: cell(row.snr_limit, loudness, fitted or row.minimax is not None),
        GOOD_FOR: good_for + (f" [{reasons[row.note]}]" if row.note in reasons else ""),
    }


def comparison_titles(judged: tuple[str, ...]) -> list[str]:
    return [*row_cells(Row(template=""), {}, judged)]


def small_bias(percent: float) -> str:
    return bias(percent, 4 if abs(percent) < 0.1 else 2)


def in_sigmas(value: float) -> str:
    return f"{value:.2f}σ" if value < 10 else f"{value:.0f}σ"


def comparison_grid(result: CompareResult) -> list[list[str]]:
    reasons = reasons_of(result)
    return [
        comparison_titles(result.judged),
        *([*row_cells(row, reasons, result.judged).values()] for row in result.rows),
    ]


def comparison_notes(result: CompareResult) -> list[str]:
    """Say why rows are undefined, how far the signal can be trusted, and what is asked of a model."""
    reasons = (f"[{number}] {note}" for note, number in reasons_of(result).items())
    return [*reasons, *_limits_of_the_signal(result), *_criteria(result)]


def caveats(result: CompareResult) -> list[str]:
    """Give what a verdict says beyond the names of its two models."""
    if not result.verdict or result.uncertified:
        return [result.verdict] if result.verdict else []
    unjudged = []
    if result.to_detect and result.chirp_mass_percent is None:
        unjudged = ["With no statistical error, no model can be judged good enough to measure it."]
    elif result.to_detect and (beyond := errors_out_of_range(result)):
        unjudged = [f"At this SNR, the error in {judged_in_words(beyond)} is beyond its whole range."]
    return [*left_unjudged(result), *unjudged, *verdict_limits(result), *caution(result)]


def caution(result: CompareResult) -> list[str]:
    """Warn if the chosen template finds the chirp mass but misses η, and with it both masses."""
    chosen = next((row for row in result.rows if row.template == result.to_measure), None)
    if chosen is None or (chosen.eta_bias_sigmas or 0) < 1:
        return []
    both = result.to_measure_both_masses
    instead = f"the simplest that also holds η to 1σ is {both}" if both else "none also holds η to 1σ"
    return [
        f"Only the chirp mass is judged: {chosen.template} biases η by {chosen.eta_bias_sigmas:.1f}σ, "
        f"and {instead}."
    ]


def _limits_of_the_signal(result: CompareResult) -> list[str]:
    sentences = [result.signal_note] if result.signal_note and not result.uncertified else []
    if result.errors_model != result.signal and not result.errors_note:
        sentences.append(f"The SNR and σ are those of {result.errors_model}, not of the signal itself.")
    floor = result.floor
    if floor and floor.snr_limit and not (result.verdict and is_above_the_floor(result)):
        pair = " and ".join(floor.models)
        sentences.append(f"The floor of what is known: {pair} differ above SNR {floor.snr_limit:.3g}.")
    return sentences


def _criteria(result: CompareResult) -> list[str]:
    sentences = [f"Detection needs a fitting factor of {GOOD_OVERLAP}; measurement, also biases under 1σ."]
    if result.chirp_mass_percent is not None:
        sentences.append(f"At SNR {result.snr:.4g}, σ is {result.chirp_mass_percent:.3g}% in chirp mass.")
    elif result.errors_note:
        sentences.append(f"There is no σ here. {result.errors_note}")
    if on_a_limit := sum(bool(row.boundary) and not row.is_signal for row in result.rows):
        sentences.append(f"Fits on a limit of the search, such as equal masses: {on_a_limit}.")
    return sentences
