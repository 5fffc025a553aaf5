"""Which column of a signal file holds what: from the user, else from its name, else from its values."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ...errors import InputError
from ..tables.table import Columns, columns_called, counts_rows, is_ordered
from ..vocabulary import listed, signal_quantity
from . import words
from .choices import PHASE_ROLES, column_places

_FLAG = "--signal-columns"
_DOMINANT_MODE = (2, 2)  # The mode that the templates model.
_MIRRORED_MODE = (2, -2)  # Without precession this is the conjugate of the (2,2) mode, so it serves as well.
# The ways to give a strain, the surest first. One polarization is better than a phase of unknown kind.
_FORMS = (
    ("plus", "cross"),
    ("re", "im"),
    ("strain", "cross"),
    ("amplitude", "phase"),
    *((role,) for role in ("plus", "strain", "re", "cross", "im")),
)
_ROLE_NAMES = {"plus": "h+", "cross": "hx", "re": "Re h", "im": "Im h"} | dict.fromkeys(PHASE_ROLES, "phase")
_QUOTED_LENGTH = 200  # A result quotes this many characters of a file's titles, about two lines.

Kinds = dict[int, str | None]


@dataclass(frozen=True)
class Layout:
    """The column of each role, and the roles that were only guessed from the columns' order."""

    columns: dict[str, int]
    given: bool = False
    guessed: frozenset[str] = frozenset()

    @property
    def phase_role(self) -> str | None:
        return next((role for role in PHASE_ROLES if role in self.columns), None)

    @property
    def strain_columns(self) -> list[int]:
        return [column for role, column in self.columns.items() if role != "time"]

    def flag(self, *roles: str) -> str:
        """Return the flag that gives these roles to the strain's columns, or else their own."""
        return _flag(self.columns["time"], self.strain_columns, *(roles or list(self.columns)[1:]))

    def reading(self, table: Columns) -> str:
        said = {role: _ROLE_NAMES.get(role, role) for role in self.columns}
        source = "as given" if self.given else "by their names"
        if self.guessed:
            source = (
                ", ".join(said[role] for role in said if role in self.guessed) + " guessed from the order"
            )
            source += ", hx checked against h+" if "cross" in self.guessed else ""
        roles = (f"{said[role]} from {table.label(column)}" for role, column in self.columns.items())
        return f"{', '.join(roles)} ({source})"

    def left_over(self, table: Columns) -> list[str]:
        """Return notes on the columns and the titles that the reading does not account for."""
        others = [table.label(k) for k in range(table.values.shape[1]) if k not in self.columns.values()]
        notes = [_shortened(f"not used: {', '.join(others)}")] if others else []
        return notes + (
            [f'the file also says "{_shortened(" | ".join(table.titles))}"'] if table.titles else []
        )


def given_layout(table: Columns, text: str) -> Layout:
    places = column_places(text)
    order = ("time", "plus", "re", "cross", "im", "amplitude", *PHASE_ROLES)
    columns = {role: _column_at(table, places[role]) for role in order if role in places}
    if len(set(columns.values())) < len(columns):
        raise InputError(f"One column is given two roles; give each its own in {_FLAG}.")
    return Layout(columns, given=True)


def found_layout(table: Columns, file_name: str) -> Layout:
    kinds = {column: signal_quantity(table.name(column)) for column in table.data_columns}
    time = _time_column(table, kinds)
    guessed = {"time"} if kinds.pop(time) is None else set()
    # A name such as timeseries speaks of time, but its values show that it is no axis.
    kinds |= {k: None for k, kind in kinds.items() if kind == "time" and not is_ordered(table[k])}
    quadrupole = _quadrupole_columns(table, kinds)
    strain = _named_strain(table, quadrupole, time)
    _check_titles(table, file_name, time, strain)
    unknown = [k for k, kind in quadrupole.items() if kind is None and not counts_rows(table[k])]
    if not strain:
        strain = _unnamed_strain(table, kinds, unknown, time)
        guessed |= set(strain)
    elif (
        len(strain) == len(unknown) == 1 and "plus" in strain and np.isfinite(table.values[:, unknown]).all()
    ):
        strain["cross"] = unknown[0]
        guessed.add("cross")
    return Layout({"time": time} | strain, guessed=frozenset(guessed))


def _flag(time: int, columns: Iterable[int], *roles: str) -> str:
    places = zip(("time", *roles), (time, *columns), strict=False)
    return f"{_FLAG} " + ",".join(f"{role}={column + 1}" for role, column in places)


def _shortened(text: str) -> str:
    text = "".join(letter if letter.isprintable() else " " for letter in text[: _QUOTED_LENGTH + 1])
    return text if len(text) <= _QUOTED_LENGTH else text[: _QUOTED_LENGTH - 3] + "..."


def _column_at(table: Columns, place: str) -> int:
    if len(found := columns_called(table.all_names, place)) != 1:
        known = f", or one of {listed(table.names)}" if any(table.names) else ""
        raise InputError(
            f"There is no single column {place!r:.40}; "
            f"give {_FLAG} a number from 1 to {table.values.shape[1]}{known}."
        )
    return found[0]


