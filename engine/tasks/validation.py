"""Requests as users write them, turned into requests in canonical form."""

from typing import Any, TypeVar

from msgspec.structs import replace

from ..errors import InputError
from ..files.quantities import parse_number
from ..physics.models import check_model, is_outside, parse_model
from ..physics.source import parse_eta, parse_masses
from ..physics.theories import default_signal, parse_kappa0, parse_theory
from .requests import Comparison, LsoRequest, OverlapRequest, PhasingRequest, Physics, Setup

AnyRequest = TypeVar("AnyRequest", bound=Physics)


def canonical(request: AnyRequest) -> AnyRequest:
    """The request with every field checked, spelt one way, and the default signal named."""
    theory = parse_theory(request.theory)
    fields: dict[str, Any] = {"theory": theory, "kappa0": parse_kappa0(request.kappa0)}
    if isinstance(request, LsoRequest):
        fields |= _lso_fields(request)
    if isinstance(request, Setup):
        fields |= _band_fields(request)
    if isinstance(request, PhasingRequest):
        fields |= {"masses": parse_masses(request.masses), "model": _model_name(request.model, theory)}
    if isinstance(request, Comparison):
        signal = default_signal(theory) if request.signal is None else str(request.signal)
        fields |= {
            "masses": parse_masses(request.masses),
            "template": _model_name(request.template, theory),
            "signal": signal if is_outside(signal) else _model_name(signal, theory),
            "method": _choice(request.method, "method", ("fast", "direct")),
        }
    if isinstance(request, OverlapRequest):
        own = request.masses if request.template_masses is None else request.template_masses
        fields["template_masses"] = parse_masses(own)
    return replace(request, **fields)


def _lso_fields(request: LsoRequest) -> dict[str, Any]:
    if request.masses is None and request.eta is not None:
        return {"eta": parse_eta(request.eta)}
    if request.masses is not None and request.eta is None:
        return {"masses": parse_masses(request.masses)}
    raise InputError("The last stable orbit needs either two masses or eta; give exactly one of them.")


def _band_fields(setup: Setup) -> dict[str, Any]:
    fields: dict[str, Any] = {"noise": str(setup.noise)}
    if setup.noise_kind is not None:
        fields["noise_kind"] = _choice(setup.noise_kind, "noise kind", ("asd", "psd"))
    if not isinstance(setup.noise_column, int | str | None):
        raise InputError(f"{setup.noise_column!r:.40} is not a column; give its number or its name.")
    if setup.f_low is not None:
        fields["f_low"] = parse_number(setup.f_low, "f_low", "40 (Hz)")
    if setup.f_high is not None:
        at_end = isinstance(setup.f_high, str) and setup.f_high.strip().lower() == "lso"
        fields["f_high"] = "lso" if at_end else parse_number(setup.f_high, "f_high", "1000 (Hz) or lso")
    return fields


def _model_name(text: object, theory: str) -> str:
    model = parse_model(text)
    check_model(model, theory)
    return str(model)


def _choice(value: object, name: str, options: tuple[str, ...]) -> str:
    if str(value).lower() not in options:
        raise InputError(f"There is no {name} {value!r:.40}; use {' or '.join(options)}.")
    return str(value).lower()
