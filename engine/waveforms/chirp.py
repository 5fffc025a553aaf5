"""The phasing formula, Eqs. 2.13 and 2.14: time and phase of one model of one binary."""

import math

import numpy as np

from ..errors import InputError
from ..numerics.panels import NODES, Array, Piecewise, interpolation_error, panel_nodes, steps, to_powers
from ..physics.extent import singular_flux_error
from ..physics.models import Model
from ..physics.source import Source

MAX_CYCLES = 1e9  # Beyond this, double precision no longer holds the phase.
_PANEL_WIDTH = 0.1
_MAX_HALVINGS = 16
_DEGREES = np.arange(1, NODES + 1)
_LEFT_EDGE_POWERS = (-1.0) ** _DEGREES


class Chirp:
    """One inspiral, from well below f_low to its end, where time and phase are 0.

    `track` gives, against u = ln v and in units of the total mass: the time t, the wave phase 2Φ, and
    the first three derivatives of t. It reaches back to `u_start`, far enough to fade the wave in.
    """

    def __init__(self, model: Model, source: Source, f_low: float) -> None:
        self.model, self.source, self.f_low = model, source, f_low
        self._slowness, self.v_end, self.end_reason, found = model.inspiral(source)
        self.f_end: float = source.frequency(self.v_end)
        if self.f_end <= f_low * (1 + 1e-9):
            raise InputError(
                f"{model} for a total mass of {source.total:g} ends at {self.f_end:.4g} Hz, below the band, "
                f"which starts at {f_low:g} Hz; use lighter masses or a lower f_low."
            )
        v_low = source.velocity(f_low)
        if 32 * math.pi * source.eta * v_low**5 * MAX_CYCLES < 1:
            raise InputError(
                f"This binary spends more than {MAX_CYCLES:g} cycles above {f_low:g} Hz; "
                "use a higher f_low, or heavier or more equal masses."
            )
        for singularity in found:
            if singularity.v >= v_low:
                raise singular_flux_error(model, source, singularity, v_low, self.v_end)
        self._v_singular = max(found)[0] if found else None
        self._v_low = v_low
        self.u_low, self.u_end = math.log(v_low), math.log(self.v_end)
        self.u_start = self.u_low - min(max(math.sqrt(4000 * source.eta * v_low**5), 0.05), 0.9)
        self.track = self._integrate()

    @property
    def duration(self) -> float:
        """Seconds from f_low to the end."""
        return -float(self.time(np.array([self.f_low]))[0])

    @property
    def cycles(self) -> float:
        """Wave cycles from f_low to the end."""
        return -float(self.phase(np.array([self.f_low]))[0]) / (2 * math.pi)

    def time(self, frequency: Array) -> Array:
        """Seconds, negative, at which the wave has this frequency."""
        return self.track(np.log(self.source.velocity(frequency)))[0] * self.source.seconds

    def phase(self, frequency: Array) -> Array:
        """The wave phase 2Φ at this frequency."""
        return self.track(np.log(self.source.velocity(frequency)))[1]

    def _time_slope(self, v: Array) -> Array:
        """dt/du."""
        held = v
        if self._v_singular is not None:
            # A pole or zero below the band must not stop the lead-in, so Ê′/F̂ levels off before it.
            room = (self._v_low - self._v_singular) / 4
            knee = self._v_low - 2 * room
            held = np.where(v < knee, knee + room * np.tanh((v - knee) / room), v)
        with np.errstate(all="ignore"):
            slope = 5 / (32 * self.source.eta) * self._slowness(held) / v**8
        if not slope.min() > -1e-9 * abs(slope.max()):
            raise InputError(
                f"{self.model} does not spiral in here, as its flux is negative or its energy undefined; "
                "use another order, or an earlier :end=V."
            )
        return slope

    def _integrate(self) -> Piecewise:
        count = math.ceil((self.u_end - self.u_start) / _PANEL_WIDTH)
        edges = self.u_end + np.arange(-count, 1) * ((self.u_end - self.u_start) / count)
        for halvings in range(_MAX_HALVINGS + 1):
            v = np.exp(panel_nodes(edges))
            time_slope = self._time_slope(v)
            phase_slope = 2 * v**3 * time_slope
            half = steps(edges) / 2
            rough = interpolation_error(phase_slope) > 1e-7 / half + 1e-12 * phase_slope[:, 0]
            if halvings == _MAX_HALVINGS or not rough.any() or len(edges) > 1000:
                break
            edges = np.sort(np.concatenate((edges, (edges[:-1] + half)[rough])))
        slopes = to_powers(np.array((time_slope, phase_slope)))
        powers = np.zeros((5, len(half), NODES + 1))
        powers[:2, :, 1:] = integrals = slopes * (half[:, None] / _DEGREES)
        at_right = integrals.sum(axis=-1)
        gains = at_right - integrals @ _LEFT_EDGE_POWERS
        powers[:2, :, 0] = gains - gains[:, ::-1].cumsum(axis=-1)[:, ::-1] - at_right
        powers[2, :, :-1] = slopes[0]
        for row in (3, 4):
            powers[row, :, :-1] = powers[row - 1, :, 1:] * (_DEGREES / half[:, None])
        return Piecewise(edges, powers)
