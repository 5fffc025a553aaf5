"""A text table of independent rows, such as a list of binaries, with every cell kept as it was written."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from itertools import chain, islice
from typing import NamedTuple

from ...errors import InputError
from ...files.quantities import BLANK, to_number
from ..vocabulary import listed
from .cells import COMMENT, split_cells, uncommented
from .header import are_units, column_names, with_units

_RULE = re.compile(r"[-=+|:_\s]{3,}")
_LINES_BEFORE_THE_HEADER = 500  # The row of names is sought this far, which passes any usual preamble.

Rows = Iterator[tuple[int, list[str]]]


class Records(NamedTuple):
    """Each row comes with its line, or its number in an array. It may have too few cells or too many.

    `notes` and `warnings` tell how the table was found. They are complete only after the last row is read.
    """

    names: list[str]
    rows: Rows
    notes: list[str]
    warnings: list[str]


class _Header(NamedTuple):
    line: int
    names: list[str]
    separator: str | None
    is_commented: bool


def text_records(text: str, is_known: Callable[[str], object]) -> Records:
    """Return the rows under a line that has at least two known names, or else under the line above them."""
    top = list(islice(io.StringIO(text, newline=None), _LINES_BEFORE_THE_HEADER))
    header, warnings = _known_header(top, is_known) or _header_by_place(top), list[str]()
    lines = islice(io.StringIO(text, newline=None), header.line, None)
    names, rows = _with_units_and_index(header.names, _rows(lines, header, is_known, warnings))
    return Records(names, rows, [], warnings)


def _known_header(lines: list[str], is_known: Callable[[str], object]) -> _Header | None:
    candidates, widths = [], set[int]()
    for line, whole in enumerate(lines, 1):
        splittings = [
            (sum(bool(is_known(name)) for name in names), names, mark) for names, mark in column_names(whole)
        ]
        known, names, separator = max(splittings, key=lambda each: each[0], default=(0, [], None))
        if known > 1:
            candidates.append(_Header(line, names, separator, _is_comment(whole)))
        elif candidates and uncommented(whole) and not _is_comment(whole):
            widths = {len(names) for _, names, _ in splittings}
            break
    # A title may name the columns too, but seldom has as many words as a row has cells.
    return max(
        reversed(candidates),
        key=lambda each: (len(each.names) in widths, not each.is_commented),
        default=None,
    )


def _header_by_place(lines: list[str]) -> _Header:
    """Return the line above the first row of numbers if it fits that row, or else blank names."""
    for line, whole in enumerate(lines):
        for cells, separator in () if _is_comment(whole) else column_names(whole):
            if sum(to_number(cell) is not None for cell in cells) > 1:
                above = next((each for each in reversed(lines[:line]) if uncommented(each)), "")
                fitting = (names for names, _ in column_names(above) if len(names) == len(cells))
                return _Header(line, next(fitting, [""] * len(cells)), separator, False)
    return _Header(0, [], None, False)


def _is_comment(line: str) -> bool:
    return bool(COMMENT.match(line.lstrip()))


def _rows(
    lines: Iterator[str], header: _Header, is_known: Callable[[str], object], warnings: list[str]
) -> Rows:
    """Yield the rows. Under a header in a comment, the first of them tells their separator.

    A line that starts like a comment is a row if it fits the header and the mark is part of a label.
    """
    line, names, separator, is_commented = header
    numeric = [k for k, name in enumerate(names) if is_known(name)]
    marked: dict[bool, list[str]] = {True: [], False: []}
    for whole in lines:
        line = first = line + 1
        if not whole.strip().strip(BLANK) or _RULE.fullmatch(whole):
            continue
        is_marked = _is_comment(whole)
        if is_commented and not (separator and separator in whole):
            separator = next((mark for mark in ";\t," if mark in whole and " " not in whole.strip()), None)
        while separator and '"' in whole and not is_marked and _has_open_quote(whole, separator):
            if len(whole) > csv.field_size_limit() // 2 or (more := next(lines, None)) is None:
                raise InputError(f"A quote opens on line {first} and never closes; close or remove it.")
            whole, line = whole + more, line + 1
        row = (
            whole.strip().strip("|")
            if separator == "|"
            else whole
            if separator
            else re.split(r"\s#\s", whole)[0]
        )
        cells = [cell.strip() for cell in split_cells(row, separator)]
        if is_marked:
            fits = len(cells) >= len(names) and not any(cells[len(names) :]) and 0 not in numeric
            fits = fits and sum(to_number(cells[k]) is not None for k in numeric or range(len(names))) > 1
            is_label = cells[0][1:2] != " " and bool(cells[0].strip("#%!/"))
            if fits and (is_label or separator):
                marked[is_label].append(str(first))
            if not (fits and is_label):
                separator = header.separator if is_commented else separator
                continue
        is_commented = False
        yield first, cells
    if marked[True]:
        warnings.append(
            "These lines start like comments but fit the header, so they are rows: "
            f"{listed(marked[True], 6)}; to leave one out, put a space after its mark."
        )
    if marked[False]:
        warnings.append(
            f"These lines fit the header but are taken as comments: {listed(marked[False], 6)}; "
            "to read one as a row, put its first cell in quotes."
        )


def _has_open_quote(row: str, separator: str) -> bool:
    """Tell whether the row's last cell goes on in the next line."""
    return row.count('"') % 2 == 1 and bool(re.search(rf'(^|\{separator}) *"([^"]|"")*$', row))


def _with_units_and_index(names: list[str], rows: Rows) -> tuple[list[str], Rows]:
    """Take any row of units into the names, and add a blank name if the rows start with their own labels."""
    first = list(islice(rows, 5))
    if first and len(first[0][1]) <= len(names) and not any(map(str.isdigit, "".join(first[0][1]))):
        units = [cell.strip("()[]- ") for cell in first[0][1]]
        if any(are_units([unit]) for unit in units):
            names = with_units(names, units)
            del first[0]
    if first and all(len(cells) == len(names) + 1 and cells[-1] for _, cells in first):
        labels = [cells[0] for _, cells in first]
        counted = [str(k) for k in range(len(labels) + 1)]
        if labels in (counted[:-1], counted[1:]) or all(to_number(label) is None for label in labels):
            names = ["", *names]
    return names, chain(first, rows)
