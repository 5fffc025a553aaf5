"""A file's chirp in seconds, for given masses and a band."""

import math

from ...errors import InputError
from ...files.content import FileContent, naming
from ...files.units import TIMES
from ...physics.source import SOLAR_MASS_SECONDS, Source
from .fade_in import faded_in
from .offset import with_offset_held
from .recording import Recording, read_recording
from .strain import SampledSignal

# With time in units of M, the chirp mass measured from f(t) is η^(3/5), which lies between two limits.
_MIN_GEOMETRIC_CHIRP_MASS = 0.05  # That of a mass ratio of about 100.
_MAX_GEOMETRIC_CHIRP_MASS = 0.6  # That of equal masses, 0.435, with room for the error of the measurement.
# Post-Newtonian terms move the logarithm of a chirp mass from the Newtonian f(t) by up to this much.
_LOG_CHIRP_MASS_ERROR = 0.25
_NOTABLE_FACTOR = 2.0  # A measured chirp mass that is off by this factor is worth a remark.
# Each kind of phase, as a multiple k of the wave's phase in radians. To mistake it for that phase multiplies
# the measured chirp mass by k^(−8/5).
_PHASE_FACTORS = {"orbital-phase": 1 / 2, "phase-cycles": 1 / (2 * math.pi), "phase-deg": 180 / math.pi}
# Another kind of phase suits the masses if ln(chirp mass) agrees this well. It allows for rough masses too.
_LOG_MATCH_TOLERANCE = 0.4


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
    # The chirp mass that the wave shows, over that of the given masses.
    mass_factor = wave.chirp_time * step / (binary.chirp_mass * SOLAR_MASS_SECONDS)
    with naming(content, InputError):
        if recording.time_unit is None:
            _check_seconds(recording, binary, mass_factor)
        _check_phase(recording, mass_factor)
        mend = "lower the masses" if unit == "M" else "use a lighter binary's signal"
        if recording.time_unit is None:
            mend = "give --signal-time-unit if the times are not in seconds"
        strains = faded_in(wave, step, f_low, f_high, mend)
    if recording.offset is not None:
        strains = with_offset_held(strains, recording.offset, step, f_low)
    scale = f", scaled to a total mass of {binary.total:g} solar masses" if unit == "M" else ""
    parts = [
        recording.roles,
        f"time in {unit} ({recording.unit_source}){scale}",
        f"{1 / step:.6g} samples a second",
    ]
    parts += [f"see the warning {doubt.code}" for doubt in recording.doubts]
    if abs(math.log(mass_factor)) > math.log(_NOTABLE_FACTOR):
        given = binary.chirp_mass
        parts.append(
            f"it sweeps like a chirp mass of about {float(f'{mass_factor * given:.2g}'):g}, not {given:.3g}"
        )
    return SampledSignal(step, strains, wave.peak_frequency / step, "; ".join((*parts, *recording.notes)))


def _check_seconds(recording: Recording, binary: Source, mass_factor: float) -> None:
    """Refuse times without a unit that suit the masses better as t/M than as seconds."""
    measured = recording.wave.chirp_time * recording.step
    as_geometric = abs(math.log(measured * binary.total / binary.chirp_mass))
    lightest, heaviest = _MIN_GEOMETRIC_CHIRP_MASS, _MAX_GEOMETRIC_CHIRP_MASS
    if lightest < measured < heaviest and abs(math.log(mass_factor)) > as_geometric + _LOG_CHIRP_MASS_ERROR:
        as_milliseconds = abs(math.log(mass_factor * TIMES["ms"].size))
        first, second = ("ms", "M") if as_milliseconds < as_geometric else ("M", "ms")
        counting = ", or real times if these only count the rows" if recording.step == 1 else ""
        raise InputError(
            "The times have no unit, and as seconds they do not suit these masses; "
            f"give --signal-time-unit {first} (or {second}, Msun or s, with M the total mass){counting}."
        )


def _check_phase(recording: Recording, mass_factor: float) -> None:
    """Refuse an unlabelled phase that suits the masses as an orbital phase, or in cycles or degrees."""
    for role in recording.other_phases:
        if abs(math.log(mass_factor * _PHASE_FACTORS[role] ** 1.6)) < _LOG_MATCH_TOLERANCE:
            flag = recording.layout.flag
            raise InputError(
                f"The phase suits these masses as {role}, not as the wave's phase in radians; "
                f"give {flag('amplitude', role)}, or phase in place of {role} if it is the wave's."
            )
