"""What a session holds: settings, kept views, jobs with their results, and copies of the files they used."""

from typing import Annotated, Literal

from msgspec import Meta, Struct, field

from ..engine.commands.registry import StoredOutcome, StoredRequest, cells
from ..engine.detectors.table import Curve, NoiseTable
from ..engine.files.version import program_version
from ..engine.physics.events import OBSERVED, Event
from ..engine.physics.parameters import Parameters, values_in
from ..engine.physics.source import EVENTS, PRESETS, Binary, Masses
from ..engine.physics.theories import DEFAULT_KAPPA0, DEFAULT_THEORY
from ..engine.reports.figures.catalogue import needs_energy_and_flux
from ..engine.reports.figures.figure import View
from ..engine.studies.definitions import PLOTS_WITH_FREE_PARAMETERS
from ..engine.studies.requests import MODELS, CompareRequest, Difference, PlotQuantity, PlotRequest
from ..engine.tasks.declarations import DEFAULT_SNR, DISTANCE, FitTide, Gps, Psi, Sky, Snr, VarySpin
from ..engine.tasks.requests import FitRequest, OverlapRequest, Request, SignalSetup, derive
from ..engine.waveforms.lalsuite.catalogue import IMR
from ..engine.waveforms.names import waveform_named
from ..engine.waveforms.python.gate import code_names

FORMAT_VERSION = 4
MAX_MODELS = 24
Status = Literal["pending", "running", "done", "failed", "cancelled"]
SHIPPED = {name: Binary(masses=masses) for name, masses in PRESETS.items()} | EVENTS
EVENT_DISTANCES = {"GW150914": 410.0, "GW170817": 40.0}  # In Mpc, as observed. Only the app applies them.


class Settings(SignalSetup, frozen=True, kw_only=True, tag="settings"):
    """What the app shows. `curve` and `signal_copy` are keys of the session's copies of its files.

    Its parameters are the selected binary's; `bodies` keeps those of the others. `plain_theory` is the
    theory to go back to, if this one was taken only for the sake of spins, tides or a signal that merges.
    """

    binaries: dict[str, Masses] = field(
        default_factory=lambda: {name: each.masses for name, each in SHIPPED.items()}
    )
    bodies: dict[str, Parameters] = {}
    plain_theory: str | None = None
    theory_is_chosen: bool = False
    selected: str = "B"
    snr: Snr = None
    distance: Annotated[float | None, DISTANCE._replace(otherwise="none")] = None
    sky: Sky = None
    psi: Psi = 0.0
    gps: Gps = None
    models: Annotated[tuple[str, ...], Meta(max_length=MAX_MODELS), MODELS] = ("T4", "P4", "X")
    vary_spin: VarySpin = False
    vary_tide: FitTide = False
    quantity: PlotQuantity = "flux"
    difference: Difference = False
    view: View = View()
    curve: str | None = None
    signal_copy: str | None = None

    @property
    def masses(self) -> Masses:
        return self.binaries[self.selected]

    @property
    def signal_name(self) -> str:
        """None of our inspirals precesses, so in-plane spins choose a signal that does."""
        return IMR if not self.signal and any(self.in_plane_spins) else super().signal_name

    @property
    def is_preset(self) -> bool:
        """Whether the selected binary is as it was shipped. An older session may have changed it."""
        shipped = OBSERVED[self.selected].binary if self.selected in OBSERVED else SHIPPED.get(self.selected)
        return shipped is not None and (shipped.masses, values_in(shipped)) == (self.masses, values_in(self))

    @property
    def event(self) -> Event | None:
        """The observed event that is selected. An older session may have its own binary of that name."""
        return OBSERVED.get(self.selected) if self.is_preset else None

    @property
    def event_distance(self) -> float | None:
        return EVENT_DISTANCES.get(self.selected) if self.is_preset else None

    @property
    def has_a_loudness(self) -> bool:
        """Whether the user has said how loud the source is."""
        return bool(self.snr or self.distance or self.redshift)

    @property
    def needs_sites(self) -> bool:
        return False

    def check_place(self) -> None:
        """Take a place that is not whole, as it is typed a field at a time. Its requests check it."""

    @property
    def _freed(self) -> dict[str, bool]:
        return {"vary_spin": self.vary_spin, "vary_tide": self.vary_tide}

    def compare_request(self) -> CompareRequest:
        """Make the comparison.

        A theory or κ₀ that the user has not chosen does not hold it to the paper's signal.
        """
        unchosen: dict[str, object] = {"kappa0": None} if self.kappa0 == DEFAULT_KAPPA0 else {}
        if self.theory == DEFAULT_THEORY and not self.theory_is_chosen:
            unchosen["theory"] = ""
        loudness = {"snr": self.snr, "distance": self.distance} | (self.place if self.is_placed else {})
        return derive(CompareRequest, self, masses=self.masses, **loudness, **self._freed, **unchosen)

    def request_for(
        self, kind: type[OverlapRequest | FitRequest], template: str
    ) -> OverlapRequest | FitRequest:
        freed = self._freed if kind is FitRequest else {}
        return derive(kind, self, masses=self.masses, template=template, **freed)

    def plot_request(self) -> PlotRequest:
        """Make the plot.

        One that needs our own models leaves out the others, and has the theory's own signal.
        """
        shown: dict[str, object] = {
            "quantity": self.quantity,
            "models": self.models,
            "difference": self.difference,
        }
        if self.quantity in PLOTS_WITH_FREE_PARAMETERS:
            shown |= self._freed
        if self.quantity == "limits":
            shown |= {"snr": self.snr, "distance": self.distance} | (self.place if self.is_placed else {})
            if not waveform_named(self.signal_name).is_fixed:  # Any other model would have another SNR.
                shown["models"] = (self.signal_name,)
        if self.quantity == "spectrum":
            shown |= {"distance": self.distance, "snr": self.snr or (None if self.distance else DEFAULT_SNR)}
            shown |= self.place if self.distance else {}
        if needs_energy_and_flux(self.quantity):
            shown["models"] = tuple(name for name in self.models if waveform_named(name).model) or self.models
            if waveform_named(self.signal_name).model is None:
                shown |= dict.fromkeys(("signal", "signal_columns", "signal_time_unit"))
        return derive(PlotRequest, self, masses=self.masses, **shown)


