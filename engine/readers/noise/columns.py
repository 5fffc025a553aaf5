"""Which columns of a noise file hold the frequency and the noise."""

import re

import numpy as np

from ...errors import InputError
from ..tables.table import Columns, columns_called, is_axis, is_strain
from ..vocabulary import FREQUENCY, LABELLED_FREQUENCY, PLAIN_NOISE, TOTAL_NOISE, NoiseKind, says
from .kind import read_name

# A refusal lists this many columns.
_LISTED = 8


def frequency_columns(table: Columns) -> list[int]:
    """Return every column of frequencies. A file with several curves may have one for each."""
    columns = table.data_columns
    named = [k for k in table.find(f"{FREQUENCY}|{LABELLED_FREQUENCY}") if is_axis(table[k])]
    first = (named or table.find(FREQUENCY) or columns)[0]
    # Where no name tells, a column holds frequencies if it runs like them and noise follows it.
    unnamed = [
        k
        for k, following in zip(columns, columns[1:], strict=False)
        if k > first and not (named and table.name(k)) and is_axis(table[k]) and is_strain(table[following])
    ]
    return sorted({first, *named, *unnamed})


def axis_of(table: Columns, axes: list[int], column: int) -> int:
    """Return a curve's frequencies: those that share its label, as f_B does with asd_B, or the nearest."""
    words = [_words(table.name(k)) for k in axes]
    labels = {k: own - words[0].intersection(*words) for k, own in zip(axes, words, strict=True)}
    if len(labelled := [k for k in axes if labels[k] and labels[k] <= _words(table.name(column))]) == 1:
        return labelled[0]
    curves = [k for k in table.data_columns if k not in axes]
    if axes[-1] - axes[0] == len(axes) - 1:
        # Adjacent frequency columns are one for each curve, in order, or the same frequencies in other units.
        is_the_same = np.allclose(
            table[axes[0]] * table[axes[-1]][-1], table[axes[-1]] * table[axes[0]][-1], 1e-3, 0
        )
        return axes[curves.index(column) if len(curves) == len(axes) and not is_the_same else 0]
    if axes[0] < curves[0]:
        return max(k for k in axes if k < column)
    return min((k for k in axes if k > column), default=axes[-1])


def _words(name: str) -> set[str]:
    return {word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+", name)}


def noise_column(table: Columns, axes: list[int], wanted: int | str | None, kind: NoiseKind | None) -> int:
    """Return the column with the wanted name or number, or else the only one that can be the whole noise."""
    others = [k for k in table.data_columns if k not in axes]
    if wanted is not None:
        word = str(wanted).strip()
        begun = [k for k in table.data_columns if word and table.name(k).lower().startswith(word.lower())]
        if len(found := columns_called(table.all_names, word) or begun) == 1 and found[0] in others:
            return found[0]
        raise InputError(f"There is no single noise column {wanted!r:.40}; use {_choices(table, others)}.")
    for k in sorted(table.skipped):
        if says(TOTAL_NOISE, table.name(k)):
            raise InputError(f"The column {table.name(k)!r:.40} holds no numbers; fill it in or remove it.")
    of_kind = [k for k in others if read_name(table.name(k)).kinds == {kind}]
    for candidates in (others, table.find(TOTAL_NOISE), of_kind, table.find(PLAIN_NOISE)):
        if len(candidates) == 1 and candidates[0] in others:
            return candidates[0]
    raise InputError(
        f"There are {table.values.shape[1]} columns and no header singles out the total noise; "
        f"choose with {_choices(table, others)}."
    )


def _choices(table: Columns, columns: list[int]) -> str:
    labels = [f"{k + 1} ({table.name(k):.20})" if table.name(k) else str(k + 1) for k in columns]
    if len(labels) > _LISTED:
        labels[_LISTED - 1 : -1] = ["..."]
    return "--noise-column " + " or ".join(filter(None, [", ".join(labels[:-1]), *labels[-1:]]))
