"""What the words of a noise file say that its values are."""

import re
from dataclasses import dataclass, field

from .header_words import LOGARITHM, SCALE, plain, text_before
from .table import NoiseKind

_ROOT = r"(sqrt|square root|root|rt)(\W*of)?(\W*the)?"
_HALF = r"(\^|\*\*)?[ (]*(1/2|0?\.5)\)?"
_POWER = r"(psds?|power spectr\w+( densit\w+)?|s ?[nh](\(f\))?|s(?= ?\(f\)))"
_SPECTRUM = rf"({_POWER}|s)(?![a-z])"
_PER = r"((\b1 ?)?/|\bper\b)"
_BEFORE, _AFTER = r"(?<![a-z])", r"(?![a-z])"

# Each match is taken out before the next pattern is tried, so "sqrt(f S)" is not also a PSD.
# The flag says that the pattern is a unit.
_KINDS: tuple[tuple[NoiseKind, bool, str], ...] = (
    (
        "strain",
        False,
        rf"{_BEFORE}(char(acteristic|\.)?[ -]?(noise )?(strain|amplitude|noise)|^characteristic$|h ?c(har)?"
        rf"|{_ROOT}\W*f\W*{_SPECTRUM}|{_ROOT}\W*{_SPECTRUM}\W*\* ?f|\(f\W*{_SPECTRUM}\W*?{_HALF}"
        rf"|{_ROOT}\W*f\W*(x\W)?asd|asd\W*(x\W)?{_ROOT}\W*f){_AFTER}",
    ),
    ("asd", True, rf"{_PER}?\W*?({_ROOT}|{_BEFORE}r)\W*(hz|hertz)|{_PER}\W*hz ?{_HALF}|hz\W*?-{_HALF}"),
    ("psd", False, rf"{_BEFORE}asd ?(\^|\*\*) ?2|{_BEFORE}asd squared"),
    (
        "asd",
        False,
        rf"{_BEFORE}({_ROOT}\W*{_SPECTRUM}|{_SPECTRUM}\)? ?{_HALF}|asds?|lsd"
        rf"|(amplitude|linear) spectr\w+|spectral amplitude){_AFTER}",
    ),
    ("psd", True, rf"((strain|h) ?(\^|\*\*)? ?2 ?)?({_PER} ?(hz|hertz){_AFTER}|hz\W*?-1(?![\d/.]))"),
    ("psd", False, rf"{_BEFORE}({_POWER}|^power$|(strain|h) ?(\^|\*\*) ?2){_AFTER}"),
)
_TWO_SIDED = re.compile(r"\b(two|double|2)[ -]?sided", re.IGNORECASE)
_ONE_SIDED = re.compile(r"\b(one|single|1)[ -]?sided", re.IGNORECASE)
# In a title, what follows these words is a source, an aim or a denial, not the content of the file.
_ASIDE = re.compile(
    r"\b(from|for|using|via|see|where|get|obtain|gives?|multiply|divide|times)\b[^,;:.]{0,25}$|\w[./]$", re.I
)
_DENIAL = re.compile(r"\b(not|no|rather than|instead of)( an?| the)? ?$", re.IGNORECASE)
# A unit after a number, as in "15 pm/rtHz", belongs to that number. Titles get a # in their place.
_QUANTITY = re.compile(r"(?<![a-z\d])(?<!column )(?!1 ?/)\d[\d.]*(e[-+]?\d+)? ?[a-z]{1,3}\b[^\s,;]*", re.I)
_OTHER_QUANTITY_IN_TITLE = re.compile(
    r"\b([pnfa]?m|met(er|re)s?|rad|V|W|counts?)(\W?2)? ?((/|per)\W*(sqrt|rt|root|s\b|hz)|hz)(?<!mhz)"
    r"|\b(displacement|acceleration)\b(?![^,;]*#)|\bomega\W*(gw|\(f\))|\benergy density",
    re.IGNORECASE,
)
_OTHER_QUANTITY_IN_NAME = re.compile(
    r"\b(displacement|disp|acceleration|omega\w*|energy|db|decibels?|snr|range|horizon|phase|ratio|inverse|inv"
    r"|weights?|err(or)?|sigma|std|whitened|coherence|re|im|imag\w*|squared?|sqrt|rms|times?"
    r"|[pnfa]?m2?|met(er|re)s?|rad|deg|counts?|cts?|volts?|watts?|mpc|\w?hz|\w*hertz|(?-i:[VWNs]))\b"
    r"|(\^|\*\*)\W?\d|\w ?\* ?\w|%",
    re.IGNORECASE,
)
# Authors use these for an ASD and for a characteristic strain alike.
_EITHER = re.compile(r"\b(h ?n|h ?eff|dimensionless|unitless|characteristic|effective strain)\b", re.I)
_KNOWN_IN_BRACKETS = re.compile(r"\b(strain|h|f|1)\b|\W", re.IGNORECASE)


