"""The few hundred cells of frequency on which a wave with several harmonics is integrated.

The midpoint rule needs only a few cells to a cycle of the integrand. The product of two harmonics that pass
through a frequency Δt apart turns through Δt cycles for each Hz. Where that outruns the cells it adds nothing
to an integral, so it is faded out before it can alias.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..detectors.noise import Noise
from ..errors import TooLong
from ..numerics.panels import Array, gauss_rule, steps

RESOLVED_CYCLES = 0.25  # A product that turns by no more than this across a cell is kept in full.
_FADED_CYCLES = 0.55  # By this it has faded out, which leaves room for the sidebands of precession.
_CELLS_PER_E_FOLD = 50  # The midpoint rule then holds the power of a chirp and its ringdown to about 3e-5.
_LEAST_CELLS = 150  # Even a narrow band gets this many.
_MOST_CELLS = 2**18  # Every harmonic of a precessing wave on this many takes about a gigabyte.
_SURVEY_POINTS = 256  # The frequencies at which the density of cells is planned.
_WEIGHT_NODES = 3  # Gauss nodes for 1/PSD, between two edges or knots of a noise curve.


class Cells(NamedTuple):
    """Stretches of a band, each of which is represented by the `frequency` in its middle."""

    edges: Array
    frequency: Array

    @classmethod
    def between(cls, edges: Array) -> "Cells":
        return cls(edges, (edges[1:] + edges[:-1]) / 2)

    def weights(self, noise: Noise) -> Array:
        """Integrate 1/PSD over each cell, so that a narrow line keeps its weight."""
        edges, knots = self.edges, noise.knots
        pieces = np.union1d(edges, knots[(knots > edges[0]) & (knots < edges[-1])])
        points, widths = gauss_rule(pieces, _WEIGHT_NODES)
        firsts = _WEIGHT_NODES * pieces.searchsorted(edges[:-1])
        return np.asarray(np.add.reduceat(widths / noise.psd(points), firsts))

    def kept(self, delay: Array) -> Array:
        """Give the share that is kept of a product of two waves, one `delay` seconds behind the other."""
        cycles = np.abs(delay) * steps(self.edges)
        share = ((_FADED_CYCLES - cycles) / (_FADED_CYCLES - RESOLVED_CYCLES)).clip(0, 1)
        return np.asarray(share * share * (3 - 2 * share))


def survey_between(low: float, high: float) -> Array:
    survey = low * np.exp(np.arange(_SURVEY_POINTS) * (math.log(high / low) / (_SURVEY_POINTS - 1)))
    survey[-1] = high
    return np.asarray(survey)


def cells_below(survey: Array, delay: Array) -> Array:
    """Count the cells below each frequency of a survey that resolve products with this delay in seconds."""
    e_folds = math.log(survey[-1] / survey[0])
    density = max(_CELLS_PER_E_FOLD, _LEAST_CELLS / e_folds) / survey + delay / RESOLVED_CYCLES
    return np.concatenate(([0.0], ((density[1:] + density[:-1]) / 2 * steps(survey)).cumsum()))


def cells_for(survey: Array, delay: Array, cuts: Iterable[float] = (), fineness: float = 1.0) -> Cells:
    """Cover a survey's band with cells that resolve this delay, with an edge wherever a spectrum is cut."""
    below = cells_below(survey, delay)
    if (count := fineness * below[-1]) > _MOST_CELLS:
        raise TooLong(
            f"This wave precesses or beats too often to follow ({count:.2g} frequencies, limit "
            f"{_MOST_CELLS:.2g}); raise f_low, or use heavier or more equal masses."
        )
    edges = np.interp(np.linspace(0, below[-1], math.ceil(count) + 1), below, survey)
    return Cells.between(np.union1d(edges, [cut for cut in cuts if edges[0] < cut < edges[-1]]))
