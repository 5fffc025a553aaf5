"""The names that users' files give their columns. The units are in files/units.py.

Every name is a regular expression, for any letter case. Nothing here needs NumPy.
"""

import math
import re
import unicodedata
from collections.abc import Iterable
from functools import cache
from typing import Literal

from ..errors import InputError

NoiseKind = Literal["asd", "psd", "strain"]
KIND_NAMES: dict[NoiseKind, str] = {"asd": "ASD", "psd": "PSD", "strain": "characteristic strain"}

START = r"(?<![a-z])"  # The start of a word. Unlike \b, it may follow a digit or an underscore.
END = r"(?![a-z])"  # The end of a word, which a digit or an underscore may follow.

# Columns of any table.
INDEX = r"^(|#|[ijkn]|id|idx|index|level_0|no\.?|nr\.?|row|sample|bin|unnamed: 0(\.\d)?)$"
REMARK = r"^(notes?|comments?|labels?|remarks?|flags?|description|detector|ifo)$"
FREQUENCY = (
    r"^(log\w*\W*|gw[ _]|angular |sample_?)?(fr[eé][qck]|(ff?|fs\b(?!\())(?![a-z]|\W*s_?[nh(]))|^xindex$"
)
LABELLED_FREQUENCY = r"[ _/.-](f|fr[eé][qck]\w*)( ?[(\[]\w?hz[)\]])?$"  # As in ET_freq.
TIME = r"^(.*(time(stamp)?|zeit|temps)(s(?![a-z]))?|(\(|gps_?)?(tau|t|u)(ret|gps)?(?=m$|m?s$|sec$|[^a-z]|$))"
# Any axis, which may be known by its symbol or its unit alone.
AXIS = (
    rf"{TIME}|fr[eé][qck]|[(\[][kmµμu]?hz[)\]]"
    rf"|^\W*(log\w*\W*)?([ftux]|nu|ν|omega|ω|[kmµμu]?hz|m?s){END}"
)
# A power of ten or a factor, as in "1e-23", "10^3" or "x 100".
SCALE = rf"(?<![a-z\d])(\d+(\.\d*)?e[-+]?\d|10\s*(\^|\*\*|-\d))|{START}[x×*/]\s*10+\b"
LOGARITHM = r"\b(log ?10|lg|ln|log ?2|log)(?![a-z\d]|[ -]spaced)"
_BASES = {"log10": 10.0, "lg": 10.0, "log2": 2.0, "ln": math.e}

# Among the groups of a file, those that hold a noise curve or the (2,2) mode.
CURVE_GROUPS = rf"{START}[ap]sds?{END}|l2_m2"

# Columns of a noise file.
TOTAL_NOISE = rf"{START}(total|sum){END}"
PLAIN_NOISE = rf"^(strain|asd|psd|sensitivity|noise){END}"
_ROOT = r"(sqrt|square root|root|rt)(\W*of)?(\W*the)?"
_HALF = r"(\^|\*\*)?[ (]*(1/2|0?\.5)\)?"
_POWER = r"(psds?|power spectr\w+( densit\w+)?|s ?[nh](\(f\))?|s(?= ?\(f\)))"
_PER = r"((\b1 ?)?/|\bper\b)"
SPECTRUM = rf"({_POWER}|s){END}"
# Each match is taken out before the next is looked for, so that "sqrt(f S)" is not also a PSD.
NOISE_KINDS: dict[tuple[NoiseKind, str], str] = {
    ("strain", "name"): rf"{START}(char(acteristic|\.)?[ -]?(noise )?(strain|amplitude|noise)|h ?c(har)?"
    rf"|^characteristic$|{_ROOT}\W*f\W*{SPECTRUM}|{_ROOT}\W*{SPECTRUM}\W*\* ?f|\(f\W*{SPECTRUM}\W*?{_HALF}"
    rf"|{_ROOT}\W*f\W*(x\W)?asd|asd\W*(x\W)?{_ROOT}\W*f){END}",
    ("asd", "unit"): rf"{_PER}?\W*?({_ROOT}|{START}r)\W*(hz|hertz)|{_PER}\W*hz ?{_HALF}|hz\W*?-{_HALF}",
    ("psd", "square"): rf"{START}asd( ?(\^|\*\*) ?2| squared)",
    ("asd", "name"): rf"{START}({_ROOT}\W*{SPECTRUM}|{SPECTRUM}\)? ?{_HALF}|asds?|lsd"
    rf"|(amplitude|linear) spectr\w+|spectral amplitude){END}",
    ("psd", "unit"): rf"((strain|h) ?(\^|\*\*)? ?2 ?)?({_PER} ?(hz|hertz){END}|hz\W*?-1(?![\d/.]))",
    ("psd", "name"): rf"{START}({_POWER}|^power$|(strain|h) ?(\^|\*\*) ?2){END}",
}
# Authors use these for an ASD and for a characteristic strain alike.
ASD_OR_STRAIN = r"\b(h ?n|h ?eff|dimensionless|unitless|characteristic|effective strain)\b"
NOT_STRAIN_NOISE = (
    r"\b(displacement|disp|acceleration|omega\w*|energy|db|decibels?|snr|range|horizon|phase|ratio|inverse|inv"
    r"|weights?|err(or)?|sigma|std|whitened|coherence|re|im|imag\w*|squared?|sqrt|rms|times?"
    r"|[pnfa]?m2?|met(er|re)s?|rad|deg|counts?|cts?|volts?|watts?|mpc|\w?hz|\w*hertz|(?-i:[VWNs]))\b"
    r"|(\^|\*\*)\W?\d|\w ?\* ?\w|%"
)

