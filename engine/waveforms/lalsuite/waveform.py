"""LALSuite's approximants as waveforms: lal:NAME, and `imr` for the merging model that suits the source."""

import re
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING

import numpy as np

from ...detectors.band import Band
from ...errors import Caution
from ...numerics.panels import Array
from ...physics.added.phase import AddedPhase
from ...physics.source import Source
from ..harmonics.decomposition import ModeGroup, Modes, NotHarmonic
from ..inspiral.chirp import Chirp
from ..interface import ALIGNED_BINARY, PRECESSING_BINARY, Samples, Sweep, Waveform
from ..polarizations import Polarizations
from ..sampled.bins import sampled_polarizations
from ..sampled.strain import SampledStrain
from ..sampled.synthesis import LATEST_START, sweep_of
from ..spectral import NotSmooth, SpectralChirp, SpectralWaveform, check_added_terms, describe_view
from . import additions, library, precession
from .catalogue import KNOWN, calibration_warnings, merging_models
from .process import require_lalsuite

if TYPE_CHECKING:
    from ..interface import Strain

_EXTRAS = {"lalsimulation": "lal"}
_MERGES = re.compile(r"IMR|EOB|Sur|NR", re.IGNORECASE)
_HIGHER_MODES = re.compile(r"HM|XO4|XPNR|Sur(?!rogate)|EccentricFD", re.IGNORECASE)
_QUICK = {name.lower() for name in (*KNOWN, "TaylorF2")}
_SAMPLED_COST = 100
_PHENOM_DEGREE = 4  # The highest ℓ of the frequency-domain Phenom models.
# Times the total mass: the grid that looks for a spectrum's end, and one that finds an abrupt end to 1e-4.
_COARSE_SPACING, _FINE_SPACING = 1e-4, 1e-6
_ABRUPT = 1e-3  # An end is abrupt if the amplitude there is this share of that at the start of the search.


