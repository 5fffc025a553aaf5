"""Statistical errors from the Fisher matrix, with the spins held and with them free.

An added term that templates lack biases their parameters by its projection on the waveform's derivatives
(Cutler & Vallisneri 2007).
"""

import copy
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..detectors.band import Band
from ..errors import InputError, unless_undefined
from ..numerics.panels import Array
from ..physics.parameters import NONE, PARAMETERS
from ..physics.priors import spin_limit
from ..physics.source import Source
from ..waveforms.interface import Waveform
from .derivatives import Derivatives, derivatives_of, slope_of
from .shifts import Shift, added_shift, loses_its_higher_modes, shifts_of, spin_shift, theory_of, tide_shift

_WORST_CONDITION = 1e-7  # The least singular value of the normalized derivatives, over the greatest.
_MOST_DISAGREEMENT = (
    0.15  # A time-domain model's errors are refused if other steps move one by a larger share.
)
_ROUNDING = 1e-14  # A step that changes the phase by a smaller share has no effect on it.


class Limits(NamedTuple):
    """The limits on a term's coefficient, or on e², at an SNR of 1.

    `error` is its 1σ error. Left out of the templates, an `ignorable` one biases the parameter `biased` by
    1σ, and no other by more.
    """

    error: float
    ignorable: float
    biased: str


class Errors(NamedTuple):
    """The 1σ errors at an SNR of 1, in seconds and as shares of the chirp mass and of η.

    `free` has the errors of the other parameters that were free; that of the tides is of Λ̃. `added` has the
    limits of the added terms that were.
    """

    time: float
    chirp_mass: float
    eta: float
    free: dict[str, float]
    added: dict[str, Limits]


class ErrorsWithSpinsFree(NamedTuple):
    """The 1σ errors at one SNR: as shares of the chirp mass and of η, and those of χ_eff and of any Λ̃."""

    chirp_mass: float
    eta: float
    effective_spin: float
    combined_tide: float | None


class _Column(NamedTuple):
    """A parameter, the wave's derivative by it, and the σ of its Gaussian prior."""

    shift: Shift
    derivative: Array
    prior: float = math.inf


