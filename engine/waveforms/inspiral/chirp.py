"""The phasing formula, Eqs. 2.13 and 2.14: time and phase of one model of one source."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ... import kernel
from ...errors import InputError
from ...numerics.log_series import SeriesRatio
from ...numerics.panels import NODES, Array, Piecewise, interpolation_error, panel_nodes, steps, to_powers
from ...numerics.tuning import PHASE_ERROR, PHASE_ROUNDING, SLOPE_ROUNDING
from ...physics.added.reach import DtDvWithTerms, with_added_terms
from ...physics.approximants.extent import singular_flux_error
from ...physics.approximants.models import Model
from ...physics.source import Source

MAX_CYCLES = 1e9  # Beyond this, double precision no longer holds the phase.
_PANEL_WIDTH = 0.1  # In ln v; a smooth inspiral needs no halving at this width.
_MAX_HALVINGS = 16  # A pole nearer the real axis than these halvings resolve is left unresolved.
_MAX_PANELS = 1000  # Halving also stops here, in case rounding makes every panel look rough.
# The chirp starts this many radians ahead of a steady wave at f_low, which is room to fade it in.
_LEAD_IN_PHASE = 1875.0
_SHORTEST_LEAD_IN = 0.05  # In ln v. Even the longest chirp must be known a little below the band.
_LONGEST_LEAD_IN = 0.9  # In ln v. The duration grows as v⁻⁸, so a short chirp cannot start much lower.
_EXTENT_POINTS = 64  # The frequencies at which a time that may turn round is searched for its extremes.
_DEGREES = np.arange(1, NODES + 1)
_LEFT_EDGE_POWERS = (-1.0) ** _DEGREES


class Track(NamedTuple):
    """Against u = ln v and in units of the total mass: t, the wave's phase 2Φ, and three derivatives of t."""

    time: Array
    phase: Array
    dt_du: Array
    d2t_du2: Array
    d3t_du3: Array


