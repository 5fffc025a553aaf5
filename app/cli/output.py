"""What commands print: JSON and tables on stdout, progress on stderr. Rich is loaded only when needed."""

from __future__ import annotations

import codecs
import io
import os
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, TypeVar

import msgspec

from ...engine.files.lettering import to_ascii
from ...engine.physics.source import Masses
from ...engine.physics.spelling import describe_model, parse_model
from ...engine.tasks.readings import reading_lines
from ...engine.tasks.requests import Physics, Setup
from ...engine.tasks.results import FitResult, OverlapResult, Result
from ...engine.tasks.signal_names import is_outside

if TYPE_CHECKING:
    from rich.console import Console

Shown = TypeVar("Shown", bound=Result)


def harden_streams() -> None:
    """Spell out, instead of failing on, characters that the locale's encoding lacks."""
    codecs.register_error("chirplab-spell", _spell)
    sys.stdout, sys.stderr = (stream or open(os.devnull, "w") for stream in (sys.stdout, sys.stderr))  # noqa: SIM115
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="chirplab-spell")


def _spell(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return to_ascii(error.object[error.start : error.end]), error.end


def complain(sentence: str) -> None:
    """One line on stderr, if that can still be written."""
    with suppress(OSError):
        print(" ".join(sentence.splitlines()), file=sys.stderr, flush=True)


def warn(*sentences: str) -> None:
    for sentence in sentences:
        complain(f"Warning: {sentence}")


def ascii_only() -> bool:
    """Whether stdout cannot take Unicode."""
    return not (sys.stdout.encoding or "ascii").lower().startswith("utf")


def console(stderr: bool = False) -> Console:
    """A Rich console that prints strings as they are, with no markup."""
    from rich.console import Console

    return Console(stderr=stderr, markup=False, highlight=False, emoji=False)


def print_json(value: object) -> None:
    """Print a result, or any structure of them, as strict JSON in ASCII."""
    import json  # Here and in the rest of this module: `lso` starts faster without what it does not use.

    # Through text and back, which turns NaN into null.
    finite = json.loads(json.dumps(msgspec.to_builtins(value)), parse_constant=lambda _: None)
    print(json.dumps(finite, indent=2))


def print_results(results: Sequence[Shown], as_json: bool, show: Callable[[Shown], None]) -> None:
    """Several results, from a repeated --model or --template, make a JSON list."""
    if as_json:
        print_json(results[0] if len(results) == 1 else results)
    else:
        for result in results:
            show(result)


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
        "signal": f"{model_label(result.signal_name)}, {describe_masses(result.masses)}",
        "template": f"{model_label(result.template)}, {describe_masses(template_masses)}",
        "minimax": f"{result.minimax:.5f}",
        "best": f"{result.best:.5f}",
    }
    print_fields(f"{title}, by the {result.method} method", fields | dict(more), result)


def model_label(name: str) -> str:
    return name if is_outside(name) else describe_model(parse_model(name))


def describe_masses(masses: Masses) -> str:
    return "{:.6g} + {:.6g} solar masses".format(*masses)


def describe_settings(settings: Physics, found: Mapping[str, object] | None = None) -> str:
    """The theory; any noise and band; and how files were read. `found` fills in a request's defaults."""
    values = msgspec.structs.asdict(settings) | dict(found or {})
    parts = [f"theory {settings.theory}"] + [f"κ₀ = {settings.kappa0:.6g}"] * settings.coefficients.has_kappa0
    if isinstance(settings, Setup):
        kind = f" (read as {str(values['noise_kind']).upper()})" if values["noise_kind"] else ""
        top = "the signal's end" if values["f_high"] == "lso" else f"{values['f_high']:g} Hz"
        parts += [f"noise {settings.noise}{kind}", f"band {values['f_low']:g} Hz to {top}"]
    return "\n".join([", ".join(parts), *reading_lines(values)])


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
