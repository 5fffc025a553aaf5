"""The names that users' files give their columns. The units are in files/units.py.

Every name is a `Phrase`: a regular expression for any letter case, with examples that a test checks.
Nothing here needs NumPy.
"""

import math
import re
import unicodedata
from collections.abc import Iterable
from functools import cache
from typing import Literal, Self

from ..errors import InputError

NoiseKind = Literal["asd", "psd", "strain"]
KIND_NAMES: dict[NoiseKind, str] = {"asd": "ASD", "psd": "PSD", "strain": "characteristic strain"}


class Phrase(str):
    """A regular expression, with texts in which it is found and texts, `unlike` those, in which it is not."""

    examples: tuple[str, ...]
    unlike: tuple[str, ...]

    def __new__(cls, pattern: str, example: str, *more: str, unlike: Iterable[str] = ()) -> Self:
        phrase = super().__new__(cls, pattern)
        phrase.examples, phrase.unlike = (example, *more), tuple(unlike)
        return phrase


def _any_of(*phrases: Phrase) -> Phrase:
    return Phrase("|".join(phrases), *(example for each in phrases for example in each.examples))


# The start of a word. Unlike \b, it may follow a digit or an underscore.
START = Phrase(r"(?<![a-z])", "h1_psd")
# The end of a word, which a digit or an underscore may follow.
END = Phrase(r"(?![a-z])", "psd_h1")

# Columns of any table.
INDEX = Phrase(
    r"^(|#|[ijkn]|id|idx|index|level_0|no\.?|nr\.?|row|sample|bin|unnamed: 0(\.\d)?)$",
    *("No.", "Unnamed: 0"),
    unlike=["noise"],
)
REMARK = Phrase(r"^(notes?|comments?|labels?|remarks?|flags?|description|detector|ifo)$", "Notes", "ifo")
FREQUENCY = Phrase(
    r"^(log\w*\W*|gw[ _]|angular |sample_?)?(fr[eé][qck]|(ff?|fs\b(?!\())(?![a-z]|\W*s_?[nh(]))|^xindex$",
    *("f (Hz)", "Fréquence", "log10 f", "sample_frequencies"),
    unlike=["f S_n", "flux"],
)
LABELLED_FREQUENCY = Phrase(r"[ _/.-](f|fr[eé][qck]\w*)( ?[(\[]\w?hz[)\]])?$", "ET_freq", "CE f (Hz)")
TIME = Phrase(
    r"^(.*(time(stamp)?|zeit|temps)(s(?![a-z]))?|(\(|gps_?)?(tau|t|u)(ret|gps)?(?=m$|m?s$|sec$|[^a-z]|$))",
    *("sample_times", "t/M", "tret", "gps_t"),
    unlike=["total"],
)
_IN_HERTZ = Phrase(r"fr[eé][qck]|[(\[][kmµμu]?hz[)\]]", "GW frequency", "bin (kHz)")
_SYMBOL_OF_AN_AXIS = Phrase(
    rf"^\W*(log\w*\W*)?([ftux]|nu|ν|omega|ω|[kmµμu]?hz|m?s){END}", "x", "log nu", "[ms]", unlike=["strain"]
)
AXIS = _any_of(TIME, _IN_HERTZ, _SYMBOL_OF_AN_AXIS)
# A power of ten or a factor.
SCALE = Phrase(
    rf"(?<![a-z\d])(\d+(\.\d*)?e[-+]?\d|10\s*(\^|\*\*|-\d))|{START}[x×*/]\s*10+\b",
    *("1e-23", "10^3", "spin x 100"),
    unlike=["log10"],
)
LOGARITHM = Phrase(
    r"\b(log ?10|lg|ln|log ?2|log)(?![a-z\d]|[ -]spaced)", "log10 f", "ln(S)", unlike=["log-spaced"]
)
_BASES = {"log10": 10.0, "lg": 10.0, "log2": 2.0, "ln": math.e}

# Among the groups of a file, those that hold a noise curve or the (2,2) mode.
CURVE_GROUPS = Phrase(rf"{START}[ap]sds?{END}|l2_m2", "C01/psds/H1", "Y_l2_m2.dat")

