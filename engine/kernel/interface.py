"""What a build of the kernel offers, for the type checker. Arrays are contiguous.

The kernel lies below `banks`, so its waves, nodes, pairs and leaves are objects here.
"""

from collections.abc import Sequence
from typing import Protocol

from ..numerics.panels import Array
from ..numerics.series import Series


class SpectrumHandle(Protocol):
    """The compiled `inspiral.spectrum.Spectrum`, for any total mass.

    A `newtonian_eta` gives it the Newtonian amplitude.
    """

    def __init__(
        self,
        edges: Array,
        powers: Array,
        u_low: float,
        omega_top: float,
        spa: bool,
        newtonian_eta: float,
        tabulated: bool = False,
    ) -> None: ...

    def transform(self, seconds: float, frequency: Array) -> tuple[Array, Array]: ...


class WeightsHandle(Protocol):
    """1/S as a parabola on each cell; `roughness` is `matching.weights.roughness` at their edges."""

    def __init__(self, edges: Array, parabolas: Array, roughness: Array) -> None: ...


class LandscapeHandle(Protocol):
    """The compiled `orientations.landscape.Landscape`. A row of `orders` or `gaps` is a k and an m."""

    def __init__(
        self,
        table: Array,
        places: Array,
        step: float,
        lagrange: Array,
        orders: Array,
        gaps: Array,
        gram: Array,
        axes: Array,
    ) -> None: ...

    def climb(
        self, signal_phases: Array, directions: Array, signals: Array, starts: Array, limits: Array
    ) -> tuple[Array, Array]:
        """Give the height and the place that each start reaches, as `climbing.ascend` does."""


class PairsHandle(Protocol):
    """The compiled `banks.pairs.Pairs`, on some nodes."""

    def __init__(self, pairs: object, nodes: object) -> None: ...

    def scanned(self, octaves: Array, part_start: float, part_end: float) -> tuple[Array, Array]: ...

    def polished(self, lags: Array, reaches: Array) -> tuple[Array, Array]: ...


class IndexHandle(Protocol):
    """The compiled `banks.neighbours.Index`."""

    def __init__(self, leaves: Sequence[object]) -> None: ...

    def search(self, features: Array, signals: Array, nearest: object, reach: Array) -> Array: ...


class Module(Protocol):
    __name__: str
    TOO_MANY_NODES: int
    Spectrum: type[SpectrumHandle]
    Weights: type[WeightsHandle]
    Landscape: type[LandscapeHandle]
    Pairs: type[PairsHandle]
    Index: type[IndexHandle]

    def __hash__(self) -> int: ...

    def processor_has_avx2(self) -> bool: ...

    def even_edges(self, start: float, end: float, count: int) -> Array:
        """Return the edges of `count` equal panels."""

    def series_ratio(self, top: Sequence[Series], bottom: Sequence[Series], v: Array) -> Array:
        """Evaluate a `numerics.log_series.SeriesRatio`, from the rows of both series."""

    def series_over(self, top: Sequence[Series], bottom: Sequence[Series], order: int) -> list[Series]:
        """Give the rows of a quotient, as `numerics.log_series.LogSeries.over` does."""

    def velocities(self, edges: Array) -> Array:
        """Return v at the nodes of panels in ln v."""

    def integrate(self, edges: Array, v: Array, dt_dv: Array, eta: float) -> tuple[Array, list[int], float]:
        """Integrate the time and phase, as `waveforms.inspiral.chirp.integrate_samples` does."""

    def track(self, edges: Array, powers: Array, u: Array) -> Array:
        """Evaluate a chirp's track as rows, as `waveforms.inspiral.chirp.Chirp.at` does."""

    def frequency_pairs(self, v: Array, eta: float, seconds: float) -> Array:
        """List the frequencies to ask of a model, as `waveforms.unwrapping.frequency_pairs` does."""

    def unwrap(
        self, v: Array, half_widths: Array, integration: Array, spectrum: Array, eta: float, seconds: float
    ) -> tuple[Array, list[int], float] | None:
        """Unwrap the spectrum at those frequencies, as `waveforms.unwrapping.unwrap` does."""

    def lorentzian_sum(
        self, middles: Array, weights: Array, first: int, last: int, centre: float, half_width: float
    ) -> float:
        """Sum a ringdown's power over cells, as `matching.merger_share.lorentzian_sum` does."""

    def match(
        self,
        template: SpectrumHandle,
        template_seconds: float,
        signal: SpectrumHandle,
        signal_seconds: float,
        weights: WeightsHandle,
        f_low: float,
        f_high: float,
        negligible: float,
        ceiling: float,
    ) -> tuple[int, float, float, float]:
        """Compute the match as `costed_match` does: a status (0 is success), minimax, best and nodes."""

    def cross_with_samples(
        self, template: SpectrumHandle, seconds: float, signal: Array, frequency: Array, weights: Array
    ) -> Array | None:
        """Compute `cross_spectra` with a signal's orthonormal plane, or None if the template has no power."""

    def peak_within(
        self, cross: Array, frequency: Array, low: float, high: float
    ) -> tuple[float, float, bool]:
        """Maximize the match over a range of lags, as `lags.peak_within` does."""

    def unwrap_on_nodes(self, spectra: Array, guides: Array, nodes: object) -> tuple[Array, Array, Array]:
        """Unwrap many spectra, as `banks.unwrapping.unwrapped` does."""

    def whiten(self, waves: object, sizes: Array, phases: Array, nodes: object) -> None:
        """Fill in waves that have their spans and leading phases, as `banks.waves.whiten` does."""

    def features_of(self, waves: object, nodes: object) -> Array:
        """Give the waves' features, as `banks.leaves.features_of` does."""

    def leaf_arrays(
        self, features: Array, frequency: Array
    ) -> tuple[Array, Array, Array, Array, Array, Array]:
        """Give all but the rows of a `banks.leaves.Leaf`."""

    def sketch(
        self, waves: object, rows: Array, factors: Array, halves: Array, guides: Array, coefficients: Array
    ) -> None:
        """Fill in some rows of the waves from polynomials, as `banks.sketches.sketch` does."""
