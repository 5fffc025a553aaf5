"""A user's table of binaries, packed so that a request can carry it, and the binaries in its rows."""

import csv
import io
import math
import zlib
from array import array
from collections.abc import Callable, Iterator
from functools import cached_property, lru_cache
from itertools import chain, islice
from typing import Any

import numpy as np

from ..errors import InputError
from ..files.content import FileContent, naming
from ..files.quantities import to_number
from ..numerics.panels import Array
from ..physics.cosmology import redshift_at
from ..physics.parameters import PARAMETERS
from ..physics.source import Binary, parse_mass, parse_redshift
from ..readers.binaries.conventions import bears_on_the_reading
from ..readers.binaries.names import KEYED, Stems, understood
from ..readers.binaries.recipe import ROUNDED_DIGITS, Cells, Recipe
from ..readers.binaries.roles import recipe_for
from ..readers.binaries.sheet import Choices
from ..readers.tables.records import Records
from ..tasks.declarations import COLUMN_STEMS
from .table_precession import TablePrecession

MAX_BINARIES = 250_000  # A session holds a result for each, and must still open in seconds.
MAX_PACKED_BYTES = 24 * 2**20  # The packed table is written out with every save of its session.
_MAX_TEXT_BYTES = 256 * 2**20  # A stored table is unpacked in memory, so it may be no larger than a file.
_MAX_CELL = 10_000  # In characters: ample for a remark, and well under the limit of Python's CSV reader.
_NOTE = "note"  # In place of a line's number, it marks a packed row that tells how the table was found.
_WARNING = "warning"  # In place of a line's number, it marks a packed row that is a warning.
_DAMAGED = "The stored table of binaries is damaged; start the job again from its file."
ALWAYS_READ = ("spins", "tides", "terms")  # Any other parameter is read only where it can be applied.
NO_CHOICES = Choices(COLUMN_STEMS)


@lru_cache(maxsize=1)  # The app's command bar asks again at every key.
def pack_table(
    content: FileContent, columns: str | None = None, stems: tuple[Stems, ...] = COLUMN_STEMS
) -> bytes:
    """Pack a file as CSV under zlib: the names, each row after its line's number, and then remarks."""
    from ..readers.binaries.table import read_records  # The app starts sooner without every file format.

    with naming(content):
        for narrow in (False, True):
            if table := _packed(read_records(content, stems, columns, narrow)):
                return table
        raise InputError(f"The table packs to over {MAX_PACKED_BYTES >> 20} MB; split it.")


def _packed(records: Records) -> bytes | None:
    """Return the packed table, unless it is too large."""
    names, rows, notes, warnings = records
    packed = io.BytesIO()
    with io.TextIOWrapper(packed, "utf-8", "replace", newline="") as text:
        writer = csv.writer(text)
        writer.writerow(names)
        for count, (line, cells) in enumerate(rows, 1):
            if count > MAX_BINARIES:
                raise InputError(f"There are over {MAX_BINARIES} binaries; split the table.")
            if max(map(len, cells), default=0) > _MAX_CELL:
                raise InputError(f"A value on line {line} has over {_MAX_CELL} characters; shorten it.")
            writer.writerow([line, *cells])
        writer.writerows([*([_NOTE, each] for each in notes), *([_WARNING, each] for each in warnings)])
        text.flush()
        table = zlib.compress(packed.getbuffer(), 3) if packed.tell() <= _MAX_TEXT_BYTES else None
    return table if table and len(table) <= MAX_PACKED_BYTES else None


