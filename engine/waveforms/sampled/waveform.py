"""A signal in a user's file as a waveform, named file:PATH."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ...detectors.band import Band
from ...errors import Caution, InputError
from ...files.content import FileContent, read_file
from ...files.hdf5 import HDF5_MARK
from ...physics.source import Source
from ..interface import PRECESSING_BINARY, Samples, SignalFile, Sweep, Waveform
from ..polarizations import Polarizations
from .bins import sampled_polarizations
from .strain import SampledSignal
from .synthesis import sweep_of

if TYPE_CHECKING:
    from .recording import Recording


class FileWaveform(Waveform):
    is_fixed = merges = True
    cost = 100
    # They say which binary the file holds, and so which templates to try. No template depends on its phase.
    parameters = PRECESSING_BINARY - {"phase"}

    def __init__(self, name: str, file: SignalFile) -> None:
        super().__init__(name)
        self._file = file
        self.extras = {"h5py": "hdf5"} if file.content and file.content.data.startswith(HDF5_MARK) else {}

    def check(self) -> None:
        self._recording()

    def warnings(self, source: Source) -> tuple[Caution, ...]:
        return self._recording().doubts

    def strain(self, source: Source, band: Band) -> SampledSignal:
        return self.strain_to_check(source, band)

    def strain_to_check(self, source: Source, band: Band, with_cross: bool = False) -> SampledSignal:
        """Read the signal. A precessing one's h× is no mere shift in phase, so it must be asked for."""
        from .recorded import file_signal  # Here and below: the reader is slow to load.

        self.check_source(source)
        if source.has_added_terms:
            raise InputError(
                "A file's signal is used as it stands, so it takes no added term or eccentricity; leave them "
                "out, or give them to the template with --template-term or --template-eccentricity."
            )
        _, columns, time_unit = self._file
        signal = file_signal(self._content(), columns, time_unit, source, band.f_low, band.f_high)
        return replace(signal, strains=signal.strains[:1]) if source.precesses and not with_cross else signal

    def samples(self, source: Source, band: Band, rate: float | None = None) -> Samples:
        """Give the file's own samples, whatever the rate, with the peak that an inspiral would have there."""
        from scipy.signal import hilbert

        signal = self.strain_to_check(source, band, with_cross=True)
        z = (
            hilbert(signal.strains[0])
            if len(signal.strains) == 1
            else signal.strains[0] + 1j * signal.strains[1]
        )
        peak = int(np.abs(z).argmax())
        scale = source.velocity(signal.f_end) ** 2 / abs(z[peak])
        return Samples(1 / signal.step, (np.arange(len(z)) - peak) * signal.step, scale * z)

    def polarizations(self, source: Source, band: Band, phases: Sequence[float] = (0.0,)) -> Polarizations:
        return sampled_polarizations(self, source, band, phases)

    def sweep(self, source: Source, band: Band) -> Sweep:
        return sweep_of(self.samples(source, band))

    def _recording(self) -> "Recording":
        from .recording import read_recording

        return read_recording(self._content(), self._file.columns, self._file.time_unit)

    def _content(self) -> FileContent:
        return self._file.content or read_file(self.name.partition(":")[2])
