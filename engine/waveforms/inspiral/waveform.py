"""Our own post-Newtonian models as waveforms."""

import cmath
import math
from collections.abc import Sequence

from ...detectors.band import Band
from ...errors import InputError
from ...physics.approximants.models import Model
from ...physics.approximants.spelling import describe_model
from ...physics.source import Source
from ..interface import ALIGNED_BINARY, Samples, Sweep, Waveform
from ..polarizations import Polarizations
from .chirp import Chirp
from .power import chirp_polarizations
from .sampling import sample, usual_rate


class InspiralWaveform(Waveform):
    model: Model
    parameters = ALIGNED_BINARY

    def __init__(self, model: Model) -> None:
        super().__init__(str(model))
        self.model = model

    @property
    def title(self) -> str:
        return describe_model(self.model)

    @property
    def identity(self) -> object:
        return self.model.function

    def strain(self, source: Source, band: Band) -> Chirp:
        self.check_source(source)
        return Chirp(self.model, source, band.f_low)

    def trial_chirp(self, source: Source, band: Band) -> Chirp:
        self.check_source(source)
        return Chirp(self.model, source, band.f_low, advise=False)

    def polarizations(self, source: Source, band: Band, phases: Sequence[float] = (0.0,)) -> Polarizations:
        return chirp_polarizations(self.strain(source, band), source, band, len(phases))

    def sweep(self, source: Source, band: Band) -> Sweep:
        chirp = self.strain(source, band)
        return Sweep(chirp.f_end, chirp.end_reason, chirp.time, chirp.phase)

    def samples(self, source: Source, band: Band, rate: float | None = None) -> Samples:
        chirp = self.strain(source, band)
        if chirp.spa:
            mend = "leave out :spa" if self.model.spa else "TaylorT2 has the same phasing in time"
            raise InputError(f"{self.model} exists only in the frequency domain; {mend}.")
        times, z = sample(chirp, rate := rate or usual_rate(chirp, band))
        if source.phase:
            z = z * cmath.exp(2j * source.phase)
        if source.inclination:
            z = source.plus_share * z.real + 1j * math.cos(source.inclination) * z.imag
        return Samples(rate, times, z)