class FisherMatrix:
    """The Fisher matrix of one source, with more parameters `free` than its masses.

    Each moves alike on every body that can have it. Each of `added` is a term's order, or ECCENTRICITY.
    Unless it `takes_samples`, a time-domain model is refused.
    """

    def __init__(
        self,
        waveform: Waveform,
        source: Source,
        band: Band,
        free: Sequence[str] = (),
        added: Sequence[str] = (),
        takes_samples: bool = True,
    ) -> None:
        if source.precesses:
            raise InputError(
                "A Fisher matrix that held the in-plane spins would understate a precessing source's errors; "
                "leave out --in-plane-spins for those of the aligned source."
            )
        if "tides" in free and waveform.lacks_tides:
            raise InputError(
                f"{waveform.name:.60} has no tides to vary; "
                "leave out --vary-tide, or give --tides and use imr."
            )
        if loses_its_higher_modes(waveform, source):
            source = source.face_on
        self._waveform, self._source, self._free, self._added = waveform, source, free, added
        shifts = shifts_of(waveform, source, free)
        shifts |= {name: added_shift(waveform, source, band, name) for name in added}
        self._derivatives = derivatives_of(waveform, source, band) or _of_samples(
            waveform, source, band, takes_samples
        )
        self._columns = {name: _Column(each, self._derivatives.by(each)) for name, each in shifts.items()}
        self._rivals = list(map(self._with_derivatives, self._derivatives.rivals()))

    def errors(self) -> Errors:
        """Give the errors with no priors, or refuse an ill-conditioned matrix."""
        found = [each._errors() for each in (self, *self._rivals)]
        self._check_agreement([(each.chirp_mass, each.eta, *each.free.values()) for each in found], "errors")
        return found[0]

    def errors_with_spins_free(self, snr: float) -> ErrorsWithSpinsFree:
        """Also free each spin under its prior, and Λ̃ if the source has tides; or say why that cannot be."""
        found = [each._errors_with_spins_free(snr) for each in (self, *self._rivals)]
        self._check_agreement([list(filter(None, each)) for each in found], "errors with the spins free")
        return found[0]

    def _with_derivatives(self, derivatives: Derivatives) -> "FisherMatrix":
        other = copy.copy(self)
        other._derivatives = derivatives
        other._columns = {
            name: _Column(shift, derivatives.by(shift)) for name, (shift, *_) in self._columns.items()
        }
        return other

    def _check_agreement(self, errors: Sequence[Sequence[float]], what: str) -> None:
        if (change := float(np.abs(np.divide(errors, errors[0]) - 1).max())) > _MOST_DISAGREEMENT:
            raise InputError(
                f"{self._waveform.name:.60} is too noisy here for {what}, which change by {change:.0%} "
                "with the step of its derivatives; use a frequency-domain model, such as imr."
            )

    def _errors(self) -> Errors:
        columns = list(self._columns.values())
        matrix, sizes = self._reduced(columns)
        spread = _spread(matrix, sizes)
        if spread is None or not all(map(self._has_an_effect, columns)):
            held = "hold the spin and tide fixed, " if self._free else ""
            held += "free another term, " if self._added else ""
            raise InputError(
                f"The Fisher matrix of {self._waveform.name} is ill-conditioned here, as the phase in this "
                f"band cannot tell the parameters apart; {held}lower f_low, or use a higher order."
            )
        errors = np.linalg.norm(spread, axis=1).tolist()
        time, chirp_mass, eta, *others = errors[-len(columns) - 1 :]
        names = [name for name in self._columns if name not in self._added]
        own, limits = len(sizes) - len(self._added), {}
        for place, name in enumerate(self._added, own):
            sigmas = _bias_in_sigmas(matrix[:, :own], matrix[:, place])[-len(names) :] * sizes[place]
            limits[name] = Limits(errors[place], 1 / float(sigmas.max()), names[sigmas.argmax()])
        return Errors(time, chirp_mass, eta, dict(zip(self._free, others, strict=False)), limits)

    def _errors_with_spins_free(self, snr: float) -> ErrorsWithSpinsFree:
        columns = {name: each for name, each in self._columns.items() if name != "spins"}
        if "tides" not in columns and self._source.tides != NONE:
            shift = tide_shift(self._waveform)
            if self._has_an_effect(tide := _Column(shift, self._derivatives.by(shift))):
                columns["tides"] = tide
        free = [*columns.values(), *self._spin_columns()]
        if (spread := _spread(*self._reduced(free, snr))) is None:
            raise InputError("The Fisher matrix is ill-conditioned with the spins free.")
        spread = spread[-len(free) :] / snr

        def error_of(quantity: Callable[[Source], float]) -> float:
            gradient = [slope_of(quantity, self._source, each.shift) for each in free]
            return float(np.linalg.norm(gradient @ spread))

        chirp_mass, eta = np.linalg.norm(spread[:2], axis=1).tolist()
        tide_error = error_of(lambda source: source.combined_tide) if "tides" in columns else None
        return ErrorsWithSpinsFree(
            chirp_mass, eta, error_of(lambda source: source.effective_spin), tide_error
        )

    def _spin_columns(self) -> list[_Column]:
        """Differentiate by each spin that the model takes, or refuse a model that takes none."""
        waveform, source, theory = self._waveform, self._source, theory_of(self._waveform)
        if theory.name not in PARAMETERS["spins"].traits.theories:
            raise InputError(f"The {theory.name} theory has no spins; use --theory modern.")
        columns = []
        for body in theory.spinning_bodies:
            shift, is_taken = spin_shift(waveform, source, body), False
            with unless_undefined():
                waveform.check_source(shift.move(source, shift.step))
                is_taken = True
            if is_taken:
                # This Gaussian has the variance of a flat prior between the limits.
                prior = spin_limit(source, body) / math.sqrt(3)
                columns.append(_Column(shift, self._derivatives.by(shift), prior))
        if not any(map(self._has_an_effect, columns)):
            raise InputError(f"{waveform.name:.60} has no spins; use a model that has, such as imr.")
        return columns

    def _has_an_effect(self, column: _Column) -> bool:
        change = np.linalg.norm(column.derivative) * abs(column.shift.step)
        return bool(change >= _ROUNDING * np.linalg.norm(self._columns["chirp_mass"].derivative))

    def _reduced(self, columns: Sequence[_Column], snr: float = 1.0) -> tuple[Array, Array]:
        """Give a small matrix whose columns have the products of the normalized derivatives and priors.

        Also give the norms. The Fisher matrix itself is never formed, since that would halve the digits.
        """
        extrinsic = self._derivatives.extrinsic
        triangle = np.linalg.qr(np.array([*extrinsic, *(each.derivative for each in columns)]).T, mode="r")
        priors = np.diag([0.0] * len(extrinsic) + [1 / (snr * each.prior) for each in columns])
        matrix = np.vstack((triangle, priors))
        sizes = np.linalg.norm(matrix, axis=0)
        return matrix / np.maximum(sizes, 1e-300), sizes


def _of_samples(waveform: Waveform, source: Source, band: Band, is_wanted: bool) -> Derivatives:
    from .sampled_derivatives import OfSamples  # Other errors start faster without the emulator.

    if waveform.is_fixed or not is_wanted:
        raise InputError(
            f"{waveform.name:.60} is known only as samples, so it has no derivatives to give errors; "
            "use a frequency-domain model, such as imr."
        )
    return OfSamples(waveform, source, band)


def _spread(matrix: Array, sizes: Array) -> Array | None:
    """Give rows whose products are the covariances, or None if the matrix is ill-conditioned."""
    _, singular, directions = np.linalg.svd(matrix, full_matrices=False)
    if singular[-1] < _WORST_CONDITION * singular[0]:
        return None
    return np.asarray(directions.T / singular / sizes[:, None])


def _bias_in_sigmas(columns: Array, left_out: Array) -> Array:
    """Give the size of each parameter's bias, over its error, when a best fit absorbs what is left out."""
    inverse = np.linalg.pinv(columns)
    sigmas: Array = np.abs(inverse @ left_out) / np.linalg.norm(inverse, axis=1)
    return sigmas
