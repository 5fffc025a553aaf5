"""The statistical errors of a source's parameters, from the Fisher matrix."""

from msgspec.structs import asdict

from ...errors import Caution, InputError, Unavailable, WarningCode
from ...matching.fisher import FisherMatrix
from ...matching.shifts import is_averaged, loses_its_higher_modes
from ...physics.parameters import PARAMETERS
from ..declarations import DEFAULT_SNR
from ..inputs import (
    NO_INPUTS,
    Inputs,
    band_fields,
    settled,
)
from ..limits import added_terms_freed, limit_fields, limit_warnings
from ..quadrupoles import quadrupole_mismatch, quadrupole_warnings
from ..requests import ErrorsRequest, SpectralErrorsRequest
from ..results import ErrorsResult, SpinsFree
from ..sky import turning_warnings
from .observed import Loudness, ObservedSignal

LINEAR_LIMIT = 1.0  # An error as large as this, in ln η or in spin, is outside the Fisher matrix's reach.


def compute_errors(request: ErrorsRequest, inputs: Inputs = NO_INPUTS) -> ErrorsResult:
    request, inputs = settled(request, inputs)
    signal = ObservedSignal.of(request, inputs)
    distance, snr = None, request.snr or DEFAULT_SNR
    if request.is_placed:
        loudness = Loudness.of(request, signal)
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


def _spins_free_fields(fisher: FisherMatrix, signal: ObservedSignal, snr: float) -> dict[str, object]:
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
