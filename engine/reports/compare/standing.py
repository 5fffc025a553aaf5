"""How each template of a comparison stands, and the one number that decided it."""

import math
from typing import Literal

from ...studies.compare.results import CompareResult, Row
from ...studies.merit import GoodFor

Standing = GoodFor | Literal["lucky", "signal", "undefined", "pending"]

MEANINGS: dict[Standing, str] = {
    "measurement": "measures",
    "detection": "only detects",
    "lucky": "lucky",
    "neither": "neither",
    "signal": "the signal",
    "undefined": "undefined",
    "pending": "to come",
}
_LOUDEST = 1e4  # A cell has room for four figures.
_MOST_SIGMAS = 100.0  # It has room for two before a σ.
_ROUNDING = 1e-9  # Keeps an exact 0.965 from being rounded down to 0.964.


def standing_of(result: CompareResult, row: Row) -> Standing:
    if row.is_signal:
        return "signal"
    if row.good_for is None:
        return "pending"
    if result.fitting_factor_of(row) is None:
        return "undefined"
    return "lucky" if row.lucky else row.good_for


def standings_in(result: CompareResult) -> list[Standing]:
    """List the standings that occur, in the order of a legend."""
    found = {standing_of(result, row) for row in result.rows}
    return [each for each in MEANINGS if each in found]


def deciding_number(result: CompareResult, row: Row) -> str:
    """Give the fitting factor of a template that fails to detect, or else its safe SNR or its worst bias."""
    if standing_of(result, row) in ("signal", "pending", "undefined"):
        return ""
    if row.good_for != "neither":
        if row.safe_snr:
            return safe_snr_text(row.safe_snr) if row.safe_snr < _LOUDEST else ">1e4"
        if worst := row.worst_bias(result.judged):
            return _short_sigmas(worst[0])
    return rounded_down(result.fitting_factor_of(row) or 0.0, 3)


def deciding_words(result: CompareResult, row: Row) -> str:
    """Give the same number with its name, for a template that has a line to itself."""
    standing, factor = standing_of(result, row), result.fitting_factor_of(row)
    if factor is None or standing in ("signal", "pending"):
        return MEANINGS[standing]
    words = f"fitting factor {rounded_down(factor, 4)}"
    if row.good_for == "neither":
        return words
    if row.safe_snr:
        return f"safe to SNR {safe_snr_text(row.safe_snr)}, {words}"
    worst = row.worst_bias(result.judged)
    return f"worst bias {_short_sigmas(worst[0])}, {words}" if worst else words


def meaning_of_numbers(result: CompareResult) -> str:
    return f"{'Safe SNR' if result.profiled else 'Worst bias'}, or fitting factor where that fails"


def safe_snr_text(snr: float) -> str:
    return rounded_down(snr, 1 if snr < 100 else 0)


def rounded_down(value: float, decimals: int) -> str:
    """Round down, so that no number seems to reach a threshold that it misses."""
    return f"{math.floor(10**decimals * (value + _ROUNDING)) / 10**decimals:.{decimals}f}"


def _short_sigmas(sigmas: float) -> str:
    if sigmas >= _MOST_SIGMAS:
        return f">{_MOST_SIGMAS - 1:.0f}σ"
    return rounded_down(sigmas, 2 if sigmas < 1 else 1 if sigmas < 10 else 0) + "σ"
