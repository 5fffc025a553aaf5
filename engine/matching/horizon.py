"""The greatest redshift at which a source of given source-frame masses still has an SNR of 8.

A redshift only stretches a wave, so one spectrum serves for all: it slides down past the noise curve, and
each SNR is a sum over its cells. The SNR need not fall all the way, as a merger can slide into the best part
of the band, so every redshift is scanned and the last crossing is the horizon.
"""

import math
from collections.abc import Callable
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from ..detectors.band import Band
from ..numerics.panels import Array, steps
from ..numerics.roots import root_between
from ..physics.cosmology import luminosity_distance
from ..physics.source import MAX_REDSHIFT, Source
from ..waveforms.inspiral.chirp import Chirp
from ..waveforms.inspiral.spectrum import Spectrum
from ..waveforms.interface import Sweep
from ..waveforms.polarizations import Polarizations
from .loudness import (
    HORIZON_SNR,
    Detected,
    fine_grid,
    inclined_powers,
    sampled_powers,
    strain_unit,
    weighs_cross,
)

_SCAN = np.linspace(0, math.log1p(MAX_REDSHIFT), 70)  # The values of ln(1 + z) that bracket the horizon.
_CELLS = 200  # Even cells in ln f up to the end frequency. The spectrum is nearly flat across each.
_TAIL = math.log(1000)  # An abrupt end's spectrum is followed this far above the end frequency, in ln f.
_TAIL_CELLS = 100  # The cells of that tail crowd towards the end frequency, where it falls fastest.
_DISTANCE_STEPS = 40  # Simpson's rule then gives a distance to 2e-5, which is enough for a search.
_JUST_INSIDE = 1e-6  # In ln f. A signal that ends at f_low itself is refused.
_TOLERANCE = 1e-5  # As a share of the distance. The sums over cells are no more accurate.


class Horizon(NamedTuple):
    """The horizon. Its `redshift` is None if the source is always too faint, and infinite if it never is.

    `gap` is a nearer redshift at which the source is too faint all the same.
    """

    redshift: float | None
    leaves_the_band: bool = False
    gap: float | None = None


class Wave(NamedTuple):
    """The strain of a source at a redshift, from f_low up. It needs a `sweep` if the observation is limited.

    With `stops_at_end`, the spectrum above its end frequency does not count.
    """

    strain: Detected
    source: Source
    redshift: float
    f_low: float
    f_end: float
    sweep: Sweep | None
    stops_at_end: bool


def horizon_of(wave: Wave, band: Band) -> Horizon:
    """Search from the wave's redshift outwards. `band` is the detector's own, not cut to an observation."""
    nearest = math.log1p(wave.redshift)
    out_of_band = nearest + math.log(wave.f_end / band.f_low) - _JUST_INSIDE
    farthest = min(out_of_band, _SCAN[-1])
    reach = _reach(wave, band)

    def margin(stretch: float) -> float:
        """Give by how many Mpc the source could be farther away at this ln(1 + z), or 0 if that is slight."""
        distance = _distance(stretch)
        spare = float(reach(np.array([stretch - nearest]))[0]) - distance
        return spare if abs(spare) > _TOLERANCE * distance else 0.0

    between = (nearest < _SCAN) & (farthest > _SCAN)
    scan = np.r_[nearest, _SCAN[between], farthest]
    distances = np.r_[_distance(nearest), _scanned_distances()[between], _distance(farthest)]
    margins = reach(scan - nearest) - distances
    if not (loud := np.flatnonzero(margins > 0)).size:
        return Horizon(None)
    last = int(loud[-1])
    gap = math.expm1(scan[margins[:last].argmin()]) if len(loud) <= last else None
    if last == len(scan) - 1:
        return Horizon(math.expm1(farthest) if farthest == out_of_band else math.inf, True, gap)
    near, far = scan[last : last + 2].tolist()
    at_near, at_far = margins[last : last + 2].tolist()
    return Horizon(math.expm1(root_between(margin, near, far, at_near, at_far)), gap=gap)


