"""The band, warnings and readings of a study, which only its results know."""

from collections.abc import Sequence
from typing import Any

from ..files.quantities import YEAR
from ..tasks.inputs import Inputs, band_fields, band_of
from ..tasks.observation import LONGEST_MISSION, TOO_LONG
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
    "warnings",
)


def band_used(
    request: Setup, outcomes: Sequence[Outcome | None], inputs: Inputs | None = None
) -> dict[str, object]:
    """Collect the band, warnings and readings from the first result (a match if any), or from `inputs`."""
    matches = (each for each in outcomes if isinstance(each, OverlapResult | FitResult))
    results: list[Any] = [each for each in outcomes if isinstance(each, Setup)]
    result = next(matches, None) or next(iter(results), None)
    found = {name: getattr(result or request, name, () if name == "warnings" else None) for name in _FOUND}
    if result is None and inputs is not None:
        found |= band_fields(request, band_of(request, inputs), inputs)
    if result is not None and request.observed() is None:
        found |= _of_many_binaries(results, found["warnings"])
    return found


def _of_many_binaries(results: Sequence[Setup], first_warnings: Any) -> dict[str, object]:
    """Give the lowest f_low and one warning of length for all binaries, since each has its own duration."""
    warnings = [each for each in first_warnings if not each.endswith(TOO_LONG)]
    if any(each.endswith(TOO_LONG) for result in results for each in getattr(result, "warnings", ())):
        warnings.append(f"Some signals last over {LONGEST_MISSION / YEAR:g} years in the band, {TOO_LONG}")
    return {"f_low": min(each.f_low or 0.0 for each in results), "warnings": tuple(warnings)}
