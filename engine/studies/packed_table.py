"""A user's table, packed so that a request can carry it, and its rows and columns read back."""

import csv
import io
import math
import zlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import chain, islice, zip_longest
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..files.content import FileContent, naming
from ..files.quantities import to_number
from ..numerics.panels import Array
from ..readers.binaries.names import Stems
from ..readers.binaries.recipe import SUMMARY_LABELS
from ..readers.tables.records import Records
from ..tasks.declarations import COLUMN_STEMS

MAX_BINARIES = 250_000  # A session holds a result for each, and must still open in seconds.
MAX_PACKED_BYTES = 24 * 2**20  # The packed table is written out with every save of its session.
_MAX_TEXT_BYTES = 256 * 2**20  # A stored table is unpacked in memory, so it may be no larger than a file.
_MAX_CELL = 10_000  # In characters: ample for a remark, and well under the limit of Python's CSV reader.
_MAX_LINE_DIGITS = 11  # No file has more lines, so a longer number means that the table is damaged.
_ROWS_AT_ONCE = 500  # Rows that are held as text at one time, which then stay in the processor's cache.
_FIRST_BYTES = 2**16  # Nearly every table's names end within these, so the rest need not be unpacked.
NOTE = "note"  # In place of a line's number, it marks a packed row that tells how the table was found.
WARNING = "warning"  # In place of a line's number, it marks a packed row that is a warning.
_DAMAGED = "The stored table of binaries is damaged; start the job again from its file."


@lru_cache(maxsize=1)  # The app's command bar asks again at every key.
def pack_table(
    content: FileContent, columns: str | None = None, stems: tuple[Stems, ...] = COLUMN_STEMS
) -> bytes:
    """Pack a file as CSV under zlib: the names, each row after its line's number, and then remarks."""
    from ..readers.binaries.table import read_records  # The app starts sooner without every file format.

    with naming(content):
        for narrow in (False, True):
            if table := _packed(read_records(content, stems, columns, narrow)):
                return table
        raise InputError(f"The table packs to over {MAX_PACKED_BYTES >> 20} MB; split it.")


def _packed(records: Records) -> bytes | None:
    """Return the packed table, unless it is too large."""
    names, rows, notes, warnings = records
    packed, count = io.BytesIO(), 0
    with io.TextIOWrapper(packed, "utf-8", "replace", newline="") as text:
        writer = csv.writer(text)
        writer.writerow(names)
        while block := [[str(line), *cells] for line, cells in islice(rows, _ROWS_AT_ONCE)]:
            if (count := count + len(block)) > MAX_BINARIES:
                raise InputError(f"There are over {MAX_BINARIES} binaries; split the table.")
            if max(map(len, chain.from_iterable(block))) > _MAX_CELL:
                line = next(row[0] for row in block if max(map(len, row)) > _MAX_CELL)
                raise InputError(f"A value on line {line} has over {_MAX_CELL} characters; shorten it.")
            writer.writerows(block)
        writer.writerows([*([NOTE, each] for each in notes), *([WARNING, each] for each in warnings)])
        text.flush()
        table = zlib.compress(packed.getbuffer(), 3) if packed.tell() <= _MAX_TEXT_BYTES else None
    return table if table and len(table) <= MAX_PACKED_BYTES else None


def names_in(table: bytes) -> list[str]:
    names, *more = [*islice(_csv(table, _FIRST_BYTES, "replace"), 2)] or [[]]
    return names if more else next(_csv(table), [])


def blocks_in(table: bytes, remarks: list[list[str]] | None = None) -> Iterator[list[list[str]]]:
    """Yield some rows at a time, each with its line's number first. Any `remarks` gains the other rows."""
    rows = _csv(table)
    next(rows, None)
    while block := list(islice(rows, _ROWS_AT_ONCE)):
        lines = [row[0] if row else "" for row in block]
        if max(map(len, lines)) > _MAX_LINE_DIGITS:
            raise InputError(_DAMAGED)
        if not all(map(str.isdecimal, lines)):
            if not all(line.isdecimal() or line in (NOTE, WARNING) for line in lines):
                raise InputError(_DAMAGED)
            if remarks is not None:
                remarks += [row for row in block if not row[0].isdecimal()]
            block = [row for row in block if row[0].isdecimal()]
        if block:
            yield block


class Columns(NamedTuple):
    """Some columns as `numbers` by their places, with NaN for any cell that is none.

    Those in `plain` hold nothing but what Python reads as a number. A table `is_regular` if each row has a
    cell under every name, and none is a spreadsheet's summary.
    """

    numbers: dict[int, Array]
    plain: set[int]
    is_regular: bool
    remarks: list[list[str]]


@lru_cache(maxsize=4)
def columns_in(table: bytes, places: tuple[int, ...]) -> Columns:
    pieces, plain = {place: [np.zeros(0)] for place in places}, set(places)
    remarks, width, is_regular = list[list[str]](), 1 + len(names_in(table)), True
    for block in blocks_in(table, remarks):
        _, *columns = zip_longest(*block, fillvalue="")
        columns += [("",) * len(block)] * max(width - len(columns), 1)
        is_regular &= set(map(len, block)) == {width} and SUMMARY_LABELS.isdisjoint(
            map(str.lower, columns[0])
        )
        for place, piece in pieces.items():
            numbers, is_plain = as_numbers(columns[place])
            piece.append(numbers)
            plain -= set() if is_plain else {place}
    return Columns(
        {place: np.concatenate(each) for place, each in pieces.items()}, plain, is_regular, remarks
    )


def as_numbers(cells: Sequence[str]) -> tuple[Array, bool]:
    """Read cells, with NaN for any that is no number. Also say whether Python reads them all as they are."""
    with suppress(ValueError):
        return np.fromiter(map(float, cells), float, len(cells)), True
    read = {cell: to_number(cell) if cell else None for cell in set(cells)}
    return np.array([math.nan if (number := read[cell]) is None else number for cell in cells]), False


def _csv(table: bytes, most_bytes: int = 0, errors: str = "strict") -> Iterator[list[str]]:
    try:
        text = zlib.decompressobj().decompress(table, most_bytes or _MAX_TEXT_BYTES)
        yield from csv.reader(io.TextIOWrapper(io.BytesIO(text), "utf-8", errors, newline=""))
    except (zlib.error, csv.Error, ValueError):
        raise InputError(_DAMAGED) from None
