"""The time, phase and size of a single harmonic's spectrum, from its values at a few hundred frequencies.

The phase turns many times between two of those, so each comes with a close neighbour. The pair gives the
slope of the phase, whose integral tells how many turns there are. See docs/method.md.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from .. import kernel
from ..errors import InputError
from ..numerics.panels import NODES, TO_LAST_CHEBYSHEV, TO_POWERS, UNIT_NODES, Array, panel_nodes, steps
from ..numerics.tuning import (
    FAINT_SPECTRUM,
    PHASE_ROUNDING,
    SPECTRUM_PHASE_ERROR,
    SPECTRUM_SIZE_ERROR,
    WIDEST_PAIR,
)
from ..physics.source import Source


class Layout(NamedTuple):
    """Panels in u = ln v, with what depends on them alone. Arrays have a row for each panel."""

    edges: Array
    half_widths: Array
    v: Array

    @classmethod
    def of(cls, edges: Array) -> "Layout":
        return cls(edges, steps(edges)[:, None] / 2, np.exp(panel_nodes(edges)))


def newtonian_phase(source: Source, v: Array) -> Array:
    """Give the leading term of the phase of h₊ at these velocities."""
    return -3 / (128 * source.eta) / v**5


def steepest_phase(source: Source, v: Array) -> Array:
    """Bound the slope, against ln f, of what the post-Newtonian terms add to that phase."""
    return np.asarray(-newtonian_phase(source, v) * v * v * (10 + 100 * v))


def sample_spectrum(
    layout: Layout, source: Source, spectrum: Callable[[Array], Array]
) -> tuple[Array, list[int], float]:
    """Find the time, and the phase and size of Z, at every node.

    Also list the panels that are too rough, and give the most radians by which the phase slipped against its
    slope from one node to the next.
    """
    if compiled := kernel.active:
        scales = source.eta, source.seconds
        values = spectrum(compiled.frequency_pairs(layout.v, *scales))
        found = compiled.unwrap(layout.v, layout.half_widths, _integration(), values, *scales)
    else:
        found = unwrap(layout, source, spectrum(frequency_pairs(layout.v, source)))
    if found is None:
        raise InputError("The waveform has no power in the band; lower f_low, or use lighter masses.")
    return found


def frequency_pairs(v: Array, source: Source) -> Array:
    """List the frequency at each velocity, just after its neighbour."""
    frequency = source.frequency(v)
    return np.stack((frequency * (1 - _gap(source, v)), frequency), axis=-1).ravel()


def unwrap(layout: Layout, source: Source, spectrum: Array) -> tuple[Array, list[int], float] | None:
    """Do the work of `sample_spectrum`, given the spectrum at the pairs. None if it has no power."""
    v, half_widths, found = layout.v, layout.half_widths, spectrum.reshape(*layout.v.shape, 2)
    omega, leading, gap = 2 * v**3, newtonian_phase(source, v), _gap(source, v)
    size, angle = np.abs(found[..., 1]) * (2 / source.seconds), np.angle(found)
    newtonian_size = math.sqrt(5 * math.pi / (96 * source.eta)) / v**3.5
    share = size / newtonian_size
    if not (heard := share > FAINT_SPECTRUM).any():
        return None

    # The slope against u of the phase less its leading term; where the wave has died, time stands still.
    gained = angle[..., 1] - angle[..., 0] - leading * gap * (-5 / 3) * (1 + gap * (4 / 3))
    slope = 3 * wrapped(gained) / gap
    time = (5 * leading - slope) / (3 * omega)
    if not heard.all():
        last_heard = np.maximum.accumulate(np.arange(v.size) * heard.ravel())
        time = time.ravel()[last_heard].reshape(v.shape)
        slope, size = 5 * leading - 3 * omega * time, size * heard
    integrals = (slope @ _integration()) * half_widths
    expected = leading + integrals[:, :-1] + (integrals[:, -1].cumsum() - integrals[:, -1])[:, None]
    missed = (angle[..., 1] - expected).ravel()
    slips = wrapped(steps(missed)) * (heard.ravel()[1:] & heard.ravel()[:-1])
    phase = expected + (wrapped(missed[:1]) + np.concatenate(([0.0], slips.cumsum()))).reshape(v.shape)

    values = np.array((time, phase, size))
    errors = np.abs(values[1:] @ TO_LAST_CHEBYSHEV).sum(axis=-1)
    phase_error = (errors[0] - PHASE_ROUNDING * np.abs(phase[:, 0])) * np.minimum(share.max(axis=1), 1)
    rough = (phase_error > SPECTRUM_PHASE_ERROR) | (
        errors[1] > SPECTRUM_SIZE_ERROR * newtonian_size[:, NODES // 2]
    )
    worst_slip = float((np.abs(slips) * np.minimum(share.ravel()[1:], 1)).max())
    return values, np.flatnonzero(rough).tolist(), worst_slip


def wrapped(angle: Array) -> Array:
    """Bring angles to within half a turn of 0."""
    return np.asarray(angle - 2 * math.pi * np.rint(angle / (2 * math.pi)))


def _gap(source: Source, v: Array) -> Array:
    return np.asarray(np.minimum(1 / steepest_phase(source, v), WIDEST_PAIR))


@cache
def _integration() -> Array:
    """Make the matrix from a panel's values to their integrals from its left edge, to each node and to 1."""
    degrees = np.arange(1, NODES + 1)[:, None]
    return np.ascontiguousarray(
        TO_POWERS @ ((np.append(UNIT_NODES, 1) ** degrees - (-1.0) ** degrees) / degrees)
    )
