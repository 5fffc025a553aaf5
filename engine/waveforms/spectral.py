"""Waveforms that are given in the frequency domain, as chirps whose cost ignores their length.

One harmonic has a smooth amplitude and phase, so polynomials through a few hundred frequencies hold it.
"""

import math
from abc import abstractmethod
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np

from ..detectors.band import Band
from ..errors import InputError
from ..numerics.panels import NODES, TO_POWERS, Array, steps
from ..numerics.tuning import BELOW_BAND
from ..physics.added.phase import AddedPhase, added_phase, harmonic_phase
from ..physics.added.reach import check_eccentricity, check_time_runs_forward
from ..physics.energy import TEST_MASS_V_LSO
from ..physics.source import Source
from ..physics.terms import with_every_term
from ..physics.theories import MODERN
from .harmonics.decomposition import ModeGroup, Modes
from .harmonics.strain import HarmonicStrain
from .inspiral.chirp import Chirp, Track
from .inspiral.power import chirp_polarizations
from .interface import AS_PLUS_ALONE, Samples, Sweep, Waveform
from .polarizations import Polarizations
from .sampled.bins import sampled_polarizations
from .sampled.gridded import GriddedSpectrum
from .sampled.strain import SampledStrain
from .sampled.synthesis import synthesized
from .unwrapping import Layout, sample_spectrum

_MERGER_PANEL = 0.1  # The width in u = ln v of a panel in the merger, where the spectrum changes fastest.
_MERGER_BEGINS = -1.2  # The u at which those narrow panels start, which is v = 0.3.
_INSPIRAL_PANEL = 0.35  # The width of a panel below there, where the spectrum is nearly a power law.
_MOST_HALVINGS = 3  # Some models have kinks where their pieces join, which no halving removes.
# A wave is not smooth if the slopes fail to account for this many radians between two nodes.
_LEAST_SLIP = 1.0
_PEAK_POINTS = 400  # The frequencies at which a chirp is searched for its ringdown.


class NotSmooth(InputError):
    """The spectrum is not that of a single harmonic."""


class SpectralChirp(Chirp):
    """A chirp whose polynomials hold its time, and the phase and the size of its transform Z.

    `spectrum(frequency)` gives h₊ face-on, in units of 4ηm/D, at ascending frequencies up to `v_end`.
    It lacks the `added` phase, which is known in closed form and so needs no unwrapping.
    """

    spa = tabulated = in_frequency_domain = True

    def __init__(
        self,
        name: str,
        source: Source,
        f_low: float,
        v_end: float,
        spectrum: Callable[[Array], Array],
        added: AddedPhase | None = None,
    ) -> None:
        self._name, self.f_low, self.v_end, self.u_end = name, f_low, v_end, math.log(v_end)
        self._place(source)
        layout = _usual_layout(self.u_end, _panels_down_to(self.u_end, self.u_low - BELOW_BAND))
        for halvings in range(_MOST_HALVINGS + 1):
            values, rough, slip = sample_spectrum(layout, source, spectrum)
            if not (rough and halvings < _MOST_HALVINGS):
                break
            middles = (layout.edges[:-1] + layout.half_widths[:, 0])[rough]
            layout = Layout.of(np.sort(np.concatenate((layout.edges, middles))))
        if slip > _LEAST_SLIP:
            raise NotSmooth(f"{name} is not a single smooth harmonic here; use another model.")
        if added:
            phase, time = added.through_the_merger(layout.v)
            values[:2] += time, -phase
        self.scales = not source.eccentricity
        count = int(np.flatnonzero(values[2].any(axis=1))[-1]) + 1  # A tidal model stops well before its cut.
        self.edges, self.u_start = layout.edges[: count + 1], float(layout.edges[0])
        self.u_end = float(self.edges[-1])
        self.v_end = math.exp(self.u_end)
        self._place(source)
        self.powers = np.zeros((count, len(Track._fields), NODES + 1))
        self.powers[:, : len(values), :NODES] = (values[:, :count] @ TO_POWERS).swapaxes(0, 1)

    @property
    def name(self) -> str:
        return self._name

    def at(self, u: Array) -> Track:
        """Give the time and the wave's phase 2Φ, as stationary phase defines them. The rest is not known."""
        time, angle, *_ = self.polynomials_at(u)
        return Track(time, angle + 2 * np.exp(3 * u) * time - math.pi / 4, *[np.zeros_like(time)] * 3)

    @property
    def f_peak(self) -> float:
        """The frequency at which time stops running forward: that of the ringdown, or else the end."""
        u = np.linspace(self.u_low, self.u_end, _PEAK_POINTS)
        turned = np.flatnonzero(steps(self.at(u).time) <= 0)
        return self.source.frequency(math.exp(u[turned[0] if len(turned) else -1]))


