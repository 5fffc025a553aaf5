"""Results in words: a line for a list, and a table of every field."""

from msgspec.structs import asdict
from rich.console import Group, RenderableType
from rich.table import Table
from textual.dom import DOMNode

from ..engine.studies.requests import GOOD_OVERLAP
from ..engine.tasks.results import (
    FitResult,
    LsoResult,
    LsoRow,
    Outcome,
    OverlapResult,
    PhasingResult,
    Refusal,
)
from .text import duration, number, spell


def marked(overlap: float) -> str:
    """An overlap, with a star if it loses too many events."""
    return f"{overlap:.4f}{'*' if overlap < GOOD_OVERLAP else ' '}"


def orbit_line(row: LsoRow) -> str:
    """One model's last stable orbit and pole."""
    lso = f"LSO v {number(row.v_lso)}, {number(row.f_lso, 5)} Hz" if row.v_lso else "no LSO"
    pole = f"pole v {number(row.v_pole)}" if row.v_pole else "no pole"
    return f"{row.model:<4}{lso:<28}{pole}"


def headline(outcome: Outcome) -> str:
    """The figures that matter most."""
    if isinstance(outcome, FitResult):
        edge = " (at a limit)" if outcome.boundary else ""
        return f"{marked(outcome.minimax)} bias {outcome.mass_bias_percent:+.1f}%{edge}"
    if isinstance(outcome, OverlapResult):
        return f"{marked(outcome.minimax)} best {outcome.best:.4f}"
    if isinstance(outcome, PhasingResult):
        return f"{duration(outcome.duration)}, {outcome.cycles:.1f} cycles"
    return outcome.reason if isinstance(outcome, Refusal) else f"{len(outcome.rows)} models"


def details(node: DOMNode, outcome: Outcome) -> RenderableType:
    """Every field of a result: what was found, then the settings that produced it."""
    if isinstance(outcome, Refusal):
        return spell(node, outcome.reason)
    if isinstance(outcome, LsoResult):
        return Group(*(spell(node, orbit_line(row)) for row in outcome.rows))
    asked = type(outcome).__mro__[1].__struct_fields__  # type: ignore[attr-defined]
    table = Table.grid(padding=(0, 2))
    for name, value in sorted(asdict(outcome).items(), key=lambda field: field[0] in asked):
        if value not in (None, ()):
            parts = value if isinstance(value, tuple) else (value,)
            text = " + ".join(number(part, 7) if isinstance(part, float) else str(part) for part in parts)
            table.add_row(spell(node, name), spell(node, text), style="" if name in asked else "bold")
    return table
