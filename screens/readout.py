"""The figures that follow the settings: masses, and each model's orbit, length and overlap."""

from collections.abc import Callable, Iterator

from ..engine.detectors.table import NoiseTable
from ..engine.errors import InputError
from ..engine.physics.energy import energy
from ..engine.physics.models import check_model, parse_model, pn_label
from ..engine.physics.source import Source
from ..engine.physics.theories import default_signal
from ..engine.tasks.compute import outcome, setup_of
from ..engine.tasks.requests import OverlapRequest, PhasingRequest
from ..engine.tasks.results import OverlapResult, PhasingResult, Refusal
from ..sessions.model import Settings
from .outcomes import marked
from .text import Words, duration, number

CurveOf = Callable[[Settings], NoiseTable | None]


class Readout(Words):
    """Where `readout` is shown."""


def summary(settings: Settings) -> str:
    """The binary and its setting, on one line."""
    binary, (first, second) = Source.from_masses(settings.masses), settings.masses
    kappa0 = f" κ₀ {settings.kappa0:.3g}" * (settings.theory == "paper")
    return (
        f"{settings.selected}: {first:g} + {second:g}  η {binary.eta:.4g}  chirp mass {binary.chirp_mass:.4g}"
        f"  {settings.theory}{kappa0}  {settings.noise.rpartition('/')[2]}"
    )


def readout(settings: Settings, curve: NoiseTable | None) -> str:
    """A header, then a line for each model."""
    width = max(map(len, ("model", *settings.models)))
    titles = ("order", "v LSO", "v pole", "end Hz", "duration", "cycles")
    lines = [_line("model", width, [*titles, f"overlap {default_signal(settings.theory)}"])]
    lines += [_line(name, width, list(_columns(settings, name, curve))) for name in settings.models]
    return "\n".join(lines)


def _line(name: str, width: int, columns: list[str]) -> str:
    return name.ljust(width) + "".join(f" {column:>9}" for column in columns)


def _columns(settings: Settings, name: str, curve: NoiseTable | None) -> Iterator[str]:
    try:
        model = parse_model(name)
        check_model(model, settings.theory)
        orbit = energy(model, settings.theory, Source.from_masses(settings.masses).eta, settings.kappa0)
    except InputError as error:
        yield str(error)
        return
    yield from (
        "-" if model.family == "X" else pn_label(model.order),
        number(orbit.v_lso),
        number(orbit.v_pole),
    )
    shared = setup_of(settings) | {"masses": settings.masses}
    found = outcome(PhasingRequest(**shared, model=name), curve)
    if isinstance(found, PhasingResult):
        yield from (number(found.f_end, 5), duration(found.duration), number(found.cycles, 6))
        found = outcome(OverlapRequest(**shared, template=name), curve)
    if isinstance(found, OverlapResult):
        yield marked(found.minimax)
    elif isinstance(found, Refusal):
        yield found.reason
