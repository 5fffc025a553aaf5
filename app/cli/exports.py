"""The export flags of the commands that make a table."""

from collections.abc import Callable, Iterable, Sequence

import click

from ...engine.errors import InputError
from ...engine.files.writing import check_output, write_file
from ...engine.reports.documents import FORMATS, ending_among, format_of
from ...engine.reports.figures.export import PICTURES, is_picture, require_matplotlib
from .options import Function, caption_option, json_option


def export_options(function: Function, pictures: Sequence[str] = ()) -> Function:
    """Add --format, --output and --json, as `fmt`, `output` and `as_json`."""
    formats = click.Choice(list(FORMATS.values()), case_sensitive=False)
    endings = ", ".join([*FORMATS, *pictures])
    function = json_option(caption_option(function) if pictures else function)
    function = click.option("--output", metavar="PATH", help=f"Write a file: {endings}.")(function)
    return click.option("--format", "fmt", type=formats, help="Print in this format.")(function)


class Exports:
    """Where results go. It is made before computing, so that a bad path costs no time.

    A command that `draws` can also write a picture, and some write other programs' files, with `endings`.
    """

    def __init__(
        self,
        fmt: str | None,
        output: str | None,
        as_json: bool,
        inputs: Iterable[str],
        draws: bool = False,
        endings: Sequence[str] = (),
    ) -> None:
        fmt = fmt and fmt.lower()
        if as_json and fmt not in (None, "json"):
            raise InputError(f"--json and --format {fmt} both choose what is printed; keep one.")
        if fmt and fmt not in FORMATS.values():
            raise InputError(f"There is no format {fmt!r:.40}; use {', '.join(FORMATS.values())}.")
        self.printed, self.path = "json" if as_json else fmt, output
        self._is_foreign = bool(output and ending_among(output, endings))
        if output is not None:
            check_output(output, inputs)
            if draws and is_picture(output):
                require_matplotlib()
            elif not self._is_foreign:
                format_of(output, (*endings, *(PICTURES if draws else ())))

    def deliver(
        self,
        export: Callable[[str], str],
        show: Callable[[], None],
        draw: Callable[[str], None] | None = None,
    ) -> None:
        """Write first, as the reader of stdout may leave; but print even if the file cannot be written."""
        try:
            if self.path is not None and draw and (self._is_foreign or is_picture(self.path)):
                draw(self.path)
            elif self.path is not None:
                write_file(self.path, export(format_of(self.path)))
        finally:
            if self.printed:
                print(export(self.printed), end="")
            else:
                show()
