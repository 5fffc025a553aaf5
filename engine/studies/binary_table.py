"""The binaries in the rows of a user's packed table."""

import math
from array import array
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property, lru_cache
from itertools import chain, islice, takewhile
from typing import Any

import numpy as np

from ..errors import InputError
from ..numerics.panels import Array
from ..physics.cosmology import redshift_at
from ..physics.parameters import PARAMETERS
from ..physics.source import Binary, parse_mass, parse_redshift
from ..readers.binaries.conventions import bears_on_the_reading
from ..readers.binaries.names import KEYED, understood
from ..readers.binaries.recipe import ROUNDED_DIGITS, Cells, Recipe
from ..readers.binaries.roles import recipe_for
from ..readers.binaries.sheet import Choices
from ..tasks.declarations import COLUMN_STEMS
from .packed_table import NOTE, WARNING, blocks_in, columns_in, names_in
from .table_precession import TablePrecession

ALWAYS_READ = ("spins", "tides", "terms")  # Any other parameter is read only where it can be applied.
NO_CHOICES = Choices(COLUMN_STEMS)


class BinaryTable:
    """The binaries of the good rows, in order. `faults` says by line why each other row gives none.

    `numbers` has a row for each. `weights` has one for each, of which the largest is 1, or is None if all
    count equally.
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
        self.faults: dict[int, str] = {}
        self.weights: list[float] | None = None
        columns = columns_in(table, _likely_places(recipe.names))
        plain = {place: columns.numbers[place] for place in columns.plain}
        numbers = plain_numbers(recipe, plain) if columns.is_regular else None
        self.numbers = self._read_by_row() if numbers is None else numbers
        notes, warnings = (
            [text for mark, *texts in columns.remarks if mark == kind for text in texts]
            for kind in (NOTE, WARNING)
        )
        self.reading = "; ".join([*notes, recipe.reading, *_worth_of(self.weights)])
        self.warnings = (*warnings, *recipe.warnings)
        self.parameters_in_use = {name for name in self.parameters if self.column(name).any()}

    def column(self, parameter: str) -> Array:
        """Give a parameter's columns of `numbers`. They follow those of the two masses and the redshift."""
        before = takewhile(lambda name: name != parameter, self.parameters)
        first = 3 + sum(map(self.parameters.__getitem__, before))
        return self.numbers[:, first : first + self.parameters[parameter]]

    def _read_by_row(self) -> Array:
        recipe, numbers, log_weights = self.recipe, array("d"), array("d")
        for line, cells in self.rows():
            try:
                row = self._numbers_of(cells)
                if recipe.weight:
                    log_weights.append(recipe.log_weight(cells, recipe.weight))
                numbers.extend(row)
            except InputError as error:
                self.faults[line] = str(error)
        if not numbers:
            first = next(
                (f", as on line {line}. {why}" for line, why in self.faults.items()), "; add some rows."
            )
            raise InputError(f"No row gives a binary{first}")
        self.weights = _relative_weights(np.array(log_weights)) if recipe.weight else None
        return np.frombuffer(numbers).reshape(-1, 3 + sum(self.parameters.values()))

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
        return len(self.numbers)

    @cached_property
    def least_chirp_mass(self) -> float:
        """The chirp mass, with any redshift in the table, of the binary that lasts longest."""
        first, second, redshift = self.numbers[:, :3].T
        return float(((first * second) ** 0.6 / (first + second) ** 0.2 * (1 + redshift)).min())

    def values(self, index: int) -> dict[str, Any]:
        """Return what the table says of a binary, by the names of a request's fields."""
        numbers = iter(self.numbers[index].tolist())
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
        return ((int(row[0]), row[1:]) for block in self.blocks() for row in block)

    def blocks(self) -> Iterator[list[list[str]]]:
        """Yield those rows some at a time, each with its line's number as its first cell."""
        return blocks_in(self._table)

    def good_blocks(self) -> Iterator[list[list[str]]]:
        for block in self.blocks():
            yield [row for row in block if int(row[0]) not in self.faults] if self.faults else block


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
    likely = _likely_places(names)

    def numbers(place: int) -> Array:
        return columns_in(table, likely if place in likely else (place,)).numbers[place]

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


def _likely_places(names: Sequence[str]) -> tuple[int, ...]:
    """List the columns that a reading will probably need, which are then all read in one pass."""
    return tuple(
        k for k, name in enumerate(names) if understood(name, COLUMN_STEMS) or bears_on_the_reading(name)
    )


def column_fits(name: str, table: bytes, place: int) -> bool:
    return _fits(name, columns_in(table, (place,)).numbers[place])


def _fits(name: str, values: Array) -> bool:
    """Tell whether every one of the values is in the parameter's range."""
    parameter = PARAMETERS[name]
    return _in_range(
        values, lambda value: parameter.setting.parse([value] * 2 if parameter.traits.per_body else value)
    )


def _in_range(values: Array, parse: Callable[[Any], object]) -> bool:
    try:
        for value in (values.min(), values.max()) if values.size else ():
            parse(value)
    except InputError:
        return False
    return True


def plain_numbers(recipe: Recipe, columns: Mapping[int, Array]) -> Array | None:
    """Give every row's masses, redshift and other parameters, straight from these columns.

    None unless each is a column of its own and all are in range, since only a row at a time names its faults.
    """
    if recipe.precession or recipe.weight or any(each.role != "mass" for each in recipe.masses):
        return None
    wanted = [
        *recipe.masses,
        recipe.shift,
        *(part and part.column for _, parts in recipe.parameters for part in parts),
    ]
    if any(each and (each.place not in columns or each.role == "distance") for each in wanted):
        return None
    found = [columns[each.place] * each.scale for each in recipe.masses]
    found.append(
        columns[recipe.shift.place] * recipe.shift.scale if recipe.shift else np.zeros(len(found[0]))
    )
    if not (len(found[0]) and all(map(_in_range, found, (parse_mass, parse_mass, parse_redshift)))):
        return None
    for name, parts in recipe.parameters:
        if PARAMETERS[name].setting.is_mapping or any(part and (part.tilt or part.if_zero) for part in parts):
            return None
        for part in parts:
            rest = np.full(len(found[0]), PARAMETERS[name].traits.rest)
            found.append(columns[part.column.place] * part.column.scale if part else rest)
            if not _fits(name, found[-1]):
                return None
    return np.column_stack(found)
