"""The parameters that a free fit varies: their limits, and coordinates in which a step of 1 is a long one."""

import copy
import math
from enum import IntEnum

import numpy as np
from msgspec.structs import replace

from ...errors import unless_undefined
from ...numerics.panels import Array
from ...physics import priors
from ...physics.parameters import NONE
from ...physics.source import Source
from ...physics.spins_and_tides import FIRST_TIDAL_ORDER
from ...waveforms.interface import Waveform
from ..fitting.ridge import ETA_RANGE

TIDE_LIMIT = 5000.0  # On Λ̃.

_CHIRP_MASS_RANGE = 5.0  # No template this many times lighter or heavier than the signal resembles it.
_FIRST_SPIN_ORDER = 3  # Spin-orbit coupling enters the phase at 1.5PN.
_TRIAL_SPIN = 0.01  # A template is asked if it takes this, to learn whether it has a spin.
_TIDE_UNIT = 2000.0  # A step of 1 adds this much to the Λ of each star,
_LEAST_TIDE_UNIT = 100.0  # or this much to Λ̃, for a star beside a far heavier black hole.
# The phase is linear in η at equal masses, but with unequal spins also in √(1 − 4η). The coordinate of the
# mass ratio takes this share of that root, so that no derivative is infinite there.
_ROOT_SHARE = 0.1
# Two places are on the same peak if they are this near in the tide's coordinate, and in the root of the mass
# ratio's, which is about (m₁ − m₂)/m.
_NEAR = 0.1
_NEAR_CHIRP_MASS = 0.03  # In ln chirp mass. A heavy binary's peaks lie further apart than this.
_NEAR_SPIN = 0.25  # The same for a spin, as a share of the largest.
_ON_THE_LIMIT = 1e-6  # In the coordinates.


class Axis(IntEnum):
    """The coordinates of a place."""

    CHIRP_MASS = 0
    MASS_RATIO = 1
    LIGHT_SPIN = 2
    HEAVY_SPIN = 3
    TIDE = 4


SPINS = slice(Axis.LIGHT_SPIN, Axis.HEAVY_SPIN + 1)
_AXIS_OF = {"chirp_mass": Axis.CHIRP_MASS, "eta": Axis.MASS_RATIO, "tide": Axis.TIDE}


