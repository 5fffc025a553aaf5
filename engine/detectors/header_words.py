"""What the readers of a frequency's words and of a noise's words have in common."""

import math
import re
import unicodedata

from ..errors import InputError

# Letters that only differ in how they were typed.
_SPELLINGS = str.maketrans({"−": "-", "–": "-", "⁄": "/", "μ": "u", "√": " sqrt ", "·": "*", "_": " "})
_GREEK = {"Ω": " Omega ", "ω": " omega ", "ν": " nu ", "π": " pi "}
_LATEX = re.compile(r"\\(mathrm|textrm|text|rm|left|right|tilde|[,;! ])|[$\\{}]")

# A power of ten or a factor, as in "1e-23", "10^3" or "x 100".
SCALE = re.compile(r"(?<![a-z\d])(\d+(\.\d*)?e[-+]?\d|10\s*(\^|\*\*|-\d))|(?<![a-z])[x×*/]\s*10+\b", re.I)
LOGARITHM = re.compile(r"\b(log ?10|lg|ln|log ?2|log)(?![a-z\d]|[ -]spaced)", re.IGNORECASE)
_BASES = {"log10": 10.0, "lg": 10.0, "log2": 2.0, "ln": math.e}
# The characters before a word that bear on its meaning.
_CONTEXT = 50


def plain(text: str) -> str:
    """The text without LaTeX, underscores, or special forms of letters and signs."""
    text = unicodedata.normalize("NFKC", text.replace("²", "^2")).translate(_SPELLINGS)
    text = _LATEX.sub("", re.sub(r"\\mu\s*", "u", text))
    for letter, name in _GREEK.items():
        text = text.replace(letter, name)
    # A long run of signs is a rule or a drawing, and would make the searches slow.
    return re.sub(r"\s+|\W{12,}", " ", text).strip()


def text_before(found: re.Match[str]) -> str:
    return found.string[max(found.start() - _CONTEXT, 0) : found.start()]


def logarithm_base(name: str) -> float | None:
    """The base of the logarithm that a column's name announces, if it does."""
    found = LOGARITHM.search(plain(name))
    if not found:
        return None
    word = found[1].lower().replace(" ", "")
    if word not in _BASES:
        raise InputError(f"The header {name!r:.60} does not give the logarithm's base; write log10 or ln.")
    return _BASES[word]
