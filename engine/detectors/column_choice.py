"""Which columns of a noise file hold the frequency and the noise."""

import re

from ..errors import InputError
from ..files.columns import Columns
from ..files.table import counts_rows, is_ordered
from .noise_words import read_name
from .table import NoiseKind

_FREQUENCY = r"^(log\w*\W*|gw[ _]|angular )?(fr[eé][qck]|f(?![a-z]|\W*s_?[nh(]))"
# Headers of the detector's whole noise, the surest first.
_WHOLE_NOISE = (r"(?<![a-z])(total|sum)(?![a-z])", r"^(strain|asd|psd|sensitivity|noise)(?![a-z])")
# No strain noise is this large throughout, and no frequency this small.
_ABOVE_ANY_NOISE = 1e-10
# A refusal lists this many columns.
_LISTED = 8


def frequency_column(table: Columns) -> int:
    if named := table.find(_FREQUENCY):
        return named[0]
    first, second, *others = table.data_columns
    following = table.values[:, second]
    is_index = others and not table.names and counts_rows(table.values[:, first])
    return second if is_index and is_ordered(following) and following[1:].min() > _ABOVE_ANY_NOISE else first


def noise_column(table: Columns, axis: int, wanted: int | str | None, kind: NoiseKind | None) -> int:
    """The column with the wanted name or number, else the only one that can be the whole noise."""
    if wanted is not None:
        return _named_column(table, axis, wanted)
    for k in sorted(table.skipped):
        if re.search(_WHOLE_NOISE[0], table.name(k), re.IGNORECASE):
            raise InputError(f"The column {table.name(k)!r:.40} holds no numbers; fill it in or remove it.")
    # Without names, whatever stands before the frequency is an index.
    others = [k for k in table.data_columns if k > axis or (k < axis and table.names)]
    total, noise = map(table.find, _WHOLE_NOISE)
    of_kind = [k for k in others if read_name(table.name(k)).kinds == {kind}]
    for candidates in (others, total, of_kind, noise):
        if len(candidates) == 1 and candidates != [axis]:
            return candidates[0]
    raise InputError(
        f"There are {table.values.shape[1]} columns and no header singles out the total noise; "
        f"choose with --noise-column {_choices(table, axis)}."
    )


def _named_column(table: Columns, axis: int, column: int | str) -> int:
    wanted = str(column).strip().lower()
    names = {k: table.name(k).lower() for k in table.data_columns if table.name(k)}
    numbered = [k for k in table.data_columns if wanted == str(k + 1)]
    exact = [k for k, name in names.items() if wanted == name]
    begun = [k for k, name in names.items() if name.startswith(wanted)]
    found = numbered or exact or begun
    if len(found) != 1 or found == [axis]:
        raise InputError(
            f"There is no single noise column {column!r:.40}; use --noise-column {_choices(table, axis)}."
        )
    return found[0]


def _choices(table: Columns, axis: int) -> str:
    labels = [
        f"{k + 1} ({table.name(k):.20})" if table.name(k) else str(k + 1)
        for k in table.data_columns
        if k != axis
    ]
    if len(labels) > _LISTED:
        labels[_LISTED - 1 : -1] = ["..."]
    return " or ".join(filter(None, [", ".join(labels[:-1]), labels[-1]]))
