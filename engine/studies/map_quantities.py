"""What a map can show: the cells behind one of its points, and the value read from their outcomes."""

from collections.abc import Callable
from typing import NamedTuple

from ..errors import InputError
from ..matching.loudness import HORIZON_SNR
from ..physics.source import Masses
from ..tasks.declarations import DEFAULT_SNR, USUAL_DISTANCE
from ..tasks.requests import Cell, FitRequest, OverlapRequest, SpectralErrorsRequest, derive, loudness_request
from ..tasks.results import ErrorsResult, FitResult, Outcomes, OverlapResult, Refusal, SnrResult
from ..waveforms.lalsuite.catalogue import IMR
from .definitions import MAP_QUANTITIES
from .free_fits.cell import FreeFitRequest, FreeFitResult
from .merit import LEAST_MISMATCH, safe_snr, snr_limit
from .requests import MapRequest, has_its_own_errors
from .rules import rules_named


class Point(NamedTuple):
    """One value on each axis. With neither a value nor a note, it is still being computed."""

    x: float
    y: float
    value: float | None = None
    low: bool = False
    note: str | None = None


class Quantity(NamedTuple):
    """A quantity that a map can show.

    `cells` gives those of a point with these masses. `level` is the value at which points turn good, if there
    is one. `takes` names the optional settings that it uses.
    """

    title: Callable[[MapRequest], str]
    label: str
    cells: Callable[[MapRequest, Masses], list[Cell]]
    read: Callable[[Point, MapRequest, Outcomes], Point]
    good: Callable[[MapRequest], str] = lambda request: f"≥ {request.threshold:g}"
    level: Callable[[MapRequest], float | None] = lambda request: None
    takes: tuple[str, ...] = ()
    log: bool = False


def quantity_of(request: MapRequest) -> Quantity:
    """Find a map's quantity, and refuse a setting that it would ignore."""
    quantity = _QUANTITIES[request.quantity]
    for name in ("vary_spin", "vary_both_spins", "snr", "distance", "sky"):
        if getattr(request, name) and name not in quantity.takes:
            raise InputError(
                f"A map of {request.quantity} does not use --{name.replace('_', '-')}; leave it out."
            )
    return quantity


def _against(name: str) -> Callable[[MapRequest], str]:
    return lambda request: f"{name} of {request.template} against {request.signal}"


def _distance(request: MapRequest) -> float | None:
    return None if request.redshift else request.distance or USUAL_DISTANCE


def _place(request: MapRequest) -> str:
    return f"redshift {request.redshift:g}" if request.redshift else f"{_distance(request):g} Mpc"


def _snr(request: MapRequest) -> float:
    return request.snr or DEFAULT_SNR


def _overlap(request: MapRequest, masses: Masses) -> list[Cell]:
    return [derive(OverlapRequest, request, masses=masses, template=request.template)]


def _fit(request: MapRequest, masses: Masses) -> list[Cell]:
    free = {"vary_spin": request.vary_spin, "vary_both_spins": request.vary_both_spins}
    return [derive(FitRequest, request, masses=masses, template=request.template, **free)]


def _free_fit(request: MapRequest, masses: Masses) -> list[Cell]:
    return [derive(FreeFitRequest, request, masses=masses, templates=(request.template,))]


def _each_order(request: MapRequest, masses: Masses) -> list[Cell]:
    model = request.waveform(request.template).model
    if model is None or model.family.is_reference or model.pade:
        raise InputError(f"{request.template} has no lower orders to try; give a plain model, such as P7.")
    lower = (model._replace(order=n, energy_order=min(n, model.energy_order)) for n in range(model.order + 1))
    return [derive(OverlapRequest, request, masses=masses, template=str(each)) for each in lower]


def _loudness(request: MapRequest, masses: Masses) -> list[Cell]:
    return [loudness_request(request, masses, request.template, _distance(request))]


def _fit_and_errors(request: MapRequest, masses: Masses) -> list[Cell]:
    model = request.coefficients.fullest_signal
    if has_its_own_errors(request):
        model = request.signal_name
    elif rules_named(request.rules).takes_the_signals_errors:
        model = IMR
    settings = {name: getattr(request, name) for name in ("snr", "distance", "vary_spin")} | request.place
    return [
        *_fit(request, masses),
        derive(SpectralErrorsRequest, request, masses=masses, model=model, **settings),
    ]


def _undefined(point: Point, outcomes: Outcomes) -> Point:
    return point._replace(note=next((each.reason for each in outcomes if isinstance(each, Refusal)), None))


def _read_key(point: Point, request: MapRequest, outcomes: Outcomes) -> Point:
    if not isinstance(found := outcomes[0], OverlapResult | FitResult):
        return _undefined(point, outcomes)
    boundary = getattr(found, "boundary", None)
    return point._replace(
        value=getattr(found, MAP_QUANTITIES[request.quantity], None),
        low=found.minimax < request.threshold,
        note=boundary and f"The best fit is on a boundary of the search: {boundary}.",
    )


