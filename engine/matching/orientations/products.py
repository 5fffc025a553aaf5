"""The signals and the template on common frequencies, ready to be correlated at any angle and lag."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...detectors.band import Band
from ...numerics.panels import Array
from ...numerics.tuning import SECOND_DIRECTION
from ...waveforms.cells import Cells
from ...waveforms.harmonics.decomposition import Harmonics
from ...waveforms.harmonics.strain import HarmonicStrain
from ..planes import no_power
from .plan import Lags, Plan
from .waves import SingleHarmonic, SmoothWave

_STENCIL = 4  # A template is interpolated between its cells by cubics.


class Planes(NamedTuple):
    """For each orbital phase of a signal, the plane that its h₊ and h× span.

    `to_unit` turns the two into orthonormal signals, of which the first is h₊. `from_unit` turns them back.
    """

    to_unit: Array
    from_unit: Array

    @classmethod
    def of(cls, grams: Array) -> "Planes":
        """Orthonormalize under these Gram matrices. An h× that adds nothing, as it may edge-on, becomes 0."""
        first, shared, second = grams[:, 0, 0], grams[:, 0, 1], grams[:, 1, 1]
        if not (np.isfinite(grams).all() and (first > 0).all()):
            raise no_power()
        rest = second - shared * (shared / first)
        is_its_own = rest > SECOND_DIRECTION**2 * first
        lower, size = np.zeros_like(grams), np.sqrt(first)
        lower[:, 0, 0], lower[:, 1, 0], lower[:, 1, 1] = (
            size,
            shared / size,
            np.sqrt(np.where(is_its_own, rest, first)),
        )
        kept: Array = np.column_stack((np.ones(len(grams)), is_its_own))
        return cls(np.asarray(np.linalg.inv(lower)) * kept[..., None], lower * kept[:, None])


class Products(NamedTuple):
    """The unit signal (j, e) overlaps a template by Re Σ signals[j, e, k] Hₖₘ exp(ika + imb + 2πift).

    `signals` has shape (phases, 2, the template's parts, frequencies), and holds the weights of the integral.
    `gram` has Σ Hₖₘ* Hₖ′ₘ′ / S, with the template's three leading axes twice.
    """

    frequency: Array
    signals: Array
    planes: Planes
    template: Harmonics
    gram: Array


class BinnedSignals(NamedTuple):
    """Orthonormal signals on the bins of a Fourier transform, conjugated and weighted."""

    bins: Cells
    weights: Array
    rows: Array
    planes: Planes

    @classmethod
    def of(cls, bins: Cells, spectra: Array, band: Band) -> "BinnedSignals":
        weights, spectra = bins.weights(band.noise), spectra / (np.abs(spectra).max() or 1.0)
        weighted = spectra.conj() * weights
        planes = Planes.of((weighted @ spectra.swapaxes(1, 2)).real)
        return cls(bins, weights, planes.to_unit @ weighted, planes)

    @property
    def lags(self) -> Lags:
        """Every lag that the bins tell apart."""
        frequency = self.bins.frequency
        return Lags(0.0, 0.5 * (len(frequency) - 1) / float(frequency[-1] - frequency[0]))


def template_on(template: SmoothWave, frequency: Array) -> Harmonics:
    """Evaluate a template. A single harmonic needs no angle, as its two polarizations span every phase."""
    return template.harmonics(frequency, turns=not isinstance(template, SingleHarmonic))


def of_smooth_waves(
    template: SmoothWave, signal: SmoothWave, phases: Sequence[float], plan: Plan, band: Band
) -> Products:
    cells, weights = plan.cells, plan.cells.weights(band.noise)
    own, other = template_on(template, cells.frequency), signal.harmonics(cells.frequency, any(phases))
    planes = Planes.of(other.power(cells, phases) @ weights)
    kept = cells.kept(own.times[:, None] - other.times - plan.resolved.centre) * weights
    unit = planes.to_unit[:, None] @ other.at_phases(phases).conj()
    signals = np.einsum("klf,jlef->jekf", kept, unit)
    return Products(cells.frequency, signals, planes, own, _gram(own, weights, cells))


def on_the_bins(template: Harmonics, signals: BinnedSignals) -> Products:
    """Use a template that is given on the signals' own bins, which resolve every beat."""
    phases, _, count = signals.rows.shape
    rows = np.broadcast_to(signals.rows[:, :, None], (phases, 2, len(template.values), count))
    return Products(signals.bins.frequency, rows, signals.planes, template, _gram(template, signals.weights))


def by_relative_binning(
    template: HarmonicStrain, signals: BinnedSignals, cells: Cells, lag: float, band: Band
) -> Products:
    """Gather sampled signals onto a template's cells, for lags near this one (Zackay et al. 2018).

    Once its stationary phase is taken out, each harmonic is smooth enough to be interpolated between cells.
    """
    from scipy.sparse import csr_array  # SciPy takes longer to load than a match of two smooth waves.

    nodes = cells.frequency
    count = int(signals.bins.frequency.searchsorted(cells.edges[-1]))
    fine, rows = signals.bins.frequency[:count], signals.rows[..., :count].reshape(-1, count)
    places = (nodes.searchsorted(fine) - _STENCIL // 2).clip(0, len(nodes) - _STENCIL)[:, None] + np.arange(
        _STENCIL
    )
    near, shares = nodes[places], np.ones(places.shape)
    for shift in range(1, _STENCIL):  # These are Lagrange's polynomials.
        others = np.roll(near, shift, axis=1)
        shares *= (fine[:, None] - others) / (near - others)
    gathered, starts = {}, np.arange(count + 1) * _STENCIL
    for k in set(template.harmonic_numbers):
        on_fine, on_nodes = (
            np.exp(1j * (template.timing.phase(f, k) + 2 * math.pi * lag * f)) for f in (fine, nodes)
        )
        spread = csr_array(((shares * on_fine[:, None]).ravel(), places.ravel(), starts), (count, len(nodes)))
        gathered[k] = (rows @ spread / on_nodes).reshape(-1, 2, len(nodes))
    own, weights = template.harmonics(nodes), cells.weights(band.noise)
    by_part = np.stack([gathered[k] for k in template.harmonic_numbers], axis=2)
    return Products(nodes, by_part, signals.planes, own, _gram(own, weights, cells))


def _gram(template: Harmonics, weights: Array, cells: Cells | None = None) -> Array:
    """Multiply every component with every other, without the beats that any `cells` cannot follow."""
    values, times = template.values, template.times
    rows = values.reshape(len(values), -1, len(weights))
    gram = np.zeros((*rows.shape[:2], *rows.shape[:2]), complex)
    for first, its_rows in enumerate(rows):
        for second in range(first + 1):
            kept = weights * cells.kept(times[first] - times[second]) if cells else weights
            gram[first, :, second] = block = (its_rows.conj() * kept) @ rows[second].T
            gram[second, :, first] = block.conj().T
    return gram.reshape(2 * values.shape[:3])
