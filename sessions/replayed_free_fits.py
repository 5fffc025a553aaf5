"""How far a replayed free fit may lie from the stored one. Its place on the ridge is not compared."""

from collections.abc import Iterator

from ..engine.matching.profile.fit import LEAST_PROFILED
from ..engine.studies.free_fits.cell import Fitted
from .earlier.corrections import HOPELESS

_MATCH_TOLERANCE = 2e-4  # That of any overlap.
_POOR_MATCH_TOLERANCE = 3e-3  # A poor template has many peaks, and another search may end on another.
_SIGMA_SHARE = 0.1  # Of the row's largest bias, which sets its safe SNR.
_LEAST_SIGMAS = 0.15  # A smaller change in a bias is below the rule's own accuracy.
_LOUDEST = 1000.0  # The SNR at which that is asked of a fit that has none of its own.


def free_fit_differences(
    old: Fitted, new: Fitted, snr: float | None
) -> Iterator[tuple[str, object, object, bool]]:
    """Yield each value that differs: its name, what was stored, what is found now, and if that matters."""
    before, after = _values(old), _values(new)
    for name in dict.fromkeys([*before, *after]):
        if (stored := before.get(name)) != (found := after.get(name)):
            is_close = (
                isinstance(stored, float)
                and isinstance(found, float)
                and abs(found - stored) <= _tolerance(name, old, new, snr)
            )
            yield f"{old.template} {name}", stored, found, not is_close


def _values(row: Fitted) -> dict[str, object]:
    sigmas = {f"unit_sigmas {name}": value for name, value in row.unit_sigmas.items()}
    return {"fitting_factor": row.fitting_factor, "lucky_for": row.fluke and row.fluke.purpose, **sigmas}


def _tolerance(name: str, old: Fitted, new: Fitted, snr: float | None) -> float:
    if name != "fitting_factor":
        return _SIGMA_SHARE * max(old.unit_sigmas.values()) + _LEAST_SIGMAS / (snr or _LOUDEST)
    highest = max(old.fitting_factor or 0.0, new.fitting_factor or 0.0)
    return (
        1.0 if highest < HOPELESS else _POOR_MATCH_TOLERANCE if highest < LEAST_PROFILED else _MATCH_TOLERANCE
    )
