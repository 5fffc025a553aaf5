"""The templates in a user's file, which may be far more than a table of binaries can hold."""

import math
from collections import Counter
from functools import lru_cache
from itertools import islice

import numpy as np

from ...banks.space import chirp_mass_of, source_at
from ...errors import InputError
from ...files.content import FileContent, naming
from ...numerics.panels import Array
from ...physics.source import Source
from ...readers.binaries.recipe import Recipe
from ...readers.binaries.roles import recipe_for
from ...readers.binaries.sheet import Choices, View
from ...readers.tables.records import Records
from ...tasks.declarations import COLUMN_STEMS
from ..binary_table import BinaryTable, plain_numbers, unpack_table
from ..packed_table import as_numbers, pack_table
from .row_models import BANK_STEMS, F_LOWER, MODEL, THEORY, f_lower_in, model_named, own_columns, reading_with

_ROWS_AT_ONCE = 20_000  # Rows that are held as text at one time.
_OF_THE_VIEW = ("inclination", "phase")  # A search's templates are face-on, whatever their table says.


class BankFile:
    """A bank's rows, counted from 0 with the bad ones, as other programs count them.

    `points` has rows of m1, m2, χ1 and χ2 in the detector frame, and NaN for a row in `faults`.
    """

    def __init__(self, content: FileContent, columns: str | None) -> None:
        from ...readers.binaries.table import read_records  # The app starts sooner without every file format.

        choices = Choices(COLUMN_STEMS, _OF_THE_VIEW, columns=columns, view=View(why_aligned=""))
        self.faults: dict[int, str] = {}
        self._table: BinaryTable | None = None
        with naming(content):
            records = read_records(content, BANK_STEMS, columns, False)
            self.own = own_columns(records.names, BANK_STEMS)
            numbers, plain, self._texts = _columns(records, self.own)
            self.recipe = recipe_for(records.names, numbers.__getitem__, choices)
            self.reading = "; ".join([*records.notes, self.recipe.reading])
            self.warnings = (*records.warnings, *self.recipe.warnings)
            points = _plain_points(self.recipe, plain)
            self.f_lower = np.array(list(map(f_lower_in, self._texts.get(F_LOWER, ()))))
        self.points = self._read_by_row(content, choices) if points is None else points
        self.chirp_masses = chirp_mass_of(self.points[:, 0], self.points[:, 1])
        self.theory = next(iter(self._texts.get(THEORY, ())), "")

    def __len__(self) -> int:
        return len(self.points)

    @property
    def is_plain(self) -> bool:
        """Whether no template has a spin or a tide."""
        return not (self._table.parameters_in_use if self._table else self.points[:, 2:].any())

    def models(self) -> list[str]:
        """List the models that the rows name, the commonest first."""
        counts = Counter(self._texts.get(MODEL, ())).most_common()
        return list(dict.fromkeys(filter(None, (self._model_named(cell) for cell, _ in counts))))

    def model(self, row: int) -> str:
        return self._model_named(self._texts[MODEL][row]) if MODEL in self.own else ""

    def source(self, row: int) -> Source:
        if self._table is None:
            return source_at(self.points[row].tolist())
        values = self._table.values(self._good_rows[row])
        return Source.from_masses(values.pop("masses"), **values)

    def reading_for(self, template: str | None) -> str:
        """Say how it was read, if `template` overrules its models."""
        applied = {role: k for role, k in self.own.items() if role == F_LOWER or not template}
        return reading_with(self.recipe, self.reading, applied)

    def _model_named(self, cell: str) -> str:
        return model_named(cell, self.recipe.names[self.own[MODEL]])

    def _read_by_row(self, content: FileContent, choices: Choices) -> Array:
        """Read it as any table of binaries is read, which is slower but takes every form and names faults."""
        packed = pack_table(content, choices.columns, BANK_STEMS)
        with naming(content):
            self._table = table = unpack_table(packed, choices)
            if "in_plane_spins" in table.parameters_in_use:
                raise InputError(
                    "Some templates precess, and a bank here has aligned spins; remove those rows."
                )
        lines = [line for line, _ in table.rows()]
        self.faults = {row: table.faults[line] for row, line in enumerate(lines) if line in table.faults}
        good = [row for row in range(len(lines)) if row not in self.faults]
        self._good_rows = {row: index for index, row in enumerate(good)}
        points = np.full((len(lines), 4), math.nan)
        for row, index in self._good_rows.items():
            binary = table.binary(index)
            points[row] = *(mass * (1 + binary.redshift) for mass in binary.masses), *binary.spins
        return points


read_bank = lru_cache(maxsize=1)(BankFile)


def _columns(
    records: Records, own: dict[str, int]
) -> tuple[list[Array], dict[int, Array], dict[str, list[str]]]:
    """Return every column as numbers, those that need no row read by itself, and our `own` as text."""
    width, texts = len(records.names), {role: list[str]() for role in own}
    pieces, plain = [[np.zeros(0)] for _ in range(width)], set(range(width))
    spellings: dict[str, str] = {}  # Equal cells then share their memory.
    while rows := [cells for _, cells in islice(records.rows, _ROWS_AT_ONCE)]:
        if set(map(len, rows)) != {width}:
            plain, rows = set(), [[*cells, *[""] * width][:width] for cells in rows]
        columns = list(zip(*rows, strict=True))
        for place, (numbers, is_plain) in enumerate(map(as_numbers, columns)):
            pieces[place].append(numbers)
            plain -= set() if is_plain else {place}
        for role, place in own.items():
            texts[role] += map(spellings.setdefault, columns[place], columns[place])
    whole = list(map(np.concatenate, pieces))
    return whole, {place: whole[place] for place in plain}, texts


def _plain_points(recipe: Recipe, columns: dict[int, Array]) -> Array | None:
    """Take two masses and two aligned spins straight from their columns, if that is all and all is sound."""
    others = (part for name, parts in recipe.parameters if name != "spins" for part in parts if part)
    if recipe.shift or any(it.column.place not in columns or columns[it.column.place].any() for it in others):
        return None
    spins = tuple(each for each in recipe.parameters if each[0] == "spins")
    if (numbers := plain_numbers(recipe._replace(parameters=spins, weight=None), columns)) is None:
        return None
    return np.hstack((numbers[:, :2], numbers[:, 3:] if spins else np.zeros((len(numbers), 2))))
