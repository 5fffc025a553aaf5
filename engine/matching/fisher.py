"""Statistical errors from the Fisher matrix.

For our models it is that of the stationary phase Ψ. Ψ″ = 2π dt/df, so the derivatives of Ψ come from
differences of dt/df, integrated twice. Differences of Ψ itself, up to 1e9 radians, would be lost in its
rounding. For a model that is given in the frequency domain, they are derivatives of the whole complex
waveform, whose amplitude is then free too.

An added term that templates lack biases their parameters by its projection on those derivatives (Cutler &
Vallisneri 2007).
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from ..detectors.band import Band
from ..errors import InputError
from ..numerics.panels import Array, steps
from ..physics.added.phase import ECCENTRICITY, AddedPhase, added_phase, harmonic_phase, pieces_of, with_more
from ..physics.added.reach import check_f_ref
from ..physics.energy import TEST_MASS_V_LSO
from ..physics.parameters import PARAMETERS
from ..physics.source import Source
from ..physics.terms import seconds_to_coalescence
from ..physics.theories import MODERN, Theory
from ..waveforms.inspiral.chirp import Chirp
from ..waveforms.interface import Waveform
from ..waveforms.spectral import SpectralWaveform, newtonian_phase, steepest_phase
from .loudness import fine_grid, power_over_noise

Shift = Callable[[float], Source]

_STEP = 1e-5  # In ln chirp mass and ln η: second-order differences then hold 1e-9.
_SHORT_OF_THE_END = 1e-4  # So that the shifted models are still defined at the top frequency.
_EQUAL_MASSES = 1e-8  # In η. Nearer to 1/4, a step that follows √(1 − 4η) would be lost in rounding.
_STEPS_FROM_EQUAL_MASSES = 100
_WORST_CONDITION = 1e-7  # The least singular value of the normalized derivatives, over the greatest.
_ROUNDING = 1e-14  # A step that changes the phase by a smaller share has no effect on it.
_MOST_TURN = 0.1  # Radians by which a step may turn a complex waveform, beyond the leading term.
_HIGHER_HARMONICS = 20.0  # They turn so many times as fast as that term, at most.
# Frequencies under this share of the loudest one's power are left out, as their logarithm is noise.
_FAINT = 1e-12
# The number of frequencies added between the band and a model's end, as the phase of some models depends on
# the highest that is asked for.
_BEYOND_THE_BAND = 100
_ADDED_DT_DV = 1e-2  # The most that the step of an added term adds to Ê′/F̂, which must stay positive.
_ADDED_TURN = 1e-2  # The most radians that it adds to a complex waveform, whose phase must not wrap.
_SLOWEST_HARMONIC = 0.5 ** (1 / 3)  # The m = 4 modes enter the band at this share of the dominant one's v.
_TRIAL_POINTS = 16


class Limits(NamedTuple):
    """The limits on a term's coefficient, or on e², at an SNR of 1.

    `error` is its 1σ error. Left out of the templates, an `ignorable` one biases the parameter `biased` by
    1σ, and no other by more.
    """

    error: float
    ignorable: float
    biased: str


class Errors(NamedTuple):
    """The 1σ errors at an SNR of 1, in seconds and as shares of the chirp mass and of η.

    `free` has the errors of the other parameters that were free; that of the tides is of Λ̃. `added` has the
    limits of the added terms that were.
    """

    time: float
    chirp_mass: float
    eta: float
    free: dict[str, float]
    added: dict[str, Limits]


def fisher_errors(
    waveform: Waveform, source: Source, band: Band, free: Sequence[str] = (), added: Sequence[str] = ()
) -> Errors:
    """Give the errors with more parameters `free`, or refuse an ill-conditioned matrix.

    Each moves alike on every body that can have it. Each of `added` is a term's order, or ECCENTRICITY.
    """
    if "tides" in free and waveform.lacks_tides:
        raise InputError(
            f"{waveform.name:.60} has no tides to vary; leave out --vary-tide, or give --tides and use imr."
        )
    if loses_its_higher_modes(waveform, source):
        source = source.face_on
    shifts = _shifts(waveform, source, free)
    names = list(shifts)
    shifts |= {name: _added_shift(waveform, source, band, name) for name in added}
    if isinstance(waveform, SpectralWaveform) and waveform.has_spectrum:
        columns = _complex_derivatives(waveform, source, band, list(shifts.values()), bool(added))
    elif waveform.model and isinstance(chirp := waveform.strain(source, band), Chirp):
        columns = _phase_derivatives(chirp, band, list(shifts.values()))
    else:
        raise InputError(
            f"{waveform.name:.60} is known only as samples, so it has no derivatives to give errors; "
            "use a frequency-domain model, such as imr."
        )
    sizes, count = np.linalg.norm(columns, axis=0), len(shifts)
    columns = columns / np.maximum(sizes, 1e-300)
    _, singular, directions = np.linalg.svd(columns, full_matrices=False)
    effects = sizes[-count:] * np.abs([step for _, step in shifts.values()]) / sizes[-count]
    if singular[-1] < _WORST_CONDITION * singular[0] or effects.min() < _ROUNDING:
        held = "hold the spin and tide fixed, " if free else ""
        held += "free another term, " if added else ""
        raise InputError(
            f"The Fisher matrix of {waveform.name} is ill-conditioned here, as the phase in this band cannot "
            f"tell the parameters apart; {held}lower f_low, or use a higher order."
        )
    errors = (np.linalg.norm(directions.T / singular, axis=1) / sizes).tolist()
    time, chirp_mass, eta, *others = errors[-count - 1 :]
    own, limits = len(sizes) - len(added), {}
    for place, name in enumerate(added, own):
        sigmas = _bias_in_sigmas(columns[:, :own], columns[:, place])[-len(names) :] * sizes[place]
        limits[name] = Limits(errors[place], 1 / float(sigmas.max()), names[sigmas.argmax()])
    return Errors(time, chirp_mass, eta, dict(zip(free, others, strict=False)), limits)


def _bias_in_sigmas(columns: Array, left_out: Array) -> Array:
    """Give the size of each parameter's bias, over its error, when a best fit absorbs what is left out."""
    inverse = np.linalg.pinv(columns)
    sigmas: Array = np.abs(inverse @ left_out) / np.linalg.norm(inverse, axis=1)
    return sigmas


