# Written by scripts/make_stub.py, from the declarations of the settings.
# fmt: off
from collections.abc import Callable, Mapping, Sequence
from os import PathLike
from typing import Any, TypeAlias

from matplotlib.axes import Axes
from numpy.typing import ArrayLike, NDArray

from .api.banks import BankResult, CoverageResult
from .api.results import MapResult, PopulationResult, TableResult
from .errors import InputError
from .numerics.elementwise import Reals
from .studies.compare.results import CompareResult
from .tasks import results

_Number: TypeAlias = float | str
_Pair: TypeAlias = Sequence[float | str] | NDArray[Any] | str
_Model: TypeAlias = str | Callable[..., Any]
_List: TypeAlias = Sequence[Any] | NDArray[Any] | float | Callable[..., Any]
_Data: TypeAlias = str | PathLike[str] | ArrayLike | Sequence[Any] | Mapping[str, Any]

__all__ = [
    "InputError", "bank", "budget", "compare", "coverage", "energy", "errors", "fit", "flux", "lso",
    "mass_map", "overlap", "phasing", "plot", "population", "snr", "table", "waveform",
]

def bank(
    template: _Model, *, m1: _Pair, m2: _Pair, progress: bool | Callable[[float], object] = ...,
    workers: int | None = ..., scheduler: str | None = ..., theory: str = ..., kappa0: _Number | None = ...,
    spins: _Pair = ..., tides: _Pair = ..., quadrupoles: _Pair | None = ..., redshift: _Number | None = ...,
    inclination: _Number | None = ..., in_plane_spins: _Pair = ..., phase: _Number | None = ...,
    eccentricity: _Number = ..., f_ref: _Number | None = ..., terms: Mapping[str, float] | str = ...,
    noise: _Data = ..., noise_kind: str | None = ..., noise_column: int | str | None = ...,
    f_low: _Number | None = ..., f_high: _Number | None = ..., observe: _Number | None = ...,
    spin1: _Pair = ..., spin2: _Pair = ..., minimal_match: _Number = ..., smaller: bool = ...,
    seed: _Number = ...,
) -> BankResult:
    """Place a bank of templates over ranges of masses and aligned spins."""

def budget(
    masses: _Pair, *, theory: str = ..., kappa0: _Number | None = ..., spins: _Pair = ..., tides: _Pair = ...,
    quadrupoles: _Pair | None = ..., redshift: _Number | None = ..., inclination: _Number | None = ...,
    in_plane_spins: _Pair = ..., phase: _Number | None = ..., eccentricity: _Number = ...,
    f_ref: _Number | None = ..., terms: Mapping[str, float] | str = ..., noise: _Data = ...,
    noise_kind: str | None = ..., noise_column: int | str | None = ..., f_low: _Number | None = ...,
    f_high: _Number | None = ..., observe: _Number | None = ...,
) -> results.BudgetResult:
    """List the wave cycles that each term of the phasing adds, and the mismatch from leaving it out."""

def compare(
    masses: _Pair, template: Sequence[_Model] | _Model = ..., *,
    progress: bool | Callable[[float], object] = ..., workers: int | None = ..., scheduler: str | None = ...,
    theory: str = ..., kappa0: _Number | None = ..., spins: _Pair = ..., tides: _Pair = ...,
    quadrupoles: _Pair | None = ..., redshift: _Number | None = ..., inclination: _Number | None = ...,
    in_plane_spins: _Pair = ..., phase: _Number | None = ..., eccentricity: _Number = ...,
    f_ref: _Number | None = ..., terms: Mapping[str, float] | str = ..., noise: _Data = ...,
    noise_kind: str | None = ..., noise_column: int | str | None = ..., f_low: _Number | None = ...,
    f_high: _Number | None = ..., observe: _Number | None = ..., signal: _Data | _Model | None = ...,
    signal_columns: str | None = ..., signal_time_unit: str | None = ..., template_view: str | None = ...,
    template_spins: _Pair | None = ..., template_tides: _Pair | None = ...,
    template_quadrupoles: _Pair | None = ..., template_eccentricity: _Number | None = ...,
    template_terms: Mapping[str, float] | str | None = ..., snr: _Number | None = ...,
    distance: _Number | None = ..., sky: _Pair | None = ..., psi: _Number = ..., gps: _Number | None = ...,
    vary_spin: bool = ..., vary_tide: bool = ..., second_opinion: _Model | None = ..., rules: str = ...,
) -> CompareResult:
    """Judge what each template, or every family at each order from 2PN, is good for against one signal."""

