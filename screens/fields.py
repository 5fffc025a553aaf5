"""The fields of the setup form: how each is shown, and how its text changes the settings."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from msgspec.structs import replace

from ..engine.errors import InputError
from ..engine.physics.source import parse_mass
from ..engine.tasks.declarations import MASSES
from ..engine.tasks.requests import SignalSetup
from ..engine.tasks.settings import Declared, declared
from ..sessions.model import Settings
from .steps import with_masses, with_models, with_theory

# What belonged to the old file would not suit a new one, and a file read in another way needs a new copy.
_RESET_BY = {
    "noise": ("noise_kind", "noise_column", "f_low", "f_high", "curve"),
    "noise_kind": ("curve",),
    "noise_column": ("curve",),
    "signal": ("signal_columns", "signal_time_unit", "signal_copy"),
}


class Field(NamedTuple):
    """`write` raises InputError for text that is not valid."""

    label: str
    hint: str
    read: Callable[[Settings], str]
    write: Callable[[Settings, str], Settings]
    choices: Callable[[Settings], Sequence[str]] = lambda _: ()


def with_setting(settings: Settings, name: str, text: str) -> Settings:
    """Change one declared setting, and those that follow from it."""
    value = declared(Settings)[name].from_text(text.replace(",", " ") if name == "models" else text)
    if name == "theory":
        return with_theory(settings, str(value))
    if name == "models" and isinstance(value, tuple):
        return with_models(settings, value)
    return replace(settings, **dict.fromkeys(_RESET_BY.get(name, ())), **{name: value}).canonical()


def _select(settings: Settings, name: str) -> Settings:
    known = {each.lower(): each for each in settings.binaries} | {each: each for each in settings.binaries}
    if name not in known:
        raise InputError(f"There is no binary {name!r:.30}; use {', '.join(settings.binaries)}, or add one.")
    return replace(settings, selected=known[name])


def _mass(which: int) -> Field:
    def write(settings: Settings, text: str) -> Settings:
        first, second = (parse_mass(text) if k == which else mass for k, mass in enumerate(settings.masses))
        return with_masses(settings, (first, second))

    return Field(f"mass {which + 1}", MASSES.unit, lambda settings: f"{settings.masses[which]:.12g}", write)


def _field(each: Declared) -> Field:
    setting = each.setting
    empty = [""] * (each.default is None and bool(setting.choices()))
    hint = setting.unit or setting.help.rstrip(".")
    return Field(
        setting.label,
        f"{hint}; empty: {setting.otherwise}" if each.default is None else hint,
        lambda settings: each.text(getattr(settings, each.name)),
        lambda settings, text: with_setting(settings, each.name, text),
        lambda _: [*empty, *setting.choices()],
    )


_SHARED = SignalSetup.__struct_fields__
_DETECTOR = _SHARED.index("noise")
FIELDS = (
    Field("binary", "h l choose, a add, d remove", lambda s: s.selected, _select, lambda s: list(s.binaries)),
    _mass(0),
    _mass(1),
    *(_field(declared(Settings)[name]) for name in (*_SHARED[:_DETECTOR], "models", *_SHARED[_DETECTOR:])),
)
