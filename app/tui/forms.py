"""The form of each command, filled in from the settings on view."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

import click
from msgspec.structs import asdict

from ...engine.commands.registry import BY_KIND
from ...engine.physics.parameters import PARAMETERS
from ...engine.physics.theories import DEFAULT_THEORY
from ...engine.settings import declared
from ...engine.studies.definitions import TABLES
from ...engine.studies.map_quantities import quantity_of
from ...engine.studies.requests import MapRequest
from ...engine.tasks.declarations import FACE_ON, PLACE
from ...engine.tasks.requests import Request, Setup, SignalSetup
from ...engine.waveforms.lalsuite.catalogue import IMR
from ...screens.overlays.request_form import Draft, RequestForm
from ...screens.state.options import Option
from ...screens.state.resolution import ResolvedSettings
from ...sessions.model import Settings
from ..cli import main
from .command_lines import CommandLine, read_command_line
from .workspace import Workspace

_AROUND_A_MASS = (0.95, 1.05)  # Narrow enough that a first bank takes seconds.
_IN_PLANE_SPIN = 0.5  # Of the heavier body. It makes precession plain to see.
_INCLINATION = 1.0  # In radians, near the median of random orientations.


class Task(NamedTuple):
    """A command, and the tag of the request that its form asks for."""

    command: str
    kind: str
    about: str


TASKS = {
    name: Task(name, name, about)
    for name, about in {
        "snr": "SNR, horizon and range, and the merger's share",
        "errors": "Statistical errors; bounds on a term or eccentricity",
        "overlap": "Faithfulness of one template",
        "fit": "Fitting factor and biases of one template",
        "compare": "Which of your own list of templates is good enough",
        "budget": "Wave cycles that each term of the phasing adds",
        "phasing": "Duration and cycles in the band",
        "lso": "Last stable orbit and light ring at every order",
        "map": "A quantity over masses, spins, tides or added terms",
        "bank": "Place a template bank over masses and spins",
        "coverage": "Check a template bank against injections",
        "table": "A table of the paper, or its experiment with spin",
    }.items()
} | {
    "precession": Task("overlap", "overlap", "Faithfulness of aligned spins to a precessing binary"),
    "population": Task("overlap", "binaries", "Faithfulness for every binary of a file or catalogue"),
    "population-fit": Task("fit", "binaries", "Fitting factor for every binary of a file or catalogue"),
}
TASK_OPTIONS = [Option(name, task.about) for name, task in TASKS.items()]
TASKS |= {"catalogue": TASKS["population"], "catalogue-fit": TASKS["population-fit"]}  # Their names in 0.3.


def form_for(
    name: str, work: Workspace, run: Callable[[CommandLine], object], **given: object
) -> RequestForm:
    """Make a form. What is `given` takes the place of the settings on view."""
    task, settings, resolved = TASKS[name], work.settings_to_keep(), work.resolved()
    command = main.get_command(click.Context(main), task.command)
    is_long = task.kind in ("map", "table", "binaries", "bank", "coverage")
    flags = {param.name for param in command.params} if command and is_long else set()

    def read(words: list[str]) -> tuple[Request, Callable[[], object]]:
        line = read_command_line([task.command, *words], work)
        return line.requests[0], partial(run, line)

    start = _start(task.kind, work.settings, resolved)
    if name == "precession":
        start = _precessing(start, work.settings)
    return RequestForm(
        name,
        BY_KIND[task.kind].request,
        {**start, **given},
        read,
        places=[place for place in ("session", "scheduler") if place in flags],
        follow=partial(_with_loudness, settings) if task.kind == "map" else lambda before, after: after,
    )


def _start(kind: str, settings: Settings, resolved: ResolvedSettings) -> Mapping[str, object]:
    is_automatic, settings = settings.signal in (None, IMR), resolved.applied_to(settings)
    values = asdict(settings)
    of_the_detector = set(Setup.__struct_fields__) - {*Request.__struct_fields__, *PARAMETERS}
    detector = {name: values[name] for name in of_the_detector}
    if kind == "table":  # A table starts with the paper's choices, under the current noise and band.
        return detector | {"name": next(iter(TABLES))}
    if kind == "coverage":  # Its files name their own models.
        return detector
    if kind == "bank":  # It starts with ranges around the binary on view.
        m1, m2 = (tuple(float(f"{mass * each:.3g}") for each in _AROUND_A_MASS) for mass in settings.masses)
        return detector | {"template": _template(settings), "m1": m1, "m2": m2}
    start = {name: values[name] for name in SignalSetup.__struct_fields__} | {"template": _template(settings)}
    if settings.theory == DEFAULT_THEORY and not settings.theory_is_chosen:
        del start["theory"]  # Spins, on an axis or in a file, then bring their own.
    if kind == "binaries":  # The file has its own parameters, and each row the merging model that suits it.
        if is_automatic and settings.waveform(resolved.signal).merges:
            start["signal"] = IMR
        return {name: value for name, value in start.items() if name not in (*PARAMETERS, "redshift")}
    if kind == "map":
        return start
    is_recorded = settings.waveform(resolved.signal).is_fixed
    start |= {"masses": settings.masses, "model": start["template"] if is_recorded else resolved.signal}
    start |= {
        name: value
        for name, value in values.items()
        if name in ("snr", "distance") or name.startswith("vary_")
    }
    start |= settings.place if kind == "snr" or settings.is_placed else {}
    if kind == "snr" and not settings.redshift and resolved.distance:
        start["distance"] = float(f"{resolved.distance:.5g}")
    return start


def _precessing(start: Mapping[str, object], settings: Settings) -> Mapping[str, object]:
    """Tilt the binary on view, unless it precesses already, and set a search's template against it."""
    heavier = int(settings.masses[1] > settings.masses[0])
    room = math.floor(10 * math.sqrt(1 - settings.spins[heavier] ** 2)) / 10
    tilted = [min(_IN_PLANE_SPIN, room) if place == 2 * heavier else 0.0 for place in range(4)]
    return {
        **start,
        "signal": IMR,
        "template": IMR,
        "theory": "",
        "template_view": FACE_ON,
        "in_plane_spins": settings.in_plane_spins if any(settings.in_plane_spins) else tuple(tilted),
        "inclination": _INCLINATION if settings.inclination is None else settings.inclination,
    }


def _template(settings: Settings) -> str:
    """Take the last model on view that is not the signal, against which it would only give a flat 1."""
    signal = settings.waveform(settings.signal_name).identity
    waveforms = map(settings.waveform, (*reversed(settings.models), "P4", "T4"))
    return next(
        each.name
        for each in waveforms
        if each.identity != signal and not (each.model and each.model.family.is_reference)
    )


def _with_loudness(settings: Settings, before: Draft, after: Draft) -> Draft:
    """Give a map the loudness on view if its new quantity takes one, and otherwise clear it."""
    if before["quantity"] == after["quantity"]:
        return after
    takes = quantity_of(MapRequest(quantity=after["quantity"])).takes
    values = {name: getattr(settings, name) if name in takes else None for name in ("snr", "distance")}
    place = settings.place if "sky" in takes and (settings.is_placed or "snr" not in takes) else {}
    return {
        **after,
        **{name: f"{value:.12g}" if value else "" for name, value in values.items()},
        **{name: declared(MapRequest)[name].text(place.get(name)) for name in PLACE},
    }
