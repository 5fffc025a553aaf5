"""A function's signature is its declaration: its domain, and its parameters, by PyCBC's names."""

import difflib
import inspect
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from ...errors import Unavailable
from ...physics.source import Source

DELTA_T = "delta_t"
MASSES = ("mass1", "mass2")
# The arguments behind each of a source's parameters. Like the source, they have the lighter body first.
ARGUMENTS = {
    "spins": ("spin2z", "spin1z"),
    "in_plane_spins": ("spin2x", "spin2y", "spin1x", "spin1y"),
    "tides": ("lambda2", "lambda1"),
    "inclination": ("inclination",),
    "phase": ("coa_phase",),
    "eccentricity": ("eccentricity",),
}
OPTIONAL = (*sorted(name for names in ARGUMENTS.values() for name in names), "f_ref", "f_lower", "distance")
_FREQUENCIES = ("frequencies", "frequency", "frequency_array", "sample_points", "freqs", "freq", "f")
# What other packages call these.
_SYNONYMS = {
    **{f"{stem}{body}": f"mass{body}" for stem in ("m", "mass_") for body in "12"},
    **{f"{stem}{body}": f"spin{body}z" for stem in ("chi", "chi_", "spin", "s") for body in "12"},
    **{f"s{body}{axis}": f"spin{body}{axis}" for body in "12" for axis in "xyz"},
    **dict.fromkeys(("dt", "deltaT"), DELTA_T),
    **dict.fromkeys(("f_min", "fmin", "f_low", "flow", "f22_start"), "f_lower"),
    **dict.fromkeys(("phase", "phi", "phi_ref"), "coa_phase"),
    **dict.fromkeys(("iota", "theta_jn"), "inclination"),
}
_FORMS = "(frequencies, mass1, mass2, ...) or (delta_t, f_lower, mass1, mass2, ...)"


class Declaration(NamedTuple):
    """`axis` is the argument for the frequencies or the time step, and `positional` take no keyword."""

    axis: str
    arguments: frozenset[str]
    positional: tuple[str, ...] = ()

    @property
    def is_in_time(self) -> bool:
        return self.axis == DELTA_T


def declaration_of(name: str, function: Callable[..., Any]) -> Declaration:
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):
        raise Unavailable(
            f"{name:.200} has no signature to read; call it from a function of {_FORMS}."
        ) from None
    bound = function.keywords if isinstance(function, partial) else {}
    parameters = {
        key: each
        for key, each in signature.parameters.items()
        if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD) and key not in bound
    }
    axis = next((key for key in parameters if key in (*_FREQUENCIES, DELTA_T)), "")
    known = (*MASSES, *OPTIONAL)
    for key, each in parameters.items():
        if key not in (axis, *known) and each.default is each.empty:
            meant = _SYNONYMS.get(key) or next(
                iter(difflib.get_close_matches(key, (*known, "frequencies"), 1, 0.8)), ""
            )
            mend = (
                f"call it {meant}, as PyCBC does"
                if meant
                else f"give it a default, or use {', '.join(known)}"
            )
            raise Unavailable(f"{name:.200} has a parameter {key!r:.40} that chirplab cannot fill; {mend}.")
    if not axis or not parameters.keys() >= set(MASSES):
        raise Unavailable(f"The signature of {name:.200} does not say what it takes; write it as {_FORMS}.")
    arguments = frozenset(parameters) & {axis, *known}
    positional = (key for key, each in parameters.items() if each.kind is each.POSITIONAL_ONLY)
    return Declaration(axis, arguments, tuple(key for key in positional if key in arguments))


def values_of(source: Source) -> dict[str, float]:
    """Give a source's parameters but the masses, by the names of the arguments."""
    values: dict[str, float] = {}
    for parameter, names in ARGUMENTS.items():
        given = getattr(source, parameter)
        values |= dict(zip(names, given if isinstance(given, tuple) else (given or 0.0,), strict=True))
    return values
