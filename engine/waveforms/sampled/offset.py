"""The constant strain that a signal may end on, as one with memory does."""

import math

import numpy as np

from ...errors import Caution, WarningCode
from ...numerics.panels import Array
from .cycles import loudest
from .fade_in import ramp

_MIN_TAIL = 2  # In cycles at the peak's frequency. No ringdown has settled sooner after the peak.
_MAX_SWING = 0.5  # A wave has settled if, over its last cycle, its rms swing is under this share of its mean.
_NEGLIGIBLE = 1e-3  # A step of this share of the peak changes a match by under 1e-6.
_NOTABLE = 0.01  # From this share of the peak, it could matter to a match whether the offset lasts.
# In cycles of f_low. A Hann fade of this length leaves in the band under 1/400 of what a step would.
_FADE_CYCLES = 10


def final_offset(strains: Array, period: float) -> Array | None:
    """Return, as a column, the value that each polarization settles on, unless they settle on 0 or never."""
    peak, cycle = loudest(strains), max(math.ceil(period), 4)
    if strains.shape[1] - peak < _MIN_TAIL * cycle:
        return None
    last = strains[:, -cycle:]
    offset = np.asarray(last.mean(axis=1, keepdims=True))
    size, swing = np.linalg.norm(offset), np.linalg.norm(last.std(axis=1))
    return offset if size > _NEGLIGIBLE * np.abs(strains).max() and swing < _MAX_SWING * size else None


def offset_doubts(offset: Array | None) -> tuple[Caution, ...]:
    """Warn of an offset, given as a share of the peak, since the file cannot show that it lasts."""
    if offset is None or (share := np.abs(offset).max()) < _NOTABLE:
        return ()
    text = (
        f"The file's signal ends on an offset of {share:.0%} of its peak, which is taken to last, as memory "
        "does; if it is a drift from integrating psi4, remove it."
    )
    return (Caution(WarningCode.ENDS_ON_AN_OFFSET, text),)


def with_offset_held(strains: Array, offset: Array, step: float, f_low: float) -> Array:
    """Let the offset go so slowly that the band, as in nature, sees no step back to zero."""
    count = math.ceil(_FADE_CYCLES / (f_low * step))
    return np.hstack((strains, offset * ramp(count)[::-1]))
