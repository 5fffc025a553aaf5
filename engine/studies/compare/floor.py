"""The floor of what is known: how far the signal's own model agrees with another."""

from collections.abc import Mapping
from itertools import combinations
from typing import NamedTuple

from msgspec.structs import replace

from ...physics.approximants.families import REFERENCE
from ...physics.approximants.models import Model
from ...physics.parameters import ALIGNED, NONE
from ...physics.term_orders import NO_TERMS
from ...tasks.declarations import SIGNALS_VIEW
from ...tasks.requests import TWINNED, Cell, OverlapRequest, derive
from ...tasks.results import Outcome, OverlapResult
from ...waveforms.lalsuite.catalogue import is_phenom, rival_with_higher_modes, takes_tides
from ..free_fits.cell import FreeFitRequest, FreeFitResult
from ..merit import safe_snr, snr_limit
from ..requests import CompareRequest
from .models import STANDARD_FAMILIES, distinct_models, is_judged_in_view, merging_rival
from .results import Floor


class FloorPair(NamedTuple):
    """The cells that set two `models` against each other, of which the first is the signal's if either is.

    Without an `overlap`, the free fit gives the faithfulness.
    """

    models: tuple[str, str]
    overlap: OverlapRequest | None
    free_fit: FreeFitRequest | None = None


def floor_pairs(request: CompareRequest, like: OverlapRequest) -> list[FloorPair]:
    """Pair the best models of the signal's kind, with the signal's own parameters.

    They are seen face-on, unless the spins are free and both have what the signal's view shows.
    """
    twins = {
        each.twin_name: None if each.traits.inherited else getattr(like, each.name) or None
        for each in TWINNED
    }
    like = replace(like, **twins)
    if request.judging.frees_the_spins:
        return [_judged_against(other, request, like) for other in _other_models(request)]
    return [FloorPair((each.signal_name, each.template), each) for each in _overlaps(request, _face_on(like))]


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
    overlap, fits = (found[cell] if cell else None for cell in (pair.overlap, pair.free_fit))
    fitted = fits.rows[0] if isinstance(fits, FreeFitResult) else None
    minimax = overlap.minimax if isinstance(overlap, OverlapResult) else fitted.minimax if fitted else None
    if minimax is None:
        return None
    floor = Floor(models=pair.models, minimax=minimax, snr_limit=snr_limit(minimax, request.free_parameters))
    if pair.free_fit is None:
        return floor
    if fitted is None or fitted.refusal:
        return None
    # As for any row, a model that could not even detect the other measures it at no SNR.
    detects = fitted.good_for(None) != "neither"
    return replace(
        floor,
        free_fitting_factor=fitted.fitting_factor,
        safe_snr=(safe_snr(fitted.unit_sigmas) or 0.0) if detects else 0.0,
        is_optimistic=all(map(is_phenom, pair.models)),
    )


def _other_models(request: CompareRequest) -> list[str]:
    """Name the models that the signal's own is judged against, the best choice first."""
    signal = request.waveform(request.signal_name)
    if signal.is_fixed:
        return []
    if request.second_opinion:
        return [request.second_opinion]
    if request.other_family and is_judged_in_view(request):  # A stand-in in reserve would cost seconds more.
        return [request.other_family]
    others = _top_orders(request) if signal.model else [request.other_family or "", _phenom_rival(request)]
    return [name for name in others if name and request.waveform(name).identity != signal.identity]


def _phenom_rival(request: CompareRequest) -> str:
    """Name the floor's stand-in. One that lacked the signal's higher modes would take those for a doubt."""
    source, rival = request.source_of(request.masses), merging_rival(request)
    if rival and is_judged_in_view(request) and not request.waveform(rival).has_higher_modes:
        return rival_with_higher_modes(source) or rival
    return rival


def _face_on(like: OverlapRequest) -> OverlapRequest:
    return replace(like, inclination=None, in_plane_spins=ALIGNED, phase=None, template_view=None)


def _judged_against(other: str, request: CompareRequest, like: OverlapRequest) -> FloorPair:
    """Make the signal's own model the template, unless it is so slow that the roles are better exchanged."""
    own = request.signal_name
    is_slower = request.waveform(own).cost > request.waveform(other).cost
    precesses = any(request.in_plane_spins)
    is_in_view = is_judged_in_view(request) and (precesses or request.waveform(other).has_higher_modes)
    # An aligned model refuses in-plane spins as a signal, and ignores them as a template.
    is_the_signal = is_slower or (precesses and not request.waveform(other).precesses)
    signal, template = (own, other) if is_the_signal else (other, own)
    like = replace(like, template_view=SIGNALS_VIEW) if is_in_view else _face_on(like)
    if request.floor_band and other in (request.other_family, request.second_opinion):
        like = replace(like, f_low=request.floor_band[0], f_ref=request.floor_band[1])
    # Added terms are the same in both models, and a time-domain one cannot take them.
    plain = {"terms": NO_TERMS, "eccentricity": 0.0, "template_terms": None, "template_eccentricity": None}
    overlap = replace(like, signal=signal, template=template, **plain)
    if other == merging_rival(request) and not takes_tides(other):
        overlap = replace(overlap, tides=NONE, quadrupoles=None)
    free_fit = derive(FreeFitRequest, overlap, masses=like.masses, templates=(template,))
    if is_in_view:  # An overlap would run a time-domain signal at eight orbital phases.
        return FloorPair((own, other), None, replace(free_fit, with_faithfulness=True))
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
