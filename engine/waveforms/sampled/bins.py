"""Both polarizations of a sampled wave, at several orbital phases, on the bins of one Fourier transform."""

import math
from collections.abc import Sequence

import numpy as np

from ...detectors.band import Band
from ...errors import InputError
from ...numerics.panels import Array
from ...physics.source import Source
from ..cells import Cells
from ..inspiral.chirp import Chirp
from ..interface import Waveform
from ..polarizations import Polarizations
from .strain import SampledStrain

_PADDING = 1.2  # A grid's period in durations of the signal, so that the signal does not wrap.
LEAST_CYCLES = 200  # That period holds this many cycles of f_low, to resolve the band's edge.
_LEAST_BINS = 3  # Fewer give no integral.
_ROUNDING = 1e-12  # A band is cut this share short of the last bin's edge, to stay out of the next.


def sampled_polarizations(
    waveform: Waveform, source: Source, band: Band, phases: Sequence[float]
) -> Polarizations:
    cells, spectra = on_bins(at_phases(waveform, source, band, phases), band)
    return Polarizations(cells, (spectra[:, :, None] * spectra[:, None].conj()).real)


def at_phases(waveform: Waveform, source: Source, band: Band, phases: Sequence[float]) -> list[SampledStrain]:
    """Sample a wave with its h×, at each gain in orbital phase. A file has only its own phase."""
    strains = []
    for gain in (0.0,) if waveform.is_fixed else phases:
        strain = waveform.strain_to_check(source.turned(gain) if gain else source, band, with_cross=True)
        assert not isinstance(strain, Chirp), "A chirp is known at any frequency, and needs no bins."
        strains.append(strain)
    return strains


def on_bins(strains: Sequence[SampledStrain], band: Band, span: float = 0.0) -> tuple[Cells, Array]:
    """Transform strains of one model on one uniform grid, whose period is at least `span` seconds.

    Return its bins, and the spectra with shape (strains, 2, bins). A missing h× is zero.
    """
    span = max(span, _PADDING * max(each.duration for each in strains), LEAST_CYCLES / band.f_low)
    transforms = [each.transform(span) for each in strains]
    spacing, top = transforms[0][0], len(transforms[0][1]) - 1
    bins = bins_in(band.cut_at((top + 0.5) * spacing * (1 - _ROUNDING)), spacing)
    first = round(bins.frequency[0] / spacing)
    spectra = np.zeros((len(strains), 2, len(bins.frequency)), complex)
    for rows, (_, *both) in zip(spectra, transforms, strict=True):
        for row, spectrum in zip(rows, both, strict=True):
            row[:] = 0 if spectrum is None else spectrum[first : first + len(row)]
    return bins, spectra


def bins_in(band: Band, spacing: float) -> Cells:
    """Cover a band with the multiples of a spacing, each of which stands for its bin's share of the band."""
    bins = np.arange(max(round(band.f_low / spacing), 1), math.ceil(band.f_high / spacing - 0.5) + 2)
    if len(bins) < _LEAST_BINS:
        raise InputError("The band is too narrow for this signal's frequency steps; widen it.")
    return Cells(((bins - 0.5) * spacing).clip(band.f_low, band.f_high), bins[:-1] * spacing)
