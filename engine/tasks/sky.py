"""The SNR at a random place in the sky, and when antenna patterns cannot be trusted."""

from typing import NamedTuple

from ..detectors.band import Band
from ..detectors.sites import SITES
from ..errors import Caution, InputError, Unavailable, WarningCode
from ..matching.loudness import Detected
from ..matching.sky_snr import powers_overhead
from ..matching.snr_quantiles import Quantiles, of_one_harmonic, of_several_harmonics
from ..physics.source import Source
from ..waveforms.interface import Waveform

_FROZEN_EARTH = 3600.0  # In seconds. The Earth turns by 15° in this time, which changes the antenna patterns.
_EARTH_TURNS = (
    "The signal lasts over an hour in the band, but the antenna patterns are those of a frozen Earth; "
    "--observe 1h shows how much of the SNR comes late enough for that to hold."
)
_ANY_SITE = next(iter(SITES))  # A lone right-angled detector sees the same random sky wherever it stands.


class RandomSky(NamedTuple):
    """The keys of a result. The note qualifies the quantiles, or says why there are none."""

    snr_quantiles: Quantiles | None = None
    snr_quantiles_note: str | None = None


class FaceOn(NamedTuple):
    """The wave of a source that is face-on and does not precess, and its optimal SNR at 1 Mpc."""

    wave: Detected
    source: Source
    band: Band
    snr: float


def random_sky(waveform: Waveform, source: Source, band: Band, face_on: FaceOn, distance: float) -> RandomSky:
    """Find the quantiles of the SNR at a distance in Mpc."""
    noise = band.noise
    if noise.is_in_space:
        return RandomSky(snr_quantiles_note="A detector in space has no fixed antenna pattern.")
    sites = [site for site in noise.sites or (None if noise.members else _ANY_SITE,) if site]
    if len(sites) < len(noise.detectors):
        return RandomSky(snr_quantiles_note="They need a site for every curve, as in a-plus@H1,a-plus@L1.")
    if waveform.has_higher_modes or source.precesses:
        try:
            low, median, high = of_several_harmonics(sites, waveform, source, band)
        except Unavailable:
            raise
        except InputError as error:
            return RandomSky(snr_quantiles_note=str(error))
    else:
        powers = powers_overhead(*face_on[:3]) if noise.sites else [face_on.snr**2]
        low, median, high = of_one_harmonic(sites, powers)
    # With sites this is a warning. Without them nobody has asked about the sky, so a note is enough.
    note = _EARTH_TURNS if not noise.sites and _outlasts_the_frozen_earth(source, band) else None
    return RandomSky((low / distance, median / distance, high / distance), note)


def turning_warnings(source: Source, band: Band) -> list[Caution]:
    """Warn if the Earth turns too far while the signal is in the band of detectors that have sites."""
    is_doubtful = band.noise.sites and _outlasts_the_frozen_earth(source, band)
    return [Caution(WarningCode.EARTH_TURNS, _EARTH_TURNS)] if is_doubtful else []


def _outlasts_the_frozen_earth(source: Source, band: Band) -> bool:
    seconds = source.newtonian_duration(band.f_low) - source.newtonian_duration(band.f_high)
    return min(seconds, band.observe or seconds) > _FROZEN_EARTH
