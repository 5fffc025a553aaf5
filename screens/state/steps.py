"""Small changes of the settings, one for each key. Each returns new settings or raises InputError."""

import os
from collections.abc import Callable, Sequence
from typing import TypeVar

from msgspec.structs import replace

from ...engine.errors import InputError, Untrusted
from ...engine.physics.parameters import PARAMETERS, Parameters, values_in
from ...engine.physics.source import parse_masses
from ...engine.physics.theories import DEFAULT_KAPPA0, parse_kappa0
from ...engine.reports.figures.figure import View
from ...engine.settings import declared
from ...engine.studies.definitions import LOUD_PLOTS
from ...engine.studies.requests import PlotRequest
from ...engine.tasks.declarations import PLACE
from ...engine.tasks.inputs import input_paths
from ...engine.tasks.requests import DEFAULT_NOISE, Setup, SignalSetup
from ...sessions.carrying import Carrier
from ...sessions.model import Job, Settings
from .binaries import editable, new_binary, placed_event, select_binary, with_masses
from .model_steps import in_a_fitting_theory, with_models, with_theory

Item = TypeVar("Item")
MASS_LADDER = (1, 1.2, 1.4, 1.7, 2, 2.5, 3, 4, 5, 6, 7, 8, 9)  # The round masses in each decade.
KAPPA0_STEP = 0.25  # What one key adds to κ₀.
# What belonged to the old file would not suit a new one.
BELONGS_TO = {
    "noise": ("noise_kind", "noise_column", "f_low", "f_high", "observe"),
    "signal": ("signal_columns", "signal_time_unit"),
}
# A file that is chosen again, or read in another way, needs a new copy.
_COPIES = dict.fromkeys(("noise", "noise_kind", "noise_column"), "curve") | {"signal": "signal_copy"}
# Each of these says how loud the source is, so the last one set wins.
_RIVALS = {"distance": ("snr", "redshift"), "snr": ("distance",), "redshift": ("distance",)}


def neighbour(items: Sequence[Item], current: Item, step: int) -> Item:
    """Return the item `step` places on, going round, or the first if `current` is not among them."""
    return items[(items.index(current) + step) % len(items)] if current in items else items[0]


def with_setting(settings: Settings, name: str, text: str) -> Settings:
    """Change one declared setting, and those that follow from it."""
    value = declared(Settings)[name].from_text(text.replace(",", " ") if name == "models" else text)
    if name == "theory":
        return with_theory(
            replace(settings, plain_theory=None, theory_is_chosen=bool(value)),
            str(value) or settings.implied_theory(),
        )
    if name == "quantity":
        return with_quantity(settings, str(value))
    if name == "models" and isinstance(value, tuple):
        return with_models(settings, value)
    if name in PARAMETERS and value != getattr(settings, name):
        settings = editable(settings)
    dropped = [*BELONGS_TO.get(name, ())] if value != getattr(settings, name) else []
    dropped += _RIVALS.get(name, ()) if value is not None else ()
    dropped += [_COPIES[name]] if name in _COPIES else []
    changed = replace(settings, **dict.fromkeys(dropped), **{name: value})
    if event := changed.event:
        changed = placed_event(changed, event, name)
    if name in ("spins", "template_spins"):  # A test mass refuses a spin of its own, and the theory stays.
        changed.check_spins()
    return in_a_fitting_theory(changed)


def vetted(settings: Settings, edit: Callable[[Settings], Settings], carrier: Carrier) -> Settings:
    """Return the edited settings, or raise InputError if the edit spoils their noise, band or signal.

    A file is taken even if it cannot be read yet, as other settings may settle how.
    """
    edited = edit(settings)
    try:
        carrier.inputs_of(edited)
    except Untrusted:  # A model that is still being typed must not be imported.
        pass
    except InputError:
        files = set(input_paths(edited)) - set(input_paths(settings))
        if any(getattr(edited, name) != getattr(settings, name) for name in BELONGS_TO):
            if not (files and all(os.path.isfile(os.path.expanduser(path)) for path in files)):
                raise
        elif _is_usable(settings, carrier):
            raise
    return edited


def _is_usable(settings: Settings, carrier: Carrier) -> bool:
    try:
        carrier.inputs_of(settings)
    except InputError:
        return False
    return True


def step_binary(settings: Settings, step: int) -> Settings:
    return select_binary(settings, neighbour(list(settings.binaries), settings.selected, step))


def step_mass(settings: Settings, which: int, step: int) -> Settings:
    """Move one mass to the next round value."""
    masses = list(settings.masses)
    ladder = [float(f"{rung}e{power}") for power in range(-4, 13) for rung in MASS_LADDER]
    masses[which] = _next_rung(ladder, masses[which], step)
    stepped = with_masses(settings, parse_masses(masses))
    stepped.check_spins()
    return stepped


def step_kappa0(settings: Settings, step: int) -> Settings:
    """Move κ₀ by quarters, stopping at the paper's own value on the way."""
    if not settings.coefficients.has_kappa0:
        raise InputError(f"κ₀ has no effect in the {settings.theory} theory; choose paper in Setup.")
    nearest = round(settings.kappa0_used / KAPPA0_STEP)
    ladder = [DEFAULT_KAPPA0, *((nearest + offset) * KAPPA0_STEP for offset in (-1, 0, 1))]
    return replace(settings, kappa0=parse_kappa0(_next_rung(ladder, settings.kappa0_used, step)))


def _next_rung(ladder: list[float], value: float, step: int) -> float:
    return min((rung for rung in ladder if (rung - value) * step > 0), key=lambda rung: abs(rung - value))


def with_quantity(settings: Settings, quantity: str) -> Settings:
    """Plot another quantity. It has other axes, so the zoom and cursor start afresh."""
    return replace(settings, quantity=quantity, difference=False, view=View())


def settings_of(settings: Settings, job: Job) -> Settings:
    """Give the settings a job's physics, noise, binary and models."""
    request = job.request
    shared = {
        name: getattr(request, name) for name in SignalSetup.__struct_fields__ if hasattr(request, name)
    }
    if hasattr(request, "distance") and (
        not isinstance(request, PlotRequest) or request.quantity in LOUD_PLOTS
    ):
        shared |= {name: getattr(request, name, None) for name in ("distance", "snr", *PLACE)}
    elif request.redshift is not None:
        shared["distance"] = None
    shared |= {name: getattr(request, name) for name in ("vary_spin", "vary_tide") if hasattr(request, name)}
    if isinstance(request, Setup):
        shared["curve"] = job.curve
    if isinstance(request, SignalSetup):
        shared["signal_copy"] = job.signal_copy
    masses, parameters = getattr(request, "masses", None) or settings.masses, Parameters(**values_in(request))
    if (masses, values_in(request)) != (settings.masses, values_in(settings)):
        settings = new_binary(settings, masses, parameters)
    # In a detector of today, the paper's theory holds only if it is chosen.
    is_chosen = shared.get("noise", DEFAULT_NOISE) != DEFAULT_NOISE and not shared.get("signal")
    settings = replace(settings, **shared, plain_theory=None, theory_is_chosen=is_chosen)
    if isinstance(request, PlotRequest):
        settings = replace(with_quantity(settings, request.quantity), difference=request.difference)
        settings = replace(settings, models=request.models or settings.models)
    elif model := getattr(request, "template", None) or getattr(request, "model", None):
        settings = replace(settings, models=(model, request.coefficients.default_signal))
    return with_theory(settings, request.theory)
