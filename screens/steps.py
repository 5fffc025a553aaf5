"""Small changes of the settings, one for each key. Each returns new settings or raises InputError."""

import os
from collections.abc import Callable, Sequence
from typing import TypeVar

from msgspec.structs import replace

from ..engine.errors import InputError
from ..engine.physics.families import FAMILIES
from ..engine.physics.source import Masses, parse_masses
from ..engine.physics.spelling import parse_model
from ..engine.physics.theories import DEFAULT_KAPPA0, THEORIES, parse_kappa0
from ..engine.studies.figures.figure import View
from ..engine.studies.requests import PlotRequest
from ..engine.tasks.inputs import input_paths
from ..engine.tasks.requests import Setup, SignalSetup
from ..engine.tasks.settings import declared
from ..engine.tasks.signal_names import is_outside
from ..sessions.carrying import Carrier
from ..sessions.model import MAX_MODELS, Job, Settings

Item = TypeVar("Item")
MASS_LADDER = (1, 1.2, 1.4, 1.7, 2, 2.5, 3, 4, 5, 6, 7, 8, 9)
KAPPA0_STEP = 0.25
# What belonged to the old file would not suit a new one.
BELONGS_TO = {
    "noise": ("noise_kind", "noise_column", "f_low", "f_high"),
    "signal": ("signal_columns", "signal_time_unit"),
}
# A file that is chosen again, or read in another way, needs a new copy.
_COPIES = dict.fromkeys(("noise", "noise_kind", "noise_column"), "curve") | {"signal": "signal_copy"}


def neighbour(items: Sequence[Item], current: Item, step: int) -> Item:
    """The item `step` places on, going round; the first if `current` is not among them."""
    return items[(items.index(current) + step) % len(items)] if current in items else items[0]


def with_setting(settings: Settings, name: str, text: str) -> Settings:
    """Change one declared setting, and those that follow from it."""
    value = declared(Settings)[name].from_text(text.replace(",", " ") if name == "models" else text)
    if name == "theory":
        return with_theory(settings, str(value))
    if name == "quantity":
        return with_quantity(settings, str(value))
    if name == "models" and isinstance(value, tuple):
        return with_models(settings, value)
    dropped = [*BELONGS_TO.get(name, ())] * (value != getattr(settings, name))
    dropped += [_COPIES[name]] if name in _COPIES else []
    return replace(settings, **dict.fromkeys(dropped), **{name: value}).canonical()


def vetted(settings: Settings, edit: Callable[[Settings], Settings], carrier: Carrier) -> Settings:
    """The edited settings, unless the edit spoils their noise, band or signal.

    A file is taken even if it cannot be read yet, as other settings may settle how.
    """
    edited = edit(settings)
    try:
        carrier.inputs_of(edited)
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


def select_binary(settings: Settings, name: str) -> Settings:
    known = {each.lower(): each for each in settings.binaries} | {each: each for each in settings.binaries}
    if (found := known.get(name) or known.get(name.lower())) is None:
        raise InputError(f"There is no binary {name!r:.30}; use {', '.join(settings.binaries)}, or add one.")
    return replace(settings, selected=found)


def with_masses(settings: Settings, masses: Masses) -> Settings:
    return replace(settings, binaries={**settings.binaries, settings.selected: masses})


def step_binary(settings: Settings, step: int) -> Settings:
    return replace(settings, selected=neighbour(list(settings.binaries), settings.selected, step))


def add_binary(settings: Settings, name: str) -> Settings:
    """Select a copy of the current binary under a new name."""
    if not (0 < len(name) <= 20 and name.isprintable()) or name in settings.binaries:
        raise InputError(f"{name!r:.30} cannot name a binary; give a new name of 1 to 20 characters.")
    return with_masses(replace(settings, selected=name), settings.masses)


def remove_binary(settings: Settings) -> Settings:
    others = {name: masses for name, masses in settings.binaries.items() if name != settings.selected}
    if not others:
        raise InputError("This is the only binary; add another before removing it.")
    return replace(settings, binaries=others, selected=next(iter(others)))


def step_mass(settings: Settings, which: int, step: int) -> Settings:
    """Move one mass to the next round value."""
    masses = list(settings.masses)
    ladder = [float(f"{rung}e{power}") for power in range(-4, 13) for rung in MASS_LADDER]
    masses[which] = _next_rung(ladder, masses[which], step)
    return with_masses(settings, parse_masses(masses))