class Chirp:
    """One inspiral, from `u_start`, well below f_low, to its end, where time and phase are 0.

    `edges` and `powers` are the panels and polynomials of its track. `spa` says that its transform is the
    stationary phase alone.
    """

    reading: str | None = None  # How it was made, where that is not plain from its name.
    tabulated = False  # Whether its polynomials hold the transform itself; see SpectralChirp.
    f_max = math.inf  # Its spectrum is known at any frequency.

    def __init__(self, model: Model, source: Source, f_low: float, advise: bool = True) -> None:
        """Integrate the inspiral.

        Without `advise`, a refusal skips the slow search for another Padé shape.
        """
        self.model, self.f_low = model, f_low
        self.in_frequency_domain = model.family.frequency_domain
        self.spa = model.spa or self.in_frequency_domain
        inspiral = model.inspiral(source)
        if source.has_added_terms:
            v_low = source.velocity(f_low)
            v_start = v_low * math.exp(-_lead_in(source.eta, v_low))
            inspiral = with_added_terms(inspiral, source, f_low, v_start, self.in_frequency_domain)
        dt_dv, self.v_end, self.end_reason, singularities = inspiral
        self._place(source)
        v_low = math.exp(self.u_low)
        for each in singularities:
            if each.v >= v_low:
                raise singular_flux_error(model, source, each, v_low, self.v_end, advise)
        if singularities:
            dt_dv = _levelled_off(dt_dv, max(singularities).v, v_low)
        self.u_end = math.log(self.v_end)
        self.u_start = self.u_low - _lead_in(source.eta, v_low)
        self.edges, self.powers = self._integrate(dt_dv)
        # A lead-in that levels off depends on where the band starts, so it suits no other mass.
        # Nor does an eccentricity, which is given at a frequency.
        self.scales = not source.eccentricity and all(
            each.v < 2 * math.exp(self.u_start) - v_low for each in singularities
        )

    @property
    def name(self) -> str:
        return str(self.model)

    def heavier(self, source: Source) -> "Chirp":
        """Return the chirp of a source that differs only by a larger total mass, which scales its time."""
        other = self._copy()
        other._place(source)
        return other

    def stationary(self) -> "Chirp":
        """Return a copy that is transformed by the stationary phase approximation alone."""
        other = self._copy()
        other.spa = True
        return other

    @property
    def duration(self) -> float:
        """Seconds from f_low to the end."""
        return -float(self.at(np.array([self.u_low])).time[0]) * self.source.seconds

    @property
    def extent(self) -> float:
        """Seconds between the first and the last moment in the band, even if time turns round on the way."""
        if not self.in_frequency_domain:
            return self.duration
        return (
            float(np.ptp(self.at(np.linspace(self.u_low, self.u_end, _EXTENT_POINTS)).time))
            * self.source.seconds
        )

    @property
    def f_peak(self) -> float:
        """The frequency at which its time stands still, which for an inspiral is its end."""
        return self.f_end

    @property
    def cycles(self) -> float:
        """Wave cycles from f_low to the end."""
        return -float(self.at(np.array([self.u_low])).phase[0]) / (2 * math.pi)

    def time(self, frequency: Array) -> Array:
        """Give the time in seconds, which is negative, at which the wave has this frequency."""
        return self.at_frequency(frequency).time * self.source.seconds

    def phase(self, frequency: Array) -> Array:
        """Give the wave's phase 2Φ at this frequency."""
        return self.at_frequency(frequency).phase

    def at_frequency(self, frequency: Array) -> Track:
        return self.at(np.log(self.source.velocity(frequency)))

    def at(self, u: Array) -> Track:
        return self.polynomials_at(u)

    def polynomials_at(self, u: Array) -> Track:
        if compiled := kernel.active:
            return Track(*compiled.track(self.edges, self.powers, u))
        return Track(*self._polynomials(u))

    def at_ascending(self, u: Array) -> Track:
        return Track(*self._polynomials.ascending(u))

    @cached_property
    def _polynomials(self) -> Piecewise:
        return Piecewise(self.edges, self.powers)

    def _copy(self) -> "Chirp":
        other = object.__new__(type(self))
        other.__dict__.update(self.__dict__)  # Ten times as fast as `copy.copy`, and a fit does it often.
        return other

    def _place(self, source: Source) -> None:
        """Set what depends on the total mass, or refuse a mass for which the band holds no usable chirp."""
        self.source, self.f_end = source, source.frequency(self.v_end)
        if self.f_end <= self.f_low * (1 + 1e-9):
            raise InputError(
                f"{self.name} for a total mass of {source.total:g} ends at {self.f_end:.4g} Hz, "
                f"below the band, which starts at {self.f_low:g} Hz; use lighter masses or a lower f_low."
            )
        v_low = source.velocity(self.f_low)
        if 32 * math.pi * source.eta * v_low**5 * MAX_CYCLES < 1:  # Eq. 2.8
            raise InputError(
                f"This binary spends more than {MAX_CYCLES:g} cycles above {self.f_low:g} Hz; "
                "use a higher f_low, or heavier or more equal masses."
            )
        self.u_low = math.log(v_low)

    def _integrate(self, dt_dv: Callable[[Array], Array]) -> tuple[Array, Array]:
        """Sample the model on panels in u, halving those on which the phase is not yet smooth."""
        count = math.ceil((self.u_end - self.u_start) / _PANEL_WIDTH)
        edges = (kernel.active.even_edges if kernel.active else _even_edges)(self.u_start, self.u_end, count)
        for halvings in range(_MAX_HALVINGS + 1):
            powers, rough, least = _integrate_on(edges, dt_dv, self.source.eta)
            if not least > (-math.inf if self.in_frequency_domain else -SLOPE_ROUNDING):
                raise InputError(
                    f"{self.model} does not spiral in here, as its flux is negative or its energy undefined; "
                    "use another order, or an earlier :end=V."
                )
            if not rough or halvings == _MAX_HALVINGS or len(edges) > _MAX_PANELS:
                break
            edges = np.sort(np.concatenate((edges, (edges[:-1] + steps(edges) / 2)[rough])))
        return edges, powers


