"""The calls to LALSimulation itself. Only the process of server.py imports this module."""

from typing import Any

import lal
import lalsimulation
import numpy as np

lal.ClobberDebugLevel(0)

# These take a sequence of frequencies only through functions of their own.
_OWN_SEQUENCES = {
    lalsimulation.IMRPhenomPv3: lalsimulation.SimIMRPhenomPv3,
    lalsimulation.IMRPhenomPv3HM: lalsimulation.SimIMRPhenomPv3HMGetHplusHcross,
}


def approximants() -> dict[str, tuple[int, bool]]:
    """List each approximant's number, and whether it is written for the frequency domain."""
    return {
        lalsimulation.GetStringFromApproximant(number): (number, bool(in_frequency))
        for number in range(lalsimulation.NumApproximants)
        if (in_frequency := lalsimulation.SimInspiralImplementedFDApproximants(number))
        or lalsimulation.SimInspiralImplementedTDApproximants(number)
    }


def in_time(binary: dict[str, Any], step: float, f_start: float, f_ref: float) -> Any:
    """Return h₊ and h× as rows, sampled every `step` seconds."""
    bodies, view, model = _arguments(binary)
    pair = lalsimulation.SimInspiralChooseTDWaveform(*bodies, *view, 0, 0, 0, step, f_start, f_ref, *model)
    return np.array([series.data.data for series in pair])


def in_frequency(binary: dict[str, Any], step: float, f_start: float, f_ref: float, count: int | None) -> Any:
    """Return h₊ and h× as rows, at the first `count` multiples of a step in Hz, or to the model's end."""
    bodies, view, model = _arguments(binary)
    band = step, f_start, 0.0, f_ref
    pair = lalsimulation.SimInspiralChooseFDWaveform(*bodies, *view, 0, 0, 0, *band, *model)
    return np.array([series.data.data[:count] for series in pair])


def at_frequencies(binaries: list[dict[str, Any]], frequencies: bytes, f_ref: float) -> bytes:
    """Return each binary's h₊ and h× at ascending frequencies. Arrays travel as bytes, which is quickest."""
    values = np.frombuffer(frequencies)
    vector = lal.CreateREAL8Vector(len(values))
    vector.data = values
    spectra = []
    for binary in binaries:
        bodies, (*view, phase), (options, approximant) = _arguments(binary)
        if own := _OWN_SEQUENCES.get(approximant):
            pair = own(vector, *bodies, *view, phase, 0.0, f_ref, options)
        else:
            pair = lalsimulation.SimInspiralChooseFDWaveformSequence(
                phase, *bodies, f_ref, *view, options, approximant, vector
            )
        spectra += [series.data.data.tobytes() for series in pair]
    return b"".join(spectra)


def one_by_one(binaries: list[dict[str, Any]], frequencies: bytes, f_ref: float) -> bytes:
    """Do the same for a model that knows only uniform grids, making each frequency the first bin of one."""
    spectra = []
    for bodies, view, model in map(_arguments, binaries):
        values = []
        for f in np.frombuffer(frequencies).tolist():
            band = f, f * (1 - 1e-9), 2.5 * f, f_ref
            pair = lalsimulation.SimInspiralChooseFDWaveform(*bodies, *view, 0, 0, 0, *band, *model)
            values.append([series.data.data[1] for series in pair])
        spectra.append(np.transpose(values))
    return np.array(spectra).tobytes()


def many_at_frequencies(approximant: int, binaries: bytes, frequencies: bytes) -> bytes:
    """Return a row of h₊ face-on for each aligned binary: two masses, two spins and two tides.

    A binary that LALSimulation refuses gets a row of zeros, so that it can be asked for alone to learn why.
    """
    values, rows = np.frombuffer(frequencies), np.frombuffer(binaries).reshape(-1, 6)
    vector, f_ref, distance = lal.CreateREAL8Vector(len(values)), float(values[0]), 1e6 * lal.PC_SI
    vector.data = values
    spectra = np.zeros((len(rows), len(values)), complex)
    if approximant in _OWN_SEQUENCES:  # These are made alone, by their own functions.
        return spectra.tobytes()
    for spectrum, (first, second, spin1, spin2, tide1, tide2) in zip(spectra, rows.tolist(), strict=True):
        options = lal.CreateDict()  # Some models write in it, so each binary has its own.
        if tide1 or tide2:
            lalsimulation.SimInspiralWaveformParamsInsertTidalLambda1(options, tide1)
            lalsimulation.SimInspiralWaveformParamsInsertTidalLambda2(options, tide2)
        bodies = first * lal.MSUN_SI, second * lal.MSUN_SI, 0, 0, spin1, 0, 0, spin2
        try:
            plus, _ = lalsimulation.SimInspiralChooseFDWaveformSequence(
                0, *bodies, f_ref, distance, 0, options, approximant, vector
            )
        except RuntimeError:
            continue
        spectrum[:] = plus.data.data
    spectra[~np.isfinite(spectra).all(axis=1)] = 0
    return spectra.tobytes()


def _arguments(binary: dict[str, Any]) -> tuple[tuple[Any, ...], ...]:
    """Spell out the bodies, the view from 1 Mpc, and the model, as LALSimulation takes them."""
    (first, second), (z1, z2), options = binary["masses"], binary["spins"], lal.CreateDict()
    x1, y1, x2, y2 = binary["in_plane_spins"]
    for name, value in binary["options"].items():
        if name == "ModeArray":
            modes, value = value, lalsimulation.SimInspiralCreateModeArray()
            for degree, order in modes:
                lalsimulation.SimInspiralModeArrayActivateMode(value, degree, order)
        getattr(lalsimulation, f"SimInspiralWaveformParamsInsert{name}")(options, value)
    bodies = first * lal.MSUN_SI, second * lal.MSUN_SI, x1, y1, z1, x2, y2, z2
    return bodies, (1e6 * lal.PC_SI, binary["inclination"], binary["phase"]), (options, binary["approximant"])