def _added_shift(waveform: Waveform, source: Source, band: Band, name: str) -> tuple[Shift, float]:
    """Give the shift of an added term, and a step that stands clear of rounding and of phase wraps.

    The phase is linear in such a parameter, so the step need not be small.
    """
    if name == ECCENTRICITY:
        check_f_ref(source, band.f_low)
    unit = AddedPhase(source.eta, pieces_of(with_more(source.without_added_terms, name, 1.0), band.f_low))
    v_low, v_high = source.velocity(band.f_low), source.velocity(band.f_high)
    if waveform.model:
        step = _ADDED_DT_DV / unit.largest_dt_dv(v_low, min(v_high, waveform.model.inspiral(source).v_end))
    elif v_low < TEST_MASS_V_LSO:
        phase, _ = unit.through_the_merger(
            np.geomspace(v_low * _SLOWEST_HARMONIC, min(v_high, 1), _TRIAL_POINTS)
        )
        step = _ADDED_TURN / float(np.abs(phase).max())
    else:
        raise InputError(
            f"The inspiral ends at {source.frequency(TEST_MASS_V_LSO):.4g} Hz, below the band, so it "
            "bounds no added term; use lighter masses or a lower f_low."
        )
    return partial(with_more, source, name), step


def _phase_derivatives(chirp: Chirp, band: Band, shifts: list[tuple[Shift, float]]) -> Array:
    """Give the whitened derivatives by phase, time and each shift, as columns."""
    frequency = _grid(band, chirp.f_end)
    slopes = (_phase_slope(chirp, frequency, *each) for each in shifts)
    columns = np.column_stack([np.ones_like(frequency), 2 * math.pi * frequency, *slopes])
    return _whitened(columns, power_over_noise(chirp.stationary(), band, frequency), frequency)


