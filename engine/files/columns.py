"""The table in a user's file, whichever format its first bytes show."""

from dataclasses import replace
from functools import lru_cache

from ..errors import InputError
from .content import FileContent, naming
from .foreign import refuse_foreign_bytes, refuse_foreign_text
from .hdf5 import is_hdf5, parse_hdf5
from .numpy_files import is_npy, is_npz, parse_npy, parse_npz
from .table import Columns, index_columns
from .text import decode, decompress
from .text_table import parse_text

__all__ = ["Columns", "read_columns"]


# A job asks for the same noise file and signal file at every cell.
@lru_cache(maxsize=2)
def read_columns(content: FileContent) -> Columns:
    """The table in a file; refusals name the file and the line."""
    with naming(content):
        table = _parse(decompress(content.data))
        if min(len(table.values), len(table.data_columns)) < 2:
            raise InputError("There is only one row or one column of numbers; give at least two of each.")
    return replace(table, skipped=table.skipped | index_columns(table))


def _parse(data: bytes) -> Columns:
    if is_npy(data):
        return parse_npy(data)
    if is_npz(data):
        return parse_npz(data)
    refuse_foreign_bytes(data)
    if is_hdf5(data):
        return parse_hdf5(data)
    text = decode(data, legacy=True)
    refuse_foreign_text(text)
    return parse_text(text)
