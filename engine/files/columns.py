"""The table in a user's file, whichever format its first bytes show."""

from dataclasses import replace
from functools import lru_cache

from ..errors import InputError
from .arrays import Stored, table_of
from .content import FileContent, naming
from .foreign import refuse_foreign_bytes, refuse_foreign_text
from .hdf5 import hdf5_arrays, is_hdf5
from .numpy_files import is_npy, is_npz, npy_arrays, npz_arrays
from .table import Columns, index_columns
from .text import decode, decompress
from .text_table import parse_text

__all__ = ["Columns", "read_columns", "unpack"]


# A job asks for the same noise file and signal file at every cell.
@lru_cache(maxsize=2)
def read_columns(content: FileContent) -> Columns:
    """The table in a file; refusals name the file and the line."""
    with naming(content):
        held = unpack(content.data)
        table = parse_text(held) if isinstance(held, str) else table_of(held)
        if min(len(table.values), len(table.data_columns)) < 2:
            raise InputError("There is only one row or one column of numbers; give at least two of each.")
    return replace(table, skipped=table.skipped | index_columns(table))


def unpack(data: bytes) -> list[Stored] | str:
    """The arrays of a binary file, or the text of any other."""
    data = decompress(data)
    if is_npy(data):
        return npy_arrays(data)
    if is_npz(data):
        return npz_arrays(data)
    refuse_foreign_bytes(data)
    if is_hdf5(data):
        return hdf5_arrays(data)
    text = decode(data, legacy=True)
    refuse_foreign_text(text)
    return text
