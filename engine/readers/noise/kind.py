"""Whether a column holds an ASD, a PSD or a characteristic strain, from its words and its size."""

import re
from dataclasses import dataclass, field
from typing import NoReturn

from ...errors import InputError
from ..vocabulary import (
    ASD_OR_STRAIN,
    END,
    KIND_NAMES,
    LOGARITHM,
    NOISE_KINDS,
    NOT_STRAIN_NOISE,
    SCALE,
    SPECTRUM,
    START,
    NoiseKind,
    compiled,
    plain,
    says,
    text_before,
    without,
)

# A curve's lowest value tells its kind: published ASDs reach 1e-25 to 1e-20, PSDs 1e-51 to 1e-38.
# A characteristic strain is as large as an ASD, so only words can tell it.
_LOWEST: dict[NoiseKind, tuple[float, float]] = {"asd": (1e-27, 1e-17), "psd": (1e-54, 1e-34)}
_ONE_SIDED = r"\b(one|single|1)[ -]?sided"
_TWO_SIDED = r"\b(two|double|2)[ -]?sided"
# In a title, what follows these words is not the content of the file, as in "computed from the PSD".
_ASIDE = r"\b(from|for|using|via|see|where|get|obtain|gives?|multiply|divide|times)\b[^,;:.]{0,25}$|\w[./]$"
_DENIAL = r"\b(not|no|rather than|instead of)( an?| the)? ?$"
# A unit after a number, as in "15 pm/rtHz", belongs to that number. In titles, both are replaced by #.
_MEASUREMENT = r"(?<![a-z\d])(?<!column )(?!1 ?/)\d[\d.]*(e[-+]?\d+)? ?[a-z]{1,3}\b[^\s,;]*"
_TITLE_OF_OTHER_NOISE = (
    r"\b([pnfa]?m|met(er|re)s?|rad|V|W|counts?)(\W?2)? ?((/|per)\W*(sqrt|rt|root|s\b|hz)|hz)(?<!mhz)"
    r"|\b(displacement|acceleration)\b(?![^,;]*#)|\bomega\W*(gw|\(f\))|\benergy density"
)


@dataclass
class Statement:
    """What a column's name, or all the titles, say of the values.

    `kinds` are the kinds of noise that are stated, and `units` those of them that a unit such as 1/Hz states.
    `foreign` is any text that makes the values something other than strain noise, such as a displacement.
    `unclear` is any text that leaves open whether they are an ASD or a characteristic strain.
    """

    says_strain: bool
    two_sided: bool
    kinds: set[NoiseKind] = field(default_factory=set)
    units: set[NoiseKind] = field(default_factory=set)
    foreign: str = ""
    unclear: str = ""


def read_name(name: str) -> Statement:
    rest = text = without(LOGARITHM, plain(name)).strip()
    statement = Statement("strain" in text.lower(), bool(says(_TWO_SIDED, text)))
    for (kind, form), pattern in NOISE_KINDS.items():
        if says(pattern, rest):
            statement.kinds.add(kind)
            statement.units |= {kind} if form == "unit" else set()
            rest = without(pattern, rest)
    in_brackets = "".join(re.findall(r"\[([^\]]*)\]", without(ASD_OR_STRAIN, rest)))
    if (
        says(SCALE, rest)
        or says(NOT_STRAIN_NOISE, without(_MEASUREMENT, rest))
        or without(r"\b(strain|h|f)\b", in_brackets).islower()
        or (says(rf"^1 ?/ ?(asd|{SPECTRUM})|\bf ?\*? ?{SPECTRUM}", text) and "strain" not in statement.kinds)
    ):
        statement.foreign = name
    statement.unclear = name if says(ASD_OR_STRAIN, rest) else ""
    return statement


def read_titles(titles: tuple[str, ...], file_name: str) -> Statement:
    """Return what the titles state, leaving out what they only mention."""
    texts = [plain(title) for title in titles]
    one, two = (any(_states(side, text) for text in texts) for side in (_ONE_SIDED, _TWO_SIDED))
    statement = Statement(any("strain" in text.lower() for text in texts), two and not one)
    if says(rf"char(acteristic)?[\W_]?strain|{START}h_?c{END}", file_name):
        statement.unclear = file_name
    for title, text in zip(titles, texts, strict=True):
        rest = compiled(_MEASUREMENT).sub("#", text)
        if _states(_TITLE_OF_OTHER_NOISE, rest):
            statement.foreign = title
        for (kind, _), pattern in NOISE_KINDS.items():
            for found in compiled(pattern).finditer(rest):
                if _is_stated(found):
                    statement.kinds.add(kind)
                elif kind == "strain" and not says(_DENIAL, text_before(found)):
                    statement.unclear = title
            rest = without(pattern, rest)
        if says(r"\b(dimensionless|unitless) strain|\bcharacteristic\b", rest):
            statement.unclear = title
    return statement


def refuse_other_quantity(name: Statement, titles: Statement) -> None:
    """Refuse values that the words do not call plain strain noise."""
    outweighed = name.units or name.says_strain or titles.says_strain
    if foreign := name.foreign or ("" if outweighed else titles.foreign):
        raise InputError(
            f"The words {foreign!r:.80} do not describe plain strain noise; convert the values to that and "
            "correct the words, or use them as they are with --noise-kind asd, psd or strain."
        )


def kind_of(name: Statement, titles: Statement, lowest: float, alone: bool) -> tuple[NoiseKind, str]:
    """Return the kind of noise and the evidence for it. `alone` says that the file has no other curve."""
    by_size = next((kind for kind, (low, high) in _LOWEST.items() if low <= lowest <= high), None)
    fitting = {kind for kind in KIND_NAMES if by_size is None or (kind == "psd") == (by_size == "psd")}
    if name.kinds:
        # "PSD [1/sqrt(Hz)]" is a common slip, which the unit and the size settle together.
        kinds = name.units if name.units == {by_size} and "strain" not in name.kinds else name.kinds
        source, titled = "header", titles.kinds - {"psd"}
        if alone and not name.units and len(titled) == 1 and kinds | titled == {"asd", "strain"}:
            _refuse("The title and the header disagree on whether this is a characteristic strain")
    else:
        # A title may name the PSD in defining another kind, or the ASD that a PSD is the square of.
        kinds, source = titles.kinds & fitting or titles.kinds, "title"
        if (unclear := name.unclear or titles.unclear) and not kinds - {"psd"} and by_size != "psd":
            _refuse(f"The words {unclear!r:.80} leave open whether this is a characteristic strain")
    said = " and ".join(KIND_NAMES[kind] for kind in sorted(kinds))
    if len(kinds) > 1:
        _refuse(f"The {source} names {said}")
    if kinds - fitting:
        _refuse(f"The {source} says {said}, but the lowest value, {lowest:.3g}, does not fit that")
    if kinds:
        return min(kinds), f"from the {source}"
    if not by_size:
        _refuse(f"The lowest noise, {lowest:.3g}, is typical of neither an ASD nor a PSD")
    return by_size, "from the size of its values"


def _states(pattern: str, text: str) -> bool:
    return any(map(_is_stated, compiled(pattern).finditer(text)))


def _is_stated(found: re.Match[str]) -> bool:
    is_unit = not found[0][0].isalpha() or "hz" in found[0].lower()
    return is_unit or not says(f"{_ASIDE}|{_DENIAL}", text_before(found))


def _refuse(cause: str) -> NoReturn:
    raise InputError(f"{cause}; say what the values are with --noise-kind asd, psd or strain.")
