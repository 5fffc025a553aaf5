"""A source's SNR, horizon and range."""

import dataclasses

from msgspec.structs import asdict, replace

from ...matching.loudness import HORIZON_SNR, snr_at_one_megaparsec
from ...physics.parameters import ALIGNED
from ..horizons import source_horizon
from ..inputs import (
    NO_INPUTS,
    Inputs,
    band_fields,
    face_on_gain,
    settled,
)
from ..requests import SnrRequest
from ..results import SnrResult
from ..sky import FaceOn, RandomSky, random_sky, turning_warnings
from .observed import Loudness, ObservedSignal


def compute_snr(request: SnrRequest, inputs: Inputs = NO_INPUTS) -> SnrResult:
    request, inputs = settled(request, inputs)
    signal = ObservedSignal.of(request, inputs)
    waveform, source, band = signal.waveform, signal.source, signal.band
    loudness = Loudness.of(request, signal)
    distance, face_on = loudness.distance, _face_on(request, signal, loudness, inputs)
    typical = RandomSky() if request.skip_quantiles else random_sky(waveform, source, band, face_on, distance)
    turning = turning_warnings(source, band) if request.sky or typical.snr_quantiles else []
    return SnrResult(
        **asdict(request)
        | band_fields(request, band, inputs, *signal.warnings, *turning)
        | source_horizon(request, inputs, signal.strain)._asdict()
        | typical._asdict()
        | {"distance": distance, "sky": request.sky or band.noise.sky},
        snr=loudness.snr,
        optimal_snr=loudness.optimal,
        detector_snrs=loudness.by_detector,
        horizon=loudness.optimal * distance / HORIZON_SNR,
        range=_range(request, face_on),
        merger_share=signal.merger_share,
    )


def _face_on(request: SnrRequest, signal: ObservedSignal, loudness: Loudness, inputs: Inputs) -> FaceOn:
    """Turn the source face-on and stop its precession, since the averages over orientation start there."""
    if signal.source.inclination or signal.source.precesses:
        upright = replace(request, inclination=0.0, in_plane_spins=ALIGNED, sky=None)
        loudness = Loudness.of(upright, signal := ObservedSignal.of(upright, inputs))
    return FaceOn(loudness.wave, signal.source, signal.band, loudness.optimal * loudness.distance)


def _range(request: SnrRequest, face_on: FaceOn) -> float:
    """Average the face-on horizon over sky and inclination."""
    noise, snr = face_on.band.for_the_optimum.noise, face_on.snr
    if noise.for_the_range:
        band = dataclasses.replace(face_on.band, noise=noise.for_the_range)
        snr = face_on_gain(request, band) * snr_at_one_megaparsec(face_on.wave, face_on.source, band)
    return noise.range_share * snr / HORIZON_SNR