def coverage(
    bank: str, binaries: str | None = ..., *, progress: bool | Callable[[float], object] = ...,
    workers: int | None = ..., scheduler: str | None = ..., theory: str = ..., kappa0: _Number | None = ...,
    spins: _Pair = ..., tides: _Pair = ..., quadrupoles: _Pair | None = ..., redshift: _Number | None = ...,
    inclination: _Number | None = ..., in_plane_spins: _Pair = ..., phase: _Number | None = ...,
    eccentricity: _Number = ..., f_ref: _Number | None = ..., terms: Mapping[str, float] | str = ...,
    noise: _Data = ..., noise_kind: str | None = ..., noise_column: int | str | None = ...,
    f_low: _Number | None = ..., f_high: _Number | None = ..., observe: _Number | None = ...,
    signal: _Data | _Model | None = ..., signal_columns: str | None = ..., signal_time_unit: str | None = ...,
    template_view: str | None = ..., template_spins: _Pair | None = ..., template_tides: _Pair | None = ...,
    template_quadrupoles: _Pair | None = ..., template_eccentricity: _Number | None = ...,
    template_terms: Mapping[str, float] | str | None = ..., template: _Model | None = ...,
    minimal_match: _Number = ..., m1: _Pair | None = ..., m2: _Pair | None = ..., spin1: _Pair = ...,
    spin2: _Pair = ..., injections: _Number = ..., seed: _Number = ..., plot: str = ...,
    frame: str | None = ..., columns: Mapping[str, str | int] | str | None = ...,
    bank_columns: str | None = ...,
) -> CoverageResult:
    """Find the best template of a bank, and its match, for each injection."""

def energy(
    v: ArrayLike, model: _Model, *, theory: str = ..., kappa0: _Number | None = ..., spins: _Pair = ...,
    tides: _Pair = ..., quadrupoles: _Pair | None = ..., masses: _Pair | None = ...,
    eta: _Number | None = ...,
) -> Reals:
    """Evaluate the binding energy over its Newtonian value, for two masses or η."""

def errors(
    masses: _Pair, model: _Model, *, theory: str = ..., kappa0: _Number | None = ..., spins: _Pair = ...,
    tides: _Pair = ..., quadrupoles: _Pair | None = ..., redshift: _Number | None = ...,
    inclination: _Number | None = ..., in_plane_spins: _Pair = ..., phase: _Number | None = ...,
    eccentricity: _Number = ..., f_ref: _Number | None = ..., terms: Mapping[str, float] | str = ...,
    noise: _Data = ..., noise_kind: str | None = ..., noise_column: int | str | None = ...,
    f_low: _Number | None = ..., f_high: _Number | None = ..., observe: _Number | None = ...,
    distance: _Number | None = ..., sky: _Pair | None = ..., psi: _Number = ..., gps: _Number | None = ...,
    snr: _Number | None = ..., vary_spin: bool = ..., vary_tide: bool = ..., vary_term: str | None = ...,
    vary_eccentricity: bool = ...,
) -> results.ErrorsResult:
    """Compute 1σ errors from the Fisher matrix, at the SNR given, at that of a distance, or at 20."""

