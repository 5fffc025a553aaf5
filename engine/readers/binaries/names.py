"""What the name of a column in a table of binaries says: its role, its body, its frame and its unit."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from ...errors import InputError
from ...files.units import ANGLES, DISTANCES, MASSES, pattern_of
from ..vocabulary import BINARY_ROLES, FRAMES, NO_BODY, compiled, plain, says, without

NO_COLUMN = "-"
KEYED = ":"  # Joins a parameter to its post-Newtonian order in a role, as in terms:-1PN.
MASS_ROLES = ("mass", "chirp mass", "total mass")
RATIO_ROLES = ("m1/m2", "m2/m1", "mass ratio", "eta")
WEIGHT_ROLES = ("weight", "log weight", "log10 weight")
# The parameter that each of these roles gives a part of. Any other role is a mass, or is a parameter itself.
_PARAMETER_OF = dict.fromkeys(("aligned spin", "spin size", "tilt", "cos tilt", "chi_eff"), "spins")
_PARAMETER_OF |= {"combined tide": "tides"} | dict.fromkeys((*MASS_ROLES, *RATIO_ROLES), "masses")
_PARAMETER_OF |= dict.fromkeys(WEIGHT_ROLES, "weight")

_UNIT = rf"\s*[(\[](.*)[)\]]\s*$|\s*/\s*(\S+)$|[_ ]({pattern_of(MASSES | ANGLES | DISTANCES)})$"
_RATIO_OF_BODIES = r"(?:(?:q|mass.?ratio)\W+)?m(?:ass)?_?([12]) ?/ ?m(?:ass)?_?(?!\1)([12])[)\]]?"


class Stems(NamedTuple):
    """The names of a source's parameter in a table. A body's number follows them if it is `per_body`.

    If it has a `key`, an order follows them, as in term_-1PN, and `key` gives that order's standard spelling.
    """

    parameter: str
    names: tuple[str, ...]
    per_body: bool
    key: Callable[[str], str] | None = None


class Name(NamedTuple):
    """What a column's name says.

    `body` is 1 or 2, or 0 for the whole binary. `frame` and `unit` may be empty. If two columns have the same
    role, the one of lower `rank` is used. `stem` is the name in lower-case letters and digits alone.
    """

    role: str
    body: int = 0
    frame: str = ""
    unit: str = ""
    rank: int = 0
    stem: str = ""

    @property
    def parameter(self) -> str:
        return _PARAMETER_OF.get(self.role, self.role.partition(KEYED)[0])


@lru_cache(maxsize=4096)
def understood(name: str, stems: tuple[Stems, ...]) -> Name | None:
    """Return what a column's name says, or None if it names nothing of a binary."""
    if ratio := compiled(_RATIO_OF_BODIES).fullmatch(name):
        return Name(f"m{ratio[1]}/m{ratio[2]}")
    stem, frame, unit = taken_apart(name)
    roles: dict[str, tuple[str, ...]] = dict(BINARY_ROLES)
    for each in stems:
        if each.key:
            if keyed := compiled(rf"(?:{'|'.join(each.names)})[ _:(\[]*(\S+?PN)[)\]]?").fullmatch(name):
                with suppress(InputError):
                    return Name(f"{each.parameter}{KEYED}{each.key(keyed[1])}")
            continue
        words = [without(r"[\W_]", word).replace(" ", "") for word in each.names]
        roles[each.parameter] = (f"({'|'.join(words)})#",) if each.per_body else tuple(words)
    if says(NO_BODY, stem):
        body, numbered = 0, stem
    else:
        body = next((int(digit) for digit in "12" if digit in stem), 0)
        numbered = stem.replace(str(body), "#")
    for role, patterns in roles.items():
        for rank, pattern in enumerate(patterns):
            if compiled(pattern).fullmatch(numbered):
                return Name(
                    role, body, frame if role in MASS_ROLES else "", unit, 2 * rank + bool(frame), stem
                )
            if role in MASS_ROLES and compiled(f"({pattern})z").fullmatch(numbered):
                return Name(role, body, "detector", unit, 2 * rank + 2)  # As in m1z, for m1 (1 + z).
    return None


def taken_apart(name: str) -> tuple[str, str, str]:
    """Return a name's stem, in lower-case letters and digits alone, its frame and its unit."""
    text = compiled(r"[(\[]([12])[)\]]").sub(r"\1", name)  # COMPAS writes Mass(1).
    found = says(_UNIT, text)
    unit = next(filter(None, found.groups()), "") if found else ""
    stem = without(r"[\W_]", plain(text[: found.start()] if found else text).lower()).replace(" ", "")
    frame = next((frame for frame, words in FRAMES.items() if says(words, f"{stem} {unit}")), "")
    frames = f"({'|'.join(FRAMES.values())})([ _-]?frame)?"
    stem = without(frames, stem).replace(" ", "")
    for body, word in enumerate(("primary", "secondary"), 1):
        stem = f"{stem.replace(word, '') or 'mass'}{body}" if word in stem else stem
    return stem, frame, without(frames, unit).strip(" ,;")


def given_columns(text: str, stems: tuple[Stems, ...]) -> Mapping[str, str]:
    """Read --columns: for each usual name of a column, the name or number of the column that holds it."""
    given: dict[str, str] = {}
    for item in filter(str.strip, compiled(r"[,;](?![^(\[]*[)\]])").split(text)):
        key, _, column = (part.strip() for part in item.partition("="))
        if not column:
            raise InputError(f"{item!r:.40} names no column; write --columns like mass1=NAME,spin1=NAME.")
        if (name := understood(key, stems)) is None:
            others = ", ".join(
                each.names[0] + ("1" if each.per_body else "_-1PN" if each.key else "") for each in stems
            )
            raise InputError(
                f"{key!r:.40} is nothing that a column can hold; before the = put a name such as mass1, "
                f"chirp_mass, q, {others}, a1, tilt1, spin1x, chi_eff, redshift, distance or weight."
            )
        if any(name[:2] == (understood(other, stems) or ())[:2] for other in given):
            raise InputError(f"--columns gives {key:.40} twice; give it once.")
        given[key] = column
    return given
