"""What the names and titles in a signal file say: quantities, units and modes."""

import re

from ...errors import InputError
from ...files.units import ANGLES, GEOMETRIC_TIMES, TIMES, pattern_of, unit_named
from ..tables.table import Columns
from ..vocabulary import END, START, STRAIN, TIME, compiled, plain, says

_GIVE_UNIT = "give --signal-time-unit s, ms, M or Msun"
# The unit in a name such as "t/M", "time (s)" or "time in ms since merger".
_UNIT_IN_NAME = (
    rf"(?:[/(\[]|{START}(?:over|per|in)[ _])[ (\[]*(?:in )?(?:units of )?"
    r"(.+?)(?:[)\],]| (?:from|since|after|before|rel)|$)"
)
# The ways in which a title gives the unit of time, such as "time in ms", "t/M" or "G = c = M = 1".
_UNIT_OF_TITLE = (
    r"\b(?:times?|t)\b(?: (?:is|are|given|measured|column))* in (?:units? of )?(?P<a>[^,;.()]+)"
    r"|\b(?:time|t|x)[ _]?units? ?[:=] ?(?P<b>[^,;()]+)"
    r"|\b(?:time|t|u) ?(?:/ ?(?P<c>m[\w☉⊙]*)|[(\[](?P<d>[^)\]]+)[)\]])"
    r"|\bunits? ?(?:of|[:=]) ?(?P<e>(?:the )?total mass|m(?:_?sun)?)\b(?! ?=)"
    r"|\bc ?= ?(?P<f>m[\w☉⊙]*) ?= ?1\b|\b(?:in|to) (?P<g>seconds)\b"
)
_SPELT_MODE = rf"{START}(?:l|ell) ?[=_]? ?(\d)[ ,_]*m ?[=_]? ?([-m]?\d)(?!\d)"
_MODE_OF_TITLE = r"(?:mode|\(l, ?m\) ?=) ?\((\d), ?(-?\d)\)|\((\d), ?(-?\d)\)[ -]mode|\bh_?([2-8])(-?\d)\b"
_MODE_OF_NAME = (
    rf"{START}(?:(?:re|im)?r?h|re|im|real|imag|a|amp|amplitude|phi|phase)[ _(^]*([2-8])[ ,_]*([-m]?\d)(?!\d)"
)


def names_strain(name: str) -> bool:
    return bool(says(STRAIN, _plain(name)))


def time_unit(table: Columns, column: int) -> tuple[str | None, str]:
    """Return the unit of time that the column's name or else a title gives, and which of them does."""
    if unit := time_unit_of(table.name(column)):
        return unit, "from its name"
    units = set()
    for found in compiled(_UNIT_OF_TITLE).finditer(" ; ".join(map(_plain, table.titles))):
        phrase = found[found.lastgroup or 0].split()
        starts = (" ".join(phrase[:count]) for count in range(len(phrase), 0, -1))
        if (unit := next(filter(None, map(_time_unit, starts)), None)) or found["b"] or found["c"]:
            units.add(unit or " ".join(phrase))
    if len(units) > 1 or units - {*TIMES, *GEOMETRIC_TIMES}:
        said = " and ".join(sorted(units))
        raise InputError(f"The titles give time in {said:.60}, which does not settle its unit; {_GIVE_UNIT}.")
    return (units.pop(), "from a title") if units else (None, "assumed, as no unit is named")


def time_unit_of(name: str) -> str | None:
    """Return the unit in a time column's name, if it has one. Refuse one that is not understood."""
    rest = compiled(TIME).sub("", _plain(name))
    if stated := says(_UNIT_IN_NAME, rest):
        unit = _time_unit(stated[1])
    else:
        # Other words, as in t_peak, are shown with the result; the masses then check the unit assumed.
        ending = rest.strip(" _,")
        unit = _time_unit(ending) or _time_unit(ending.replace("_", " ").rpartition(" ")[2])
        if unit is None and not says("geom|code|cactus|dimensionless", rest):
            return None
    # Ms and M_s may be solar masses, and a small m alone may be metres or minutes.
    if unit is None or re.search(r"\bM_?s\b|[(\[]m[)\]]", name):
        raise InputError(f"The unit of the time column {name!r:.40} is not understood; {_GIVE_UNIT}.")
    return unit


def phase_unit_of(name: str, titles: tuple[str, ...]) -> str | None:
    """Return a key of ANGLES, from the phase column's name or else from a title about the phase."""
    said = re.findall(r"(?:phase|phi|angle)s?(?: is| are)? (?:in |\(|\[)(\w+)", _plain("; ".join(titles)))
    for text in (re.sub(r"/ ?\(?2 ?\*? ?pi", "cycles", _plain(name)), *said):
        if found := says(pattern_of(ANGLES), text):
            return unit_named(found[0], ANGLES)
    return None


def is_orbital(name: str, titles: tuple[str, ...]) -> bool:
    """Tell whether a phase is said to be the orbit's, which is half the wave's."""
    said = says(
        r"(phase|phi)( is| ?[=:])( the)? orbital|amp(litude)?(,| and) orbital phase",
        _plain("; ".join(titles)),
    )
    return "orb" in _plain(name) or (bool(said) and not is_wave_phase(name))


def is_wave_phase(name: str) -> bool:
    return any(word in _plain(name) for word in ("gw", "wave")) or bool(modes_of_name(name))


def modes_of_name(name: str) -> set[tuple[int, int]]:
    """Return the spherical harmonics (l, m) in a column's name, such as Re(h22) or amp_l3_m3."""
    text = _plain(name)
    return _modes(compiled(_SPELT_MODE).findall(text) or compiled(_MODE_OF_NAME).findall(text))


def modes_of_title(title: str) -> set[tuple[int, int]]:
    text = _plain(title)
    return _modes(compiled(_SPELT_MODE).findall(text) + compiled(_MODE_OF_TITLE).findall(text))


def other_content(title: str) -> str | None:
    """Return what a title or a file's name says that the file holds, if that is not strain against time."""
    text = _plain(title)
    if re.search(r"(frequency|fourier)[ _-]domain", text) and not re.search(r"time|ifft|inverse", text):
        return "a frequency-domain waveform"
    curvature = re.search(r"psi[ _]?4|weyl|news function", text)
    strain = re.search(rf"strain|integrat|ffi|from|{START}r?h{END}", text)
    return "psi4 or news, not strain" if curvature and not strain else None


def _modes(matches: list[tuple[str, ...]]) -> set[tuple[int, int]]:
    pairs = ([int(number.replace("m", "-")) for number in match if number] for match in matches)
    return {(degree, order) for degree, order in pairs if abs(order) <= degree}


def _time_unit(words: str) -> str | None:
    mass = re.sub(r"^g ?(?=m|sol)| ?/ ?c\^?3$", "", words.strip(" _"))
    return "s" if mass == "gps" else unit_named(words, TIMES) or unit_named(mass, GEOMETRIC_TIMES)


def _plain(text: str) -> str:
    return plain(text, underscore="_").lower()