class SpectralWaveform(Waveform):
    """A waveform that needs to give only its spectrum, and the frequency at which that ends.

    One that has higher modes, up to ℓ = `highest_degree`, or that precesses, also gives its `spectra`.
    """

    cost = 2
    merges = True
    # This class applies these itself. A subclass adds those that its spectrum uses.
    parameters = frozenset({"inclination", "phase", "eccentricity", "f_ref", "terms"})
    highest_degree = 5

    @property
    def has_spectrum(self) -> bool:
        """Whether `spectrum` can be asked, which is not so for every one of LALSuite's approximants."""
        return True

    @property
    def has_slow_calls(self) -> bool:
        """Whether one call of `spectrum` takes so long that a fit should make few."""
        return False

    @abstractmethod
    def spectrum(self, source: Source, frequency: Array, f_low: float) -> Array:
        """Evaluate h₊ at ascending frequencies, in units of 4ηm/D.

        The orbital phase and the in-plane spins hold at `source.reference_frequency(f_low)`.
        """

    def spectra(
        self, sources: Sequence[Source], frequency: Array, f_low: float, modes: Modes | None = None
    ) -> Array:
        """Evaluate h₊ and h× as `spectrum` does h₊, with shape (sources, 2, frequencies).

        The sources differ only in their phase and their in-plane spins, and have no added terms. `modes` are
        those of one of its own `mode_groups`. What is here serves a single harmonic.
        """
        source = sources[0]
        shares = np.array((source.plus_share, -1j * math.cos(source.inclination or 0.0)))
        turns = np.exp(2j * np.array([each.phase or 0.0 for each in sources]))
        return np.asarray(
            np.outer(turns, shares)[..., None] * self.spectrum(source.face_on, frequency, f_low)
        )

    def mode_groups(self, source: Source) -> Sequence[ModeGroup]:
        """List the groups of modes that `spectra` can give apart. One group of them all always serves."""
        if not self.has_higher_modes:
            return [ModeGroup((2,), 2)]
        return [ModeGroup(tuple(range(1, self.highest_degree + 1)), self.highest_degree)]

    def guide_chirp(self, source: Source, band: Band) -> Chirp:
        """Make a chirp with about the time and the phase of this source's dominant harmonic."""
        return self.chirp(source.face_on.without_added_terms, band)

    def describe_view(self, source: Source) -> str:
        """Say from where its wave is seen, for a result's reading."""
        return describe_view(self.name, source)

    @abstractmethod
    def end_velocity(self, source: Source) -> float:
        """Give v = (πmf)^(1/3) at the highest frequency."""

    def split(self, source: Source, f_low: float) -> tuple[Source, AddedPhase | None]:
        """Divide a source into one that the model knows, and the phase that `spectrum` must add to that."""
        return source.without_added_terms, added_phase(source, f_low)

    def strain(self, source: Source, band: Band) -> Chirp | SampledStrain:
        if not self.shows_higher_modes(source):
            return self.chirp(source, band)
        self.check_source(source)
        check_added_terms(source, band.f_low)
        return HarmonicStrain(self, source, band)

    def polarizations(self, source: Source, band: Band, phases: Sequence[float] = (0.0,)) -> Polarizations:
        strain = self.strain(source, band)
        if isinstance(strain, Chirp):
            return chirp_polarizations(strain, source, band, len(phases))
        if isinstance(strain, HarmonicStrain):
            return strain.polarizations(band, phases)
        return sampled_polarizations(self, source, band, phases)

    def strain_to_check(self, source: Source, band: Band, with_cross: bool = False) -> Chirp | SampledStrain:
        if not self.shows_higher_modes(source):
            return self.chirp(source, band)
        return self._gridded(source, band, source.frequency(self.end_velocity(source)), with_cross)

    def _gridded(self, source: Source, band: Band, f_end: float, with_cross: bool) -> GriddedSpectrum:
        spectra = partial(self.on_a_grid, source, band)
        grid = GriddedSpectrum.of(spectra, source, band, f_end, self.name, self.describe_view(source))
        grid.check_length()
        return replace(grid, with_cross=with_cross or not source.is_inclined)

    def on_a_grid(self, source: Source, band: Band, df: float, f_start: float, count: int) -> Array:
        """Evaluate h₊ and h× at the first `count` multiples of df. They are 0 below f_start."""
        self.check_source(source)
        last = min(int(source.frequency(self.end_velocity(source)) / df), count)
        spectra, made = np.zeros((2, count), complex), slice(math.ceil(f_start / df), last)
        frequency: Array = df * np.arange(count)[made]
        if self.shows_higher_modes(source):
            harmonics = HarmonicStrain(self, source, band).harmonics(frequency, turns=False)
            spectra[:, made] = harmonics.values.sum(axis=(0, 1))
            return spectra
        known, added = self.split(source, band.f_low)
        (spectra[:, made],) = self.spectra([known], frequency, band.f_low)
        if added:
            f_ref = source.reference_frequency(band.f_low)
            spectra[:, made] *= np.exp(-1j * harmonic_phase(added, source, frequency, f_ref))
        return spectra

    def chirp(self, source: Source, band: Band) -> SpectralChirp:
        """Make the dominant harmonic, as it is face-on and without precession."""
        self.check_source(source)
        check_added_terms(source, band.f_low)
        known, added = self.split(source.face_on, band.f_low)

        def spectrum(frequency: Array) -> Array:
            return self.spectrum(known, frequency, float(frequency[0]))

        return SpectralChirp(self.name, source, band.f_low, self.end_velocity(source), spectrum, added)

    def trial_chirp(self, source: Source, band: Band) -> Chirp | None:
        if not self.shows_higher_modes(source):
            with suppress(NotSmooth):
                return self.chirp(source, band)
        return None

    def sweep(self, source: Source, band: Band) -> Sweep:
        chirp = self.chirp(source, band)
        f_peak = max(chirp.f_peak, band.f_low)
        time, phase = (float(each(np.array([f_peak]))[0]) for each in (chirp.time, chirp.phase))
        reason = (
            "the ringdown" if f_peak < chirp.f_end * (1 - 1 / _PEAK_POINTS) else "the end of its spectrum"
        )
        return Sweep(f_peak, reason, lambda f: chirp.time(f) - time, lambda f: chirp.phase(f) - phase)

    def samples(self, source: Source, band: Band, rate: float | None = None) -> Samples:
        return self._synthesized(source, band, self.chirp(source, band).f_end, rate)

    def _synthesized(self, source: Source, band: Band, f_end: float, rate: float | None) -> Samples:
        highest = self.highest_degree if self.has_higher_modes and self.shows_higher_modes(source) else 2
        return synthesized(partial(self.on_a_grid, source, band), source, band, f_end, rate, highest)


