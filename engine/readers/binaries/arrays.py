"""The table of binaries among the arrays of a file, with the parameters that are fixed for all its rows."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import repeat

import numpy as np

from ...errors import InputError
from ...files.content import FileContent
from ...files.units import ANGLES, DISTANCES, MASSES, unit_named
from ..formats.groups import group_advice
from ..formats.stored import PICKLED, Stored, as_text, check_names, texts_in, texts_of
from ..tables.records import Records
from ..vocabulary import COMBINED_ANALYSIS, RESULT_TABLE, listed, says
from .conventions import bears_on_the_reading
from .names import Name

Understand = Callable[[str], Name | None]
Table = list[Stored]

# PyCBC lists here the attributes that are parameters.
_LISTS_OF_FIXED = ("static_args", "static_params")
# A session can carry a table of about this many numbers. A larger one keeps only the columns that are needed.
_MAX_CELLS = 2_500_000


def records_of(stored: list[Stored], content: FileContent, understand: Understand) -> Records:
    """Return the one table that has masses, or the posterior among several."""
    # A sampler keeps each parameter as an array of walkers by steps.
    chains = {
        item.group: item.values.shape
        for item in stored
        if item.values.squeeze().ndim > 1 and _count([item], understand)
    }
    stored = [
        replace(it, values=it.values.ravel()) if chains.get(it.group) == it.values.shape else it
        for it in stored
    ]
    singles = [item for item in stored if not item.values.ndim and not item.values.dtype.names]
    columns = [
        part for item in stored if item.values.ndim or item.values.dtype.names for part in item.columns()
    ]
    tables = _tables([part for part in columns if part.values.ndim == 1], understand)
    whole = {group: [*table, *_fixed(table, singles, understand)] for group, table in tables.items()}
    # If there is no table, single values may make one row, as a result file's injection parameters do.
    for candidates in (whole, _tables([part for item in singles for part in item.columns()], understand)):
        if found := {group: table for group, table in candidates.items() if _count(table, understand) > 1}:
            break
    else:  # No names are known, so the user must give them: those of the widest table.
        found = dict(sorted(whole.items(), key=lambda each: -len(each[1]))[:1])
    if not found:
        return Records([], iter(()), [], [])
    group, warnings = _chosen(list(found), content)
    table, length = found[group], len(found[group][0].values)
    notes = [f"the group {group}"] if group and (len(tables) > 1 or content.group) else []
    if group in chains:
        warnings.append(
            f"Each parameter is an array of {' × '.join(map(str, chains[group]))} values, and every one is "
            "a row; if these are a sampler's chains, that includes their burn-in."
        )
    table = _without_pickles(table, understand, warnings)
    table += _reference_frequency(table, stored, understand)
    if fixed := [part.name for part in table if not part.values.ndim]:
        notes.append(f"the same for every row, as the file fixes them: {listed(fixed)}")
    if length * len(table) > _MAX_CELLS:
        table = [table[k] for k in needed_columns([part.name for part in table], understand, notes)]
    cells = (
        texts_in(part.values) if part.values.ndim else repeat(as_text(part.values[()]), length)
        for part in table
    )
    rows = enumerate(map(list, zip(*cells, strict=True)), 1)
    return Records([_with_unit(part) for part in table], rows, notes, warnings)


def needed_columns(names: list[str], understand: Understand, notes: list[str]) -> list[int]:
    """Return the columns that give a parameter or identify the program, and note that others are left out."""
    kept = [k for k, name in enumerate(names) if understand(name) or bears_on_the_reading(name)]
    if 0 < len(kept) < len(names):
        notes.append(f"{len(names) - len(kept)} other columns left out of a large table")
    return kept or list(range(len(names)))


def _without_pickles(table: Table, understand: Understand, warnings: list[str]) -> Table:
    """Leave out the columns that pandas has pickled, unless the binaries would be wrong without them."""
    check_names(table)
    pickled = [part.name for part in table if PICKLED in part.attributes]
    kept = [part for part in table if PICKLED not in part.attributes]
    if needed := list(filter(understand, pickled)) if kept else pickled:
        raise InputError(
            f"Columns that pandas has pickled are never opened ({listed(needed, 6)}); "
            "save the table with to_csv."
        )
    if pickled:
        warnings.append(
            f"Columns that pandas has pickled are left out ({listed(pickled, 6)}); "
            "to keep them, save the table with to_csv."
        )
    return kept


def _tables(columns: list[Stored], understand: Understand) -> dict[str, Table]:
    """Return each group's table. If its arrays differ in length, take the set with the most known names."""
    by_length: dict[str, dict[int, Table]] = {}
    for column in columns:
        by_length.setdefault(column.group, {}).setdefault(len(column.values), []).append(column)
    return {
        group: max(
            tables.values(),
            key=lambda table: (sum(bool(understand(it.name)) for it in table), len(table[0].values)),
        )
        for group, tables in by_length.items()
    }


