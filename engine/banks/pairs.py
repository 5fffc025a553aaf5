"""The matches of many pairs of waves on the shared nodes, maximized over time and phase."""

from typing import NamedTuple

import numpy as np

from .. import kernel
from ..numerics.bank_tuning import (
    EDGE_DOUBT,
    FADE_FROM,
    FADE_TO,
    FADED_DOUBT,
    LAG_REACH,
    LAG_STEP,
    NEWTON_STEPS,
    RESOLVED_STEP,
)
from ..numerics.panels import Array, blocks
from .nodes import Nodes
from .waves import Waves

_AT_ONCE = 384  # Pairs whose arrays fit the processor's cache.
_LAGS = np.arange(-LAG_REACH, LAG_REACH + 1)  # In steps.
# A top is at most half a step from a lag, and the step is rounded up by at most √2. Over that distance a good
# match falls by no more than this, however sharp the highest frequencies make its peak.
SCAN_ERROR = LAG_STEP**2 / 4
_UNLIKE = 0.06  # From this mismatch, the doubts of both waves count in full.
_LEAST_DOUBT = 0.04  # The square of the share of them that counts even for two equal waves.


class Pairs(NamedTuple):
    """Rows of the signals and of the templates, paired by their places in `of_signals` and `of_templates`.

    `turns` is a further phase of each signal, if that is not smooth enough to be unwrapped.
    """

    signals: Waves
    of_signals: Array
    templates: Waves
    of_templates: Array
    turns: Array | None = None

    def take(self, places: Array | slice) -> "Pairs":
        return self._replace(of_signals=self.of_signals[places], of_templates=self.of_templates[places])


def scanned(pairs: Pairs, nodes: Nodes, part: tuple[float, float] = (0.0, 1.0)) -> tuple[Array, Array]:
    """Find each pair's match roughly, and its lag, near where a `part` of their cores agree."""
    octaves = np.rint(np.log2(_lag_step(pairs)))
    if compiled := kernel.active:
        return compiled.Pairs(pairs, nodes).scanned(octaves, *part)
    heights, lags = np.zeros((2, len(pairs.of_signals)), np.float32)
    for octave in np.unique(octaves):
        places, step = np.flatnonzero(octaves == octave), np.float32(2.0**octave)
        angle = np.outer(nodes.omega, _LAGS * step).astype(np.float32)
        cosine, sine = np.cos(angle), np.sin(angle)
        by_real, by_imaginary = np.hstack((cosine, -sine)), np.hstack((sine, cosine))
        for block in blocks(len(places), _AT_ONCE):
            some = pairs.take(places[block])
            start = _lags_of_cores(some, nodes, part)
            weights, phase, steps = _terms(some, start, nodes)
            weights *= _faded(steps)
            parts = (weights * np.cos(phase)) @ by_real + (weights * np.sin(phase)) @ by_imaginary
            parts *= parts
            height, shift = _tops(parts[:, : len(_LAGS)] + parts[:, len(_LAGS) :])
            heights[places[block]], lags[places[block]] = np.sqrt(height), start + (shift + _LAGS[0]) * step
    return heights, lags


def polished(pairs: Pairs, lags: Array, nodes: Nodes) -> tuple[Array, Array]:
    """Climb from these lags to the top of each match. Also say how far that may be from the true match."""
    compiled, reach = kernel.active, _lag_step(pairs)
    heights, doubts = (
        compiled.Pairs(pairs, nodes).polished(lags, reach)
        if compiled
        else _climbed(pairs, lags, reach, nodes)
    )
    own = pairs.signals.doubt[pairs.of_signals] + pairs.templates.doubt[pairs.of_templates]
    # What the nodes lack of two waves cancels as they become alike.
    return heights, doubts + own * np.sqrt((_LEAST_DOUBT + (1 - heights) / _UNLIKE).clip(max=1))


def _climbed(pairs: Pairs, lags: Array, reach: Array, nodes: Nodes) -> tuple[Array, Array]:
    heights, doubts = np.zeros((2, len(lags)))
    powers = nodes.omega[:, None] ** np.arange(3, dtype=np.float32)
    for block in blocks(len(lags), _AT_ONCE):
        weights, phase, steps = _terms(some := pairs.take(block), lags[block], nodes)
        doubts[block] = _doubt(some, weights, steps)
        weights *= _faded(steps)
        for _ in range(NEWTON_STEPS + 1):
            sums = (weights * np.cos(phase)) @ powers + 1j * ((weights * np.sin(phase)) @ powers)
            value, first, second = sums.astype(complex).T
            slope, bend = (value.conj() * first).imag, (value.conj() * second).real - np.abs(first) ** 2
            shift = (slope / np.maximum(bend, 1e-300)).clip(-reach[block], reach[block])
            phase -= shift.astype(np.float32)[:, None] * nodes.omega
        heights[block] = np.abs(value).clip(max=1.0)
    return heights, doubts


