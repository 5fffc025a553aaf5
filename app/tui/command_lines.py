"""A `chirplab` command line typed after `:`, read by the command line's own parser."""

import asyncio
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import click
from click.shell_completion import ShellComplete
from rich.text import Text

from ...engine.commands.lines import shell_line
from ...engine.commands.registry import BY_KIND
from ...engine.errors import InputError
from ...engine.files.writing import check_output
from ...engine.settings import declared
from ...engine.tasks.completions import paths
from ...engine.tasks.requests import Request
from ...screens.charts.tables import Section
from ...screens.overlays.dialogs import Reader
from ...screens.palettes import Pen
from ...screens.widgets.sheet import wrap
from ..cli import main, usage_sentence
from ..cli.coverage import coverage_request
from ..cli.options import requests_from, settings_among
from ..cli.population import population_request
from .dispatch import HERE, Place
from .workspace import Workspace


class CommandLine(NamedTuple):
    """A parsed command line. With no `requests` it is no job, and must run as a program."""

    words: Sequence[str]
    requests: Sequence[Request] = ()
    place: Place = HERE


def read_command_line(words: Sequence[str], work: Workspace) -> CommandLine:
    """Parse a command line into its jobs. Raises InputError where the command would."""
    root = click.Context(main, info_name="chirplab")
    command = main.get_command(root, words[0])
    if command is None or {"-h", "--help"} & set(words):
        return CommandLine(words)
    try:
        given = command.make_context(words[0], list(words[1:]), root).params
    except click.ClickException as error:
        raise InputError(usage_sentence(error)) from None
    place = Place(*map(given.get, Place._fields))
    if given.get("output"):
        check_output(given["output"], work.own_files)
    if place.session and not work.is_own_file(place.session):
        check_output(place.session, work.own_files)
    line = _as_jobs(words, given, place)
    if place.session and not line.requests:  # Another program must not write the open session's file.
        check_output(place.session, work.own_files)
    return line


def _as_jobs(words: Sequence[str], given: dict[str, Any], place: Place) -> CommandLine:
    needs_a_shell = any(given.get(name) for name in ("output", "fmt", "as_json"))
    if words[0] == "coverage":
        return CommandLine(words, () if needs_a_shell else [coverage_request(given)], place)
    if isinstance(given.get("binaries"), str):
        measure = "fit" if words[0] == "fit" or given.get("fit") else "overlap"
        return CommandLine(words, () if needs_a_shell else [population_request(measure, given)], place)
    kind: type[Request] | None = BY_KIND[words[0]].request if words[0] in BY_KIND else None
    if kind is None or len(words) == 1:
        return CommandLine(words)
    known = {
        *declared(kind),
        *(() if "binaries" in given and "binaries" not in declared(kind) else Place._fields),
    }
    if any(value for name, value in given.items() if name not in known):
        return CommandLine(words)
    requests = requests_from(kind, settings_among(kind, given))
    for request in requests:
        request.canonical()
    return CommandLine(words, requests, place)


def command_completions(words: Sequence[str], typed: str) -> list[tuple[str, str]]:
    """List the completions that the shell would offer."""
    found: list[tuple[str, str]] = []
    with suppress(InputError, click.ClickException):
        for item in ShellComplete(main, {}, "chirplab", "").get_completions(list(words), typed):
            found += (
                [(path, "") for path in paths(typed)]
                if item.type == "file"
                else [(item.value, item.help or "")]
            )
    return found


class Program(Reader):
    """What a command line prints. Closing it ends the command."""

    def __init__(self, words: Sequence[str]) -> None:
        super().__init__(shell_line(["chirplab", *words]), self._text)
        self.words, self.printed = words, "Running…"

    def _text(self, width: int, pen: Pen) -> list[Section]:
        lines = [
            each
            for line in self.printed.splitlines()
            for each in wrap(self, pen.text(line), width) or [Text()]
        ]
        return [Section([], lines)]

    def on_mount(self) -> None:
        self.call_after_refresh(self.run_worker, self._run)

    async def _run(self) -> None:
        environment = os.environ | {"COLUMNS": str(self.pager.size.width - 1), "PYTHONIOENCODING": "utf-8"}
        try:
            process = await asyncio.create_subprocess_exec(
                *(sys.executable, "-P", "-m", "chirplab.app", *self.words),
                stdin=asyncio.subprocess.DEVNULL,
                stdout=asyncio.subprocess.PIPE,
                stderr=asyncio.subprocess.STDOUT,
                env=environment | {"NO_COLOR": "1"},
            )
        except (OSError, ValueError) as error:
            self.printed = f"The command could not start ({error}); run it in a shell."
        else:
            try:
                self.printed = (await process.communicate())[0].decode(errors="replace") or "Done."
            finally:
                with suppress(ProcessLookupError):
                    process.terminate()
        self.pager.redraw()