class Space:
    """The templates that a fit may try. A place in it is an array over `Axis`, from `low` to `high`.

    `like` has what a template keeps fixed, and says how Λ̃ is shared between the bodies. `free` lists the
    axes that have room to move. A `chi_eff` that is not None ties the spins to that value.
    """

    def __init__(self, template: Waveform, true: Source, start: Source, fit_tide: bool) -> None:
        self.true = true
        self.chi_eff: float | None = None
        if template.lacks_tides:
            start = replace(start, tides=NONE)
        self.fits_tide = fit_tide and _takes_tides(template)
        if self.fits_tide and start.tides == NONE:
            start = replace(start, tides=_tides_taken(template, start, true.tides))
        light, heavy = (spin_limit(template, true, start, body) for body in (0, 1))
        self.like = replace(start, spins=(start.spins[0] if light else 0.0, start.spins[1] if heavy else 0.0))
        is_a_star = [bool(tide) or start.tides == NONE for tide in start.tides]
        self._tide_unit = replace(
            start, tides=(_TIDE_UNIT * is_a_star[0], _TIDE_UNIT * is_a_star[1])
        ).combined_tide
        self._tide_unit = max(self._tide_unit, _LEAST_TIDE_UNIT)
        most_tide = max(TIDE_LIMIT, true.combined_tide, start.combined_tide) * self.fits_tide
        mass_range = math.log(_CHIRP_MASS_RANGE)
        self.low = np.array((-mass_range, 0.0, -light, -heavy, 0.0))
        self.high = np.array(
            (mass_range, ratio_coordinate(true.eta / ETA_RANGE), light, heavy, most_tide / self._tide_unit)
        )

    @property
    def free(self) -> list[int]:
        return [axis for axis in range(len(Axis)) if self.low[axis] < self.high[axis]]

    def varies(self, parameter: str) -> bool:
        """Tell whether the template has this parameter to fit."""
        axes = (Axis.LIGHT_SPIN, Axis.HEAVY_SPIN) if parameter == "chi_eff" else (_AXIS_OF[parameter],)
        return any(axis in self.free for axis in axes)

    def holding(self, parameter: str, source: Source | None = None) -> "Space":
        """Return the part of the space in which a parameter has its true value, or that of `source`."""
        held = copy.copy(self)
        held.low, held.high = self.low.copy(), self.high.copy()
        if parameter == "chi_eff":
            held.chi_eff = (source or self.true).effective_spin
        else:
            axis = _AXIS_OF[parameter]
            held.low[axis] = held.high[axis] = self.place_of(source or self.true)[axis]
        return held

    def source_at(self, place: Array) -> Source:
        log_mass, ratio, light, heavy, tide = place.tolist()
        eta = eta_at(ratio)
        total = self.true.chirp_mass * math.exp(log_mass) * eta**-0.6
        source = replace(self.like, total=total, eta=eta, spins=(light, heavy))
        return source.with_combined_tide(tide * self._tide_unit) if self.fits_tide else source

    def place_of(self, source: Source) -> Array:
        log_mass = math.log(source.chirp_mass / self.true.chirp_mass)
        tide = source.combined_tide / self._tide_unit if self.fits_tide else 0.0
        return np.array((log_mass, ratio_coordinate(source.eta), *source.spins, tide))

    def contains(self, source: Source) -> bool:
        place = self.place_of(source)
        return bool(np.abs(place - place.clip(self.low, self.high)).max() < _ON_THE_LIMIT)

    def are_near(self, first: Array, second: Array) -> bool:
        """Tell whether two places are so close that a climb from either would end on the same top."""
        apart = np.abs(first - second)
        apart[Axis.CHIRP_MASS] *= _NEAR / _NEAR_CHIRP_MASS
        ratios = math.sqrt(first[Axis.MASS_RATIO]), math.sqrt(second[Axis.MASS_RATIO])
        apart[Axis.MASS_RATIO] = abs(ratios[0] - ratios[1])
        apart[SPINS] /= max(self.high[SPINS].max(), priors.SLOW_SPIN_LIMIT) * _NEAR_SPIN / _NEAR
        return bool(apart.max() < _NEAR)

    def nearest(self, place: Array) -> Array | None:
        """Bring a place within the limits and to any held χ_eff. None if the spins cannot reach that."""
        place = np.minimum(np.maximum(place, self.low), self.high)
        if self.chi_eff is None:
            return place
        shares = _shares(place[Axis.MASS_RATIO])
        # A spin that lies on its limit is moved last, since a fit has put it there.
        for axis in sorted((Axis.HEAVY_SPIN, Axis.LIGHT_SPIN), key=lambda k: abs(place[k]) >= self.high[k]):
            wanted = place[axis] + (self.chi_eff - shares @ place[SPINS]) / shares[axis - Axis.LIGHT_SPIN]
            place[axis] = min(max(wanted, self.low[axis]), self.high[axis])
            if abs(place[axis] - wanted) < _ON_THE_LIMIT**2:
                return place
        return None

    def tie(self, place: Array) -> Array | None:
        """Give the gradient of a held χ_eff along the free axes. Every step must be perpendicular to it."""
        if self.chi_eff is None:
            return None
        gradient, ratio = np.zeros(len(Axis)), place[Axis.MASS_RATIO]
        gradient[SPINS] = shares = _shares(ratio)
        gradient[Axis.MASS_RATIO] = (_shares(ratio + _ON_THE_LIMIT) - shares) @ place[SPINS] / _ON_THE_LIMIT
        return gradient[self.free]

    def limits_reached(self, source: Source) -> list[str]:
        """Name the limits that a template lies on."""
        place = self.place_of(source)
        at_low, at_high = (np.abs(place - limit) < _ON_THE_LIMIT for limit in (self.low, self.high))
        light, heavy = (
            f"the {body} body's largest spin ({spin:+.3g})"
            for body, spin in zip(("lighter", "heavier"), source.spins, strict=True)
        )
        names = (
            (Axis.CHIRP_MASS, "the lowest chirp mass searched", "the highest chirp mass searched"),
            (Axis.MASS_RATIO, "equal masses (eta = 1/4)", f"the lowest eta searched ({source.eta:.3g})"),
            (Axis.HEAVY_SPIN, heavy, heavy),
            (Axis.LIGHT_SPIN, light, light),
            (Axis.TIDE, "no tide (Lambda = 0)", f"the largest tide ({source.combined_tide:.4g})"),
        )
        return [
            lowest if at_low[axis] else highest
            for axis, lowest, highest in names
            if axis in self.free and (at_low[axis] or at_high[axis])
        ]


def ratio_coordinate(eta: float) -> float:
    """Give the coordinate of a mass ratio, which is 0 at equal masses and about −ln 4η elsewhere."""
    log = max(-math.log(4 * eta), 0.0)
    return log + _ROOT_SHARE * math.sqrt(log)


def eta_at(ratio: float) -> float:
    root = 2 * ratio / (math.sqrt(_ROOT_SHARE**2 + 4 * ratio) + _ROOT_SHARE)
    return math.exp(-root * root) / 4


def _shares(ratio: float) -> Array:
    return np.array(Source(1.0, eta_at(ratio)).shares)


def _takes_tides(template: Waveform) -> bool:
    return not template.lacks_tides and not (
        template.model and template.model.tides_through < FIRST_TIDAL_ORDER
    )


def _tides_taken(template: Waveform, start: Source, tides: tuple[float, float]) -> tuple[float, float]:
    """Keep the tides of those bodies that the template lets be stars."""
    light, heavy = tides
    return tides if _accepts(template, replace(start, tides=(0.0, heavy), spins=NONE)) else (light, 0.0)


def spin_limit(template: Waveform, true: Source, start: Source, body: int) -> float:
    """Give the largest spin of one body, which is 0 if the template has no such spin."""
    spins = (0.0, _TRIAL_SPIN) if body else (_TRIAL_SPIN, 0.0)
    # The probe has no tides, so that only the spin can be what is refused.
    if not _accepts(template, replace(start, spins=spins, tides=NONE, quadrupoles=None)):
        return 0.0
    model, largest = template.model, priors.spin_limit(true, body)
    if model:
        if model.spins_through(max(model.order, model.energy_order)) < _FIRST_SPIN_ORDER:
            return 0.0
        largest = min(largest, model.theory.max_spin)
    largest = min(largest, priors.room_for_spin(start, body))
    return max(largest, abs(true.spins[body]), abs(start.spins[body]))


def _accepts(template: Waveform, source: Source) -> bool:
    with unless_undefined():
        template.check_source(source)
        if template.model:
            template.model.check(source)
        return True
    return False
