"""A function of frequency: its answers checked, and its end, scale and nature found from the wave itself."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from ...errors import InputError
from ...numerics.panels import Array
from ...physics.source import Source
from ..sampled.synthesis import LATEST_START
from .declaration import ARGUMENTS
from .function import (
    ONE_HARMONIC,
    ORDINARY_BINARIES,
    PAST_THE_INSPIRAL,
    RUNG_DOWN,
    SOLAR_MASS_KG,
    TRIAL_INCLINATION,
    Function,
    in_our_unit,
    in_words,
    is_plausible,
)

LAST = 0.3  # In Mf. Every ringdown has died away below it, so a function that never ends is cut there.
_USUAL_END = 0.2  # In Mf. A (2, 2) ringdown has died away by then, and LALSuite cuts IMRPhenomD there.
_DIED_AWAY = 1e-3  # As a share of the largest amplitude over a Newtonian chirp's, so 1e-6 of the power.
_FIRST = LATEST_START**3 / math.pi  # In Mf. The search for the end starts where any merging model is defined.
_LOWEST = 1e-7  # In Mf. A wave that has ended below the usual start is looked for down to here.
_SCAN_POINTS = 40  # They are a tenth apart, and so resolve a ringdown.
_SCANS = (np.geomspace(_FIRST, LAST, _SCAN_POINTS), np.geomspace(_LOWEST, _FIRST, _SCAN_POINTS))
_INSPIRAL_POINTS = 6  # The first points of a scan, at which the wave is set beside a Newtonian chirp.
_PAIR_GAP = 1e-6  # Times η: the relative gap to a neighbour, across which the phase barely turns.
_EDGE_POINTS = 128  # Each call narrows an abrupt edge down by this factor.
_EDGE_WIDTH = 1e-7  # An edge is found to this share of its frequency, so that a fit sees it move smoothly.
_LOUD = 0.1  # As a share of its largest amplitude over a Newtonian chirp's.
_SAME_SHAPE = 1e-6  # Rounding alone parts two waves of one shape by less, as a share of their amplitude.
_OTHER_TOTAL = 0.5  # The factor in total mass by which a wave is tried for a scale of its own.
_TRIAL_VALUES = {"spins": (0.02, 0.04), "tides": (500.0, 300.0)}
_SLOW_SECONDS = (
    0.005  # If a call takes longer, the thousand calls of a direct fit cost more than emulating it.
)
_SURVEYS_KEPT = 64


class Scan(NamedTuple):
    """h₊ at some values of Mf, over a Newtonian chirp's amplitude, and the seconds when it passes them."""

    source: Source
    mf: Array
    values: Array
    times: Array
    has_cross: bool

    @property
    def scale(self) -> float:
        """The inspiral's amplitude over the Newtonian one."""
        return float(np.median(np.abs(self.values[self._inspiral])))

    def chirps(self, sign: int) -> bool:
        """Tell whether time runs on with the frequency as in an inspiral, or with a sign of −1 backwards."""
        inspiral = self._inspiral
        left = [self.source.newtonian_duration(mf / self.source.seconds) for mf in self.mf[inspiral].tolist()]
        rates = sign * np.diff(self.times[inspiral]) / -np.diff(left)
        return len(rates) > 1 and all(map(is_plausible, rates))

    @property
    def _inspiral(self) -> Array:
        return np.flatnonzero(self.values)[:_INSPIRAL_POINTS]


class Survey(NamedTuple):
    """A source's scan, and the Mf at which its wave ends."""

    scan: Scan
    end: float


