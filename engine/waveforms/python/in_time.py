"""A function of time: its answers checked, and its scale and nature found from the wave itself."""

import math
from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from msgspec.structs import replace

from ...errors import InputError
from ...numerics.panels import Array
from ...physics.source import Source
from ..sampled.cycles import Wave, without_silence
from ..sampled.synthesis import LATEST_START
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

_TRIAL_STEP = 1.0  # A trial's longest time step over the total mass: coarse, but it resolves any ringdown.
_EVEN = 1e-3  # Times may stray from the multiples of delta_t by this share of a step, as GPS times round.
_FORMS = "return time, plus, cross as arrays of one length, or PyCBC's two TimeSeries"


class _Trial(NamedTuple):
    """A short wave seen face-on, as the function gave it."""

    source: Source
    strains: Array
    wave: Wave

    @property
    def middle(self) -> int:
        """The half cycle halfway to the peak, which is clear of any taper and of the merger."""
        return int(self.wave.times.searchsorted(self.wave.peak / 2).clip(0, len(self.wave.times) - 1))

    @property
    def frequency(self) -> float:
        return float(self.wave.frequencies[self.middle]) / trial_step(self.source)

    @property
    def chirps(self) -> bool:
        """Whether it takes about as long to its peak as a Newtonian inspiral."""
        left = (self.wave.peak - self.wave.times[self.middle]) * trial_step(self.source)
        return is_plausible(float(left) / self.source.newtonian_duration(self.frequency))

    @property
    def scale(self) -> float:
        """The inspiral's amplitude over the Newtonian one."""
        first, last = np.ceil(self.wave.crossings[self.middle : self.middle + 2]).astype(int)
        height = np.abs(self.wave.strains[0, first : last + 1]).max() * np.abs(self.strains).max()
        return float(height) / self.source.velocity(self.frequency) ** 2


