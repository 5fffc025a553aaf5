"""What the names and titles in a signal file say: quantities, units and modes."""

import math
import re
import unicodedata

from ...errors import InputError

# Units of time that only a header can name are here too. "M" is missing, because the masses set it.
SECONDS_IN = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0, "h": 3600.0, "days": 86400.0}
RADIANS_IN = {"radians": 1.0, "degrees": math.pi / 180, "cycles": 2 * math.pi}

_GREEK = str.maketrans({"ψ": "psi", "φ": "phi", "ω": "omega", "μ": "u", "×": "x", "−": "-"})
_SUN = r"m[ _]?(sun|sol(ar)?|odot|[☉⊙])|solar[ _-]mass(es)?"
_TIME_UNITS = {
    "s": r"s|secs?|seconds?|sekunden|secondes|gps",
    "ms": r"ms|msecs?|millisec(ond)?s?",
    "us": r"us|usecs?|microsec(ond)?s?",
    "ns": r"ns|nanosec(ond)?s?",
    "min": r"min|minutes?",
    "h": r"h|hrs?|hours?",
    "days": r"d|days?",
    "Msun": rf"g? ?({_SUN})( ?/ ?c\^?3)?",
    "M": r"g? ?m([ _]?tot(al)?)?( ?/ ?c\^?3)?|(the )?total[ _]mass( m)?",
}
_TIME_NAME = re.compile(
    r"(?:.*(?:time(?:stamp)?|zeit|temps)(?:s(?![a-z]))?|\(?(?:tau|t|u)(?:ret|gps)?(?=m$|m?s$|sec$|[^a-z]|$))"
    r"(?P<rest>.*)"
)
_BRACKETED_SECONDS = re.compile(r"[(\[](m?s|sec|seconds)[)\]]|^(m?s|sec|seconds|[(\[]m(sun)?[)\]])$")
# A unit follows a slash or an opening bracket, or one of these words. What follows it may name an origin.
_UNIT_IN_NAME = re.compile(
    r"(?:[/(\[]|(?<![a-z])(?:over|per|in)[ _])[ (\[]*(?:in )?(?:units of )?(?P<unit>.+)"
)
_AFTER_UNIT = re.compile(r"[)\]]|,| (from|since|after|before|rel)")
_CODE_UNITS = re.compile(r"geom|code|cactus|dimensionless")
_UNIT_OF_TITLE = re.compile(
    r"\b(?:times?|t)\b(?: (?:is|are|given|measured|column))* in (?:units? of )?(?P<a>[^,;.()]+)"
    r"|\b(?:time|t|x)[ _]?units? ?[:=] ?(?P<b>[^,;()]+)"
    r"|\b(?:time|t|u) ?(?:/ ?(?P<c>m[\w☉⊙]*)|[(\[](?P<d>[^)\]]+)[)\]])"
    r"|\bunits? ?(?:of|[:=]) ?(?P<e>(?:the )?total mass|m(?:_?sun)?)\b(?! ?=)"
    r"|\bc ?= ?(?P<f>m[\w☉⊙]*) ?= ?1\b|\b(?:in|to) (?P<g>seconds)\b"
)
_H = r"r?[ _*]?(h|strain)"
_PART = rf"(?![a-z])|{_H}(?![a-z])|{_H}lm"
# The first pattern that matches gives the quantity, so the ones that are not strain come first.
_QUANTITIES = {
    "curvature": r"psi[ _]?4|weyl|news|h[ _]?d?dot|dot[ _]?h|dh ?/ ?dt",
    "other": r"(?<![a-z])(log|ln|db|err(or)?|sigma|std|diff|delta|flux|energy|noise|snr|[ap]sd)(?![a-z])"
    r"|\^ ?2$|(?<!o)dot",
    "frequency": r"freq|omega|^f(?![a-z])|^m ?f\b|hz\b|d ?phi ?/ ?dt",
    "phase": r"phase|(?<![a-z])(phi|arg|angle)",
    "amplitude": r"(?<![a-z])(amp(l|litude)?|abs|mag(nitude)?|modulus|envelope)(?![a-z])"
    r"|^r?a(lm)?(?![a-z])|\|.*\|",
    "plus": rf"plus|{_H}[ _]?(\+|p(?![a-z]))|^\+$",
    "cross": rf"cross|{_H}[ _]?(x|c|times)(?![a-z])",
    "re": rf"(?<![a-z])h?re(al)?({_PART})|^h_?r$",
    "im": rf"(?<![a-z])h?im(ag(inary)?)?({_PART})|^h_?i$",
    "strain": r"strain|^r?h(lm)?(?![a-z])|^(signal|waveform)$",
}
_SPELT_MODE = re.compile(r"(?<![a-z])(?:l|ell) ?[=_]? ?(\d)[ ,_]*m ?[=_]? ?([-m]?\d)(?!\d)")
_MODE_OF_TITLE = re.compile(
    r"(?:mode|\(l, ?m\) ?=) ?\((\d), ?(-?\d)\)|\((\d), ?(-?\d)\)[ -]mode|\bh_?([2-8])(-?\d)\b"
)
_MODE_OF_NAME = re.compile(
    r"(?<![a-z])(?:(?:re|im)?r?h|re|im|real|imag|a|amp|amplitude|phi|phase)"
    r"[ _(^]*([2-8])[ ,_]*([-m]?\d)(?!\d)"
)