def step_kappa0(settings: Settings, step: int) -> Settings:
    """Move κ₀ by quarters, stopping at the paper's own value on the way."""
    if not settings.coefficients.has_kappa0:
        raise InputError(f"κ₀ has no effect in the {settings.theory} theory; choose paper in Setup.")
    nearest = round(settings.kappa0 / KAPPA0_STEP)
    ladder = [DEFAULT_KAPPA0, *((nearest + offset) * KAPPA0_STEP for offset in (-1, 0, 1))]
    return replace(settings, kappa0=parse_kappa0(_next_rung(ladder, settings.kappa0, step)))


def _next_rung(ladder: list[float], value: float, step: int) -> float:
    return min((rung for rung in ladder if (rung - value) * step > 0), key=lambda rung: abs(rung - value))


def step_order(settings: Settings, step: int) -> Settings:
    """Move every T and P model by one order. A Padé shape belongs to one order, so it is dropped."""
    top, names = settings.coefficients.top_order, []
    for model in map(parse_model, settings.models):
        if not model.family.is_reference:
            order = model.order + step
            if not 0 <= order <= top:
                raise InputError(
                    f"{model} can go no further; the {settings.theory} theory has orders 0 to {top}."
                )
            energy_order = order if model.energy_order == model.order else model.energy_order
            model = model._replace(order=order, energy_order=energy_order, pade=None)
        names.append(str(model))
    return replace(settings, models=tuple(dict.fromkeys(names)))


def toggle_family(settings: Settings, name: str) -> Settings:
    """Hide a family, or show it at the orders on view."""
    family = next(each for each in FAMILIES if each.name == name)
    shown = [parse_model(each) for each in settings.models]
    models = [model for model in shown if model.family is not family]
    if not models:
        raise InputError(f"Only {name} is on view; show another family before hiding it.")
    if len(models) == len(shown):
        orders = sorted({model.order for model in shown if not model.family.is_reference}) or [4]
        models += map(parse_model, [name] if family.is_reference else [f"{name}{order}" for order in orders])
    return with_models(
        settings, list(map(str, sorted(models, key=lambda model: FAMILIES.index(model.family))))
    )


def with_models(settings: Settings, names: Sequence[str]) -> Settings:
    if not 0 < len(names) <= MAX_MODELS:
        raise InputError(f"{len(names)} models cannot be compared; name 1 to {MAX_MODELS}, such as T4 P4 X.")
    return replace(settings, models=tuple(dict.fromkeys(str(settings.model_named(name)) for name in names)))


def with_theory(settings: Settings, name: str) -> Settings:
    """Change theory. X gives way to the stand-in of a theory that has none."""
    theory = THEORIES[name]

    def kept(model: str) -> bool:
        return theory.has_reference or is_outside(model) or not parse_model(model).family.is_reference

    signal = settings.signal if settings.signal and kept(settings.signal) else None
    models = [model if kept(model) else theory.default_signal for model in settings.models]
    return with_models(replace(settings, theory=name, signal=signal).canonical(), models)


def with_quantity(settings: Settings, quantity: str) -> Settings:
    """Another quantity has other axes, so zoom and cursor start afresh."""
    return replace(settings, quantity=quantity, difference=False, view=View())


def settings_of(settings: Settings, job: Job) -> Settings:
    """The settings with a job's physics, noise, binary and models."""
    request = job.request
    shared = {
        name: getattr(request, name) for name in SignalSetup.__struct_fields__ if hasattr(request, name)
    }
    if isinstance(request, Setup):
        shared["curve"] = job.curve
    if isinstance(request, SignalSetup):
        shared["signal_copy"] = job.signal_copy
    settings = replace(settings, **shared)
    if masses := getattr(request, "masses", None):
        names = [name for name, each in settings.binaries.items() if each == masses]
        settings = with_masses(replace(settings, selected=names[0] if names else "loaded"), masses)
    if isinstance(request, PlotRequest):
        settings = replace(with_quantity(settings, request.quantity), difference=request.difference)
        settings = replace(settings, models=request.models or settings.models)
    elif model := getattr(request, "template", None) or getattr(request, "model", None):
        settings = replace(settings, models=(model, request.coefficients.default_signal))
    return with_theory(settings, request.theory)
