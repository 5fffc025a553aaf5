"""Many spectra from one call to LALSuite's process, whose round trip costs more than a short spectrum."""

from collections.abc import Sequence
from operator import attrgetter

import numpy as np

from ...numerics.panels import Array
from ...physics.energy import TEST_MASS_V_LSO
from ...physics.parameters import NONE, PARAMETERS
from ...physics.source import Source
from . import library
from .process import Failure, call
from .waveform import LalWaveform

# A batch tells LALSuite of masses, spins and tides. These others do not change an aligned wave seen face-on.
_SERVED = ("spins", "tides", "f_ref", "inclination", "phase")
_OTHERS = [name for name in PARAMETERS if name not in _SERVED]
_other_values = attrgetter(*_OTHERS)
_USUAL_VALUES = tuple(PARAMETERS[name].default for name in _OTHERS)


def fits_a_batch(source: Source) -> bool:
    return bool(_other_values(source) == _USUAL_VALUES)


def spectra_in_a_batch(waveform: LalWaveform, sources: Sequence[Source], frequency: Array) -> Array:
    """Evaluate h₊ face-on, in any unit, with a row for each source. A row that was not made is NaN."""
    name = waveform.approximant
    if library.takes_any_frequencies(name):
        # LALSuite has the heavier body first.
        rows = np.array([(*each.masses, *each.spins, *each.tides) for each in sources])[:, (1, 0, 3, 2, 5, 4)]
        arguments = library._approximants()[name][0], rows.tobytes(), frequency.tobytes()
        seconds = library._time_limit(name, len(sources) * len(frequency))
        try:
            made = call("many_at_frequencies", seconds, *arguments)
            return np.frombuffer(made, complex).reshape(len(sources), -1)
        except Failure:  # One of them crashes it, and only single calls can tell which.
            pass
    return np.full((len(sources), len(frequency)), np.nan, complex)


def end_velocity(waveform: LalWaveform, source: Source) -> float:
    """Give `waveform.end_velocity`, without the search for it where LALSuite's TaylorF2 is known to stop."""
    if source.tides == NONE and waveform.approximant == "TaylorF2":
        return TEST_MASS_V_LSO
    return waveform.end_velocity(source)
