"""How large an added term or an eccentricity must be to be seen, and how small to be ignored."""

import math

from ..detectors.band import Band
from ..errors import Caution, WarningCode
from ..matching.fisher import Errors
from ..physics.added.phase import ECCENTRICITY, AddedPhase, term_piece, with_more
from ..physics.added.reach import DOUBTFUL_ECCENTRICITY, MAX_ECCENTRICITY, eccentricity_in_band
from ..physics.energy import TEST_MASS_V_LSO
from ..physics.source import Source
from ..physics.terms import relativity_coefficient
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
