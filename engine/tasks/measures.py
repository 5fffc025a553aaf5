"""What one model of one source gives in a detector: its duration, SNR, errors and budget of cycles."""

import dataclasses
import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from msgspec.structs import asdict, replace

from ..detectors.band import Band
from ..errors import Caution, InputError, Unavailable, WarningCode, unless_undefined
from ..matching.fisher import FisherMatrix
from ..matching.loudness import HORIZON_SNR, Detected, as_detected, snr_at_one_megaparsec
from ..matching.matcher import Matcher
from ..matching.merger_share import merger_share
from ..matching.shifts import is_averaged, loses_its_higher_modes
from ..matching.sky_snr import detector_snrs
from ..physics.added.phase import ECCENTRICITY, AddedPhase, pieces_of, without_piece
from ..physics.approximants.models import Model
from ..physics.cosmology import luminosity_distance
from ..physics.parameters import ALIGNED, PARAMETERS
from ..physics.source import Source
from ..physics.terms import terms_of, with_every_term, without
from ..waveforms.inspiral.chirp import Chirp
from ..waveforms.inspiral.waveform import InspiralWaveform
from ..waveforms.interface import Waveform, sweep_warnings
from ..waveforms.mergers import merger_warnings
from .declarations import DEFAULT_SNR
from .horizons import source_horizon
from .inputs import (
    NO_INPUTS,
    Inputs,
    band_fields,
    band_of,
    check_sites,
    face_on_gain,
    settled,
    strain_in_band,
)
from .limits import added_terms_freed, limit_fields, limit_warnings
from .quadrupoles import quadrupole_mismatch, quadrupole_warnings
from .requests import BudgetRequest, ErrorsRequest, PhasingRequest, SnrRequest, SpectralErrorsRequest
from .results import BudgetResult, BudgetRow, ErrorsResult, PhasingResult, SnrResult, SpinsFree
from .sky import FaceOn, RandomSky, random_sky, turning_warnings

if TYPE_CHECKING:
    from ..waveforms.interface import Strain

LINEAR_LIMIT = 1.0  # An error as large as this, in ln η or in spin, is outside the Fisher matrix's reach.


class _Signal(NamedTuple):
    """A request's model of its source, in its band."""

    waveform: Waveform
    source: Source
    strain: "Strain"
    band: Band
    merger_share: float

    @classmethod
    def of(cls, request: SnrRequest | ErrorsRequest, inputs: Inputs) -> "_Signal":
        waveform, source = request.waveform(request.model), request.source_of(request.masses)
        check_sites(request, band := band_of(request, inputs))
        share = merger_share(source, band)
        try:
            return cls(waveform, source, *strain_in_band(request, waveform, source, inputs), share)
        except InputError as error:
            if share < 1 or waveform.merges or isinstance(error, Unavailable):
                raise
            raise InputError(
                f"{str(error).removesuffix('.')}, or a model that merges, such as imr."
            ) from None

    @property
    def warnings(self) -> list[Caution]:
        lacking = merger_warnings(self.waveform, self.source, self.merger_share, "--model")
        return [*self.waveform.warnings(self.source), *lacking]


class _Loudness(NamedTuple):
    """A signal's SNRs at its distance in Mpc. It has one for each detector if it has a place in the sky."""

    wave: Detected
    distance: float
    optimal: float
    by_detector: dict[str, float] | None

    @classmethod
    def of(cls, request: SnrRequest | ErrorsRequest, signal: _Signal) -> "_Loudness":
        distance = request.distance or luminosity_distance(request.redshift or 0.0)
        waveform, source, best = signal.waveform, signal.source, signal.band.for_the_optimum
        waveform.check_scale(source)
        wave = as_detected(signal.strain, waveform, source, best)
        optimal = face_on_gain(request, best) * snr_at_one_megaparsec(wave, source, best) / distance
        if request.sky is None or request.gps is None:
            return cls(wave, distance, optimal, None)
        snrs = detector_snrs(wave, waveform, source, signal.band, request.sky, request.psi, request.gps)
        return cls(wave, distance, optimal, {name: snr / distance for name, snr in snrs.items()})

    @property
    def snr(self) -> float:
        return math.hypot(*self.by_detector.values()) if self.by_detector else self.optimal


