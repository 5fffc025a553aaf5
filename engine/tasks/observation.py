"""The length of an observation, which raises the bottom of the band to keep only a signal's last stretch."""

from dataclasses import replace
from functools import lru_cache

import numpy as np
from msgspec import structs

from ..detectors.band import NARROWEST, Band
from ..errors import Caution, InputError, Unavailable, WarningCode, unless_undefined
from ..files.quantities import YEAR, time_text
from ..numerics.roots import root_between
from ..physics.energy import TEST_MASS_V_LSO
from ..physics.source import Source
from ..waveforms.interface import Sweep, Waveform

LONGEST_MISSION = 10 * YEAR
SHORTEN_IT = "longer than any observation; use --observe 4yr, or a higher --f-low."
# The starts to try, as shares of the frequency from which a Newtonian chirp lasts as long as the observation.
# A signal cannot always be made from the bottom of the band: it may be too long, or a file may start later.
_STARTS = (0.7, 0.9, 1.0, 0.4, 0.2, 0.05, 0.0)
_OVERSHOOT = 0.995  # A start that proved too late is lowered a little beyond the Newtonian estimate.
_LEAST_DURATION_SHARE = 0.01  # A shorter duration, over the observation's, would lower the start too far.
_SCAN = np.linspace(0, 1, 32)  # The shares of a sweep in ln f at which the start is bracketed.
_TIME_TOLERANCE = 1e-11  # As a share of the observation. The iteration below needs a start that is steady.
_F_REF_TOLERANCE = 1e-8  # The start and f_ref count as equal when they differ by a smaller share.
_MOST_F_REF_ITERATIONS = 20  # An eccentricity moves the start only slightly, so a few are usually enough.
_SLOWER_THAN_NEWTON = 3.0  # No inspiral takes longer than a Newtonian one by this factor.


def observed_band(waveform: Waveform, source: Source, band: Band) -> Band:
    """Cut a band to the last `band.observe` seconds of a signal. With no limit, warn if one is needed."""
    if band.observe is not None:
        return _last_stretch(waveform, source, band, band.observe)
    if _SLOWER_THAN_NEWTON * source.newtonian_duration(band.f_low) < LONGEST_MISSION:
        return band
    return _with_warning(waveform, source, band)


@lru_cache(maxsize=2)  # One result asks several times.
def _last_stretch(waveform: Waveform, source: Source, band: Band, seconds: float) -> Band:
    if source.eccentricity and source.f_ref is None:
        f_low = _start_that_is_f_ref(waveform, source, band, seconds)
    else:
        f_low = _start_of_observation(waveform, source, band, seconds)
    if band.f_high <= f_low * (1 + NARROWEST):
        raise InputError(
            f"For its last {time_text(seconds)}, {waveform.name:.60} is above {f_low:.4g} Hz, "
            f"and the band ends at {band.f_high:g} Hz; use a longer --observe, or heavier masses."
        )
    return replace(band, f_low=f_low)


def _start_that_is_f_ref(waveform: Waveform, source: Source, band: Band, seconds: float) -> float:
    """Iterate the start of an observation, where an eccentricity is given and itself moves that start."""
    f_low = _start_of_observation(waveform, structs.replace(source, eccentricity=0.0), band, seconds)
    for _ in range(_MOST_F_REF_ITERATIONS):
        f_ref, f_low = (
            f_low,
            _start_of_observation(waveform, structs.replace(source, f_ref=f_low), band, seconds),
        )
        if abs(f_low / f_ref - 1) < _F_REF_TOLERANCE:
            break
    return f_low


def _start_of_observation(waveform: Waveform, source: Source, band: Band, seconds: float) -> float:
    f_lso = source.frequency(TEST_MASS_V_LSO)
    newtonian = f_lso * (1 + seconds / source.newtonian_duration(f_lso)) ** (-3 / 8)
    refusal = None
    for start in dict.fromkeys(max(share * newtonian, band.f_low) for share in _STARTS):
        try:
            sweep = _sweep_from(start, waveform, source, band)
        except Unavailable:
            raise
        except InputError as error:
            refusal = error
            continue
        while (duration := -float(sweep.time(np.array([start]))[0])) <= seconds:
            if start == band.f_low:
                return band.f_low
            # A small step down, since an eccentricity soon grows beyond its formula's reach.
            step = _OVERSHOOT * max(duration / seconds, _LEAST_DURATION_SHARE) ** (3 / 8)
            sweep = _sweep_from(start := max(start * step, band.f_low), waveform, source, band)
        return _frequency_before_the_end(sweep, start, seconds)
    if waveform.model and waveform.model.inspiral(source).v_end <= source.velocity(band.f_low):
        return band.f_low  # It is refused where it is needed, and a signal that merges may take its place.
    assert refusal is not None, "The bottom of the band was tried, and gave no answer."
    raise refusal


def _sweep_from(start: float, waveform: Waveform, source: Source, band: Band) -> Sweep:
    return waveform.sweep(source, replace(band, f_low=start, f_high=max(band.f_high, 2 * start)))


def _frequency_before_the_end(sweep: Sweep, start: float, seconds: float) -> float:
    """Find the lowest frequency with `seconds` left, since a series' time can turn round near its end."""

    def excess(frequency: float) -> float:
        return -float(sweep.time(np.array([frequency]))[0]) - seconds

    frequency = start * (sweep.f_end / start) ** _SCAN
    excesses = -sweep.time(frequency) - seconds
    excesses[-1] = min(excesses[-1], 0.0)
    after = max(int((excesses <= 0).argmax()), 1)
    low, high = frequency[after - 1 : after + 1].tolist()
    at_low, at_high = excesses[after - 1 : after + 1].tolist()
    return root_between(excess, low, high, at_low, at_high, _TIME_TOLERANCE * seconds)


@lru_cache(maxsize=2)
def _with_warning(waveform: Waveform, source: Source, band: Band) -> Band:
    with unless_undefined():  # A signal that cannot be made is refused where it is needed.
        sweep = waveform.sweep(source, band)
        first, last = sweep.time(np.array([band.f_low, min(band.f_high, sweep.f_end)]))
        if last - first > LONGEST_MISSION:
            text = f"The signal lasts {(last - first) / YEAR:,.0f} years in the band, {SHORTEN_IT}"
            return replace(band, warnings=(*band.warnings, Caution(WarningCode.LONGER_THAN_A_MISSION, text)))
    return band
