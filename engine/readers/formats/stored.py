"""An array as a binary file holds it."""

import json
import re
import shlex
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import chain

import numpy as np

from ...errors import Caution, InputError
from ...files.content import MAX_BYTES, FileContent

# The attributes under which programs store the names of an array's columns.
NAME_KEYS = ("columns", "names", "parameter_names", "column_names", "colnames", "legend", "labels", "header")
PICKLED = "pickled by pandas"  # The attribute of a column whose values are left blank for that reason.
PICKLED_NAMES = "(pickled names)"  # The name of a blank column that stands for those whose names are pickled.
_AT_ONCE = 1024  # Values that are held as Python's objects at one time.
# A binary pickle starts with its protocol. PyTables pickles attributes in ASCII, which ends in a stop.
_PICKLE = re.compile(rb"(?s)\x80[\x02-\x05].*|N\.|[(cFILV].*\n[abtsR]*\.")


@dataclass(frozen=True)
class Stored:
    """An array, the group that it is in, its name, and its attributes with those of the groups around it.

    `doubt` is a reason, if the reader found one, not to trust the values.
    """

    group: str
    name: str
    values: np.ndarray
    attributes: Mapping[str, np.ndarray] = field(default_factory=dict)
    doubt: Caution | None = None

    @classmethod
    def at(
        cls, path: str, values: np.ndarray, attributes: Mapping[str, np.ndarray] | None = None
    ) -> "Stored":
        group, _, name = path.strip("/").rpartition("/")
        return cls(group, name, values, attributes or {})

    @property
    def path(self) -> str:
        return f"{self.group}/{self.name}".strip("/")

    def columns(self) -> list["Stored"]:
        """Return the array itself, or if it is a table its columns, which are numbered if they lack names."""
        values = np.atleast_1d(self.values.squeeze())
        if fields := values.dtype.names:
            return [Stored(self.path, name, values[name], self.attributes) for name in fields]
        legends = [texts_of(value) for key, value in self.attributes.items() if key.lower() in NAME_KEYS]
        if self.values.ndim == 2 and any(len(legend) == self.values.shape[1] for legend in legends):
            rows = self.values.T
        elif values.ndim == 2:
            rows = values if len(values) < values.shape[1] else values.T
        else:
            return [replace(self, values=values)]
        names = next((legend for legend in legends if len(legend) == len(rows)), [""] * len(rows))
        return [
            Stored(self.path, name or str(k + 1), rows[k], self.attributes) for k, name in enumerate(names)
        ]


def as_text(value: object) -> str:
    """Return a value as text, or nothing if it is a pickle, whose bytes mean nothing to a reader."""
    raw = value.tobytes() if isinstance(value, np.ndarray) and value.dtype == np.uint8 else value
    if isinstance(raw, bytes) and _PICKLE.fullmatch(raw):
        return ""
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def texts_in(column: np.ndarray) -> Iterator[str]:
    """Give each value of a long column as text. Python's own numbers are written sooner than NumPy's."""
    if column.dtype != np.float64 and column.dtype.kind not in "iuS":
        return map(as_text, column)
    values = chain.from_iterable(column[k : k + _AT_ONCE].tolist() for k in range(0, len(column), _AT_ONCE))
    return map(lru_cache(_AT_ONCE)(as_text) if column.dtype.kind == "S" else repr, values)


def texts_of(values: np.ndarray) -> list[str]:
    return [as_text(value) for value in values.ravel().tolist()]


def check_names(stored: list[Stored]) -> None:
    if any(item.name == PICKLED_NAMES for item in stored):
        raise InputError(
            "The names of the columns are pickled by pandas, as they are not all text, and a pickle is never "
            "opened; save the table with to_csv, or with rename(columns=str).to_hdf."
        )


def python_line(code: str, content: FileContent) -> str:
    """Return a line for the shell that runs this code, with the file's name in place of FILE."""
    name = json.dumps(content.name.removesuffix(f":{content.group}"), ensure_ascii=False)
    return f"python -c {shlex.quote(code.replace('FILE', name, 1))}"


def check_size(size: float) -> None:
    """Refuse arrays of this many bytes before they are unpacked."""
    if size > MAX_BYTES:
        raise InputError(f"The arrays unpack to more than {MAX_BYTES // 2**20} MB; save only those needed.")
