"""What a user can say about a signal file: the role of each column, and the unit of time."""

import re

from ...errors import InputError
from ...files.units import GEOMETRIC_TIMES, TIMES, unit_named
from ..vocabulary import signal_quantity

TIME_UNITS = ("s", "ms", "M", "Msun")
# A plain "phase" is the wave's, in the unit of its header or else in radians.
PHASE_ROLES = ("phase", "phase-deg", "phase-cycles", "orbital-phase")
ROLES = ("time", "plus", "cross", "re", "im", "amplitude", *PHASE_ROLES)
SKIP = "-"

_OTHER_SPELLINGS = {"strain": "plus", "phase-rad": "phase", "skip": SKIP, "": SKIP}
_STRAIN_FORMS = [{"plus"}, {"cross"}, {"plus", "cross"}, {"re"}, {"im"}, {"re", "im"}] + [
    {"amplitude", phase} for phase in PHASE_ROLES
]
# A comma inside brackets is part of a column's name, as in Re(2,2).
_SEPARATOR = re.compile(r"[,;](?![^(\[]*[)\]])")


def parse_time_unit(text: str) -> str:
    """Return the one of TIME_UNITS that the text spells."""
    word = text.strip().lower().removeprefix("t/").replace("geometric", "m")
    if (unit := unit_named(word, TIMES | GEOMETRIC_TIMES)) in TIME_UNITS:
        return unit
    raise InputError(f"{text!r:.40} is not a unit of a signal's time; use s, ms, M (the total mass) or Msun.")


def parse_signal_columns(text: str) -> str:
    """Read roles in the file's order ('-,time,plus'), or each with its column ('time=2,plus=strain')."""
    places = column_places(text)
    if "=" in text:
        return ",".join(f"{role}={places[role]}" for role in ROLES if role in places)
    roles = {int(place): role for role, place in places.items()}
    return ",".join(roles.get(number, SKIP) for number in range(1, max(roles) + 1))


def column_places(text: str) -> dict[str, str]:
    """Return for each role its column's name or its number counted from 1."""
    items = _SEPARATOR.split(text.strip(" ,;")) if "=" in text else re.split(r"\s*[,;]\s*|\s+", text.strip())
    places: dict[str, str] = {}
    for number, item in enumerate(items, 1):
        word, _, place = (part.strip() for part in item.partition("="))
        role = word.lower().replace("_", "-")
        if role not in ROLES and (quantity := signal_quantity(word.replace("-", "_"))) != "phase":
            role = quantity or role  # Not for a phase, whose role also tells its unit.
        if (role := _OTHER_SPELLINGS.get(role, role)) not in (*ROLES, SKIP):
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
