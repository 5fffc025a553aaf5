"""How large an added term must be to be seen, and how small to be ignored, against its order."""

import math

from ...errors import WarningCode, cautions_in
from ...physics.term_orders import parse_order
from ...studies.requests import PlotRequest
from ...tasks.requests import Cell, ErrorsRequest, derive
from ...tasks.results import ErrorsResult, Outcomes
from .figure import Curve, LineFigure
from .overlaps import refusals_in

USUAL_MODEL = "TaylorF2:3.5PN"
_ORDERS = [power / 2 for power in range(-8, 8)]  # From −4PN to 3.5PN.
_LIMITS = {"term_error": "seen at 1σ", "term_ignorable": "ignorable"}
# A cell's own warning names its order. This one can stand for several.
_BEYOND_LINEAR = (
    "A term as large as its bound would outweigh the leading term across the band, "
    "so this linear estimate bounds nothing."
)


def limit_cells(request: PlotRequest) -> list[Cell]:
    settings = {name: getattr(request, name) for name in ("masses", *PlotRequest.FOR_LIMITS)} | request.place
    return [
        derive(ErrorsRequest, request, model=model, vary_term=parse_order(order), **settings)
        for model in request.models
        for order in _ORDERS
    ]


def limits_figure(request: PlotRequest, outcomes: Outcomes) -> LineFigure:
    refusals, curves = refusals_in(outcomes), []
    for k, model in enumerate(request.models):
        own = outcomes[k * len(_ORDERS) : (k + 1) * len(_ORDERS)]
        for key, limit in _LIMITS.items():
            label = f"{model} {limit}" if len(request.models) > 1 else limit
            curves.append(Curve(label, _ORDERS, [getattr(each, key, math.nan) for each in own]))
    results = [each for each in outcomes if isinstance(each, ErrorsResult)]
    snrs = dict.fromkeys(f"{each.snr:.4g}" for each in results)
    of_model = f" in {request.models[0]}" if len(request.models) == 1 else ""
    return LineFigure(
        title=f"Limits on an added term{of_model}" + (f" at SNR {', '.join(snrs)}" if snrs else ""),
        x_label="order (PN)",
        y_label="|coefficient|",
        curves=tuple(curves),
        notes=(*refusals[:1], *_doubts(results), "The term is c v^(2 × order); at 2.5PN, c v^5 ln v."),
        log_y=True,
    )


def _doubts(results: list[ErrorsResult]) -> list[str]:
    """Give each warning once, with the orders that it is about unless it is about them all."""
    orders: dict[str, dict[str | None, None]] = {}
    for result in results:
        for code, text in cautions_in(result):
            warning = _BEYOND_LINEAR if code == WarningCode.BEYOND_LINEAR else text
            orders.setdefault(warning, {})[result.vary_term] = None
    every = {result.vary_term for result in results}
    return [
        warning if own.keys() == every else f"At {', '.join(map(str, own))}: {warning}"
        for warning, own in orders.items()
    ]