class BinaryTable:
    """The binaries of the good rows, in order. `faults` says by line why each other row gives none.

    `weights` has one for each binary, of which the largest is 1, or is None if all count equally.
    """

    def __init__(self, table: bytes, recipe: Recipe, choices: Choices) -> None:
        self._table, self.recipe, self.names = table, recipe, recipe.names
        self.parameters = {name: len(parts) for name, parts in recipe.parameters}
        self._precession = recipe.precession and TablePrecession(recipe, recipe.precession, choices)
        self.parameters |= self._precession.parameters if self._precession else {}
        # The key of each column of a mapping, such as a term's order.
        self.keys = {
            name: [part.column.role.partition(KEYED)[2] for part in parts if part]
            for name, parts in recipe.parameters
            if PARAMETERS[name].setting.is_mapping
        }
        self._numbers, self._width = array("d"), 3 + sum(self.parameters.values())
        self.faults: dict[int, str] = {}
        log_weights = array("d")
        remarks: dict[str, list[str]] = {_NOTE: [], _WARNING: []}
        for line, *cells in _lines(table):
            if line in remarks:
                remarks[line] += cells
                continue
            try:
                numbers = self._numbers_of(cells)
                if recipe.weight:
                    log_weights.append(recipe.log_weight(cells, recipe.weight))
                self._numbers.extend(numbers)
            except InputError as error:
                self.faults[int(line)] = str(error)
        if not self._numbers:
            first = next(
                (f", as on line {line}. {why}" for line, why in self.faults.items()), "; add some rows."
            )
            raise InputError(f"No row gives a binary{first}")
        self.weights = _relative_weights(np.array(log_weights)) if recipe.weight else None
        self.reading = "; ".join([*remarks[_NOTE], recipe.reading, *_worth_of(self.weights)])
        self.warnings = (*remarks[_WARNING], *recipe.warnings)
        owners = [name for name, count in self.parameters.items() for _ in range(count)]
        self.parameters_in_use = {
            name for k, name in enumerate(owners, 3) if any(self._numbers[k :: self._width])
        }

    def _numbers_of(self, cells: Cells) -> list[float]:
        """Return a row's masses, its redshift and then its other parameters, or raise InputError."""
        recipe = self.recipe
        recipe.check_row(cells)
        masses, redshift, row = recipe.two_masses(cells, parse_mass), 0.0, {}
        for name, parts in recipe.parameters:
            parse, rest = PARAMETERS[name].setting.parse, PARAMETERS[name].traits.rest
            values = [recipe.value(cells, part) if part else rest for part in parts]
            if name in self.keys:
                parse(dict(zip(self.keys[name], values, strict=True)))
            row[name] = values if name in self.keys else self._checked(values, parse)
        if shift := recipe.shift:
            value = recipe.number(cells, shift)
            (redshift,) = self._checked(
                [redshift_at(value) if shift.role == "distance" else value], parse_redshift
            )
        numbers = [*masses, redshift, *chain.from_iterable(row.values())]
        return numbers + (self._precession.numbers(cells, masses, redshift, row) if self._precession else [])

    def _checked(self, values: list[float], parse: Callable[[object], object]) -> list[float]:
        """Return the values, of which any that is past a limit only by rounding is put at that limit."""
        try:
            parse(values if len(values) > 1 else values[0])
            return values
        except InputError:
            rounded = [round(value, ROUNDED_DIGITS) + 0.0 for value in values]
            if not self.recipe.is_lenient or rounded == values:
                raise
        self._checked(rounded, parse)
        return [near if near.is_integer() else value for value, near in zip(values, rounded, strict=True)]

    def __len__(self) -> int:
        return len(self._numbers) // self._width

    @cached_property
    def least_chirp_mass(self) -> float:
        """The chirp mass, with any redshift in the table, of the binary that lasts longest."""
        first, second, redshift = (np.array(self._numbers[k :: self._width]) for k in range(3))
        return float(((first * second) ** 0.6 / (first + second) ** 0.2 * (1 + redshift)).min())

    def values(self, index: int) -> dict[str, Any]:
        """Return what the table says of a binary, by the names of a request's fields."""
        numbers = iter(self._numbers[self._width * index : self._width * (index + 1)])
        values: dict[str, Any] = {"masses": (next(numbers), next(numbers)), "redshift": next(numbers)}
        for name, count in self.parameters.items():
            if name in self.keys:
                values[name] = PARAMETERS[name].setting.parse({key: next(numbers) for key in self.keys[name]})
            else:
                values[name] = tuple(islice(numbers, count)) if count > 1 else next(numbers)
        if not self.recipe.shift:
            del values["redshift"]
        return values

    def binary(self, index: int) -> Binary:
        return Binary(**self.values(index))

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """Yield the rows, good and bad, as they were written."""
        return ((int(line), cells) for line, *cells in _lines(self._table) if line.isdecimal())


