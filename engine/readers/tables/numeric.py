"""The table of numbers in a noise file or a signal file, whatever its format."""

from dataclasses import replace
from functools import lru_cache

from ...errors import InputError
from ...files.content import FileContent, naming
from ..formats.unpack import unpack
from ..vocabulary import INDEX, says
from .array_table import lone_column, table_of
from .table import Columns, counts_rows, is_axis, is_ordered
from .text_table import parse_text


# A job asks for the same noise file and signal file at every cell.
@lru_cache(maxsize=2)
def read_columns(content: FileContent) -> Columns:
    """Return the table in a file. Refusals name the file and the line."""
    with naming(content):
        held = unpack(content)
        table = parse_text(held) if isinstance(held, str) else table_of(held, content)
        if len(table.values) > 1 and len(table.data_columns) == 1:
            skipped = int(table.lines[0]) - 1
            loading = f"numpy.loadtxt(FILE, skiprows={skipped})" if skipped else "numpy.loadtxt(FILE)"
            is_plain = isinstance(held, str) and not table.skipped
            raise lone_column(table[table.data_columns[0]], content, loading if is_plain else "")
        if min(len(table.values), len(table.data_columns)) < 2:
            raise InputError("There is only one row or one column of numbers; give at least two of each.")
    return replace(table, skipped=table.skipped | _index_columns(table))


def _index_columns(table: Columns) -> set[int]:
    """Return the leading columns that only number the rows.

    An axis must follow them, because pandas writes an index of frequencies or times in the same way.
    """
    columns, found = table.data_columns, set[int]()
    for k, following in zip(columns[:-2], columns[1:], strict=False):
        is_named = table.names and says(INDEX, table.name(k)) and (table[k] == table[k].round()).all()
        if not (is_named or (not table.names and counts_rows(table[k]) and is_axis(table[following]))):
            break
        found.add(k)
    return found if any(is_ordered(table[k]) for k in columns[len(found) :]) else set()
