"""The overlaps, fits, errors and SNR behind a comparison."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from msgspec.structs import replace

from ...physics.approximants.models import Model
from ...physics.parameters import NONE
from ...tasks.declarations import DEFAULT_SNR, SIGNALS_VIEW
from ...tasks.requests import (
    Cell,
    ErrorsRequest,
    FitRequest,
    OverlapRequest,
    SnrRequest,
    SpectralErrorsRequest,
    derive,
    loudness_request,
)
from ...waveforms.lalsuite.catalogue import models_of_precession, takes_tides
from ..free_fits.cell import FreeFitRequest
from ..requests import CompareRequest, has_its_own_errors
from .floor import FloorPair, floor_pairs
from .models import STANDARD_FAMILIES, distinct_models, merging_rival

FIRST_ORDER = 4  # 2PN


class Plan(NamedTuple):
    """The cells of a comparison. Templates that are one function under two names share their cells.

    `fits` hold the spins, and `free_fits`, of which a family shares one, do not. Each of `floor` sets the
    signal's own model beside another.
    """

    errors: ErrorsRequest | None
    loudness: SnrRequest | None
    overlaps: dict[str, OverlapRequest]
    fits: dict[str, FitRequest]
    free_fits: dict[str, FreeFitRequest]
    floor: list[FloorPair]

    @property
    def cells(self) -> list[Cell]:
        """The distinct cells, with the quick ones first, and then those that decide the verdict."""
        every = (
            self.errors,
            self.loudness,
            *self.overlaps.values(),
            *(pair.overlap for pair in self.floor),
            *self.free_fits.values(),
            *(pair.free_fit for pair in self.floor),
            *self.fits.values(),
        )
        return list(dict.fromkeys(filter(None, every)))


def compare_cells(request: CompareRequest) -> list[Cell]:
    return plan_of(request.canonical()).cells


@lru_cache(maxsize=8)
def plan_of(request: CompareRequest) -> Plan:
    masses, signal, model = request.masses, request.signal_name, errors_model_of(request)
    free = {"vary_spin": request.vary_spin, "vary_tide": request.vary_tide}
    shared = {"masses": masses, "signal": signal, "template": model, "template_view": _view_of_cells(request)}
    overlap, fit = derive(OverlapRequest, request, **shared), derive(FitRequest, request, **shared, **free)
    unavailable = dict(request.unavailable)
    firsts = distinct_models(request, [name for name in templates_of(request) if name not in unavailable])
    overlaps = {name: replace(overlap, template=first) for name, first in firsts.items()}
    fits = {name: replace(fit, template=first) for name, first in firsts.items()}
    if not request.templates and (other := merging_rival(request)) in fits and not takes_tides(other):
        overlaps[other] = replace(overlaps[other], template_tides=NONE)
        fits[other] = replace(fits[other], template_tides=NONE, vary_tide=False)
    errors = derive(
        SpectralErrorsRequest, request, masses=masses, model=model, snr=request.snr or DEFAULT_SNR, **free
    )
    loudness = loudness_request(request, masses, model, request.distance)
    free_fits = _free_fits(request, firsts) if request.judging.frees_the_spins else {}
    rest = overlaps, fits, free_fits, floor_pairs(request, overlap)
    if request.errors_note:
        return Plan(None, None, *rest)
    return Plan(errors, loudness if request.is_placed else None, *rest)


def _free_fits(request: CompareRequest, firsts: Mapping[str, str]) -> dict[str, FreeFitRequest]:
    """Give each template the cell of its family, whose orders are judged together."""
    families: dict[object, dict[str, int]] = {}
    for name in firsts.values():
        model = request.waveform(name).model
        family = model.at_order(0).function if model and not model.pade else name
        families.setdefault(family, {})[name] = model.order if model else 0
    like = derive(
        FreeFitRequest,
        request,
        masses=request.masses,
        signal=request.signal_name,
        template_view=_view_of_cells(request),
        templates=(),
        judged_at=None if request.uncertified else verdict_snr(request),
    )
    cells = {
        name: replace(like, templates=tuple(sorted(orders, key=orders.__getitem__)))
        for orders in families.values()
        for name in orders
    }
    return {name: cells[first] for name, first in firsts.items()}


def _view_of_cells(request: CompareRequest) -> str | None:
    """Tell the cells of a view that the rules imply, since they know no rules."""
    return request.view_used if request.view_used == SIGNALS_VIEW else request.template_view


def verdict_snr(request: CompareRequest) -> float:
    return request.snr or request.snr_at_its_distance or DEFAULT_SNR


def templates_of(request: CompareRequest) -> Sequence[str]:
    return request.templates or _usual_templates(request)


def errors_model_of(request: CompareRequest) -> str:
    """Name the model whose SNR and errors are used: the signal, unless another must stand in for it."""
    if has_its_own_errors(request):
        return request.signal_name
    return request.errors_model or request.coefficients.fullest_signal


def _usual_templates(request: CompareRequest) -> list[str]:
    if (source := request.source_of(request.masses)).precesses:
        own = request.waveform(request.signal_name).identity
        is_the_same = request.has_like_bodies(request.masses)
        return [name for name in models_of_precession(source) if not (is_the_same and name.lower() == own)]
    orders = range(FIRST_ORDER, request.coefficients.listed_order + 1)
    names = [str(Model(family, n, n)) for n in orders for family in STANDARD_FAMILIES]
    # Where templates lack the signal's added terms, its own model shows what that alone costs.
    signal = request.signal_name
    if (
        request.terms_left_out()
        and signal not in names
        and distinct_models(request, [*names, signal])[signal] == signal
    ):
        names.append(signal)
    return [*names, other] if (other := merging_rival(request)) else names
