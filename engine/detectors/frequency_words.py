"""The frequencies of a noise file in Hz, as its column name and titles describe them."""

import math
import re

import numpy as np

from ..errors import InputError
from ..files.columns import Columns
from ..numerics.panels import Array
from .header_words import LOGARITHM, SCALE, logarithm_base, plain, text_before

_IN_HZ = {"Hz": 1.0, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9, "mHz": 1e-3, "µHz": 1e-6, "nHz": 1e-9}
_IN_HZ["rad/s"] = 1 / (2 * math.pi)
_PREFIXES = {"kilo": "k", "milli": "m", "micro": "µ", "u": "µ", "nano": "n", "mega": "M"}
_UNIT = (
    r"(?P<prefix>kilo|milli|micro|nano|mega|[kmung]|(?<![a-z\d] )\b[km](?= hz))?[ -]??(?P<hertz>hz|hertz)"
    r"|(?P<angular>rad(ian)?s? ?(/|per) ?s(ec(ond)?)?|rad s\W*-1)"
)
_NAMED_UNIT = re.compile(rf"(?:(?<![a-z])|(?<=freq)|(?<=frequency)|(?<=\bf))(?:{_UNIT})(?![a-z])", re.I)
_PER_SECOND = re.compile(r"1 ?/ ?s(ec)?\b|\bs\W*-1|\bcps\b", re.IGNORECASE)
_ANGULAR = re.compile(r"\bomega\b|\bangular\b|\b2 ?\*? ?pi\b", re.IGNORECASE)
_KNOWN = re.compile(
    r"\b(fr[eé][qck]\w*|ff?|fs|nu|x|xindex|arr|gw|fourier|sample|log|spaced|in|of|units?|\d)\b", re.I
)
_NOT_FREQUENCY = re.compile(
    r"\b(t|times?|gps|period|wavelength|lambda|orbit\w*|mf|fm|m|m?s|sec\w*|yr|years?|days?|rpm|bins?|index)\b",
    re.IGNORECASE,
)
# A title gives the unit in "frequency in kHz" or "f [kHz]", but not in "at 16 kHz" or "the kHz band".
_DECLARES = re.compile(
    r"(\b(freq\w*|f|omega|x ?units?|units?|axis|col(umn)? ?1|first column)\b[\s:=,/(\[-]*"
    r"|\bin |\bunits of |\[)$",
    re.IGNORECASE,
)
_OTHER_FREQUENCY = re.compile(
    r"\b(high|low|sampl\w+|rate|cut.?off|nyquist|resolution|band\w*|pole|corner|line|step|spacing|m(in|ax)\w*)\b"
    r"[\w\s(\[-]{0,16}$",
    re.IGNORECASE,
)
_GOES_ON = re.compile(r"\W*(band|range|regi|detector|source|gravit|GW)|[)\]]?\s*([:=]\s*\d|\^|\*\*|-1)", re.I)
_NOT_A_MENTION = re.compile(r"(\d[\s-]*|(sqrt|rt|root|per)\W*|(\d|strain|\^2) ?/\W*)$", re.IGNORECASE)
_LOG_FREQUENCY = re.compile(
    r"\b(log ?10|lg|ln)\W*(of )?f(req\w*)?\b(?! ?(spac|grid|bin|step))", re.IGNORECASE
)
# If a title only mentions a unit, the highest frequency shows whether the rows are in Hz all the same:
# a curve for kilohertz reaches the first of these, and one for millihertz stays below the second.
_KILOHERTZ_REACH = 100.0
_MILLIHERTZ_REACH = 10.0
_WRITE_UNIT = "head the column 'frequency (Hz)', or with kHz, mHz or µHz"


