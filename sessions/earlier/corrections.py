"""The results of earlier releases that have been corrected since, so that a replay can explain them."""

import math

from ...engine.detectors.fits import NOISE_FITS
from ...engine.detectors.noise import GROUND_RANGE_SHARE
from ...engine.errors import WarningCode
from ...engine.reports.wording import stops_at_f_high
from ...engine.tasks.results import BudgetResult, ErrorsResult, Outcome, OverlapResult, SnrResult

# A result of an earlier release lacks these keys, which is no difference.
ADDED_KEYS = (
    "merger_share",
    "horizon_redshift",
    "horizon_distance",
    "spins_free",
    "optimal_snr",
    "snr_quantiles",
    "orientations",
    "template_view",
)
# Below this match a template is no use, and two searches seldom end on the same one of its many peaks.
HOPELESS = 0.5
_MISSED_PEAK = "Up to version 0.2.0, the fast method could miss the highest peak in lag of a poor overlap."
_PLUS_ALONE = (
    "Up to version 0.3.0, LISA's SNR of an inclined source took h₊ for both polarizations, and was up to √2 "
    "too high."
)
_HIGHER_MODES = (
    "Up to version 0.3.0, errors with higher modes were too small: they held the orbital phase fixed, and "
    "took steps so short that the model's rounding passed for information."
)
_STEP_TO_ZERO = (
    "Up to version 0.3.0, a signal file that ends on an offset, as one with memory does, was taken to step "
    "to zero, which lowered its matches."
)
_FOLLOW_THE_SNR = ("snr", "horizon", "horizon_redshift", "horizon_distance")


def correction_for(old: Outcome, new: Outcome, name: str) -> str | None:
    """Tell of a fault in an earlier release that accounts for a difference in the key `name`."""
    if WarningCode.ENDS_ON_AN_OFFSET in getattr(new, "warning_codes", ()):
        return _STEP_TO_ZERO
    if isinstance(old, SnrResult) and name == "range" and old.noise.strip().lower() == "lisa":
        if math.isclose(old.range, GROUND_RANGE_SHARE * old.horizon, rel_tol=1e-4):
            return "Up to version 0.2.0, LISA's range was averaged over the sky twice, and a third too short."
    elif isinstance(old, SnrResult):
        return _PLUS_ALONE if name in _FOLLOW_THE_SNR and _is_inclined_in_lisa(old) else None
    elif isinstance(old, ErrorsResult) and not (old.spins_free or old.spins_free_note):
        faults = [_PLUS_ALONE] if old.distance and _is_inclined_in_lisa(old) else []
        if name != "snr" and old.waveform(old.model).has_higher_modes:
            faults.append(_HIGHER_MODES)
        return " ".join(faults) or None
    elif isinstance(old, BudgetResult) and name.endswith(" cycles") and stops_at_f_high(old):
        return "Up to version 0.2.0, a budget's cycles ran on past f_high."
    elif isinstance(old, OverlapResult) and isinstance(new, OverlapResult) and old.method == "fast":
        was_low = name in ("minimax", "best") and old.minimax < min(new.minimax, HOPELESS)
        return _MISSED_PEAK if was_low else None
    return None


def _is_inclined_in_lisa(result: SnrResult | ErrorsResult) -> bool:
    curves = (NOISE_FITS.get(name.strip().lower()) for name in result.noise.split(","))
    return bool(result.inclination) and any(curve and curve.cross_share for curve in curves)
