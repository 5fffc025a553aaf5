"""The phase of a spectrum that turns many times between two nodes.

Less a 2PN phase, it bends so little that its second differences are under half a turn. One close neighbour
of the first node gives the slope from which to sum them.
"""

import math

import numpy as np

from .. import kernel
from ..numerics.bank_tuning import FAINT_WAVE, LEAST_HEARD, LOUD_WAVE, MOST_BEND, NEIGHBOUR_GAP
from ..numerics.panels import Array
from ..physics.source import SOLAR_MASS_SECONDS
from ..waveforms.unwrapping import wrapped
from .nodes import Nodes

_POWERS = (np.array((0, 2, 3, 4)) - 5) / 3  # Those of the frequency in the phase, at each order through 2PN.


def sampled_frequencies(nodes: Nodes) -> Array:
    """List the frequencies at which `unwrapped` needs a spectrum."""
    return np.append(nodes.frequency[0] * (1 - NEIGHBOUR_GAP), nodes.frequency)


def guide_phase(binaries: Array, frequency: Array) -> Array:
    """Give the 2PN phase of h₊, for rows of the total mass, η, and the lighter and heavier's spin."""
    return np.asarray(guide_terms(binaries) @ guide_powers(frequency))


def guide_powers(frequency: Array) -> Array:
    return np.asarray(frequency ** _POWERS[:, None])


def guide_terms(binaries: Array) -> Array:
    """Give the factor of each of the `guide_powers`, of which the first is the Newtonian one."""
    total, eta, light, heavy = binaries.T
    share = (1 + np.sqrt(1 - 4 * eta)) / 2
    beta = (113 * (share**2 * heavy + (1 - share) ** 2 * light) + 75 * eta * (heavy + light)) / 12
    series = (
        np.ones_like(eta),
        3715 / 756 + 55 / 9 * eta,
        4 * beta - 16 * math.pi,
        15293365 / 508032 + 27145 / 504 * eta + 3085 / 72 * eta**2,
    )
    scales = np.exp(_POWERS[:, None] * np.log(math.pi * SOLAR_MASS_SECONDS * total))
    return np.asarray((np.array(series) * scales * (-3 / (128 * eta))).T)


def unwrapped(spectra: Array, binaries: Array, nodes: Nodes) -> tuple[Array, Array, Array]:
    """Return the size and the phase of spectra at the nodes, and whether each phase can be trusted."""
    guide = guide_phase(binaries, sampled_frequencies(nodes))
    if compiled := kernel.active:
        return compiled.unwrap_on_nodes(spectra, guide, nodes)
    size = np.abs(spectra[:, 1:])
    flat = size * nodes.flattening(nodes.frequency)
    flat /= flat.max(axis=1, keepdims=True) + 1e-300
    is_heard = flat > FAINT_WAVE
    heard = (nodes.count - is_heard[:, ::-1].argmax(axis=1)) * is_heard[:, 0]
    angle = np.angle(spectra) - guide
    steps = np.diff(angle)
    expected = wrapped(steps[:, :1]) * (math.expm1(nodes.width) / NEIGHBOUR_GAP)
    bends = wrapped(np.diff(steps[:, 1:], prepend=expected))
    phase = guide[:, 1:] + angle[:, 1:2]
    phase[:, 1:] += (expected + bends.cumsum(axis=1)).cumsum(axis=1)
    is_rough = ((np.abs(bends) > MOST_BEND) & (flat[:, 1:] > LOUD_WAVE)).any(axis=1)
    return *continued(size, phase, heard, nodes), (heard >= LEAST_HEARD) & ~is_rough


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