def fit(
    masses: _Pair, template: _Model, *, theory: str = ..., kappa0: _Number | None = ..., spins: _Pair = ...,
    tides: _Pair = ..., quadrupoles: _Pair | None = ..., redshift: _Number | None = ...,
    inclination: _Number | None = ..., in_plane_spins: _Pair = ..., phase: _Number | None = ...,
    eccentricity: _Number = ..., f_ref: _Number | None = ..., terms: Mapping[str, float] | str = ...,
    noise: _Data = ..., noise_kind: str | None = ..., noise_column: int | str | None = ...,
    f_low: _Number | None = ..., f_high: _Number | None = ..., observe: _Number | None = ...,
    signal: _Data | _Model | None = ..., signal_columns: str | None = ..., signal_time_unit: str | None = ...,
    template_view: str | None = ..., template_spins: _Pair | None = ..., template_tides: _Pair | None = ...,
    template_quadrupoles: _Pair | None = ..., template_eccentricity: _Number | None = ...,
    template_terms: Mapping[str, float] | str | None = ..., method: str = ..., vary_spin: bool = ...,
    vary_both_spins: bool = ..., vary_tide: bool = ...,
) -> results.FitResult:
    """Compute the fitting factor, or effectualness: the match at the best masses, with their biases."""

def flux(
    v: ArrayLike, model: _Model, *, theory: str = ..., kappa0: _Number | None = ..., spins: _Pair = ...,
    tides: _Pair = ..., quadrupoles: _Pair | None = ..., masses: _Pair | None = ...,
    eta: _Number | None = ...,
) -> Reals:
    """Evaluate the flux of gravitational waves over its Newtonian value, for two masses or η."""

def lso(
    masses: _Pair | None = ..., *, theory: str = ..., kappa0: _Number | None = ..., spins: _Pair = ...,
    tides: _Pair = ..., quadrupoles: _Pair | None = ..., redshift: _Number | None = ...,
    eta: _Number | None = ...,
) -> results.LsoResult:
    """Find the last stable orbit and pole of each model, for two masses or, without frequencies, for η."""

def mass_map(
    template: _Model = ..., *, progress: bool | Callable[[float], object] = ..., workers: int | None = ...,
    scheduler: str | None = ..., theory: str = ..., kappa0: _Number | None = ..., spins: _Pair = ...,
    tides: _Pair = ..., quadrupoles: _Pair | None = ..., redshift: _Number | None = ...,
    inclination: _Number | None = ..., in_plane_spins: _Pair = ..., phase: _Number | None = ...,
    eccentricity: _Number = ..., f_ref: _Number | None = ..., terms: Mapping[str, float] | str = ...,
    noise: _Data = ..., noise_kind: str | None = ..., noise_column: int | str | None = ...,
    f_low: _Number | None = ..., f_high: _Number | None = ..., observe: _Number | None = ...,
    signal: _Data | _Model | None = ..., signal_columns: str | None = ..., signal_time_unit: str | None = ...,
    template_view: str | None = ..., template_spins: _Pair | None = ..., template_tides: _Pair | None = ...,
    template_quadrupoles: _Pair | None = ..., template_eccentricity: _Number | None = ...,
    template_terms: Mapping[str, float] | str | None = ..., quantity: str = ..., axes: _Pair | None = ...,
    m1: _Pair = ..., m2: _Pair = ..., spin1: _Pair | None = ..., spin2: _Pair | None = ...,
    tide1: _Pair | None = ..., tide2: _Pair | None = ..., quadrupole1: _Pair | None = ...,
    quadrupole2: _Pair | None = ..., inclination_range: _Pair | None = ..., spin1x: _Pair | None = ...,
    spin2x: _Pair | None = ..., eccentricity_range: _Pair | None = ..., term_range: _Pair | None = ...,
    term_order: str | None = ..., masses: _Pair | None = ..., points: _Number = ..., threshold: _Number = ...,
    vary_spin: bool = ..., vary_both_spins: bool = ..., snr: _Number | None = ...,
    distance: _Number | None = ..., sky: _Pair | None = ..., psi: _Number = ..., gps: _Number | None = ...,
    rules: str = ...,
) -> MapResult:
    """Map where a template is good enough, over the two masses or any two of a source's parameters."""

