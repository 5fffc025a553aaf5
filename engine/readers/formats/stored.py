"""An array as a binary file holds it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from ...errors import InputError
from ...files.content import MAX_BYTES

# The attributes under which programs store the names of an array's columns.
NAME_KEYS = ("columns", "names", "parameter_names", "column_names", "colnames", "legend", "labels", "header")
PICKLED = "pickled by pandas"  # The attribute of a column whose values are left blank for that reason.


@dataclass(frozen=True)
class Stored:
    """An array, the group that it is in, its name, and its attributes with those of the groups around it.

    `doubt` is a reason, if the reader found one, not to trust the values.
    """

    group: str
    name: str
    values: np.ndarray
    attributes: Mapping[str, np.ndarray] = field(default_factory=dict)
    doubt: str = ""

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
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def texts_of(values: np.ndarray) -> list[str]:
    return [as_text(value) for value in values.ravel().tolist()]


def check_size(size: float) -> None:
    """Refuse arrays of this many bytes before they are unpacked."""
    if size > MAX_BYTES:
        raise InputError(f"The arrays unpack to more than {MAX_BYTES // 2**20} MB; save only those needed.")
