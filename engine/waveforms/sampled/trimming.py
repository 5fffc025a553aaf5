"""The chirp among a file's samples, without junk radiation before it or a floor of noise after it."""

import math

import numpy as np

from ...numerics.panels import Array
from .cycles import heights, loudest, noise_level, zero_crossings
from .fade_in import ramp

# A cycle is regular if it differs from the one before as little as an inspiral's does.
_MAX_PERIOD_CHANGE = 1.2  # An inspiral's period changes by less than this factor in a cycle.
_MAX_FALL = 1.25  # Its amplitude falls by less than this factor in a cycle.
_MAX_GROWTH = 10.0  # Even within a taper, its amplitude grows by less than this factor in a cycle.
_MIN_REGULAR_RUN = 5  # A chirp has at least this many regular half cycles in a row, which noise seldom has.
# Junk radiation is brief. If this many irregular half cycles resemble the chirp's, they are the start of an
# eccentric or precessing signal.
_LONGEST_JUNK = 16
_FAINT_JUNK = 0.1  # Half cycles below this share of the chirp's first amplitude are not like the chirp's.

# The tail is all that follows the peak. Its length is counted in cycles at the peak's frequency.
_MIN_TAIL = 8  # A shorter tail may be all ringdown, and is left as it is.
_LONG_TAIL = 30  # A longer tail that is still loud, such as a post-merger signal, is faded out.
_TAIL_FADE = 10  # A fade of this length keeps the leakage from the tail's end near the tail's own frequency.
_STEADY_SHARE = (
    0.5  # A tail has stopped decaying if its last quarter has this share of the rms of the one before.
)
_ANY_FLOOR = 0.01  # A steady tail below this share of the peak is numerical noise.
_WHITE_FLOOR = 0.1  # A steady tail below this share of the peak is noise if it is mostly white.
_MOSTLY_WHITE = 0.7  # A tail is mostly white if white noise makes up this share of its rms.
_ABOVE_FLOOR = 1.5  # The signal ends below this multiple of the floor's maximum, which noise hardly reaches.


def chirp_start(strain: Array) -> int:
    """Find the first sample of the chirp, which is 0 if nothing before it is irregular."""
    crossings = zero_crossings(strain)
    if len(crossings) <= _MIN_REGULAR_RUN:
        return 0
    lengths, sizes = np.diff(crossings), heights(strain, crossings)
    first = _first_of_main_run(lengths, sizes)
    if first is None:
        return 0
    like_signal = (lengths[:first] * _MAX_PERIOD_CHANGE > lengths[first]) & (
        sizes[:first] > _FAINT_JUNK * sizes[first]
    )
    if like_signal.sum() >= _LONGEST_JUNK:
        first = int(like_signal.argmax())
        if first <= 2 and sizes[:3].max() < _MAX_GROWTH * np.median(sizes[:_LONGEST_JUNK]):
            return 0
    start = math.ceil(float(crossings[first]))
    part_of_a_cycle = start <= _MAX_PERIOD_CHANGE * lengths[0] + 1
    if first == 0 and part_of_a_cycle and np.abs(strain[: start + 1]).max() <= _MAX_FALL * sizes[:2].max():
        return 0
    return start


def without_tail(strains: Array, period: float) -> tuple[Array, str | None]:
    """Cut a floor of noise from the end or fade out a long tail, and say which was done."""
    peak = loudest(strains)
    size = np.sqrt((strains[:, peak:] ** 2).sum(axis=0))
    if len(size) < _MIN_TAIL * max(period, 2):
        return strains, None
    half = size[len(size) // 2 :]
    earlier, later = (math.sqrt(np.mean(part**2)) for part in np.array_split(half, 2))
    white = noise_level(strains[0, -len(half) :]) > _MOSTLY_WHITE * strains[0, -len(half) :].std()
    if later >= _STEADY_SHARE * earlier and later < (_WHITE_FLOOR if white else _ANY_FLOOR) * size[0]:
        above = np.flatnonzero(size > _ABOVE_FLOOR * half.max())
        if above.size:
            return strains[:, : peak + above[-1] + 1], "a floor of noise after the signal left out"
    fade = math.ceil(_TAIL_FADE * period)
    if len(size) < _LONG_TAIL * period or size[-fade:].max() < _ANY_FLOOR * size[0]:
        return strains, None
    faded = strains.copy()
    faded[:, -fade:] *= ramp(fade)[::-1]
    return faded, "the long tail after the peak kept, and its end faded out"


def _first_of_main_run(lengths: Array, sizes: Array) -> int | None:
    """Find the start of the regular run of half cycles that is longest, loudest and sweeps the most."""
    # Half cycles of one sign are compared, so that an offset does not matter.
    change, growth = np.abs(np.log(lengths[2:] / lengths[:-2])), sizes[2:] / sizes[:-2]
    regular = (change < math.log(_MAX_PERIOD_CHANGE)) & (growth > 1 / _MAX_FALL) & (growth < _MAX_GROWTH)
    firsts, lasts = np.flatnonzero(np.diff(regular, prepend=False, append=False)).reshape(-1, 2).T
    stops = lasts + 2
    areas = np.append(0, np.cumsum(lengths * sizes))
    periods = lengths[1:] + lengths[:-1]
    scores = (areas[stops] - areas[firsts]) * np.log(periods[firsts] / periods[lasts])
    scores[stops - firsts < _MIN_REGULAR_RUN] = 0
    return int(firsts[scores.argmax()]) if scores.max(initial=0) > 0 else None
