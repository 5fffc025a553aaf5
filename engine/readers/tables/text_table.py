"""The rows of a text file, told apart from the words around them."""

import io
import re
from array import array
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...files.quantities import BLANK, to_number
from ...files.units import unit_named
from ...numerics.panels import Array
from .cells import COMMENT, separator_of, split_cells, uncommented
from .header import AXIS_UNITS, Shape, read_header, with_units
from .table import Columns, counts_rows, is_ordered

_TITLE_WORD = re.compile(r"\b(?!infinity|null|none|value)[a-z]{4}", re.IGNORECASE)
_COMPLEX = re.compile(r"\(?[-+]?[\d.]+(e[-+]?\d+)?[-+]+[\d.]+(e[-+]?\d+)?[ij]\)?", re.IGNORECASE)
# The layout is the commonest among this many rows, which outnumber any titles that hold numbers.
_SAMPLED_ROWS = 200
# More lines of one layout than this are rows, not titles.
_TITLES_ALIKE = 4
# Every row may have a label or a comment, so only this many are kept to describe the file.
_MAX_REMARKS = 50
# A line with a number below this size holds strain or noise, and is not a title.
_LIKE_STRAIN = 1e-9
# A table without names that is wider than this, and than it is long, was saved with a series in each row.
_MAX_UNNAMED_WIDTH = 16


class _Layout(NamedTuple):
    """The separator of a row, and which of its fields are numbers."""

    separator: str | None
    numeric: tuple[bool, ...]

    @property
    def may_be_ragged(self) -> bool:
        """Whether it has room for two curves, each with its own axis, of which one could end early."""
        return self.separator is not None and len(self.numeric) > 3 and all(self.numeric)


@dataclass
class _Body:
    """The rows read so far, with the first line on which each decimal mark stood."""

    layout: _Layout
    numbers: "array[float]" = field(default_factory=lambda: array("d"))
    lines: "array[int]" = field(default_factory=lambda: array("q"))
    labels: defaultdict[int, dict[str, None]] = field(default_factory=lambda: defaultdict(dict))
    first_with: dict[str, int] = field(default_factory=dict)

    def add(self, row: str, line: int) -> None:
        fields = _fields(row, self.layout.separator)
        if self.layout.may_be_ragged and (len(fields) < len(self.layout.numeric) or "" in fields):
            fields = self._padded(row) or fields
        if len(fields) != len(self.layout.numeric) or not all(self.layout.numeric):
            fields = self._without_labels(fields, line)
        self.numbers.extend(_numbers(fields, line))
        self.lines.append(line)
        digits = "".join(fields)
        for mark in ".,":
            if mark in digits:
                self.first_with.setdefault(mark, line)

    def _padded(self, row: str) -> list[str] | None:
        """Return the fields with NaN for the curves that have ended, each of which leaves two empty."""
        width = len(self.layout.numeric)
        cells = [cell.strip() for cell in split_cells(row, self.layout.separator)]
        cells = cells[:width] if not any(cells[width:]) else []
        filled = "".join("x" if cell else " " for cell in cells).ljust(width)
        return (
            [cell or "nan" for cell in cells + [""] * (width - len(cells))]
            if cells and "x x" not in f"x{filled}x"
            else None
        )

    def _without_labels(self, fields: list[str], line: int) -> list[str]:
        """Return the fields with NaN for text. Labels after the last number may be missing or run on."""
        numeric = self.layout.numeric
        width = len(numeric)
        runs_on = len(fields) > width and (not numeric[-1] or fields[width].strip(BLANK)[:1].isalpha())
        if any(numeric[len(fields) :]) or (
            len(fields) > width and not (runs_on and to_number(fields[width]) is None)
        ):
            raise InputError(
                f"Line {line} has {len(fields)} column{'' if len(fields) == 1 else 's'} where most lines "
                f"have {width}; correct it, or start it with # if it is a comment."
            )
        for k, label in enumerate(fields):
            if not (k < width and numeric[k]) and len(self.labels[k]) < _MAX_REMARKS:
                self.labels[k][label.strip(BLANK)] = None
        return [fields[k] if numeric[k] else "nan" for k in range(width)]

    def values(self) -> Array:
        if len(self.first_with) == 2:
            raise InputError(
                f"Line {self.first_with[',']} has a comma in a number and line {self.first_with['.']} a "
                "point; use one decimal mark and no thousands separators."
            )
        return np.array(self.numbers).reshape(len(self.lines), -1)


def parse_text(text: str) -> Columns:
    body = _Body(_usual_layout(text))
    preamble: list[str] = []
    remarks: list[str] = []
    footer: list[tuple[str, int]] = []
    for line, row, whole in _rows(text):
        if not body.lines and not _starts_data(row, body.layout):
            preamble.append(whole)
        elif not row:
            remarks.append(whole)
        elif row[0].isalpha() and _TITLE_WORD.search(row) and not _starts_data(row, body.layout):
            footer.append((row, line))
        else:
            for stray in footer:
                body.add(*stray)
            footer.clear()
            body.add(row, line)
            if len(remarks) < _MAX_REMARKS and COMMENT.search(whole):
                remarks.append(COMMENT.split(whole, 1)[1])
    return _described(body, preamble, [*remarks, *(row for row, _ in footer)])