def _read_lowest_order(point: Point, request: MapRequest, outcomes: Outcomes) -> Point:
    for order, outcome in enumerate(outcomes):
        if outcome is None:
            return point
        if isinstance(outcome, OverlapResult) and outcome.minimax >= request.threshold:
            return point._replace(value=order)
    reasons = [outcome.reason for outcome in outcomes if isinstance(outcome, Refusal)]
    if len(reasons) == len(outcomes):
        return point._replace(note=reasons[-1])
    return point._replace(low=True, note=f"No order up to {request.template} reaches {request.threshold:g}.")


def _read_snr(point: Point, request: MapRequest, outcomes: Outcomes) -> Point:
    if not isinstance(found := outcomes[0], SnrResult):
        return _undefined(point, outcomes)
    return point._replace(value=found.snr, low=found.snr < HORIZON_SNR)


def _read_snr_limit(point: Point, request: MapRequest, outcomes: Outcomes) -> Point:
    if not isinstance(found := outcomes[0], OverlapResult):
        return _undefined(point, outcomes)
    if (limit := snr_limit(found.minimax)) is None:
        return point._replace(note=f"The mismatch is under {LEAST_MISMATCH:g}, too small to give a limit.")
    return point._replace(value=limit, low=limit < _snr(request))


def _read_bias_sigmas(point: Point, request: MapRequest, outcomes: Outcomes) -> Point:
    fit, errors = outcomes
    if not (isinstance(fit, FitResult) and isinstance(errors, ErrorsResult)):
        return _undefined(point, outcomes)
    point, sigmas = (
        _read_key(point, request, outcomes),
        abs(fit.chirp_mass_bias_percent) / errors.chirp_mass_percent,
    )
    return point._replace(value=sigmas, low=point.low or sigmas >= 1)


def _read_safe_snr(point: Point, request: MapRequest, outcomes: Outcomes) -> Point:
    if not isinstance(found := outcomes[0], FreeFitResult):
        return _undefined(point, outcomes)
    (row,) = found.rows
    if row.refusal:
        return _undefined(point, [row.refusal])
    if (row.fitting_factor or 0) < request.threshold or not (safe := safe_snr(row.unit_sigmas)):
        note = f"It is safe at no SNR, as its fitting factor is only {row.fitting_factor:.3f}."
        return point._replace(low=True, note=note)
    return point._replace(value=safe, low=safe < _snr(request))


def _threshold(request: MapRequest) -> float:
    return request.threshold


def _fits_well(request: MapRequest) -> str:
    return f"fitting factor ≥ {request.threshold:g}"


_QUANTITIES = {
    "faithfulness": Quantity(_against("Faithfulness"), "faithfulness", _overlap, _read_key, level=_threshold),
    "effectualness": Quantity(
        _against("Fitting factor"),
        "fitting factor",
        _fit,
        _read_key,
        level=_threshold,
        takes=("vary_spin", "vary_both_spins"),
    ),
    "bias": Quantity(
        _against("Bias"),
        "% lighter (negative if heavier)",
        _fit,
        _read_key,
        good=_fits_well,
        takes=("vary_spin", "vary_both_spins"),
    ),
    "lowest-order": Quantity(
        _against("Lowest-order"),
        "order",
        _each_order,
        _read_lowest_order,
        good=lambda request: f"faithfulness ≥ {request.threshold:g}",
    ),
    "snr": Quantity(
        lambda request: f"SNR of {request.template} at {_place(request)}",
        "SNR",
        _loudness,
        _read_snr,
        good=lambda request: f"SNR ≥ {HORIZON_SNR:g}",
        level=lambda request: HORIZON_SNR,
        takes=("distance", "sky"),
        log=True,
    ),
    "snr-limit": Quantity(
        lambda request: f"SNR above which {request.template} can be told from {request.signal}",
        "SNR limit",
        _overlap,
        _read_snr_limit,
        good=lambda request: f"limit ≥ {_snr(request):g}",
        level=_snr,
        takes=("snr",),
        log=True,
    ),
    "safe-snr": Quantity(
        lambda request: f"SNR up to which {request.template} is unbiased against {request.signal}",
        "safe SNR",
        _free_fit,
        _read_safe_snr,
        good=lambda request: f"safe SNR ≥ {_snr(request):g} with {_fits_well(request)}",
        level=_snr,
        takes=("snr",),
        log=True,
    ),
    "bias-sigmas": Quantity(
        lambda request: (
            f"Chirp mass bias of {request.template} against {request.signal}, "
            f"at {_place(request) if request.is_placed else f'SNR {_snr(request):g}'}"
        ),
        "bias in σ",
        _fit_and_errors,
        _read_bias_sigmas,
        good=lambda request: f"bias < 1σ with {_fits_well(request)}",
        takes=("vary_spin", "snr", "distance", "sky"),
    ),
}
