"""The match of a signal with a template, where either has several harmonics or precesses.

Two waves that are known at any frequency meet on a few hundred cells. A sampled signal is gathered onto the
cells of a template with several harmonics. Any other pair, and the direct method, use a uniform grid.
"""

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from ...detectors.band import Band
from ...errors import InputError
from ...numerics.panels import Array
from ...physics.source import Source
from ...waveforms.harmonics.decomposition import Harmonics
from ...waveforms.harmonics.strain import HarmonicStrain
from ...waveforms.inspiral.chirp import Chirp
from ...waveforms.inspiral.sampling import check_length
from ...waveforms.interface import Waveform
from ...waveforms.sampled.bins import LEAST_CYCLES, at_phases, bins_in, on_bins
from ...waveforms.sampled.strain import SampledStrain
from ...waveforms.spectral import SpectralWaveform
from .correlation import Scan, scan
from .landscape import Landscape
from .phases import EVERY_ORDER, AtPhases, spectra_at
from .plan import Lags, Survey
from .products import (
    BinnedSignals,
    Planes,
    Products,
    by_relative_binning,
    of_smooth_waves,
    on_the_bins,
    template_on,
)
from .summary import PHASES, OverOrientations, over_orientations, own_match
from .waves import SingleHarmonic, SmoothWave

if TYPE_CHECKING:
    from ...waveforms.interface import Strain

_MOST_PLANS = 3  # The cells are planned again if the scan finds lags that they do not resolve.
_INTERPOLATION_FINENESS = 3.0  # Cubics need this many times the cells that the midpoint rule does.
_PADDING = 1.2  # A uniform grid's period in durations of the longer wave, so that neither wraps.
_PRECESSING_ROWS = 20  # A precessing template on a uniform grid takes the memory of this many plain waves.
_SHORTEN_IT = "raise f_low or lower f_high"


