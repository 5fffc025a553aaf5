"""The cycles that each term of the phasing adds, and the mismatch from leaving it out."""

import math

from msgspec.structs import asdict

from ...detectors.band import Band
from ...errors import unless_undefined
from ...matching.matcher import Matcher
from ...physics.added.phase import ECCENTRICITY, AddedPhase, pieces_of, without_piece
from ...physics.approximants.models import Model
from ...physics.source import Source
from ...physics.terms import terms_of, with_every_term, without
from ...waveforms.inspiral.chirp import Chirp
from ...waveforms.inspiral.waveform import InspiralWaveform
from ..inputs import (
    NO_INPUTS,
    Inputs,
    band_fields,
    band_of,
    settled,
)
from ..requests import BudgetRequest
from ..results import BudgetResult, BudgetRow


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


def _mismatch(model: Model, source: Source, whole: Chirp, band: Band) -> float | None:
    """Give 1 − the faithfulness of a template that lacks a term; None where the dephasing is too great."""
    with unless_undefined():
        match = Matcher(InspiralWaveform(model), whole, whole.source, band).match(source)
        return max(1 - match.minimax, 0.0)
    return None
