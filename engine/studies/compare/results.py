"""What a comparison finds."""

from msgspec import Struct

from ...tasks.answers import Answer
from ..merit import GoodFor
from ..requests import CompareRequest

# The parameters that a fit can be judged by, and their names in words.
JUDGED_NAMES = {"chirp_mass": "chirp mass", "eta": "η", "spin": "spin", "tide": "Λ̃"}


class Row(Struct, frozen=True, kw_only=True):
    """One template. A value is None where it is undefined, as `note` says, or still to come.

    `minimax` is the faithfulness, and `effectualness` the fitting factor. Each key that ends in `sigmas` is
    the size of a bias over its statistical error; `bias_sigmas` is the chirp mass's. The biases of the
    effective spin and of Λ̃ are the template's value minus the signal's, if they were fitted. `boundary`
    names a limit of the search that the best fit lies on.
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

    @property
    def sigmas(self) -> dict[str, float]:
        """Each bias that is known, in σ, by the keys of JUDGED_NAMES."""
        values = self.bias_sigmas, self.eta_bias_sigmas, self.spin_bias_sigmas, self.tide_bias_sigmas
        return {name: value for name, value in zip(JUDGED_NAMES, values, strict=True) if value is not None}

    def worst_bias(self, judged: tuple[str, ...]) -> tuple[float, str] | None:
        """Find the largest bias in σ among the parameters that are judged, and say whose it is."""
        return max(((value, name) for name, value in self.sigmas.items() if name in judged), default=None)


class Floor(Struct, frozen=True, kw_only=True):
    """How far the signal itself is known: the overlap of the two best models that agree least."""

    models: tuple[str, str]
    minimax: float
    snr_limit: float | None


class CompareResult(Answer, CompareRequest, frozen=True, kw_only=True, tag="compare"):
    """The rows of a comparison, and its verdict.

    The errors are the statistical ones at `snr`, by `errors_model`; or `errors_note` says why there are none.
    `to_detect` and `to_measure` name the simplest templates good enough, apart from the signal itself. To
    measure, a template holds every parameter that is `judged` to 1σ. `to_measure_both_masses` differs from
    `to_measure` only under rules that judge the chirp mass alone.
    """

    title = "Templates compared"
    LEADING = ("verdict", "to_detect", "to_measure", "snr")

    rows: tuple[Row, ...]
    judged: tuple[str, ...] = ()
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
