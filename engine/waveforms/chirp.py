"""The phasing formula, Eqs. 2.13 and 2.14: time and phase of one model of one binary."""

import math

import numpy as np

from ..errors import InputError
from ..numerics.panels import NODES, Array, Piecewise, interpolation_error, panel_nodes, steps, to_powers
from ..physics.energy import energy
from ..physics.extent import end_point, singular_flux_error, singularities
from ..physics.flux import flux
from ..physics.models import Model, check_model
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

    def __init__(self, model: Model, theory: str, binary: Source, kappa0: float, f_low: float) -> None:
        check_model(model, theory)
        self.model, self.binary, self.f_low = model, binary, f_low
        self._energy = energy(model, theory, binary.eta, kappa0)
        self._flux = flux(model, theory, binary.eta, kappa0)
        self.v_end, self.end_reason = end_point(model, self._energy)
        self.f_end: float = binary.frequency(self.v_end)
        if self.f_end <= f_low * (1 + 1e-9):
            raise InputError(
                f"{model} for a total mass of {binary.total:g} ends at {self.f_end:.4g} Hz, below the band, "
                f"which starts at {f_low:g} Hz; use lighter masses or a lower f_low."
            )
        v_low = binary.velocity(f_low)
        if 32 * math.pi * binary.eta * v_low**5 * MAX_CYCLES < 1:
            raise InputError(
                f"This binary spends more than {MAX_CYCLES:g} cycles above {f_low:g} Hz; "
                "use a higher f_low, or heavier or more equal masses."
            )
        found = singularities(self._flux, self.v_end * (1 + 1e-9))
        for v, kind in found:
            if v >= v_low:
                place = f"{kind} at v = {v:.4f} ({binary.frequency(v):.4g} Hz)"
                raise singular_flux_error(model, theory, binary.eta, kappa0, (v_low, self.v_end), place)
        self._v_singular = max(found)[0] if found else None
        self._v_low = v_low
        self.u_low, self.u_end = math.log(v_low), math.log(self.v_end)
        self.u_start = self.u_low - min(max(math.sqrt(4000 * binary.eta * v_low**5), 0.05), 0.9)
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
        return self.track(np.log(self.binary.velocity(frequency)))[0] * self.binary.seconds

    def phase(self, frequency: Array) -> Array:
        """The wave phase 2Φ at this frequency."""
        return self.track(np.log(self.binary.velocity(frequency)))[1]

    def _time_slope(self, v: Array) -> Array:
        """dt/du."""
        held = v
        if self._v_singular is not None:
            # A pole or zero below the band must not stop the lead-in, so Ê′/F̂ levels off before it.
            room = (self._v_low - self._v_singular) / 4
            knee = self._v_low - 2 * room
            held = np.where(v < knee, knee + room * np.tanh((v - knee) / room), v)
        with np.errstate(all="ignore"):
            slope = 5 / (32 * self.binary.eta) * self._energy.dE_hat(held) / (self._flux.F_hat(held) * v**8)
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
