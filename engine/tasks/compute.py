"""From a request to its result. NumPy is loaded only by the requests that need it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from msgspec.structs import asdict

from ..errors import InputError
from ..physics.models import parse_model
from ..physics.source import Source
from .orbits import lso_rows
from .requests import Cell, LsoRequest, OverlapRequest, PhasingRequest, Setup
from .results import FitResult, LsoResult, Outcome, OverlapResult, PhasingResult, Refusal, Result
from .validation import canonical

if TYPE_CHECKING:
    from ..detectors.band import Band
    from ..detectors.table import NoiseTable
    from ..matching.matcher import Progress


def compute(cell: Cell, curve: NoiseTable | None = None, progress: Progress | None = None) -> Result:
    """Compute one request, or raise InputError. `curve` stands in for the request's noise file."""
    cell = canonical(cell)
    if isinstance(cell, LsoRequest):
        return _lso(cell)
    if isinstance(cell, PhasingRequest):
        return _phasing(cell, curve)
    from ..matching.matcher import ignore_progress, matcher_for

    matcher = matcher_for(cell, curve)
    settings = _settings(cell, matcher.band, curve)
    if isinstance(cell, OverlapRequest):
        match = matcher.match(Source.from_masses(cell.template_masses), progress or ignore_progress)
        return OverlapResult(**settings, **match._asdict())
    from ..matching.ridge import best_template

    found, true = best_template(matcher, progress or ignore_progress), matcher.binary
    return FitResult(
        **settings,
        **found.match._asdict(),
        template_masses=found.binary.masses,
        mass_bias_percent=100 * (1 - found.binary.total / true.total),
        eta_bias_percent=100 * (1 - found.binary.eta / true.eta),
        chirp_mass_bias_percent=100 * (1 - found.binary.chirp_mass / true.chirp_mass),
        event_fraction=found.match.minimax**3,
        boundary=found.boundary,
    )


def outcome(cell: Cell, curve: NoiseTable | None = None, progress: Progress | None = None) -> Outcome:
    """Like `compute`, but a refusal is returned, so that the rest of a job can go on."""
    try:
        return compute(cell, curve, progress)
    except InputError as error:
        return Refusal(reason=str(error))


def check(cell: Cell, curve: NoiseTable | None = None) -> None:
    """Raise the InputError that `compute` would, without the long part of the work."""
    if isinstance(cell, LsoRequest | PhasingRequest):
        compute(cell, curve)
        return
    from ..matching.matcher import matcher_for

    cell = canonical(cell)
    matcher = matcher_for(cell, curve)
    if isinstance(cell, OverlapRequest):
        matcher.check(Source.from_masses(cell.template_masses))


def setup_of(request: Setup) -> dict[str, Any]:
    """The request's physics and detector, as keyword arguments for another request."""
    return {name: getattr(request, name) for name in Setup.__struct_fields__}


def _lso(request: LsoRequest) -> LsoResult:
    binary = Source.from_masses(request.masses) if request.masses else None
    eta = binary.eta if binary else request.eta or 0.0
    rows = lso_rows(request.theory, eta, request.kappa0, binary)
    return LsoResult(**asdict(request) | {"eta": eta}, rows=rows)


def _phasing(request: PhasingRequest, curve: NoiseTable | None) -> PhasingResult:
    from ..waveforms.chirp import Chirp
    from .inputs import band_of

    band, binary = band_of(request, curve), Source.from_masses(request.masses)
    chirp = Chirp(parse_model(request.model), request.theory, binary, request.kappa0, band.f_low)
    measured = ("duration", "cycles", "v_end", "f_end", "end_reason")
    return PhasingResult(
        **_settings(request, band, curve), **{name: getattr(chirp, name) for name in measured}
    )


def _settings(request: Setup, band: Band, curve: NoiseTable | None) -> dict[str, Any]:
    from .inputs import table_for

    table = curve or table_for(request)
    f_high = "lso" if request.f_high == "lso" else float(band.f_high)
    return asdict(request) | {
        "f_low": band.f_low,
        "f_high": f_high,
        "noise_kind": table.kind if table else None,
    }
