"""The layouts in which some programs store a table or a signal, turned into plain named columns."""

import pickletools
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

import numpy as np

from .astropy_tables import table_with_units
from .lvc_nr import AMPLITUDE_GROUP, PHASE_GROUP, sampled_mode
from .stored import NAME_KEYS, PICKLED, PICKLED_NAMES, Stored, texts_of

Group = dict[str, Stored]

_ASTROPY_HEADER = ".__table_column_meta__"


def in_plain_columns(stored: list[Stored]) -> list[Stored]:
    groups: dict[str, Group] = {}
    for item in map(_unscaled, stored):
        groups.setdefault(item.group, {})[item.name] = item
    if AMPLITUDE_GROUP in groups and PHASE_GROUP in groups:
        return sampled_mode(groups[AMPLITUDE_GROUP], groups[PHASE_GROUP])
    # PyTables keeps the indexes of a table in a group beside it.
    kept = (group for path, group in groups.items() if "/_i_table" not in path)
    return [item for group in kept for item in list(_pandas_columns(group)) or _with_names(group)]


def _unscaled(item: Stored) -> Stored:
    """Undo the factor by which PyCBC's searches multiply the strain, to keep its PSD in single precision."""
    factor = item.attributes.get("dynamic_range_factor", np.array(""))
    is_psd = "/psds/" in f"/{item.path}" and item.values.dtype.kind == "f"
    if not (is_psd and factor.dtype.kind == "f" and factor.size == 1 and factor.item() > 1):
        return item
    return replace(item, values=item.values.astype(float) / factor.item() / factor.item())


def _with_names(group: Group) -> list[Stored]:
    """Give each table the names or units that are stored beside it, as PESummary and Astropy do."""
    names = {key: group[key].values for key in NAME_KEYS if key in group}
    return [
        replace(item, attributes={**names, **item.attributes})
        if item.values.ndim == 2
        else table_with_units(item, group.get(item.name + _ASTROPY_HEADER))
        for item in group.values()
        if not item.name.endswith(_ASTROPY_HEADER)
    ]


def _pandas_columns(group: Group) -> Iterator[Stored]:
    """Yield the columns of a DataFrame or a Series, after its index unless that only counts the rows."""
    first = next(iter(group.values()))
    if "pandas_type" not in first.attributes and not {"axis1", "block0_items"} <= set(group):
        return
    if (table := group.get("table")) and table.values.dtype.names:
        columns: dict[str, np.ndarray | None] = dict(_pandas_table(table))
        words = _pickled_names(first.attributes.get("info"))
        index = columns.pop("index", None)
        index_name = dict(pairwise(words)).get("index_name", "")
    else:
        columns = dict(_pandas_levels(group)) | dict(_pandas_blocks(group))
        axis = group.get("axis1") or group.get("index")
        index, index_name = (axis.values, _pandas_name(axis)) if axis else (None, "")
    if index is not None and index.dtype.kind == "O":
        index, columns = None, {index_name or "index": None, **columns}
    if index is not None and (index_name or not np.array_equal(index, np.arange(index.size))):
        yield Stored(first.group, index_name, index)
    length = next((len(it) for it in (index, *columns.values()) if it is not None), 1)
    for name, values in columns.items():
        if values is None:
            yield Stored(first.group, name, np.full(length, ""), {PICKLED: np.array(True)})
        else:
            yield Stored(first.group, name, values)


def _pandas_levels(group: Group) -> Iterator[tuple[str, np.ndarray | None]]:
    """Yield the columns that make up a MultiIndex. A label of −1 stands for a missing value."""
    for key, level in group.items():
        if key.startswith("axis1_level") and (labels := group.get(key.replace("level", "label"))):
            values = np.append(level.values.astype(object), "").take(labels.values, mode="wrap")
            yield _pandas_name(level), None if level.values.dtype.kind == "O" else values


def _pandas_blocks(group: Group) -> list[tuple[str, np.ndarray | None]]:
    """Return the columns of the fixed format in their order, with None for those that are pickled."""
    if "values" in group:
        return [(_pandas_name(group["values"]), group["values"].values)]
    if any(it.values.dtype.kind == "O" for key, it in group.items() if key.endswith("_items")):
        return [(PICKLED_NAMES, None)]
    columns: dict[str, np.ndarray | None] = {}
    for key, names in group.items():
        block = group.get(key.replace("_items", "_values")) if key.endswith("_items") else None
        if block and block.values.ndim == 2 and block.values.shape[1] == names.values.size:
            columns |= dict(zip(texts_of(names.values), block.values.T, strict=True))
        elif block:
            columns |= dict.fromkeys(texts_of(names.values))
    order = texts_of(group["axis0"].values) if "axis0" in group else list(columns)
    return [(name, columns[name]) for name in order if name in columns]


def _pandas_table(table: Stored) -> Iterator[tuple[str, np.ndarray]]:
    for field in table.values.dtype.names or ():
        if (values := table.values[field]).ndim == 1:
            yield field, values
        else:
            yield from zip(_pickled_names(table.attributes.get(f"{field}_kind")), values.T, strict=False)


def _pandas_name(item: Stored) -> str:
    return "".join(texts_of(item.attributes.get("name", np.array(""))))


def _pickled_names(pickle: np.ndarray | None) -> list[str]:
    """Return the words and whole numbers in a pickled list. It is only scanned, so nothing in it runs."""
    with suppress(ValueError, TypeError, AttributeError):
        steps = pickletools.genops(b"" if pickle is None else bytes(pickle.item()))
        kinds = ("UNICODE", "STRING", "INT")
        return [str(value) for step, value, _ in steps if any(kind in step.name for kind in kinds)]
    return []