def _complex_derivatives(
    waveform: SpectralWaveform,
    source: Source,
    band: Band,
    shifts: list[tuple[Shift, float]],
    free_orbit: bool,
) -> Array:
    """Give the whitened derivatives by amplitude, phase, time and each shift; real parts over imaginary.

    With `free_orbit`, the orbital phase is free too where higher modes tell it from the wave's. Held fixed,
    it would bound an added term by the phases between harmonics, which no observer knows.
    """
    v_end = waveform.end_velocity(source)
    frequency = _grid(band, source.frequency(v_end))
    v_low = source.velocity(frequency[:1])
    turning = steepest_phase(source, v_low)
    if waveform.shows_higher_modes(source):
        turning -= _HIGHER_HARMONICS * newtonian_phase(source, v_low)

    def spectrum(moved: Source, f_orbit: float = band.f_low) -> Array:
        beyond = np.geomspace(frequency[-1], moved.frequency(v_end), _BEYOND_THE_BAND)[1:]
        return waveform.spectrum(moved, np.append(frequency, beyond), f_orbit)[: len(frequency)]

    def known_phase(moved: Source) -> Array:
        """Give the part of the phase that is known in closed form, which must not be wrapped."""
        v, added = moved.velocity(frequency), added_phase(moved, band.f_low)
        leading = newtonian_phase(moved, v)
        return leading - harmonic_phase(added, moved, frequency, band.f_low) if added else leading

    power = np.abs(spectrum(source)) ** 2 / band.noise.psd(frequency)
    loud = power > _FAINT * power.max()
    columns = [np.ones(len(frequency)), np.full(len(frequency), 1j), 2j * math.pi * frequency]
    if free_orbit and waveform.shows_higher_modes(source):
        # The orbital phase is 0 at a frequency, so to move that frequency turns the orbit.
        held, step = replace(source, f_ref=source.f_ref or band.f_low), _MOST_TURN / float(turning[0])
        before, after = (spectrum(held, band.f_low * (1 + k * step)) for k in (-1, 1))
        turn = np.log(after[loud] / before[loud])
        mean = np.average(turn, weights=power[loud])
        if np.average(np.abs(turn / mean - 1) ** 2, weights=power[loud]) > _FAINT:
            columns.insert(0, np.zeros(len(frequency), complex))
            columns[0][loud] = turn - 1j * mean.imag
    for place, (shift, step) in enumerate(shifts):
        if abs(step) <= _STEP or place < 2:
            step = math.copysign(min(abs(step), _MOST_TURN / float(turning[0])), step)
        moved = [shift(k * step) for k in range(3)]
        spectra = np.array(list(map(spectrum, moved)))
        leading = np.array(list(map(known_phase, moved)))
        turns = leading[1:] - leading[0]
        with np.errstate(all="ignore"):
            changes = np.log(spectra[1:] / spectra[0] * np.exp(-1j * turns)) + 1j * turns
            slope = (2 * changes[0] - changes[1] / 2) / step
        columns.append(np.where(loud & np.isfinite(slope), slope, 0))
    whitened = _whitened(np.column_stack(columns), power * loud, frequency)
    return np.concatenate((whitened.real, whitened.imag))


def _grid(band: Band, f_end: float) -> Array:
    top = min(f_end * (1 - _SHORT_OF_THE_END), band.f_high)
    return fine_grid(band, min(band.f_low, top * (1 - _SHORT_OF_THE_END)), top)


def _whitened(columns: Array, power: Array, frequency: Array) -> Array:
    weights = power * np.gradient(frequency)
    weights[[0, -1]] /= 2
    whitened: Array = columns * np.sqrt(weights / weights.sum())[:, None]
    return whitened


