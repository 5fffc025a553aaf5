"""The model of another family that a signal is judged against, if one can be made in a few seconds."""

import math

import numpy as np
from msgspec.structs import replace

from ...detectors.band import Band
from ...physics.source import Source
from ...waveforms.lalsuite.catalogue import is_phenom, other_family, other_family_in_view
from ...waveforms.lalsuite.precession import ignores_f_ref
from ...waveforms.lalsuite.uniform import HIGHEST_HARMONIC
from ...waveforms.python.spelling import names_code
from ...waveforms.sampled.synthesis import start_frequency
from ..requests import CompareRequest
from .models import is_judged_in_view

_LEFT_OUT = (
    0.02  # A precessing floor starts where this share of the SNR² is below, which saves most of its time.
)
_RINGDOWN = 0.1  # In Mf. That SNR² is of a Newtonian chirp that ends here.
_POINTS = 400


def with_another_family(request: CompareRequest, band: Band) -> CompareRequest:
    """Choose the floor's other model and, if that precesses in the time domain, the band to make it in."""
    source, is_of_phenom = request.source_of(request.masses), _is_like_a_phenom(request)
    if not is_judged_in_view(request):
        return replace(request, other_family=other_family(source, band.f_low) if is_of_phenom else None)
    f_low = _loud_from(source, band) if source.precesses else band.f_low
    f_start = _rounded_down(start_frequency(source, f_low / HIGHEST_HARMONIC))
    other = other_family_in_view(source, f_start) if is_of_phenom else None
    request, used = replace(request, other_family=other), request.second_opinion or other
    if not (source.precesses and used and (used == other or ignores_f_ref(used))):
        return request
    # An effective-one-body model takes its spins only where it starts, so both models are given them there.
    f_ref = source.reference_frequency(band.f_low)
    return replace(request, floor_band=(f_low, min(f_start, f_ref) if ignores_f_ref(used) else f_ref))


def _is_like_a_phenom(request: CompareRequest) -> bool:
    """Tell whether the signal is a Phenom model, as a user's quick function that merges is taken to be."""
    if not names_code(name := request.signal_name):
        return is_phenom(name)
    return any(each.name == name and each.merges and not each.is_slow for each in request.natures)


def _loud_from(source: Source, band: Band) -> float:
    top = max(min(band.f_high, _RINGDOWN / source.seconds), band.f_low)
    frequency = np.geomspace(band.f_low, top, _POINTS)
    below = (frequency ** (-4 / 3) / band.noise.psd(frequency)).cumsum()
    return max(_rounded_down(float(frequency[below.searchsorted(_LEFT_OUT * below[-1])])), band.f_low)


def _rounded_down(frequency: float) -> float:
    """Keep two figures."""
    digits = 1 - math.floor(math.log10(frequency))
    return round(math.floor(frequency * 10.0**digits) / 10.0**digits, digits)