def overlap(
    masses: _Pair, template: _Model, *, theory: str = ..., kappa0: _Number | None = ..., spins: _Pair = ...,
    tides: _Pair = ..., quadrupoles: _Pair | None = ..., redshift: _Number | None = ...,
    inclination: _Number | None = ..., in_plane_spins: _Pair = ..., phase: _Number | None = ...,
    eccentricity: _Number = ..., f_ref: _Number | None = ..., terms: Mapping[str, float] | str = ...,
    noise: _Data = ..., noise_kind: str | None = ..., noise_column: int | str | None = ...,
    f_low: _Number | None = ..., f_high: _Number | None = ..., observe: _Number | None = ...,
    signal: _Data | _Model | None = ..., signal_columns: str | None = ..., signal_time_unit: str | None = ...,
    template_view: str | None = ..., template_spins: _Pair | None = ..., template_tides: _Pair | None = ...,
    template_quadrupoles: _Pair | None = ..., template_eccentricity: _Number | None = ...,
    template_terms: Mapping[str, float] | str | None = ..., method: str = ...,
    template_masses: _Pair | None = ...,
) -> results.OverlapResult:
    """Compute the faithfulness, or match, of a template with a signal, maximized over time and phase."""

def phasing(
    masses: _Pair, model: _Model, *, theory: str = ..., kappa0: _Number | None = ..., spins: _Pair = ...,
    tides: _Pair = ..., quadrupoles: _Pair | None = ..., redshift: _Number | None = ...,
    inclination: _Number | None = ..., in_plane_spins: _Pair = ..., phase: _Number | None = ...,
    eccentricity: _Number = ..., f_ref: _Number | None = ..., terms: Mapping[str, float] | str = ...,
    noise: _Data = ..., noise_kind: str | None = ..., noise_column: int | str | None = ...,
    f_low: _Number | None = ..., f_high: _Number | None = ..., observe: _Number | None = ...,
) -> results.PhasingResult:
    """Count the seconds and the wave cycles from f_low to the model's end."""

def plot(
    quantity: str | CompareResult | MapResult | PopulationResult = ..., masses: _Pair = ..., *,
    ax: Axes | None = ..., output: str | PathLike[str] | None = ..., caption: bool = ...,
    progress: bool | Callable[[float], object] = ..., workers: int | None = ..., theory: str = ...,
    kappa0: _Number | None = ..., spins: _Pair = ..., tides: _Pair = ..., quadrupoles: _Pair | None = ...,
    redshift: _Number | None = ..., inclination: _Number | None = ..., in_plane_spins: _Pair = ...,
    phase: _Number | None = ..., eccentricity: _Number = ..., f_ref: _Number | None = ...,
    terms: Mapping[str, float] | str = ..., noise: _Data = ..., noise_kind: str | None = ...,
    noise_column: int | str | None = ..., f_low: _Number | None = ..., f_high: _Number | None = ...,
    observe: _Number | None = ..., signal: _Data | _Model | None = ..., signal_columns: str | None = ...,
    signal_time_unit: str | None = ..., template_view: str | None = ..., template_spins: _Pair | None = ...,
    template_tides: _Pair | None = ..., template_quadrupoles: _Pair | None = ...,
    template_eccentricity: _Number | None = ..., template_terms: Mapping[str, float] | str | None = ...,
    models: _List = ..., etas: _List = ..., difference: bool = ..., grid: str = ...,
    against: str | None = ..., snr: _Number | None = ..., distance: _Number | None = ...,
    sky: _Pair | None = ..., psi: _Number = ..., gps: _Number | None = ..., vary_spin: bool = ...,
    vary_tide: bool = ..., model: _List = ..., eta: _List = ...,
) -> Axes:
    """Draw a quantity for one binary, or a result of compare, mass_map, population, bank or coverage."""

