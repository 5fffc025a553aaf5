"""The report of each kind of result. It loads no NumPy."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ..errors import WarningCode
from ..tasks.results import (
    ErrorsResult,
    FitResult,
    LsoResult,
    LsoRow,
    OverlapResult,
    PhasingResult,
    SnrResult,
)
from ..waveforms.lalsuite.catalogue import MOST_RATIO, mass_ratio
from ..waveforms.mergers import lacks_the_merger
from .limits import limits_in
from .text import describe_binary, describe_masses, describe_parameters, model_label

# The overlap at the signal's own parameters, and at the template's best ones. Both have the key `minimax`.
FAITHFULNESS, FITTING_FACTOR = "faithfulness", "fitting factor"
_LEAST_BIAS = 1e-7  # In percent.
_BY_SIZE, _BY_WEIGHT = ("lower", "higher"), ("lighter", "heavier")


class Report(NamedTuple):
    """One result in words. Under its `title` come named `fields`, or the `lines` of a table, and `notes`.

    `headline` sums it up in a list of jobs, after the `overlap` if it has one.
    """

    title: str
    headline: str
    fields: dict[str, str] = {}
    lines: Sequence[str] = ()
    notes: Sequence[str] = ()
    overlap: float | None = None


def lso_report(result: LsoResult) -> Report:
    return Report("", f"{len(result.rows)} models", lines=list(map(orbit_line, result.rows)))


def phasing_report(result: PhasingResult) -> Report:
    fields = {
        "duration": f"{result.duration:.7g} s",
        "cycles": f"{result.cycles:.7g}" + (", without precession" if any(result.in_plane_spins) else ""),
        "v_end": f"{result.v_end:.6g}",
        "f_end": f"{result.f_end:.6g} Hz",
        "ends at": result.end_reason,
    }
    return Report(_subject(result), f"{duration(result.duration)}, {result.cycles:.1f} cycles", fields)


def snr_report(result: SnrResult) -> Report:
    view = "precessing" if any(result.in_plane_spins) else "inclined" if result.inclination else "face-on"
    lacking = "; without the merger" if _lacks_the_merger(result) else ""
    fields, headline = {"distance": f"{result.distance:.5g} Mpc"}, f"SNR {result.snr:.4g}"
    if result.detector_snrs:
        fields["SNR"] = f"{result.snr:.5g}, {view} and at its place in the sky{lacking}"
        fields["by detector"] = ", ".join(f"{name} {snr:.5g}" for name, snr in result.detector_snrs.items())
        fields["optimal SNR"] = f"{result.optimal_snr:.5g}, {view} and overhead, as for the horizons below"
    else:
        fields["SNR"] = f"{result.snr:.5g}, {view} and {result.sky}{lacking}"
    fields |= _typical_field(result)
    if result.snr_quantiles and not result.detector_snrs:
        headline += f" at best, {loudness(result.snr_quantiles[1])} typical"
    if result.horizon_redshift is not None:
        horizon = f"redshift {result.horizon_redshift:.4g}, or {_far(result.horizon_distance or 0.0)}"
        fields["horizon"] = f"{horizon}: the farthest at SNR 8 for these masses in the source frame"
        fields["horizon"] += f". {result.horizon_note}" if result.horizon_note else ""
        headline += f", horizon z = {result.horizon_redshift:.3g}"
    elif result.horizon_note:
        fields["horizon"] = f"Not found. {result.horizon_note}"
    fields["Euclidean horizon"] = f"{_far(result.horizon)}, with the detector-frame masses held fixed"
    fields["Euclidean range"] = f"{_far(result.range)}, the same averaged over sky and inclination"
    headline += lacking
    title = f"{'SNR' if result.detector_snrs else 'Optimal SNR'} of {_subject(result)}"
    return Report(title, headline, fields | _merger_field(result))


def _typical_field(result: SnrResult) -> dict[str, str]:
    note = result.snr_quantiles_note
    if not result.snr_quantiles:
        return {"typical SNR": f"No quantiles. {note}"} if note else {}
    low, median, high = (f"{each:.4g}" for each in result.snr_quantiles)
    spread = f"{median} at a random place and orientation; 10% are below {low}, and 90% below {high}"
    return {"typical SNR": f"{spread}. {note}" if note else spread}


def _far(megaparsecs: float) -> str:
    return f"{megaparsecs / 1e3:.5g} Gpc" if megaparsecs >= 1e4 else f"{megaparsecs:.5g} Mpc"


def errors_report(result: ErrorsResult) -> Report:
    """Put the errors with the spins free first, since the others can be tens of times smaller."""
    free, one_spin = result.spins_free, result.coefficients.one_spin_label
    held = f"with only the {one_spin} free" if result.spin_error else "if the spins are known"
    fields = {"SNR": f"{result.snr:.5g}" + (f", at {result.distance:.5g} Mpc" if result.distance else "")}
    fields["SNR"] += " and its place in the sky" if result.sky else ""
    masses = {"chirp mass": result.chirp_mass_percent, "eta": result.eta_percent}
    headline = f"chirp mass {result.chirp_mass_percent:.3g}%, eta {result.eta_percent:.3g}% {held}"
    tides = [f"± {result.combined_tide_error:.4g} {held}"] if result.combined_tide_error else []
    if free:
        for (name, error), wider in zip(
            masses.items(), (free.chirp_mass_percent, free.eta_percent), strict=True
        ):
            fields[name] = f"{wider:.4g} % with the spins free; {error:.4g} % {held}"
        fields["effective spin"] = f"± {free.chi_eff_error:.4g} with the spins free"
        headline = (
            f"chirp mass {free.chirp_mass_percent:.3g}%, eta {free.eta_percent:.3g}% with the spins free"
        )
        if free.combined_tide_error:
            tides.insert(0, f"± {free.combined_tide_error:.4g} with the spins free")
    else:
        fields |= {name: f"{error:.4g} % {held}" for name, error in masses.items()}
    if result.spin_error:
        fields[one_spin] = f"± {result.spin_error:.4g}, with no prior"
    if tides:
        fields["combined tide"] = f"{result.combined_tide:.4g} {'; '.join(tides)}"
    fields["time"] = f"{result.time_ms:.4g} ms {held}"
    limits = limits_in(result)
    for each in limits:
        fields |= each.fields
    notes = [each.sentence for each in limits]
    if limits:
        headline = f"{', '.join(each.headline for each in limits)} {held}"
        notes.append(f"These are the limits {held}.")
    if free and free.combined_tide_error and not result.combined_tide_error:
        notes.append("Where the spins are free the tide is too; the other errors hold it known.")
    if result.spins_free_note:
        lead = "" if free else "There are no errors with the spins free, which can be far larger. "
        notes.append(lead + result.spins_free_note)
    lacking = ", without the merger" if _lacks_the_merger(result) else ""
    title = f"1σ errors of {_subject(result)}{lacking}"
    return Report(title, headline, fields | _merger_field(result), notes=notes)


def overlap_report(result: OverlapResult) -> Report:
    title = f"Overlap, by the {result.method} method"
    if (found := result.orientations) is None:
        fields = _match_fields(result, FAITHFULNESS) | {"mismatch": f"{1 - result.minimax:.2e}"}
        return Report(title, _qualified(result, FAITHFULNESS), fields, overlap=result.minimax)
    own = "for h+ alone" if result.minimax == result.best else "at the worst phase"
    fields = _waves_fields(result) | {
        FAITHFULNESS: f"{found.average:.5f}, averaged over orientations{_against_an_inspiral(result)}",
        "mismatch": f"{1 - found.average:.2e}",
        "by polarization": f"{found.worst:.5f} at worst and {found.best:.5f} at best, at this orbital phase",
        own: f"{result.minimax:.5f}",
    }
    return Report(title, _qualified(result, f"average {FAITHFULNESS}"), fields, overlap=found.average)


def fit_report(result: FitResult) -> Report:
    fields = _match_fields(result, FITTING_FACTOR) | {
        "total mass bias": _bias(result.mass_bias_percent, "the template is", _BY_WEIGHT),
        "eta bias": _bias(result.eta_bias_percent, "its eta is"),
        "chirp mass bias": _bias(result.chirp_mass_bias_percent, "its chirp mass is"),
    }
    headline = _qualified(result, f"{FITTING_FACTOR}, {mass_bias(result.mass_bias_percent)}")
    if result.tide_bias is not None:
        true = result.source_of(result.masses).combined_tide
        both = f"the template has {true + result.tide_bias:z.1f} for the signal's {true:.1f}"
        fields["combined tide bias"] = f"{tide_bias(result.tide_bias, 1)}: {both}"
        headline += f", tide {tide_bias(result.tide_bias)}"
    fields["events kept"] = f"{100 * result.event_fraction:.1f} %{_against_an_inspiral(result)}"
    if result.boundary:
        fields["on a search boundary"] = result.boundary
        headline += ", at a limit"
    return Report(f"Best fit, by the {result.method} method", headline, fields, overlap=result.minimax)


def _lacks_the_merger(result: SnrResult | ErrorsResult) -> bool:
    return lacks_the_merger(
        result.waveform(result.model), result.source_of(result.masses), result.merger_share
    )


def _merger_field(result: SnrResult | ErrorsResult) -> dict[str, str]:
    if result.merger_share is None:
        return {}
    if mass_ratio(result.source_of(result.masses)) > MOST_RATIO:
        return {"merger share": f"{result.merger_share:.1%} by an estimate that fails at this mass ratio"}
    return {"merger share": f"{result.merger_share:.1%} of a real signal's SNR² is above v² = 1/6"}


def _subject(result: PhasingResult | SnrResult | ErrorsResult) -> str:
    return f"{model_label(result.model)} for {describe_binary(result.masses, result)}"


def _waves_fields(result: OverlapResult | FitResult) -> dict[str, str]:
    template = describe_masses(_template_masses(result)) + describe_parameters(result.template_parameters)
    return {
        "signal": f"{model_label(result.signal_name)}, {describe_binary(result.masses, result)}",
        "template": f"{model_label(result.template)}, {template}",
    }


def _match_fields(result: OverlapResult | FitResult, measure: str) -> dict[str, str]:
    return _waves_fields(result) | {
        measure: f"{result.minimax:.5f}{_against_an_inspiral(result)}",
        "at the best phase": f"{result.best:.5f}",
    }


def _qualified(result: OverlapResult | FitResult, headline: str) -> str:
    """Put a missing merger first, where a narrow list does not cut it off."""
    return f"without the merger: {headline}" if _signal_lacks_the_merger(result) else headline


def _against_an_inspiral(result: OverlapResult | FitResult) -> str:
    return ", but the signal lacks its merger: use --signal imr" if _signal_lacks_the_merger(result) else ""


def _signal_lacks_the_merger(result: OverlapResult | FitResult) -> bool:
    return WarningCode.LACKS_THE_MERGER in result.warning_codes


def _template_masses(result: OverlapResult | FitResult) -> tuple[float, float]:
    """Give a fit's masses in the order of the signal's, which they lack if nothing tells the bodies apart."""
    first, second = result.template_masses or result.masses
    pairs = (value for value in result.template_parameters.values() if isinstance(value, tuple))
    is_free = isinstance(result, FitResult) and all(len(set(pair)) == 1 for pair in pairs)
    return (
        (second, first)
        if is_free and result.masses[0] > result.masses[1] and first < second
        else (first, second)
    )


def _bias(percent: float, subject: str, ways: tuple[str, str] = _BY_SIZE) -> str:
    """Word a fit's bias. A long signal's chirp mass is measured to 1e-6%, so small ones keep two figures."""
    if abs(percent) < _LEAST_BIAS:
        return f"under {_LEAST_BIAS:.7f}%"
    return f"{subject} {bias(percent, max(3, 1 - math.floor(math.log10(abs(percent)))), ways)}"


def number(value: float | None, digits: int = 4) -> str:
    return "-" if value is None else f"{value:.{digits}g}"


def loudness(snr: float | None) -> str:
    """Give an SNR to three figures, or all of its whole ones."""
    return f"{snr:.0f}" if snr and 100 <= snr < 1e7 else number(snr, 3)


def duration(seconds: float) -> str:
    """Write a time in the unit that suits it."""
    for unit, size in (("yr", 31_557_600), ("d", 86_400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds:.3g} s"


def bias(percent: float, digits: int, ways: tuple[str, str] = _BY_SIZE) -> str:
    """Word a bias as its size and its direction. Its sign is the paper's: positive for a lower template."""
    size = f"{abs(percent):.{digits}f}%"
    return f"{size} {ways[percent < 0]}" if round(percent, digits) else size


def tide_bias(difference: float, digits: int = 0) -> str:
    """Say by how much the template's combined tidal deformability is lower or higher than the signal's."""
    size = f"{abs(difference):.{digits}f}"
    return f"{size} {_BY_SIZE[difference > 0]}" if round(difference, digits) else size


def mass_bias(percent: float) -> str:
    """Say by how much the template is lighter or heavier than the signal."""
    return bias(percent, 1 if abs(percent) < 9.95 else 0, _BY_WEIGHT)


def orbit_line(row: LsoRow) -> str:
    """Write one model's last stable orbit and pole on a line."""
    hertz = f", {number(row.f_lso, 5)} Hz" if row.f_lso else ""
    lso = f"LSO v {number(row.v_lso)}{hertz}" if row.v_lso else "no LSO"
    pole = f"pole v {number(row.v_pole)}" if row.v_pole else "no pole"
    return f"{row.model:<4}{lso:<28}{pole}"
