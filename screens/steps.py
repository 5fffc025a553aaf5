"""Small changes of the settings, one for each key. Each returns new settings or raises InputError."""

from collections.abc import Sequence
from typing import TypeVar

from msgspec.structs import replace

from ..engine.errors import InputError
from ..engine.physics.models import check_model, parse_model
from ..engine.physics.source import parse_masses
from ..engine.physics.theories import DEFAULT_KAPPA0, MAX_ORDER, default_signal, parse_kappa0
from ..engine.studies.figures.figure import View
from ..engine.studies.figures.request import PlotRequest
from ..engine.tasks.compute import setup_of
from ..engine.tasks.requests import Masses, Setup
from ..sessions.model import MAX_MODELS, Job, Settings

Item = TypeVar("Item")
MASS_LADDER = (1, 1.2, 1.4, 1.7, 2, 2.5, 3, 4, 5, 6, 7, 8, 9)
KAPPA0_STEP = 0.25


def neighbour(items: Sequence[Item], current: Item, step: int) -> Item:
    """The item `step` places on, going round; the first if `current` is not among them."""
    return items[(items.index(current) + step) % len(items)] if current in items else items[0]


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
    if settings.theory != "paper":
        raise InputError(f"κ₀ has no effect in the {settings.theory} theory; choose paper in Setup.")
    nearest = round(settings.kappa0 / KAPPA0_STEP)
    ladder = [DEFAULT_KAPPA0, *((nearest + offset) * KAPPA0_STEP for offset in (-1, 0, 1))]
    return replace(settings, kappa0=parse_kappa0(_next_rung(ladder, settings.kappa0, step)))


def _next_rung(ladder: list[float], value: float, step: int) -> float:
    return min((rung for rung in ladder if (rung - value) * step > 0), key=lambda rung: abs(rung - value))


def step_order(settings: Settings, step: int) -> Settings:
    """Move every T and P model by one order. A Padé shape belongs to one order, so it is dropped."""
    top, names = MAX_ORDER[settings.theory], []
    for model in map(parse_model, settings.models):
        if model.family != "X":
            order = model.order + step
            if not 0 <= order <= top:
                raise InputError(
                    f"{model} can go no further; the {settings.theory} theory has orders 0 to {top}."
                )
            energy_order = order if model.energy_order == model.order else model.energy_order
            model = model._replace(order=order, energy_order=energy_order, pade=None)
        names.append(str(model))
    return replace(settings, models=tuple(dict.fromkeys(names)))


def toggle_family(settings: Settings, family: str) -> Settings:
    """Hide a family, or show it at the orders on view."""
    models = [parse_model(name) for name in settings.models]
    names = [str(model) for model in models if model.family != family]
    if not names:
        raise InputError(f"Only {family} is on view; show another family before hiding it.")
    if len(names) == len(models):
        orders = sorted({model.order for model in models if model.family != "X"}) or [4]
        names += ["X"] if family == "X" else [f"{family}{order}" for order in orders]
    return with_models(settings, sorted(names, key=lambda name: "TPX".index(name[0])))


def with_models(settings: Settings, names: Sequence[str]) -> Settings:
    models = [parse_model(name) for name in names]
    if not 0 < len(models) <= MAX_MODELS:
        raise InputError(f"{len(models)} models cannot be compared; name 1 to {MAX_MODELS}, such as T4 P4 X.")
    for model in models:
        check_model(model, settings.theory)
    return replace(settings, models=tuple(dict.fromkeys(map(str, models))))


def with_theory(settings: Settings, theory: str) -> Settings:
    """Change theory. X gives way to the stand-in of a theory that has none."""
    names = [
        default_signal(theory) if name[0] == "X" != default_signal(theory) else name
        for name in settings.models
    ]
    return with_models(replace(settings, theory=theory), names)


def with_quantity(settings: Settings, quantity: str) -> Settings:
    """Another quantity has other axes, so zoom and cursor start afresh."""
    return replace(settings, quantity=quantity, difference=False, view=View())


def settings_of(settings: Settings, job: Job) -> Settings:
    """The settings with a job's physics, noise, binary and models."""
    request = job.request
    shared = setup_of(request) if isinstance(request, Setup) else {}
    shared |= {"theory": request.theory, "kappa0": request.kappa0}
    settings = replace(settings, **shared, curve=job.curve if "noise" in shared else settings.curve)
    if masses := getattr(request, "masses", None):
        names = [name for name, each in settings.binaries.items() if each == masses]
        settings = with_masses(replace(settings, selected=names[0] if names else "loaded"), masses)
    if isinstance(request, PlotRequest):
        settings = replace(with_quantity(settings, request.quantity), difference=request.difference)
        settings = replace(settings, models=request.models or settings.models)
    elif model := getattr(request, "template", None) or getattr(request, "model", None):
        settings = replace(settings, models=(model, default_signal(request.theory)))
    return with_theory(settings, request.theory)
