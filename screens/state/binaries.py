"""Choosing and changing the binary. A preset never changes: whatever would change it makes a new binary."""

import re
from itertools import count

from msgspec.structs import asdict, replace

from ...engine.errors import InputError
from ...engine.physics.cosmology import exact_redshift_at
from ...engine.physics.events import OBSERVED, Event, usual_name
from ...engine.physics.parameters import Parameters, values_in
from ...engine.physics.source import Masses
from ...sessions.model import SHIPPED, Settings
from .model_steps import in_a_fitting_theory

_UNNAMED = "custom"
_PLAIN = Parameters()


def parameters_of(settings: Settings, name: str) -> Parameters:
    """Give the spins, tides and other parameters of any binary of the session."""
    if name == settings.selected:
        return Parameters(**values_in(settings))
    if name in OBSERVED and name not in settings.binaries:
        return Parameters(**values_in(OBSERVED[name].binary))
    return settings.bodies.get(name, _shipped_parameters(name))


def _shipped_parameters(name: str) -> Parameters:
    return Parameters(**values_in(SHIPPED.get(name)))


def select_binary(settings: Settings, name: str) -> Settings:
    """Select a binary with its own parameters. A preset or an event joins a session that lacks it."""
    binaries = {key: each.masses for key, each in SHIPPED.items()}
    binaries |= {key: each.masses for key, each in OBSERVED.items()} | settings.binaries
    known = {each.lower(): each for each in binaries} | {each: each for each in binaries}
    if (found := known.get(name) or known.get(name.lower()) or known.get(usual_name(name).lower())) is None:
        raise InputError(f"There is no binary {name!r:.30}; use {', '.join(settings.binaries)}, or add one.")
    selected = _selecting(_leaving(settings), found, binaries[found], parameters_of(settings, found))
    if event := selected.event:
        selected = replace(
            selected, snr=None if selected.sky else event.snr, distance=None, redshift=event.redshift
        )
    elif selected.event_distance:
        selected = replace(selected, snr=None, distance=None, redshift=None)
    return in_a_fitting_theory(selected)


def new_binary(settings: Settings, masses: Masses, parameters: Parameters = _PLAIN) -> Settings:
    """Select a binary that has just these values: a preset, an earlier unnamed one, or a new one."""
    for name, known in settings.binaries.items():
        is_spare = name in SHIPPED or re.fullmatch(rf"{_UNNAMED}\d*", name)
        if is_spare and (known, parameters_of(settings, name)) == (masses, parameters):
            break
    else:
        name = _unused_name(settings)
    return in_a_fitting_theory(_selecting(_leaving(settings), name, masses, parameters))


def _leaving(settings: Settings) -> Settings:
    """Take away the redshift and the SNR that an event brought, so that the next binary does not get them."""
    if not (event := settings.event):
        return settings
    brought = [name for name in ("redshift", "snr") if getattr(settings, name) == getattr(event, name)]
    return replace(settings, **dict.fromkeys(brought))


def placed_event(settings: Settings, event: Event, changed: str) -> Settings:
    """Follow a change of an event's place as a command would. Its masses stay the source's throughout."""
    if settings.distance:
        settings = replace(settings, redshift=exact_redshift_at(settings.distance), distance=None)
    if settings.redshift is None:
        return replace(
            settings, redshift=event.redshift, snr=None if settings.sky else settings.snr or event.snr
        )
    is_moved = changed in ("redshift", "sky") and getattr(settings, changed) is not None
    return replace(settings, snr=None) if is_moved and settings.snr == event.snr else settings


def editable(settings: Settings) -> Settings:
    """Put a copy in the place of a preset, at the same distance, so that it can be changed."""
    if not settings.is_preset:
        return settings
    return _copied(settings, _unused_name(settings))


def with_masses(settings: Settings, masses: Masses) -> Settings:
    """Change the masses, and keep the other parameters."""
    if masses == settings.masses:
        return settings
    settings = editable(settings)
    return replace(settings, binaries={**settings.binaries, settings.selected: masses})


def with_typed_mass(settings: Settings, masses: Masses) -> Settings:
    """Take typed masses. Over a preset's they start a new binary, without its spins and tides."""
    if settings.is_preset and masses != settings.masses:
        return new_binary(settings, masses)
    return with_masses(settings, masses)


def add_binary(settings: Settings, name: str) -> Settings:
    """Select a copy of the current binary under a new name."""
    if not (0 < len(name) <= 20 and name.isprintable()) or name in (*settings.binaries, *SHIPPED, *OBSERVED):
        raise InputError(f"{name!r:.30} cannot name a binary; give a new name of 1 to 20 characters.")
    return _copied(settings, name)


def remove_binary(settings: Settings) -> Settings:
    if settings.is_preset and not settings.event:
        raise InputError(
            f"{settings.selected} is a preset, and stays; select a binary of your own to remove."
        )
    others = {name: masses for name, masses in settings.binaries.items() if name != settings.selected}
    if not others:
        raise InputError("This is the only binary; add another before removing it.")
    left = select_binary(settings, next(iter(others)))
    return replace(
        left, binaries=others, bodies={name: each for name, each in left.bodies.items() if name in others}
    )


def _copied(settings: Settings, name: str) -> Settings:
    copy = _selecting(settings, name, settings.masses, parameters_of(settings, settings.selected))
    return copy if settings.has_a_loudness else replace(copy, distance=settings.event_distance)


def _unused_name(settings: Settings) -> str:
    names = (f"{_UNNAMED}{number if number > 1 else ''}" for number in count(1))
    return next(name for name in names if name not in settings.binaries)


def _selecting(settings: Settings, name: str, masses: Masses, parameters: Parameters) -> Settings:
    """Select a binary. The one that is left keeps its parameters in `bodies`, unless it came with them."""
    bodies = settings.bodies | {settings.selected: parameters_of(settings, settings.selected)}
    bodies = {key: each for key, each in bodies.items() if key != name and each != _shipped_parameters(key)}
    binaries = settings.binaries | {name: masses}
    return replace(settings, selected=name, binaries=binaries, bodies=bodies, **asdict(parameters))