class Job(Struct, kw_only=True, eq=False, forbid_unknown_fields=True):
    """A request, and an outcome for each of its cells: None until that cell is computed.

    `code` has the SHA-256 of the source of each py: model with which they are computed.
    """

    request: StoredRequest
    status: Status = "pending"
    error: str | None = None
    curve: str | None = None
    signal_copy: str | None = None
    bank_copy: str | None = None
    code: dict[str, str] | None = None
    outcomes: list[StoredOutcome | None] = []

    @classmethod
    def of(cls, request: Request) -> "Job":
        """Make a job with every cell still to do. Raises InputError."""
        return cls(request=request, outcomes=[None] * len(cells(request)))

    def restart_with(self, request: Request) -> None:
        """Take the request as it was settled, and start its cells afresh if that changed it."""
        if request != self.request:
            self.request, self.outcomes = request, [None] * len(cells(request))

    @property
    def unfinished(self) -> bool:
        return self.status in ("pending", "running")

    def fail(self, error: Exception) -> None:
        self.status, self.error = "failed", str(error)


class SignalCopy(Struct, frozen=True, forbid_unknown_fields=True, cache_hash=True):
    """A signal's or a bank's file: its SHA-256 and, unless too large to carry, its bytes packed by zlib."""

    name: str
    sha256: str
    packed: bytes | None = None
    group: str = ""


class Session(Struct, kw_only=True, forbid_unknown_fields=True):
    """A chirplab session."""

    format_version: Annotated[int, Meta(ge=1)] = FORMAT_VERSION
    program_version: str = field(default_factory=program_version)
    settings: Settings = field(default_factory=Settings)
    views: list[Settings] = []
    jobs: list[Job] = []
    curves: dict[str, NoiseTable] = {}
    signals: dict[str, SignalCopy] = {}

    def add_job(self, request: Request) -> Job:
        self.jobs.append(Job.of(request))
        return self.jobs[-1]

    def curve_of(self, user: Job | Settings) -> Curve | None:
        """Give the carried noise curve. A network's `curve` has a key or a name for each detector."""
        if user.curve is None or "," not in user.curve:
            return self.curves.get(user.curve or "")
        return tuple(self.curves.get(key, key) for key in user.curve.split(","))

    @property
    def file_users(self) -> list[Job | Settings]:
        return [self.settings, *self.views, *self.jobs]

    @property
    def code_names(self) -> list[str]:
        """The py: models that it names. It holds none of their code."""
        return code_names(name for user in self.file_users for name in request_of(user).waveform_names)


def request_of(user: Job | Settings) -> Request | Settings:
    return user.request if isinstance(user, Job) else user
