"""Many spectra from one call to LALSuite's process, whose round trip costs more than a short spectrum."""

import math
from collections.abc import Sequence
from contextlib import suppress
from operator import attrgetter

import numpy as np

from ...errors import unless_undefined
from ...numerics.panels import Array
from ...physics.energy import TEST_MASS_V_LSO
from ...physics.parameters import NONE, PARAMETERS
from ...physics.source import SOLAR_MASS_SECONDS, Source
from . import library
from .catalogue import KNOWN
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
    """Evaluate h₊ face-on, in any unit, with a row for each source. A row that was not made is 0."""
    return _spectra(
        waveform, np.array([(*each.masses, *each.spins, *each.tides) for each in sources]), frequency
    )


def aligned_spectra(waveform: LalWaveform, rows: Array, frequency: Array) -> tuple[Array, Array] | None:
    """Do the same for rows of the total mass, η and both spins, and give the frequency at which each ends.

    None if they must be checked one by one, or if only a search finds their ends.
    """
    if (v_end := _usual_end(waveform)) is None:
        return None
    total, eta, light_spin, heavy_spin = rows.T
    heavy = (1 + np.sqrt(1 - 4 * eta)) / 2
    bodies = np.column_stack((total * (eta / heavy), total * heavy, rows[:, 2:], np.zeros((len(rows), 2))))
    # Each of an approximant's limits is on one of these, so the rows that hold their extremes answer for all.
    extremes = np.argmax((-eta, bodies[:, 0], np.abs(light_spin), np.abs(heavy_spin)), axis=1)
    with unless_undefined():
        for mass, ratio, light, other in rows[extremes].tolist():
            waveform.check_source(Source(mass, ratio, spins=(light, other)))
        return _spectra(waveform, bodies, frequency), v_end**3 / (math.pi * SOLAR_MASS_SECONDS * total)
    return None


def end_velocity(waveform: LalWaveform, source: Source) -> float:
    """Give `waveform.end_velocity`, without the search for it where that is known."""
    return (source.tides == NONE and _usual_end(waveform)) or waveform.end_velocity(source)


def _usual_end(waveform: LalWaveform) -> float | None:
    """Give the v at which every wave without tides ends, if that is known."""
    if known := KNOWN.get(waveform.approximant):
        return known.v_end
    return TEST_MASS_V_LSO if waveform.approximant == "TaylorF2" else None


def _spectra(waveform: LalWaveform, bodies: Array, frequency: Array) -> Array:
    """Evaluate rows of the masses, the spins and the tides, each of the lighter body and then the heavier."""
    name = waveform.approximant
    if library.takes_any_frequencies(name):
        heavier_first = bodies[:, (1, 0, 3, 2, 5, 4)]
        arguments = library._approximants()[name][0], heavier_first.tobytes(), frequency.tobytes()
        seconds = library._time_limit(name, len(bodies) * len(frequency))
        with suppress(Failure):  # One of them crashes it, and only single calls can tell which.
            return np.frombuffer(call("many_at_frequencies", seconds, *arguments), complex).reshape(
                len(bodies), -1
            )
    return np.zeros((len(bodies), len(frequency)), complex)
