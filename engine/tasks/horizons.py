"""The horizon redshift and distance for source-frame masses, and what must be said about them."""

import dataclasses
import math
from typing import TYPE_CHECKING, NamedTuple

from msgspec.structs import replace

from ..errors import InputError, Unavailable, unless_undefined
from ..matching.horizon import Horizon, Wave, horizon_of
from ..matching.loudness import HORIZON_SNR, as_detected, snr_at_one_megaparsec
from ..matching.merger_share import merger_share
from ..numerics.roots import root_towards
from ..physics.cosmology import luminosity_distance
from ..physics.source import MAX_REDSHIFT
from ..waveforms.mergers import lacks_the_merger
from .inputs import Inputs, band_of, detector_band, face_on_gain, strain_in_band
from .requests import SnrRequest

if TYPE_CHECKING:
    from ..waveforms.interface import Strain

_RINGDOWN = 2.0  # Samples must reach this many times the frequency at a wave's peak to hold all of it.
_SNR_TOLERANCE = 5e-4  # As a share of the SNR. Each step of a refinement makes a new wave, so it stops early.
_LONGEST_FIRST_STEP = 0.1  # In ln z. That step takes the SNR to fall as 1/z, which holds only roughly.
_WIDEST_REFINEMENT = 0.8  # In ln z. The orbital phase or an eccentricity moves a horizon by far less.


class SourceHorizon(NamedTuple):
    """The keys of a result. The note qualifies the horizon, or says why there is none."""

    horizon_redshift: float | None = None
    horizon_distance: float | None = None
    horizon_note: str | None = None


def source_horizon(request: SnrRequest, inputs: Inputs, strain: "Strain") -> SourceHorizon:
    """Find the horizon from the request's own wave; or, if that is beyond it, from one at redshift 0."""
    try:
        found = _search_outwards(request, inputs, strain)
        if found.redshift is None and request.redshift:
            found = _search_outwards(replace(request, redshift=None), inputs, None)
    except Unavailable:
        raise
    except InputError as error:
        return SourceHorizon(horizon_note=f"The search needs a wave that cannot be made. {error}")
    if found.redshift is None:
        return SourceHorizon(horizon_note="The signal has no power in the band.")
    if math.isinf(found.redshift):
        return SourceHorizon(
            horizon_note=f"The SNR is still above {HORIZON_SNR:g} at redshift {MAX_REDSHIFT:g}."
        )
    notes = []
    if found.leaves_the_band:
        notes.append(
            f"There the signal's end sinks below the band, while its SNR is still above {HORIZON_SNR:g}."
        )
    if found.gap:
        notes.append(f"The SNR is also under {HORIZON_SNR:g} nearer by, around redshift {found.gap:.2g}.")
    waveform, redshift = request.waveform(request.model), found.redshift
    has_higher_modes = waveform.shows_higher_modes(request.source_of(request.masses))
    if (has_higher_modes or request.eccentricity) and not found.leaves_the_band:
        redshift = _refined(request, inputs, redshift)
    if has_higher_modes:
        notes.append(
            "With precession, another orbital phase or f_ref can move it far."
            if any(request.in_plane_spins)
            else "With higher modes, another orbital phase would move it by a few percent."
        )
    there = replace(request, redshift=redshift).source_of(request.masses)
    try:
        waveform.check_source(there)
    except Unavailable:
        raise
    except InputError:
        notes.append(
            f"It is that of this wave, redshifted; {waveform.name} itself does not take the masses that the "
            "detector would see there."
        )
    if not waveform.merges and lacks_the_merger(
        waveform, there, merger_share(there, detector_band(request, inputs))
    ):
        notes.append("This is the inspiral's horizon; the merger is seen farther, as --model imr shows.")
    return SourceHorizon(redshift, luminosity_distance(redshift), " ".join(notes) or None)


def _refined(request: SnrRequest, inputs: Inputs, estimate: float) -> float:
    """Refine a horizon with waves that are made anew, or keep the estimate if no root lies near it.

    The orbital phase and an eccentricity are given at a frequency in the detector, so with higher modes or
    an eccentricity a redshift does more than stretch the wave.
    """

    def excess(log_z: float) -> float:
        """Give the share by which the SNR at this redshift exceeds the threshold."""
        moved = replace(request, redshift=math.exp(log_z))
        waveform, source = moved.waveform(moved.model), moved.source_of(moved.masses)
        strain, band = strain_in_band(moved, waveform, source, inputs)
        band = band.for_the_optimum
        detected = as_detected(strain, waveform, source, band)
        loudness = face_on_gain(moved, band) * snr_at_one_megaparsec(detected, source, band)
        return loudness / luminosity_distance(math.exp(log_z)) / HORIZON_SNR - 1

    with unless_undefined():
        start = math.log(estimate)
        at_start = excess(start)
        step = min(abs(at_start), _LONGEST_FIRST_STEP)
        limit = start + math.copysign(_WIDEST_REFINEMENT, at_start)
        if (log_z := root_towards(excess, start, at_start, step, limit, _SNR_TOLERANCE)) is not None:
            return math.exp(log_z)
    return estimate


def _search_outwards(request: SnrRequest, inputs: Inputs, strain: "Strain | None") -> Horizon:
    """Search for the horizon from the request's redshift outwards."""
    waveform, source = request.waveform(request.model), request.source_of(request.masses)
    band = band_of(request, inputs).for_the_optimum
    strain = strain or strain_in_band(request, waveform, source, inputs)[0]
    if band.f_high <= strain.f_max < (top := _RINGDOWN * strain.f_end):
        # Samples stop at the top of the band, into which a redshift brings the rest of the wave.
        strain = waveform.strain(source, band := dataclasses.replace(band, f_high=top))
    detected = as_detected(strain, waveform, source, band)
    sweep = waveform.sweep(source, band) if band.observe else None
    redshift, stops_at_end = request.redshift or 0.0, request.f_high == "lso"
    wave = Wave(detected, source, redshift, band.f_low, strain.f_end, sweep, stops_at_end)
    return horizon_of(wave, detector_band(request, inputs).for_the_optimum)
