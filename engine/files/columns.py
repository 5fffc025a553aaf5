"""Columns of numbers from a text or .npy file, with the line each row came from."""

import csv
import io
import re
import unicodedata
from array import array
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..errors import InputError
from .content import FileContent, naming
from .text import decode, decompress

# A spreadsheet's #N/A or #DIV/0! is a faulty value, not a comment.
_COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?])|%|(?<!\S)!|//")
_FORTRAN_EXPONENT = re.compile(r"[dD]|(?<=\d)(?=[-+]\d{3}$)")
_TITLE_WORD = re.compile(r"\b(?!infinity|null|none)[a-z]{4}", re.IGNORECASE)
_DECIMAL_COMMA_ROW = re.compile(r"[^\s,.]+(,\d[^\s,.]*)?(\s+[^\s,.]+(,\d[^\s,.]*)?)+")
_BLANK = " \t,;\"'\xa0\x1a"
_PREFIXES = {"k": 1e3, "m": 1e-3}


@dataclass(frozen=True)
class Columns:
    """A table of at least two rows and two columns.

    `names` has one name for each column, or is empty. `titles` is the other text that describes it.
    """

    values: np.ndarray
    lines: np.ndarray
    names: tuple[str, ...] = ()
    titles: tuple[str, ...] = ()

    def find(self, pattern: str) -> list[int]:
        """The columns whose header matches, in any letter case."""
        return [k for k, name in enumerate(self.names) if re.search(pattern, name, re.IGNORECASE)]

    def in_unit(self, column: int, unit: str) -> np.ndarray:
        """A column in `unit`, converted if its header names the kilo or milli unit."""
        prefix = self.names and re.search(rf"(?<![A-Za-z])([km])(?i:{unit})\b", self.names[column])
        return self.values[:, column] * (_PREFIXES[prefix[1]] if prefix else 1.0)


# A job asks for the same noise file and signal file at every cell.
@lru_cache(maxsize=2)
def read_columns(content: FileContent) -> Columns:
    """The table in a file; refusals name the file and the line."""
    with naming(content):
        return _parse(content.data)


def _parse(data: bytes) -> Columns:
    data = decompress(data)
    # Only titles and comments can hold letters outside ASCII, so their code page does not matter.
    table = _parse_npy(data) if data.startswith(b"\x93NUMPY") else _parse_text(decode(data, errors="replace"))
    if min(table.values.shape) < 2:
        raise InputError("There is only one row or one column of numbers; give at least two of each.")
    return table


def _parse_npy(data: bytes) -> Columns:
    try:
        values = np.load(io.BytesIO(data), allow_pickle=False)
    except (ValueError, EOFError, MemoryError):
        raise InputError("The array is damaged or holds objects; save it again with numpy.save.") from None
    if values.ndim != 2 or values.dtype.kind not in "fiu":
        raise InputError("The array is not a table of real numbers; save numpy.column_stack of the columns.")
    if len(values) < values.shape[1]:
        values = values.T
    return Columns(values.astype(float), np.arange(1, len(values) + 1))


def _parse_text(text: str) -> Columns:
    if "\0" in text:
        raise InputError("The content is not text; export the columns as CSV or as a .npy array.")
    preamble: list[str] = []
    values, lines = array("d"), array("q")
    separator, width = None, 0
    first_with: dict[str, int] = {}
    for line, whole in enumerate(io.StringIO(text, newline=None), 1):
        row = _COMMENT.split(whole, 1)[0].strip()
        if not width:
            separator = _separator(row)
            if not _starts_data(row, separator):
                preamble.append(whole)
                continue
            names = _header(preamble, row, separator)
        elif not row.strip(_BLANK):
            continue
        fields = _split(row, separator)
        width = width or len(fields)
        if len(fields) != width:
            raise InputError(
                f"Line {line} has {len(fields)} column{'s' * (len(fields) != 1)} where line {lines[0]} has "
                f"{width}; complete it, or start it with # if it is a comment."
            )
        values.extend(_numbers(fields, line))
        lines.append(line)
        digits = "".join(fields)
        for mark in ".,":
            if mark in digits:
                first_with.setdefault(mark, line)
    if not width:
        raise InputError("There are no rows of numbers; give columns separated by spaces, tabs or commas.")
    if len(first_with) == 2:
        raise InputError(
            f"Line {first_with[',']} has a comma in a number and line {first_with['.']} a point; "
            "use one decimal mark and no thousands separators."
        )
    return Columns(np.array(values).reshape(-1, width), np.array(lines), names, tuple(preamble))


def _separator(row: str) -> str | None:
    """What separates the fields of a row; None for white space."""
    if ";" in row:
        return ";"
    unquoted = re.sub(r'"[^"]*"', "0", row)
    return "," if "," in unquoted and not _DECIMAL_COMMA_ROW.fullmatch(unquoted) else None


def _split(row: str, separator: str | None) -> list[str]:
    if separator is None:
        return row.split()
    # Spreadsheets pad rows with empty cells.
    row = row.strip(separator + " \t")
    if '"' in row and len(row) < csv.field_size_limit():
        return next(csv.reader([row], delimiter=separator, skipinitialspace=True))
    return row.split(separator)


def _starts_data(row: str, separator: str | None) -> bool:
    """Whether a row is data, even faulty data, rather than a title such as '2015 design curve'."""
    numbers = [_number(field) for field in _split(row, separator)]
    found = [number for number in numbers if number is not None]
    if not found or 2 * len(found) < len(numbers):
        return False
    like_strain = 0 < abs(found[0]) < 1e-9
    return len(found) > 1 or like_strain or (numbers[0] is not None and not _TITLE_WORD.search(row))


def _number(field: str) -> float | None:
    plain = (
        unicodedata.normalize("NFKC", field)
        .strip(_BLANK)
        .replace(",", ".")
        .replace("−", "-")
        .replace("∞", "inf")
    )
    try:
        return float(_FORTRAN_EXPONENT.sub("e", plain))
    except ValueError:
        return None


def _numbers(fields: list[str], line: int) -> list[float]:
    try:
        return [float(field) for field in fields]
    except ValueError:
        numbers = []
    for field in fields:
        number = _number(field)
        if number is None:
            raise InputError(
                f"Line {line} has {field.strip()!r:.40} where a number belongs; "
                "correct or remove it, or start the line with # if it is a comment."
            )
        numbers.append(number)
    return numbers


def _header(preamble: list[str], first_row: str, separator: str | None) -> tuple[str, ...]:
    """The names in the last line above the data that has one for each column."""
    width = len(_split(first_row, separator))
    for whole in reversed(preamble):
        row = whole.strip().lstrip("#%!/ \t")
        if separator or "\t" in row or "," in row:
            names = _split(row, separator or ("\t" if "\t" in row else ","))
        else:
            # A unit in brackets belongs to the name before it.
            names = re.findall(r'"[^"]*"|[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]]+)?', row)
        if len(names) == width - 1 and separator and row.lstrip('"').startswith(separator):
            names.insert(0, "")  # the index column that pandas writes
        names = [name.strip(_BLANK) for name in names]
        if len(names) == width and _number(names[-1]) is None:
            return tuple(names)
        if (
            separator
            and width < len(names) == first_row.count(separator) + 1
            and first_row.endswith(separator)
        ):
            raise InputError(f"The column {names[-1]!r:.40} starts with no value; fill it in or remove it.")
    return ()
