"""A comparison's rows as text, the same on screen and in documents."""

from collections.abc import Callable

from ...studies.compare.results import CompareResult, Row
from ..results import FAITHFULNESS, FITTING_FACTOR, bias, loudness, tide_bias
from .standing import safe_snr_text

TEMPLATE = "template"
EVENTS = "events"
CHIRP_BIAS = "chirp mass bias"
TIDE_BIAS = "tide bias"
WORST_BIAS = "worst bias"
SNR_LIMIT = "SNR limit"
SAFE_SNR = "safe SNR"
GOOD_FOR = "good for"
PENDING = "…"
UNDEFINED = "-"
_SYMBOLS = {"chirp_mass": "Mc", "eta": "η", "spin": "χ", "chi_eff": "χ", "tide": "Λ"}


def remarks_on(row: Row, subject: str = "It") -> list[str]:
    """Say why a row is lucky, and why any of its values is undefined."""
    verb = "detects" if row.lucky_for == "detection" else "measures"
    luck = row.lucky and f"{subject} {verb} only by luck. {row.lucky_note}"
    return [each for each in (luck, row.note) if each]


def numbered_remarks(result: CompareResult) -> dict[str, int]:
    remarks = dict.fromkeys(each for row in result.rows for each in remarks_on(row))
    return {remark: number for number, remark in enumerate(remarks, 1)}


def row_cells(result: CompareResult, row: Row, numbers: dict[str, int]) -> dict[str, str]:
    """Word a row, by the titles of its columns. They hold the numbers that the result's rules judge by."""
    is_judged = row.good_for is not None

    def cell(value: float | None, word: Callable[[float], str], known: bool = is_judged) -> str:
        return word(value) if value is not None else UNDEFINED if known else PENDING

    factor = result.fitting_factor_of(row)
    worst, whose = (factor and row.worst_bias(result.judged)) or (None, "")
    cells = {
        TEMPLATE: row.template,
        FAITHFULNESS: cell(row.minimax, "{:.5f}".format, is_judged or bool(row.note)),
        FITTING_FACTOR: cell(factor, "{:.5f}".format),
        EVENTS: cell(factor, lambda match: f"{match**3:.1%}"),
    }
    if not result.profiled:
        cells[CHIRP_BIAS] = cell(row.chirp_mass_bias_percent, small_bias)
        if "tide" in result.judged:
            cells[TIDE_BIAS] = cell(row.tide_bias, tide_bias)
    cells[WORST_BIAS] = cell(worst, lambda sigmas: f"{in_sigmas(sigmas)} {_SYMBOLS[whose]}")
    if result.profiled:
        cells[SAFE_SNR] = cell(row.safe_snr, safe_snr_text)
    else:
        cells[SNR_LIMIT] = cell(row.snr_limit, loudness, is_judged or row.minimax is not None)
    good_for = "the signal" if row.is_signal else "lucky" if row.lucky else row.good_for or PENDING
    marks = "".join(f" [{numbers[each]}]" for each in remarks_on(row) if each in numbers)
    return cells | {GOOD_FOR: good_for + marks}


def comparison_titles(result: CompareResult) -> list[str]:
    return [*row_cells(result, Row(template=""), {})]


def comparison_grid(result: CompareResult) -> list[list[str]]:
    numbers = numbered_remarks(result)
    return [comparison_titles(result), *([*row_cells(result, row, numbers).values()] for row in result.rows)]


def small_bias(percent: float) -> str:
    return bias(percent, 4 if abs(percent) < 0.1 else 2)


def in_sigmas(value: float) -> str:
    return f"{value:.2f}σ" if value < 10 else f"{value:.0f}σ"
