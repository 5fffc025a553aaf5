"""The band, warnings and readings of a study, which only its results know."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from ..errors import Caution, WarningCode, cautions_in, warning_fields
from ..files.quantities import YEAR
from ..physics.theories import MODERN
from ..tasks.inputs import Inputs, band_fields, band_of
from ..tasks.observation import LONGEST_MISSION, SHORTEN_IT
from ..tasks.requests import DEFAULT_NOISE, Setup, SignalSetup
from ..tasks.results import Outcome, Result
from ..waveforms.mergers import MERGER_MATTERS
from .requests import PlotRequest, TableRequest

# What depends on a binary's duration or masses is said once for all the binaries of a study.
SAID_ONCE = (WarningCode.LONGER_THAN_A_MISSION, WarningCode.LACKS_THE_MERGER)
_FOUND = (
    "f_low",
    "f_high",
    "observe",
    "noise_kind",
    "noise_reading",
    "signal_reading",
    "template_reading",
)


def band_used(
    request: Setup, outcomes: Sequence[Outcome | None], inputs: Inputs | None = None
) -> dict[str, object]:
    """Collect the band, warnings and readings from the first result (a match if any), or from `inputs`."""
    matches = (each for each in outcomes if isinstance(each, Result) and isinstance(each, SignalSetup))
    results: list[Any] = [each for each in outcomes if isinstance(each, Setup)]
    result = next(matches, None) or next(iter(results), None)
    found: dict[str, Any] = {name: getattr(result or request, name, None) for name in _FOUND}
    warnings = cautions_in(result)
    if isinstance(request, PlotRequest):
        warnings = beside_a_plot(request, warnings)
    found |= warning_fields(warnings)
    if request.holds_angles_at_f_ref:
        found["f_ref"] = request.f_ref or found["f_low"]
    if result is None and inputs is not None:
        found |= band_fields(request, band_of(request, inputs), inputs)
    if result is not None and request.observed() is None:
        found |= _of_many_binaries(results, warnings)
    if isinstance(request, TableRequest):  # The paper's tables ask how well an inspiral is approximated.
        found |= warning_fields(_but_the_merger(map(Caution, found["warning_codes"], found["warnings"])))
    return found


def beside_a_plot(setup: Setup, warnings: Iterable[Caution]) -> list[Caution]:
    """Keep a plot's warnings. The paper's plots, like its tables, are about the inspiral alone."""
    is_the_papers = setup.theory != MODERN.name and setup.noise == DEFAULT_NOISE
    return _but_the_merger(warnings) if is_the_papers else list(warnings)


def _but_the_merger(warnings: Iterable[Caution]) -> list[Caution]:
    return [each for each in warnings if each.code != WarningCode.LACKS_THE_MERGER]


def _of_many_binaries(results: Sequence[Setup], first_warnings: list[Caution]) -> dict[str, object]:
    """Give the lowest f_low, and say once for all binaries what depends on their durations and masses."""
    too_long, no_merger = SAID_ONCE
    counts = Counter(code for result in results for code in getattr(result, "warning_codes", ()))
    warnings = [each for each in first_warnings if each.code not in SAID_ONCE]
    if counts[too_long]:
        text = f"Some signals last over {LONGEST_MISSION / YEAR:g} years in the band, {SHORTEN_IT}"
        warnings.append(Caution(too_long, text))
    if counts[no_merger]:
        flag = "--signal" if any(isinstance(each, SignalSetup) for each in results) else "--template"
        text = (
            f"An inspiral stands in for the true wave, though for some of these binaries the merger holds "
            f"over {MERGER_MATTERS:.0%} of the SNR²; use {flag} imr."
        )
        warnings.append(Caution(no_merger, text))
    return {"f_low": min(each.f_low or 0.0 for each in results), **warning_fields(warnings)}
