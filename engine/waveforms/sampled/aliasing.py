"""Whether a sampled chirp passes its Nyquist frequency, and so folds back into the band."""

import numpy as np

from ...errors import Caution, WarningCode
from .cycles import Wave
from .fade_in import ramp

# Frequencies here are in cycles per sample, so the Nyquist frequency is 1/2.
_SAFE_PEAK = 0.15  # A ringdown is at most about twice as fast as the peak, so after this one it is resolved.
_LOST_PEAK = (
    0.3  # A ringdown is about half again as fast as the last cycles, so after these it is at Nyquist.
)
_LAST_HALF_CYCLES = 10  # The loudest sample of a coarse wave may lie this many after its fastest half cycle.
_NEAR_NYQUIST = 0.44  # From here up lies the stretch of the spectrum that is judged.
# A chirp's |h(f)| f^(7/6) is level up to its ringdown. Near Nyquist, this share of that level means that the
# wave itself gets there. The leakage from an inspiral's abrupt end stays below it.
_LOUD_SHARE = 0.4
_FADED_SHARE = 0.1  # This share of the wave is faded in, so that its abrupt start does not leak.
_ALIASED = Caution(
    WarningCode.ALIASED,
    "The file's signal reaches its Nyquist frequency, half the sample rate, so unless it was low-passed "
    "first its merger is aliased into the band and lowers every match; save it at a higher rate.",
)


def aliasing_doubts(wave: Wave) -> tuple[Caution, ...]:
    # In one polarization, the wave and its alias can cancel at Nyquist, so the spectrum may not show it.
    is_lost = len(wave.strains) == 1 and wave.frequencies[-_LAST_HALF_CYCLES:].max() > _LOST_PEAK
    return (_ALIASED,) if is_lost or _level_at_nyquist(wave) > _LOUD_SHARE else ()


def _level_at_nyquist(wave: Wave) -> float:
    """Measure the spectrum near Nyquist, as a share of the chirp's own."""
    fastest = max(wave.frequencies.max(), wave.peak_frequency)
    if fastest < _SAFE_PEAK:
        return 0.0
    # The polarization ellipse of an inclined binary is first made a circle.
    strains = np.linalg.solve(np.linalg.cholesky(wave.strains @ wave.strains.T), wave.strains)
    rise = int(_FADED_SHARE * strains.shape[1])
    strains[:, :rise] *= ramp(rise)
    z = strains[0] + 1j * strains[1] if len(strains) == 2 else strains[0]
    size = 2 ** len(z).bit_length()
    frequency = np.fft.fftfreq(size)
    level = np.abs(np.fft.fft(z, size)) * np.abs(frequency) ** (7 / 6)
    chirp = (np.abs(frequency) >= np.median(wave.frequencies)) & (np.abs(frequency) <= fastest)
    if not (sides := [level[part] for sign in (1, -1) if (part := chirp & (sign * frequency > 0)).any()]):
        return 0.0
    # h₊ + i h× turns one way, and the other way only once it is aliased. A low-passed wave never does.
    beyond = min(np.mean(level[sign * frequency > _NEAR_NYQUIST]) for sign in (1, -1))
    return float(beyond / max(map(np.mean, sides)))
