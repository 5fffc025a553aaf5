"""Plain labels as matplotlib's mathtext. What is not known to be a symbol stays as it is written."""

import re
from collections.abc import Callable, Iterable

from ....files.lettering import harmless
from ..figure import as_drawn

# Labels that are set whole.
_LABELS = {
    "F/F_N": r"$F/F_\mathrm{N}$",
    "f/f_N": r"$f/f_\mathrm{N}$",
    "E/E_N": r"$E/E_\mathrm{N}$",
    "E′/E′_N": r"$E^{\,\prime}\!/E^{\,\prime}_\mathrm{N}$",
    "e/e_N": r"$e/e_\mathrm{N}$",
    "v² cos 2Φ": r"$v^2\cos\,2\Phi$",
    "2√f |h|, √S (1/√Hz)": r"$2\sqrt{f}\,|\tilde{h}|$ and $\sqrt{S_n}$ ($\mathrm{Hz}^{-1/2}$)",
    "order n (v^n)": r"order $n$ (of $v^n$)",
}
_LABELS |= {f"|Δ {label}|": rf"$|\Delta({formula.strip('$')})|$" for label, formula in _LABELS.items()}
_GREEK = {"η": r"\eta", "χ": r"\chi", "κ": r"\kappa", "Λ": r"\Lambda", "σ": r"\sigma", "Φ": r"\Phi"}
_SUBSCRIPTS = {"lso": "LSO"}
_OF_BODIES = {"m": "m", "spin": r"\chi", "tide": r"\Lambda", "quadrupole": r"\kappa"}


def _power_of_ten(found: re.Match[str]) -> str:
    factor = "" if found[1] == "1" else rf"{found[1]}\times"
    return f"{factor}10^{{{int(found[2])}}}"


# The symbols that are set within any label. Each must stand as a word of its own.
_SYMBOLS: dict[str, Callable[[re.Match[str]], str]] = {
    r"solar masses": lambda _: r"M_\odot",
    r"(m|spin|tide|quadrupole)([12])": lambda found: f"{_OF_BODIES[found[1]]}_{found[2]}",
    r"([χκΛ])([12₀])": lambda found: f"{_GREEK[found[1]]}_{found[2].replace('₀', '0')}",
    r"(?:χ|spin)([12])([xy])": lambda found: rf"\chi_{{{found[1]}{found[2]}}}",
    r"([fvx])_([a-z]{2,4})": lambda found: rf"{found[1]}_\mathrm{{{_SUBSCRIPTS.get(found[2], found[2])}}}",
    r"v\^(n|\d+)": lambda found: f"v^{{{found[1]}}}",
    r"v\^\(2 × order\)": lambda _: r"v^{2\times\mathrm{order}}",
    r"v²": lambda _: "v^2",
    r"χ_eff": lambda _: r"\chi_\mathrm{eff}",
    r"Λ̃": lambda _: r"\tilde{\Lambda}",
    r"(\d*)([ηχκΛσΦ])": lambda found: found[1] + _GREEK[found[2]],
    r"(-?\d(?:\.\d+)?)e([-+]\d+)": _power_of_ten,
    r"[vft]": lambda found: found[0],
    r"[≥≤]": lambda found: r"\geq" if found[0] == "≥" else r"\leq",
}
_BEFORE = r"(?<![^\s(|=])"  # A symbol follows a blank, an opening bracket, a bar or an equals sign.
_AFTER = r"(?=$|[\s)|=,;]|[.:](?:\s|$))"  # It may end a clause, but a dot within a name does not end it.
_ANY_SYMBOL = re.compile(f"{_BEFORE}(?:{'|'.join(_SYMBOLS)}){_AFTER}")
_MINUS = re.compile(r"(?<![^\s(=])-(?=\d)")


def typeset(label: str, names: Iterable[str] = ()) -> str:
    """Set a label's symbols. `names` are a user's own words, such as a file's, which are left alone."""
    if label in _LABELS:
        return _LABELS[label]
    own = "|".join(map(re.escape, sorted(filter(None, names), key=len, reverse=True)))
    parts = re.split(f"({own})", label) if own else [label]
    return "".join(literal(part) if k % 2 else _with_symbols(part) for k, part in enumerate(parts))


def literal(text: str) -> str:
    """Keep text from being read as mathtext."""
    return harmless(text).replace("$", r"\$")


def _with_symbols(text: str) -> str:
    def symbol(found: re.Match[str]) -> str:
        made = (make(own) for pattern, make in _SYMBOLS.items() if (own := re.fullmatch(pattern, found[0])))
        return f"${next(made)}$"

    return _MINUS.sub("−", _ANY_SYMBOL.sub(symbol, literal(as_drawn(text))))