# Columns of a noise file.
TOTAL_NOISE = Phrase(rf"{START}(total|sum){END}", "Total noise", unlike=["summary"])
PLAIN_NOISE = Phrase(rf"^(strain|asd|psd|sensitivity|noise){END}", "ASD", unlike=["quantum noise"])
_ROOT = Phrase(r"(sqrt|square root|root|rt)(\W*of)?(\W*the)?", "sqrt", "square root of the")
_HALF = Phrase(r"(\^|\*\*)?[ (]*(1/2|0?\.5)\)?", "^(1/2)", "**0.5")
_POWER = Phrase(r"(psds?|power spectr\w+( densit\w+)?|s ?[nh](\(f\))?|s(?= ?\(f\)))", "PSD", "S n", "S(f)")
_PER = Phrase(r"((\b1 ?)?/|\bper\b)", "1/", "per")
SPECTRUM = Phrase(rf"({_POWER}|s){END}", "S", "power spectrum", unlike=["strain"])
_CHARACTERISTIC = Phrase(
    r"char(acteristic|\.)?[ -]?(noise )?(strain|amplitude|noise)|h ?c(har)?|^characteristic$",
    *("char. strain", "h c"),
)
_ROOT_OF_F_TIMES_PSD = Phrase(
    rf"{_ROOT}\W*f\W*{SPECTRUM}|{_ROOT}\W*{SPECTRUM}\W*\* ?f|\(f\W*{SPECTRUM}\W*?{_HALF}",
    *("sqrt(f S)", "sqrt(PSD * f)", "(f Sn)^0.5"),
)
_ROOT_OF_F_TIMES_ASD = Phrase(
    rf"{_ROOT}\W*f\W*(x\W)?asd|asd\W*(x\W)?{_ROOT}\W*f", "sqrt(f) ASD", "ASD x sqrt(f)"
)
# Each match is taken out before the next is looked for, so that "sqrt(f S)" is not also a PSD.
NOISE_KINDS: dict[tuple[NoiseKind, str], Phrase] = {
    ("strain", "name"): Phrase(
        rf"{START}({_CHARACTERISTIC}|{_ROOT_OF_F_TIMES_PSD}|{_ROOT_OF_F_TIMES_ASD}){END}",
        "characteristic strain",
    ),
    ("asd", "unit"): Phrase(
        rf"{_PER}?\W*?({_ROOT}|{START}r)\W*(hz|hertz)|{_PER}\W*hz ?{_HALF}|hz\W*?-{_HALF}",
        *("1/sqrt(Hz)", "/rHz", "Hz^-1/2"),
    ),
    ("psd", "square"): Phrase(rf"{START}asd( ?(\^|\*\*) ?2| squared)", "ASD^2"),
    ("asd", "name"): Phrase(
        rf"{START}({_ROOT}\W*{SPECTRUM}|{SPECTRUM}\)? ?{_HALF}|asds?|lsd"
        rf"|(amplitude|linear) spectr\w+|spectral amplitude){END}",
        *("sqrt(PSD)", "Sn^0.5", "amplitude spectral density"),
    ),
    ("psd", "unit"): Phrase(
        rf"((strain|h) ?(\^|\*\*)? ?2 ?)?({_PER} ?(hz|hertz){END}|hz\W*?-1(?![\d/.]))",
        *("strain^2/Hz", "Hz^-1"),
        unlike=["Hz^-1/2"],
    ),
    ("psd", "name"): Phrase(rf"{START}({_POWER}|^power$|(strain|h) ?(\^|\*\*) ?2){END}", "Sh(f)", "h^2"),
}
# Authors use these for an ASD and for a characteristic strain alike.
ASD_OR_STRAIN = Phrase(
    r"\b(h ?n|h ?eff|dimensionless|unitless|characteristic|effective strain)\b", "h n", "effective strain"
)
_OTHER_QUANTITY = Phrase(
    r"\b(displacement|disp|acceleration|omega\w*|energy|db|decibels?|snr|range|horizon|phase|ratio|inverse|inv"
    r"|weights?|err(or)?|sigma|std|whitened|coherence|re|im|imag\w*|squared?|sqrt|rms|times?)\b",
    *("displacement noise", "Omega GW"),
)
_OTHER_UNIT = Phrase(
    r"\b([pnfa]?m2?|met(er|re)s?|rad|deg|counts?|cts?|volts?|watts?|mpc|\w?hz|\w*hertz|(?-i:[VWNs]))\b",
    *("noise (pm)", "noise (V)"),
    unlike=["noise v"],
)
_ARITHMETIC = Phrase(r"(\^|\*\*)\W?\d|\w ?\* ?\w|%", "noise^3", "f * noise")
NOT_STRAIN_NOISE = _any_of(_OTHER_QUANTITY, _OTHER_UNIT, _ARITHMETIC)

