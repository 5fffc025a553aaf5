"""What a comparison finds."""

from collections.abc import Mapping
from typing import Any

from msgspec import Struct

from ...tasks.answers import Answer
from ..merit import GoodFor
from ..requests import CompareRequest

# The parameters that a fit can be judged by, and their names in words.
JUDGED_NAMES = {"chirp_mass": "chirp mass", "eta": "η", "spin": "spin", "chi_eff": "χ_eff", "tide": "Λ̃"}
_HELD_SPIN_NAMES = ("chirp_mass", "eta", "spin", "tide")
_DECIDING_KEYS = (
    "template",
    "good_for",
    "free_fitting_factor",
    "safe_snr",
    "profile_sigmas",
    "lucky",
    "lucky_note",
    "note",
)


class Row(Struct, frozen=True, kw_only=True):
    """One template. A value is None where it is undefined, as `note` says, or still to come.

    `minimax` is the faithfulness, and `effectualness` the fitting factor. Each key that ends in `sigmas` is
    the size of a bias over its statistical error; `bias_sigmas` is the chirp mass's. The biases of the
    effective spin and of Λ̃ are the template's value minus the signal's, if they were fitted. `boundary`
    names a limit of the search that the best fit lies on. All of those hold the spins at their true values.

    `free_fitting_factor` is the best match with both spins and the tide free too, and `profile_sigmas` has
    that fit's biases in σ. They stay under 1σ up to `safe_snr`. A row is `lucky` if it passes the test that
    `lucky_for` names by a fluke, as `lucky_note` shows; it is None for a row that was not examined.
    """

    template: str
    minimax: float | None = None
    effectualness: float | None = None
    event_fraction: float | None = None
    chirp_mass_bias_percent: float | None = None
    eta_bias_percent: float | None = None
    spin_bias: float | None = None
    tide_bias: float | None = None
    bias_sigmas: float | None = None
    eta_bias_sigmas: float | None = None
    spin_bias_sigmas: float | None = None
    tide_bias_sigmas: float | None = None
    snr_limit: float | None = None
    good_for: GoodFor | None = None
    is_signal: bool = False
    boundary: str | None = None
    note: str | None = None
    note_code: str | None = None
    free_fitting_factor: float | None = None
    profile_sigmas: dict[str, float] | None = None
    safe_snr: float | None = None
    lucky: bool | None = None
    lucky_for: str | None = None
    lucky_note: str | None = None

    @property
    def sigmas(self) -> dict[str, float]:
        """Each known bias of the fit that holds the spins, in σ, by the keys of JUDGED_NAMES."""
        values = self.bias_sigmas, self.eta_bias_sigmas, self.spin_bias_sigmas, self.tide_bias_sigmas
        return {
            name: value for name, value in zip(_HELD_SPIN_NAMES, values, strict=True) if value is not None
        }

    @property
    def fitting_factor(self) -> float | None:
        """The fitting factor that decides whether it detects."""
        return self.effectualness if self.free_fitting_factor is None else self.free_fitting_factor

    def worst_bias(self, judged: tuple[str, ...]) -> tuple[float, str] | None:
        """Find the largest bias in σ among those that decide whether it measures, and say whose it is."""
        held = {name: value for name, value in self.sigmas.items() if name in judged}
        sigmas = held if self.free_fitting_factor is None else self.profile_sigmas or {}
        return max(((value, name) for name, value in sigmas.items()), default=None)


class Floor(Struct, frozen=True, kw_only=True):
    """How far the signal itself is known: the overlap of the two best models that agree least.

    With the spins free, neither biases a measurement of the other up to `safe_snr`. That `is_optimistic` if
    both are of one family.
    """

    models: tuple[str, str]
    minimax: float
    snr_limit: float | None
    free_fitting_factor: float | None = None
    safe_snr: float | None = None
    is_optimistic: bool = False

    @property
    def highest_snr(self) -> float | None:
        """The SNR above which no model is known to be right."""
        return self.snr_limit if self.safe_snr is None else self.safe_snr


class CompareResult(Answer, CompareRequest, frozen=True, kw_only=True, tag="compare"):
    """The rows of a comparison, and its verdict.

    The errors are the statistical ones at `snr`, by `errors_model`; or `errors_note` says why there are none.
    `to_detect` and `to_measure` name the simplest templates good enough, apart from the signal itself. To
    measure, a template holds every parameter that is `profiled` to 1σ, or under rules that hold the spins,
    every one that is `judged`. `to_measure_both_masses` differs from `to_measure`
    only under rules that judge the chirp mass alone.
    """

    title = "Templates compared"
    LEADING = ("verdict", "to_detect", "to_measure", "snr", "floor")

    rows: tuple[Row, ...]
    judged: tuple[str, ...] = ()
    profiled: tuple[str, ...] = ()
    chirp_mass_percent: float | None = None
    eta_percent: float | None = None
    spin_error: float | None = None
    combined_tide: float = 0.0
    combined_tide_error: float | None = None
    floor: Floor | None = None
    to_detect: str | None = None
    to_measure: str | None = None
    to_measure_both_masses: str | None = None
    verdict: str = ""
    noise_reading: str | None = None
    signal_reading: str | None = None
    warnings: tuple[str, ...] = ()
    warning_codes: tuple[str, ...] = ()

    @property
    def deciding(self) -> tuple[str, ...]:
        """The parameters whose biases decide whether a template measures."""
        return self.profiled or self.judged

    def fitting_factor_of(self, row: Row) -> float | None:
        """Give the fitting factor that these rules judge by. No other stands in while it is unknown."""
        return row.free_fitting_factor if self.profiled else row.effectualness

    def _values(self) -> Mapping[str, Any]:
        """Show of each row what decided it. The fit that holds the spins would bury that."""
        values = dict(Answer._values(self))
        if self.floor:
            values["floor"] = {key: value for key, value in values["floor"].items() if value is not None}
        if self.profiled:
            values["rows"] = [{key: row[key] for key in _DECIDING_KEYS} for row in values["rows"]]
        return values