def is_averaged(waveform: Waveform, source: Source) -> bool:
    """Tell whether unlike bodies must be averaged: at η = 1/4 their difference has no derivative in η."""
    return 0.25 - source.eta < _EQUAL_MASSES and _theory_of(waveform).symmetrized(source) != source


def loses_its_higher_modes(waveform: Waveform, source: Source) -> bool:
    """Tell whether higher modes must be left out: at equal masses the odd ones have no derivative in η."""
    return waveform.shows_higher_modes(source) and 0.25 - source.eta < _EQUAL_MASSES


def _theory_of(waveform: Waveform) -> Theory:
    return waveform.model.theory if waveform.model else MODERN


def _shifts(waveform: Waveform, source: Source, free: Sequence[str]) -> dict[str, tuple[Shift, float]]:
    """For each parameter, give the source with it moved by some amount, and the step to take."""
    theory, free_tide = _theory_of(waveform), "tides" in free
    base = theory.symmetrized(source) if is_averaged(waveform, source) else source
    # A merging model of a mixed pair would ignore a tide on its black hole.
    gains = (1.0, 0.0) if waveform.merges and base.tides[0] and not base.tides[1] else (1.0, 1.0)

    def with_tide(moved: Source, combined: float) -> Source:
        added = (combined - moved.combined_tide) / replace(moved, tides=gains).combined_tide
        return replace(moved, tides=(moved.tides[0] + added * gains[0], moved.tides[1] + added * gains[1]))

    def by_eta(x: float) -> Source:
        moved = base.with_masses(base.chirp_mass, base.eta * math.exp(x))
        return with_tide(moved, base.combined_tide) if free_tide else moved

    is_even = theory.symmetrized(base) == base and not waveform.shows_higher_modes(base)
    room = math.inf if is_even else math.log(0.25 / base.eta) / _STEPS_FROM_EQUAL_MASSES
    shifts: dict[str, tuple[Shift, float]] = {
        "chirp_mass": (lambda x: replace(source, total=source.total * math.exp(x)), -_STEP),
        "eta": (by_eta, -min(_STEP, room)),
    }
    for name in free:
        shifts[name] = partial(source.shifted, name), PARAMETERS[name].traits.step
    if "spins" in free:
        shifts["spins"] = partial(theory.with_more_spin, source), theory.spin_step(source)
    if free_tide:
        shifts["tides"] = lambda x: with_tide(source, source.combined_tide + x), shifts["tides"][1]
    return shifts


def _phase_slope(chirp: Chirp, frequency: Array, shift: Shift, step: float) -> Array:
    """Differentiate Ψ, up to a constant, by one-sided differences, since η cannot pass 1/4."""
    model, top = chirp.model, float(frequency[-1])
    dt_df, wait = np.zeros_like(frequency), 0.0
    for k, share in enumerate((-1.5 / step, 2 / step, -0.5 / step)):
        source = shift(k * step)
        v = source.velocity(frequency)
        dt_dv = model.inspiral(source).dt_dv(v)
        if added := added_phase(source, chirp.f_low):
            dt_dv = dt_dv + added.dt_dv(v)
            wait -= share * added.time(source.velocity(top)) * source.seconds
        dt_du = 5 * source.seconds / (32 * source.eta) * dt_dv / v**8  # Eq. 2.14
        dt_df += share * dt_du / (3 * frequency)
        wait += share * seconds_to_coalescence(model, source, top)
    time = -wait - _integral_to_the_top(dt_df, frequency)
    return -2 * math.pi * _integral_to_the_top(time, frequency)


def _integral_to_the_top(values: Array, frequency: Array) -> Array:
    pieces = (values[1:] + values[:-1]) / 2 * steps(frequency)
    return np.append(pieces[::-1].cumsum()[::-1], 0.0)
