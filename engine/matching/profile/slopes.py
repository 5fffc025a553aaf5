"""The gradient and the curvature of the loss, from the derivatives of the whitened residual."""

import math
from typing import NamedTuple

import numpy as np

from ...errors import unless_undefined
from ...numerics.panels import Array
from .landscape import Landscape, Point
from .residual import Detrender
from .waves import Wave

_LEAST_IN_PHASE = 0.1  # Where a template is out of phase, it keeps this share of its weight in the curvature.
_NEAREST_CUSP = 1e-7  # In ln f: two cuts that are closer than this are taken to be this far apart.


class Stiffness(NamedTuple):
    """A step x adds x·`curvature`·x to the loss, beside what the gradient says.

    Where the phase departs from a straight line along the step, `response` turns that into more gradient.
    """

    curvature: Array
    response: Array


class Slopes(NamedTuple):
    """Half the gradient of the loss at a point, the derivatives of the phase as rows, and two curvatures.

    `whole` is that of Gauss and Newton, which is right where the template resembles the signal. It is far too
    stiff for an abrupt end that the signal lacks, which can move at little cost. `of_phase` leaves that out.
    """

    gradient: Array
    phases: Array
    detrender: Detrender
    whole: Stiffness
    of_phase: Stiffness


def slopes_at(landscape: Landscape, point: Point, axes: list[int]) -> Slopes:
    """Differentiate the residual along some axes, with the time, phase and amplitude following."""
    wave, signal, omega = point.wave, point.alignment.signal, landscape.aligner.omega
    nudges, others = zip(*landscape.neighbours(point.place, wave, axes), strict=True)
    per_nudge = 1 / np.array(nudges)[:, None]
    fitted, root_cover = point.fitted, np.sqrt(wave.cover)
    turned = 1j * fitted * root_cover  # The derivative of the template by its phase.
    in_phase = np.maximum((signal * fitted.conj()).real * wave.cover, _LEAST_IN_PHASE * np.abs(turned) ** 2)
    detrender = Detrender(omega, in_phase)
    if landscape.is_sampled:
        changes, moved = zip(*(_sampled_change(landscape, point, each) for each in others), strict=True)
        phases = level = detrender((np.array(moved) - wave.phase) * per_nudge)
    else:
        changes = tuple(point.alignment.mixture @ each.rows - fitted for each in others)
        phases = (np.array([each.phase for each in others]) - wave.phase) * per_nudge
        level = detrender(phases)
    columns = np.array(changes) * per_nudge * root_cover + turned * phases
    free = np.vstack((wave.rows * root_cover, turned * omega, *landscape.free_changes(point)))
    real = _without(columns.view(float), free.view(float))
    gradient = -real @ ((signal - fitted) * root_cover).view(float)
    cusp: Array | float = 0.0
    if wave.f_cut < landscape.matcher.band.f_high:
        cuts = np.log([each.f_cut / wave.f_cut for each in others]) * per_nudge[:, 0]
        gradient -= _gain_at_the_cut(point) / 2 * cuts
        cusp = _cusp_curvature(landscape, point) * np.outer(cuts, cuts)
    whole = Stiffness(real @ real.T + cusp, (real.view(complex).conj() * turned).real)
    of_phase = Stiffness((level * in_phase) @ level.T + cusp, level * in_phase)
    return Slopes(gradient, level, detrender, whole, of_phase)


def _gain_at_the_cut(point: Point) -> float:
    """Give the fall of the loss with ln f of the frequency at which the template is cut off."""
    cells, f_cut, signal = point.wave.cells, point.wave.f_cut, point.alignment.signal
    k = max(int(cells.lower_edges.searchsorted(f_cut)) - 1, 0)
    k -= int(k > 0 and not point.fitted[k])  # A wave that is taken at a cell's middle may not reach it.
    return float((abs(signal[k]) ** 2 - abs(signal[k] - point.fitted[k]) ** 2) * f_cut / cells.widths[k])


def _cusp_curvature(landscape: Landscape, point: Point) -> float:
    """Give a curvature against ln f of the template's cut, where the signal is cut off too.

    The loss then goes as the distance d between the cuts. The parabola that touches |d| at the present
    distance lets a Gauss-Newton step land on that cusp and then follow it.
    """
    cells, f_cut = point.wave.cells, landscape.target.f_cut
    if f_cut >= landscape.matcher.band.f_high:
        return 0.0
    last = int(cells.lower_edges.searchsorted(f_cut)) - 1
    density = abs(point.alignment.signal[last]) ** 2 * f_cut / cells.widths[last]
    return float(density / (2 * max(abs(math.log(point.wave.f_cut / f_cut)), _NEAREST_CUSP)))


def _sampled_change(landscape: Landscape, point: Point, neighbour: Wave) -> tuple[Array, Array]:
    """Give the change of the rows to a sampled neighbour, which has its own origin of time, and its phase."""
    aligner, lag = landscape.aligner, point.alignment.lag
    with unless_undefined():
        own = aligner.align(point.wave.phase, neighbour.rows, neighbour.cover, lag, scan=False)
        shifted = neighbour.rows * np.exp(1j * (own.lag - lag) * aligner.omega)
        return -_without(point.fitted.view(float)[None], shifted.view(float))[0].view(
            complex
        ), neighbour.phase
    return np.zeros_like(point.fitted), point.wave.phase


def _without(vectors: Array, others: Array) -> Array:
    """Project the span of some rows out of others. A row of zeros spans nothing."""
    units = others / (np.sqrt((others * others).sum(axis=1))[:, None] + 1e-300)
    gram = units @ units.T + 1e-15 * np.eye(len(units))
    return np.asarray(vectors - np.linalg.solve(gram, units @ vectors.T).T @ units)
