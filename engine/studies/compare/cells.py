"""The overlaps, fits, errors and SNR behind a comparison."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

from msgspec.structs import replace

from ...errors import InputError
from ...physics.approximants.families import FAMILIES, REFERENCE
from ...physics.approximants.models import Model
from ...physics.parameters import NONE
from ...tasks.declarations import DEFAULT_SNR
from ...tasks.requests import TWINNED, Cell, ErrorsRequest, FitRequest, OverlapRequest, SnrRequest, derive
from ...waveforms.lalsuite.catalogue import merging_models, takes_tides
from ..requests import CompareRequest, has_its_own_errors

FIRST_ORDER = 4  # 2PN
_STANDARD_FAMILIES = [family for family in FAMILIES if family.usual_order is not None]


class Plan(NamedTuple):
    """The cells of a comparison, of which those in `floor` set the best models against each other.

    Templates that are one function under two names share their cells.
    """

    errors: ErrorsRequest | None
    loudness: SnrRequest | None
    overlaps: dict[str, OverlapRequest]
    fits: dict[str, FitRequest]
    floor: list[OverlapRequest]

    @property
    def cells(self) -> list[Cell]:
        """The distinct cells, with the quick ones first."""
        every = (self.errors, self.loudness, *self.overlaps.values(), *self.floor, *self.fits.values())
        return list(dict.fromkeys(filter(None, every)))


def compare_cells(request: CompareRequest) -> list[Cell]:
    return plan_of(request.canonical()).cells


@lru_cache(maxsize=8)
def plan_of(request: CompareRequest) -> Plan:
    masses, signal, model = request.masses, request.signal_name, errors_model_of(request)
    free = {"vary_spin": request.vary_spin, "vary_tide": request.vary_tide}
    overlap = derive(OverlapRequest, request, masses=masses, signal=signal, template=model)
    fit = derive(FitRequest, request, masses=masses, signal=signal, template=model, **free)
    firsts = _distinct(request, request.templates or _usual_templates(request))
    overlaps = {name: replace(overlap, template=first) for name, first in firsts.items()}
    fits = {name: replace(fit, template=first) for name, first in firsts.items()}
    if not request.templates and (other := _second_opinion(request)) in fits and not takes_tides(other):
        overlaps[other] = replace(overlaps[other], template_tides=NONE)
        fits[other] = replace(fits[other], template_tides=NONE, vary_tide=False)
    errors = derive(
        ErrorsRequest, request, masses=masses, model=model, snr=request.snr or DEFAULT_SNR, **free
    )
    loudness = derive(SnrRequest, request, masses=masses, model=model, distance=request.distance)
    if request.errors_note:
        return Plan(None, None, overlaps, fits, _floor(request, overlap))
    return Plan(errors, loudness if request.is_placed else None, overlaps, fits, _floor(request, overlap))


def errors_model_of(request: CompareRequest) -> str:
    """Name the model whose SNR and errors are used: the signal, unless another must stand in for it."""
    if has_its_own_errors(request):
        return request.signal_name
    return request.errors_model or request.coefficients.fullest_signal


def _usual_templates(request: CompareRequest) -> list[str]:
    orders = range(FIRST_ORDER, request.coefficients.listed_order + 1)
    names = [str(Model(family, n, n)) for n in orders for family in _STANDARD_FAMILIES]
    # Where templates lack the signal's added terms, its own model shows what that alone costs.
    signal = request.signal_name
    if (
        request.terms_left_out()
        and signal not in names
        and _distinct(request, [*names, signal])[signal] == signal
    ):
        names.append(signal)
    return [*names, other] if (other := _second_opinion(request)) else names


def _second_opinion(request: CompareRequest) -> str:
    """Name the merging model to set beside a signal that merges; nothing if there is none."""
    signal = request.waveform(request.signal_name)
    if signal.merges and not signal.is_fixed and request.judging.has_a_second_opinion:
        with suppress(InputError):
            first, second = merging_models(request.source_of(request.masses))
            if first.lower() == signal.identity:
                return second
            return merging_models(request.source_of(request.masses).face_on)[0]
    return ""


def _floor(request: CompareRequest, like: OverlapRequest) -> list[OverlapRequest]:
    """Set the best models of the signal's kind against each other, each with the signal's own parameters."""
    twins = {
        each.twin_name: None if each.traits.inherited else getattr(like, each.name) or None
        for each in TWINNED
    }
    like, theory = replace(like, inclination=None, **twins), request.coefficients
    if (model := request.waveform(request.signal_name).model) is None:
        if (other := _second_opinion(request)).lower() in ("", request.signal_name.lower()):
            return []
        return [replace(like, template=other, template_tides=None if takes_tides(other) else NONE)]
    if theory.has_exact_flux and request.judging.has_a_second_opinion:
        if model.family.is_reference:
            return []
        if model.order > theory.listed_order:
            return [replace(like, template=request.signal_name, signal=REFERENCE.name)]
    top = [str(Model(family, theory.listed_order, theory.listed_order)) for family in _STANDARD_FAMILIES]
    pairs = combinations(dict.fromkeys(_distinct(request, top).values()), 2)
    return [replace(like, template=second, signal=first) for first, second in pairs]


def _distinct(request: CompareRequest, names: Sequence[str]) -> Mapping[str, str]:
    """For each name, find the first that gives the same waveform."""
    first: dict[object, str] = {}
    return {name: first.setdefault(request.waveform(name).identity, name) for name in names}
