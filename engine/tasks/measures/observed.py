"""One model of one source as a detector observes it, and how loud it is."""

import math
from typing import TYPE_CHECKING, NamedTuple

from ...detectors.band import Band
from ...errors import Caution, InputError, Unavailable
from ...matching.loudness import Detected, as_detected, snr_at_one_megaparsec
from ...matching.merger_share import merger_share
from ...matching.sky_snr import detector_snrs
from ...physics.cosmology import luminosity_distance
from ...physics.source import Source
from ...waveforms.interface import Waveform
from ...waveforms.mergers import merger_warnings
from ..inputs import (
    Inputs,
    band_of,
    check_sites,
    face_on_gain,
    strain_in_band,
)
from ..requests import ErrorsRequest, SnrRequest

if TYPE_CHECKING:
    from ...waveforms.interface import Strain


class ObservedSignal(NamedTuple):
    """A request's model of its source, in its band."""

    waveform: Waveform
    source: Source
    strain: "Strain"
    band: Band
    merger_share: float

    @classmethod
    def of(cls, request: SnrRequest | ErrorsRequest, inputs: Inputs) -> "ObservedSignal":
        waveform, source = request.waveform(request.model), request.source_of(request.masses)
        check_sites(request, band := band_of(request, inputs))
        share = merger_share(source, band)
        try:
            return cls(waveform, source, *strain_in_band(request, waveform, source, inputs), share)
        except InputError as error:
            if share < 1 or waveform.merges or isinstance(error, Unavailable):
                raise
            raise InputError(
                f"{str(error).removesuffix('.')}, or a model that merges, such as imr."
            ) from None

    @property
    def warnings(self) -> list[Caution]:
        lacking = merger_warnings(self.waveform, self.source, self.merger_share, "--model")
        return [*self.waveform.warnings(self.source), *lacking]


class Loudness(NamedTuple):
    """A signal's SNRs at its distance in Mpc. It has one for each detector if it has a place in the sky."""

    wave: Detected
    distance: float
    optimal: float
    by_detector: dict[str, float] | None

    @classmethod
    def of(cls, request: SnrRequest | ErrorsRequest, signal: ObservedSignal) -> "Loudness":
        distance = request.distance or luminosity_distance(request.redshift or 0.0)
        waveform, source, best = signal.waveform, signal.source, signal.band.for_the_optimum
        waveform.check_scale(source)
        wave = as_detected(signal.strain, waveform, source, best)
        optimal = face_on_gain(request, best) * snr_at_one_megaparsec(wave, source, best) / distance
        if request.sky is None or request.gps is None:
            return cls(wave, distance, optimal, None)
        snrs = detector_snrs(wave, waveform, source, signal.band, request.sky, request.psi, request.gps)
        return cls(wave, distance, optimal, {name: snr / distance for name, snr in snrs.items()})

    @property
    def snr(self) -> float:
        return math.hypot(*self.by_detector.values()) if self.by_detector else self.optimal
