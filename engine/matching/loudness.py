"""The optimal signal-to-noise ratio of a source overhead: h₊ = 4ηm v² cos 2Φ / D, if it is face-on.

A detector on the ground sees h₊ alone. A curve that is averaged over the sky weighs h₊ and h× alike.
"""

import math
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from ..detectors.band import Band
from ..numerics.panels import Array
from ..physics.cosmology import MEGAPARSEC_SECONDS
from ..physics.source import Source
from ..waveforms.harmonics.strain import HarmonicStrain
from ..waveforms.inspiral.chirp import Chirp
from ..waveforms.inspiral.spectrum import spectrum_of
from ..waveforms.polarizations import Polarizations
from .direct import uniform_grid

if TYPE_CHECKING:
    from ..waveforms.interface import Strain, Waveform
    from ..waveforms.sampled.strain import SampledStrain

Detected: TypeAlias = "Strain | Polarizations"  # A wave in a form that has all that its SNR needs.

HORIZON_SNR = 8.0
_POINTS = 3000  # Even in ln f: the trapezoid rule then holds 1e-5, and 1e-4 with an end that rings.
_BESIDE_THE_END = 1e-9  # The grid stops this share below the end frequency, where a spectrum may jump.
_PADDING = 1.2  # A uniform grid's period in durations of the signal, so that the signal does not wrap.
_FEW_BINS = 2**17  # Higher modes that need more bins of a uniform grid are summed on a few hundred cells.
_LEAST_CYCLES = 200  # That period holds this many cycles of f_low, to resolve the band's edge.


def as_detected(strain: "Strain", waveform: "Waveform", source: Source, band: Band) -> Detected:
    """Give a strain the h× that an SNR in this band needs, unless that follows from its h₊."""
    if isinstance(strain, HarmonicStrain) and (
        source.precesses or strain.duration * strain.f_max > _FEW_BINS
    ):
        return strain.polarizations(band, [0.0])
    if isinstance(strain, Chirp) or not weighs_cross(source, band):
        return strain
    return waveform.strain_to_check(source, band, with_cross=True)


def weighs_cross(source: Source, band: Band) -> bool:
    """Tell whether h× must be weighed apart. Face-on it is as loud as h₊, which then stands for both."""
    return bool((source.inclination or source.precesses) and band.noise.cross_share)


def snr_at_one_megaparsec(strain: Detected, source: Source, band: Band) -> float:
    """Compute the root of 4 ∫ |h|² / S df, with the true transform of a wave that is `as_detected`."""
    cross_share = band.noise.cross_share if weighs_cross(source, band) else None
    if isinstance(strain, Chirp):
        f_inspiral = min(strain.f_end * (1 - _BESIDE_THE_END), band.f_high)
        frequency = fine_grid(band, band.f_low, f_inspiral)
        if band.f_high > strain.f_end and not strain.spa:
            frequency = np.union1d(frequency, fine_grid(band, f_inspiral, band.f_high))
        share = cross_share(frequency) if cross_share else 0.0
        plus, cross = inclined_powers(source)
        seen = (plus + share * (cross - plus)) * power_over_noise(strain, band, frequency)
        power = np.trapezoid(seen, frequency)
    elif isinstance(strain, Polarizations):
        plus, cross = strain.power[0, (0, 1), (0, 1)]
        share = cross_share(strain.cells.frequency) if cross_share else 0.0
        power = (plus + share * (cross - plus)) @ strain.cells.weights(band.noise)
    else:
        spacing, powers = sampled_powers(strain, band.f_low, bool(cross_share))
        frequency, weights = uniform_grid(spacing, band.cut_at((powers.shape[1] - 1) * spacing))
        powers = powers[:, np.rint(frequency / spacing).astype(int)]
        seen = powers[0] + cross_share(frequency) * (powers[1] - powers[0]) if cross_share else powers[0]
        power = seen @ weights
    return strain_unit(source) * math.sqrt(4 * power)


def strain_unit(source: Source) -> float:
    """Give 4ηm/D at 1 Mpc, which is the unit of every model's strain."""
    return 4 * source.eta * source.seconds / MEGAPARSEC_SECONDS


def inclined_powers(source: Source) -> tuple[float, float]:
    """Give |h₊|² and |h×|² of a single harmonic at the source's inclination, over those face-on."""
    return source.plus_share**2, math.cos(source.inclination or 0.0) ** 2


def sampled_powers(strain: "SampledStrain", f_low: float, with_cross: bool) -> tuple[float, Array]:
    """Give a spacing in Hz that is fine enough for an integral from f_low, and the power at its multiples.

    The power has a row for |h₊|², and one for |h×|² if that is asked for.
    """
    spacing, plus, cross = strain.transform(max(_PADDING * strain.duration, _LEAST_CYCLES / f_low))
    return spacing, np.abs(np.array((plus, cross)) if with_cross else plus[None]) ** 2


def power_over_noise(chirp: Chirp, band: Band, frequency: Array) -> Array:
    """Give |h|² / S for h = v² cos 2Φ."""
    positive, negative = spectrum_of(chirp, band.f_high).transform(frequency)
    power: Array = np.abs((positive + negative.conj()) / 2) ** 2 / band.noise.psd(frequency)
    return power


def fine_grid(band: Band, low: float, high: float, points: int = _POINTS) -> Array:
    """Space frequencies evenly in ln f, and add every knot of the noise curve, so that no line is missed."""
    knots = band.noise.knots
    return np.union1d(np.geomspace(low, high, points), knots[(knots > low) & (knots < high)])
