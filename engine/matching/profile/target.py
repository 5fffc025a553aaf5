"""The signal as a free fit sees it: on a few hundred cells of frequency, whatever its length.

A template near the top differs from the signal by a slow phase, so one frequency can stand for a whole cell.
"""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...detectors.band import Band
from ...numerics.panels import Array, steps
from ...physics.source import Source
from ...waveforms.harmonics.strain import HarmonicStrain
from ...waveforms.inspiral.chirp import Chirp
from ...waveforms.inspiral.sampling import check_length
from ..direct import uniform_grid
from ..orientations.trials import FaceOnView
from ..planes import orthonormalize
from .waves import Cells, ChirpWave, guide_phase, on_bins

if TYPE_CHECKING:
    from ...waveforms.interface import Strain
    from ...waveforms.sampled.strain import SampledStrain

_CELLS = 320  # The midpoint rule then errs by about a thousandth of a mismatch.
_EVEN_SHARE = (
    0.25  # This share of the cells is even in ln f, for a template that is loud where the signal is not.
)
_FINE_POINTS = 3000  # On these and a noise curve's own knots, 1/PSD is integrated over each cell.
_SPAN_ROOM = 1.3  # An FFT's period in durations of the signal, which leaves room for a longer template.
_LEAST_CYCLES = 60  # The period also holds this many cycles of f_low, to resolve the band's edge.
_SLOPE_SMOOTHING = np.hanning(
    11
)  # Over these cells, the beats of higher modes average out of the time delay.
_SLOPE_PASSES = 2  # The first pass's averages are blurred by the slope that it has yet to remove.
_LEAST_END_CELLS = 2.0  # An end's Fresnel fringe must span this many cells to count as resolved.


class Target(NamedTuple):
    """A signal whose orthonormal polarizations, whitened, are `rows` × exp(i `phase`).

    Its spectrum stops abruptly at `f_cut`, which is an edge of the cells.
    """

    cells: Cells
    phase: Array
    rows: Array
    f_cut: float = math.inf


def target_for_chirps(signal: "Strain", source: Source, band: Band, like: Chirp | None) -> Target:
    """Prepare a signal for templates that are chirps. One `like` the signal makes its cells more exact."""
    if isinstance(signal, HarmonicStrain):
        return _of_harmonics(signal, band)
    if not isinstance(signal, Chirp):
        return _binned(signal, source, band, like)
    fine, middles, weights = _fine_steps(band)
    survey = ChirpWave(signal, Cells(middles, fine[:-1], steps(fine), np.sqrt(weights / weights.max())), True)
    edges = _edges(fine, np.abs(survey.rows[0]) ** 2 * survey.cover)
    if edges[1] < signal.f_end < edges[-2]:
        edges[np.abs(edges - signal.f_end).argmin()] = signal.f_end
    return _of_chirp(signal, _between(edges, fine, weights))


def cells_by_power(amplitude: Callable[[Array], Array], band: Band, count: int) -> Cells:
    """Divide the band into cells that suit a wave of this amplitude."""
    fine, middles, weights = _fine_steps(band)
    return _between(_edges(fine, amplitude(middles) ** 2 * weights, count), fine, weights)


def target_for_samples(signal: "Strain", source: Source, band: Band) -> Target:
    """Prepare a signal for sampled templates, whose higher modes need every bin of an FFT."""
    seconds = signal.extent if isinstance(signal, Chirp) else signal.duration
    # Sampled models have steps that are powers of two, so they share such a period's bins.
    cells = _bins(2.0 ** math.ceil(math.log2(_span(seconds, band))), band)
    if isinstance(signal, Chirp):
        return _of_chirp(signal, cells)
    phase = guide_phase(source, cells)
    return Target(cells, phase, _orthonormal(on_bins(signal, cells) * np.exp(-1j * phase)))