# Columns of a signal file. The first match decides, so quantities that are not a strain come first.
_H = r"r?[ _*]?(h|strain)"
_PART = rf"({END}|{_H}{END}|{_H}lm)"
_SIGNAL_QUANTITIES = {
    "curvature": r"psi[ _]?4|weyl|news|h[ _]?d?dot|dot[ _]?h|dh ?/ ?dt",
    "other": rf"{START}(log|ln|db|err(or)?|sigma|std|diff|delta|flux|energy|noise|snr|[ap]sd){END}"
    r"|\^ ?2$|(?<!o)dot",
    "frequency": rf"freq|omega|^f{END}|^m ?f\b|hz\b|d ?phi ?/ ?dt",
    "phase": rf"phase|{START}(phi|arg|angle)",
    "amplitude": rf"{START}(amp(l|litude)?|abs|mag(nitude)?|modulus|envelope){END}|^r?a(lm)?{END}|\|.*\|",
    "plus": rf"plus|{_H}[ _]?(\+|p{END})|^\+$",
    "cross": rf"cross|{_H}[ _]?([x×]|c|times){END}",
    "re": rf"{START}h?re(al)?{_PART}|^h_?r$",
    "im": rf"{START}h?im(ag(inary)?)?{_PART}|^h_?i$",
    "strain": rf"strain|^r?h(lm)?{END}|^(signal|waveform)$",
    "time": rf"{TIME}|[(\[](m?s|sec|seconds)[)\]]|^(m?s|sec|seconds|[(\[]m(sun)?[)\]])$",
}
# A name that surely means the strain. A bare "Re" or "amplitude" could also be that of psi4.
STRAIN = rf"strain|plus|cross|{START}(re|im)?r?h(p|c|x|lm)?{END}"

