"""A bank's templates, whose waves are made and indexed only as signals come near them."""

import math
import threading
from collections.abc import Callable, Sequence

import numpy as np

from ..errors import InputError, Unavailable
from ..numerics.panels import Array
from .making import make_waves
from .neighbours import Index, Nearest, features_of
from .nodes import Nodes
from .waves import Binary, Waves, leading_phase

_LEAST_SHELF = 4096  # Templates. Their waves are made in under half a second.
_MOST_SHELVES = 64  # A signal's ridge crosses many thinner shelves, and each costs it a search.
# The next shelf is searched too if this one has a template within this multiple of the squared distance of
# the farthest neighbour so far, since the distance along a ridge does not rise steadily.
_SHELF_MARGIN = 2.0


class Bank:
    """Templates on shelves, in the order of their chirp masses.

    `template(row)` gives a template, or raises InputError. `faults` says why any that was needed so far is
    undefined. A row whose chirp mass is NaN is left out.
    """

    def __init__(self, template: Callable[[int], Binary], chirp_masses: Array, nodes: Nodes) -> None:
        self.template, self.nodes = template, nodes
        self.waves, self.faults = Waves.blank(len(chirp_masses), nodes), dict[int, str]()
        rows = chirp_masses.argsort(kind="stable")[: np.isfinite(chirp_masses).sum()]
        self.size = len(rows)
        self._shelves = np.array_split(rows, min(math.ceil(self.size / _LEAST_SHELF), _MOST_SHELVES))
        self._edges = leading_phase(chirp_masses[[shelf[0] for shelf in self._shelves[1:]]], nodes)
        self._indices: dict[int, Index | None] = {}
        self._guard = threading.Lock()  # The threads of a Dask worker share a bank.

    @classmethod
    def of_made(cls, templates: Sequence[Binary], waves: Waves, nodes: Nodes) -> "Bank":
        """Make a bank of templates whose waves are at hand."""
        bank = cls(templates.__getitem__, np.array([each.source.chirp_mass for each in templates]), nodes)
        bank.waves = waves
        return bank

    def nearest(self, signals: Waves, count: int, searched: set[int]) -> Nearest:
        """Find each signal's nearest templates, in order. The shelves that it took join `searched`."""
        features, nearest = features_of(signals, self.nodes), Nearest.none(signals.size, count)
        home = self._edges.searchsorted(signals.leading)
        for shelf in np.unique(home).tolist():
            if index := self._index(shelf, searched):
                index.search(features, np.flatnonzero(home == shelf), nearest)
        for shelves in (range(len(self._shelves)), range(len(self._shelves))[::-1]):
            walking = np.zeros(0, int)
            for shelf in shelves:
                if len(walking) and (index := self._index(shelf, searched)):
                    reach = _SHELF_MARGIN * nearest.distances[walking].max(axis=1)
                    walking = walking[index.search(features, walking, nearest, reach) <= reach]
                walking = np.append(walking, np.flatnonzero(home == shelf))
        return nearest.in_order()

    def faults_among(self, rows: Array) -> dict[int, str]:
        """Make these templates now, and say why any cannot be made."""
        with self._guard:
            self._make(rows[~self.waves.made[rows]])
        return {row: self.faults[row] for row in rows.tolist() if row in self.faults}

    def faults_on(self, shelves: set[int]) -> dict[int, str]:
        rows = (row for shelf in sorted(shelves) for row in self._shelves[shelf].tolist())
        return {row: self.faults[row] for row in rows if row in self.faults} if self.faults else {}

    def _index(self, shelf: int, searched: set[int]) -> Index | None:
        searched.add(shelf)
        with self._guard:
            if shelf not in self._indices:
                rows = self._shelves[shelf]
                self._make(rows[~self.waves.made[rows]])
                made = rows[self.waves.made[rows]]
                self._indices[shelf] = Index(self.waves, made, self.nodes) if len(made) else None
            return self._indices[shelf]

    def _make(self, rows: Array) -> None:
        templates = {}
        for row in rows.tolist():
            try:
                templates[row] = self.template(row)
            except Unavailable:
                raise
            except InputError as error:
                self.faults[row] = str(error)
        waves, faults = make_waves(list(templates.values()), self.nodes)
        made = np.array(list(templates), int)
        self.waves.put(made, waves)
        self.faults |= {int(made[place]): reason for place, reason in faults.items()}
