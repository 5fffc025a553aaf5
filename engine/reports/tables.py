"""A table's outcomes, finished or not, laid out in rows and columns."""

from collections.abc import Sequence
from itertools import groupby

from msgspec import Struct

from ..physics.approximants.models import Model, pn_label
from ..physics.approximants.spelling import parse_model
from ..physics.source import PRESETS, Masses
from ..studies.banks.settings import USUAL_MINIMAL_MATCH
from ..studies.banks.trial import SIGNALS_A_SIDE, BankTrialResult
from ..studies.definitions import TABLES, Measure
from ..studies.requests import GOOD_OVERLAP, TableRequest
from ..studies.table_cells import SHORT_ENERGY, SHORT_TAYLOR, Place, plan, settle, skipped_model, table_cells
from ..tasks.requests import Request, SignalSetup
from ..tasks.results import LsoResult, Outcome, Refusal
from .provenance import settings_lines, settings_used

_BEYOND_PHYSICS = SignalSetup.__struct_fields__[len(Request.__struct_fields__) :]
_GOOD_SHARE = 0.9  # Of the events, which is what a good overlap keeps.
_AT_BOTH_PHASES = "at the worst phase; the best phase's is in brackets, or in a row marked best."
# By measure: the name of an entry's value, the name of its aside, and the caption.
_CONTENTS: dict[Measure, tuple[str, str | None, str]] = {
    "lso": ("x_lso_ratio", None, "x at the last stable orbit, over that of {reference}."),
    "stationary-phase": ("minimax", "best", "Faithfulness of a model's :spa form " + _AT_BOTH_PHASES),
    "faithfulness": ("minimax", "best", "Faithfulness against {reference} " + _AT_BOTH_PHASES),
    "cauchy": ("best", None, "Overlap of order n with order n + 1, at the best phase."),
    "effectualness": (
        "minimax",
        "mass_bias_percent",
        "Fitting factor against {reference}, the paper's effectualness "
        "(% by which the template is lighter; negative if heavier).",
    ),
    "banks": (
        "event_fraction",
        "templates",
        f"Share of the events kept (templates) by a bank of minimal match {USUAL_MINIMAL_MATCH} over "
        f"that range of both masses, against {SIGNALS_A_SIDE**2} signals of {{reference}} in it.",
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
    spin: float | None = None
    is_a_range: bool = False

    @property
    def binary(self) -> str:
        """The masses, after the paper's letter for them if it has one, and before the hole's spin."""
        if self.is_a_range:
            return "{:g} to {:g}".format(*sorted(self.masses))
        letter = "".join(f"{name} " for name, masses in PRESETS.items() if masses == self.masses)
        spin = "" if self.spin is None else f" a={self.spin:g}"
        return "{}{:g}+{:g}".format(letter, *self.masses) + spin


class Row(Struct, frozen=True):
    """One row of a table. `kappa0` is None in a theory that has none, and `order` is None for X."""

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
    settings: dict[str, object]
    value_name: str
    aside_name: str | None
    columns: tuple[Column, ...]
    rows: tuple[Row, ...]
    notes: tuple[str, ...]

    def value_text(self, entry: Entry) -> str:
        """Write an entry's value, a star if it is low, and its note's number."""
        note = f"[{entry.note}]" if entry.note else ""
        if entry.value is None:
            return note or "..."
        return f"{entry.value:.4f}{'*' if entry.low else ''}{note}"

    def aside_text(self, entry: Entry) -> str:
        if entry.aside is None:
            return ""
        if self.aside_name == "templates":
            return f"{entry.aside:.0f}"
        return f"{entry.aside:.4f}" if self.aside_name == "best" else f"{entry.aside:+z.1f}"

    def entry_text(self, entry: Entry) -> str:
        aside = self.aside_text(entry)
        return self.value_text(entry) + (aside and f" ({aside})")

    def footer(self) -> list[str]:
        """Write the caption, the notes and the settings, a line each."""
        in_the_grid = ("name", "binaries", "orders", "kappa0s", "hole_spins")
        shown = {name: value for name, value in self.settings.items() if name not in in_the_grid}
        notes = [f"[{number}] {note}" for number, note in enumerate(self.notes, 1)]
        return [self.caption, *notes, *settings_lines(shown)]


def layout(request: TableRequest, outcomes: Sequence[Outcome | None]) -> Table:
    """Lay out the table for outcomes aligned with `table_cells`. None is a cell still to come."""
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
            ratio = _lso_ratio(outcome, place, request.coefficients.default_signal)
            return Entry(note=noted(ratio)) if isinstance(ratio, str) else Entry(value=ratio)
        if outcome is None:
            return Entry()
        if isinstance(outcome, Refusal):
            return Entry(note=noted(outcome.reason))
        if isinstance(outcome, BankTrialResult):
            kept = outcome.event_fraction
            return Entry(value=kept, aside=outcome.bank_size, low=kept < _GOOD_SHARE)
        value, boundary = getattr(outcome, value_name), getattr(outcome, "boundary", None)
        return Entry(
            value=value,
            aside=getattr(outcome, aside_name) if aside_name else None,
            low=value < GOOD_OVERLAP,
            note=noted(f"The best fit is on a boundary of the search: {boundary}.") if boundary else None,
        )

    rows = tuple(
        Row(kappa0 if request.coefficients.has_kappa0 else None, order, tuple(map(entry, row)))
        for (kappa0, order), row in groupby(places, key=lambda place: (place.kappa0, place.order))
    )
    settings = settings_used(request, outcomes)
    unused = {"kappa0", *(_BEYOND_PHYSICS if definition.measure == "lso" else ())}
    return Table(
        title=definition.title,
        caption=_caption(request),
        settings={name: value for name, value in settings.items() if name not in unused or name == "signal"},
        value_name=value_name,
        aside_name=aside_name,
        columns=tuple(
            dict.fromkeys(
                Column(place.masses, place.family, place.spin, bool(definition.mass_range))
                for place in places
            )
        ),
        rows=rows,
        notes=tuple(notes),
    )


def _lso_ratio(result: LsoResult, place: Place, signal: str) -> float | str:
    """Give a model's x_lso over the signal's, or say why there is none."""
    x_lso = {row.model: row.x_lso for row in result.rows}
    models = parse_model(f"{place.family}{place.order}"), parse_model(signal)
    # An odd order has the energy of the even one below it, so P7 is P6.
    names = [str(Model(each.family, even := each.order // 2 * 2, even)) for each in models]
    own, reference = map(x_lso.get, names)
    if own is None or reference is None:
        return f"The energy of {names[own is not None]} has no minimum, so no last stable orbit."
    return own / reference


def _caption(request: TableRequest) -> str:
    definition = TABLES[request.name]
    reference = request.signal_name
    parts = [_CONTENTS[definition.measure][2].format(reference=reference)]
    if (skipped := skipped_model(request)) and (model := parse_model(skipped)).order - 1 in request.orders:
        before, after = (f"{model.family.name}{model.order + step}" for step in (-1, 1))
        parts.append(f"{before} is set against {after}, as in the paper.")
    if definition.both_truncations:
        parts.append(f"{SHORT_TAYLOR} is Taylor with the energy stopped at order {SHORT_ENERGY}.")
    if request.hole_spins:
        parts.append("a is the heavier body's spin, and is negative for a retrograde orbit.")
    if definition.measure != "lso":
        parts.append(f"* is under {_GOOD_SHARE if definition.mass_range else GOOD_OVERLAP}.")
    return " ".join(parts)