class InTime:
    """Everything that is asked of a time-domain function."""

    is_slow = True

    def __init__(self, function: Function) -> None:
        self.function = function

    def strains(self, source: Source, step: float, f_start: float, f_ref: float) -> Array:
        """Give h₊, and h× if the function does, as rows in units of 4ηm/D."""
        self._check_units()
        strains = self._asked(source, step, f_start, f_ref)
        strains[1:] *= -1 if self.has_cross_reversed else 1
        return strains

    def scale(self, source: Source) -> float:
        return self._any_trial(source).scale

    def has_cross(self, source: Source) -> bool:
        return len(self._any_trial(source).strains) == 2

    @cached_property
    def merges(self) -> bool:
        if self.ordinary is None:
            return True
        source, _, wave = self.ordinary
        last = np.abs(wave.strains[:, (wave.peak + 3 * wave.strains.shape[1]) // 4 :])
        f_peak = wave.peak_frequency / trial_step(source)
        is_cut_off = wave.strains.shape[1] - wave.peak < 1 / wave.peak_frequency or last.max() > RUNG_DOWN
        return bool(f_peak * source.seconds > PAST_THE_INSPIRAL and not is_cut_off)

    @cached_property
    def has_higher_modes(self) -> bool:
        if not self.function.takes("inclination"):
            return False
        if self.ordinary:
            with suppress(InputError):
                inclined = replace(self.ordinary.source, inclination=TRIAL_INCLINATION)
                seen, face_on = self.briefly(inclined)[0] / inclined.plus_share, self.ordinary.strains[0]
                count = min(len(seen), len(face_on))
                return bool(((seen[:count] - face_on[:count]) ** 2).sum() > ONE_HARMONIC * (face_on**2).sum())
        return True

    @cached_property
    def has_cross_reversed(self) -> bool:
        """Whether h₊ + i h× turns clockwise face-on. In LALSimulation it is A (cos 2Φ + i sin 2Φ)."""
        if self.ordinary is None or len(self.ordinary.strains) == 1:
            return False
        plus, cross = self.ordinary.wave.strains
        return bool(plus[:-1] @ cross[1:] < cross[:-1] @ plus[1:])

    @cached_property
    def ordinary(self) -> _Trial | None:
        """The first ordinary binary that it makes. Its faults are told for the user's own binary."""
        for source in ORDINARY_BINARIES:
            with suppress(InputError):
                return self._trial(source)
        return None

    @cached_property
    def _wants_kilograms(self) -> bool:
        with suppress(InputError):
            if self.function.has_own_units or (self.ordinary and self.ordinary.chirps):
                return False
            return self._trial(ORDINARY_BINARIES[0], SOLAR_MASS_KG).chirps
        return False

    def _check_units(self) -> None:
        if self._wants_kilograms:
            raise self.function.in_kilograms()

    def _any_trial(self, source: Source) -> _Trial:
        self._check_units()
        return self.ordinary or self._trial(source)

    def _trial(self, source: Source, mass_unit: float = 1.0) -> _Trial:
        strains = self.briefly(source, mass_unit)
        return _Trial(source, strains, Wave.of(without_silence(strains)))

    def briefly(self, source: Source, mass_unit: float = 1.0) -> Array:
        """Make a short, coarse wave."""
        f_start = source.frequency(LATEST_START)
        return self._asked(source, trial_step(source), f_start, f_start, mass_unit)

    def _asked(
        self, source: Source, step: float, f_start: float, f_ref: float, mass_unit: float = 1.0
    ) -> Array:
        time, *rows = self._columns(self.function(source, step, f_start, f_ref, mass_unit))
        if len(lengths := {len(each) for each in (time, *rows)}) > 1:
            raise self.function.mistake(
                f"returns arrays of {min(lengths)} and {max(lengths)} samples; {_FORMS}"
            )
        if not np.isfinite(strains := np.array(rows)).all():
            raise self.function.mistake(
                f"returns NaN or infinity for {in_words(source)}; stop the wave before that, or raise "
                "chirplab.InputError for a binary out of its range"
            )
        if not strains.any():
            raise self.function.mistake(
                f"returns no wave for {in_words(source)} from {f_start:.4g} Hz; start it at f_lower, in Hz, "
                "for masses in solar masses"
            )
        if not np.abs(time - time[0] - step * np.arange(len(time))).max() <= _EVEN * step * math.sqrt(
            len(time)
        ):
            raise self.function.mistake(
                f"returns times that are not {step:.6g} s apart, as delta_t asks; sample it at that step"
            )
        return strains[:, : np.flatnonzero(strains.any(axis=0))[-1] + 1] * in_our_unit(source)

    def _columns(self, made: Any) -> list[Array]:
        """Give the time and the polarizations, also from PyCBC's or gwpy's series, which carry their time."""
        parts = [made] if _times_of(made) is not None else made
        with suppress(TypeError, ValueError, LookupError):
            columns = [*([] if (times := _times_of(parts[0])) is None else [times]), *parts]
            arrays = [np.asarray(each) for each in columns]
            if len(arrays) in (2, 3) and all(each.ndim == 1 and each.dtype.kind in "fiu" for each in arrays):
                return [each.astype(float) for each in arrays]
        raise self.function.mistake(
            f"returns {'nothing' if made is None else 'no real strain in time'}; {_FORMS}"
        )


def trial_step(source: Source) -> float:
    return float(2.0 ** math.floor(math.log2(_TRIAL_STEP * source.seconds)))


def with_cross(strains: Array, source: Source) -> Array:
    """Give a single harmonic the h× that it lacks, a quarter of a cycle behind its h₊."""
    if len(strains) == 2:
        return strains
    from scipy import fft  # It takes longer to load than most overlaps.

    (plus,) = strains
    size = fft.next_fast_len(2 * len(plus), real=True)
    behind = fft.irfft(-1j * fft.rfft(plus, size), size)[: len(plus)]
    return np.array((plus, behind * (math.cos(source.inclination or 0.0) / source.plus_share)))


def first_frequency(strains: Array, step: float) -> float:
    """Give the frequency of the first whole cycle; 0 for a wave too short to have one."""
    with suppress(InputError):
        crossings = Wave.of(without_silence(strains)).crossings
        return 1 / (step * float(crossings[2] - crossings[0]))
    return 0.0


def _times_of(series: object) -> Any:
    return next(
        (getattr(series, name) for name in ("sample_times", "times") if hasattr(type(series), name)), None
    )
