"""The part of a chirp's transform that comes from its abrupt end, integrated numerically and tabulated.

Times are in units of the total mass, frequencies ω in its inverse, and u = ln v. The detuning is ω − ω_end.
Well below the end frequency, the table holds the end's part alone, to be added to the stationary phase. Over
the last cycles the two cannot be separated, and the table holds them joined: the whole transform.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from ...numerics.panels import (
    Array,
    Piecewise,
    blocks,
    equal_panels,
    gauss_rule,
    panel_nodes,
    steps,
    to_powers,
)
from ...numerics.tuning import (
    KAISER_SHAPE,
    REACH,
    RIPPLE_ENDS,
    RIPPLE_PANEL,
    SHARP_PANEL,
    SPAN_PER_PANEL,
    TABLE_PANEL,
    TIME_NODES,
    TIME_PANEL_PHASE,
)
from .chirp import Chirp

_TAPER_ENTRIES = 2**12  # Linear interpolation in a table of this length follows the taper to 1e-7.
_TERMS_AT_ONCE = 2**17  # At most this many pairs of a frequency and a time are held, to bound the memory.
_LARGE_BLOCK = 2**20  # These 8 MB exceed the arrays of a usual overlap; see `_taper`.


class Approach(NamedTuple):
    """A chirp at a few points, from its end backward.

    `wait` is the time left to the end. `span` is the phase that the chirp gains in that time, beyond that of
    a wave that stays at the frequency `omega`.
    """

    u: Array
    omega: Array
    wait: Array
    dt_du: Array
    span: Array


class End(NamedTuple):
    """The end frequency, and the width of the Fresnel ripples around it.

    From `omega_joined` to `omega_top` the table holds the whole transform, and below that the end's part.
    """

    omega: float
    width: float
    omega_joined: float
    omega_top: float

    def stretched(self, omega: float) -> float:
        """Give asinh of the detuning in widths, against which the transform is smooth at every distance."""
        return math.asinh((omega - self.omega) / self.width)


class _TimeRule(NamedTuple):
    """A quadrature in time: the chirp's detuning, its phase 2Φ − ω_end t with the time t, and the weights."""

    detuning: Array
    phase_and_time: Array
    weights: Array


