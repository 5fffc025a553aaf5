"""A wave's start is faded in below the band, so that it does not ring into it."""

import math

import numpy as np

from ...errors import InputError
from ...numerics.panels import Array
from .cycles import Wave, heights

# A taper is measured by its time-bandwidth product: its duration times the frequency that the chirp sweeps
# meanwhile. With less than this, the start of the wave would leak into the band.
_MIN_TAPER = 2.0
_MAX_TAPER = 16.0  # A larger time-bandwidth product gains nothing.
# The taper takes this share of the time-bandwidth product below f_low, to stop well short of the band.
_TAPER_SHARE = 1 / 3
_FAINT_SHARE = 0.1  # A start is faint below this share of the typical amplitude, as within its own taper.
_ADVICE_DIGITS = 3  # Enough to lose under 1% of the band's lower edge by rounding up.


def faded_in(
    wave: Wave, step: float, f_low: float, f_high: float, other_mend: str = "use a lighter binary"
) -> Array:
    """Taper the start of the polarizations. `other_mend` is the advice for a wave that ends below f_low."""
    times, f_end = wave.times * step, wave.peak_frequency / step
    reached = _frequencies_reached(wave) / step
    time_bandwidth = times * (reached - reached[0])
    least = reached[min(int(np.searchsorted(time_bandwidth, _MIN_TAPER)), len(times) - 1)]
    advised, highest = _rounded_up(least), max(f_end, reached[-1])
    if not least <= f_low < highest:
        advice = f"--f-low {advised:g}" + (
            f" --f-high {2 * _rounded_up(highest):g}" if advised >= f_high else ""
        )
        if highest <= f_low:
            lower = f"lower f_low, as far as {advice}, or " if advised < f_end else ""
            raise InputError(
                f"The signal ends at {f_end:.4g} Hz, below f_low = {f_low:g} Hz; {lower}{other_mend}."
            )
        if advised >= f_end:
            raise InputError(
                f"The signal starts at {reached[0]:.3g} Hz and peaks at {f_end:.3g} Hz, "
                "which leaves no room to fade it in; use a signal that starts earlier."
            )
        where = "above" if float(f"{reached[0]:.3g}") > f_low else "too late to fade in below"
        raise InputError(
            f"The signal starts at {reached[0]:.3g} Hz, {where} f_low = {f_low:g} Hz; "
            f"use {advice} or more, or a signal that starts earlier."
        )
    wanted = np.clip(np.interp(f_low, reached, time_bandwidth) * _TAPER_SHARE, _MIN_TAPER, _MAX_TAPER)
    rise = math.ceil(np.interp(wanted, time_bandwidth, times) / step)
    strains = wave.strains.copy()
    strains[:, :rise] *= ramp(rise)
    return strains


def _frequencies_reached(wave: Wave) -> Array:
    """Give the highest frequency so far, without the stray zero crossings of a faint start."""
    sizes, frequencies = heights(wave.strains[0], wave.crossings), wave.frequencies
    first_clear = int(np.argmax(sizes > _FAINT_SHARE * np.median(sizes)))
    frequencies[:first_clear] = frequencies[:first_clear].clip(max=frequencies[first_clear])
    return np.maximum.accumulate(frequencies)


def ramp(count: int) -> Array:
    """Make the rising half of a Hann window."""
    return np.sin(np.linspace(0, np.pi / 2, count)) ** 2


def _rounded_up(frequency: float) -> float:
    unit = 10.0 ** (math.floor(math.log10(frequency)) + 1 - _ADVICE_DIGITS)
    return (math.floor(frequency / unit) + 1) * unit