# Columns of a table of binaries, by their letters and digits alone, with # for the number of a body. An
# earlier name is preferred to a later. The names of the source's parameters come from the table of those.
_SPIN = "(spin|s|chi|χ)"
BINARY_ROLES = {
    "mass": ("m(ass)?#",),
    "chirp mass": ("m(ass)?c(hirp)?|chirp(m|mass)|mathcalmc?",),
    "total mass": ("m(ass)?tot(al)?|total(m|mass)",),
    "mass ratio": ("q|m(ass)?ratio",),
    "eta": ("eta|η|nu|sym(metric)?massratio",),
    "aligned spin": (f"({_SPIN}|a)(#z|z#)", f"{_SPIN}#(l|aligned|par(allel)?)|aligned{_SPIN}#"),
    "spin size": ("a#", f"{_SPIN}#(a|mag(nitude)?|size|abs)|{_SPIN}(mag(nitude)?|size)#|aspin#"),
    "tilt": (
        "tilt#",
        f"(theta|θ|polar|tiltangle)(l?s|spin)?#l?|{_SPIN}#(polar|tilt|theta)(angle)?|tiltspin#|spintilt#",
    ),
    "cos tilt": (
        "costilt#",
        f"cos((theta|θ|t|polar)(l?s|spin)?#l?|{_SPIN}#(polar|tilt|theta))|{_SPIN}#cos(polar|tilt|theta)",
    ),
    "chi_eff": ("(chi|χ)eff", "(chi|χ)effective|effective(inspiral)?spin|xeff"),
    "combined tide": ("(lambda|λ)t(ilde)?", "lamtilde|tildelambda"),
    "redshift": ("redshift", "z", "z(merger?|merg)|mergerredshift"),
    "distance": ("luminositydistance|lumdist(ance)?|dl(um(inosity)?)?", "dist(ance)?(mpc)?"),
}
FRAMES = {"source": "source|src", "detector": "detector|det|redshifted|observed|obs"}
# Among the groups of a file, the analysis that combines the others.
COMBINED_ANALYSIS = "(overall|mixed|combined).*posterior|publicationsamples"
# Among the groups of a file, a posterior or the merging binaries of a population synthesis.
RESULT_TABLE = "posterior|^samples$|double_compact|^conv$"
# A column that is not understood, but may hold a mass, a spin or a tide, and so earns a warning.
LIKE_A_PARAMETER = (
    rf"mass|spin|tilt|lambda|λ|tid(e|al)|deformab|χ|{START}chi(?![a-z]{{3}}|_?sq|rp|ld)"
    rf"|^\W*(m|s|a|lam)[ _]?[a-z]?[12]|^\W*m[ _]?(c|chirp|tot|bh|ns|a|b){END}|^(?-i:l)[12]$"
)
# Such a column earns no warning if it is an error bar, a remnant's value, a prior or the like.
NO_PARAMETER = (
    rf"{START}(lower|upper|low|high|lo|hi|min|max|plus|minus|err(or)?s?|sigma|std|unc|dof){END}"
    r"|final|remnant|radiated|prior|pdf|draw|weight|zams|inverted|infinity|delta_?lambda|^dlambda|_order$"
)
IN_PLANE_SPIN = rf"^({_SPIN}|a)_?([12]_?[xy]|[xy]_?[12]|p|[12]_?(azimuthal|in_?plane|perp))(?![a-z])"

_SIGNS = {"−": "-", "–": "-", "⁄": "/", "·": "*", "√": " sqrt ", "μ": "u", '"': "", "'": ""}
_GREEK = {
    "Ω": " Omega ",
    "ω": " omega ",
    "ν": " nu ",
    "π": " pi ",
    "ψ": "psi",
    "Ψ": "Psi",
    "φ": "phi",
    "Φ": "Phi",
}
_SPELT_OUT = str.maketrans(_SIGNS | _GREEK)


@cache  # The cache of `re` is too small for the readers, once SciPy has been imported.
def compiled(pattern: str) -> re.Pattern[str]:
    return re.compile(pattern, re.IGNORECASE)


def says(pattern: str, text: str) -> re.Match[str] | None:
    return compiled(pattern).search(text)


def without(pattern: str, text: str) -> str:
    return compiled(pattern).sub(" ", text)


def plain(text: str, underscore: str = " ") -> str:
    """Return the text without LaTeX, Greek letters, or special forms of letters, signs and spaces."""
    text = unicodedata.normalize("NFKC", re.sub(r"\\mu\s*", "u", text.replace("²", "^2")))
    text = re.sub(
        r"\\(mathrm|textrm|text|rm|left|right|tilde|[,;! ])|[$\\{}]", "", text.translate(_SPELT_OUT)
    )
    # A long run of signs is a rule or a drawing, and would make the searches slow.
    return re.sub(r"\s+|\W{12,}", " ", text.replace("_", underscore)).strip()


def signal_quantity(name: str) -> str | None:
    """Return what a signal's column holds, or None for a name that is not understood."""
    text = plain(name, underscore="_")
    return next((kind for kind, pattern in _SIGNAL_QUANTITIES.items() if says(pattern, text)), None)


def text_before(found: re.Match[str]) -> str:
    """Return the few words before a match, which may bear on its meaning."""
    return found.string[max(found.start() - 50, 0) : found.start()]


def logarithm_base(name: str) -> float | None:
    """Return the base of the logarithm that a column's name announces, if it does."""
    if not (found := says(LOGARITHM, plain(name))):
        return None
    if base := _BASES.get(found[1].lower().replace(" ", "")):
        return base
    raise InputError(f"The header {name!r:.60} does not give the logarithm's base; write log10 or ln.")


def listed(names: Iterable[str], most: int = 12) -> str:
    """Return the first few names for a message, each cut short."""
    first = [f"{name:.40}" for name in names]
    return ", ".join([*first[:most], "..."] if len(first) > most else first)