def resolves_the_end(chirp: Chirp, cells: Cells) -> bool:
    """Tell whether the cells follow the Fresnel fringes of an abrupt end, whose width is √(df/dt)."""
    source = chirp.source
    fringe = math.sqrt(3 * chirp.f_end / (8 * source.newtonian_duration(chirp.f_end)))
    width = float(np.interp(chirp.f_end, cells.frequency, cells.widths))
    return cells.span is not None or fringe > _LEAST_END_CELLS * width


def _fine_steps(band: Band) -> tuple[Array, Array, Array]:
    """Give the edges and the middles of fine steps across the band, and the integral of 1/PSD over each."""
    fine = np.geomspace(band.f_low, band.f_high, _FINE_POINTS)
    knots = band.noise.knots
    fine = np.union1d(fine, knots[(knots > band.f_low) & (knots < band.f_high)])
    middles = (fine[1:] + fine[:-1]) / 2
    return fine, middles, steps(fine) / band.noise.psd(middles)


def _between(edges: Array, fine: Array, weights: Array) -> Cells:
    gathered = np.interp(edges, fine, np.concatenate(([0.0], weights.cumsum())))
    return Cells(
        (edges[1:] + edges[:-1]) / 2, edges[:-1], steps(edges), np.sqrt(steps(gathered) / gathered[-1])
    )


def _of_harmonics(signal: HarmonicStrain, band: Band) -> Target:
    """Average over each cell what a face-on chirp can follow of a signal's h₊, whatever its length."""
    view = FaceOnView.of(signal, band)
    f, weights, fine = view.cells.frequency, view.weights + 1e-300, view.cells.edges
    edges = _edges(fine, np.abs(view.spectrum) ** 2 * weights)
    firsts = np.unique(fine.searchsorted(edges[:-1]).clip(max=len(f) - 1))
    totals = np.add.reduceat(weights, firsts)
    middles = np.add.reduceat(weights * f, firsts) / totals
    cells = Cells(middles, fine[firsts], np.add.reduceat(steps(fine), firsts), np.sqrt(totals))
    unwound = view.spectrum * np.exp(-1j * signal.timing.phase(f))
    # Precession adds a phase of its own, which a template follows.
    slopes = _smooth_slopes(np.add.reduceat(weights * unwound, firsts), middles)
    counts = steps(np.append(firsts, len(f)))
    level = unwound * np.exp(-1j * slopes.repeat(counts) * (f - middles.repeat(counts)))
    means = np.add.reduceat(weights * level, firsts) / cells.root_weights
    phase = signal.timing.phase(middles) + np.unwrap(np.angle(means))
    return Target(cells, phase, np.array((np.abs(means), np.zeros(len(means))), complex))


def _of_chirp(signal: Chirp, cells: Cells) -> Target:
    wave = ChirpWave(signal, cells, resolves_the_end(signal, cells))
    return Target(cells, wave.phase, _orthonormal(wave.rows * np.sqrt(wave.cover)), wave.f_cut)


