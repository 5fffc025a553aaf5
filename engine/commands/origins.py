"""What a picture says of its own making: a caption, and the command that makes it again."""

import re
from collections.abc import Mapping
from typing import Any

from msgspec.structs import asdict, replace

from ..files.content import ARRAYS
from ..physics.parameters import values_in
from ..reports.figures.figure import Origin
from ..reports.figures.maps import describe_held
from ..reports.readings import WarningLine, reading_lines
from ..reports.text import describe_binary, describe_detector, describe_parameters, describe_place, short_name
from ..settings import declared
from ..studies.banks.coverage import CoverageRequest
from ..studies.banks.placement import BankRequest
from ..studies.compare.cells import templates_of
from ..studies.compare.results import CompareResult
from ..studies.population import PopulationRequest
from ..studies.requests import AUTO, CompareRequest, MapRequest, PlotRequest
from ..tasks.inputs import input_paths
from ..tasks.requests import Setup, SignalSetup
from ..waveforms.python.spelling import IN_MEMORY
from .lines import command_line

_AGAINST_THE_SIGNAL = ("dephasing", "overlap", "events", "ambiguity", "convergence")


def origin_of(request: Setup, found: Mapping[str, object] | None = None) -> Origin:
    """Make a picture's caption and command. `found` holds the results' band, readings and warnings."""
    asked = _as_asked(request) if isinstance(request, CompareResult) else request
    caption = _caption(request, asdict(request) | dict(found or {}))
    return Origin(caption, _command(asked), tuple(input_paths(request)))


def _as_asked(result: CompareResult) -> CompareRequest:
    """Take back out of a result what was found for it: its SNR, and the usual signal and templates."""
    settings: dict[str, Any] = {name: getattr(result, name) for name in declared(CompareRequest)}
    if result.distance:
        settings |= {"snr": None, "distance": None if result.redshift else result.distance}
    if result.signal_note or result.uncertified:
        settings["signal"] = AUTO
    request = CompareRequest(**settings)
    usual = templates_of(replace(result, templates=()))
    return replace(request, templates=()) if tuple(usual) == result.templates else request


def _command(request: Setup) -> str:
    line = command_line(request)
    if IN_MEMORY in line:
        line += f"  # Save the function in a file, and name that in place of {IN_MEMORY}."
    return f"{line}  # Save as a file what Python had as {ARRAYS}." if ARRAYS in line else line


def _caption(request: Setup, values: Mapping[str, object]) -> tuple[str, ...]:
    """Name the binary, detector, models and theory; then say how files were read, and give any warnings."""
    kappa0 = f", κ₀ = {request.kappa0:.4g}" if request.coefficients.has_kappa0 else ""
    parts = [_binary(request), f"noise {describe_detector(values)}", *_models(request)]
    parts.append(f"theory {request.theory}{kappa0}")
    place = [describe_place(request.place)] if request.place else []
    lines = ["; ".join((*parts, *place)), *reading_lines(values)]
    if isinstance(request, PopulationRequest):
        lines += [f"Binaries: {request.rows.reading}", *map(WarningLine.of, request.table_warnings)]
    return tuple(f"{line.removesuffix('.')}." for line in lines)


def _models(request: Setup) -> list[str]:
    """Name what is drawn, and any signal that it is set against. A comparison's grid names its templates."""
    names = getattr(request, "models", ()) or [*filter(None, [getattr(request, "template", None)])]
    words = [f"model{'s' * (len(names) > 1)} {', '.join(map(short_name, names))}"] if names else []
    signal = _signal(request)
    return [*words, f"signal {short_name(signal)}"] if signal else words


def _signal(request: Setup) -> str | None:
    if isinstance(request, PlotRequest):
        return request.signal_name if request.difference or request.quantity in _AGAINST_THE_SIGNAL else None
    if isinstance(request, CoverageRequest):
        return request.signal
    return request.signal_name if isinstance(request, SignalSetup) else None


def _binary(request: Any) -> str:
    if isinstance(request, MapRequest):
        held = re.sub(r"\b(m[12]) ([^,]+)", r"\1 = \2 solar masses", describe_held(request))
        return f"Binaries as on the axes, {held}".removesuffix(", ")
    parameters = describe_parameters(values_in(request))
    if isinstance(request, PopulationRequest):
        return f"{len(request.rows)} binaries of {short_name(request.binaries)}{parameters}"
    if isinstance(request, CoverageRequest):
        injections = f"of {short_name(request.binaries)}" if request.binaries else "drawn at random"
        return (
            f"{len(request.rows)} injections {injections}{parameters}, against {request.bank_size} templates"
        )
    if isinstance(request, BankRequest):
        return "Masses of {:g} to {:g} and {:g} to {:g} solar masses".format(*request.m1, *request.m2)
    if etas := getattr(request, "etas", ()):
        return f"η = {', '.join(f'{eta:.3g}' for eta in etas)}{parameters}"
    distance = getattr(request, "distance", None)
    return describe_binary(request.masses, request) + (f", at {distance:.4g} Mpc" if distance else "")
