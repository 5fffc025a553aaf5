"""A placed bank in words and as a document."""

from ...errors import Caution, InputError, WarningCode, warning_fields
from ...numerics.bank_tuning import MOST_BELOW
from ...studies.banks.placement import BankPartResult, BankRequest, PlacedBank, placed_bank
from ...studies.banks.trial import BankTrialResult
from ...tasks.results import Outcomes
from ..documents import Document, write_document
from ..population_export import population_grid
from ..provenance import settings_lines, settings_used
from ..readings import WarningLine
from ..results import Report
from .files import POINT_COLUMNS, bank_csv, templates_of


def bank_notes(request: BankRequest, outcomes: Outcomes) -> list[str]:
    try:
        placed = placed_bank(request, outcomes)
    except InputError as error:
        return [WarningLine.of(error)]
    return [*(WarningLine.of(each.text) for each in _warnings(placed)), *_summary(request, placed)]


def _warnings(placed: PlacedBank) -> list[Caution]:
    text = f"The model is so rough that over {MOST_BELOW:.0%} of the injections stay under the minimal match."
    return placed.warnings + [Caution(WarningCode.SEARCH_GAVE_UP, text)] * (
        (placed.share_below or 0) > MOST_BELOW
    )


def _summary(request: BankRequest, placed: PlacedBank) -> list[str]:
    if placed.shares_below is None:
        return [f"{len(placed.rows):,} templates so far, of about {request.estimate or 0:,}."]
    by_time, by_mass = placed.shares_below
    return [
        f"{len(placed.rows):,} templates. Under the minimal match of {request.minimal_match:g}: "
        f"{placed.share_below:.2%} of fresh injections.",
        f"That is the worse half of {placed.injections:,}: {by_mass:.2%} of those even in mass, and "
        f"{by_time:.2%} of those even in the chirp time τ₀.",
    ]


def export_bank(request: BankRequest, outcomes: Outcomes, fmt: str) -> str:
    """Write the templates. CSV has them alone, as other programs read it, and the rest add the settings."""
    bank, placed = templates_of(request, outcomes), placed_bank(request, outcomes)
    if fmt.lower() == "csv":
        return bank_csv(bank)
    settings = settings_used(request.canonical(), outcomes)
    del settings["cuts"]
    earlier = map(Caution, settings["warning_codes"], settings["warnings"])  # type: ignore[call-overload]
    settings |= warning_fields((*earlier, *_warnings(placed)))
    by_time, by_mass = placed.shares_below or (None, None)
    found = {
        "templates": len(bank.rows),
        "share_below": placed.share_below,
        "share_below_in_mass": by_mass,
        "share_below_in_chirp_time": by_time,
        "injections": placed.injections,
    }
    shared = {"f_lower": bank.f_lower, **bank.names}
    records = (dict[str, object](zip(POINT_COLUMNS, row, strict=True)) | shared for row in bank.rows.tolist())
    footer = [*_summary(request, placed), *settings_lines(settings)]
    title = f"A bank of {request.template}"
    return write_document(
        Document(title, settings | found, records, population_grid(records), footer, 0, "rows"), fmt
    )


def bank_part_report(result: BankPartResult) -> Report:
    words = f"{len(result.rows):,} templates, {max(result.shares_below):.2%} under {result.minimal_match:g}"
    return Report(f"Part {result.part + 1} of a bank of {result.template}", words, {"bank": words})


def bank_trial_report(result: BankTrialResult) -> Report:
    words = f"{result.bank_size:,} templates keep {result.event_fraction:.1%} of the events"
    return Report(f"A bank of {result.template} against {result.signal_name}", words, {"bank": words})
