"""The answer of a comparison: the simplest models that are good enough, and the sentences that say so."""

import math

from msgspec.structs import replace

from ...errors import RefusalCode
from ...tasks.measures import LINEAR_LIMIT
from ...waveforms.lalsuite.catalogue import MOST_RATIO, mass_ratio
from ...waveforms.mergers import lacks_the_merger
from .results import JUDGED_NAMES, CompareResult, Row

_TIDE_RANGE = 5000.0  # The range of Λ̃, for neutron stars of any usual mass and equation of state.


def errors_out_of_range(result: CompareResult) -> list[str]:
    """Name the parameters whose error exceeds their whole range, which makes a bias in σ meaningless."""
    shares = {
        "chirp_mass": (result.chirp_mass_percent or 0) / 100,
        "eta": (result.eta_percent or 0) / 100,
        "spin": result.spin_error or 0,
        "tide": (result.combined_tide_error or 0) / _TIDE_RANGE,
    }
    beyond = [name for name, share in shares.items() if share > LINEAR_LIMIT]
    return beyond if result.judging.judges_every_parameter else []


def with_verdict(result: CompareResult) -> CompareResult:
    """Add the verdict.

    The simplest model has the lowest order, then the best fitting factor or least bias.
    """

    def order(row: Row) -> float:
        model = result.waveform(row.template).model
        return model.order if model else math.inf

    rivals = [row for row in result.rows if not row.is_signal]
    detecting = sorted(
        (row for row in rivals if row.good_for in ("detection", "measurement")),
        key=lambda row: (order(row), -(row.effectualness or 0)),
    )
    measuring = sorted(
        (row for row in rivals if row.good_for == "measurement"),
        key=lambda row: (order(row), row.worst_bias(result.judged)),
    )
    both = [row for row in measuring if (row.eta_bias_sigmas or 0) < 1]
    detect, measure, measure_both = (
        rows[0].template if rows else None for rows in (detecting, measuring, both)
    )
    result = replace(result, to_detect=detect, to_measure=measure, to_measure_both_masses=measure_both)
    return replace(
        result, verdict=" ".join([_answer(result), *_cost_of_ignoring(result), *verdict_limits(result)])
    )


def judged_in_words(names: tuple[str, ...] | list[str]) -> str:
    *others, last = (JUDGED_NAMES[name] for name in names)
    return f"{', '.join(others)} and {last}" if others else last


def verdict_limits(result: CompareResult) -> list[str]:
    """Say what keeps the answer from being true of a real source. These belong to the verdict itself."""
    if result.uncertified:
        return [result.uncertified]
    signal, source = result.waveform(result.signal_name), result.source_of(result.masses)
    if lacks_the_merger(signal, source, result.merger_share):
        return [
            "That holds only against an inspiral: "
            f"a real signal has about {result.merger_share:.0%} of its SNR² in the merger."
        ]
    if (floor := result.floor) and is_above_the_floor(result):
        return [
            f"Above SNR {floor.snr_limit:.3g}, no model is known to be right: "
            f"{' and '.join(floor.models)} can then be told apart."
        ]
    return []


def is_above_the_floor(result: CompareResult) -> bool:
    """Tell whether the verdict is limited by the source being so loud that the best models disagree."""
    signal, source = result.waveform(result.signal_name), result.source_of(result.masses)
    if result.uncertified or lacks_the_merger(signal, source, result.merger_share):
        return False
    return bool(result.floor and result.floor.snr_limit and (result.snr or 0) > result.floor.snr_limit)


def _cost_of_ignoring(result: CompareResult) -> list[str]:
    """Say what the signal's own model loses by lacking the added terms, as every template does."""
    if not (names := result.terms_left_out()):
        return []
    start, signal = (
        f"The templates lack the signal's {' and '.join(names)}",
        result.waveform(result.signal_name),
    )
    own = next(
        (row for row in result.rows if result.waveform(row.template).identity == signal.identity), None
    )
    if own is None or own.effectualness is None:
        return [f"{start}."]
    cost = f"has a fitting factor of {own.effectualness:.5f}"
    if worst := own.worst_bias(result.judged):
        cost += f" and a bias of {worst[0]:.2f}σ in {JUDGED_NAMES[worst[1]]}"
    return [f"{start}, so its own model, {own.template}, {cost}."]


def _answer(result: CompareResult) -> str:
    if result.uncertified and mass_ratio(result.source_of(result.masses)) > MOST_RATIO:
        # The merger's share is an estimate for comparable masses, and here is not the plunge's.
        return f"No model can be certified, as much of this signal is beyond the reach of {result.signal}."
    if result.uncertified:
        return (
            f"No model can be certified, as about {result.merger_share:.0%} of this source's SNR² is in its "
            f"merger, which {result.signal} lacks."
        )
    answer = [] if _count_too_long(result) == len(result.rows) else [_answer_of_rows(result)]
    return " ".join([*answer, *left_unjudged(result)])


def left_unjudged(result: CompareResult) -> list[str]:
    """Say how many templates were too long to sample, since any of them may be good enough."""
    count, total = _count_too_long(result), len(result.rows)
    mend = "too long to sample; use a higher --f-low."
    if count == total:
        return [f"No model could be judged, as the waves are {mend}"]
    return [f"That leaves out {count} of the {total}, whose waves are {mend}"] if count else []


def _count_too_long(result: CompareResult) -> int:
    return sum(row.effectualness is None and row.note_code == RefusalCode.TOO_LONG for row in result.rows)


def _answer_of_rows(result: CompareResult) -> str:
    has_the_signal = any(row.is_signal for row in result.rows)
    none = "no model but the signal itself" if has_the_signal else "none of these models"
    if result.to_detect is None:
        return f"{none[0].upper()}{none[1:]} is good enough to detect this source, or to measure it."
    start = f"The simplest model good enough to detect this source is {result.to_detect}, and"
    if result.chirp_mass_percent is None:
        return f"{start} with no statistical error, none can be judged good enough to measure it."
    at_snr = f"at SNR {result.snr or 0:.4g}"
    if beyond := errors_out_of_range(result):
        cause = f"the error in {judged_in_words(beyond)} is beyond its range"
        return f"{start} {at_snr} none can measure it, as {cause}."
    what = f"to measure its {judged_in_words(result.judged)} {at_snr}"
    if result.to_measure:
        return f"{start} the simplest good enough {what} is {result.to_measure}."
    return f"{start} {none} is good enough {what}."