def _count(table: Table, understand: Understand) -> int:
    """Count the columns that are masses or their ratios."""
    return sum(name.parameter == "masses" for part in table if (name := understand(part.name)))


def _fixed(table: Table, singles: list[Stored], understand: Understand) -> Iterator[Stored]:
    """Yield the single values that the file lists as fixed, and any others that the columns lack.

    A value that the columns give in another form is not taken: it may be an injection's, or a summary.
    """
    first, own = table[0], [name for part in table if (name := understand(part.name))]
    values = {**first.attributes, **{item.name: item.values for item in singles if item.group == first.group}}
    declared = [key for each in _LISTS_OF_FIXED if each in values for key in texts_of(values[each])]
    for key, value in values.items():
        name = understand(key)
        if value.size != 1 or any(part.name == key for part in table):
            continue
        if name and key not in declared:
            rivals = [each for each in own if each.parameter == name.parameter]
            if name.parameter == "masses":
                is_given = len(rivals) > 1 or any(each[:2] == name[:2] for each in rivals)
            else:
                is_given = any(not name.body or each.body in (0, name.body) for each in rivals)
            if is_given or value.dtype.kind not in "fiu":
                continue
        if name or key in declared:
            yield Stored(first.group, key, value.reshape(()))


def _reference_frequency(table: Table, stored: list[Stored], understand: Understand) -> Table:
    """Return the reference frequency that bilby or PESummary keeps in its metadata, if the table has none."""

    def is_one(item: Stored) -> bool:
        return bool((name := understand(item.name)) and name.role == "f_ref")

    analysis = table[0].group.rpartition("/")[0]
    found = [
        item
        for item in stored
        if item.path.startswith(f"{analysis}/meta_data/".lstrip("/"))
        and item.values.size == 1
        and item.values.dtype.kind in "fiu"
        and is_one(item)
    ]
    if any(map(is_one, table)) or len({item.values.item() for item in found}) != 1:
        return []
    return [Stored(table[0].group, found[0].name, found[0].values.reshape(()))]


def _chosen(groups: list[str], content: FileContent) -> tuple[str, list[str]]:
    """Return the group to read, with a warning if another could as well have been meant."""
    named = [group for group in groups if content.group and group == content.group.strip("/")]
    groups = named or [group for group in groups if not says("prior", group)] or groups
    for pattern in (COMBINED_ANALYSIS, RESULT_TABLE):
        likely = [group for group in groups if says(pattern, group)]
        if (
            len(likely) == 1
            and pattern is COMBINED_ANALYSIS
            and sum(bool(says(RESULT_TABLE, it)) for it in groups) > 1
        ):
            others = group_advice(
                content, (it for it in groups if it not in likely and says(RESULT_TABLE, it))
            )
            return likely[0], [
                f"Of several analyses, the combined one, {likely[0]:.80}, is read; to read another, {others}."
            ]
        if likely:
            groups = likely
            break
    if len(groups) > 1:
        raise InputError(f"There are {len(groups)} tables of binaries; {group_advice(content, groups)}.")
    return groups[0], []


def _with_unit(column: Stored) -> str:
    """Return a column's name, with the unit in its attributes unless that is the usual one."""
    said = (column.attributes.get(key, np.array("")) for key in ("unit", "units"))
    unit = "".join(text for value in said for text in texts_of(value))
    is_unusual = unit_named(unit, MASSES | ANGLES | DISTANCES) not in (None, "Msun", "radians")
    return f"{column.name} ({unit})" if is_unusual else column.name
