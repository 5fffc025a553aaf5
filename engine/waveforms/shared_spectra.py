"""At a fixed mass ratio, spins and tides, a waveform depends only on m·f. So one serves many total masses."""

from msgspec.structs import replace

from ..detectors.band import Band
from ..errors import unless_undefined
from ..physics.source import Source
from .inspiral.chirp import Chirp
from .inspiral.spectrum import AnySpectrum, spectrum_of
from .interface import Waveform

# A chirp is made for a total mass this many times lower than asked for, so that it can be rescaled to the
# lighter templates of a fit too. That makes it hardly any costlier.
_LIGHTER = 1.15
_HEAVIER = 1.5  # It serves up to this many times its own total mass, which spans a fit's scan in chirp mass.
_KEPT = 8  # The number of chirps kept. A search moves on, and seldom comes back to a mass ratio.


class _Shared:
    def __init__(self, chirp: Chirp) -> None:
        self.chirp = chirp
        self.spectra: dict[bool, AnySpectrum] = {}  # The key says if it is the stationary phase alone.

    def serves(self, source: Source) -> bool:
        made = self.chirp.source
        return (
            made.eta == source.eta
            and made.total <= source.total <= made.total * (_HEAVIER if self.chirp.scales else 1)
            and replace(source, total=made.total) == made
        )


class SharedSpectra:
    """The chirps and spectra of one waveform in one band. Both are None for a waveform that is sampled."""

    def __init__(self, waveform: Waveform, band: Band) -> None:
        self._waveform, self._band = waveform, band
        self._recent: list[_Shared] = []

    def chirp(self, source: Source) -> Chirp | None:
        shared = self._shared(source)
        return shared.chirp.heavier(source) if shared else None

    def spectrum(self, source: Source, stationary: bool = False) -> AnySpectrum | None:
        if (shared := self._shared(source)) is None:
            return None
        if (made := shared.spectra.get(stationary)) is None:
            chirp = shared.chirp.stationary() if stationary else shared.chirp
            made = shared.spectra[stationary] = spectrum_of(chirp, self._band.f_high * _HEAVIER)
        return made.of(made.chirp.heavier(source))

    def _shared(self, source: Source) -> _Shared | None:
        self._waveform.check_source(source)
        for shared in self._recent:
            if shared.serves(source):
                return shared
        chirp = None
        if not source.eccentricity:  # It is given at a frequency, so its chirp suits one total mass.
            # A pole that this source has below the band may be inside it for a lighter one.
            with unless_undefined():
                chirp = self._waveform.trial_chirp(replace(source, total=source.total / _LIGHTER), self._band)
        if chirp is None or not chirp.scales:
            chirp = self._waveform.trial_chirp(source, self._band)
        if chirp is None:
            return None
        self._recent = [_Shared(chirp), *self._recent[: _KEPT - 1]]
        return self._recent[0]
