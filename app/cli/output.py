"""What commands print: JSON and tables on stdout, progress on stderr. Rich is loaded only when needed."""

from __future__ import annotations

import codecs
import io
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, TypeVar

import msgspec

from ...engine.files.lettering import harmless, to_ascii
from ...engine.reports.readings import WarningLine
from ...engine.reports.text import describe_settings
from ...engine.tasks.results import Result
from .boxes import box_width, print_box, print_lines, print_wrapped, screen_width

if TYPE_CHECKING:
    from rich.console import Console

    from ...engine.reports.results import Report
    from ...screens.palettes import Palette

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
    """Print one line on stderr, if that can still be written."""
    with suppress(OSError):
        print(harmless(sentence), file=sys.stderr, flush=True)


def warn(*sentences: str) -> None:
    for sentence in sentences:
        complain(WarningLine.of(sentence))


def console(stderr: bool = False) -> Console:
    """Make a Rich console that prints strings as they are, with no markup."""
    from rich.console import Console

    return Console(stderr=stderr, markup=False, highlight=False, emoji=False)


def print_json(value: object) -> None:
    """Print a result, or any structure of them, as strict JSON in ASCII."""
    import json  # Here and in the rest of this module: `lso` starts faster without what it does not use.

    # Through text and back, which turns NaN into null.
    finite = json.loads(json.dumps(msgspec.to_builtins(value)), parse_constant=lambda _: None)
    print(json.dumps(finite, indent=2))


def print_results(results: Sequence[Shown], as_json: bool, show: Callable[[Shown], None]) -> None:
    """Print the results. Several, from a repeated --model or --template, make a JSON list."""
    if as_json:
        print_json(results[0] if len(results) == 1 else results)
    else:
        for result in results:
            show(result)


def print_reports(results: Sequence[Shown], as_json: bool, report: Callable[[Shown], Report]) -> None:
    print_results(results, as_json, lambda result: _print_report(report(result), result))


def _print_report(report: Report, result: Result) -> None:
    """Print a title, a table of names and values, any notes, and the settings that produced them."""
    fields = report.fields
    print_wrapped(report.title)
    if (
        box_width([(name, word) for name, value in fields.items() for word in value.split()])
        <= screen_width()
    ):
        print_box(list(fields.items()), titled=False)
    else:
        print_lines(*(f"{name}: {value}" for name, value in fields.items()))
    print_wrapped(*report.notes, *describe_settings(result).splitlines())


def palette() -> Palette:
    """Choose the palette for the colours that stdout has."""
    from ...screens.palettes import palette_for

    screen = console()
    return palette_for(screen.color_system, screen.no_color)


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None]]:
    """Yield a function that takes the fraction done. The bar shows on stderr, and only on a terminal."""
    if not sys.stderr.isatty():
        yield lambda fraction: None
        return
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=console(stderr=True), transient=True, refresh_per_second=5) as bar:
        task = bar.add_task(escape(harmless(label)), total=1)
        yield lambda fraction: bar.update(task, completed=fraction)
