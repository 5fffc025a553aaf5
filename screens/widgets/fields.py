"""The fields of forms, made from the declared settings: how each is shown, and what its text changes."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeVar, get_args

from msgspec.structs import fields

from ...engine.physics.parameters import PARAMETERS
from ...engine.physics.source import Source, parse_mass
from ...engine.physics.theories import Theory
from ...engine.settings import Declared, declared
from ...engine.tasks.completions import starting_with, values_for
from ...engine.tasks.declarations import MASSES, PLACE
from ...engine.tasks.inputs import noise_paths, signal_file
from ...engine.tasks.requests import TWINNED, Request, Setup, SignalSetup
from ...sessions.model import Settings
from ..state import binaries, model_steps, steps
from ..state.options import Option, binary_options, options_for, takes_models
from .form import Field

Value = TypeVar("Value")
BINARY = "Binary"
MODELS = "Models"
DETECTOR = "Detector"
SIGNAL = "Signal"
PLOT = "Plot"
SECTIONS = (BINARY, MODELS, DETECTOR, SIGNAL, PLOT)  # A form's headings, from top to bottom.
_OF_THE_BINARY = (*PARAMETERS, "redshift", "distance", "snr", *PLACE)
# The sidebar shows these only once they are set.
_RARELY_SET = (
    *("redshift", "observe", "vary_spin", "vary_tide", "template_view"),
    *(name for name in PARAMETERS if name not in ("spins", "tides")),
    *(each.twin_name for each in TWINNED),
)
_MODEL_INITIALS = "TPX"  # Typing one of these starts a model's name, even if it is a key of the app.
_OF_THE_PLOT = ("quantity", "difference")


def section_of(name: str, otherwise: str) -> str:
    """Find a setting's section, which is that of the first kind of request that has it."""
    if name in _OF_THE_BINARY:
        return BINARY
    if name.startswith("vary_") and otherwise in SECTIONS:
        return MODELS
    kinds = {Request: MODELS, Setup: DETECTOR, SignalSetup: SIGNAL}
    return next((section for kind, section in kinds.items() if name in kind.__struct_fields__), otherwise)


def declared_field(
    kind: type[Request],
    name: str,
    section: str,
    read: Callable[[Value], str],
    write: Callable[[Value, str], Value],
    theory_of: Callable[[Value], Theory | None] = lambda _: None,
) -> Field[Value]:
    each = declared(kind)[name]
    setting = each.setting

    def step(value: Value, places: int) -> Value:
        choices = [*([""] if setting.otherwise else []), *setting.choices()]
        return write(value, steps.neighbour(choices, read(value), places))

    def complete(value: Value, typed: str) -> list[str]:
        before, gap, last = typed.rpartition(" ") if setting.each else ("", "", typed)
        return [before + gap + word for word in values_for(setting, last, theory_of(value))]

    def options(value: Value) -> list[Option]:
        return options_for(setting, theory_of(value))

    numeric = _holds_numbers(next(field.type for field in fields(kind) if field.name == name))
    listed = takes_models(setting) or bool(setting.choices() and setting.words and not numeric)
    return Field(
        section,
        setting.label,
        _hint(each),
        read,
        write,
        step if setting.choices() else None,
        complete,
        numeric=numeric,
        otherwise=setting.otherwise.replace(" --", " ") or ("" if listed else "none"),
        name=name,
        options=options if listed else None,
        separator=" " if setting.each else "," if name == "noise" else "",
        initials=_MODEL_INITIALS if takes_models(setting) else "",
        is_switch=not setting.words,
    )


def _hint(each: Declared) -> str:
    setting = each.setting
    order = f"{setting.metavar}: " if setting.words > 2 else ""  # Four numbers have no obvious order.
    return (
        order + setting.help.replace(" --", " ").rstrip(".") + (f" ({setting.unit})" if setting.unit else "")
    )


def _holds_numbers(hint: object) -> bool:
    return hint in (int, float) or any(map(_holds_numbers, get_args(hint)))


def _setting(name: str) -> Field[Settings]:
    each = declared(Settings)[name]
    field: Field[Settings] = declared_field(
        Settings,
        name,
        PLOT if name in _OF_THE_PLOT else section_of(name, BINARY),
        lambda settings: each.text(getattr(settings, name)),
        lambda settings, text: steps.with_setting(settings, name, text),
        lambda settings: settings.coefficients,
    )
    if name != "models":
        return field
    return replace(
        field,
        section=MODELS,
        step=model_steps.step_order,
        decorate=lambda form: [form.pen.model(model) for model in form.value.models],
    )


def _mass(which: int) -> Field[Settings]:
    def write(settings: Settings, text: str) -> Settings:
        first, second = (parse_mass(text) if k == which else mass for k, mass in enumerate(settings.masses))
        return binaries.with_typed_mass(settings, (first, second))

    return Field(
        BINARY,
        f"mass {which + 1}",
        f"In {MASSES.unit}",
        lambda settings: f"{settings.masses[which]:.12g}",
        write,
        lambda settings, step: steps.step_mass(settings, which, step),
        numeric=True,
        note=mass_figures if which else None,
    )


def mass_figures(settings: Settings) -> str:
    source = Source.from_masses(settings.masses)
    return f"η {source.eta:.4g}  chirp mass {source.chirp_mass:.4g}"


_BINARY: Field[Settings] = Field(
    BINARY,
    "binary",
    "A preset, an observed event, or one that you added",
    lambda settings: settings.selected,
    binaries.select_binary,
    steps.step_binary,
    lambda settings, typed: starting_with(typed, settings.binaries),
    name="binary",
    options=binary_options,
)
_BY_NAME = {name: _setting(name) for name in declared(Settings)}
FIELDS = sorted(
    [_BINARY, _mass(0), _mass(1), *_BY_NAME.values()], key=lambda each: SECTIONS.index(each.section)
)


def _fields(hide_unused: bool, settings: Settings) -> Sequence[Field[Settings]]:
    if not hide_unused:
        return [field for field in FIELDS if field.section != PLOT]
    files = {"noise_": noise_paths(settings), "signal_": signal_file(settings)}
    unused = tuple(prefix for prefix, path in files.items() if not path)
    hidden = [field for name, field in _BY_NAME.items() if name.startswith(unused)]
    hidden += [
        _BY_NAME[name] for name in _RARELY_SET if getattr(settings, name) == declared(Settings)[name].default
    ]
    has_a_use_for_a_place = "@" in settings.noise or settings.sky or settings.psi or settings.gps is not None
    hidden += [] if has_a_use_for_a_place else [_BY_NAME[name] for name in PLACE]
    hidden += [_BY_NAME["kappa0"]] if not settings.coefficients.has_kappa0 else []
    return [field for field in FIELDS if field not in hidden]


setup_fields, sidebar_fields = partial(_fields, False), partial(_fields, True)
