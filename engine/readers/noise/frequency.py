"""The frequencies of a noise file in Hz, as its column name and titles describe them."""

import math
import re

import numpy as np

from ...errors import InputError
from ...files.units import FREQUENCIES, pattern_of, unit_named
from ...numerics.panels import Array
from ..tables.table import Columns
from ..vocabulary import (
    END,
    LOGARITHM,
    SCALE,
    START,
    compiled,
    logarithm_base,
    plain,
    says,
    text_before,
    without,
)

_IN_HZ = {name: unit.size for name, unit in FREQUENCIES.items()} | {"rad/s": 1 / (2 * math.pi)}
_UNIT = (
    rf"({START}|(?<=freq)|(?<=frequency)|(?<=\bf))"
    rf"({pattern_of(FREQUENCIES)}|rad(ian)?s? ?(/|per) ?s(ec(ond)?)?|rad s\W*-1){END}"
)
# Words in a name that imply a unit. The first that is found counts.
_IMPLIED_UNITS = {"rad/s": r"\bomega\b|\bangular\b|\b2 ?\*? ?pi\b", "Hz": r"1 ?/ ?s(ec)?\b|\bs\W*-1|\bcps\b"}
# Words in a frequency column's name that do not change its meaning.
_HARMLESS = r"\b(fr[eé][qck]\w*|ff?|fs|nu|x|xindex|arr|gw|fourier|sample|log|spaced|in|of|units?|\d)\b"
# Words that make a column something other than the wave's frequency.
_NOT_FREQUENCY = (
    r"\b(t|times?|gps|period|wavelength|lambda|orbit\w*|mf|fm|m|m?s|sec\w*|yr|years?|days?|rpm|index)\b"
)
# A title gives the unit in "frequency in kHz" or "f [kHz]", but not in "at 16 kHz" or "the kHz band".
_DECLARES = (
    r"(\b(freq\w*|f|omega|x ?units?|units?|axis|col(umn)? ?1|first column)\b[\s:=,/(\[-]*"
    r"|\bin |\bunits of |\[)$"
)
# Before a unit, these words speak of another frequency, as in "sample rate in kHz".
_OTHER_FREQUENCY = (
    r"\b(high|low|sampl\w+|rate|cut.?off|nyquist|resolution|band\w*"
    r"|pole|corner|line|step|spacing|m(in|ax)\w*)\b[\w\s(\[-]{0,16}$"
)
# After a unit, these show that it is not the unit of the axis, as in "mHz band" or "Hz^-1".
_NOT_THE_AXIS_AFTER = r"^(\W*(band|range|regi|detector|source|gravit|GW)|[)\]]?\s*([:=]\s*\d|\^|\*\*|-1))"
# Before a unit, these tie it to a number or to the noise, as in "16 kHz" or "1/sqrt(Hz)".
_NOT_A_MENTION = r"(\d[\s-]*|(sqrt|rt|root|per)\W*|(\d|strain|\^2) ?/\W*)$"
_LOG_FREQUENCY = r"\b(log ?10|lg|ln)\W*(of )?f(req\w*)?\b(?! ?(spac|grid|bin|step))"
# If a title only mentions a unit, the highest frequency shows whether the rows are in Hz all the same.
_KILOHERTZ_REACH = 100.0  # A ground-based curve in Hz reaches this value, and one in kHz does not.
_MILLIHERTZ_REACH = 10.0  # A space-based curve in Hz stays below this value, and one in mHz does not.
_WRITE_UNIT = "head the column 'frequency (Hz)', or with kHz, mHz or µHz"


def frequencies_in_hz(table: Columns, axis: int) -> tuple[Array, str]:
    """Return the column in Hz, and a phrase that says how it was read."""
    name, values, titles = table.name(axis), table[axis], [plain(title) for title in table.titles]
    named, has_unknown_words = _named_unit(name)
    declared, mentioned = _units_in_titles(titles)
    if len(units := {named} - {""} | declared) > 1 and named not in declared:
        both = " and ".join(sorted(units))
        raise InputError(f"The header gives the frequency in both {both}; remove the one that is wrong.")
    unit = named or next(iter(declared), "")
    for doubt in () if unit else sorted(mentioned - {"Hz"}):
        if (
            (values > _MILLIHERTZ_REACH).any()
            if _IN_HZ[doubt] < 1
            else not (values >= _KILOHERTZ_REACH).any()
        ):
            raise InputError(f"A title mentions {doubt}, but the frequency has no unit; {_WRITE_UNIT}.")
    phrase = f"frequency in {unit}{'' if named else ', from the title'}" if unit else "frequency taken as Hz"
    titled = says(_LOG_FREQUENCY, " , and , ".join(titles))
    base = logarithm_base(name) or (titled and logarithm_base(titled[0]))
    phrase += ", given as a logarithm" if base else ""
    phrase += f" (headed {name!r:.60})" if has_unknown_words else ""
    with np.errstate(all="ignore"):
        return (base**values if base else values) * _IN_HZ[unit or "Hz"], phrase


def _named_unit(name: str) -> tuple[str, bool]:
    """Return the unit in a column's name, if any, and whether other words in it were not understood."""
    text = without(LOGARITHM, plain(name))
    units, rest = {_unit(found) for found in compiled(_UNIT).finditer(text)}, without(_UNIT, text)
    units |= set([unit for unit, words in _IMPLIED_UNITS.items() if says(words, rest)][:1])
    rest = without("|".join(_IMPLIED_UNITS.values()), rest)
    if says(r"^(gps|t|times?)\b", rest):
        raise InputError(
            f"The axis is {name!r:.40}, so this is a time series; estimate its PSD and give that."
        )
    words = without(_HARMLESS, rest)
    # A name such as "f (bins)" has something else in place of a unit, so Hz cannot be assumed.
    lacks_unit = not units and (says(r"[(\[/]\W*\w|\bbins?\b", words) or " in " in f" {rest.rstrip()}")
    is_scaled = says(SCALE, rest) or says(r"\b10+ ?\w?hz", text)
    if len(units) > 1 or says(_NOT_FREQUENCY, words) or lacks_unit or is_scaled:
        raise InputError(
            f"The header {name!r:.60} is not a frequency in a known unit; convert it and {_WRITE_UNIT}."
        )
    return next(iter(units), ""), any(map(str.isalnum, words))


def _unit(found: re.Match[str]) -> str:
    if found[0] in ("MHZ", "M HZ", "MHERTZ"):
        raise InputError("The unit MHZ could be milli or mega; write mHz or MHz.")
    return unit_named(found[0], FREQUENCIES) or "rad/s"


def _units_in_titles(titles: list[str]) -> tuple[set[str], set[str]]:
    """Return the units that titles give to the frequency, and those that they only mention."""
    declared = {"rad/s" for title in titles if says(r"(^\W*|\bvs\.? )angular freq", title)}
    mentioned = set()
    for found in (found for title in titles for found in compiled(_UNIT).finditer(title)):
        before = text_before(found)
        if says(_NOT_THE_AXIS_AFTER, found.string[found.end() :]):
            continue
        if says(_DECLARES, before) and not says(_OTHER_FREQUENCY, before):
            declared.add(_unit(found))
        elif not says(_NOT_A_MENTION, before):
            mentioned.add(_unit(found))
    return declared, mentioned