# Columns of a signal file. The first match decides, so quantities that are not a strain come first.
_H = Phrase(r"r?[ _*]?(h|strain)", "rh", "r*strain")
_PART = Phrase(rf"({END}|{_H}{END}|{_H}lm)", "rh22", "hlm")
_SIGNAL_QUANTITIES = {
    "curvature": Phrase(r"psi[ _]?4|weyl|news|h[ _]?d?dot|dot[ _]?h|dh ?/ ?dt", "rPsi4", "dh/dt"),
    "other": Phrase(
        rf"{START}(log|ln|db|err(or)?|sigma|std|diff|delta|flux|energy|noise|snr|[ap]sd){END}"
        r"|\^ ?2$|(?<!o)dot",
        *("phase_error", "h^2", "Edot"),
        unlike=["M_odot"],
    ),
    "frequency": Phrase(rf"freq|omega|^f{END}|^m ?f\b|hz\b|d ?phi ?/ ?dt", "M omega", "dphi/dt"),
    "phase": Phrase(rf"phase|{START}(phi|arg|angle)", "phi22", "arg(h)"),
    "amplitude": Phrase(
        rf"{START}(amp(l|litude)?|abs|mag(nitude)?|modulus|envelope){END}|^r?a(lm)?{END}|\|.*\|", "A22", "|h|"
    ),
    "plus": Phrase(rf"plus|{_H}[ _]?(\+|p{END})|^\+$", "h+", "hp"),
    "cross": Phrase(rf"cross|{_H}[ _]?([x×]|c|times){END}", "h×", "hc"),
    "re": Phrase(rf"{START}h?re(al)?{_PART}|^h_?r$", "Re(rh22/M)", "Reh", unlike=["retarded"]),
    "im": Phrase(rf"{START}h?im(ag(inary)?)?{_PART}|^h_?i$", "imag", "h_i", unlike=["time"]),
    "strain": Phrase(rf"strain|^r?h(lm)?{END}|^(signal|waveform)$", "H1 strain", "h22"),
    "time": Phrase(
        rf"{TIME}|[(\[](m?s|sec|seconds)[)\]]|^(m?s|sec|seconds|[(\[]m(sun)?[)\]])$", "t/M", "elapsed (s)"
    ),
}
# A name that surely means the strain. A bare "Re" or "amplitude" could also be that of psi4.
STRAIN = Phrase(
    rf"strain|plus|cross|{START}(re|im)?r?h(p|c|x|lm)?{END}", "Re(h22)", "hp", unlike=["Re", "amplitude"]
)