def _binned(signal: "SampledStrain", source: Source, band: Band, like: Chirp | None) -> Target:
    """Average a sampled signal over each cell, once its phase is taken out, as relative binning does.

    What the average loses, such as higher modes, no chirp could match. It stays in the signal's norm.
    """
    bins, rows = _finely(signal, band)
    f = bins.frequency
    edges = _edges(np.append(bins.lower_edges, band.f_high), np.abs(rows[0]) ** 2)
    firsts = np.unique(bins.lower_edges.searchsorted(edges[:-1]).clip(max=len(f) - 1))
    weights = bins.root_weights**2 + 1e-300
    totals = np.add.reduceat(weights, firsts)
    cells = Cells(
        np.add.reduceat(weights * f, firsts) / totals,
        bins.lower_edges[firsts],
        np.add.reduceat(bins.widths, firsts),
        np.sqrt(totals),
    )
    fine_phase, phase = (
        ChirpWave(like, each, rings=False).phase if like else guide_phase(source, each)
        for each in (bins, cells)
    )
    rows *= bins.root_weights * np.exp(-1j * fine_phase)
    counts = steps(np.append(firsts, len(f)))
    offsets = f - cells.frequency.repeat(counts)
    # Samples have their own time origin, so the slope of the phase that remains starts from the best lag.
    if bins.span:
        correlation = np.abs(
            np.fft.fft(rows[0] * np.abs(rows[0]) / bins.root_weights.clip(min=1e-150), 2 * len(f))
        )
        slope = 2 * math.pi * bins.span * np.fft.fftfreq(2 * len(f))[correlation.argmax()]
        phase, rows = phase + slope * cells.frequency, rows * np.exp(-1j * slope * f)
    means = np.add.reduceat(rows, firsts, axis=1)
    for _ in range(_SLOPE_PASSES):
        slopes = _smooth_slopes(means[0], cells.frequency)
        means = np.add.reduceat(rows * np.exp(-1j * slopes.repeat(counts) * offsets), firsts, axis=1)
    rest = np.unwrap(np.angle(means[0]))
    return Target(cells, phase + rest, means * np.exp(-1j * rest) / cells.root_weights)


def _finely(signal: "SampledStrain", band: Band) -> tuple[Cells, Array]:
    """Whiten a signal on the bins of an FFT, or a sum of harmonics on cells that ignore its length."""
    if not isinstance(signal, HarmonicStrain):
        bins = _bins(1 / signal.transform(_span(signal.duration, band))[0], band)
        return bins, _orthonormal(on_bins(signal, bins))
    (edges, frequency), weights, spectrum, _ = FaceOnView.of(signal, band)
    cells = Cells(frequency, edges[:-1], steps(edges), np.sqrt(weights))
    return cells, np.array((spectrum * cells.root_weights, np.zeros_like(spectrum)))


def _smooth_slopes(values: Array, frequency: Array) -> Array:
    """Give the slope of the phase of complex values, averaged over neighbouring cells."""
    turns, gaps = np.angle(values[1:] * values[:-1].conj()), steps(frequency)
    rise, run = (np.convolve(each, _SLOPE_SMOOTHING[1:-1]) for each in (turns, gaps))
    centred = slice(len(_SLOPE_SMOOTHING) // 2 - 1, len(_SLOPE_SMOOTHING) // 2 - 1 + len(gaps))
    return np.interp(frequency, frequency[:-1] + gaps / 2, rise[centred] / run[centred])


def _edges(fine: Array, power: Array, count: int = _CELLS) -> Array:
    """Divide the band into cells, given the signal's power between each two fine frequencies.

    The midpoint rule errs least where the cells' density goes as the cube root of the power's.
    """
    widths = steps(np.log(fine))
    loud = np.cbrt(power / widths) * widths
    shares = (1 - _EVEN_SHARE) * loud / loud.sum() + _EVEN_SHARE * widths / widths.sum()
    return np.interp(np.linspace(0, 1, count + 1), np.concatenate(([0.0], shares.cumsum())), fine)


def _span(seconds: float, band: Band) -> float:
    return max(_SPAN_ROOM * seconds, _LEAST_CYCLES / min(band.f_low, band.f_high - band.f_low))


def _bins(span: float, band: Band) -> Cells:
    check_length(2 * span * band.f_high, "raise f_low or lower f_high")
    frequency, weights = uniform_grid(1 / span, band)
    lower, upper = ((frequency + side / (2 * span)).clip(band.f_low, band.f_high) for side in (-1, 1))
    kept = upper > lower
    frequency = frequency[kept]
    return Cells(frequency, lower[kept], (upper - lower)[kept], np.sqrt(weights[kept] / weights.max()), span)


def _orthonormal(rows: Array) -> Array:
    return np.asarray(orthonormalize(rows[None] / (np.abs(rows).max() or 1.0), np.ones(rows.shape[1]))[0])