class LalWaveform(SpectralWaveform):
    """A frequency-domain approximant is one smooth chirp, or a sum of them. The rest are sampled.

    Until it is asked for a wave, it knows only its name, so that a session opens without LALSuite.
    """

    extras = _EXTRAS

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self._given = name.partition(":")[2].strip()
        self.merges, self.has_higher_modes = (
            bool(each.search(self._given)) for each in (_MERGES, _HIGHER_MODES)
        )
        # Whether one approximant heeds an aligned spin or a tide is found by trial, in `check_source`.
        self.parameters = PRECESSING_BINARY if precession.precesses(self._given) else ALIGNED_BINARY
        if "phenom" in self._given.lower():
            self.highest_degree = _PHENOM_DEGREE
        if self._given.lower() not in _QUICK:
            self.cost = _SAMPLED_COST

    @cached_property
    def approximant(self) -> str:
        return library.usable_name(self._given)

    @property
    def has_spectrum(self) -> bool:
        return library.has_a_spectrum(self.approximant)

    @property
    def lacks_tides(self) -> bool:
        return not library.heeds(self.approximant, "tides", 0)

    def check(self) -> None:
        require_lalsuite()
        library.usable_name(self._given)

    def check_source(self, source: Source) -> None:
        super().check_source(source)
        library.check_source(self.approximant, source)
        if self.has_higher_modes and self.shows_higher_modes(source):
            additions.check_harmonics(self.approximant, source)

    def split(self, source: Source, f_low: float) -> tuple[Source, AddedPhase | None]:
        return library.split(self.approximant, source, f_low)

    def warnings(self, source: Source) -> tuple[Caution, ...]:
        name = self.approximant
        return *calibration_warnings(name, source), *precession.equal_mass_warnings(name, source)

    def spectrum(self, source: Source, frequency: Array, f_low: float) -> Array:
        return library.plus_at(self.approximant, source, frequency, source.reference_frequency(f_low))

    def spectra(
        self, sources: Sequence[Source], frequency: Array, f_low: float, modes: Modes | None = None
    ) -> Array:
        f_ref = sources[0].reference_frequency(f_low)
        return library.spectra_at(self.approximant, sources, frequency, f_ref, modes)

    def mode_groups(self, source: Source) -> Sequence[ModeGroup]:
        return precession.mode_groups(self.approximant, source) or super().mode_groups(source)

    def guide_chirp(self, source: Source, band: Band) -> Chirp:
        if source.precesses and (twin := precession.aligned_twin(self.approximant)):
            return lal_waveform(f"lal:{twin}").guide_chirp(source.face_on, band)
        return super().guide_chirp(source, band)

    def describe_view(self, source: Source) -> str:
        return describe_view(f"LALSuite's {self.approximant}", source)

    def on_a_grid(self, source: Source, band: Band, df: float, f_start: float, count: int) -> Array:
        from .uniform import padded_spectra  # Here and below: most overlaps need none of it.

        return padded_spectra(self.approximant, source, band.f_low, df, f_start, count)

    def end_velocity(self, source: Source) -> float:
        known = KNOWN.get(self.approximant)
        return known.v_end if known else source.velocity(self._last_frequency(source))

    def chirp(self, source: Source, band: Band) -> SpectralChirp:
        chirp = super().chirp(source, band)
        chirp.reading = f"LALSuite's {self.approximant} seen face-on"
        if source.inclination is not None:
            chirp.reading = f"LALSuite's {self.approximant}, a single harmonic at any inclination"
        return chirp

    def strain(self, source: Source, band: Band) -> "Strain":
        self._check_in_band(source, band)
        if self.has_spectrum:
            with suppress(NotSmooth, NotHarmonic):
                return super().strain(source, band)
        return self.strain_to_check(source, band)

    def polarizations(self, source: Source, band: Band, phases: Sequence[float] = (0.0,)) -> Polarizations:
        if self.has_spectrum:
            return super().polarizations(source, band, phases)
        return sampled_polarizations(self, source, band, phases)

    def trial_chirp(self, source: Source, band: Band) -> Chirp | None:
        return super().trial_chirp(source, band) if self.has_spectrum else None

    def strain_to_check(self, source: Source, band: Band, with_cross: bool = False) -> SampledStrain:
        from .uniform import time_model, time_signal

        self._check_in_band(source, band)
        check_added_terms(source, band.f_low)
        if library.is_spectral(self.approximant):
            return self._gridded(source, band, self._last_frequency(source), with_cross)
        return time_signal(time_model(self.approximant), source, band, self.describe_view(source), with_cross)

    def samples(self, source: Source, band: Band, rate: float | None = None) -> Samples:
        from .uniform import time_model, time_samples

        self._check_in_band(source, band)
        if not library.is_spectral(self.approximant):
            return time_samples(time_model(self.approximant), source, band, rate)
        return self._synthesized(source, band, self.strain_to_check(source, band).f_end, rate)

    def _check_in_band(self, source: Source, band: Band) -> None:
        self.check_source(source)
        precession.check_f_ref(self.approximant, source, band.f_low)

    def sweep(self, source: Source, band: Band) -> Sweep:
        self.check_source(source)
        if source.precesses and (twin := precession.aligned_twin(self.approximant)):
            return lal_waveform(f"lal:{twin}").sweep(source.face_on, band)
        if self.has_spectrum:
            with suppress(NotSmooth):
                return super().sweep(source, band)
        return sweep_of(self.samples(source.face_on, band))

    def _last_frequency(self, source: Source) -> float:
        """Find where the spectrum stops, which only a uniform grid tells."""
        source, f_start = source.without_added_terms, source.frequency(LATEST_START)
        for spacing in (_COARSE_SPACING, _FINE_SPACING):
            df = spacing / source.seconds
            size = np.abs(library.polarizations(self.approximant, source.face_on, df, f_start)[0])
            first, last = np.flatnonzero(size)[[0, -1]].tolist()
            if size[last] < _ABRUPT * size[first]:
                break
            f_start = df * max(last - 2, 1)
        return float(df * last)


class ImrWaveform(Waveform):
    """Whichever inspiral-merger-ringdown model suits the source."""

    merges = has_higher_modes = True
    cost = LalWaveform.cost
    extras = _EXTRAS
    parameters = PRECESSING_BINARY

    def check(self) -> None:
        require_lalsuite()

    def for_source(self, source: Source) -> LalWaveform:
        return lal_waveform(merging_models(source)[0])

    def strain(self, source: Source, band: Band) -> "Strain":
        return self.for_source(source).strain(source, band)

    def strain_to_check(self, source: Source, band: Band, with_cross: bool = False) -> "Strain":
        return self.for_source(source).strain_to_check(source, band, with_cross)

    def polarizations(self, source: Source, band: Band, phases: Sequence[float] = (0.0,)) -> Polarizations:
        return self.for_source(source).polarizations(source, band, phases)

    def samples(self, source: Source, band: Band, rate: float | None = None) -> Samples:
        return self.for_source(source).samples(source, band, rate)

    def sweep(self, source: Source, band: Band) -> Sweep:
        return self.for_source(source).sweep(source, band)


lal_waveform = lru_cache(maxsize=64)(LalWaveform)
