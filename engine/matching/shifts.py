"""The parameters of a Fisher matrix: how each one moves a source, and the step of its finite difference.

Every difference is one-sided, since η cannot pass 1/4 nor a spin 1.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from ..detectors.band import Band
from ..errors import InputError
from ..physics.added.phase import ECCENTRICITY, AddedPhase, pieces_of, with_more
from ..physics.added.reach import check_f_ref
from ..physics.energy import TEST_MASS_V_LSO
from ..physics.parameters import PARAMETERS
from ..physics.source import Source
from ..physics.theories import MODERN, Theory
from ..waveforms.interface import Waveform

MASS_STEP = 1e-5  # In ln chirp mass and ln η: second-order differences then hold 1e-9.
_LONGEST_MASS_STEP = 3e-3  # A model with higher modes is still linear in those over this step.
_LONGEST_SPIN_STEP = 1e-2  # The same for a spin, which has a weaker effect.
_WIDE_MASS_STEP = 0.05  # In ln chirp mass and ln η. The ratio of two models is nearly quadratic over it.
_WIDE_SPIN_STEP = 0.05  # The same for a spin.
_SHARE_OF_THE_ROOM = 0.2  # A ringdown changes ever faster toward a spin of 1, so a step goes only this far.
_LEAST_WIDE_SPIN_STEP = 0.005  # A shorter one would feel the noise.
_WIDE_TIDE_STEP = 100.0  # The same for Λ̃.
_EQUAL_MASSES = 1e-8  # In η. Nearer to 1/4, a step that follows √(1 − 4η) would be lost in rounding.
_STEP_TO_EQUAL_MASSES = 0.01  # To follow that root, a step is at most this share of the way to η = 1/4.
_LONGEST_STEP_TO_EQUAL_MASSES = 0.05  # A longest step is this share, and gets the root's slope to 1e-3.
_ADDED_DT_DV = 1e-2  # The most that the step of an added term adds to Ê′/F̂, which must stay positive.
_ADDED_TURN = 1e-2  # The most radians that it adds to a complex waveform, whose phase must not wrap.
_SLOWEST_HARMONIC = 0.5 ** (1 / 3)  # The m = 4 modes enter the band at this share of the dominant one's v.
_TRIAL_POINTS = 16  # The velocities at which an added phase is searched for its largest value.


class Shift(NamedTuple):
    """One parameter. `move` adds an amount of it to a source, and `step` is its usual finite difference.

    A model with higher modes takes steps up to `longest_step`, in that direction, unless it is 0.
    `most_adjustment` is how far it may go either way to make up for such a step in another parameter.
    If the wave `is_nearly_linear` in it, one usual step gives the derivative; otherwise it takes two.
    A time-domain model takes the `wide_step`, which stands clear of its integrator's noise.
    """

    move: Callable[[Source, float], Source]
    step: float
    longest_step: float = 0.0
    most_adjustment: float = 0.0
    is_nearly_linear: bool = False
    wide_step: float = 0.0


def theory_of(waveform: Waveform) -> Theory:
    return waveform.model.theory if waveform.model else MODERN


def is_averaged(waveform: Waveform, source: Source) -> bool:
    """Tell whether unlike bodies must be averaged: at η = 1/4 their difference has no derivative in η."""
    return 0.25 - source.eta < _EQUAL_MASSES and theory_of(waveform).symmetrized(source) != source


def loses_its_higher_modes(waveform: Waveform, source: Source) -> bool:
    """Tell whether higher modes must be left out: at equal masses the odd ones have no derivative in η."""
    return waveform.shows_higher_modes(source) and 0.25 - source.eta < _EQUAL_MASSES


def shifts_of(waveform: Waveform, source: Source, free: Sequence[str]) -> dict[str, Shift]:
    """Give the shifts of ln chirp mass, of ln η, and of each `free` parameter on every body that has it."""
    theory = theory_of(waveform)
    shifts = {
        "chirp_mass": Shift(
            _with_more_mass, -MASS_STEP, -_LONGEST_MASS_STEP, _LONGEST_MASS_STEP, wide_step=_WIDE_MASS_STEP
        ),
        "eta": _eta_shift(waveform, source, holds_combined_tide="tides" in free)._replace(
            wide_step=_WIDE_MASS_STEP
        ),
    }
    for name in free:
        if name == "spins":
            step = theory.spin_step(max(source.spins))
            shifts[name] = Shift(
                theory.with_more_spin,
                step,
                _longest_spin_step(source, source.spins),
                wide_step=_wide_spin_step(source.spins),
            )
        elif name == "tides":
            shifts[name] = tide_shift(waveform)
        else:
            shifts[name] = Shift(partial(_with_more_of, name), PARAMETERS[name].traits.step)
    return shifts


def spin_shift(waveform: Waveform, source: Source, body: int) -> Shift:
    """Give the shift of one spin: the lighter body's (0) or the heavier's (1)."""

    def move(source: Source, change: float) -> Source:
        light, heavy = source.spins
        return replace(source, spins=(light, heavy + change) if body else (light + change, heavy))

    spin, theory = source.spins[body], theory_of(waveform)
    is_nearly_linear = theory.is_gentle_in_spin and not waveform.has_higher_modes  # Those take longer steps.
    return Shift(
        move,
        theory.spin_step(spin),
        _longest_spin_step(source, [spin]),
        is_nearly_linear=is_nearly_linear,
        wide_step=_wide_spin_step([spin]),
    )


def tide_shift(waveform: Waveform) -> Shift:
    """Give the shift of the combined tidal deformability Λ̃."""

    def move(source: Source, change: float) -> Source:
        return _with_combined_tide(waveform, source, source.combined_tide + change)

    return Shift(move, PARAMETERS["tides"].traits.step, wide_step=_WIDE_TIDE_STEP)


def added_shift(waveform: Waveform, source: Source, band: Band, name: str) -> Shift:
    """Give the shift of an added term, with a step that stands clear of rounding and of phase wraps.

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
    return Shift(lambda source, change: with_more(source, name, change), step)


