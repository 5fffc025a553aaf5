"""The length of an observation, which raises the bottom of the band to keep only a signal's last stretch."""

from dataclasses import replace
from functools import lru_cache

import numpy as np
from msgspec import structs

from ..detectors.band import NARROWEST, Band
from ..errors import Caution, InputError, Unavailable, WarningCode, unless_undefined
from ..files.quantities import YEAR, time_text
from ..physics.energy import TEST_MASS_V_LSO
from ..physics.source import Source
from ..waveforms.interface import Sweep, Waveform

LONGEST_MISSION = 10 * YEAR
SHORTEN_IT = "longer than any observation; use --observe 4yr, or a higher --f-low."
# The starts to try, as shares of the frequency from which a Newtonian chirp lasts as long as the observation.
# A signal cannot always be made from the bottom of the band: it may be too long, or a file may start later.
_STARTS = (0.7, 0.9, 1.0, 0.4, 0.2, 0.05, 0.0)
# A start that proved too late is lowered by at least the first, and counts as lasting at least the second
# share of the time.
_OVERSHOOT, _LEAST_SHARE = 0.995, 0.01
_POINTS, _ROUNDS = 32, 4  # A search on finer and finer grids, which then holds 1e-9.
_MOST_REPEATS, _SETTLED = 20, 1e-8
_SLOWER_THAN_NEWTON = 3.0  # No inspiral takes longer than a Newtonian one by this factor.


def observed_band(waveform: Waveform, source: Source, band: Band) -> Band:
    """Cut a band to the last `band.observe` seconds of a signal. With no limit, warn if one is needed."""
    if band.observe is not None:
        return _last_stretch(waveform, source, band, band.observe)
    if _SLOWER_THAN_NEWTON * source.newtonian_duration(band.f_low) < LONGEST_MISSION:
        return band
    return _with_warning(waveform, source, band)


@lru_cache(maxsize=2)  # Here and below: one result asks several times.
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
    for _ in range(_MOST_REPEATS):
        f_ref, f_low = (
            f_low,
            _start_of_observation(waveform, structs.replace(source, f_ref=f_low), band, seconds),
        )
        if abs(f_low / f_ref - 1) < _SETTLED:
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
            step = _OVERSHOOT * max(duration / seconds, _LEAST_SHARE) ** (3 / 8)
            sweep = _sweep_from(start := max(start * step, band.f_low), waveform, source, band)
        return _frequency_before_the_end(sweep, start, seconds)
    if waveform.model and waveform.model.inspiral(source).v_end <= source.velocity(band.f_low):
        return band.f_low  # It is refused where it is needed, and a signal that merges may take its place.
    assert refusal is not None, "The bottom of the band was tried, and gave no answer."
    raise refusal


def _sweep_from(start: float, waveform: Waveform, source: Source, band: Band) -> Sweep:
    return waveform.sweep(source, replace(band, f_low=start, f_high=max(band.f_high, 2 * start)))


def _frequency_before_the_end(sweep: Sweep, start: float, seconds: float) -> float:
    """Find the lowest frequency with so much time left, since a series' time can turn round near its end."""
    low, high = start, sweep.f_end
    for _ in range(_ROUNDS):
        frequency = low * (high / low) ** np.linspace(0, 1, _POINTS)
        left = -sweep.time(frequency)
        left[-1] = min(left[-1], seconds)
        after = max(int((left <= seconds).argmax()), 1)
        low, high = frequency[after - 1 : after + 1]
    return float(np.interp(seconds, left[[after, after - 1]], (high, low)))


@lru_cache(maxsize=2)
def _with_warning(waveform: Waveform, source: Source, band: Band) -> Band:
    with unless_undefined():  # A signal that cannot be made is refused where it is needed.
        sweep = waveform.sweep(source, band)
        first, last = sweep.time(np.array([band.f_low, min(band.f_high, sweep.f_end)]))
        if last - first > LONGEST_MISSION:
            text = f"The signal lasts {(last - first) / YEAR:,.0f} years in the band, {SHORTEN_IT}"
            return replace(band, warnings=(*band.warnings, Caution(WarningCode.LONGER_THAN_A_MISSION, text)))
    return band