def _time_column(table: Columns, kinds: Kinds) -> int:
    if named := [column for column, kind in kinds.items() if kind == "time"]:
        named = [column for column in named if is_ordered(table[column])] or named
        return next((column for column in named if _has_unit(table.name(column))), named[0])
    if as_text := [k for k in sorted(table.skipped) if signal_quantity(table.name(k)) == "time"]:
        raise InputError(
            f"The {table.label(as_text[0])} holds text; give times as numbers, without thousands separators."
        )
    first = table.data_columns[0]
    if kinds[first] == "frequency":
        raise InputError(
            f"The first column, {table.name(first)!r:.40}, is a frequency and none is time; "
            "give the signal in the time domain."
        )
    if kinds[first] is not None:
        raise InputError(f"No column is named as time; add one, or name it in {_FLAG}, like time=2,plus=1.")
    return first


def _has_unit(name: str) -> bool:
    try:
        return words.time_unit_of(name) is not None
    except InputError:
        return False


def _quadrupole_columns(table: Columns, kinds: Kinds) -> Kinds:
    """Return the columns that are not named as another mode than (2,2)."""
    modes = {column: words.modes_of_name(table.name(column)) for column in kinds}
    wanted = _DOMINANT_MODE if any(_DOMINANT_MODE in found for found in modes.values()) else _MIRRORED_MODE
    others = [column for column, found in modes.items() if found and wanted not in found]
    left = {column: kind for column, kind in kinds.items() if column not in others}
    has_strain = any(wanted in modes[k] or (left[k],) in _FORMS or left[k] == "amplitude" for k in left)
    if others and not has_strain:
        raise InputError(
            f"The {table.label(others[0])} is not the (2,2) mode, which the templates model; give that mode."
        )
    return left


def _named_strain(table: Columns, kinds: Kinds, time: int) -> dict[str, int]:
    for form in _FORMS:
        candidates = [[column for column, kind in kinds.items() if kind == role] for role in form]
        if not all(candidates):
            continue
        if "phase" in form:  # Beside the wave's own phase, the orbit's is not needed.
            own = [column for column in candidates[1] if not words.is_orbital(table.name(column), ())]
            candidates[1] = own or candidates[1]
        roles = ["plus" if role == "strain" else role for role in form]
        strain = {role: columns[0] for role, columns in zip(roles, candidates, strict=True)}
        if several := next((columns for columns in candidates if len(columns) > 1), None):
            raise InputError(
                f"Both {table.label(several[0])} and {table.label(several[1])} could be the signal; "
                f"choose, as in {_flag(time, strain.values(), *roles)}."
            )
        return strain
    return {}


def _unnamed_strain(table: Columns, kinds: Kinds, unknown: list[int], time: int) -> dict[str, int]:
    if curvature := [column for column, kind in kinds.items() if kind == "curvature"]:
        raise InputError(
            f"The {table.label(curvature[0])} is a time derivative of the strain; "
            "integrate it to the strain first."
        )
    # In many tools a wave's values are called its amplitude; unlike an envelope, they change sign.
    swinging = [k for k, kind in kinds.items() if kind == "amplitude" and np.nanmin(table[k]) < 0]
    candidates = unknown or swinging
    if not candidates and {"amplitude", "phase"} & set(kinds.values()):
        raise InputError("There is an amplitude or a phase, but not both; add the other, or give h+.")
    envelopes = [k for k, kind in kinds.items() if kind == "amplitude" and k not in swinging]
    if envelopes and unknown:
        raise InputError(
            f"The {table.label(unknown[0])} could be a phase or a polarization; "
            f"say which, as in {_flag(time, (envelopes[0], unknown[0]), 'amplitude', 'phase')}."
        )
    if not 1 <= len(candidates) <= 2:
        raise InputError(
            f"There are {table.values.shape[1]} columns and none is named as the strain; "
            f"say which it is, as in {_flag(time, candidates or kinds, 'plus', 'cross')}."
        )
    return dict(zip(("plus", "cross"), candidates, strict=False))


def _check_titles(table: Columns, file_name: str, time: int, strain: dict[str, int]) -> None:
    """Refuse what the titles or the file's name call something else, unless the columns say strain."""
    texts = (*table.titles, file_name)
    names = [table.name(column) for column in strain.values()]
    modes = set().union(*map(words.modes_of_title, texts))
    content = None
    if modes and not modes & {_DOMINANT_MODE, _MIRRORED_MODE} and not any(map(words.modes_of_name, names)):
        content = "the ({},{}) mode, not the (2,2) mode".format(*min(modes))
    elif not any(map(words.names_strain, names)):
        content = next(filter(None, map(words.other_content, texts)), None)
    if content:
        others = [column for column in table.data_columns if column != time]
        strain = strain or dict(zip(("plus", "cross"), others, strict=False))
        raise InputError(
            f"The file's name or a title says that it holds {content}; give the (2,2) strain against time, "
            f"or if it is that, say so with {_flag(time, strain.values(), *strain)}."
        )
