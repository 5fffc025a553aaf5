"""Where a bank's templates and its holes are, over the chirp mass, and the histogram of its matches."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...banks.space import chirp_mass_of
from ...errors import InputError
from ...numerics.panels import Array
from ...studies.banks.checked import checked
from ...studies.banks.coverage import CoverageRequest
from ...studies.banks.placement import BankRequest, placed_bank
from ...tasks.results import Outcomes
from ..figures.figure import BarFigure, HeatFigure
from ..text import short_name

_FEWEST_BINS = 4  # On a side of a map.
_MOST_BINS = 24  # More would be finer than a terminal's characters.
_BINARIES_IN_A_BIN = 4  # On average, so that few bins within the ranges are blank.
_LEAST_WIDTH = 0.01  # An axis on which all the binaries agree is widened by this, to have a scale.
_POOR_MATCHES = (
    0.0,
    0.5,
    0.8,
    0.9,
    0.95,
)  # Edges of the histogram, as far as they are below the minimal match.
_SHARES_OF_THE_MISMATCH = (2 / 3, 1 / 3, 0)  # Its edges above the minimal match.
_CHIRP_MASS = "chirp mass (solar masses)"


class _Bins(NamedTuple):
    """A grid over the chirp mass and one more quantity, with each binary's place in the flattened grid."""

    x: list[float]
    y: list[float]
    y_label: str
    places: Array

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.y), len(self.x)


def _binned(points: Array, by_spin: bool) -> _Bins:
    masses, spins = points[:, :2], points[:, 2:]
    up = (
        (masses * spins).sum(axis=1) / masses.sum(axis=1)
        if by_spin
        else masses.min(axis=1) / masses.max(axis=1)
    )
    count = min(max(round(math.sqrt(len(points) / _BINARIES_IN_A_BIN)), _FEWEST_BINS), _MOST_BINS)
    middles, places = [], []
    for values in (np.log(chirp_mass_of(*masses.T)), up):
        margin = 0.0 if np.ptp(values) > 1e-9 else _LEAST_WIDTH
        edges = np.linspace(values.min() - margin, values.max() + margin, count + 1)
        middles.append((edges[1:] + edges[:-1]) / 2)
        places.append(edges[1:-1].searchsorted(values))
    label = "effective spin" if by_spin else "mass ratio"
    return _Bins(np.exp(middles[0]).tolist(), middles[1].tolist(), label, places[1] * count + places[0])


def coverage_figure(request: CoverageRequest, outcomes: Outcomes) -> HeatFigure | BarFigure:
    return histogram(request, outcomes) if request.plot == "histogram" else holes_figure(request, outcomes)


def holes_figure(request: CoverageRequest, outcomes: Outcomes) -> HeatFigure:
    """Map the lowest match of the injections in each bin, so that a single hole shows."""
    found, bins = checked(request, outcomes), _binned(request.injected.points, request.plot == "spin")
    lowest, is_waiting = np.full(math.prod(bins.shape), math.nan), np.isnan(found.matches)
    np.fmin.at(lowest, bins.places, found.matches)
    is_waiting[list(found.notes)] = False
    pending = (np.bincount(bins.places, is_waiting, len(lowest)) > 0) & np.isnan(lowest)
    return HeatFigure(
        title=f"Lowest match with {short_name(request.bank)}",
        x_label=_CHIRP_MASS,
        y_label=bins.y_label,
        log_x=True,
        x=bins.x,
        y=bins.y,
        values=lowest.reshape(bins.shape).tolist(),
        good=(lowest >= request.minimal_match).reshape(bins.shape).tolist(),
        value_label="lowest match",
        good_label=f"≥ {request.minimal_match:g}",
        threshold=request.minimal_match,
        pending=pending.reshape(bins.shape).tolist(),
        notes=("A blank bin has no injection.",) * bool((np.isnan(lowest) & ~pending).any()),
    )


def match_counts(request: CoverageRequest, matches: Array) -> list[tuple[float, float, int]]:
    """Count the matches between edges, one of which is the minimal match."""
    least = request.minimal_match
    edges = [each for each in _POOR_MATCHES if each < least] + [least]
    edges += [round(1 - share * (1 - least), 4) for share in _SHARES_OF_THE_MISMATCH]
    counts = np.histogram(matches, edges)[0].tolist()
    return [(low, high, count) for (low, high), count in zip(pairwise(edges), counts, strict=True)]


def histogram(request: CoverageRequest, outcomes: Outcomes) -> BarFigure:
    found = checked(request, outcomes)
    matches, bins = found.found, match_counts(request, found.found)
    shares = [found.mean_of((matches >= low) & ((matches < high) | (high == 1))) for low, high, _ in bins]
    return BarFigure(
        title=f"Best match with {short_name(request.bank)}",
        x_label="match",
        y_label=f"{'weighted ' if request.rows.weights else ''}fraction of injections",
        bars=tuple(
            (f"{low:g} to {high:g}", share or 0.0) for (low, high, _), share in zip(bins, shares, strict=True)
        ),
        good=tuple(low >= request.minimal_match for low, _, _ in bins),
    )


def templates_figure(request: BankRequest, outcomes: Outcomes) -> HeatFigure:
    """Map the number of templates placed so far."""
    if not len(rows := placed_bank(request, outcomes).rows):
        raise InputError("No part of the bank is placed yet.")
    bins = _binned(rows, by_spin=False)
    counts = np.bincount(bins.places, minlength=math.prod(bins.shape)).reshape(bins.shape)
    return HeatFigure(
        title=f"{len(rows):,} templates of {request.template}",
        x_label=_CHIRP_MASS,
        y_label=bins.y_label,
        log_x=True,
        x=bins.x,
        y=bins.y,
        values=np.where(counts, counts, math.nan).tolist(),
        good=(counts > 0).tolist(),
        value_label="templates",
        good_label="",
    )