def compute_phasing(request: PhasingRequest, inputs: Inputs = NO_INPUTS) -> PhasingResult:
    request, inputs = settled(request, inputs)
    waveform, source = request.waveform(request.model), request.source_of(request.masses)
    band = band_of(request, inputs)
    sweep, start = waveform.sweep(source, band), np.array([band.f_low])
    return PhasingResult(
        **asdict(request)
        | band_fields(request, band, inputs, *waveform.warnings(source), *sweep_warnings(source)),
        duration=-float(sweep.time(start)[0]),
        cycles=-float(sweep.phase(start)[0]) / (2 * math.pi),
        v_end=source.velocity(sweep.f_end),
        f_end=sweep.f_end,
        end_reason=sweep.end_reason,
    )


def compute_snr(request: SnrRequest, inputs: Inputs = NO_INPUTS) -> SnrResult:
    request, inputs = settled(request, inputs)
    signal = _Signal.of(request, inputs)
    waveform, source, band = signal.waveform, signal.source, signal.band
    loudness = _Loudness.of(request, signal)
    distance, face_on = loudness.distance, _face_on(request, signal, loudness, inputs)
    typical = RandomSky() if request.skip_quantiles else random_sky(waveform, source, band, face_on, distance)
    turning = turning_warnings(source, band) if request.sky or typical.snr_quantiles else []
    return SnrResult(
        **asdict(request)
        | band_fields(request, band, inputs, *signal.warnings, *turning)
        | source_horizon(request, inputs, signal.strain)._asdict()
        | typical._asdict()
        | {"distance": distance, "sky": request.sky or band.noise.sky},
        snr=loudness.snr,
        optimal_snr=loudness.optimal,
        detector_snrs=loudness.by_detector,
        horizon=loudness.optimal * distance / HORIZON_SNR,
        range=_range(request, face_on),
        merger_share=signal.merger_share,
    )


def compute_errors(request: ErrorsRequest, inputs: Inputs = NO_INPUTS) -> ErrorsResult:
    request, inputs = settled(request, inputs)
    signal = _Signal.of(request, inputs)
    distance, snr = None, request.snr or DEFAULT_SNR
    if request.is_placed:
        loudness = _Loudness.of(request, signal)
        distance, snr = loudness.distance, loudness.snr
    free = [name for name, each in PARAMETERS.items() if getattr(request, each.traits.freed_by, False)]
    added, takes_samples = added_terms_freed(request), not isinstance(request, SpectralErrorsRequest)
    fisher = FisherMatrix(signal.waveform, signal.source, signal.band, free, added, takes_samples)
    errors = fisher.errors()
    warnings = [
        *signal.warnings,
        *(turning_warnings(signal.source, signal.band) if request.sky else ()),
        *limit_warnings(errors, signal.source, signal.band, snr),
        *quadrupole_warnings(
            request.model, quadrupole_mismatch(signal.waveform, signal.source, signal.band), snr
        ),
    ]
    spin, tide = errors.free.get("spins"), errors.free.get("tides")
    if max(errors.eta, spin or 0.0) > LINEAR_LIMIT * snr:
        warnings.append(
            Caution(
                WarningCode.BEYOND_LINEAR,
                "An error exceeds its parameter's whole range, so these linear estimates overstate it.",
            )
        )
    if loses_its_higher_modes(signal.waveform, signal.source):
        warnings.append(
            Caution(
                WarningCode.EQUAL_MASSES,
                "At equal masses the odd harmonics have no derivative in η, so these errors are face-on.",
            )
        )
    if is_averaged(signal.waveform, signal.source):
        warnings.append(
            Caution(
                WarningCode.EQUAL_MASSES,
                "At equal masses, the derivative by η takes the mean of the two bodies' spins and tides.",
            )
        )
    return ErrorsResult(
        **asdict(request)
        | band_fields(request, signal.band, inputs, *warnings)
        | {"distance": distance, "snr": snr}
        | limit_fields(errors, signal.source, snr)
        | _spins_free_fields(fisher, signal, snr),
        time_ms=1e3 * errors.time / snr,
        chirp_mass_percent=100 * errors.chirp_mass / snr,
        eta_percent=100 * errors.eta / snr,
        spin_error=spin and spin / snr,
        combined_tide=signal.source.combined_tide,
        combined_tide_error=tide and tide / snr,
        merger_share=signal.merger_share,
    )


