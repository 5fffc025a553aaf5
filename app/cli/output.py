"""What commands print: JSON and tables on stdout, progress on stderr. Rich is loaded only when needed."""

from __future__ import annotations

import codecs
import io
import sys
import unicodedata
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import msgspec

from ...engine.physics.models import is_outside, parse_model, pn_label

if TYPE_CHECKING:
    from rich.console import Console

    from ...engine.tasks.requests import Masses, Physics
    from ...engine.tasks.results import FitResult, OverlapResult

_SPELLINGS = {"−": "-", "–": "-", "—": "-", "≤": "<=", "≥": ">=", "×": "x", "√": "sqrt", "′": "'", "·": "."}


def harden_streams() -> None:
    """Spell out, instead of failing on, characters that the locale's encoding lacks."""
    codecs.register_error("chirplab-spell", _spell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="chirplab-spell")


def _spell(error: Any) -> tuple[str, int]:
    return spell_out(error.object[error.start : error.end]), error.end


def spell_out(text: str) -> str:
    """The text in ASCII: η becomes eta."""
    return "".join(map(_spelling, text))


def _spelling(character: str) -> str:
    name = unicodedata.name(character, "")
    if name.startswith("GREEK"):
        return name.split()[-1].lower()
    plain = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    return _SPELLINGS.get(character, "^" * name.startswith("SUPERSCRIPT") + plain or "?")


def ascii_only() -> bool:
    """Whether stdout cannot take Unicode."""
    return not (sys.stdout.encoding or "ascii").lower().startswith("utf")


def console(stderr: bool = False) -> Console:
    """A Rich console that prints strings as they are, with no markup."""
    from rich.console import Console

    return Console(stderr=stderr, markup=False, highlight=False, emoji=False)


def print_json(value: Any) -> None:
    """Print a result, or any structure of them, as strict JSON in ASCII."""
    import json

    print(json.dumps(msgspec.json.decode(msgspec.json.encode(value)), indent=2))


def print_fields(title: str, fields: Mapping[str, str], settings: Physics) -> None:
    """Print a title, a table of names and values, and the settings that produced them."""
    from rich import box
    from rich.table import Column, Table

    table = Table(Column(style="bold"), Column(overflow="fold"), box=box.ROUNDED, show_header=False)
    for name, value in fields.items():
        table.add_row(name, value)
    console().print(title, table, describe_settings(settings), sep="\n")


def print_comparison(title: str, result: OverlapResult | FitResult, more: Mapping[str, str]) -> None:
    """Print what was compared, both overlaps, and `more`."""
    template_masses = result.template_masses or result.masses
    fields = {
        "signal": f"{describe_model(str(result.signal))}, {describe_masses(result.masses)}",
        "template": f"{describe_model(result.template)}, {describe_masses(template_masses)}",
        "minimax": f"{result.minimax:.5f}",
        "best": f"{result.best:.5f}",
    }
    print_fields(f"{title}, by the {result.method} method", fields | dict(more), result)


def describe_model(name: str) -> str:
    """A model's name with its post-Newtonian order, if it has one."""
    if is_outside(name) or (model := parse_model(name)).family == "X":
        return name
    return f"{name} ({pn_label(model.order)})"


def describe_masses(masses: Masses) -> str:
    return "{:.6g} + {:.6g} solar masses".format(*masses)


def describe_settings(result: Any) -> str:
    """One line with the theory and, if the result has them, the noise and band."""
    parts = [f"theory {result.theory}"] + [f"κ₀ = {result.kappa0:.6g}"] * (result.theory == "paper")
    if hasattr(result, "noise"):
        kind = f" (read as {result.noise_kind.upper()})" if result.noise_kind else ""
        top = "the signal's end" if result.f_high == "lso" else f"{result.f_high:g} Hz"
        parts += [f"noise {result.noise}{kind}", f"band {result.f_low:g} Hz to {top}"]
    return ", ".join(parts)


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None]]:
    """Yield a function that takes the fraction done. The bar shows on stderr, and only on a terminal."""
    if not sys.stderr.isatty():
        yield lambda fraction: None
        return
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=console(stderr=True), transient=True, refresh_per_second=5) as bar:
        task = bar.add_task(escape(label), total=1)
        yield lambda fraction: bar.update(task, completed=fraction)
