"""Feather and Parquet tables, which pyarrow reads if it is installed."""

from typing import Any

import numpy as np

from ...errors import InputError, Unavailable
from ...files.content import FileContent
from .stored import Stored, check_size, python_line

ARROW_MARKS = {b"ARROW1": "Feather", b"FEA1": "Feather", b"PAR1": "Parquet"}
_OLDEST_SAFE_VERSION = 15  # Until late in version 14, pyarrow unpickled the types that a file declared.
_PANDAS_INDEX = "__index_level_0__"
_BYTES_IN_A_CELL = 8


def arrow_arrays(data: bytes, kind: str, content: FileContent) -> list[Stored]:
    try:
        import pyarrow
        from pyarrow import feather, parquet

        if int(pyarrow.__version__.partition(".")[0]) < _OLDEST_SAFE_VERSION:
            raise ImportError
    except ImportError:
        code = f'import pandas; pandas.read_{kind.lower()}(FILE).to_csv("table.csv", index=False)'
        raise Unavailable(
            f"The content is a {kind} table, which needs pyarrow {_OLDEST_SAFE_VERSION} or later; "
            f"run pip install -U pyarrow, or convert it where it was made, with {python_line(code, content)}."
        ) from None
    try:
        if kind == "Parquet":
            file = parquet.ParquetFile(pyarrow.BufferReader(data))
            check_size(_BYTES_IN_A_CELL * file.metadata.num_rows * file.metadata.num_columns)
            table = file.read(use_threads=False)
        else:
            table = feather.read_table(pyarrow.BufferReader(data), use_threads=False)
        check_size(table.nbytes)
        names = ("" if name == _PANDAS_INDEX else name for name in table.column_names)
        return [Stored("", name, _values(column)) for name, column in zip(names, table.columns, strict=True)]
    except InputError:
        raise
    except MemoryError:
        raise Unavailable(f"There is not enough memory to read the {kind} table; free some.") from None
    except (pyarrow.ArrowException, OSError, ValueError):
        raise InputError(f"The {kind} table is damaged or cut short; copy or save it again.") from None


def _values(column: Any) -> np.ndarray:
    """Return numbers with NaN where they are missing, and anything else as text."""
    from pyarrow import types

    if types.is_floating(column.type) or types.is_integer(column.type):
        return np.asarray(column.to_numpy())
    return np.array(["" if cell is None else str(cell) for cell in column.to_pylist()], object)
