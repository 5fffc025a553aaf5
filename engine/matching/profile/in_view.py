"""The templates of a fit that are seen as the signal is, with their higher modes or their precession.

Each template's loss comes from its real match, which is the best over its orbital phase, its polarization and
a rigid turn of its in-plane spins. Only the slopes come from cells, and each costs one call at those angles.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from msgspec.structs import replace

from ...errors import unless_undefined
from ...numerics.panels import Array
from ...physics.source import Source
from ...waveforms.cells import RESOLVED_CYCLES
from ...waveforms.harmonics.decomposition import Convention
from ...waveforms.harmonics.strain import HarmonicStrain
from ...waveforms.inspiral.chirp import Chirp
from ...waveforms.interface import QUICK_COST
from ...waveforms.spectral import NotSmooth, SpectralWaveform
from ...waveforms.unwrapping import newtonian_phase
from ..matcher import Matcher
from ..orientations.match import template_in_view
from ..orientations.waves import SingleHarmonic
from ..planes import Match, no_power
from ..sampled import resampled
from .effort import IN_VIEW, SLOW_IN_VIEW
from .landscape import Landscape, Point
from .ratio import Carrier, merging_carrier
from .residual import Aligner, Alignment, Detrender
from .search import Search
from .space import Axis, Space
from .target import Target, cells_by_power
from .waves import Cells, Wave

if TYPE_CHECKING:
    from ...waveforms.interface import Strain

# In a long signal the beats of two harmonics alias on this many cells, and blur the slopes by a few percent.
_CELLS = 1200
_NUDGED_PHASE = 0.01  # A finite difference turns the wave by about this many radians.
_NUDGED_PHASE_OF_SAMPLES = 0.1  # The same for a time-domain model, which carries its integrator's noise.
_SLOWER_THAN_THE_CHIRP_MASS = 10.0  # The other axes turn the phase at least this many times more slowly.
_LONGEST_NUDGE = 2e-3
_ANGLE_NUDGE = 1e-3  # In radians.
# With a larger loss at its top, a template may do better on the peak of the best face-on one.
_POOR = 0.02
_POOR_AND_SLOW = 0.1  # The same for a slow model, whose face-on fit takes seconds.
_FAR_OFF = 0.1  # A climb from a larger loss at the true parameters may have ended on any peak.
_RIDGE = 1e-10  # Two polarizations that differ by a smaller share of their size are one wave.


class _ViewedWave(Wave):
    """A template whose `phase` is the carrier's. It has rows once it is `turned` to its best angles."""

    turned: Source
    is_smooth = True
    strain: "Strain | None" = None
    alignment: Alignment | None = None

    def __init__(self, source: Source, cells: Cells, phase: Array, landscape: "ViewedLandscape") -> None:
        super().__init__(source, cells)
        self.phase, self._landscape = phase, landscape
        self.neighbours: dict[int, tuple[float, Wave]] = {}

    def _rows(self) -> Array:
        return self.rows_of(self.turned)

    def rows_of(self, source: Source) -> Array:
        return np.asarray(self._landscape.spectra(source, self.is_smooth) * np.exp(-1j * self.phase))

    @cached_property
    def by_the_angles(self) -> list[Array]:
        """The changes of its rows with the orbital phase, and with a turn of any in-plane spins."""
        turns = [(_ANGLE_NUDGE, 0.0), (0.0, _ANGLE_NUDGE)][: 1 + self.source.precesses]
        return [self.rows_of(self.turned.turned(*each)) - self.rows for each in turns]


