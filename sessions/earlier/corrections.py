"""The results of earlier releases that have been corrected since, so that a replay can explain them."""

import math

from ...engine.detectors.fits import NOISE_FITS
from ...engine.detectors.noise import GROUND_RANGE_SHARE
from ...engine.errors import WarningCode
from ...engine.reports.wording import stops_at_f_high
from ...engine.tasks.results import BudgetResult, ErrorsResult, Outcome, OverlapResult, Refusal, SnrResult
from ...engine.waveforms.spectral import SpectralWaveform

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
_COARSE_KNOTS = (
    "Up to version 0.3.0, the coarse knots of a numerical-relativity file were joined by an inspiral's law, "
    "and not by the file's own splines."
)
_HORIZON_ROOT = "Since version 0.4.0, another root finder gives the horizon, which can move it by about 0.1%."
_MOST_HORIZON_MOVE = 3e-3  # As a share of it. A larger difference is not the root finder's doing.
_NO_ERRORS_IN_TIME = "Up to version 0.3.0, a time-domain model gave no errors."
_FOLLOW_THE_SNR = ("snr", "horizon", "horizon_redshift", "horizon_distance")


def correction_for(old: Outcome, new: Outcome, name: str) -> str | None:
    """Tell of a fault in an earlier release that accounts for a difference in the key `name`."""
    if WarningCode.ENDS_ON_AN_OFFSET in getattr(new, "warning_codes", ()):
        return _STEP_TO_ZERO
    if WarningCode.SPARSE_KNOTS in getattr(new, "warning_codes", ()):
        return _COARSE_KNOTS
    if isinstance(old, Refusal) and isinstance(new, ErrorsResult) and _is_in_time(new):
        return _NO_ERRORS_IN_TIME
    if isinstance(old, SnrResult) and name == "range" and old.noise.strip().lower() == "lisa":
        if math.isclose(old.range, GROUND_RANGE_SHARE * old.horizon, rel_tol=1e-4):
            return "Up to version 0.2.0, LISA's range was averaged over the sky twice, and a third too short."
    elif isinstance(old, SnrResult):
        if name in _FOLLOW_THE_SNR and _is_inclined_in_lisa(old):
            return _PLUS_ALONE
        is_a_horizon = name in ("horizon_redshift", "horizon_distance")
        before, now = (getattr(each, name, None) for each in (old, new))
        if is_a_horizon and before and now and math.isclose(before, now, rel_tol=_MOST_HORIZON_MOVE):
            return _HORIZON_ROOT if old.optimal_snr is None else None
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


def _is_in_time(result: ErrorsResult) -> bool:
    waveform = result.waveform(result.model)
    return isinstance(waveform, SpectralWaveform) and not waveform.has_spectrum


def _is_inclined_in_lisa(result: SnrResult | ErrorsResult) -> bool:
    curves = (NOISE_FITS.get(name.strip().lower()) for name in result.noise.split(","))
    return bool(result.inclination) and any(curve and curve.cross_share for curve in curves)
