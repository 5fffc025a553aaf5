"""The fields of the setup form: how each is shown, and how its text changes the settings."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from msgspec.structs import replace

from ..engine.detectors.fits import NOISE_FITS
from ..engine.errors import InputError
from ..engine.physics.source import parse_masses
from ..engine.physics.theories import THEORIES, parse_kappa0, parse_theory
from ..engine.studies.tables import kappa0_text
from ..engine.tasks.validation import canonical
from ..sessions.model import Settings
from .steps import with_masses, with_models, with_theory


class Field(NamedTuple):
    """`write` raises InputError for text that is not valid."""

    label: str
    hint: str
    read: Callable[[Settings], str]
    write: Callable[[Settings, str], Settings]
    choices: Callable[[Settings], Sequence[str]] = lambda _: ()


def with_noise(settings: Settings, noise: str) -> Settings:
    """Change detector. The old curve's band, kind and column would not suit the new one."""
    return replace(
        settings, noise=noise, noise_kind=None, noise_column=None, f_low=None, f_high=None, curve=None
    )


def _select(settings: Settings, name: str) -> Settings:
    known = {each.lower(): each for each in settings.binaries} | {each: each for each in settings.binaries}
    if name not in known:
        raise InputError(f"There is no binary {name!r:.30}; use {', '.join(settings.binaries)}, or add one.")
    return replace(settings, selected=known[name])


def _mass(which: int) -> Field:
    def write(settings: Settings, text: str) -> Settings:
        masses: list[object] = list(settings.masses)
        masses[which] = text
        return with_masses(settings, parse_masses(masses))

    return Field(
        f"mass {which + 1}", "solar masses", lambda settings: f"{settings.masses[which]:.12g}", write
    )


def _optional(name: str, hint: str, choices: Sequence[str] = ()) -> Field:
    def read(settings: Settings) -> str:
        value = getattr(settings, name)
        return f"{value:.12g}" if isinstance(value, float) else str(value or "")

    def write(settings: Settings, text: str) -> Settings:
        value: Any = int(text) if name == "noise_column" and text.isdecimal() else text or None
        curve = None if name.startswith("noise") else settings.curve
        return canonical(replace(settings, curve=curve, **{name: value}))

    return Field(name.replace("_", " "), hint, read, write, lambda _: choices)


FIELDS = (
    Field("binary", "h l choose, a add, d remove", lambda s: s.selected, _select, lambda s: list(s.binaries)),
    _mass(0),
    _mass(1),
    Field(
        "theory",
        ", ".join(THEORIES),
        lambda s: s.theory,
        lambda s, text: with_theory(s, parse_theory(text)),
        lambda _: THEORIES,
    ),
    Field(
        "κ₀",
        "below 4; the paper has 47/39",
        lambda s: kappa0_text(s.kappa0),
        lambda s, text: replace(s, kappa0=parse_kappa0(text)),
        lambda _: ("-1", "47/39", "2"),
    ),
    Field(
        "models",
        "such as T4 P4 P5:spa X",
        lambda s: " ".join(s.models),
        lambda s, text: with_models(s, text.replace(",", " ").split()),
    ),
    Field("noise", "h l choose a fit, f a file", lambda s: s.noise, with_noise, lambda _: list(NOISE_FITS)),
    _optional("noise_kind", "asd, psd; empty: from values", ("", "asd", "psd")),
    _optional("noise_column", "number or name, for a file"),
    _optional("f_low", "Hz; empty: the curve's own"),
    _optional("f_high", "Hz or lso; empty: curve's own", ("", "lso")),
)