def end_table(chirp: Chirp, approach: Approach, end: End) -> Piecewise:
    """Tabulate Re and Im of Z cosh s against the stretched detuning s."""
    edges, end_only_panels = _frequency_panels(chirp, approach, end)
    stretched = panel_nodes(edges)
    detuning = end.width * np.sinh(stretched.ravel())
    u, weights = _time_rule(chirp, approach, end)
    track = chirp.at(u)
    # Single precision is enough for phases taken from the end's, and its sines are thirty times faster.
    rule = _TimeRule(
        (2 * np.exp(3 * u) - end.omega).astype(np.float32),
        np.array((track.phase - end.omega * track.time, track.time), np.float32),
        (weights * np.exp(2 * u) * track.dt_du).astype(np.float32),
    )
    end_only, values = stretched[:end_only_panels].size, np.empty((2, len(detuning)))
    for rows in blocks(len(detuning), _TERMS_AT_ONCE // len(u) + 1):
        values[:, rows] = _faded_integrals(rule, detuning[rows], max(end_only - rows.start, 0))
    powers = to_powers(values.reshape(2, *stretched.shape) * np.cosh(stretched))
    return Piecewise(edges, np.ascontiguousarray(powers.swapaxes(0, 1)))


def _faded_integrals(rule: _TimeRule, detuning: Array, end_only_rows: int) -> list[Array]:
    """Integrate Re and Im of Z at each detuning. The first `end_only_rows` hold only the end's part."""
    factors = np.array((np.ones(len(detuning)), -detuning), np.float32).T
    phase = factors @ rule.phase_and_time
    still_below = rule.detuning < -factors[:, 1:]
    # Going back from the end, the integrand is tapered off before the stationary point for the end's part
    # alone, and beyond that point for the whole transform.
    end_only, joined = slice(end_only_rows), slice(end_only_rows, None)
    distance = np.empty_like(phase)
    distance[end_only] = np.where(still_below[end_only], REACH, -phase[end_only])
    distance[joined] = (phase[joined] - phase[joined].min(axis=1, keepdims=True)) * still_below[joined]
    # The taper is interpolated, since far above the end frequency an overlap needs the small difference of
    # Z(f) and Z(−f), which the steps of a plain look-up would swamp.
    place = (distance * np.float32(_TAPER_ENTRIES / REACH)).clip(0, _TAPER_ENTRIES)
    entry, (level, slope) = place.astype(np.intp), _taper()
    damping = level.take(entry) + slope.take(entry) * (place - np.floor(place))
    return [(wave(phase) * damping) @ rule.weights for wave in (np.cos, np.sin)]


@cache
def _taper() -> tuple[Array, Array]:
    """Tabulate the taper at even steps over REACH radians of phase, with its change over each step."""
    # This unused array is for speed. Once a large block has been freed, glibc raises its mmap threshold, and
    # reuses smaller blocks instead of paging them in at every overlap.
    np.empty(_LARGE_BLOCK)
    window = np.kaiser(2 * _TAPER_ENTRIES + 1, KAISER_SHAPE)[1::2]
    slope = np.append(-window / window.sum(), 0)
    return (1 + slope.cumsum() - slope).astype(np.float32), slope.astype(np.float32)


def _frequency_panels(chirp: Chirp, approach: Approach, end: End) -> tuple[Array, int]:
    """Place the panels' edges in stretched detuning, and count the panels that hold only the end's part."""
    bottom, zero, joined, top = map(end.stretched, (-end.omega_top, 0, end.omega_joined, end.omega_top))
    # If the whole band is joined, the end's part is needed, and defined, only at negative frequencies.
    last = joined if end.omega_joined > 2 * math.exp(3 * chirp.u_low) else zero
    count = int((last - bottom) / TABLE_PANEL) + 1
    below = bottom + np.arange(count + (last < joined)) * ((last - bottom) / count)
    surveyed = np.arcsinh((approach.omega[::-1] - end.omega) / end.width)
    points = np.concatenate(
        ([joined], surveyed[surveyed > joined], [RIPPLE_ENDS] if top > RIPPLE_ENDS else [], [top])
    )
    span = np.interp(points, surveyed, approach.span[::-1])
    panels = points / TABLE_PANEL + np.minimum(points, RIPPLE_ENDS) / RIPPLE_PANEL - span / SPAN_PER_PANEL
    return np.concatenate((below, equal_panels(points, steps(panels)))), len(below)


def _time_rule(chirp: Chirp, approach: Approach, end: End) -> tuple[Array, Array]:
    """Place Gauss nodes in u, backward from the end, that resolve every integrand not yet tapered off."""
    omega, wait = approach.omega, approach.wait
    # The integrands that reach furthest back are those at `omega_joined` and at zero frequency.
    elapsed = omega * wait + approach.span
    lead = end.omega_joined * wait - elapsed
    passed = lead.argmin()
    count = max(passed + (lead[passed:] - lead[passed]).searchsorted(REACH), elapsed.searchsorted(REACH)) + 1
    # The fastest oscillation is that of an integrand just beyond its stationary point, or of one far from the
    # end frequency whose taper has not yet ended.
    just_passed = np.minimum(np.sqrt(6 * REACH * omega / approach.dt_du), end.omega - omega)
    ringing = np.minimum(end.omega_top + end.omega, REACH / wait)
    rate = np.maximum(np.maximum(omega - end.omega_joined, just_passed), ringing)
    shares = (rate[1:] + rate[:-1]) * steps(wait) / TIME_PANEL_PHASE + 1e-9
    edges = equal_panels(approach.u[:count], shares[: count - 1])
    if len(sharp := chirp.edges[1:][steps(chirp.edges) < SHARP_PANEL]):
        edges = np.union1d(edges, sharp[sharp > edges[-1]])[::-1]
    u, weights = gauss_rule(edges, TIME_NODES)
    return u, -weights