def describe_view(name: str, source: Source) -> str:
    if not source.is_inclined:
        return f"{name} seen face-on"
    precessing = " precessing and" if source.precesses else ""
    return f"{name}{precessing} inclined by {source.inclination or 0.0:.4g} rad{AS_PLUS_ALONE}"


def check_added_terms(source: Source, f_low: float) -> None:
    """Refuse added terms that are out of reach, judged against the post-Newtonian inspiral of this source."""

    def own(v: Array) -> Array:
        return with_every_term(MODERN).inspiral(source).dt_dv(v)

    if added := added_phase(source, f_low):
        check_eccentricity(source, f_low)
        check_time_runs_forward(added, own, source, f_low, TEST_MASS_V_LSO)


def _panels_down_to(u_end: float, u_start: float) -> tuple[int, int]:
    """Count the narrow panels and the wide ones."""
    narrow = max(math.ceil((u_end - max(u_start, _MERGER_BEGINS)) / _MERGER_PANEL), 0)
    return narrow, max(math.ceil((u_end - narrow * _MERGER_PANEL - u_start) / _INSPIRAL_PANEL), 0)


@lru_cache(maxsize=64)
def _usual_layout(u_end: float, counts: tuple[int, int]) -> Layout:
    widths = np.repeat((0.0, _MERGER_PANEL, _INSPIRAL_PANEL), (1, *counts))
    return Layout.of(np.ascontiguousarray((u_end - widths.cumsum())[::-1]))
