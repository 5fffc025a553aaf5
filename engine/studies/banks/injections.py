"""A table of injections, with each row's own model and f_lower, in the order of the chirp mass."""

from functools import cached_property, lru_cache

import numpy as np

from ...banks.space import chirp_mass_of
from ...errors import unless_undefined
from ...numerics.panels import Array
from ...physics.parameters import PARAMETERS
from ..binary_table import BinaryTable
from .row_models import F_LOWER, INJECTION_STEMS, MODEL, f_lower_in, model_named, own_columns, reading_with


class Injections:
    """The good rows of a table. `points` has their detector-frame masses and their aligned spins."""

    def __init__(self, table: BinaryTable) -> None:
        self.table, self._own = table, own_columns(table.names, INJECTION_STEMS)
        spins = table.column("spins") if "spins" in table.parameters else np.zeros((len(table), 2))
        self.points = np.hstack((table.numbers[:, :2] * (1 + table.numbers[:, 2:3]), spins))
        self.chirp_masses = chirp_mass_of(self.points[:, 0], self.points[:, 1])
        self.order: Array = self.chirp_masses.argsort(kind="stable")
        self.beyond_masses = [name for name in table.parameters_in_use if PARAMETERS[name].traits.theories]

    @cached_property
    def _cells(self) -> dict[str, list[str]]:
        cells = {role: list[str]() for role in self._own}
        for block in self.table.good_blocks() if cells else ():
            for role, k in self._own.items():
                cells[role] += [row[k + 1] if k + 1 < len(row) else "" for row in block]
        return cells

    def models(self) -> tuple[str, ...]:
        """List the models that the rows name. A name that is refused costs only its own rows."""
        names = []
        for cell in dict.fromkeys(self._cells.get(MODEL, ())):
            with unless_undefined():
                names.append(self._model_named(cell))
        return tuple(dict.fromkeys(filter(None, names)))

    @property
    def all_name_a_model(self) -> bool:
        return MODEL in self._own and all(map(str.strip, set(self._cells[MODEL])))

    def shared_model(self, indices: list[int]) -> str | None:
        """Give the `model` that these rows share, or None if they differ."""
        cells = set(map(self._cells[MODEL].__getitem__, indices)) if MODEL in self._own else {""}
        return self.model(indices[0]) if len(cells) == 1 else None

    def model(self, index: int) -> str:
        return self._model_named(self._cells[MODEL][index]) if MODEL in self._own else ""

    def f_lowers(self, indices: list[int]) -> list[float]:
        if F_LOWER not in self._own:
            return [0.0] * len(indices)
        return list(map(f_lower_in, map(self._cells[F_LOWER].__getitem__, indices)))

    def reading_for(self, signal: str | None) -> str:
        """Say how they were read, if `signal` overrules their models."""
        applied = {
            role: k for role, k in self._own.items() if role == F_LOWER or (role == MODEL and not signal)
        }
        return reading_with(self.table.recipe, self.table.reading, applied)

    def _model_named(self, cell: str) -> str:
        return model_named(cell, self.table.names[self._own[MODEL]])


injections_in = lru_cache(maxsize=2)(Injections)