def _lag_step(pairs: Pairs) -> Array:
    signals, of_signals, templates, of_templates, _ = pairs
    return np.asarray(LAG_STEP / np.minimum(signals.bandwidth[of_signals], templates.bandwidth[of_templates]))


def _lags_of_cores(pairs: Pairs, nodes: Nodes, part: tuple[float, float]) -> Array:
    """Give the lags at which the phases agree at both ends of a part of the core, in shares of its nodes."""
    signals, left, templates, right, _ = pairs
    first, last = np.minimum(signals.core[left], templates.core[right]).T
    low = np.floor(first + part[0] * (last - first)).astype(int).clip(0, nodes.count - 2)
    high = np.ceil(first + part[1] * (last - first)).astype(int).clip(low + 1, nodes.count - 1)
    leading = signals.leading[left] - templates.leading[right]
    at_low, at_high = (
        signals.rest[left, node] - templates.rest[right, node] + leading * nodes.newtonian[node]
        for node in (low, high)
    )
    return np.asarray((at_high - at_low) / (nodes.omega[high] - nodes.omega[low]), np.float32)


def _edges(pairs: Pairs, count: int) -> list[tuple[Array, Array]]:
    """Give the first and the last cell that both waves reach, each with the share of it that they cover."""
    signals, left, templates, right, _ = pairs
    start = np.maximum(signals.span[left, 0], templates.span[right, 0])
    end = np.minimum(signals.span[left, 1], templates.span[right, 1])
    first, last = start.astype(int).clip(max=count - 1), (np.ceil(end).astype(int) - 1).clip(min=0)
    return [(first, first + 1 - start), (last, end - last)]


def _terms(pairs: Pairs, lags: Array, nodes: Nodes) -> tuple[Array, Array, Array]:
    """Return the weights and phases of each pair's sum at these lags, and the radians from node to node."""
    signals, left, templates, right, turns = pairs
    weights = signals.amplitude[left] * templates.amplitude[right]
    for cell, share in _edges(pairs, nodes.count):
        weights[np.arange(len(left)), cell] *= share
    factors = np.column_stack((signals.leading[left] - templates.leading[right], -lags))
    phase = factors.astype(np.float32) @ np.array((nodes.newtonian, nodes.omega), np.float32)
    phase += signals.rest[left]
    phase -= templates.rest[right]
    steps = np.empty_like(phase)
    np.subtract(phase.ravel()[1:], phase.ravel()[:-1], out=steps.ravel()[:-1])
    steps[:, -1] = steps[:, -2]
    if turns is not None:
        phase += turns[left]
    return weights, phase, np.abs(steps, out=steps)


def _faded(steps: Array) -> Array:
    """Turn the steps of the phase into the factors by which their terms count."""
    steps -= FADE_TO
    steps *= 1 / (FADE_FROM - FADE_TO)
    return steps.clip(0, 1, out=steps)


def _doubt(pairs: Pairs, weights: Array, steps: Array) -> Array:
    unresolved = (weights * ((steps - RESOLVED_STEP) / (FADE_FROM - RESOLVED_STEP)).clip(0, 1)).sum(axis=1)
    rows = np.arange(len(weights))
    at_edges = sum(
        weights[rows, cell] * steps[rows, cell].clip(max=FADE_TO) for cell, _ in _edges(pairs, steps.shape[1])
    )
    return np.asarray(FADED_DOUBT * unresolved + EDGE_DOUBT * at_edges)


def _tops(curves: Array) -> tuple[Array, Array]:
    """Give the height and the place of each row's maximum, from the parabola through three samples."""
    rows, best = np.arange(len(curves)), curves.argmax(axis=1)
    middle = best.clip(1, curves.shape[1] - 2)
    before, top, after = (curves[rows, middle + side] for side in (-1, 0, 1))
    shift = ((after - before) / (2 * np.maximum(2 * top - before - after, 1e-20))) * (best == middle)
    return curves[rows, best] + shift * (after - before) / 4, best + shift
