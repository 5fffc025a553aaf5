"""How large an added term or an eccentricity must be to be seen, and how small to be ignored."""

import math

from msgspec.structs import replace

from ..detectors.band import Band
from ..errors import Caution, WarningCode, unless_undefined
from ..matching.fisher import Errors
from ..matching.matcher import Matcher
from ..physics.added.phase import ECCENTRICITY, AddedPhase, term_piece, with_more
from ..physics.added.reach import DOUBTFUL_ECCENTRICITY, MAX_ECCENTRICITY, eccentricity_in_band
from ..physics.energy import TEST_MASS_V_LSO
from ..physics.quadrupoles import quadrupole_of
from ..physics.source import Source
from ..physics.terms import relativity_coefficient
from ..waveforms.interface import Waveform
from .requests import ErrorsRequest


def added_terms_freed(request: ErrorsRequest) -> list[str]:
    return [name for name in (request.vary_term, request.vary_eccentricity and ECCENTRICITY) if name]


def limit_fields(errors: Errors, source: Source, snr: float) -> dict[str, object]:
    """Give the keys by which a result tells the limits of the added terms that were free."""
    fields: dict[str, object] = {}
    for name, (error, ignorable, biased) in errors.added.items():
        if name == ECCENTRICITY:
            fields |= {
                "eccentricity_error": math.sqrt(error / snr),
                "eccentricity_ignorable": math.sqrt(ignorable / snr),
                "eccentricity_biases": biased,
            }
        else:
            own = relativity_coefficient(name, source.eta)
            fields |= {
                "term_error": error / snr,
                "term_ignorable": ignorable / snr,
                "term_biases": biased,
                "term_in_relativity": own,
                "term_error_fraction": own and error / snr / abs(own),
            }
    return fields


def limit_warnings(errors: Errors, source: Source, band: Band, snr: float) -> list[Caution]:
    """Warn of a bound that is too weak for the formula behind it."""
    warnings, circular = [], source.without_added_terms
    ends = source.velocity(band.f_low), min(source.velocity(band.f_high), TEST_MASS_V_LSO)
    for name, limits in errors.added.items():
        if name == ECCENTRICITY:
            bound = eccentricity_in_band(with_more(circular, name, limits.error / snr), band.f_low)
            if bound > DOUBTFUL_ECCENTRICITY:
                verdict = "beyond its reach, so it bounds nothing" if bound > MAX_ECCENTRICITY else "rough"
                warnings.append(
                    Caution(
                        WarningCode.BEYOND_LINEAR,
                        f"The bound on the eccentricity is {bound:.2g} at {band.f_low:g} Hz, where the "
                        f"formula to order e² is {verdict}.",
                    )
                )
        else:
            at_the_bound = AddedPhase(source.eta, [term_piece(name, limits.error / snr)])
            if min(abs(at_the_bound.dt_dv(v)) for v in ends) > 1 or ends[0] >= ends[1]:
                warnings.append(
                    Caution(
                        WarningCode.BEYOND_LINEAR,
                        f"A {name} term as large as its bound would outweigh the leading term across the "
                        "band, so this linear estimate bounds nothing.",
                    )
                )
    return warnings


def quadrupole_mismatch(waveform: Waveform, source: Source, band: Band) -> float | None:
    """Give the mismatch from a black hole's quadrupole on a spinning star, if the model has that."""
    light, heavy = (
        quadrupole_of(tide) if spin and kappa == 1 else kappa
        for spin, tide, kappa in zip(source.spins, source.tides, source.kappas, strict=True)
    )
    if (light, heavy) != source.kappas:
        with unless_undefined():
            if signal := waveform.trial_chirp(replace(source, quadrupoles=(light, heavy)), band):
                return 1 - Matcher(waveform, signal, source, band).match(source).minimax
    return None


def quadrupole_warnings(models: str, mismatch: float | None, snr: float | None) -> list[Caution]:
    """Warn of a wrong quadrupole's mismatch if this SNR could show it, by the rule for two parameters."""
    if not (mismatch and snr) or mismatch * snr**2 < 1:
        return []
    text = (
        f"A spinning star has a black hole's quadrupole in {models}. That makes a mismatch of "
        f"{mismatch:.2g}, which matters above SNR {mismatch**-0.5:.3g}; use --quadrupoles auto."
    )
    return [Caution(WarningCode.WRONG_QUADRUPOLE, text)]
