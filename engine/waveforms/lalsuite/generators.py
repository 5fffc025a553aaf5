"""The calls to LALSimulation itself. Only the process of server.py imports this module."""

from typing import Any

import lal
import lalsimulation
import numpy as np

lal.ClobberDebugLevel(0)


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
    pair = lalsimulation.SimInspiralChooseTDWaveform(*bodies, *view, 0, 0, 0, 0, step, f_start, f_ref, *model)
    return np.array([series.data.data for series in pair])


def in_frequency(binary: dict[str, Any], step: float, f_start: float, f_ref: float, count: int | None) -> Any:
    """Return h₊ and h× as rows, at the first `count` multiples of a step in Hz, or to the model's end."""
    bodies, view, model = _arguments(binary)
    band = step, f_start, 0.0, f_ref
    pair = lalsimulation.SimInspiralChooseFDWaveform(*bodies, *view, 0, 0, 0, 0, *band, *model)
    return np.array([series.data.data[:count] for series in pair])


def at_frequencies(binary: dict[str, Any], frequencies: bytes, f_ref: float) -> bytes:
    """Return h₊ at ascending frequencies. Both arrays travel as bytes, which is much the quickest."""
    bodies, view, model = _arguments(binary)
    values = np.frombuffer(frequencies)
    vector = lal.CreateREAL8Vector(len(values))
    vector.data = values
    plus, _ = lalsimulation.SimInspiralChooseFDWaveformSequence(0, *bodies, f_ref, *view, *model, vector)
    return bytes(plus.data.data.tobytes())


def one_by_one(binary: dict[str, Any], frequencies: bytes, f_ref: float) -> bytes:
    """Return h₊ for a model that knows only uniform grids, making each frequency the first bin of one."""
    bodies, view, model = _arguments(binary)
    values = []
    for f in np.frombuffer(frequencies).tolist():
        band = f, f * (1 - 1e-9), 2.5 * f, f_ref
        plus, _ = lalsimulation.SimInspiralChooseFDWaveform(*bodies, *view, 0, 0, 0, 0, *band, *model)
        values.append(plus.data.data[1])
    return np.array(values).tobytes()


def _arguments(binary: dict[str, Any]) -> tuple[tuple[Any, ...], ...]:
    """Spell out the bodies, the view from 1 Mpc, and the model, as LALSimulation takes them."""
    (first, second), (spin1, spin2), options = binary["masses"], binary["spins"], lal.CreateDict()
    for name, value in binary["options"].items():
        if name == "ModeArray":
            modes, value = value, lalsimulation.SimInspiralCreateModeArray()
            for degree, order in modes:
                lalsimulation.SimInspiralModeArrayActivateMode(value, degree, order)
        getattr(lalsimulation, f"SimInspiralWaveformParamsInsert{name}")(options, value)
    bodies = first * lal.MSUN_SI, second * lal.MSUN_SI, 0, 0, spin1, 0, 0, spin2
    return bodies, (1e6 * lal.PC_SI, binary["inclination"]), (options, binary["approximant"])
