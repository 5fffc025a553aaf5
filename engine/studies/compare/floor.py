"""The floor of what is known: how far the signal's own model agrees with another."""

from collections.abc import Mapping
from itertools import combinations
from typing import NamedTuple

from msgspec.structs import replace

from ...physics.approximants.families import REFERENCE
from ...physics.approximants.models import Model
from ...physics.parameters import NONE
from ...physics.term_orders import NO_TERMS
from ...tasks.requests import TWINNED, Cell, OverlapRequest, derive
from ...tasks.results import Outcome, OverlapResult
from ...waveforms.lalsuite.catalogue import is_phenom, takes_tides
from ..free_fits.cell import FreeFitRequest, FreeFitResult
from ..merit import safe_snr, snr_limit
from ..requests import CompareRequest
from .models import STANDARD_FAMILIES, distinct_models, merging_rival
from .results import Floor


class FloorPair(NamedTuple):
    """The cells that set two `models` against each other, of which the first is the signal's if either is."""

    models: tuple[str, str]
    overlap: OverlapRequest
    free_fit: FreeFitRequest | None = None


def floor_pairs(request: CompareRequest, like: OverlapRequest) -> list[FloorPair]:
    """Pair the best models of the signal's kind, each face-on and with the signal's own parameters."""
    twins = {
        each.twin_name: None if each.traits.inherited else getattr(like, each.name) or None
        for each in TWINNED
    }
    like = replace(like, inclination=None, **twins)
    if request.judging.frees_the_spins:
        return [_judged_against(other, request, like) for other in _other_models(request)]
    return [FloorPair((each.signal_name, each.template), each) for each in _overlaps(request, like)]


def floor_of(
    request: CompareRequest, pairs: list[FloorPair], found: Mapping[Cell, Outcome | None]
) -> Floor | None:
    """Give the floor once its cells are in, from the two models that agree least."""
    if any(found[cell] is None for pair in pairs for cell in pair[1:] if cell):
        return None
    floors = [floor for pair in pairs if (floor := _floor(request, pair, found))]
    if not request.judging.frees_the_spins:
        return min(floors, key=lambda each: each.minimax, default=None)
    if request.other_family:  # The Phenom rival stands in only where the other family is undefined.
        return next(iter(floors), None)
    return min(floors, key=lambda each: each.safe_snr or 0.0, default=None)


def _floor(request: CompareRequest, pair: FloorPair, found: Mapping[Cell, Outcome | None]) -> Floor | None:
    if not isinstance(overlap := found[pair.overlap], OverlapResult):
        return None
    limit = snr_limit(overlap.minimax, request.free_parameters)
    floor = Floor(models=pair.models, minimax=overlap.minimax, snr_limit=limit)
    if pair.free_fit is None:
        return floor
    if not isinstance(fits := found[pair.free_fit], FreeFitResult) or fits.rows[0].refusal:
        return None
    return replace(
        floor,
        free_fitting_factor=fits.rows[0].fitting_factor,
        safe_snr=safe_snr(fits.rows[0].unit_sigmas) or 0.0,  # A model that is far off is safe at no SNR.
        is_optimistic=all(map(is_phenom, pair.models)),
    )


def _other_models(request: CompareRequest) -> list[str]:
    """Name the models that the signal's own is judged against, the best choice first."""
    signal = request.waveform(request.signal_name)
    if signal.is_fixed:
        return []
    if request.second_opinion:
        return [request.second_opinion]
    others = _top_orders(request) if signal.model else [request.other_family or "", merging_rival(request)]
    return [name for name in others if name and request.waveform(name).identity != signal.identity]


def _judged_against(other: str, request: CompareRequest, like: OverlapRequest) -> FloorPair:
    """Make the signal's own model the template, unless it is so slow that the roles are better exchanged."""
    own = request.signal_name
    is_slower = request.waveform(own).cost > request.waveform(other).cost
    signal, template = (own, other) if is_slower else (other, own)
    # Added terms are the same in both models, and a time-domain one cannot take them.
    plain = {"terms": NO_TERMS, "eccentricity": 0.0, "template_terms": None, "template_eccentricity": None}
    overlap = replace(like, signal=signal, template=template, **plain)
    if other == merging_rival(request) and not takes_tides(other):
        overlap = replace(overlap, tides=NONE, quadrupoles=None)
    free_fit = derive(FreeFitRequest, overlap, masses=like.masses, templates=(template,))
    return FloorPair((own, other), overlap, free_fit)


def _overlaps(request: CompareRequest, like: OverlapRequest) -> list[OverlapRequest]:
    """Give the floor's cells under rules that hold the spins."""
    theory = request.coefficients
    if (model := request.waveform(request.signal_name).model) is None:
        if (other := merging_rival(request)).lower() in ("", request.signal_name.lower()):
            return []
        return [replace(like, template=other, template_tides=None if takes_tides(other) else NONE)]
    if theory.has_exact_flux and request.judging.has_a_second_opinion:
        if model.family.is_reference:
            return []
        if model.order > theory.listed_order:
            return [replace(like, template=request.signal_name, signal=REFERENCE.name)]
    return [
        replace(like, template=second, signal=first)
        for first, second in combinations(_top_orders(request), 2)
    ]


def _top_orders(request: CompareRequest) -> list[str]:
    order = request.coefficients.listed_order
    top = [str(Model(family, order, order)) for family in STANDARD_FAMILIES]
    return list(dict.fromkeys(distinct_models(request, top).values()))
