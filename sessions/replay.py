"""The comparison of a session's stored results with recomputed ones."""

import math
from collections.abc import Iterable, Iterator, Sequence

import msgspec

from ..engine.commands.registry import cells, computation_of, describe
from ..engine.errors import InputError, Unavailable, WarningCode
from ..engine.studies.free_fits.cell import FreeFitResult
from ..engine.tasks.fits import refit
from ..engine.tasks.inputs import Inputs
from ..engine.tasks.requests import Cell, FitRequest
from ..engine.tasks.results import FitResult, Outcome, Refusal
from .earlier.corrections import ADDED_KEYS, HOPELESS, correction_for
from .model import Job
from .replayed_free_fits import free_fit_differences

_ABSOLUTE_TOLERANCES = {
    "minimax": 2e-4,
    "best": 2e-4,
    "worst": 2e-4,
    "average": 2e-4,
    "mismatch": 2e-4,
    "event_fraction": 6e-4,
    "tide_bias": 1e-3,
}
_RELATIVE_TOLERANCE = 1e-7
_BIAS_TOLERANCE = 1e-4  # In percent, between a stored bias and that of the stored masses.
# A search gives a lower bound on the fitting factor, so another search may end this much lower.
_SEARCH_FALLS_SHORT = 3e-4
# It may also find a ripple of the ridge that is this much higher. There is no such limit at the edge of the
# masses for which a template is defined, where the match is steep.
_SEARCH_GAINS = 3e-3
_PLACE_ON_THE_RIDGE = (
    "minimax",
    "best",
    "event_fraction",
    "boundary",
    "template_masses",
    "template_spins",
    "template_tides",
    "tide_bias",
)
_PROSE = (
    "noise_reading",
    "signal_reading",
    "template_reading",
    "warnings",
    "warning_codes",
    "horizon_note",
    "spins_free_note",
    "snr_quantiles_note",
    "skip_quantiles",  # The cells of earlier releases did not ask for it, and had no quantiles either.
    "sky",
)


class Difference(msgspec.Struct, frozen=True):
    """One value of one cell that came out otherwise; `significant` if beyond its tolerance.

    `correction` tells of a fault in earlier releases that accounts for it.
    """

    cell: str
    field: str
    stored: object
    recomputed: object
    significant: bool
    correction: str | None = None


def differences(job: Job, recomputed: Sequence[Outcome | None], inputs: Inputs) -> list[Difference]:
    """List every difference in the cells that have both a stored and a recomputed outcome."""
    found: list[Difference] = []
    for cell, old, new in zip(cells(job.request), job.outcomes, recomputed, strict=True):
        if (
            old is None
            or new is None
            or old == new
            or (isinstance(old, Refusal) and isinstance(new, Refusal))
        ):
            continue
        if isinstance(cell, FitRequest) and isinstance(old, FitResult) and isinstance(new, FitResult):
            found += _fit_differences(cell, old, new, inputs)
        elif isinstance(old, FreeFitResult) and isinstance(new, FreeFitResult):
            found += _differences(cell, *(msgspec.structs.replace(each, rows=()) for each in (old, new)))
            if len(old.rows) != len(new.rows):
                found.append(Difference(describe(cell), "rows", len(old.rows), len(new.rows), True))
            found += (
                Difference(describe(cell), *each)
                for before, after in zip(old.rows, new.rows, strict=False)
                for each in free_fit_differences(before, after, old.judged_at)
            )
        else:
            found += _differences(cell, old, new)
    return found


def _fit_differences(
    cell: FitRequest, old: FitResult, new: FitResult, inputs: Inputs
) -> Iterator[Difference]:
    """Judge a fitting factor by its height and its stored template, since a flat ridge's top can move."""
    try:
        again: Outcome = refit(cell, old, inputs)
    except Unavailable:
        raise
    except InputError as error:
        again = Refusal.of(error)
    unsound = {each.field: each for each in _differences(cell, old, again) if each.significant}
    for each in _differences(cell, old, new):
        if each.field.startswith(_PLACE_ON_THE_RIDGE) or each.field.endswith("_percent"):
            gain = new.minimax - old.minimax
            codes = {*old.warning_codes, *new.warning_codes}
            found_again = gain >= -_SEARCH_FALLS_SHORT and (
                gain <= _SEARCH_GAINS or WarningCode.FIT_AT_THE_EDGE in codes
            )
            found_again |= WarningCode.SEARCH_GAVE_UP in codes or max(old.minimax, new.minimax) < HOPELESS
            each = msgspec.structs.replace(each, significant=each.field == "minimax" and not found_again)
        if each.significant or each.field not in unsound:
            unsound.pop(each.field, None)
            yield each
    yield from unsound.values()


def _differences(cell: Cell, old: Outcome, new: Outcome) -> Iterator[Difference]:
    before, after = dict(_values(old)), dict(_values(new))
    for name in ["kind"] if before["kind"] != after["kind"] else dict.fromkeys([*before, *after]):
        if before.get(name) is None and name.partition(" ")[0].partition("[")[0] in ADDED_KEYS:
            continue
        if (a := before.get(name)) != (b := after.get(name)):
            differs = not _close(cell, name, a, b)
            yield Difference(
                describe(cell), name, a, b, differs, correction_for(old, new, name) if differs else None
            )


def changed_code_note(name: str) -> str:
    return f"The code of {name} has changed since the stored results were computed."


def corrections_in(found: Iterable[Difference]) -> list[str]:
    return list(dict.fromkeys(each.correction for each in found if each.correction))


def _values(outcome: Outcome) -> Iterator[tuple[str, object]]:
    for name, value in msgspec.to_builtins(outcome).items():
        if name in _PROSE:
            continue
        if name == "rows":
            for row in value:
                label = row.get("model") or f"{row['term']} v^{row['order']}"
                yield from ((f"{label} {key}", item) for key, item in row.items())
        elif name in ("spins_free", "detector_snrs", "orientations") and value:
            yield from ((f"{name} {key}", item) for key, item in value.items())
        elif isinstance(value, tuple | list):
            yield from ((f"{name}[{index}]", item) for index, item in enumerate(value))
        else:
            yield name, value


def _close(cell: Cell, name: str, stored: object, recomputed: object) -> bool:
    if not (isinstance(stored, float | int) and isinstance(recomputed, float | int)):
        return False
    if tolerance := computation_of(cell).tolerance:
        return math.isclose(stored, recomputed, rel_tol=tolerance)
    usual = _BIAS_TOLERANCE if name.endswith("_percent") else _RELATIVE_TOLERANCE * abs(stored)
    return abs(stored - recomputed) <= _ABSOLUTE_TOLERANCES.get(name.rpartition(" ")[2], usual)
