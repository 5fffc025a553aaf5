"""A table of numbers with the words that describe it, whatever format it came in."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]  # Stored arrays come in any type.


_INDEX_NAME = re.compile(r"|#|[ijkn]|id|idx|index|level_0|no\.?|nr\.?|row|sample|bin|unnamed: 0(\.\d)?", re.I)
# An axis with a few rows out of order is still an axis; its reader says which rows.
_ORDERED_SHARE = 0.9
# Room for the rounding of an evenly spaced axis that was saved with few digits.
_EVEN_STEPS = 0.05


@dataclass(frozen=True)
class Columns:
    """A table of at least two rows and two columns of data.

    `lines` has each row's line, or its number in an array. `names` has one name for each column, with
    its unit, or is empty; a name may be blank. `titles` is all other text that describes the table.
    `skipped` are the columns that number the rows or hold text (as NaN). They keep their place, so that
    columns count as the user sees them.
    """

    values: Array
    lines: np.ndarray
    names: tuple[str, ...] = ()
    titles: tuple[str, ...] = ()
    skipped: frozenset[int] = frozenset()

    @property
    def data_columns(self) -> list[int]:
        return [k for k in range(self.values.shape[1]) if k not in self.skipped]

    def name(self, column: int) -> str:
        return self.names[column] if self.names else ""

    def find(self, pattern: str) -> list[int]:
        """The data columns whose name matches, in any letter case."""
        return [k for k in self.data_columns if self.names and re.search(pattern, self.names[k], re.I)]


def index_columns(table: Columns) -> frozenset[int]:
    """The leading columns that only number the rows.

    An axis must follow them, because pandas writes an index of frequencies or times in the same way.
    """
    found: list[int] = []
    columns = table.data_columns
    for place, k in enumerate(columns[:-2]):
        values = table.values[:, k]
        if table.names:
            is_index = bool(_INDEX_NAME.fullmatch(table.names[k])) and bool((values == values.round()).all())
        else:
            is_index = counts_rows(values) and _is_grid(table.values[:, columns[place + 1]])
        if not is_index:
            break
        found.append(k)
    has_axis = any(is_ordered(table.values[:, k]) for k in columns[len(found) :])
    return frozenset(found if has_axis else ())


def counts_rows(values: Array) -> bool:
    return values[0] in (0, 1) and np.array_equal(values, values[0] + np.arange(len(values)))


def is_ordered(values: Array) -> bool:
    rising, falling = (values[1:] > values[:-1]).sum(), (values[1:] < values[:-1]).sum()
    return bool(max(rising, falling) >= _ORDERED_SHARE * (len(values) - 1))


def _is_grid(values: Array) -> bool:
    """Whether the values rise in equal steps or by equal factors."""
    with np.errstate(all="ignore"):
        spacings = np.diff(values), np.diff(np.log(values))
        return any(steps.size and np.ptp(steps) < _EVEN_STEPS * steps.mean() for steps in spacings)
