"""The ambiguity function along its ridge.

The ridge can be a ten-thousandth of the chirp mass wide, and bends by many widths as η changes, so no
grid of masses resolves it. Here each column is centred on the ridge at its own η.
"""

import math
from collections.abc import Iterator
from functools import lru_cache, partial

import numpy as np

from ...errors import unless_undefined
from ...matching.fitting.prediction import Predictor
from ...matching.matcher import Progress, ignore_progress
from ...physics.source import Source
from ...studies.refinement import refinements
from ...studies.requests import GOOD_OVERLAP
from ...tasks.inputs import Inputs
from ...tasks.overlaps import matcher_for
from ...tasks.requests import FitRequest
from ...tasks.results import FitResult, Outcome
from .figure import HeatFigure, Mark

_COLUMNS = 25  # Values of η. Each needs a spectrum of its own.
_ROWS = 33  # Chirp masses at each η; an odd number puts one on the ridge.
_ETA_REACH = 2.5  # The factor on either side of the signal's η.
# These two are in steps of chirp mass. One step off the ridge costs about 12% of the overlap.
_HALF_HEIGHT = 4.0  # The usual frame reaches this far on each side of the ridge.
_FARTHEST = 40.0  # To show a marked point beyond this, the ridge would have to fall between two rows.
_MOST_ROWS = 49  # A frame that grows to show a marked point gains rows up to this number.
_MARGIN = 1.15  # The frame reaches this much further than a marked point.
_COARSEST_SHOWN = 50  # A surface of fewer points does not yet show the ridge, and is not drawn.


class Surface:
    """One template's overlaps about the ridge. They are kept, so that filling can stop and go on.

    Its frame holds the true masses and those of `best`, unless they are very far from the ridge.
    """

    def __init__(self, request: FitRequest, inputs: Inputs, best: Source | None = None) -> None:
        self.request, self._matcher = request, matcher_for(request, inputs)
        self._true = true = request.template_source_of(request.masses)
        self._predict = partial(Predictor(self._matcher).chirp_mass, true)
        marked = [true, best] if best else [true]
        lowest = min(true.eta / _ETA_REACH, marked[-1].eta / _MARGIN)
        highest = min(max(true.eta * _ETA_REACH, marked[-1].eta * _MARGIN), 0.25)
        self.etas = np.linspace(lowest, highest, _COLUMNS).tolist()
        centre, step = self._predict(true.eta, math.log(true.chirp_mass))
        self._crest = {true.eta: centre}
        # Outwards from the signal's η, so that each prediction starts from its neighbour's.
        ridge = {eta: self._ridge_at(eta) for eta in sorted(self.etas, key=lambda eta: abs(eta - true.eta))}
        self.ridge = [ridge[eta] for eta in self.etas]
        self.offsets = _rows([self._offset(source) for source in marked], 100 * step)
        self._values = np.full((len(self.offsets), _COLUMNS), math.nan)
        self._pending = np.ones(self._values.shape, bool)

    def fill(self, progress: Progress = ignore_progress) -> Iterator[None]:
        """Compute what is missing, coarse to fine, and pause after each pass that is worth showing."""
        for places in refinements(*self._values.shape):
            if missing := [place for place in places if self._pending[place]]:
                for row, column in sorted(missing, key=lambda place: place[1]):  # A column shares a spectrum.
                    progress(1 - float(self._pending.mean()))
                    chirp_mass = self.ridge[column] * (1 + self.offsets[row] / 100)
                    with unless_undefined():
                        source = self._true.with_masses(chirp_mass, self.etas[column])
                        self._values[row, column] = self._matcher.trial(source).minimax
                    self._pending[row, column] = False
                if (~self._pending).sum() >= _COARSEST_SHOWN:
                    yield

    def figure(self, fit: Outcome | None) -> HeatFigure:
        """Make the figure of what is known so far, with the true masses and the fit, if that is done."""
        if not self._pending.any() and np.isnan(self._values).all():
            self._matcher.check(self._true)
        binaries = {"true": self._true}
        if isinstance(fit, FitResult):
            binaries["best fit"] = fit.template_source_of(fit.template_masses)
        return HeatFigure(
            title=f"Ambiguity of {self.request.template} with {self.request.signal}",
            x_label="template η",
            y_label="chirp mass, % off the ridge",
            x=self.etas,
            y=self.offsets,
            values=self._values.tolist(),
            good=(self._values >= GOOD_OVERLAP).tolist(),
            pending=self._pending.tolist() if self._pending.any() else (),
            value_label="minimax",
            good_label=f"≥ {GOOD_OVERLAP}",
            threshold=GOOD_OVERLAP,
            ridge=self.ridge,
            marks=tuple(self._mark(name, source) for name, source in binaries.items()),
        )

    def holds(self, source: Source) -> bool:
        """Tell whether these masses lie in the frame."""
        inside = self.etas[0] <= source.eta <= self.etas[-1]
        return inside and self.offsets[0] <= self._offset(source) <= self.offsets[-1]

    def _offset(self, source: Source) -> float:
        return 100 * (source.chirp_mass / self._ridge_at(source.eta) - 1)

    def _mark(self, name: str, source: Source) -> Mark:
        return Mark(
            "{} {:.4g} + {:.4g}".format(
                name, *(m / (1 + (self.request.redshift or 0)) for m in source.masses)
            ),
            source.eta,
            self._offset(source),
        )

    def _ridge_at(self, eta: float) -> float:
        """Predict the chirp mass whose phase best follows the signal's at this η."""
        if eta not in self._crest:
            nearest = min(self._crest, key=lambda known: abs(known - eta))
            self._crest[eta] = self._predict(eta, self._crest[nearest])[0]
        return math.exp(self._crest[eta])


def _rows(marked: list[float], step: float) -> list[float]:
    """Choose the offsets of the rows, in percent: evenly about the ridge, then on to a far point's side."""
    wanted = [_MARGIN * offset for offset in marked if abs(offset) <= _FARTHEST * step]
    half = min(max([_HALF_HEIGHT * step, *map(abs, wanted)]), 2 * _HALF_HEIGHT * step)
    low, high = min([-half, *wanted]), max([half, *wanted])
    count = min(round(_ROWS * (high - low) / (2 * half)), _MOST_ROWS)
    return [float(offset) for offset in np.linspace(max(low, -90.0), high, count)]


def surface_of(request: FitRequest, inputs: Inputs, fit: Outcome | None = None) -> Surface:
    """Give the usual surface, or a wider one if the fit lies off it."""
    usual = _surface(request, inputs, None)
    best = fit.template_source_of(fit.template_masses) if isinstance(fit, FitResult) else None
    return usual if best is None or usual.holds(best) else _surface(request, inputs, best)


@lru_cache(maxsize=4)
def _surface(request: FitRequest, inputs: Inputs, best: Source | None) -> Surface:
    return Surface(request.canonical(), inputs, best)