def _eta_shift(waveform: Waveform, source: Source, holds_combined_tide: bool) -> Shift:
    theory, averages = theory_of(waveform), is_averaged(waveform, source)

    def move(source: Source, change: float) -> Source:
        start = theory.symmetrized(source) if averages else source
        if not change:
            return start
        moved = start.with_masses(start.chirp_mass, start.eta * math.exp(change))
        return _with_combined_tide(waveform, moved, start.combined_tide) if holds_combined_tide else moved

    room = math.log(0.25 / source.eta)
    within_room = min(_LONGEST_MASS_STEP, _LONGEST_STEP_TO_EQUAL_MASSES * room)
    if (averages or theory.symmetrized(source) == source) and not waveform.shows_higher_modes(source):
        # The wave is even in √(1 − 4η), and so smooth in η.
        return Shift(move, -MASS_STEP, -_LONGEST_MASS_STEP, 0.0 if averages else within_room)
    return Shift(move, -min(MASS_STEP, _STEP_TO_EQUAL_MASSES * room), -within_room, within_room)


def _longest_spin_step(source: Source, spins: Sequence[float]) -> float:
    """Choose a step that keeps these spins within ±1 when it is taken twice.

    It leads away from a total spin of 0 if there is room, since IMRPhenomXHM's ringdown jumps there.
    """
    up, down = min((1 - max(spins)) / 2, _LONGEST_SPIN_STEP), min((1 + min(spins)) / 2, _LONGEST_SPIN_STEP)
    total_spin = sum(share**2 * spin for share, spin in zip(source.shares, source.spins, strict=True))
    return up if up > down or (up == down and total_spin >= 0) else -down


def _wide_spin_step(spins: Sequence[float]) -> float:
    return min(max(_SHARE_OF_THE_ROOM * (1 - max(map(abs, spins))), _LEAST_WIDE_SPIN_STEP), _WIDE_SPIN_STEP)


def _with_more_mass(source: Source, change: float) -> Source:
    return replace(source, total=source.total * math.exp(change))


def _with_more_of(name: str, source: Source, change: float) -> Source:
    return source.shifted(name, change)


def _with_combined_tide(waveform: Waveform, source: Source, combined: float) -> Source:
    light, heavy = source.tides
    # A merging model of a mixed pair would ignore a tide on its black hole.
    gains = (1.0, 0.0) if waveform.merges and light and not heavy else (1.0, 1.0)
    added = (combined - source.combined_tide) / replace(source, tides=gains).combined_tide
    return replace(source, tides=(light + added * gains[0], heavy + added * gains[1]))
