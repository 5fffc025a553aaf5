"""LALSimulation's approximants on a uniform grid, made so that overlaps do not depend on the grid."""

import math
import re
from dataclasses import replace
from functools import cache, lru_cache, partial
from typing import NamedTuple, Protocol

import numpy as np

from ...detectors.band import Band
from ...errors import unless_undefined
from ...numerics.panels import Array
from ...physics.source import Source
from ..interface import Samples
from ..sampled.cycles import Wave, without_silence
from ..sampled.fade_in import faded_in, ramp
from ..sampled.gridded import HIGHER_RINGDOWN, top_frequency
from ..sampled.strain import SampledSignal, check_length
from ..sampled.synthesis import LATEST_START, longest_duration, start_frequency
from .fine_end import peak_frequency, with_fine_end
from .library import polarizations
from .precession import ignores_f_ref, time_domain_start

_RINGDOWN = 0.1  # In Mf. The (2, 2) ringdown of a binary without spins stays below it.
HIGHEST_HARMONIC = 2.0  # The m = 4 modes enter the band when the (2, 2) mode is at f_low over this.
# The longest time steps over a wave's end, in units of the total mass.
RINGDOWN_STEP = 1 / 8  # A wave that rings down smoothly has its peak found between samples.
ABRUPT_STEP = 1 / 32  # An abrupt end comes up to a step early, which costs under 0.005 radians here.
# The step of each approximant. The first pattern that matches counts.
_FINE_STEPS = {
    r"^EOBNRv2": 1 / 64,  # It attaches its ringdown at a sample, which moves the frequency at its peak.
    r"EOB|IMRPhenom|NR": RINGDOWN_STEP,
    "": ABRUPT_STEP,
}
# The most samples in the fine run. Only very unequal masses need more, and their end holds little power.
_MOST_FINE = 2**20
# In total masses. IMRPhenomTPHM integrates its precession on the samples, and a longer step costs over 2e-4.
_PRECESSING_STEP = 1.0
_WORTH_TWO_RUNS = 2.0  # A wave this many times longer than its end is cheaper as a coarse run and a fine one.


class Run(Protocol):
    def __call__(self, source: Source, step: float, f_start: float, f_ref: float | None = None) -> Array:
        """Make the rows h₊ and h×. With no f_ref, the orbital phase holds at the start."""


class TimeModel(NamedTuple):
    """A time-domain model, with the `fine_step` that its end needs. `approximant` is its name in LALSuite."""

    run: Run
    fine_step: float
    has_higher_modes: bool
    can_start_late: bool = True
    approximant: str = ""


@cache
def time_model(name: str) -> TimeModel:
    fine_step = next(size for pattern, size in _FINE_STEPS.items() if re.search(pattern, name))
    return TimeModel(partial(polarizations, name), fine_step, "HM" in name, approximant=name)


def time_signal(model: TimeModel, source: Source, band: Band, view: str, with_cross: bool) -> SampledSignal:
    """Make a time-domain approximant, which `view` describes."""
    f_low = band.f_low / HIGHEST_HARMONIC if source.is_inclined else band.f_low
    f_ref = source.reference_frequency(band.f_low)
    if not source.is_inclined:  # Both polarizations span every phase, so the source's own does not matter.
        f_start = start_frequency(source, f_low)
        return _sampled_signal(
            model, source.face_on, _usual_step(model, source, band, f_start), f_start, f_low, view
        )
    f_start = time_domain_start(model.approximant, source, start_frequency(source, f_low), f_ref)
    step = _usual_step(model, source, band, f_start)
    face_on, inclined = _faded_runs(model, source, step, f_start, f_low, f_ref)
    reading = f"{view}, from {f_start:.4g} Hz, sampled at {1 / step:.10g} Hz"
    if source.phase is not None and not source.precesses and ignores_f_ref(model.approximant):
        reading += "; it counts the orbital phase from its own origin, and not from f_ref"
    f_end = peak_frequency(face_on[0] + 1j * face_on[1]) / step
    return SampledSignal(step, inclined if with_cross else inclined[:1], f_end, reading)


def time_samples(model: TimeModel, source: Source, band: Band, rate: float | None) -> Samples:
    f_ref = source.reference_frequency(band.f_low)
    f_start = time_domain_start(model.approximant, source, start_frequency(source, band.f_low), f_ref)
    step = 1 / rate if rate else _usual_step(model, source, band, f_start)
    check_length(longest_duration(source, f_start) / step)
    face_on, seen = _faded_runs(model, source, step, f_start, band.f_low, f_ref)
    # Precession changes how long a wave lasts, so its own peak counts.
    peak = int(((seen if source.precesses else face_on) ** 2).sum(axis=0).argmax())
    return Samples(1 / step, (np.arange(seen.shape[1]) - peak) * step, seen[0] + 1j * seen[1])


