"""Changes of the models on view and of their theory. Each returns new settings or raises InputError."""

from collections.abc import Sequence

from msgspec.structs import replace

from ...engine.errors import InputError, unless_undefined
from ...engine.physics.approximants.families import FAMILIES
from ...engine.physics.approximants.spelling import parse_model
from ...engine.physics.theories import MODERN, THEORIES
from ...engine.waveforms.names import names_the_reference, waveform_named
from ...sessions.model import MAX_MODELS, Settings


def step_order(settings: Settings, step: int) -> Settings:
    """Move every model that has an order by one."""
    top, names = _top_order(settings), []
    for name in settings.models:
        if (model := waveform_named(name).model) and not model.family.is_reference:
            order = model.order + step
            if not 0 <= order <= top:
                raise InputError(
                    f"{model} can go no further; the {settings.theory} theory has orders 0 to {top}."
                )
            name = str(model.at_order(order))
        names.append(name)
    return replace(settings, models=tuple(dict.fromkeys(names)))


def toggle_family(settings: Settings, name: str) -> Settings:
    """Hide a family, or show it at the orders on view."""
    family = next(each for each in FAMILIES if each.name == name)
    outside = [each for each in settings.models if waveform_named(each).model is None]
    shown = [parse_model(each) for each in settings.models if each not in outside]
    models = [model for model in shown if model.family is not family]
    if not models and not outside:
        raise InputError(f"Only {name} is on view; show another family before hiding it.")
    if len(models) == len(shown):
        orders = sorted({model.order for model in shown if not model.family.is_reference}) or [4]
        models += map(parse_model, [name] if family.is_reference else [f"{name}{order}" for order in orders])
    models.sort(key=lambda model: FAMILIES.index(model.family))
    return with_models(settings, [*map(str, models), *outside])


def with_models(settings: Settings, names: Sequence[str]) -> Settings:
    if not 0 < len(names) <= MAX_MODELS:
        raise InputError(f"{len(names)} models cannot be compared; name 1 to {MAX_MODELS}, such as T4 P4 X.")
    spelt = (settings.waveform(name).name for name in names)
    return replace(settings, models=tuple(dict.fromkeys(spelt)))


def with_theory(settings: Settings, name: str) -> Settings:
    """Change theory. An X that the new theory lacks gives way to its own signal."""
    theory = THEORIES[name]

    def kept(model: str) -> bool:
        if not names_the_reference(model):
            return True
        return theory.has_exact_flux if parse_model(model).horizon else theory.has_reference

    signal = settings.signal if settings.signal and kept(settings.signal) else None
    models = [model if kept(model) else theory.default_signal for model in settings.models]
    changed = replace(settings, theory=name, signal=signal).canonical()
    return _at_known_orders(with_models(changed, models))


def in_a_fitting_theory(settings: Settings) -> Settings:
    """Take the theory that has the spins or tides in use, and go back to the earlier one when they go."""
    if not _fits(settings, settings.theory):
        lowered = _lowered(replace(settings, plain_theory=settings.theory), MODERN.top_order)
        return with_theory(lowered, MODERN.name)
    if settings.plain_theory and _fits(settings, settings.plain_theory):
        stand_in, own = settings.coefficients.default_signal, THEORIES[settings.plain_theory].default_signal
        names = tuple(own if name == stand_in else name for name in settings.models)
        return with_theory(replace(settings, plain_theory=None, models=names), settings.plain_theory)
    return _at_known_orders(settings.canonical())


def _fits(settings: Settings, theory: str) -> bool:
    if settings.parameters_lacking_in(theory):
        return False
    try:
        replace(settings, theory=theory).check_spins()
    except InputError:
        return False
    return True


def _top_order(settings: Settings) -> int:
    return settings.coefficients.top_order_with(any(settings.source_of(settings.masses).spins))


def _at_known_orders(settings: Settings) -> Settings:
    """Lower the models that are above the top order, which a spin halves for the test mass."""
    top = _top_order(settings)
    return settings if top == settings.coefficients.top_order else _lowered(settings, top)


def _lowered(settings: Settings, top_order: int) -> Settings:
    models = dict.fromkeys(_within(name, top_order) for name in settings.models)
    signal = settings.signal and _within(settings.signal, top_order)
    return replace(settings, models=tuple(models), signal=signal)


def _within(name: str, top_order: int) -> str:
    model = waveform_named(name).model
    if model is None or model.family.is_reference or model.order <= top_order:
        return name
    return str(model.at_order(top_order))


def in_the_theory_of_the_signal(settings: Settings, theory: str) -> Settings:
    """Take today's theory for a signal that merges, and go back to the earlier one when it goes."""
    if theory == settings.theory:
        return settings
    if theory == settings.plain_theory:
        return in_a_fitting_theory(settings)
    coefficients, models = THEORIES[theory], []
    for name in settings.models:
        name = (
            coefficients.default_signal
            if names_the_reference(name)
            else _within(name, coefficients.top_order)
        )
        with unless_undefined():  # A modifier can ask for an order that the theory lacks.
            models.append(waveform_named(name, coefficients).name)
    kept = tuple(models) or (coefficients.default_signal,)
    return with_theory(replace(settings, plain_theory=settings.theory, models=kept), theory)
