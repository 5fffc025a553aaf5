"""Text for places that cannot take every character: ASCII terminals, LaTeX, and any screen."""

import re
import unicodedata

_SPELLINGS = {"≤": "<=", "≥": ">=", "√": "sqrt", "…": "...", "→": "->", "←": "<-", "±": "+-", "☉": "sun"}
_LOOK_ALIKES = {
    "-": "−–—─━",
    "|": "│┃┊┆",
    "+": "┌┐└┘├┤┬┴┼╭╮╰╯",
    "x": "×",
    "'": "′’",
    ".": "·",
    "#": "█",
    "^": "↑",
}
_SPELLINGS |= {glyph: plain for plain, glyphs in _LOOK_ALIKES.items() for glyph in glyphs}


# What a terminal obeys, or what breaks or reorders a line: the C0 and C1 controls with DEL, the line and
# paragraph separators, and the bidirectional marks, overrides and isolates. XML also forbids U+FFFE and
# U+FFFF. A surrogate stands for a byte of a file's name that is not UTF-8, and cannot be written at all.
_HARMFUL = (
    "[\x00-\x1f\x7f-\x9f\u2028\u2029\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069\ufffe\uffff\ud800-\udfff]"
)


def harmless(text: str) -> str:
    r"""Write each control character as its escape, such as \x1b or \n, so that text is only ever text.

    Every line that is shown or exported passes through here. Requests and sessions keep the true text.
    """
    return text if text.isprintable() else re.sub(_HARMFUL, _escape, text)


def _escape(found: re.Match[str]) -> str:
    return "?" if unicodedata.category(found[0]) == "Cs" else ascii(found[0])[1:-1]


def to_ascii(text: str) -> str:
    """Spell out Greek letters, drop accents, and replace symbols with their ASCII look-alikes."""
    return text if text.isascii() else "".join(map(_spelling, text))


def _spelling(glyph: str) -> str:
    if glyph in _SPELLINGS:
        return _SPELLINGS[glyph]
    name = unicodedata.name(glyph, "")
    if name.startswith("GREEK"):
        return name.split()[-1].title() if "CAPITAL" in name else name.split()[-1].lower()
    plain = unicodedata.normalize("NFKD", glyph).encode("ascii", "ignore").decode()
    if name.startswith("SUPERSCRIPT"):
        return f"^{plain}"
    return plain or ("" if unicodedata.combining(glyph) else "?")
