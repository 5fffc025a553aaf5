"""What a user can say about a signal file: the role of each column, and the unit of time."""

import re

from ...errors import InputError

TIME_UNITS = ("s", "ms", "M", "Msun")
# The wave's phase in its header's unit or else radians, in two other units, and the orbit's phase.
PHASE_ROLES = ("phase", "phase-deg", "phase-cycles", "orbital-phase")
ROLES = ("time", "plus", "cross", "re", "im", "amplitude", *PHASE_ROLES)
SKIP = "-"

_ROLE_SPELLINGS = {
    "time": "t",
    "plus": "h+ hp hplus h-plus h strain",
    "cross": "hx h× hc hcross h-cross",
    "re": "real",
    "im": "imag imaginary",
    "amplitude": "amp",
    "phase": "phase-rad",
    SKIP: "skip",
}
_UNIT_SPELLINGS = {
    "s": "sec second seconds",
    "ms": "msec millisecond milliseconds",
    "M": "t/m geometric",
    "Msun": "m-sun t/msun msol m☉",
}
_STRAIN_FORMS = [{"plus"}, {"cross"}, {"plus", "cross"}, {"re"}, {"im"}, {"re", "im"}] + [
    {"amplitude", phase} for phase in PHASE_ROLES
]
# A comma inside brackets is part of a column's name, as in Re(2,2).
_SEPARATOR = re.compile(r"[,;](?![^(\[]*[)\]])")


def parse_time_unit(text: str) -> str:
    """One of TIME_UNITS."""
    if unit := _spelt(text, TIME_UNITS, _UNIT_SPELLINGS):
        return unit
    raise InputError(f"{text!r:.40} is not a unit of a signal's time; use s, ms, M (the total mass) or Msun.")


def parse_signal_columns(text: str) -> str:
    """Roles in the file's order ('-,time,plus'), or each with its column ('time=2,plus=strain')."""
    places = column_places(text)
    if "=" in text:
        return ",".join(f"{role}={places[role]}" for role in ROLES if role in places)
    roles = {int(place): role for role, place in places.items()}
    return ",".join(roles.get(number, SKIP) for number in range(1, max(roles) + 1))


def column_places(text: str) -> dict[str, str]:
    """For each role, its column's name or its number counted from 1."""
    items = _SEPARATOR.split(text.strip(" ,;")) if "=" in text else re.split(r"\s*[,;]\s*|\s+", text.strip())
    places: dict[str, str] = {}
    for number, item in enumerate(items, 1):
        word, _, place = (part.strip() for part in item.partition("="))
        role = _spelt(word or SKIP, (*ROLES, SKIP), _ROLE_SPELLINGS)
        if role is None:
            raise InputError(
                f"{word!r:.40} is not a role of a signal's column; use {', '.join(ROLES)}, or - to skip one."
            )
        if role == SKIP:
            continue
        if "=" in text and (not place or re.fullmatch(r"-\d+|0+", place)):
            raise InputError(
                f"The role {role} has no column; give each a name or a number from 1, like time=1,plus=2."
            )
        place = place or str(number)
        if role in places or place in places.values():
            raise InputError(f"{text!r:.60} uses a role or a column twice; give each once.")
        places[role] = place
    if "time" not in places or set(places) - {"time"} not in _STRAIN_FORMS:
        raise InputError(
            f"The columns {text!r:.60} do not make a signal; "
            "give time with plus and cross, re and im, one of these alone, or amplitude and phase."
        )
    return places


def _spelt(text: str, names: tuple[str, ...], spellings: dict[str, str]) -> str | None:
    word = text.strip().lower().replace("_", "-")
    return next((name for name in names if word in (name.lower(), *spellings.get(name, "").split())), None)
