"""What was computed. Each result also holds every setting that produced it, defaults filled in.

`noise_reading` and `signal_reading` say how a file was read; `warnings` are reasons to doubt the result,
and `warning_codes` has the code of each.
"""

from collections.abc import Sequence
from typing import Literal

from msgspec import Struct

from ..errors import InputError, RefusalCode
from ..physics.parameters import NONE, Pair
from ..physics.source import Masses
from .answers import Answer
from .declarations import DEFAULT_SNR
from .requests import (
    BudgetRequest,
    ErrorsRequest,
    FitRequest,
    LsoRequest,
    OverlapRequest,
    PhasingRequest,
    Request,
    SnrRequest,
)


class Result(Answer, Request, frozen=True, kw_only=True):
    """What one cell gives. Each kind of result also extends its own kind of request."""


class LsoRow(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """One model's last stable orbit and pole. None where undefined; frequencies are the wave's, in Hz."""

    model: str
    order: int | None = None
    x_lso: float | None = None
    v_lso: float | None = None
    f_lso: float | None = None
    x_pole: float | None = None
    v_pole: float | None = None
    f_pole: float | None = None


class LsoResult(Result, LsoRequest, frozen=True, kw_only=True, tag="lso"):
    """The orbits of T2, P2, T4, P4 and so on, and of X where the theory has one."""

    rows: tuple[LsoRow, ...]


class PhasingResult(Result, PhasingRequest, frozen=True, kw_only=True, tag="phasing"):
    """Seconds and wave cycles from f_low to the end, and why the waveform ends there."""

    duration: float
    cycles: float
    v_end: float
    f_end: float
    end_reason: str
    noise_reading: str | None = None
    warnings: tuple[str, ...] = ()
    warning_codes: tuple[str, ...] = ()


class Orientations(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """The match of h₊ cos κ + h× sin κ: its extremes over κ, and its average over κ and the orbital phase.

    The average weighs each signal by its SNR cubed. It spans other phases, so it can pass the extremes.
    """

    worst: float
    best: float
    average: float


class OverlapResult(Result, OverlapRequest, frozen=True, kw_only=True, tag="overlap"):
    """The match for the signal's worst phase (`minimax`, Eq. B12) and for its best (Eq. B11).

    With several harmonics, both are the match of h₊ alone. A source that is inclined or precesses also
    has `orientations`.
    """

    template_spins: Pair = NONE
    template_tides: Pair = NONE
    minimax: float
    best: float
    orientations: Orientations | None = None
    noise_reading: str | None = None
    signal_reading: str | None = None
    template_reading: str | None = None
    warnings: tuple[str, ...] = ()
    warning_codes: tuple[str, ...] = ()


class FitResult(Result, FitRequest, frozen=True, kw_only=True, tag="fit"):
    """The fitting factor, or effectualness, with the best template.

    Biases are 100 (1 − template / signal), and `boundary` names a limit of the search that it lies on.
    The template's lighter body comes first; but bodies that differ in spin or tide keep the order given.
    If the tide was fitted, `tide_bias` is the template's Λ̃ minus the signal's.
    """

    KNOWN_AS = (("minimax", "fitting factor"),)

    template_spins: Pair = NONE
    template_tides: Pair = NONE
    minimax: float
    best: float
    template_masses: Masses
    mass_bias_percent: float
    eta_bias_percent: float
    chirp_mass_bias_percent: float
    tide_bias: float | None = None
    event_fraction: float
    boundary: str | None = None
    noise_reading: str | None = None
    signal_reading: str | None = None
    template_reading: str | None = None
    warnings: tuple[str, ...] = ()
    warning_codes: tuple[str, ...] = ()


class SnrResult(Result, SnrRequest, frozen=True, kw_only=True, tag="snr"):
    """The SNR of a source, and how far it is seen, in Mpc of luminosity distance.

    `sky` is the place that was given, with `detector_snrs`; or else it words that of `optimal_snr`, which
    every horizon keeps. `snr_quantiles` are the 10%, 50% and 90% values at a random place and orientation;
    `snr_quantiles_note` qualifies them, or says why there are none.

    `horizon_redshift` and `horizon_distance` are the greatest at which the SNR is 8, with the given masses as
    the source's; `horizon_note` qualifies them, or says why there are none. `horizon` and `range` hold the
    detector-frame masses fixed instead, which is the same thing only nearby. `merger_share` estimates the
    share of a real signal's SNR² that lies above v² = 1/6.
    """

    LEADING = ("snr", "detector_snrs", "snr_quantiles", "sky")

    snr: float
    optimal_snr: float | None = None
    detector_snrs: dict[str, float] | None = None
    snr_quantiles: tuple[float, float, float] | None = None
    snr_quantiles_note: str | None = None
    horizon: float
    range: float
    horizon_redshift: float | None = None
    horizon_distance: float | None = None
    horizon_note: str | None = None
    sky: Pair | str = "overhead"  # type: ignore[assignment]
    merger_share: float | None = None
    noise_reading: str | None = None
    warnings: tuple[str, ...] = ()
    warning_codes: tuple[str, ...] = ()


class SpinsFree(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """The 1σ errors with both aligned spins free under Gaussian priors, and Λ̃ too if the source has tides."""

    chirp_mass_percent: float
    eta_percent: float
    chi_eff_error: float
    combined_tide_error: float | None = None


class ErrorsResult(Result, ErrorsRequest, frozen=True, kw_only=True, tag="errors"):
    """The 1σ errors. Those of the spin, Λ̃ and a term are absolute, and None unless they were free.

    Only `spins_free` takes both spins as unknown, as a real analysis does. The other errors hold them known,
    but for the one spin of `vary_spin`. `spins_free_note` qualifies it, or says why it is None.

    An `ignorable` term or eccentricity is the one that, left out of the templates, first biases a parameter
    by 1σ; `biases` names that parameter. The limits of an eccentricity are the roots of those of e².
    `term_in_relativity` is general relativity's own coefficient without spins, where it has one, and
    `term_error_fraction` is the error over its size.
    """

    LEADING = ("spins_free", "chirp_mass_percent", "eta_percent", "time_ms", "snr")

    snr: float = DEFAULT_SNR
    time_ms: float
    chirp_mass_percent: float
    eta_percent: float
    spins_free: SpinsFree | None = None
    spins_free_note: str | None = None
    spin_error: float | None = None
    combined_tide: float = 0.0
    combined_tide_error: float | None = None
    term_error: float | None = None
    term_ignorable: float | None = None
    term_biases: str | None = None
    term_in_relativity: float | None = None
    term_error_fraction: float | None = None
    eccentricity_error: float | None = None
    eccentricity_ignorable: float | None = None
    eccentricity_biases: str | None = None
    merger_share: float | None = None
    noise_reading: str | None = None
    warnings: tuple[str, ...] = ()
    warning_codes: tuple[str, ...] = ()


class BudgetRow(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """The wave cycles that one term in v^order adds, and 1 − minimax without it, where that is defined.

    A quadrupole's is what it adds beyond a black hole's. An eccentricity has one row, at its leading power.
    """

    term: Literal["mass", "spin", "quadrupole", "tide", "eccentricity", "added"]
    order: int | float
    cycles: float
    mismatch: float | None = None


class BudgetResult(Result, BudgetRequest, frozen=True, kw_only=True, tag="budget"):
    """The cycles of each term from f_low to the test mass's ISCO, or to f_high if that is lower."""

    title = "Cycles of each term"

    rows: tuple[BudgetRow, ...]
    noise_reading: str | None = None
    warnings: tuple[str, ...] = ()
    warning_codes: tuple[str, ...] = ()


class Refusal(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True, tag_field="kind", tag="refusal"):
    """A cell of a job that is undefined wherever it is computed, and why."""

    reason: str
    code: str = RefusalCode.UNDEFINED.value

    @classmethod
    def of(cls, error: InputError) -> "Refusal":
        return cls(reason=str(error), code=error.code.value)


Outcome = Result | Refusal
Outcomes = Sequence[Outcome | None]  # Aligned with a request's cells; None is a cell still to compute.