class ViewedLandscape(Landscape):
    """Templates whose loss is that of their real match. Gains under `resolution` are of no interest."""

    knows_the_phase = False

    def __init__(self, matcher: Matcher, space: Space, resolution: float = 0.0) -> None:
        self.matcher, self.space = matcher, space
        self.is_sampled, self.ends_alike, self._has_met_the_undefined = False, True, False
        self._made, self._emulator = {}, None
        self._convention: Convention | None = None
        effort = SLOW_IN_VIEW if matcher.template.cost > QUICK_COST else IN_VIEW
        self.effort = effort._replace(finest=max(effort.finest, resolution))
        like, band, template = space.like, matcher.band, matcher.template
        self._has_spectrum = isinstance(template, SpectralWaveform) and template.has_spectrum
        self._carrier = merging_carrier(like, space.fits_tide, band) or Carrier(None, band)
        cells = cells_by_power(lambda f: self._carrier.at(like, f)[1], band, _CELLS)
        phase = self._carrier.at(like, cells.frequency)[0]
        signal = _signal_on(matcher, cells) * np.exp(-1j * phase)
        self.target = Target(cells, phase, np.array((signal, 0 * signal)))
        self.aligner = Aligner(self.target)

    def point(self, place: Array, wave: Wave, lag: float, scan: bool = False) -> Point | None:
        assert isinstance(wave, _ViewedWave)
        if wave.alignment:
            return Point(place, wave, wave.alignment)
        if self.matcher.on_trial:
            self.matcher.on_trial()
        with unless_undefined():
            wave.strain = strain = self._strain(wave.source)
            height, wave.turned, lag = self.matcher.at_its_best_angles(strain, wave.source)
            wave.is_smooth = isinstance(strain, HarmonicStrain)
            turn = self.target.phase - wave.phase - lag * self.aligner.omega
            signal = self.target.rows[0] * np.exp(1j * turn)
            mixture = np.linalg.lstsq(wave.rows.view(float).T, signal.view(float), _RIDGE)[0]
            wave.alignment = Alignment(1 - height**2, lag, signal, mixture)
            return Point(place, wave, wave.alignment)
        self._has_met_the_undefined = True
        return None

    def match_at(self, point: Point) -> Match:
        """Give a point's match, and make it the matcher's last, since a result says how that one was made."""
        assert isinstance(point.wave, _ViewedWave)
        self.matcher.last_template = point.wave.strain
        return Match(height := math.sqrt(1 - point.loss), height)

    def free_changes(self, point: Point) -> list[Array]:
        assert isinstance(point.wave, _ViewedWave)
        with unless_undefined():
            return [point.alignment.mixture @ each for each in point.wave.by_the_angles]
        return []

    def spectra(self, source: Source, is_smooth: bool) -> Array:
        """Whiten a template's h₊ and h× on the cells."""
        template, band, cells = self.matcher.template, self.matcher.band, self.target.cells
        frequency, rows = cells.frequency, np.zeros((2, len(cells.frequency)), complex)
        if not is_smooth:
            strain = template.strain_to_check(source, band, with_cross=True)
            assert not isinstance(strain, Chirp)
            rows[:] = resampled(strain, frequency) * (frequency <= strain.f_max)
        elif source.has_added_terms or source.quadrupoles:  # Each harmonic has its own share of those.
            assert isinstance(template, SpectralWaveform)
            rows[:] = (
                HarmonicStrain(template, source, band).harmonics(frequency, False).values.sum(axis=(0, 1))
            )
        else:
            assert isinstance(template, SpectralWaveform)
            heard = frequency[: frequency.searchsorted(self._f_end_per_mass / source.total)]
            rows[:, : len(heard)] = template.spectra([source], heard, band.f_low)[0]
        return np.asarray(rows * cells.root_weights)

    @cached_property
    def _f_end_per_mass(self) -> float:
        like, template = self.space.like, self.matcher.template
        assert isinstance(template, SpectralWaveform)
        return like.frequency(template.end_velocity(like)) * like.total

    def _strain(self, source: Source) -> "Strain":
        """Make a template. Finding a model's convention doubles its calls, so a slow one's is found once."""
        template, band = self.matcher.template, self.matcher.band
        if self._convention and isinstance(template, SpectralWaveform) and not source.has_added_terms:
            with suppress(NotSmooth):
                return HarmonicStrain(template, source, band, self._convention)
        strain = template_in_view(template, source, band)
        if isinstance(strain, HarmonicStrain) and template.cost > QUICK_COST:
            self._convention = strain.convention
        return strain

    def _wave(self, source: Source) -> _ViewedWave:
        self.matcher.template.check_source(source)
        cells = self.target.cells
        wave = _ViewedWave(source, cells, self._carrier.at(source, cells.frequency)[0], self)
        if self._has_spectrum:
            wave.f_cut = self._f_end_per_mass / source.total
        return wave

    def _neighbour(self, place: Array, wave: Wave, axis: int) -> tuple[float, Wave]:
        """Nudge an axis. The neighbour of a template that has been matched takes its angles and its time."""
        assert isinstance(wave, _ViewedWave)
        if axis in wave.neighbours:
            return wave.neighbours[axis]
        size = self._nudge_of(wave, axis)
        for nudge in (size, -size):
            moved = place.copy()
            moved[axis] += nudge
            if self.space.low[axis] <= moved[axis] <= self.space.high[axis]:
                with unless_undefined():
                    other = self._wave(self.space.source_at(moved))
                    if wave.alignment:
                        self._follow(wave, other)
                        wave.neighbours[axis] = nudge, other
                    return nudge, other
        return size, wave

    def _follow(self, wave: _ViewedWave, other: _ViewedWave) -> None:
        angles = {name: getattr(wave.turned, name) for name in ("phase", "in_plane_spins", "f_ref")}
        other.turned, other.is_smooth = replace(other.source, **angles), wave.is_smooth
        # A cell that one of the two reaches and the other does not would swamp their difference.
        other.rows = np.where(other.rows.any(axis=0) & wave.rows.any(axis=0), other.rows, wave.rows)
        # A time-domain model's origin of time jumps from sample to sample.
        shared = (other.rows * wave.rows.conj()).sum(axis=0)
        slip = Detrender(self.aligner.omega, np.abs(shared)).slope(np.angle(shared))
        other.rows = other.rows * np.exp(-1j * slip * self.aligner.omega)

    def _nudge_of(self, wave: _ViewedWave, axis: int) -> float:
        source, f_low = wave.source, self.matcher.band.f_low
        earliest = source.velocity(np.array(min(f_low, source.reference_frequency(f_low))))
        turned = _NUDGED_PHASE if wave.is_smooth else _NUDGED_PHASE_OF_SAMPLES
        nudge = turned / abs(float(newtonian_phase(source, earliest)))
        return min(nudge * (1 if axis == Axis.CHIRP_MASS else _SLOWER_THAN_THE_CHIRP_MASS), _LONGEST_NUDGE)