# Columns of a table of binaries, by their letters and digits alone, with # for the number of a body. An
# earlier name is preferred to a later. The names of the source's parameters come from the table of those.
_SPIN = Phrase("(spin|s|chi|χ)", "spin", "χ")
_WEIGHT = Phrase("(sample|importance|posterior|mixture|event|rate)?(weights?|wgts?|wts)", "weights")
BINARY_ROLES = {
    "mass": (Phrase("m(ass)?#", "m1", "Mass(2)"),),
    "chirp mass": (Phrase("m(ass)?c(hirp)?|chirp(m|mass)|mathcalmc?", "Mc", "chirp_mass"),),
    "total mass": (Phrase("m(ass)?tot(al)?|total(m|mass)", "mtotal", "total_mass"),),
    "mass ratio": (Phrase("q|m(ass)?ratio", "q", "mass_ratio"),),
    "eta": (Phrase("eta|η|nu|sym(metric)?massratio", "η", "symmetric_mass_ratio"),),
    "aligned spin": (
        Phrase(f"({_SPIN}|a)(#z|z#)", "spin1z", "chi_z2"),
        Phrase(f"{_SPIN}#(l|aligned|par(allel)?)|aligned{_SPIN}#", "chi1L", "aligned_spin_2"),
    ),
    "spin size": (
        Phrase("a#", "a_1"),
        Phrase(f"{_SPIN}#(a|mag(nitude)?|size|abs)|{_SPIN}(mag(nitude)?|size)#|aspin#", "spin1_a"),
    ),
    "tilt": (
        Phrase("tilt#", "tilt_1"),
        Phrase(
            f"(theta|θ|polar|tiltangle)(l?s|spin)?#l?|{_SPIN}#(polar|tilt|theta)(angle)?|tiltspin#|spintilt#",
            *("theta1", "spin2_polar"),
        ),
    ),
    "cos tilt": (
        Phrase("costilt#", "cos_tilt_1"),
        Phrase(
            f"cos((theta|θ|t|polar)(l?s|spin)?#l?|{_SPIN}#(polar|tilt|theta))|{_SPIN}#cos(polar|tilt|theta)",
            *("cos_theta_1", "spin2_cos_polar"),
        ),
    ),
    "chi_eff": (
        Phrase("(chi|χ)eff", "chi_eff"),
        Phrase("(chi|χ)effective|effective(inspiral)?spin|xeff", "effective_spin"),
    ),
    "spin x": (Phrase(f"({_SPIN}|a)(#x|x#)", "spin1x", "spin_2x", "chi1x", unlike=["s1x_n"]),),
    "spin y": (Phrase(f"({_SPIN}|a)(#y|y#)", "spin1y", "S_y2"),),
    "azimuth": (
        Phrase(f"{_SPIN}#(azimuth(al)?|phi)(angle)?|(phi|azimuth)(spin)?#", "spin1_azimuthal", "phi_2"),
    ),
    "phi_12": (Phrase("(delta)?phi12", "phi_12"),),
    "phi_jl": (Phrase("phijl", "phi_jl", "phiJL"),),
    "cos iota": (Phrase("cos(iota|inc(l(ination)?)?)", "cos_iota"),),
    "cos theta_jn": (Phrase("costhetajn", "cos_theta_jn"),),
    "orbital phase": (
        Phrase("phase|coaphase", "phase", "coa_phase"),
        Phrase("phi(ref|orb)|(orbital|ref(erence)?)phase", "phi_ref", "orbital_phase"),
    ),
    "combined tide": (
        Phrase("(lambda|λ)t(ilde)?", "lambda_tilde"),
        Phrase("lamtilde|tildelambda", "lam_tilde"),
    ),
    "redshift": (
        Phrase("redshift", "redshift"),
        Phrase("z", "z"),
        Phrase("z(merger?|merg)|mergerredshift", "z_merger"),
    ),
    "distance": (
        Phrase("luminositydistance|lumdist(ance)?|dl(um(inosity)?)?", "luminosity_distance", "dL"),
        Phrase("dist(ance)?(mpc)?", "distance"),
    ),
    # Where a wave starts. Its spins and its eccentricity hold there, unless there is a reference frequency.
    "start frequency": (
        Phrase("flow(er)?", "f_lower", "flow"),
        Phrase("f(22)?(start|min)|(minimum|start(ing)?)freq(uency)?", "f22_start", "minimum_frequency"),
    ),
    "weight": (Phrase(f"{_WEIGHT}|wt", "weights", "mixture_weight", "wt"),),
    "log weight": (Phrase(f"(log|ln)({_WEIGHT}|w)", "log_weight", "logW", "ln_weights", unlike=["logwt"]),),
    "log10 weight": (Phrase(f"(log10|lg)({_WEIGHT}|w)", "log10_weight"),),
}
# Digits that run together number no body.
NO_BODY = Phrase(r"\d\d", "f22start", "phi12", unlike=["spin1z"])
FRAMES = {
    "source": Phrase("source|src", "mass_1_source", "srcmass1"),
    "detector": Phrase("detector|det|redshifted|observed|obs", "m1_det", "redshifted_mass"),
}
# Among the groups of a file, the analysis that combines the others.
COMBINED_ANALYSIS = Phrase(
    "(overall|mixed|combined).*posterior|publicationsamples", "C01:Mixed/posterior_samples"
)
# Among the groups of a file, a posterior or the merging binaries of a population synthesis.
RESULT_TABLE = Phrase(
    "posterior|^samples$|double_compact|^conv$", "BSE_Double_Compact_Objects", unlike=["priors/samples"]
)
# A column that is not understood, but may hold a mass, a spin or a tide, and so earns a warning.
LIKE_A_PARAMETER = Phrase(
    rf"mass|spin|tilt|lambda|λ|tid(e|al)|deformab|χ|{START}chi(?![a-z]{{3}}|_?sq|rp|ld)"
    rf"|^\W*(m|s|a|lam)[ _]?[a-z]?[12]|^\W*m[ _]?(c|chirp|tot|bh|ns|a|b){END}|^(?-i:l)[12]$",
    *("spin_of_the_first", "M_BH", "l1"),
    unlike=["chisq", "L1"],
)
# Such a column earns no warning if it is an error bar, a remnant's value, a prior or the like.
NO_PARAMETER = Phrase(
    rf"{START}(lower|upper|low|high|lo|hi|min|max|plus|minus|err(or)?s?|sigma|std|unc|dof){END}"
    r"|final|remnant|radiated|prior|pdf|draw|weight|zams|inverted|infinity|delta_?lambda|^dlambda|_order$",
    *("mass_1_lower", "final_spin"),
)
IN_PLANE_SPIN = Phrase(
    rf"^({_SPIN}|a)_?([12]_?[xy]|[xy]_?[12]|p|[12]_?(azimuthal|in_?plane|perp))(?![a-z])",
    *("spin1x", "chi_p", "s1x_n"),
    unlike=["spin1_polar"],
)
# A column that may weigh the rows, but is not sure to, and so earns a warning.
LIKE_A_WEIGHT = Phrase(
    rf"weight(?!ed)|{START}(log|ln)?(wt|wgt)s?{END}|^w$", "weight_O3", "logwt", "w", unlike=["weighted_spin"]
)
# PyCBC's posteriors may keep this column after they have been resampled by it.
SPENT_WEIGHT = Phrase(r"^log_?wt$", "logwt")

