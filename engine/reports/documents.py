"""Results as CSV, JSON, Markdown and LaTeX, each with the settings that made them."""

import csv
import io
import json
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import msgspec

from ..errors import InputError
from ..files.lettering import harmless
from ..files.quantities import to_number
from .latex import latex_table

FORMATS = {".csv": "csv", ".json": "json", ".md": "markdown", ".tex": "latex"}


class Document(NamedTuple):
    """A table with its settings: `records` at full precision, and a `grid` and `footer` for readers.

    Only one of the two is gone through, once. `key` names the records in JSON.
    """

    title: str
    settings: Mapping[str, object]
    records: Iterable[Mapping[str, object]]
    grid: Iterable[list[str]]
    footer: list[str]
    label_columns: int = 1
    key: str = "cells"


def format_of(path: str | Path, others: Iterable[str] = ()) -> str:
    """Give the format that a file's ending names. A refusal also offers the `others`, such as pictures."""
    suffix = Path(path).suffix.lower()
    if suffix not in FORMATS:
        endings = ", ".join([*FORMATS, *others])
        raise InputError(f"{Path(path).name!r:.60} names no format; end it in one of {endings}.")
    return FORMATS[suffix]


def ending_among(path: str | Path, endings: Iterable[str]) -> str | None:
    return next((each for each in endings if Path(path).name.lower().endswith(each)), None)


def write_document(document: Document, fmt: str) -> str:
    """Write a document as the text of a file in this format."""
    writers = {"csv": _csv, "json": _json, "markdown": _markdown, "latex": _latex}
    name = FORMATS.get(f".{fmt.lower()}", fmt.lower())
    if name not in writers:
        raise InputError(f"There is no format {fmt!r:.40}; use {', '.join(writers)}.")
    return writers[name](document)


def _json(document: Document) -> str:
    """Write JSON with a record to a line, so that a long list never exists as objects."""
    head = json.dumps(
        {"title": document.title, **document.settings, document.key: []}, indent=2, allow_nan=False
    )
    out = io.StringIO()
    out.write(head[: head.rindex("[]") + 1])
    out.writelines(
        f"{',' if k else ''}\n    {_json_line(record)}" for k, record in enumerate(document.records)
    )
    out.write("\n  ]\n}\n")
    return out.getvalue()


def _json_line(record: Mapping[str, object]) -> str:
    """Write a record in ASCII. msgspec writes numbers sooner than `json`, but escapes fewer characters."""
    with suppress(TypeError, ValueError):
        line = msgspec.json.format(msgspec.json.encode(record), indent=0)
        if line.isascii() and b"\x7f" not in line:
            return line.decode()
    return json.dumps(record, allow_nan=False)


def _csv(document: Document) -> str:
    out = io.StringIO()
    out.write(f"# {harmless(document.title)}\n")
    for name, value in document.settings.items():
        # JSON keeps a user's text on one line; escaping its commas keeps it in one spreadsheet cell.
        text = json.dumps(value)
        is_prose = isinstance(value, str) or name in ("warnings", "warning_codes")
        out.write(f"# {name}: {_escape_separators(text) if is_prose else text}\n")
    writer, records = csv.writer(out, lineterminator="\n"), iter(document.records)
    first = next(records)
    writer.writerow(map(csv_cell, first))
    writer.writerows(map(csv_cell, record.values()) for record in chain([first], records))
    return out.getvalue()


def csv_cell(value: object) -> object:
    """Make text harmless, and quote any that starts like a formula, which a spreadsheet would run."""
    if not isinstance(value, str):
        return value
    starts_like_one = value.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{harmless(value)}" if starts_like_one and to_number(value) is None else harmless(value)


def _escape_separators(text: str) -> str:
    return re.sub("[,;]", lambda found: f"\\u{ord(found[0]):04x}", text)


def _markdown(document: Document) -> str:
    def plain(text: str) -> str:
        return re.sub(r"([\\`*_\[<>|&$~])", r"\\\1", " ".join(harmless(text).split()))

    def line(row: list[str]) -> str:
        return "| " + " | ".join(map(plain, row)) + " |"

    rows = iter(document.grid)
    header = next(rows)
    table = "\n".join([line(header), "|" + "---|" * len(header), *map(line, rows)])
    return "\n\n".join([f"**{plain(document.title)}**", table, *map(plain, document.footer)]) + "\n"


def _latex(document: Document) -> str:
    return latex_table(document.title, list(document.grid), document.label_columns, document.footer)