class InFrequency:
    """Everything that is asked of a frequency-domain function."""

    def __init__(self, function: Function) -> None:
        self.function = function
        self.survey = lru_cache(maxsize=_SURVEYS_KEPT)(self._survey)

    def spectra(self, source: Source, frequency: Array, f_ref: float) -> Array:
        """Give h₊, and h× if the function does, as rows in units of 4ηm/D."""
        return self._asked(source, frequency, f_ref) / self._unit

    def check_start(self, source: Source, frequency: Array, plus: Array, f_low: float, f_ref: float) -> None:
        """Refuse a wave that is silent at the bottom of the band, and not further up."""
        first = int((plus != 0).argmax())
        if first and frequency[first - 1] >= f_low:
            start = self._edge(source, float(frequency[first]), float(frequency[first - 1]), f_low, f_ref)
            raise self.function.starts_in_the_band(start, f_low)

    def scale(self, source: Source) -> float:
        return self.survey(source).scan.scale

    def has_cross(self, source: Source) -> bool:
        return self.survey(source).scan.has_cross

    @cached_property
    def merges(self) -> bool:
        if self._ordinary is None:
            return True
        scan = self._ordinary.scan
        size = np.abs(scan.values[scan.values != 0])
        loud = scan.mf[np.abs(scan.values) > _LOUD * size.max()]
        return bool(loud[-1] > PAST_THE_INSPIRAL and size[-1] < RUNG_DOWN * size.max())

    @cached_property
    def has_higher_modes(self) -> bool:
        if not self.function.takes("inclination"):
            return False
        if self._ordinary:
            with suppress(InputError):
                face_on = self._ordinary.scan
                inclined = self._scan(replace(face_on.source, inclination=TRIAL_INCLINATION), face_on.mf)
                return _unlike(face_on.values, inclined.values) > ONE_HARMONIC
        return True

    @cached_property
    def scales(self) -> bool:
        """Whether it depends on the total mass only through Mf. A massive graviton's wave does not."""
        if self._ordinary is None:
            return False
        scan = self._ordinary.scan
        given = {
            name: pair
            for name, pair in _TRIAL_VALUES.items()
            if all(map(self.function.takes, ARGUMENTS[name]))
        }
        for total in dict.fromkeys((ORDINARY_BINARIES[1].total, _OTHER_TOTAL * scan.source.total)):
            with suppress(InputError):
                source = replace(scan.source, **given)
                first = self._scan(source, scan.mf) if source != scan.source else scan
                if total != source.total:
                    second = self._scan(replace(source, total=total), scan.mf)
                    return _unlike(first.values, second.values) < _SAME_SHAPE**2
        return False

    @cached_property
    def is_slow(self) -> bool:
        if self._ordinary and self.function.quickest > _SLOW_SECONDS:
            with suppress(InputError):  # The first call may have imported or compiled something.
                self._scan(self._ordinary.scan.source, self._ordinary.scan.mf)
            return self.function.quickest > _SLOW_SECONDS
        return False

    @cached_property
    def _ordinary(self) -> Survey | None:
        """The survey of the first ordinary binary that it makes. Its faults are told for the user's own."""
        for source in self._ordinary_binaries():
            with suppress(InputError):
                return self._surveyed(source, None)
        return None

    def _ordinary_binaries(self) -> Iterator[Source]:
        has_tides = self.function.takes("lambda2")
        return (each if has_tides else replace(each, tides=(0.0, 0.0)) for each in ORDINARY_BINARIES)

    @cached_property
    def _unit(self) -> float:
        """What its strain is divided by, since an overlap needs no true amplitude but our tolerances do."""
        scale = self._ordinary.scan.scale if self._ordinary else 1.0
        return 1.0 if is_plausible(scale) else scale

    @cached_property
    def _wants_kilograms(self) -> bool:
        if self._ordinary and self._ordinary.scan.chirps(+1):
            return False
        with suppress(InputError):
            scan = self._scan(ORDINARY_BINARIES[0], _SCANS[0], SOLAR_MASS_KG)
            return scan.chirps(+1) or scan.chirps(-1)
        return False

    def _survey(self, source: Source) -> Survey:
        if self._wants_kilograms:
            raise self.function.in_kilograms()
        return self._surveyed(source, self._ordinary and self._ordinary.end)

    def _surveyed(self, source: Source, usual_end: float | None) -> Survey:
        """Scan a wave for its end. Most models have one Mf for all binaries, which the same call confirms."""
        around = [usual_end, usual_end * (1 + _EDGE_WIDTH)] if usual_end and usual_end < LAST else []
        for mf in _SCANS:
            if (scan := self._scan(source, np.union1d(mf, around))).values.any():
                break
        else:
            raise self.function.mistake(
                f"returns only zeros for {in_words(source)}; return the strain at frequencies in Hz, "
                "for masses in solar masses"
            )
        last = int(np.flatnonzero(scan.values)[-1])
        end, size = float(scan.mf[last]), np.abs(scan.values)
        if end > _USUAL_END and size[scan.mf > _USUAL_END].max() < _DIED_AWAY * size.max():
            end = _USUAL_END
        elif last + 1 < len(scan.mf) and scan.mf[last + 1] > end * (1 + 2 * _EDGE_WIDTH):
            heard, silent, first = (float(each) / source.seconds for each in scan.mf[[last, last + 1, 0]])
            end = self._edge(source, heard, silent, first, source.f_ref or first) * source.seconds
        usual = np.isin(scan.mf, mf)
        if scan.values[usual].any():
            scan = scan._replace(mf=scan.mf[usual], values=scan.values[usual], times=scan.times[usual])
        if scan.chirps(-1):
            raise self.function.mistake(
                "has the opposite sign of the phase to LALSimulation's, so its wave runs backwards in time; "
                "return the complex conjugate, exp(−iΨ)"
            )
        return Survey(scan, end)

    def _scan(self, source: Source, mf: Array, mass_unit: float = 1.0) -> Scan:
        gap = _PAIR_GAP * source.eta
        frequency = np.unique(pairs := np.outer(mf / source.seconds, (1 - gap, 1)))
        plus, *cross = self._asked(source, frequency, source.f_ref or frequency[0], mass_unit)
        below, values = plus[frequency.searchsorted(pairs)].T
        newtonian = (
            source.seconds / 2 * math.sqrt(5 * math.pi / (96 * source.eta)) / (math.pi * mf) ** (7 / 6)
        )
        times = (np.angle(below) - np.angle(values) + math.pi) % (2 * math.pi) - math.pi
        return Scan(source, mf, values / newtonian, times / (2 * math.pi * gap * pairs[:, 1]), bool(cross))

    def _edge(self, source: Source, heard: float, silent: float, f_first: float, f_ref: float) -> float:
        """Narrow down where a wave falls silent. Some models need a low `f_first` in every call."""
        while abs(silent / heard - 1) > _EDGE_WIDTH / 2:
            between = np.linspace(heard, silent, _EDGE_POINTS + 1)
            frequency = np.union1d(between, [f_first])
            is_heard = self._asked(source, frequency, f_ref)[0][frequency.searchsorted(between[1:-1])] != 0
            last = int(np.flatnonzero(np.append(True, is_heard))[-1])
            heard, silent = between[last : last + 2].tolist()
        return heard

    def _asked(self, source: Source, frequency: Array, f_ref: float, mass_unit: float = 1.0) -> Array:
        made = self.function(source, frequency.copy(), frequency[0], f_ref, mass_unit)
        try:
            rows = np.atleast_2d(np.array(made))
        except (TypeError, ValueError):
            raise self._not_a_spectrum(made) from None
        if rows.dtype.kind not in "fiuc" or np.ndim(made) == 0 or rows.ndim > 2 or len(rows) > 2:
            raise self._not_a_spectrum(made)
        if rows.shape[1] != len(frequency):
            raise self.function.mistake(
                f"returns {rows.shape[1]} values for {len(frequency)} frequencies; "
                "return one for each frequency that it is given, with 0 where the wave has ended"
            )
        if not (is_finite := np.isfinite(rows).all(axis=0)).all():
            raise self.function.mistake(
                f"returns NaN or infinity at {frequency[is_finite.argmin()]:.4g} Hz for {in_words(source)}; "
                "return 0 where the wave has ended, or raise chirplab.InputError for a binary out of range"
            )
        if rows.dtype.kind != "c" and rows.any():
            raise self.function.mistake("returns real numbers; return the complex strain, A exp(−iΨ)")
        return np.asarray(rows * in_our_unit(source), complex)

    def _not_a_spectrum(self, made: object) -> InputError:
        what = "nothing" if made is None else f"a {type(made).__name__} that is no strain"
        return self.function.mistake(f"returns {what}; return h₊ at each frequency, or the pair h₊, h×")


def _unlike(first: Array, second: Array) -> float:
    """Give the share of the second wave's power that no multiple of the first accounts for."""
    first, second = (each / (np.abs(each).max() or 1.0) for each in (first, second))
    if not (first.any() and second.any()):
        return 1.0
    rest = second - first * (np.vdot(first, second) / np.vdot(first, first))
    return float(np.vdot(rest, rest).real / np.vdot(second, second).real)