# What population synthesis tells of a binary long before it merges. An eccentricity beside it is as old.
_SIZE_OF_THE_ORBIT = Phrase(
    rf"{START}(period|p ?orb|sep(aration)?|semi ?major( ?axis)?|sma){END}|^(a|(?-i:P))( ?[(\[].*)?$",
    *("orbital period", "porb", "SemiMajorAxis@DCO", "a (Rsun)"),
    unlike=["a 1", "p", "p astro"],
)
_DELAY_TIME = Phrase(
    rf"^(?![hlvkge]\d).*delay|{START}(t ?(del|insp(iral)?|gw)|inspiral ?time|time ?to ?merger?){END}"
    rf"|{START}(t ?(merger?|coal)|merger ?time)\W*[mg]yr",
    *("delay time in years", "t insp", "t merge (Myr)"),
    unlike=["H1 L1 time delay", "tcoal"],
)
_AT_BIRTH = Phrase(
    rf"zams|birth|progenitor|formation{END}(?<!information)|{START}[zt] ?form{END}"
    rf"|{START}init(ial)? ?m(ass)?{END}|{START}m(ass)? ?[12]? ?(init?|initial){END}",
    *("Mass@ZAMS(1)", "z form", "initial mass 1", "m2 init"),
    unlike=["waveform", "information", "initial phase"],
)
BEFORE_THE_BAND = _any_of(_SIZE_OF_THE_ORBIT, _DELAY_TIME, _AT_BIRTH)

_LATEX_MU = Phrase(r"\\mu\s*", r"\mu Hz")
_LATEX_MARKUP = Phrase(r"(?-i:\\(mathrm|textrm|text|rm|left|right|tilde|[,;! ]))|[$\\{}]", r"\mathrm", "$")
# A long run of signs is a rule or a drawing, and would make the searches slow.
_GAP = Phrase(r"\s+|\W{12,}", "a \t b", "============", unlike=["a--b"])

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
    text = unicodedata.normalize("NFKC", compiled(_LATEX_MU).sub("u", text.replace("²", "^2")))
    text = compiled(_LATEX_MARKUP).sub("", text.translate(_SPELT_OUT))
    return without(_GAP, text.replace("_", underscore)).strip()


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
