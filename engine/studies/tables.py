"""A table's outcomes, finished or not, laid out in rows and columns."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

from msgspec import Struct
from msgspec.structs import asdict

from ..physics.models import pn_label
from ..physics.source import PRESETS
from ..physics.theories import DEFAULT_KAPPA0, default_signal
from ..tasks.requests import Cell, Masses, Setup
from ..tasks.results import FitResult, LsoResult, Outcome, OverlapResult, Refusal
from .definitions import TABLES, Measure
from .plan import BEFORE_POLE, SHORT_ENERGY, SHORT_TAYLOR, Place, plan, settle
from .requests import GOOD_OVERLAP, TableRequest

# By measure: the name of an entry's value, the name of its aside, and the caption.
_CONTENTS: dict[Measure, tuple[str, str | None, str]] = {
    "lso": ("x_lso_ratio", None, "x at the last stable orbit, over that of {reference}."),
    "stationary-phase": ("minimax", "best", "Minimax (best) overlap of a model's :spa form with itself."),
    "faithfulness": ("minimax", "best", "Minimax (best) overlap with {reference} at the true masses."),
    "cauchy": ("best", None, "Best overlap of order n with order n + 1."),
    "effectualness": (
        "minimax",
        "mass_bias_percent",
        "Minimax overlap with {reference} at the best masses (bias in total mass, %).",
    ),
}


class Entry(Struct, frozen=True, kw_only=True):
    """A value with its aside. With neither a value nor a note, it is still being computed."""

    value: float | None = None
    aside: float | None = None
    low: bool = False
    note: int | None = None


class Column(Struct, frozen=True):
    masses: Masses
    family: str

    @property
    def binary(self) -> str:
        """The masses, after the paper's letter for them if it has one."""
        letter = "".join(f"{name} " for name, masses in PRESETS.items() if masses == self.masses)
        return "{}{:g}+{:g}".format(letter, *self.masses)


class Row(Struct, frozen=True):
    """`kappa0` is None in a theory that has none; `order` is None for X."""

    kappa0: float | None
    order: int | None
    entries: tuple[Entry, ...]

    @property
    def label(self) -> str:
        return "X" if self.order is None else f"{self.order} ({pn_label(self.order)})"


class Table(Struct, frozen=True, kw_only=True):
    """Entries refer to `notes` by number, from 1."""

    title: str
    caption: str
    settings: dict[str, Any]
    value_name: str
    aside_name: str | None
    columns: tuple[Column, ...]
    rows: tuple[Row, ...]
    notes: tuple[str, ...]

    def value_text(self, entry: Entry) -> str:
        """The value, a star if it is low, and its note's number."""
        note = f"[{entry.note}]" if entry.note else ""
        if entry.value is None:
            return note or "..."
        return f"{entry.value:.4f}{'*' * entry.low}{note}"

    def aside_text(self, entry: Entry) -> str:
        if entry.aside is None:
            return ""
        return f"{entry.aside:.4f}" if self.aside_name == "best" else f"{entry.aside:+z.1f}"

    def entry_text(self, entry: Entry) -> str:
        aside = self.aside_text(entry)
        return self.value_text(entry) + (aside and f" ({aside})")

    def footer(self) -> list[str]:
        """The caption, the notes and the settings, a line each."""
        shown = {name: value for name, value in self.settings.items() if value not in (None, "")}
        for name in ("name", "binaries", "orders", "kappa0s"):  # The rows and columns show these.
            shown.pop(name, None)
        settings = ", ".join(f"{name} {value}" for name, value in shown.items())
        notes = [f"[{number}] {note}" for number, note in enumerate(self.notes, 1)]
        return [self.caption, *notes, f"Settings: {settings}"]


def kappa0_text(kappa0: float) -> str:
    return "47/39" if kappa0 == DEFAULT_KAPPA0 else f"{kappa0:g}"


def table_cells(request: TableRequest) -> list[Cell]:
    """The table's distinct computations, in reading order."""
    return list(dict.fromkeys(plan(request).values()))


def settings_used(request: Setup, outcomes: Sequence[Outcome | None]) -> dict[str, Any]:
    """A request's fields, with the band and the kind of noise as its results found them."""
    result = next((each for each in outcomes if isinstance(each, OverlapResult | FitResult)), request)
    return asdict(request) | {name: getattr(result, name) for name in ("f_low", "f_high", "noise_kind")}


def layout(request: TableRequest, outcomes: Sequence[Outcome | None]) -> Table:
    """The table for outcomes aligned with `table_cells`; None is a cell still to come."""
    places, found = plan(request), dict(zip(table_cells(request), outcomes, strict=True))
    request = settle(request)
    definition = TABLES[request.name]
    value_name, aside_name, _ = _CONTENTS[definition.measure]
    notes: dict[str, int] = {}

    def noted(text: str) -> int:
        return notes.setdefault(text, len(notes) + 1)

    def entry(place: Place) -> Entry:
        outcome = found[places[place]]
        if isinstance(outcome, LsoResult):
            ratio = _lso_ratio(outcome, place)
            return Entry(note=noted(ratio)) if isinstance(ratio, str) else Entry(value=ratio)
        if outcome is None:
            return Entry()
        if isinstance(outcome, Refusal):
            return Entry(note=noted(outcome.reason))
        value, boundary = getattr(outcome, value_name), getattr(outcome, "boundary", None)
        return Entry(
            value=value,
            aside=getattr(outcome, aside_name) if aside_name else None,
            low=value < GOOD_OVERLAP,
            note=noted(f"The best fit is on a boundary of the search: {boundary}.") if boundary else None,
        )

    rows = tuple(
        Row(kappa0 if request.theory == "paper" else None, order, tuple(map(entry, row)))
        for (kappa0, order), row in groupby(places, key=lambda place: (place.kappa0, place.order))
    )
    settings = settings_used(request, outcomes)
    unused = Setup.__struct_fields__[1:] if definition.measure == "lso" else ("kappa0",)
    return Table(
        title=definition.title,
        caption=_caption(request),
        settings={name: value for name, value in settings.items() if name not in unused},
        value_name=value_name,
        aside_name=aside_name,
        columns=tuple(dict.fromkeys(Column(place.masses, place.family) for place in places)),
        rows=rows,
        notes=tuple(notes),
    )


def _lso_ratio(result: LsoResult, place: Place) -> float | str:
    """x_lso over the reference's, or why there is none."""
    x_lso = {row.model: row.x_lso for row in result.rows}
    # An odd order has the energy of the even one below it, so modern's P7 is P6.
    names = f"{place.family}{(place.order or 0) // 2 * 2}", "X" if "X" in x_lso else "P6"
    own, reference = (x_lso[name] for name in names)
    if own is None or reference is None:
        return f"The energy of {names[own is not None]} has no minimum, so no last stable orbit."
    return own / reference


def _caption(request: TableRequest) -> str:
    definition = TABLES[request.name]
    reference = request.signal or default_signal(request.theory)
    parts = [_CONTENTS[definition.measure][2].format(reference=reference)]
    if definition.measure == "cauchy" and request.theory == "test-mass" and BEFORE_POLE in request.orders:
        parts.append("P9 is set against P11, as in the paper.")
    if definition.both_truncations:
        parts.append(f"{SHORT_TAYLOR} is Taylor with the energy stopped at order {SHORT_ENERGY}.")
    if definition.measure != "lso":
        parts.append(f"* is under {GOOD_OVERLAP}.")
    return " ".join(parts)