def _rows(text: str) -> Iterator[tuple[int, str, str]]:
    """Yield each line that is not blank: its number, its text without a comment, and all of it."""
    for line, whole in enumerate(io.StringIO(text, newline=None), 1):
        row = COMMENT.split(whole, 1)[0].strip()
        if row.strip(BLANK):
            yield line, row, whole
        elif whole.strip().strip(BLANK):
            yield line, "", whole


def _fields(row: str, separator: str | None) -> list[str]:
    """Return a row's cells, without the empty ones with which spreadsheets pad it."""
    return split_cells(row.strip(f"{separator or ''} \t"), separator)


def _usual_layout(text: str) -> _Layout:
    rows = (row for _, row, _ in _rows(text) if row)
    layouts = (layout for layout in map(_layout_of, rows) if any(layout.numeric))
    votes = Counter(islice(layouts, _SAMPLED_ROWS))
    if not votes:
        raise InputError("There are no rows of numbers; give columns separated by spaces, tabs or commas.")
    # Rows narrower than the first are those in which a shorter curve has ended.
    first = next((it for it in votes if votes[it] > _TITLES_ALIKE), None)
    if first and first.may_be_ragged and len(first.numeric) >= max(len(it.numeric) for it in votes):
        return first
    return max(votes, key=lambda it: (sum(it.numeric) > 1, votes[it], -it.numeric.count(False), it.numeric))


def _layout_of(row: str) -> _Layout:
    separator = separator_of(row)
    fields = _fields(row, separator)
    if any(_COMPLEX.fullmatch(field.strip()) for field in fields):
        raise InputError("The text holds complex numbers; save their real and imaginary parts as columns.")
    return _Layout(separator, tuple(to_number(field) is not None for field in fields))


def _starts_data(row: str, layout: _Layout) -> bool:
    """Tell whether a row is data, even faulty data, rather than a title such as '2015 design curve'."""
    fields = _fields(row, layout.separator)
    if row.startswith((",0,1", '"","0","1"')) and fields[-1] == str(len(layout.numeric) - 2):
        return False  # pandas numbers the columns that have no names
    numbers = [to_number(field) for field in fields]
    expected = [number for number, numeric in zip(numbers, layout.numeric, strict=False) if numeric]
    found = [number for number in expected if number is not None]
    if not found or 2 * len(found) < len(expected):
        return False
    if len(found) == sum(layout.numeric) and len(fields) <= len(layout.numeric):
        return True
    if any(0 < abs(number) < _LIKE_STRAIN for number in found) or None not in numbers:
        return True
    if len(fields) != len(layout.numeric):
        return len(found) == sum(layout.numeric)
    return (
        len(found) > 1 or not all(layout.numeric) or (expected[0] is not None and not _TITLE_WORD.search(row))
    )


def _numbers(fields: list[str], line: int) -> list[float]:
    try:
        return [float(field) for field in fields]
    except ValueError:
        numbers = []
    for text in fields:
        number = to_number(text)
        if number is None:
            raise InputError(
                f"Line {line} has {text.strip()!r:.40} where a number belongs; "
                "correct or remove it, or start the line with # if it is a comment."
            )
        numbers.append(number)
    return numbers


def _described(body: _Body, preamble: list[str], remarks: list[str]) -> Columns:
    values = body.values()
    length, width = values.shape
    text_columns = frozenset(k for k, numeric in enumerate(body.layout.numeric) if not numeric)
    axes = frozenset(k for k in range(width) if is_ordered(values[:, k]))
    row_names = width > 2 and 1 in axes and (0 in text_columns or counts_rows(values[:, 0]))
    shape = Shape(width, body.layout.separator, axes, row_names)
    units = _written_units(body)
    names, titles = read_header(preamble, shape._replace(width=width - len(units)))
    if units and not names:
        names, titles = read_header(preamble, shape)
    if units:
        names = list(names) or [""] * width
        for k in sorted(units) if len(names) < width else ():
            names.insert(k, "")
        names = with_units(names, [units.get(k + 1, "") for k in range(width)])
    titles += filter(None, map(uncommented, remarks))
    titles += (label for k, labels in body.labels.items() if k not in units for label in labels if label)
    if not (names or text_columns) and width > max(length, _MAX_UNNAMED_WIDTH) and is_ordered(values[0]):
        return Columns(values.T, np.arange(1, width + 1), titles=tuple(titles))
    return Columns(values, np.array(body.lines), tuple(names), tuple(dict.fromkeys(titles)), text_columns)


def _written_units(body: _Body) -> dict[int, str]:
    """Return the text columns that give the unit of the number before them, as in '2 kHz'."""
    units = {}
    for k, labels in body.labels.items():
        if k and all(label != "S" and unit_named(label, AXIS_UNITS) for label in labels):
            if len(labels) > 1 or k >= len(body.layout.numeric):
                raise InputError(f"The unit of column {k} changes from row to row; use one unit.")
            units[k] = next(iter(labels))
    return units