def searched_in_view(
    landscape: ViewedLandscape,
    starts: Sequence[Source],
    face_on: Callable[[], Source],
    is_enough: Callable[[Point], bool] = lambda _: False,
) -> Search:
    """Find the highest top. A poor template also climbs from the best one that is seen `face_on`."""
    search, matcher = Search(landscape, is_enough), landscape.matcher
    search.explore(starts)
    if not search.tops:
        matcher.match(landscape.space.like)  # It says why the template is undefined.
        raise no_power()
    if matcher.template.cost > QUICK_COST:
        is_poor = search.best.loss > _POOR_AND_SLOW
    else:
        is_poor = search.best.loss > _POOR or search.own is None or search.own.loss > _FAR_OFF
    if is_poor and not is_enough(search.best):
        with unless_undefined():
            search.climb_from(face_on())
    return search


def _signal_on(matcher: Matcher, cells: Cells) -> Array:
    """Whiten the signal's h₊, at unit norm. Harmonics that the template lacks fade, lest they alias."""
    signal, frequency = matcher.signal, cells.frequency
    if isinstance(signal, Chirp | HarmonicStrain):
        smooth = SingleHarmonic(signal, matcher.source, matcher.band) if isinstance(signal, Chirp) else signal
        harmonics = smooth.harmonics(frequency, turns=False)
        parts = harmonics.values[:, 0, 0] * cells.root_weights
        whole = heard = parts.sum(axis=0)
        if not matcher.template.has_higher_modes:
            beats = np.abs(harmonics.times - smooth.timing.time(frequency)) * cells.widths
            heard = (parts * (2 - beats / RESOLVED_CYCLES).clip(0, 1)).sum(axis=0)
    else:
        whole = heard = resampled(signal, frequency)[0] * (frequency <= signal.f_max) * cells.root_weights
    if not whole.any():
        raise no_power()
    return np.asarray(heard / np.abs(whole).max() / np.linalg.norm(whole / np.abs(whole).max()))