def _usual_step(model: TimeModel, source: Source, band: Band, f_start: float) -> float:
    duration = longest_duration(source, f_start)
    f_max = top_frequency(source, band, duration)
    ringdown = (
        HIGHER_RINGDOWN if model.has_higher_modes or any(source.spin_lengths) else _RINGDOWN
    ) / source.seconds
    step = _power_of_two_below(0.5 / max(f_max, ringdown))
    if source.precesses and duration / (_PRECESSING_STEP * source.seconds) < _MOST_FINE:
        step = min(step, _power_of_two_below(_PRECESSING_STEP * source.seconds))
    check_length(duration / step)
    return step


def _faded_runs(
    model: TimeModel, source: Source, step: float, f_start: float, f_low: float, f_ref: float
) -> tuple[Array, Array]:
    """Make the wave face-on and as it is seen. The face-on wave, a plain chirp, sets the fade-in of both."""
    faded, rise = _faded_face_on(model, source.face_on, step, f_start, f_low, f_ref)
    if not (source.inclination or source.precesses or source.phase):
        return faded, faded
    seen = model.run(source, step, f_start, f_ref)
    seen[:, :rise] *= ramp(rise)
    return faded, seen


@lru_cache(maxsize=1)  # A source is made at several orbital phases in a row.
def _faded_face_on(
    model: TimeModel, source: Source, step: float, f_start: float, f_low: float, f_ref: float
) -> tuple[Array, int]:
    """Make the wave and fade it in. Also count the samples of the fade."""
    face_on = model.run(source, step, f_start, f_ref)
    faded = faded_in(Wave.of(face_on), step, f_low, math.inf)
    return faded, int(np.flatnonzero((faded != face_on).any(axis=0))[-1]) + 2


def padded_spectra(name: str, source: Source, f_low: float, df: float, f_start: float, count: int) -> Array:
    """Make h₊ and h× at the first `count` multiples of df."""
    spectra, f_ref = np.zeros((2, count), complex), source.reference_frequency(f_low)
    made = polarizations(name, source, df, min(f_start, f_ref), f_ref, count)
    spectra[:, : made.shape[1]] = made
    return spectra


def _sampled_signal(
    model: TimeModel, source: Source, step: float, f_start: float, f_low: float, view: str
) -> SampledSignal:
    """Make a time-domain approximant at `step`, with its end from a run at much finer steps."""

    def run(run_step: float, f_first: float) -> Array:
        made = model.run(source, run_step, f_first)
        plus, cross = without_silence(made) * np.abs(made).max()
        return np.asarray(plus + 1j * cross)

    f_late = source.frequency(LATEST_START)
    is_short = longest_duration(source, f_start) < _WORTH_TWO_RUNS * longest_duration(source, f_late)
    if is_short or not model.can_start_late:
        f_late = f_start
    wanted = source.seconds * model.fine_step
    fine_step = min(step, _power_of_two_below(max(wanted, 2 * longest_duration(source, f_late) / _MOST_FINE)))
    ratio = round(step / fine_step)
    if f_late == f_start:
        fine = run(fine_step, f_late)
        coarse = fine[::ratio]
    else:
        coarse, fine = run(step, f_start), np.empty(0)
        with unless_undefined():  # Large tides can end the wave before the fine run would start.
            fine = run(fine_step, f_late)
    wave = Wave.of(np.array((coarse.real, coarse.imag)))
    joined = with_fine_end(coarse, fine, ratio) if len(fine) else None
    reading = f"{view}, from {f_start:.4g} Hz, sampled at {1 / step:.10g} Hz"
    if joined is None:
        fine, fine_step = coarse, step
        reading += "; its end could not be sampled more finely, so overlaps may be off by more than 1e-3"
    else:
        wave = replace(wave, strains=np.array((joined.real, joined.imag)))
        reading += f", and at {1 / fine_step:.10g} Hz over its end" if ratio > 1 else ""
    return SampledSignal(
        step, faded_in(wave, step, f_low, math.inf), peak_frequency(fine) / fine_step, reading
    )


def _power_of_two_below(step: float) -> float:
    return 2.0 ** math.floor(math.log2(step))
