"""The phase of a spectrum that turns many times between two nodes.

Less a 2PN phase, it bends so little that its second differences are under half a turn. One close neighbour
of the first node gives the slope from which to sum them.
"""

import math
from collections.abc import Sequence

import numpy as np

from ..numerics.panels import Array
from ..physics.source import SOLAR_MASS_SECONDS, Source
from .nodes import Nodes

_NEIGHBOUR = 1e-6  # The gap below the first node, as a share of its frequency.
_FAINT = 1e-4  # Below this share of its greatest flattened amplitude, a wave has ended.
_MOST_BEND = 1.5  # In radians. A larger second difference may hide a whole turn.
_LEAST_HEARD = 8  # A wave that ends within fewer nodes is made as a chirp, which is known between them.
_LOUD = 1e-2  # A bend counts only above this share of the amplitude, as the tail of a ringdown has no power.


def sampled_frequencies(nodes: Nodes) -> Array:
    """List the frequencies at which `unwrapped` needs a spectrum."""
    return np.append(nodes.frequency[0] * (1 - _NEIGHBOUR), nodes.frequency)


def guide_phase(sources: Sequence[Source], frequency: Array) -> Array:
    return phase_to_2pn(np.array([(each.total, each.eta, *each.spins) for each in sources]), frequency)


def phase_to_2pn(binaries: Array, frequency: Array, least_order: int = 0) -> Array:
    """Give the stationary phase of h₊, for rows of the total mass, η, and the lighter and heavier's spin."""
    total, eta, light, heavy = binaries.T
    share = (1 + np.sqrt(1 - 4 * eta)) / 2
    beta = (113 * (share**2 * heavy + (1 - share) ** 2 * light) + 75 * eta * (heavy + light)) / 12
    series = {
        0: np.ones_like(eta),
        2: 3715 / 756 + 55 / 9 * eta,
        3: 4 * beta - 16 * math.pi,
        4: 15293365 / 508032 + 27145 / 504 * eta + 3085 / 72 * eta**2,
    }
    series = {order: term for order, term in series.items() if order >= least_order}
    powers = (np.array(list(series)) - 5) / 3
    scales = np.exp(powers[:, None] * np.log(math.pi * SOLAR_MASS_SECONDS * total))
    terms = np.array(list(series.values())) * scales * (-3 / (128 * eta))
    return np.asarray(terms.T @ frequency ** powers[:, None])


def unwrapped(spectra: Array, sources: Sequence[Source], nodes: Nodes) -> tuple[Array, Array, Array]:
    """Return the size and the phase of spectra at the nodes, and whether each phase can be trusted."""
    guide, size = guide_phase(sources, sampled_frequencies(nodes)), np.abs(spectra[:, 1:])
    flat = size * nodes.flattening(nodes.frequency)
    flat /= flat.max(axis=1, keepdims=True) + 1e-300
    is_heard = flat > _FAINT
    heard = (nodes.count - is_heard[:, ::-1].argmax(axis=1)) * is_heard[:, 0]
    angle = np.angle(spectra) - guide
    steps = np.diff(angle)
    expected = _wrapped(steps[:, :1]) * (math.expm1(nodes.width) / _NEIGHBOUR)
    bends = _wrapped(np.diff(steps[:, 1:], prepend=expected))
    phase = guide[:, 1:] + angle[:, 1:2]
    phase[:, 1:] += (expected + bends.cumsum(axis=1)).cumsum(axis=1)
    is_rough = ((np.abs(bends) > _MOST_BEND) & (flat[:, 1:] > _LOUD)).any(axis=1)
    return *continued(size, phase, heard, nodes), (heard >= _LEAST_HEARD) & ~is_rough


def continued(size: Array, phase: Array, heard: Array, nodes: Nodes) -> tuple[Array, Array]:
    """Carry waves past their `heard` nodes: the size by one node, and the phase at a constant time."""
    if (heard == nodes.count).all():
        return size, phase
    rows, last, frequency = np.arange(len(size)), (heard - 1).clip(min=1), nodes.frequency
    slope = (phase[rows, last] - phase[rows, last - 1]) / (frequency[last] - frequency[last - 1])
    beyond = np.arange(nodes.count) >= heard[:, None]
    line = phase[rows, last][:, None] + slope[:, None] * (frequency - frequency[last][:, None])
    carried = np.where(beyond, 0.0, size)
    short = rows[heard < nodes.count]
    carried[short, heard[short]] = size[short, last[short]] * math.exp(-7 / 6 * nodes.width)
    return carried, np.where(beyond, line, phase)


def _wrapped(angle: Array) -> Array:
    return np.asarray(angle - 2 * math.pi * np.rint(angle / (2 * math.pi)))
