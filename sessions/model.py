"""What a session holds: settings, kept views, jobs with their results, and the noise curves they used."""

import hashlib
from importlib.metadata import version
from typing import Annotated, Literal

import msgspec
from msgspec import Meta, Struct, field
from msgspec.structs import replace

from ..engine.detectors.table import NoiseTable
from ..engine.physics.source import PRESETS
from ..engine.studies.figures.figure import View
from ..engine.studies.figures.request import PlotRequest
from ..engine.studies.jobs import Request, cells
from ..engine.tasks.compute import setup_of
from ..engine.tasks.inputs import table_for
from ..engine.tasks.requests import Masses, Setup
from ..engine.tasks.results import Outcome

FORMAT_VERSION = 1
MAX_MODELS = 24
Status = Literal["pending", "running", "done", "failed", "cancelled"]


class Settings(Setup, frozen=True, kw_only=True, tag="settings"):
    """What the app shows. `curve` is the key of the carried copy of the noise file."""

    binaries: dict[str, Masses] = field(default_factory=lambda: dict(PRESETS))
    selected: str = "B"
    models: Annotated[tuple[str, ...], Meta(max_length=MAX_MODELS)] = ("T4", "P4", "X")
    quantity: str = "flux"
    difference: bool = False
    view: View = View()
    curve: str | None = None

    @property
    def masses(self) -> Masses:
        return self.binaries[self.selected]

    def plot_request(self) -> PlotRequest:
        shown = {"quantity": self.quantity, "models": self.models, "difference": self.difference}
        return PlotRequest(**setup_of(self) | shown, masses=self.masses)


class Job(Struct, kw_only=True, eq=False, forbid_unknown_fields=True, omit_defaults=True):
    """A request, and an outcome for each of its cells: None until that cell is computed."""

    request: Request
    status: Status = "pending"
    error: str | None = None
    curve: str | None = None
    outcomes: list[Outcome | None] = []

    @property
    def unfinished(self) -> bool:
        return self.status in ("pending", "running")


def program_version() -> str:
    return version("chirplab")


class Session(Struct, kw_only=True, forbid_unknown_fields=True):
    """A chirplab session."""

    format_version: Annotated[int, Meta(ge=1)] = FORMAT_VERSION
    program_version: str = field(default_factory=program_version)
    settings: Settings = field(default_factory=Settings)
    views: list[Settings] = []
    jobs: list[Job] = []
    curves: dict[str, NoiseTable] = {}

    def add_job(self, request: Request, curve: str | None = None) -> Job:
        """Append a pending job, or raise InputError. Its noise file is carried, unless `curve` already is."""
        outcomes: list[Outcome | None] = [None] * len(cells(request))
        curve = (curve or self.carry(request)) if isinstance(request, Setup) else None
        self.jobs.append(Job(request=request, outcomes=outcomes, curve=curve))
        return self.jobs[-1]

    def with_noise(self, settings: Settings) -> Settings:
        """The settings with their noise file read and carried; call it when the noise changes."""
        return replace(settings, curve=self.carry(settings))

    def curve_of(self, user: Job | Settings) -> NoiseTable | None:
        return self.curves[user.curve] if user.curve else None

    def carry(self, setup: Setup) -> str | None:
        """Keep a copy of the setup's noise file, and return its key; None for a fit."""
        table = table_for(setup)
        if table is None:
            return None
        key = hashlib.sha256(msgspec.json.encode(table)).hexdigest()[:16]
        self.curves[key] = table
        return key
