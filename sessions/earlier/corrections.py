"""The results of earlier releases that have been corrected since, so that a replay can explain them."""

import math

from ...engine.detectors.noise import GROUND_RANGE_SHARE
from ...engine.reports.wording import stops_at_f_high
from ...engine.tasks.results import BudgetResult, Outcome, OverlapResult, SnrResult

# A result of an earlier release lacks these keys, which is no difference.
ADDED_KEYS = ("merger_share", "horizon_redshift", "horizon_distance")
# Below this match a template is no use, and two searches seldom end on the same one of its many peaks.
HOPELESS = 0.5
_MISSED_PEAK = "Up to version 0.2.0, the fast method could miss the highest peak in lag of a poor overlap."


def correction_for(old: Outcome, new: Outcome, name: str) -> str | None:
    """Tell of a fault in an earlier release that accounts for a difference in the key `name`."""
    if isinstance(old, SnrResult) and name == "range" and old.noise.strip().lower() == "lisa":
        if math.isclose(old.range, GROUND_RANGE_SHARE * old.horizon, rel_tol=1e-4):
            return "Up to version 0.2.0, LISA's range was averaged over the sky twice, and a third too short."
    elif isinstance(old, BudgetResult) and name.endswith(" cycles") and stops_at_f_high(old):
        return "Up to version 0.2.0, a budget's cycles ran on past f_high."
    elif isinstance(old, OverlapResult) and isinstance(new, OverlapResult) and old.method == "fast":
        was_low = name in ("minimax", "best") and old.minimax < min(new.minimax, HOPELESS)
        return _MISSED_PEAK if was_low else None
    return None
