"""The templates in a user's file, which may be far more than a table of binaries can hold."""

import math
from array import array
from collections import Counter
from contextlib import suppress
from functools import lru_cache
from itertools import islice

import numpy as np

from ...banks.space import chirp_mass_of, source_at
from ...errors import InputError
from ...files.content import FileContent, naming
from ...numerics.panels import Array
from ...physics.source import MAX_MASS, MIN_MASS, Source
from ...readers.binaries.recipe import Recipe
from ...readers.binaries.roles import recipe_for
from ...readers.binaries.sheet import Choices, View
from ...readers.tables.records import Records
from ...tasks.declarations import COLUMN_STEMS
from ..binary_table import BinaryTable, pack_table, unpack_table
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
            numbers, self._texts, is_ragged = _columns(records, self.own)
            self.recipe = recipe_for(records.names, numbers.__getitem__, choices)
            self.reading = "; ".join([*records.notes, self.recipe.reading])
            self.warnings = (*records.warnings, *self.recipe.warnings)
            points = None if is_ragged else _plain_points(self.recipe, numbers)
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


def _columns(records: Records, own: dict[str, int]) -> tuple[list[Array], dict[str, list[str]], bool]:
    """Return every column as numbers, our `own` as text, and whether any row has a wrong count of cells."""
    width, is_ragged = len(records.names), False
    numbers, texts = [array("d") for _ in range(width)], {role: list[str]() for role in own}
    spellings: dict[str, str] = {}  # Equal cells then share their memory.
    while rows := [cells for _, cells in islice(records.rows, _ROWS_AT_ONCE)]:
        if set(map(len, rows)) != {width}:
            is_ragged, rows = True, [[*cells, *[""] * width][:width] for cells in rows]
        columns = list(zip(*rows, strict=True))
        for column, cells in zip(numbers, columns, strict=True):
            column.extend(_as_numbers(cells))
        for role, place in own.items():
            texts[role] += map(spellings.setdefault, columns[place], columns[place])
    return [np.array(each) for each in numbers], texts, is_ragged


def _as_numbers(cells: tuple[str, ...]) -> list[float]:
    with suppress(ValueError):
        return list(map(float, cells))
    numbers = dict.fromkeys(cells, math.nan)
    for cell in numbers:
        with suppress(ValueError):
            numbers[cell] = float(cell)
    return list(map(numbers.__getitem__, cells))


def _plain_points(recipe: Recipe, numbers: list[Array]) -> Array | None:
    """Take two masses and two aligned spins straight from their columns, if that is all and all is sound."""
    if recipe.shift or recipe.precession or any(each.role != "mass" for each in recipe.masses):
        return None
    points = np.zeros((len(numbers[0]), 4))
    points[:, :2] = np.array([numbers[each.place] * each.scale for each in recipe.masses]).T
    for name, parts in recipe.parameters:
        for body, part in enumerate(parts):
            if part and name == "spins" and not part.tilt:
                points[:, 2 + body] = numbers[part.column.place] * part.column.scale
            elif part and numbers[part.column.place].any():
                return None
    masses, spins = points[:, :2], points[:, 2:]
    is_sound = ((masses >= MIN_MASS) & (masses <= MAX_MASS)).all() and (np.abs(spins) <= 1).all()
    return points if is_sound and len(points) else None
