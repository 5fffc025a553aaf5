"""What a build of the kernel offers, for the type checker. Arrays are contiguous, in double precision."""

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


class Module(Protocol):
    __name__: str
    TOO_MANY_NODES: int
    Spectrum: type[SpectrumHandle]
    Weights: type[WeightsHandle]

    def __hash__(self) -> int: ...

    def processor_has_avx2(self) -> bool: ...

    def even_edges(self, start: float, end: float, count: int) -> Array:
        """Return the edges of `count` equal panels."""

    def series_ratio(self, top: Sequence[Series], bottom: Sequence[Series], v: Array) -> Array:
        """Evaluate a `numerics.log_series.SeriesRatio`, from the rows of both series."""

    def velocities(self, edges: Array) -> Array:
        """Return v at the nodes of panels in ln v."""

    def integrate(self, edges: Array, v: Array, dt_dv: Array, eta: float) -> tuple[Array, list[int], float]:
        """Integrate the time and phase, as `waveforms.inspiral.chirp.integrate_samples` does."""

    def track(self, edges: Array, powers: Array, u: Array) -> Array:
        """Evaluate a chirp's track as rows, as `waveforms.inspiral.chirp.Chirp.at` does."""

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