def population(
    binaries: Any, template: _Model, fit: bool = ..., *, progress: bool | Callable[[float], object] = ...,
    workers: int | None = ..., scheduler: str | None = ..., theory: str = ..., kappa0: _Number | None = ...,
    spins: _Pair = ..., tides: _Pair = ..., quadrupoles: _Pair | None = ..., redshift: _Number | None = ...,
    inclination: _Number | None = ..., in_plane_spins: _Pair = ..., phase: _Number | None = ...,
    eccentricity: _Number = ..., f_ref: _Number | None = ..., terms: Mapping[str, float] | str = ...,
    noise: _Data = ..., noise_kind: str | None = ..., noise_column: int | str | None = ...,
    f_low: _Number | None = ..., f_high: _Number | None = ..., observe: _Number | None = ...,
    signal: _Data | _Model | None = ..., signal_columns: str | None = ..., signal_time_unit: str | None = ...,
    template_view: str | None = ..., template_spins: _Pair | None = ..., template_tides: _Pair | None = ...,
    template_quadrupoles: _Pair | None = ..., template_eccentricity: _Number | None = ...,
    template_terms: Mapping[str, float] | str | None = ..., method: str = ..., vary_spin: bool = ...,
    vary_both_spins: bool = ..., vary_tide: bool = ..., frame: str | None = ...,
    columns: Mapping[str, str | int] | str | None = ...,
) -> PopulationResult:
    """Compute the faithfulness or the fitting factor of each binary in a catalogue, bank or posterior."""

def snr(
    masses: _Pair, model: _Model, *, theory: str = ..., kappa0: _Number | None = ..., spins: _Pair = ...,
    tides: _Pair = ..., quadrupoles: _Pair | None = ..., redshift: _Number | None = ...,
    inclination: _Number | None = ..., in_plane_spins: _Pair = ..., phase: _Number | None = ...,
    eccentricity: _Number = ..., f_ref: _Number | None = ..., terms: Mapping[str, float] | str = ...,
    noise: _Data = ..., noise_kind: str | None = ..., noise_column: int | str | None = ...,
    f_low: _Number | None = ..., f_high: _Number | None = ..., observe: _Number | None = ...,
    distance: _Number | None = ..., sky: _Pair | None = ..., psi: _Number = ..., gps: _Number | None = ...,
    skip_quantiles: bool = ...,
) -> results.SnrResult:
    """Compute the SNR at a distance or a redshift: at best, at a place in the sky and at a random one."""

def table(
    name: str, *, progress: bool | Callable[[float], object] = ..., workers: int | None = ...,
    scheduler: str | None = ..., theory: str = ..., kappa0: _List = ..., spins: _Pair = ...,
    tides: _Pair = ..., quadrupoles: _Pair | None = ..., redshift: _Number | None = ...,
    inclination: _Number | None = ..., in_plane_spins: _Pair = ..., phase: _Number | None = ...,
    eccentricity: _Number = ..., f_ref: _Number | None = ..., terms: Mapping[str, float] | str = ...,
    noise: _Data = ..., noise_kind: str | None = ..., noise_column: int | str | None = ...,
    f_low: _Number | None = ..., f_high: _Number | None = ..., observe: _Number | None = ...,
    signal: _Data | _Model | None = ..., signal_columns: str | None = ..., signal_time_unit: str | None = ...,
    template_view: str | None = ..., template_spins: _Pair | None = ..., template_tides: _Pair | None = ...,
    template_quadrupoles: _Pair | None = ..., template_eccentricity: _Number | None = ...,
    template_terms: Mapping[str, float] | str | None = ..., binaries: _List = ..., orders: _List = ...,
    kappa0s: _List = ..., modifiers: str = ..., hole_spins: _List = ..., binary: _List = ...,
    order: _List = ..., hole_spin: _List = ...,
) -> TableResult:
    """Recompute a table of Damour, Iyer and Sathyaprakash (1998), with its settings or with others."""

def waveform(
    masses: _Pair, model: _Model, *, rate: _Number | None = ..., theory: str = ...,
    kappa0: _Number | None = ..., spins: _Pair = ..., tides: _Pair = ..., quadrupoles: _Pair | None = ...,
    redshift: _Number | None = ..., inclination: _Number | None = ..., in_plane_spins: _Pair = ...,
    phase: _Number | None = ..., eccentricity: _Number = ..., f_ref: _Number | None = ...,
    terms: Mapping[str, float] | str = ..., noise: _Data = ..., noise_kind: str | None = ...,
    noise_column: int | str | None = ..., f_low: _Number | None = ..., f_high: _Number | None = ...,
    observe: _Number | None = ...,
) -> tuple[Reals, Reals, Reals]:
    """Sample a model's two polarizations, faded in below f_low."""