class OrientedSignal:
    """One signal, to be matched with templates whose time, angles and polarization are free.

    It is its h₊ alone. Given its `waveform`, it is both polarizations at each of the average's phases.
    """

    def __init__(
        self, strain: "Strain", source: Source, band: Band, direct: bool, waveform: Waveform | None = None
    ) -> None:
        self._strain, self._source, self._band, self._direct = strain, source, band, direct
        self._waveform, self._phases = waveform, PHASES if waveform else PHASES[:1]
        self._smooth = _smooth(strain, source, band)
        self._sampled: Sequence[SampledStrain] = ()
        self._binned: tuple[float, BinnedSignals] | None = None

    def match(self, waveform: Waveform, strain: "Strain", source: Source) -> float:
        """Match its h₊ with the template that has this waveform, strain and source."""
        return self.at_its_best_angles(waveform, strain, source)[0]

    def at_its_best_angles(
        self, waveform: Waveform, strain: "Strain", source: Source
    ) -> tuple[float, Source, float]:
        """Give that match, with the template's source at the angles that have it, and its lag."""
        height, (a, b, lag) = own_match(self._landscape(waveform, strain, source)[0])
        turned = (
            strain.turned(float(a), float(b))
            if isinstance(strain, HarmonicStrain)
            else source.turned(float(a))
        )
        return height, turned, float(lag)

    def over_orientations(
        self, waveform: Waveform, strain: "Strain", source: Source, progress: Callable[[float], None]
    ) -> OverOrientations:
        """Match every orientation. Running a time-domain signal at each phase takes long, so that reports."""
        if self._smooth is None:
            self._sampled = self._samples(progress)
        return over_orientations(*self._landscape(waveform, strain, source))

    def _landscape(self, waveform: Waveform, strain: "Strain", source: Source) -> tuple[Landscape, Planes]:
        template = _smooth(strain, source.face_on, self._band)
        if template and self._smooth and not self._direct:
            products, found = self._on_cells(template, self._smooth)
        elif isinstance(template, HarmonicStrain) and not self._direct:
            products, found = self._gathered(template)
        else:
            signals = self._on_bins(strain.extent if isinstance(strain, Chirp) else strain.duration)
            frequency = signals.bins.frequency
            if template:
                check_length(len(frequency) * (_PRECESSING_ROWS if source.precesses else 1), _SHORTEN_IT)
                harmonics = template_on(template, frequency)
            else:
                assert not isinstance(strain, Chirp)
                harmonics = _sampled_template(waveform, strain, source, self._band, frequency)
            found = scan(products := on_the_bins(harmonics, signals), signals.lags)
        return Landscape(products, found), products.planes

    def _on_cells(self, template: SmoothWave, signal: SmoothWave) -> tuple[Products, Scan]:
        survey, lags = Survey(template, signal, self._band), None
        for _ in range(_MOST_PLANS):
            plan = survey.plan(lags)
            products = of_smooth_waves(template, signal, self._phases, plan, self._band)
            found = scan(products, plan.searched)
            is_inside = plan.searched._replace(reach=plan.searched.reach - found.step).holds(found.lags)
            if is_inside and plan.resolved.holds(found.lags):
                break
            lags = Lags.spanning(found.lags, survey.margin)
        return products, found

    def _gathered(self, template: HarmonicStrain) -> tuple[Products, Scan]:
        """A sampled signal has its own origin of time, which the template's dominant chirp finds."""
        signals, band = self._on_bins(template.duration), self._band
        f = signals.bins.frequency
        chirp = (
            np.exp(1j * template.timing.phase(f))
            * (f / f[0]) ** (-7 / 6)
            * (f <= max(template.timing.f_peak, 2 * f[0]))
        )
        guide = _without_angles(np.array((chirp, -1j * chirp)))
        survey = Survey(template, template, band)
        lags = Lags.spanning(
            scan(on_the_bins(guide, signals), signals.lags).lags, survey.margin + survey.leeway
        )
        cells = survey.finer_cells(lags.reach, _INTERPOLATION_FINENESS, _INTERPOLATION_FINENESS)
        products = by_relative_binning(template, signals, cells, lags.centre, band)
        return products, scan(products, lags)

    def _on_bins(self, template_seconds: float) -> BinnedSignals:
        """Give the signals on a grid that is long enough for a template too, and keep it for the next."""
        strain, band = self._strain, self._band
        seconds = max(template_seconds, strain.extent if isinstance(strain, Chirp) else strain.duration)
        # Time-domain models have steps that are powers of two, so they share such a period's bins.
        span = 2.0 ** math.ceil(math.log2(max(_PADDING * seconds, LEAST_CYCLES / band.f_low)))
        if self._binned and self._binned[0] >= span:
            return self._binned[1]
        check_length(span * band.f_high * max(len(self._phases) / 2, 2), _SHORTEN_IT)
        if isinstance(self._smooth, SingleHarmonic):
            bins = bins_in(band, 1 / span)
            spectra = self._smooth.harmonics(bins.frequency).at_phases(self._phases).sum(axis=1)
        else:
            self._sampled = self._sampled or self._samples()
            bins, spectra = on_bins(self._sampled, band, span)
        self._binned = span, BinnedSignals.of(bins, spectra, band)
        return self._binned[1]

    def _samples(self, progress: Callable[[float], None] = lambda _: None) -> Sequence[SampledStrain]:
        waveform, source = self._waveform, self._source
        assert not isinstance(self._strain, Chirp)
        if waveform is None:
            return [self._strain]
        # LALSuite's inspirals have higher harmonics too. For one harmonic, κ already spans every phase.
        needs_phases = waveform.shows_higher_modes(source) or (source.inclination and not waveform.merges)
        phases = self._phases if needs_phases and not waveform.is_fixed else PHASES[:1]
        strains: list[SampledStrain] = []
        for phase in phases:
            strains += at_phases(waveform, source, self._band, [phase])
            progress(len(strains) / (len(phases) + 1))
        return strains


def _smooth(strain: "Strain", source: Source, band: Band) -> SmoothWave | None:
    if isinstance(strain, Chirp):
        return SingleHarmonic(strain, source, band)
    return strain if isinstance(strain, HarmonicStrain) else None


def template_in_view(waveform: Waveform, source: Source, band: Band) -> "Strain":
    """Make a template with several harmonics. Samples that precess would need a run for every angle."""
    if source.precesses and not (isinstance(waveform, SpectralWaveform) and waveform.has_spectrum):
        raise _only_a_signal(waveform, "is made in the time domain")
    return waveform.strain(source, band)


def _only_a_signal(waveform: Waveform, reason: str) -> InputError:
    return InputError(
        f"{waveform.name:.60} {reason}, so it can precess only as the signal; use it as that, choose a "
        "frequency-domain template such as imr, or add --template-view face-on."
    )


def _sampled_template(
    waveform: Waveform, strain: SampledStrain, source: Source, band: Band, frequency: Array
) -> Harmonics:
    """Put a sampled template on a grid. One with higher modes is run at enough phases to tell them apart."""
    if not waveform.shows_higher_modes(source):
        return _without_angles(spectra_at(strain, frequency))
    if source.precesses:
        raise _only_a_signal(waveform, "is no sum of smooth harmonics here")
    return (
        strain if isinstance(strain, AtPhases) else AtPhases(waveform, source, band, EVERY_ORDER)
    ).harmonics(frequency)


def _without_angles(spectra: Array) -> Harmonics:
    return Harmonics(spectra[None, None], np.zeros(1, int), np.zeros((1, 1)), np.zeros(2))
