"""A file's chirp in seconds, for given masses and a band."""

import math

from ...errors import InputError
from ...files.content import FileContent, naming
from ...files.units import TIMES
from ...physics.source import SOLAR_MASS_SECONDS, Source
from .fade_in import faded_in
from .recording import Recording, read_recording
from .strain import SampledSignal

# Chirp masses over the total mass, as Newtonian sweeps measure them: mass ratios from 1 to about 100.
_GEOMETRIC_CHIRP_MASSES = (0.05, 0.6)
_SWEEP_ERROR = 0.25  # In the logarithm. Higher orders move a measured chirp mass by up to this much.
_OTHER_BINARY = 2.0  # A measured chirp mass off by this factor is worth a remark.
# A phase read as so many times its true size makes the chirp mass that factor to the power −8/5.
_OTHER_PHASES = {"orbital-phase": 1 / 2, "phase-cycles": 1 / (2 * math.pi), "phase-deg": 180 / math.pi}
_OTHER_PHASE_ERROR = 0.4  # In the logarithm: the sweep's error, and some of the masses'.


def file_signal(
    content: FileContent,
    columns: str | None,
    time_unit: str | None,
    binary: Source,
    f_low: float,
    f_high: float,
) -> SampledSignal:
    """Return a file's signal for a band in Hz. The masses scale it only if its time is in units of M."""
    recording = read_recording(content, columns, time_unit)
    unit, wave = recording.time_unit or "s", recording.wave
    seconds = {"M": binary.seconds, "Msun": SOLAR_MASS_SECONDS}.get(unit) or TIMES[unit].size
    step = recording.step * seconds
    excess = wave.chirp_time * step / (binary.chirp_mass * SOLAR_MASS_SECONDS)
    with naming(content, InputError):
        if recording.time_unit is None:
            _check_seconds(recording, binary, excess)
        _check_phase(recording, excess)
        mend = "lower the masses" if unit == "M" else "use a lighter binary's signal"
        if recording.time_unit is None:
            mend = "give --signal-time-unit if the times are not in seconds"
        strains = faded_in(wave, step, f_low, f_high, mend)
    scale = f", scaled to a total mass of {binary.total:g} solar masses" if unit == "M" else ""
    parts = [
        *(f"Warning: {doubt}" for doubt in recording.doubts),
        recording.roles,
        f"time in {unit} ({recording.unit_source}){scale}",
        f"{1 / step:.6g} samples a second",
    ]
    if abs(math.log(excess)) > math.log(_OTHER_BINARY):
        given = binary.chirp_mass
        parts.append(
            f"it sweeps like a chirp mass of about {float(f'{excess * given:.2g}'):g}, not {given:.3g}"
        )
    return SampledSignal(step, strains, wave.peak_frequency / step, "; ".join((*parts, *recording.notes)))


def _check_seconds(recording: Recording, binary: Source, excess: float) -> None:
    """Refuse times without a unit that suit the masses better as t/M than as seconds."""
    measured = recording.wave.chirp_time * recording.step
    as_geometric = abs(math.log(measured * binary.total / binary.chirp_mass))
    lightest, heaviest = _GEOMETRIC_CHIRP_MASSES
    if lightest < measured < heaviest and abs(math.log(excess)) > as_geometric + _SWEEP_ERROR:
        as_milliseconds = abs(math.log(excess * TIMES["ms"].size))
        first, second = ("ms", "M") if as_milliseconds < as_geometric else ("M", "ms")
        counting = ", or real times if these only count the rows" if recording.step == 1 else ""
        raise InputError(
            "The times have no unit, and as seconds they do not suit these masses; "
            f"give --signal-time-unit {first} (or {second}, Msun or s, with M the total mass){counting}."
        )


def _check_phase(recording: Recording, excess: float) -> None:
    """Refuse a phase of unstated kind that suits the masses as another kind."""
    for role in recording.other_phases:
        if abs(math.log(excess * _OTHER_PHASES[role] ** 1.6)) < _OTHER_PHASE_ERROR:
            flag = recording.layout.flag
            raise InputError(
                f"The phase suits these masses as {role}, not as the wave's phase in radians; "
                f"give {flag('amplitude', role)}, or phase in place of {role} if it is the wave's."
            )