def _reach(wave: Wave, band: Band) -> Callable[[Array], Array]:
    """Make the distance in Mpc at SNR 8, as a function of the logarithm of a further stretch of the wave."""
    source, sweep = wave.source, wave.sweep
    with_cross = weighs_cross(source, band)
    edges, powers = _powers(wave, with_cross)
    log_f, weights_below = _weights_below(band, with_cross)
    gain = band.noise.face_on_gain or 1.0
    scale = gain * 2 * strain_unit(source) / HORIZON_SNR
    if sweep:
        sweeping = np.linspace(edges[0], math.log(sweep.f_end), 2 * _CELLS)
        times = np.maximum.accumulate(sweep.time(np.exp(sweeping)))

    def reach(stretch: Array) -> Array:
        seen = edges
        if band.observe:
            seen = np.maximum(edges, np.interp(-band.observe * np.exp(-stretch), times, sweeping)[:, None])
        power = sum(
            np.diff(np.interp(seen - stretch[:, None], log_f, weight_below)) @ in_cells
            for weight_below, in_cells in zip(weights_below, powers, strict=True)
        )
        # Stretched by s, a wave has the transform s² h(sf).
        return np.asarray(scale * np.exp(1.5 * stretch) * np.sqrt(power))

    return reach


def _powers(wave: Wave, with_cross: bool) -> tuple[Array, list[Array]]:
    """Give the edges in ln f of cells from f_low up, and the mean of f |h|² in each, for h₊ and maybe h×."""
    strain, start, end = wave.strain, math.log(wave.f_low), math.log(wave.f_end)
    if isinstance(strain, Polarizations):
        edges = np.log(strain.cells.edges)
        widths = steps(strain.cells.edges) / steps(edges)
        return edges, [widths * strain.power[0, row, row] for row in range(1 + with_cross)]
    edges = np.linspace(start, end, _CELLS + 1)
    if not isinstance(strain, Chirp):
        spacing, powers = sampled_powers(strain, wave.f_low, with_cross)
        if not wave.stops_at_end:
            edges = np.linspace(start, math.log(spacing * powers.shape[1]), 2 * _CELLS + 1)
        return edges, [_in_cells(power, spacing, edges) for power in powers]
    if not (wave.stops_at_end or strain.spa):
        edges = np.append(edges, end + _TAIL * np.linspace(0, 1, _TAIL_CELLS + 1)[1:] ** 3)
    frequency = np.exp(edges[:-1] + steps(edges) / 2)
    positive, negative = Spectrum(strain, math.exp(edges[-1])).transform(frequency)
    face_on = frequency * np.abs((positive + negative.conj()) / 2) ** 2
    plus, cross = inclined_powers(wave.source)
    return edges, [plus * face_on, cross * face_on] if with_cross else [plus * face_on]


def _in_cells(power: Array, spacing: float, edges: Array) -> Array:
    """Average f |h|² over each cell in ln f, from |h|² at the multiples of `spacing`."""
    above = (
        np.append(power[::-1].cumsum()[::-1], 0.0) * spacing
    )  # From the top, where the terms are smallest.
    at_edges = np.interp(np.exp(edges) / spacing + 0.5, np.arange(len(above)), above)
    return np.asarray(-steps(at_edges) / steps(edges))


@lru_cache(maxsize=4)
def _weights_below(band: Band, with_cross: bool) -> tuple[Array, list[Array]]:
    """Give ln f across the band, and the integral of 1/S over ln f up to there, for h₊ and maybe h×."""
    frequency = fine_grid(band, band.f_low, band.f_high)
    log_f, weight = np.log(frequency), 1 / band.noise.psd(frequency)
    weights = [weight]
    if with_cross and band.noise.cross_share:
        for_cross = weight * band.noise.cross_share(frequency)
        weights = [weight - for_cross, for_cross]
    return log_f, [np.append(0.0, (steps(log_f) * (each[1:] + each[:-1]) / 2).cumsum()) for each in weights]


def _distance(stretch: float) -> float:
    return luminosity_distance(math.expm1(stretch), _DISTANCE_STEPS)


@cache
def _scanned_distances() -> Array:
    return np.array([_distance(stretch) for stretch in _SCAN.tolist()])
