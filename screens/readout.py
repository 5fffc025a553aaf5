"""The figures that follow the settings: masses, and each model's orbit, length and overlap."""

from collections.abc import Callable

from ..engine.errors import InputError
from ..engine.physics.models import pn_label
from ..engine.physics.source import Source
from ..engine.tasks.compute import compute_overlap, compute_phasing
from ..engine.tasks.inputs import Inputs, band_fields, band_of
from ..engine.tasks.readings import reading_lines
from ..engine.tasks.requests import OverlapRequest, PhasingRequest, derive
from ..sessions.model import Settings
from .outcomes import marked
from .text import Words, duration, number

InputsOf = Callable[[Settings], Inputs]


class Readout(Words):
    """Where `readout` is shown."""


def summary(settings: Settings) -> str:
    """The binary and its setting, on one line."""
    binary, (first, second) = Source.from_masses(settings.masses), settings.masses
    kappa0 = f" κ₀ {settings.kappa0:.3g}" * settings.coefficients.has_kappa0
    return (
        f"{settings.selected}: {first:g} + {second:g}  η {binary.eta:.4g}  chirp mass {binary.chirp_mass:.4g}"
        f"  {settings.theory}{kappa0}  {settings.noise.rpartition('/')[2]}"
    )


def readout(settings: Settings, inputs: Inputs) -> str:
    """A header, a line for each model, and how the files were read."""
    width = max(map(len, ("model", *settings.models)))
    titles = ("order", "v LSO", "v pole", "end Hz", "duration", "cycles")
    lines = [_line("model", width, [*titles, f"overlap {settings.signal_name.rpartition('/')[2]}"])]
    found = band_fields(settings, band_of(settings, inputs), inputs)
    for name in settings.models:
        columns = []
        try:
            model = settings.model_named(name)
            orbit = model.energy(Source.from_masses(settings.masses))
            order = "-" if model.family.is_reference else pn_label(model.order)
            columns += [order, number(orbit.v_lso), number(orbit.v_pole)]
            length = compute_phasing(
                derive(PhasingRequest, settings, masses=settings.masses, model=name), inputs
            )
            columns += [number(length.f_end, 5), duration(length.duration), number(length.cycles, 6)]
            match = compute_overlap(
                derive(OverlapRequest, settings, masses=settings.masses, template=name), inputs
            )
            columns.append(marked(match.minimax))
            found["signal_reading"] = match.signal_reading
        except InputError as error:
            columns.append(str(error))
        lines.append(_line(name, width, columns))
    return "\n".join([*lines, *reading_lines(found)])


def _line(name: str, width: int, columns: list[str]) -> str:
    return name.ljust(width) + "".join(f" {column:>9}" for column in columns)
