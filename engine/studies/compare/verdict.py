"""The answer of a comparison: the simplest models that are good enough, and the sentences that say so."""

import math

from msgspec.structs import replace

from ...errors import RefusalCode
from ...tasks.measures.errors import LINEAR_LIMIT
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
    """Add the verdict. The simplest model has the lowest order, then the best match or the least bias.

    Of those that have no order, an aligned model is simpler than one that precesses, and either is simpler
    without higher modes.
    """

    def order(row: Row) -> tuple[float, bool, bool]:
        waveform, view = result.waveform(row.template), result.view_of(row.template)
        has_higher_modes = bool(view) and waveform.has_higher_modes
        return (
            waveform.model.order if waveform.model else math.inf,
            "in_plane_spins" in view,
            has_higher_modes,
        )

    rivals = [row for row in result.rows if not row.is_signal and row.good_for != "neither"]
    # A row that measures by luck may still detect soundly, and is named if no other does.
    detecting = sorted(
        (row for row in rivals if row.lucky_for != "detection"),
        key=lambda row: (bool(row.lucky), order(row), -(row.fitting_factor or 0)),
    )
    measuring = sorted(
        (row for row in rivals if row.good_for == "measurement" and not row.lucky),
        key=lambda row: (order(row), row.worst_bias(result.judged)),
    )
    detect, measure = (rows[0].template if rows else None for rows in (detecting, measuring))
    if result.profiled:
        measure = measure_both = None if is_above_the_floor(result) else measure or _own_model(result)
    else:
        measure_both = next((row.template for row in measuring if (row.eta_bias_sigmas or 0) < 1), None)
    result = replace(result, to_detect=detect, to_measure=measure, to_measure_both_masses=measure_both)
    sentences = [
        _answer(result),
        *_cost_of_ignoring(result),
        *verdict_limits(result),
        *held_fixed(result),
        *_optimism(result),
    ]
    return replace(result, verdict=" ".join(sentences))


def _own_model(result: CompareResult) -> str | None:
    """Name the signal's own model, if the floor vouches for it and templates may have all that it has."""
    has_it_all = result.has_like_bodies(result.masses)
    is_vouched_for = result.floor and result.snr and not (result.uncertified or _lacks_the_merger(result))
    return result.signal_name if has_it_all and is_vouched_for else None


def _lacks_the_merger(result: CompareResult) -> bool:
    signal, source = result.waveform(result.signal_name), result.source_of(result.masses)
    return lacks_the_merger(signal, source, result.merger_share)


def judged_in_words(names: tuple[str, ...] | list[str]) -> str:
    *others, last = (JUDGED_NAMES[name] for name in names)
    return f"{', '.join(others)} and {last}" if others else last


def verdict_limits(result: CompareResult, briefly: bool = False) -> list[str]:
    """Say what keeps the answer from being true of a real source. These belong to the verdict itself."""
    if result.uncertified:
        return [result.uncertified]
    limits = []
    if _lacks_the_merger(result):
        limits.append(
            "That holds only against an inspiral: "
            f"a real signal has about {result.merger_share:.0%} of its SNR² in the merger."
        )
    if (floor := result.floor) and is_above_the_floor(result):
        how = "disagree by more than 1σ" if result.profiled else "can then be told apart"
        start = f"Above SNR {floor.highest_snr:.3g}" if floor.highest_snr else "At any SNR"
        why = ", as the best two disagree" if briefly else f": {' and '.join(floor.models)} {how}"
        limits.append(f"{start}, no model is known to be right{why}.")
    return limits


def held_fixed(result: CompareResult) -> list[str]:
    """Say what the fits are told of the source, where any template is seen as the signal is."""
    known = {name for row in result.rows for name, value in result.view_of(row.template).items() if value}
    if result.uncertified or not known:
        return []
    held = (
        "the inclination and the sizes of the in-plane spins"
        if "in_plane_spins" in known
        else "the inclination"
    )
    return [
        f"The fits hold {held} fixed at the truth, so no bias there is judged, nor any other orientation."
    ]


def _optimism(result: CompareResult) -> list[str]:
    if result.floor and result.floor.is_optimistic and result.to_measure:
        return ["The signal was checked only against another Phenom model, so its floor is optimistic."]
    return []


def is_above_the_floor(result: CompareResult) -> bool:
    """Tell whether the verdict is limited by the source being so loud that the best models disagree."""
    if result.uncertified or (_lacks_the_merger(result) and not result.profiled):
        return False
    highest = result.floor.highest_snr if result.floor else None
    return highest is not None and (result.snr or 0) > highest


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
    if own is None or own.fitting_factor is None:
        return [f"{start}."]
    cost = f"has a fitting factor of {own.fitting_factor:.5f}"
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
    is_any_judged = _count(result, RefusalCode.TOO_LONG) + len(result.unavailable) < len(result.rows)
    return " ".join([*([_answer_of_rows(result)] if is_any_judged else []), *left_unjudged(result)])


def left_unjudged(result: CompareResult) -> list[str]:
    """Say which templates were too long to sample or cannot be made here, since any may be good enough."""
    count, total = _count(result, RefusalCode.TOO_LONG), len(result.rows)
    mend, sentences = "too long to sample; use a higher --f-low.", []
    if count == total:
        sentences.append(f"No model could be judged, as the waves are {mend}")
    elif count:
        sentences.append(f"That leaves out {count} of the {total}, whose waves are {mend}")
    if result.unavailable:
        sentences.append(f"{', '.join(dict(result.unavailable))} could not be made on this machine.")
    return sentences


def _count(result: CompareResult, code: RefusalCode) -> int:
    return sum(result.fitting_factor_of(row) is None and row.note_code == code for row in result.rows)


def _answer_of_rows(result: CompareResult) -> str:
    has_the_signal = any(row.is_signal for row in result.rows)
    none = "no model but the signal itself" if has_the_signal else "none of these models"
    at_snr = f"at SNR {result.snr or 0:.4g}"
    what = f"to measure its {judged_in_words(result.deciding)} {at_snr}"
    is_its_own = result.to_measure == result.signal_name and not result.terms_left_out()
    own = f"the signal's own model, {result.to_measure}, is needed {what}."
    if result.to_detect is None:
        by_luck = ", except by luck" if any(row.lucky for row in result.rows) else ""
        start = f"{none[0].upper()}{none[1:]} is good enough to detect this source{by_luck}"
        return f"{start}; {own}" if result.to_measure else f"{start}, or to measure it."
    start = f"The simplest model good enough to detect this source is {result.to_detect}, and"
    if why := why_none_is_judged(result):
        return f"{start} {why}"
    if result.to_measure:
        return (
            f"{start} {own}"
            if is_its_own
            else f"{start} the simplest good enough {what} is {result.to_measure}."
        )
    if result.profiled and is_above_the_floor(result):
        return f"{start} none can be trusted {what}, as the models disagree."
    by_luck = (
        ", except by luck" if any(row.good_for == "measurement" and row.lucky for row in result.rows) else ""
    )
    return f"{start} {none} is good enough {what}{by_luck}."


def why_none_is_judged(result: CompareResult) -> str | None:
    """Give the end of a sentence that says why no template can be judged for measurement, if that is so."""
    if result.profiled:
        return None if result.snr else "with no SNR, none can be judged good enough to measure it."
    if result.chirp_mass_percent is None:
        return "with no statistical error, none can be judged good enough to measure it."
    if beyond := errors_out_of_range(result):
        cause = f"the error in {judged_in_words(beyond)} is beyond its range"
        return f"at SNR {result.snr or 0:.4g} none can measure it, as {cause}."
    return None
