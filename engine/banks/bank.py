"""A bank's templates, whose waves are made and indexed only as signals come near them."""

import math
import threading
from collections.abc import Callable

import numpy as np

from ..errors import InputError, Unavailable
from ..numerics.panels import Array
from .binaries import AlignedBinaries, Binary
from .leaves import features_of
from .likenesses import LIKENESS, likenesses
from .making import make_waves
from .neighbours import Index, Nearest
from .nodes import Nodes
from .space import chirp_mass_of
from .waves import Waves, leading_phase

_LARGE = 20_000  # From this size, most templates are never near a signal, so likenesses find those that are.
_LEAST_SHELF = 4096  # Templates. Their waves are made in under half a second.
_MOST_SHELVES = 64  # A signal's ridge crosses many thinner shelves, and each costs it a search.
_SHARING_FITS = 4  # Shelves. One is so thin that a fit for it alone would take a sixth of its waves.
# The next shelf is searched too if this one has a template within this multiple of the squared distance of
# the farthest neighbour so far, since the distance along a ridge does not rise steadily.
_SHELF_MARGIN = 2.0


class Bank:
    """Templates on shelves, in the order of their chirp masses.

    `template(row)` gives a template, or raises InputError. A row whose chirp mass is NaN is left out.
    """

    def __init__(self, template: Callable[[int], Binary], chirp_masses: Array, nodes: Nodes) -> None:
        self.template, self.nodes, self.waves = template, nodes, Waves.blank(len(chirp_masses), nodes)
        rows = chirp_masses.argsort(kind="stable")[: np.isfinite(chirp_masses).sum()]
        self.size, self._uses_likenesses = len(rows), len(rows) >= _LARGE
        self._shelves = np.array_split(rows, min(math.ceil(self.size / _LEAST_SHELF), _MOST_SHELVES))
        self._edges = leading_phase(chirp_masses[[shelf[0] for shelf in self._shelves[1:]]], nodes)
        self._indices: dict[int, tuple[Index | None, dict[int, str]]] = {}
        self._faults: dict[int, str] = {}
        self._guard = threading.RLock()  # The threads of a Dask worker share a bank.

    @classmethod
    def of_made(cls, templates: AlignedBinaries, waves: Waves, nodes: Nodes) -> "Bank":
        """Make a bank of templates whose waves are at hand."""
        bank = cls(templates.__getitem__, chirp_mass_of(*templates.points[:, :2].T), nodes)
        bank.waves, bank._uses_likenesses = waves, False
        return bank

    def nearest(self, signals: Waves, count: int, left_out: dict[int, str]) -> Nearest:
        """Find each signal's nearest templates, in order, and make their waves.

        `left_out` gains the reason for each template on the way that cannot be made.
        """
        features, nearest = features_of(signals, self.nodes), Nearest.none(signals.size, count)
        home = self._edges.searchsorted(signals.leading)
        for shelf in np.flatnonzero(np.bincount(home)).tolist():
            if index := self._index(shelf, left_out):
                index.search(features, np.flatnonzero(home == shelf), nearest)
        for shelves in (range(len(self._shelves)), range(len(self._shelves))[::-1]):
            walking = np.zeros(0, int)
            for shelf in shelves:
                if len(walking) and (index := self._index(shelf, left_out)):
                    reach = _SHELF_MARGIN * nearest.distances[walking].max(axis=1)
                    walking = walking[index.search(features, walking, nearest, reach) <= reach]
                walking = np.append(walking, np.flatnonzero(home == shelf))
        distances, rows = nearest.in_order()
        if not self._uses_likenesses:
            return Nearest(distances, rows)
        left_out |= self.make(np.unique(rows[rows >= 0]))
        surely = (np.sqrt(distances.clip(min=0)) - LIKENESS).clip(min=0) ** 2
        return Nearest(surely, np.where(self.waves.made[rows], rows, -1))

    def make(self, rows: Array) -> dict[int, str]:
        """Make the waves of these templates, unless they are there, and say why any cannot be made."""
        with self._guard:
            missing = rows[~self.waves.made[rows]].tolist()
            templates = self._templates([row for row in missing if row not in self._faults])
            waves, faults = make_waves(list(templates.values()), self.nodes)
            made = np.array(list(templates), int)
            self.waves.put(made, waves)
            self._faults |= {int(made[place]): reason for place, reason in faults.items()}
            return {row: self._faults[row] for row in missing if row in self._faults}

    def _templates(self, rows: list[int]) -> dict[int, Binary]:
        templates = {}
        for row in rows:
            try:
                templates[row] = self.template(row)
            except Unavailable:
                raise
            except InputError as error:
                self._faults[row] = str(error)
        return templates

    def _index(self, shelf: int, left_out: dict[int, str]) -> Index | None:
        with self._guard:
            if shelf not in self._indices:
                together = _SHARING_FITS if self._uses_likenesses else 1
                first = shelf - shelf % together
                self._indices.update(enumerate(self._indexed(self._shelves[first : first + together]), first))
        index, faults = self._indices[shelf]
        left_out |= faults
        return index

    def _indexed(self, shelves: list[Array]) -> list[tuple[Index | None, dict[int, str]]]:
        rows = np.concatenate(shelves)
        waves = Waves.blank(len(rows), self.nodes)
        if self._uses_likenesses:
            templates = self._templates(rows.tolist())
            waves.put(np.isin(rows, list(templates)), likenesses(list(templates.values()), self.nodes))
        true = ~waves.made
        faults = self.make(rows[true])
        waves.put(true, self.waves.take(rows[true]))
        made = (np.flatnonzero(waves.made & np.isin(rows, shelf)) for shelf in shelves)
        return [
            (Index(waves.take(each), rows[each], self.nodes) if len(each) else None, faults) for each in made
        ]
