"""Binaries, models and settings in words, the same in the app and on the command line. It loads no NumPy."""

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from msgspec.structs import asdict

from ..files.lettering import harmless
from ..files.quantities import time_text
from ..physics.approximants.families import PADE, TAYLOR
from ..physics.approximants.models import Model
from ..physics.approximants.spelling import standard_name
from ..physics.parameters import PARAMETERS, resolved, values_in
from ..physics.source import Masses
from ..tasks.requests import Request, Setup
from ..waveforms.names import is_not_our_model, waveform_named
from .readings import reading_lines

if TYPE_CHECKING:
    from ..studies.requests import CompareRequest


def comparison_title(request: "CompareRequest") -> str:
    return (
        f"Templates against {model_label(request.signal_name)} for {describe_binary(request.masses, request)}"
    )


def model_label(name: str) -> str:
    return waveform_named(name).title


def short_name(name: str) -> str:
    """Give a file without its folder, and likewise each file of a network."""
    return (
        name if ":pade=" in name else ",".join(map(os.path.basename, name.removeprefix("file:").split(",")))
    )


def brief_name(name: str) -> str:
    """Shorten a name for a tight place. It keeps its `lal:` if one of our own models could be meant."""
    bare = short_name(name).removeprefix("lal:")
    is_like_ours = bare.startswith(("Taylor", "Pade"))
    return short_name(name) if is_like_ours else bare


def with_the_papers_name(name: str) -> str:
    """Give a brief name, and the paper's for the same model if it has one: TaylorT1:2PN = T4."""
    if model := waveform_named(name).model:
        for family in (TAYLOR, PADE):
            if standard_name(same := Model(family, model.order, model.order)) == name:
                return f"{name} = {same}"
    return brief_name(name)


def describe_masses(masses: Masses) -> str:
    return "{:.6g} + {:.6g} solar masses".format(*masses)


def describe_parameters(values: Mapping[str, Any]) -> str:
    """Name each parameter that is not at its default, after a comma."""
    words = ""
    for name, value in resolved(dict(values)).items():
        if value != (each := PARAMETERS[name]).default:
            numbers = value if isinstance(value, tuple) else (value,)
            shown = each.setting.show(value)
            if all(isinstance(number, float) for number in numbers):
                shown = [f"{number:z.4g}" for number in numbers]
            words += f", {each.setting.label} {' '.join(shown)} {each.setting.unit}".rstrip()
    return words


def describe_binary(masses: Masses, settings: Request) -> str:
    redshift = f" at redshift {settings.redshift:g}" if settings.redshift else ""
    return describe_masses(masses) + redshift + describe_parameters(values_in(settings))


def describe_band(values: Mapping[str, object]) -> str:
    top = "the signal's end" if values["f_high"] == "lso" else f"{values['f_high']:g} Hz"
    observe = values.get("observe")
    last = f", at most the last {time_text(observe)}" if isinstance(observe, float) else ""
    return f"{values['f_low']:g} Hz to {top}{last}"


def describe_detector(values: Mapping[str, object]) -> str:
    """Name the noise curve, and its band if that is known."""
    band = f", {describe_band(values)}" if values["f_low"] and values["f_high"] else ""
    return short_name(str(values["noise"])) + band


def describe_place(place: Mapping[str, Any]) -> str:
    """Word a request's `place` in the sky."""
    return "RA {:z.5g}, dec {:z.5g}, ψ {:z.5g} rad at GPS {:.14g}".format(
        *place["sky"], place["psi"], place["gps"]
    )


def settings_line(settings: Request, found: Mapping[str, object] | None = None) -> str:
    """Name any theory in use, and any noise and band. `found` fills in a request's defaults."""
    values = asdict(settings) | dict(found or {})
    parts = [f"theory {settings.theory}"] + (
        [f"κ₀ = {settings.kappa0:.6g}"] if settings.coefficients.has_kappa0 else []
    )
    if all(is_not_our_model(str(values.get(role))) for role in ("template", "signal")):
        parts = []  # Neither waveform is made from the theory's coefficients.
    if isinstance(settings, Setup):
        kind = f" (read as {str(values['noise_kind']).upper()})" if values["noise_kind"] else ""
        parts += [f"noise {settings.noise}{kind}", f"band {describe_band(values)}"]
        parts += [describe_place(settings.place)] if settings.place else []
    return ", ".join(parts)


def describe_settings(settings: Request, found: Mapping[str, object] | None = None) -> str:
    """Write the line of settings, and then how files were read."""
    lines = settings_line(settings, found), *reading_lines(asdict(settings) | dict(found or {}))
    return "\n".join(map(harmless, lines))
