"""When leaving out the merger matters. It loads no NumPy."""

from functools import lru_cache

from ..errors import Caution, WarningCode
from ..physics.source import Source
from .interface import Waveform
from .lalsuite.catalogue import MOST_RATIO, mass_ratio

MERGER_MATTERS = 0.07  # As a share of SNR²: 1 − 0.965², which alone fails a template.


def lacks_the_merger(waveform: Waveform, source: Source, share: float | None) -> bool:
    """Tell whether a waveform is an inspiral, though the merger has a `share` of SNR² that matters.

    That share is an estimate for comparable masses. At an extreme mass ratio the plunge hardly counts.
    """
    return (share or 0) > MERGER_MATTERS and not waveform.merges and mass_ratio(source) <= MOST_RATIO


def merger_warnings(waveform: Waveform, source: Source, share: float | None, flag: str) -> list[Caution]:
    """Warn of an inspiral that leaves out a merger that matters. `flag` names the waveform."""
    if share is None or not lacks_the_merger(waveform, source, share):
        return []
    return [_merger_warning(waveform.name, round(100 * share), flag)]


@lru_cache(maxsize=256)  # A population meets the same warnings again and again.
def _merger_warning(name: str, percent: int, flag: str) -> Caution:
    text = (
        f"{name} is an inspiral, and leaves out the merger, which holds about {percent}% of this "
        f"source's SNR²; use {flag} imr."
    )
    return Caution(WarningCode.LACKS_THE_MERGER, text)
