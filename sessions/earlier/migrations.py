"""From a session of an earlier format to today's."""

from contextlib import suppress
from typing import Any

from msgspec.structs import replace

from ...engine.errors import InputError
from ...engine.physics.parameters import Parameters
from ...engine.physics.source import EVENTS
from ...engine.physics.theories import DEFAULT_THEORY
from ...engine.studies.population import PopulationRequest
from ...engine.studies.requests import AUTO, CompareRequest, MapRequest, PlotRequest
from ...engine.tasks.requests import DEFAULT_NOISE
from ...engine.waveforms.names import is_not_our_model
from ..model import FORMAT_VERSION, Session, Settings
from .messages import give_codes, is_a_fault_of_the_machine
from .tables import read_as_in_0_2, read_as_in_0_3


def name_the_parameters(raw: dict[str, Any]) -> None:
    """Name the spins and tides of `bodies` in plain JSON. Before format 3, each entry was a list."""
    views = raw.get("views")
    for settings in (raw.get("settings"), *(views if isinstance(views, list) else ())):
        if isinstance(settings, dict) and isinstance(bodies := settings.get("bodies"), dict):
            for name, entry in bodies.items():
                if isinstance(entry, list) and len(entry) == 2:
                    bodies[name] = {"spins": entry[0], "tides": entry[1]}


def migrate(session: Session) -> None:
    if session.format_version < 4:
        _reopen_cells_that_were_never_computed(session)
        for job in session.jobs:
            job.outcomes = list(map(give_codes, job.outcomes))
        _keep_the_reading_of_tables(session)
    if session.format_version == 1:
        _keep_ambiguity_grids(session)
        session.settings, *session.views = map(_without_spins_or_tides, (session.settings, *session.views))
    if session.format_version < 3:
        _keep_the_rules_of_judging(session)
        session.settings, *session.views = map(_in_its_own_theory, (session.settings, *session.views))
    session.format_version = FORMAT_VERSION


def _keep_the_rules_of_judging(session: Session) -> None:
    """Keep the rules of 0.2 for a job that has its cells, and so its signal and its errors."""
    for job in session.jobs:
        request = job.request if job.outcomes else None
        if isinstance(request, CompareRequest):
            job.request = replace(
                request, rules="0.2", signal=None if request.signal == AUTO else request.signal
            )
        elif (
            isinstance(request, MapRequest)
            and request.quantity == "bias-sigmas"
            and is_not_our_model(request.signal_name)
        ):
            job.request = replace(request, rules="0.2")


def _in_its_own_theory(settings: Settings) -> Settings:
    """Keep the paper's theory with a later detector, for which the app would now choose today's."""
    is_held = settings.theory == DEFAULT_THEORY and settings.noise != DEFAULT_NOISE
    return replace(settings, theory_is_chosen=True) if is_held else settings


def _without_spins_or_tides(settings: Settings) -> Settings:
    """Keep a user's own binary from gaining the spins or tides of an event that has its name."""
    if settings.binaries == Settings().binaries:  # The file named none.
        return settings
    own = (name for name in settings.binaries if name in EVENTS and name != settings.selected)
    return replace(settings, bodies=dict.fromkeys(own, Parameters()))


def _keep_the_reading_of_tables(session: Session) -> None:
    read_as_before = read_as_in_0_2 if session.format_version < 3 else read_as_in_0_3
    for job in session.jobs:
        if isinstance(job.request, PopulationRequest) and not job.request.earlier_reading:
            # A damaged table is reported, with its place, when the job is checked.
            with suppress(InputError):
                job.request = read_as_before(job.request)


def _keep_ambiguity_grids(session: Session) -> None:
    for job in session.jobs:
        if isinstance(job.request, PlotRequest) and job.request.quantity == "ambiguity":
            job.request = replace(job.request, grid="masses")


def _reopen_cells_that_were_never_computed(session: Session) -> None:
    for job in session.jobs:
        job.outcomes = [
            None if is_a_fault_of_the_machine(each, session.format_version) else each for each in job.outcomes
        ]