@dataclass
class Statement:
    """What a column's name, or all the titles, say of the values.

    `units` are those `kinds` that a unit gives. `foreign` is the text that makes them something other
    than strain noise, and `unclear` the text that leaves open whether they are a characteristic strain.
    """

    kinds: set[NoiseKind] = field(default_factory=set)
    units: set[NoiseKind] = field(default_factory=set)
    two_sided: bool = False
    says_strain: bool = False
    foreign: str = ""
    unclear: str = ""


def read_name(name: str) -> Statement:
    text = LOGARITHM.sub(" ", plain(name)).strip()
    statement = Statement(two_sided=bool(_TWO_SIDED.search(text)), says_strain="strain" in text.lower())
    rest = text
    for kind, is_unit, pattern in _KINDS:
        rest, count = re.subn(pattern, " ", rest, flags=re.IGNORECASE)
        if count:
            statement.kinds.add(kind)
            statement.units |= {kind} if is_unit else set()
    in_brackets = "".join(re.findall(r"\[([^\]]*)\]", _EITHER.sub("", rest)))
    rescaled = re.search(rf"^1 ?/ ?(asd|{_SPECTRUM})|\bf ?\*? ?{_SPECTRUM}", text, re.IGNORECASE)
    if (
        SCALE.search(rest)
        or _OTHER_QUANTITY_IN_NAME.search(_QUANTITY.sub(" ", rest))
        or _KNOWN_IN_BRACKETS.sub("", in_brackets).islower()
        or (rescaled and "strain" not in statement.kinds)
    ):
        statement.foreign = name
    if _EITHER.search(rest):
        statement.unclear = name
    return statement


def read_titles(titles: tuple[str, ...]) -> Statement:
    """What the titles state, leaving out what they only mention."""
    statement = Statement()
    texts = [plain(title) for title in titles]
    for title, text in zip(titles, texts, strict=True):
        rest = _QUANTITY.sub("#", text)
        statement.says_strain |= "strain" in text.lower()
        if _states(_OTHER_QUANTITY_IN_TITLE, rest):
            statement.foreign = title
        for kind, _, pattern in _KINDS:
            for found in re.finditer(pattern, rest, re.IGNORECASE):
                if _is_stated(found):
                    statement.kinds.add(kind)
                elif kind == "strain" and not _DENIAL.search(text_before(found)):
                    statement.unclear = title
            rest = re.sub(pattern, " ", rest, flags=re.IGNORECASE)
        if re.search(r"(?i)\b(dimensionless|unitless) strain|\bcharacteristic\b", rest):
            statement.unclear = title
    sides = [any(_states(side, text) for text in texts) for side in (_ONE_SIDED, _TWO_SIDED)]
    statement.two_sided = sides == [False, True]
    return statement


def _states(pattern: re.Pattern[str], text: str) -> bool:
    return any(map(_is_stated, pattern.finditer(text)))


def _is_stated(found: re.Match[str]) -> bool:
    before = text_before(found)
    is_unit = not found[0][0].isalpha() or "hz" in found[0].lower()
    return is_unit or not (_ASIDE.search(before) or _DENIAL.search(before))