def _relative_weights(log_weights: Array) -> list[float]:
    if log_weights.max() == -math.inf:
        raise InputError("Every binary has a weight of 0; to count them equally, give --columns weight=-.")
    return list(np.exp(log_weights - log_weights.max()).tolist())


def _worth_of(weights: list[float] | None) -> list[str]:
    """Give Kish's effective sample size, which shows when a few rows carry all the weight."""
    if weights is None:
        return []
    effective = sum(weights) ** 2 / sum(weight**2 for weight in weights)
    return [f"the weights make an effective sample size of {effective:.1f} out of {len(weights)}"]


def unpack_table(table: bytes, choices: Choices = NO_CHOICES) -> BinaryTable:
    recipe = _recipe(table, choices)
    # Only precession makes the numbers depend on more than the recipe, so other readings share their rows.
    return _binaries(table, recipe, choices if recipe.precession else NO_CHOICES)


@lru_cache(maxsize=4)
def _binaries(table: bytes, recipe: Recipe, choices: Choices) -> BinaryTable:
    return BinaryTable(table, recipe, choices)


@lru_cache(maxsize=8)
def _recipe(table: bytes, choices: Choices) -> Recipe:
    names = names_in(table)
    likely = [
        k for k, name in enumerate(names) if understood(name, COLUMN_STEMS) or bears_on_the_reading(name)
    ]

    def numbers(place: int) -> Array:
        return _columns(table, tuple(likely) if place in likely else (place,))[place]

    recipe = recipe_for(names, numbers, choices)
    # A column that nobody asked for must not cost any row its result.
    unfit = [
        name
        for name, parts in recipe.parameters
        if name not in ALWAYS_READ
        and not all(_fits(name, numbers(it.column.place) * it.column.scale) for it in parts if it)
    ]
    return (
        recipe_for(names, numbers, choices._replace(unusable=(*choices.unusable, *unfit)))
        if unfit
        else recipe
    )


def column_fits(name: str, table: bytes, place: int) -> bool:
    return _fits(name, _columns(table, (place,))[place])


def _fits(name: str, values: Array) -> bool:
    """Tell whether every one of the values is in the parameter's range."""
    parameter = PARAMETERS[name]
    try:
        for value in (values.min(), values.max()) if values.size else ():
            parameter.setting.parse([value] * 2 if parameter.traits.per_body else value)
    except InputError:
        return False
    return True


@lru_cache(maxsize=4)
def _columns(table: bytes, places: tuple[int, ...]) -> dict[int, Array]:
    """Return these columns as numbers, with NaN for any cell that is none."""
    columns = {place: array("d") for place in places}
    for line, *cells in _lines(table):
        for place, column in columns.items() if line.isdecimal() else ():
            try:
                column.append(float(cells[place]))
            except (ValueError, IndexError):
                number = to_number(cells[place]) if place < len(cells) and cells[place] else None
                column.append(math.nan if number is None else number)
    return {place: np.array(column) for place, column in columns.items()}


def names_in(table: bytes) -> list[str]:
    return next(_csv(table), [])


def _lines(table: bytes) -> Iterator[list[str]]:
    rows = _csv(table)
    next(rows, None)
    for row in rows:
        if not row or not (row[0] in (_NOTE, _WARNING) or (row[0].isdecimal() and len(row[0]) < 12)):
            raise InputError(_DAMAGED)
        yield row


def _csv(table: bytes) -> Iterator[list[str]]:
    try:
        text = zlib.decompressobj().decompress(table, _MAX_TEXT_BYTES)
        yield from csv.reader(io.TextIOWrapper(io.BytesIO(text), "utf-8", newline=""))
    except (zlib.error, csv.Error, ValueError):
        raise InputError(_DAMAGED) from None