def frequencies_in_hz(table: Columns, axis: int) -> tuple[Array, str]:
    """The column in Hz, and a phrase that says how it was read."""
    name, values = table.name(axis), table.values[:, axis]
    titles = [plain(title) for title in table.titles]
    named, unknown = _named_unit(name)
    declared, mentioned = _units_in_titles(titles)
    units = {named} - {""} | declared
    if len(units) > 1 and not (named and named in declared):
        listed = " and ".join(sorted(units))
        raise InputError(f"The header gives the frequency in both {listed}; remove the one that is wrong.")
    unit = named or next(iter(declared), "")
    if not unit:
        _refuse_doubtful_mention(mentioned, values)
    phrase = f"frequency in {unit}" if unit else "frequency taken as Hz"
    if unit and not named:
        phrase += ", from the title"
    base = logarithm_base(name) or _base_in_titles(titles)
    with np.errstate(all="ignore"):
        frequencies = (base**values if base else values) * _IN_HZ[unit or "Hz"]
    if base:
        phrase += ", given as a logarithm"
    if unknown:
        phrase += f" (headed {name!r:.60})"
    return frequencies, phrase


def _named_unit(name: str) -> tuple[str, bool]:
    """The unit in a column's name, if any, and whether other words in it were not understood."""
    text = LOGARITHM.sub(" ", plain(name))
    units = {_unit(found) for found in _NAMED_UNIT.finditer(text)}
    rest = _NAMED_UNIT.sub(" ", text)
    if _ANGULAR.search(rest):
        units.add("rad/s")
    elif _PER_SECOND.search(rest):
        units.add("Hz")
    rest = _PER_SECOND.sub(" ", _ANGULAR.sub(" ", rest))
    if re.match(r"(gps|t|times?)\b", rest, re.IGNORECASE):
        raise InputError(
            f"The axis is {name!r:.40}, so this is a time series; estimate its PSD and give that."
        )
    words = _KNOWN.sub(" ", rest)
    # A bin or an index is a frequency only if it has the unit of one.
    strange = _NOT_FREQUENCY.search(re.sub(r"(?i)\bbins?\b", "", words) if units else words)
    like_unit = not units and (re.search(r"[(\[/]\W*\w", words) or re.search(r"\bin \w", rest))
    if len(units) > 1 or strange or like_unit or SCALE.search(rest) or re.search(r"\b10+ ?\w?hz", text, re.I):
        raise InputError(
            f"The header {name!r:.60} is not a frequency in a known unit; convert it and {_WRITE_UNIT}."
        )
    return next(iter(units), ""), bool(re.search(r"\w", words))


def _unit(found: re.Match[str]) -> str:
    if found["angular"]:
        return "rad/s"
    prefix = found["prefix"] or ""
    if prefix == "M" and found["hertz"].isupper():
        raise InputError("The unit MHZ could be milli or mega; write mHz or MHz.")
    if prefix != "M":
        prefix = prefix.lower().replace("g", "G") if len(prefix) == 1 else prefix.lower()
    return _PREFIXES.get(prefix, prefix) + "Hz"


def _units_in_titles(titles: list[str]) -> tuple[set[str], set[str]]:
    """The units that titles give to the frequency, and those that they only mention."""
    declared, mentioned = set(), set()
    for title in titles:
        if re.search(r"(?i)^\W*angular freq|\bvs\.? angular freq", title):
            declared.add("rad/s")
        for found in _NAMED_UNIT.finditer(title):
            before, after = text_before(found), title[found.end() :]
            if _GOES_ON.match(after):
                continue
            if _DECLARES.search(before) and not _OTHER_FREQUENCY.search(before):
                declared.add(_unit(found))
            elif not _NOT_A_MENTION.search(before):
                mentioned.add(_unit(found))
    return declared, mentioned


def _base_in_titles(titles: list[str]) -> float | None:
    found = next(filter(None, map(_LOG_FREQUENCY.search, titles)), None)
    return logarithm_base(found[0]) if found else None


def _refuse_doubtful_mention(mentioned: set[str], values: Array) -> None:
    for unit in sorted(mentioned - {"Hz"}):
        is_small = _IN_HZ[unit] < 1
        if (values > _MILLIHERTZ_REACH).any() if is_small else (values < _KILOHERTZ_REACH).all():
            raise InputError(f"A title mentions {unit}, but the frequency has no unit; {_WRITE_UNIT}.")