def _even_edges(start: float, end: float, count: int) -> Array:
    return end + np.arange(-count, 1) * ((end - start) / count)


def _integrate_on(
    edges: Array, dt_dv: Callable[[Array], Array], eta: float
) -> tuple[Array, list[int], float]:
    """Sample Ê′/F̂ at the panels' nodes, and return what `integrate_samples` does."""
    compiled = kernel.active
    v = compiled.velocities(edges) if compiled else np.exp(panel_nodes(edges)).ravel()
    own, added = (dt_dv.own, dt_dv.added) if isinstance(dt_dv, DtDvWithTerms) else (dt_dv, None)
    if compiled and isinstance(own, SeriesRatio):
        samples = compiled.series_ratio(own.top.rows, own.bottom.rows, v)
        return compiled.integrate(edges, v, samples + added.dt_dv(v) if added else samples, eta)
    with np.errstate(all="ignore"):
        return (compiled.integrate if compiled else integrate_samples)(edges, v, dt_dv(v), eta)


def integrate_samples(edges: Array, v: Array, dt_dv: Array, eta: float) -> tuple[Array, list[int], float]:
    """Integrate Ê′/F̂ at the nodes to the track's polynomials, with shape (panels, Track's fields, terms).

    Also return the panels that are too rough, and the least dt/du as a share of the greatest.
    """
    dt_du = (5 / (32 * eta) * dt_dv / v**8).reshape(-1, NODES)  # Eq. 2.14
    dphase_du = 2 * v.reshape(-1, NODES) ** 3 * dt_du  # Eq. 2.15, doubled for the wave
    half_widths = steps(edges)[:, None] / 2
    allowed = PHASE_ERROR / half_widths[:, 0] + PHASE_ROUNDING * np.abs(dphase_du[:, 0])
    rough = np.flatnonzero(interpolation_error(dphase_du) > allowed).tolist()

    powers = np.zeros((len(Track._fields), len(half_widths), NODES + 1))
    track, slopes = Track(*powers), to_powers(np.array((dt_du, dphase_du)))
    integrals = powers[: len(slopes)]  # time and phase
    integrals[..., 1:] = slopes * (half_widths / _DEGREES)
    # The constants join the panels, and make time and phase 0 at the end.
    at_right = integrals.sum(axis=-1)
    gains = at_right - integrals[..., 1:] @ _LEFT_EDGE_POWERS
    integrals[..., 0] = gains - gains[:, ::-1].cumsum(axis=-1)[:, ::-1] - at_right
    track.dt_du[:, :-1] = slopes[0]
    track.d2t_du2[:, :-1] = track.dt_du[:, 1:] * (_DEGREES / half_widths)
    track.d3t_du3[:, :-1] = track.d2t_du2[:, 1:] * (_DEGREES / half_widths)
    return np.ascontiguousarray(powers.swapaxes(0, 1)), rough, float(dt_du.min() / abs(dt_du.max()))


def _lead_in(eta: float, v_low: float) -> float:
    """Give the lead-in's length Δu, over which a Newtonian chirp gains 15 Δu² / (32ηv⁵) radians (Eq. 2.7)."""
    lead_in = math.sqrt(_LEAD_IN_PHASE * 32 / 15 * eta * v_low**5)
    return min(max(lead_in, _SHORTEST_LEAD_IN), _LONGEST_LEAD_IN)


def _levelled_off(
    dt_dv: Callable[[Array], Array], v_singular: float, v_low: float
) -> Callable[[Array], Array]:
    """Level off Ê′/F̂ before a pole or zero below the band, which must not stop the lead-in."""
    room = (v_low - v_singular) / 4
    knee = v_low - 2 * room
    return lambda v: dt_dv(np.where(v < knee, knee + room * np.tanh((v - knee) / room), v))
