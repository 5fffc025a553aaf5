"""The LVC's format for numerical relativity (arXiv:1703.01076).

A mode's amplitude and its phase are each a spline of degree `deg` through the knots X (in t/M) and Y.
"""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from ...errors import Caution, InputError, WarningCode
from ...numerics.panels import Array
from .stored import Stored, check_size

if TYPE_CHECKING:
    from scipy.interpolate import BSpline

AMPLITUDE_GROUP = "amp_l2_m2"
PHASE_GROUP = "phase_l2_m2"
_STEP = 0.5  # In t/M: over twenty samples in each cycle of a ringdown.
_USUAL_DEGREE = 5  # The degree that the format prescribes, for a file that does not state its own.
# A relative error ε in the wave costs a mismatch of at most ε²/2, which at this ε is an overlap's accuracy.
_MAX_RELATIVE_ERROR = 0.02
# Where the wave is below this share of its peak, as late in the ringdown, errors count against that share.
_FAINT_SHARE = 0.1


def sampled_mode(amplitude: Mapping[str, Stored], phase: Mapping[str, Stored]) -> list[Stored]:
    """Sample the file's own splines at even steps, with a doubt if their knots do not determine the wave."""
    try:
        splines, rivals = zip(_splines(amplitude), _splines(phase), strict=True)
    except (KeyError, ValueError, TypeError, NotImplementedError):
        raise InputError("The splines of the (2,2) mode are damaged; copy or save the file again.") from None
    start, end = max(spline.t[0] for spline in splines), min(spline.t[-1] for spline in splines)
    check_size(3 * 8 * (end - start) / _STEP)  # Three columns of 8-byte numbers.
    times = np.arange(start, end, _STEP)
    sizes, angles = (spline(times) for spline in splines)
    rival_wave = rivals[0](times) * np.exp(1j * rivals[1](times))
    doubt = _doubt(times, sizes * np.exp(1j * angles), rival_wave)
    attributes = {"format": np.array("LVC-NR splines")}
    columns = {"t/M": times, AMPLITUDE_GROUP: sizes, f"{PHASE_GROUP} (rad)": angles}
    return [Stored("", name, values, attributes, doubt) for name, values in columns.items()]


def _splines(group: Mapping[str, Stored]) -> tuple["BSpline", "BSpline"]:
    """Return the file's spline, and a rival of another degree. They agree if the knots are dense enough."""
    from scipy.interpolate import make_interp_spline

    times, values = group["X"].values, group["Y"].values
    degree = int(group["deg"].values.item()) if "deg" in group else _USUAL_DEGREE
    # The rival is a cubic if it can be, since higher degrees ring between the uneven knots of a sound file.
    rival_degree = min(2 if degree == 3 else 3, len(times) - 1)
    return make_interp_spline(times, values, degree), make_interp_spline(times, values, rival_degree)


def _doubt(times: Array, wave: Array, rival_wave: Array) -> Caution | None:
    """Say where the wave depends most on the degree of its splines, if that could change an overlap."""
    size = np.abs(rival_wave)
    if not size.any():
        return None
    errors = np.abs(wave - rival_wave) / np.maximum(size, _FAINT_SHARE * size.max())
    if errors.max() <= _MAX_RELATIVE_ERROR:
        return None
    return Caution(
        WarningCode.SPARSE_KNOTS,
        f"The file's splines cannot be trusted: their knots leave the wave uncertain by {errors.max():.0%} "
        f"near t = {times[errors.argmax()]:.0f} M, so save it with more knots there.",
    )
