"""A table of numbers with the words that describe it, whatever format it came in."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...errors import Caution
from ...numerics.panels import Array
from ..vocabulary import says

# A column is an axis if this share of its steps go one way. Its reader then reports the rows out of order.
_ORDERED_SHARE = 0.9
# Strain and its noise lie below this value, while most times and frequencies lie above it.
_ABOVE_ANY_STRAIN = 1e-10


@dataclass(frozen=True)
class Columns:
    """A table of at least two rows and two columns of data.

    `lines` has each row's line, or its number in an array. `names` has one name for each column, with
    its unit, or is empty; a name may be blank. `titles` is all other text that describes the table.
    `skipped` are the columns that number the rows or hold text (as NaN). They keep their place, so that
    columns count as the user sees them. `doubts` are the reader's reasons not to trust the values.
    """

    values: Array
    lines: np.ndarray
    names: tuple[str, ...] = ()
    titles: tuple[str, ...] = ()
    skipped: frozenset[int] = frozenset()
    doubts: tuple[Caution, ...] = ()

    @property
    def data_columns(self) -> list[int]:
        return [k for k in range(self.values.shape[1]) if k not in self.skipped]

    @property
    def all_names(self) -> Sequence[str]:
        return self.names or [""] * self.values.shape[1]

    def __getitem__(self, column: int) -> Array:
        return self.values[:, column]

    def name(self, column: int) -> str:
        return self.all_names[column]

    def label(self, column: int) -> str:
        return (
            f"column {column + 1} {self.name(column)!r:.40}" if self.name(column) else f"column {column + 1}"
        )

    def find(self, pattern: str) -> list[int]:
        """Return the data columns whose name matches, in any letter case."""
        return [k for k in self.data_columns if self.names and says(pattern, self.names[k])]


def columns_called(names: Sequence[str], wanted: str) -> list[int]:
    """Return the columns that a user means by a number from 1, a name, or a name without its unit."""
    spellings = (
        [str(number) for number in range(1, len(names) + 1)],
        names,
        [name.lower() for name in names],
        [name.lower().partition(" ")[0] for name in names],
    )
    for spelt, word in zip(
        spellings, (wanted.lstrip("0"), wanted, wanted.lower(), wanted.lower()), strict=True
    ):
        if word and word in spelt:
            return [k for k, name in enumerate(spelt) if name == word]
    return []


def counts_rows(values: Array) -> bool:
    return values[0] in (0, 1) and np.array_equal(values, values[0] + np.arange(len(values)))


def is_ordered(values: Array) -> bool:
    rising, falling = (values[1:] > values[:-1]).sum(), (values[1:] < values[:-1]).sum()
    return bool(max(rising, falling) >= _ORDERED_SHARE * (len(values) - 1))


def is_axis(values: Array) -> bool:
    """Tell whether the values, less any padding, could be times or frequencies."""
    values = values[: length_of(values)]
    return len(values) > 1 and is_ordered(values) and not is_strain(values)


def is_strain(values: Array) -> bool:
    """Tell whether most of the values are as small as a strain or its noise."""
    return bool((np.abs(values) < _ABOVE_ANY_STRAIN).sum() > (np.abs(values) >= _ABOVE_ANY_STRAIN).sum())


def length_of(values: Array) -> int:
    """Return the length of a series without the NaN or zeros that pad it to that of its table."""
    return int(np.flatnonzero(np.nan_to_num(values)).max(initial=-1)) + 1