def _spins_free_fields(fisher: FisherMatrix, signal: _Signal, snr: float) -> dict[str, object]:
    """Give the errors with the spins free, and a note that qualifies them or says why there are none."""
    try:
        errors = fisher.errors_with_spins_free(snr)
    except Unavailable:
        raise
    except InputError as error:
        return {"spins_free_note": str(error)}
    found = SpinsFree(
        chirp_mass_percent=100 * errors.chirp_mass,
        eta_percent=100 * errors.eta,
        chi_eff_error=errors.effective_spin,
        combined_tide_error=errors.combined_tide,
    )
    note, source = None, signal.source
    has_unlike_spins = source.spins[0] != source.spins[1] and not is_averaged(signal.waveform, source)
    if errors.eta > LINEAR_LIMIT:
        note = "With the spins free, the error of η exceeds its whole range, so this estimate overstates it."
    elif has_unlike_spins and source.eta * (1 + errors.eta) > 0.25:
        note = (
            "Equal masses lie within 1σ. With unequal spins the wave is not linear in η there, so the errors "
            "of η may be far too small."
        )
    return {"spins_free": found, "spins_free_note": note}


def compute_budget(request: BudgetRequest, inputs: Inputs = NO_INPUTS) -> BudgetResult:
    request, inputs = settled(request, inputs)
    band, source = band_of(request, inputs), request.source_of(request.masses)
    whole = InspiralWaveform(with_every_term(request.coefficients)).strain(source, band)
    v_low, v_top = source.velocity(band.f_low), min(whole.v_end, source.velocity(band.f_high))
    rows = [
        BudgetRow(
            term=term.kind,
            order=term.order,
            cycles=term.cycles(source, band.f_low, v_top),
            # Without the Newtonian term there is no chirp.
            mismatch=_mismatch(without(whole.model, term), source, whole, band) if term.order else None,
        )
        for term in terms_of(whole.model, source)
    ]
    for piece in pieces_of(source, band.f_low):
        added = AddedPhase(source.eta, [piece])
        rows.append(
            BudgetRow(
                term="eccentricity" if piece.name == ECCENTRICITY else "added",
                order=int(piece.power) if piece.power.is_integer() else piece.power,
                cycles=(added.wave_phase(v_top) - added.wave_phase(v_low)) / (2 * math.pi),
                mismatch=_mismatch(whole.model, without_piece(source, piece.name), whole, band),
            )
        )
    return BudgetResult(**asdict(request) | band_fields(request, band, inputs), rows=tuple(rows))


def _face_on(request: SnrRequest, signal: _Signal, loudness: _Loudness, inputs: Inputs) -> FaceOn:
    """Turn the source face-on and stop its precession, since the averages over orientation start there."""
    if signal.source.inclination or signal.source.precesses:
        upright = replace(request, inclination=0.0, in_plane_spins=ALIGNED, sky=None)
        loudness = _Loudness.of(upright, signal := _Signal.of(upright, inputs))
    return FaceOn(loudness.wave, signal.source, signal.band, loudness.optimal * loudness.distance)


def _range(request: SnrRequest, face_on: FaceOn) -> float:
    """Average the face-on horizon over sky and inclination."""
    noise, snr = face_on.band.for_the_optimum.noise, face_on.snr
    if noise.for_the_range:
        band = dataclasses.replace(face_on.band, noise=noise.for_the_range)
        snr = face_on_gain(request, band) * snr_at_one_megaparsec(face_on.wave, face_on.source, band)
    return noise.range_share * snr / HORIZON_SNR


def _mismatch(model: Model, source: Source, whole: Chirp, band: Band) -> float | None:
    """Give 1 − the faithfulness of a template that lacks a term; None where the dephasing is too great."""
    with unless_undefined():
        match = Matcher(InspiralWaveform(model), whole, whole.source, band).match(source)
        return max(1 - match.minimax, 0.0)
    return None
