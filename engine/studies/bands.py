"""The band, warnings and readings of a study, which only its results know."""

from collections.abc import Sequence
from typing import Any

from ..errors import Caution, WarningCode, cautions_in, warning_fields
from ..files.quantities import YEAR
from ..tasks.inputs import Inputs, band_fields, band_of
from ..tasks.observation import LONGEST_MISSION, SHORTEN_IT
from ..tasks.requests import Setup
from ..tasks.results import FitResult, Outcome, OverlapResult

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
    matches = (each for each in outcomes if isinstance(each, OverlapResult | FitResult))
    results: list[Any] = [each for each in outcomes if isinstance(each, Setup)]
    result = next(matches, None) or next(iter(results), None)
    found = {name: getattr(result or request, name, None) for name in _FOUND}
    found |= warning_fields(cautions_in(result))
    if result is None and inputs is not None:
        found |= band_fields(request, band_of(request, inputs), inputs)
    if result is not None and request.observed() is None:
        found |= _of_many_binaries(results, cautions_in(result))
    return found


def _of_many_binaries(results: Sequence[Setup], first_warnings: list[Caution]) -> dict[str, object]:
    """Give the lowest f_low and one warning of length for all binaries, since each has its own duration."""
    too_long = WarningCode.LONGER_THAN_A_MISSION
    warnings = [each for each in first_warnings if each.code != too_long]
    if any(too_long in getattr(result, "warning_codes", ()) for result in results):
        text = f"Some signals last over {LONGEST_MISSION / YEAR:g} years in the band, {SHORTEN_IT}"
        warnings.append(Caution(too_long, text))
    return {"f_low": min(each.f_low or 0.0 for each in results), **warning_fields(warnings)}
