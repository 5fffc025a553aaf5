"""The columns of a table of binaries, by their roles, with a record of which are used and why."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...files.units import ANGLES, DISTANCES, MASSES, unit_named
from ...numerics.panels import Array
from ..tables.table import columns_called
from ..vocabulary import SCALE, listed, says
from .conventions import usual_names
from .names import KEYED, MASS_ROLES, NO_COLUMN, Name, Stems, given_columns, taken_apart, understood
from .recipe import Column

# Units that show a column to be dimensionful. Other words in a name's brackets are taken as a remark.
_DIMENSION = r"(?-i:\b([kc]m|k?g|cgs|SI|[Mm]_?sun)(?![a-z])|%|\bM(\^2|\*\*2|²))"
# The units that each role may have, and how a refusal lists them. A column without one has the first.
_UNITS = dict.fromkeys(MASS_ROLES, (MASSES, "solar masses (Msun) or kg")) | {
    "tilt": (ANGLES, "radians (rad) or degrees (deg)"),
    "distance": (DISTANCES, "Mpc or Gpc"),
}


class View(NamedTuple):
    """What a request says that bears on a table's in-plane spins.

    `why_aligned` says why they are not applied unasked, and how to have them, or is empty if they are.
    `f_low` stands in for a missing reference frequency, where one is needed to convert angles.
    """

    why_aligned: str = "the signal does not precess"
    has_inclination: bool = False
    phase: float | None = None
    redshift: float = 0.0
    f_low: float = 0.0


class Choices(NamedTuple):
    """What a request says of its table.

    `stems` are the names of the source's parameters, of which the request has no use for those in `unusable`.
    With `only_given`, no column is guessed, and no value past a limit is taken to be rounded.
    Nothing is guessed from the names of the columns in `unread`. `f_ref` is the request's own, if it has one.
    """

    stems: tuple[Stems, ...]
    unusable: tuple[str, ...] = ()
    frame: str | None = None
    columns: str | None = None
    has_redshift: bool = False
    only_given: bool = False
    unread: tuple[int, ...] = ()
    f_ref: float | None = None
    view: View = View()


class Sheet:
    """A table's columns while their roles are chosen.

    `numbers` gives a column's values, with NaN for text.
    """

    def __init__(self, names: Sequence[str], numbers: Callable[[int], Array], choices: Choices) -> None:
        self.names, self.numbers, self.choices = names, numbers, choices
        self.used: set[int] = set()
        self.not_applied: list[str] = []
        self.words: list[str] = []
        self.warnings: list[str] = []
        self.legible = {k: name for k, name in enumerate(usual_names(names)) if k not in choices.unread}
        self.guessed = {
            k: said for k, name in self.legible.items() if (said := understood(name, choices.stems))
        }
        self.given: list[tuple[int, Name]] = []
        self.withheld: list[Name] = []
        for key, wanted in given_columns(choices.columns or "", choices.stems).items():
            if said := understood(key, choices.stems):
                self._give(said, wanted)
        # Columns whose guessed role no longer counts: --columns overrides it, or it has been dealt with.
        self.settled = {k for k, said in self.guessed.items() if self._is_overridden(k, said)}

    def _give(self, said: Name, wanted: str) -> None:
        if wanted == NO_COLUMN:
            return self.withheld.append(said)
        if len(found := columns_called(self.names, wanted)) != 1:
            known = f", or one of {listed(filter(None, self.names), 20)}" if any(self.names) else ""
            raise InputError(
                f"There is no single column {wanted!r:.40}; "
                f"give --columns a number from 1 to {len(self.names)}{known}."
            )
        _, frame, unit = taken_apart(self.names[found[0]])
        frame = said.frame or (frame if said.role in MASS_ROLES else "")
        role = "aligned spin" if said.role == "spins" else said.role
        self.given.append((found[0], said._replace(role=role, frame=frame, unit=said.unit or unit)))

    def _is_overridden(self, place: int, said: Name) -> bool:
        return (
            self.choices.only_given
            or any(place == k or said[:2] == name[:2] for k, name in self.given)
            or self.is_withheld(said.parameter if said.parameter != "masses" else said.role, said.body)
        )

    def is_withheld(self, what: str, body: int = 0) -> bool:
        """Tell whether --columns says that no column holds this parameter or role."""
        return any(
            what in (name.role, name.parameter if name.role == "aligned spin" else None)
            and (not body or name.body in (0, body))
            for name in self.withheld
        )

    def is_given(self, place: int | None) -> bool:
        return any(place == k for k, _ in self.given)

    def find(self, role: str, body: int = 0, frame: str = "") -> int | None:
        """Return the column with this role. Masses from --columns share any frame that one names."""
        given_frame = next((name.frame for _, name in self.given if name.frame), "")
        for k, name in self.given:
            if name[:2] == (role, body) and frame == (given_frame if role in MASS_ROLES else ""):
                return k
        ranks = {
            k: name.rank
            for k, name in self.guessed.items()
            if name[:3] == (role, body, frame) and k not in self.settled and not self.is_withheld(role, body)
        }
        places = [k for k, rank in ranks.items() if rank == min(ranks.values())]
        for other in places[1:]:
            if not np.array_equal(self.numbers(places[0]), self.numbers(other), equal_nan=True):
                key = {"spins": "spin", "tides": "tide"}.get(
                    role, role.replace("aligned ", "").replace(" ", "_").replace(f"s{KEYED}", "_")
                )
                raise InputError(
                    f"The columns {self.names[places[0]]!r:.40} and {self.names[other]!r:.40} name the same "
                    f"thing; choose one, as in --columns {key}{body or ''}={places[0] + 1}."
                )
        return places[0] if places else None

    def has_values(self, place: int) -> bool:
        """Tell whether a column holds any number other than 0. Some formats fill unused ones with zeros."""
        return bool(np.nan_to_num(self.numbers(place)).any())

    def unit(self, place: int, role: str) -> str:
        given = (name for k, name in self.given if (k, name.role) == (place, role))
        return (next(given, None) or self.guessed[place]).unit

    def column(self, place: int, role: str) -> Column:
        """Mark a column as used, and find the size of its unit."""
        self.used.add(place)
        return self.scaled(place, role)

    def scaled(self, place: int, role: str) -> Column:
        name, unit = self.names[place], self.unit(place, role)
        if role in _UNITS:
            units, known = _UNITS[role]
            if found := unit_named(unit, units) if unit else next(iter(units)):
                return Column(place, role, units[found].size)
            raise InputError(f"The unit of {name!r:.60} is not known; give {known}.")
        if says(_DIMENSION, unit) or says(SCALE, name):
            raise InputError(
                f"The column {name!r:.60} is no pure number; "
                "make it dimensionless and unscaled, and remove its unit."
            )
        angle = unit_named(unit, ANGLES)
        return Column(place, role, ANGLES[angle].size if angle else 1.0)

    def called(self, place: int) -> str:
        return f"{self.names[place]:.40}" or f"column {place + 1}"

    def typed(self, place: int) -> str:
        """Return a column as --columns takes it: by its number, where its name would need quotes."""
        name = self.names[place]
        return name if name.isidentifier() and columns_called(self.names, name) == [place] else str(place + 1)

    def flag(self, key: str, place: int) -> str:
        return f"--columns {key}={self.typed(place)}"