def quantity_of(name: str) -> str | None:
    """'time', or a key of _QUANTITIES; None for a name that is not understood."""
    text = _plain(name)
    found = next((kind for kind, pattern in _QUANTITIES.items() if re.search(pattern, text)), None)
    is_time = _TIME_NAME.match(text) or _BRACKETED_SECONDS.search(text)
    return found or ("time" if is_time else None)


def names_strain(name: str) -> bool:
    """Whether a name says strain outright, where 'Re' or 'amplitude' could be of anything."""
    return bool(re.search(r"strain|plus|cross|(?<![a-z])(re|im)?r?h(p|c|x|lm)?(?![a-z])", _plain(name)))


def time_unit_of(name: str) -> str | None:
    """The unit in a time column's name; None if it has none. Refuses one that is not understood."""
    text = _plain(name)
    rest = named["rest"] if (named := _TIME_NAME.match(text)) else text
    if stated := _UNIT_IN_NAME.search(rest):
        unit = _time_unit(_AFTER_UNIT.split(stated["unit"])[0].strip(" _"))
    else:
        # Other words, as in t_peak, are shown with the result; the masses then check the unit assumed.
        ending = rest.strip(" _,")
        unit = _time_unit(ending) or _time_unit(re.split(r"[ _]", ending)[-1])
        if unit is None and not _CODE_UNITS.search(rest):
            return None
    # Ms and M_s may be solar masses, and a small m alone may be metres or minutes.
    if unit is None or re.search(r"\bM_?s\b|[(\[]m[)\]]", name):
        raise InputError(
            f"The unit of the time column {name!r:.40} is not understood; "
            "give --signal-time-unit s, ms, M or Msun."
        )
    return unit


def time_units_in(titles: tuple[str, ...]) -> set[str]:
    """The units that titles give to time. One that is not understood is returned as it is written."""
    units = set()
    for title in titles:
        for found in _UNIT_OF_TITLE.finditer(_plain(title)):
            phrase = found[found.lastgroup or 0].split()
            starts = (" ".join(phrase[:count]) for count in range(len(phrase), 0, -1))
            unit = next(filter(None, map(_time_unit, starts)), None)
            if unit or found["b"] or found["c"]:
                units.add(unit or " ".join(phrase))
    return units


def phase_unit_of(name: str, titles: tuple[str, ...]) -> str | None:
    """A key of RADIANS_IN, from the phase column's name or else a title about the phase."""
    said = re.findall(r"(?:phase|phi|angle)s?(?: is| are)? (?:in |\(|\[)(\w+)", _plain("; ".join(titles)))
    for text in (_plain(name), *said):
        for unit, pattern in zip(RADIANS_IN, ("rad", "deg|°", r"cyc|turn|/ ?\(?2 ?\*?(pi|π)"), strict=True):
            if re.search(pattern, text):
                return unit
    return None


def is_orbital(name: str, titles: tuple[str, ...]) -> bool:
    """Whether a phase is said to be the orbit's, which is half the wave's."""
    if "orb" in _plain(name):
        return True
    said = r"(phase|phi)( is| ?[=:])( the)? orbital|(amplitude|amp)(,| and) orbital phase"
    return not is_wave_phase(name) and bool(re.search(said, _plain("; ".join(titles))))


def is_wave_phase(name: str) -> bool:
    return bool(re.search(r"gw|wave", _plain(name)) or modes_of_name(name))


def modes_of_name(name: str) -> set[tuple[int, int]]:
    """The spherical harmonics (l, m) in a column's name, such as Re(h22) or amp_l3_m3."""
    text = _plain(name)
    return _modes(_SPELT_MODE.findall(text) or _MODE_OF_NAME.findall(text))


def modes_of_title(title: str) -> set[tuple[int, int]]:
    text = _plain(title)
    return _modes(_SPELT_MODE.findall(text) + _MODE_OF_TITLE.findall(text))


def other_content(title: str) -> str | None:
    """What a title or a file's name says that the file holds, if that is not strain against time."""
    text = _plain(title)
    if re.search(r"(frequency|fourier)[ _-]domain", text) and not re.search(r"time|ifft|inverse", text):
        return "a frequency-domain waveform"
    curvature = re.search(r"psi[ _]?4|weyl|news function", text)
    strain = re.search(r"strain|integrat|ffi|from|(?<![a-z])r?h(?![a-z])", text)
    return "psi4 or news, not strain" if curvature and not strain else None


def _modes(matches: list[tuple[str, ...]]) -> set[tuple[int, int]]:
    pairs = ([int(number.replace("m", "-")) for number in match if number] for match in matches)
    return {(degree, order) for degree, order in pairs if abs(order) <= degree}


def _time_unit(words: str) -> str | None:
    return next((unit for unit, pattern in _TIME_UNITS.items() if re.fullmatch(pattern, words)), None)


def _plain(text: str) -> str:
    """Lower case, without LaTeX's marks, Greek letters or odd spaces."""
    text = unicodedata.normalize("NFKC", text).lower().translate(_GREEK)
    return " ".join(re.sub(r"\\(mathrm|rm|text|,)|[\\${}\"']", "", text).split())
