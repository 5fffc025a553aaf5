"""The export flags that `table` and `map` share."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from ...engine.errors import InputError
from ...engine.studies.export import FORMATS, format_of
from .options import json_option


def export_options(function: Any) -> Any:
    """--format, --output and --json, as `fmt`, `output` and `as_json`."""
    formats = click.Choice(list(FORMATS.values()), case_sensitive=False)
    function = json_option(function)
    function = click.option("--output", metavar="PATH", help=f"Write a file: {', '.join(FORMATS)}.")(function)
    return click.option("--format", "fmt", type=formats, help="Print in this format.")(function)


class Exports:
    """Where results go. Made before computing, so that a bad path costs no time."""

    def __init__(self, fmt: str | None, output: str | None, as_json: bool) -> None:
        if as_json and fmt not in (None, "json"):
            raise InputError(f"--json and --format {fmt} both choose what is printed; keep one.")
        self.printed = "json" if as_json else fmt
        self.path = None if output is None else Path(output)
        if self.path is not None:
            format_of(self.path)
            if os.path.isdir(self.path) or not os.access(self.path.parent, os.W_OK | os.X_OK):
                raise InputError(f"Cannot write {output}; name a file in a folder that you can write to.")

    def deliver(self, export: Callable[[str], str], show: Callable[[], None]) -> None:
        """Print first, so that a file that cannot be written loses nothing."""
        if self.printed:
            print(export(self.printed), end="")
        else:
            show()
        if self.path is not None:
            from ...sessions.store import write_atomically

            write_atomically(self.path, export(format_of(self.path)).encode(errors="replace"))
