"""Numbers as users type them: 47/39, 1,4, 1.4Msun, 1 kHz."""

import math
import re
import unicodedata
from collections.abc import Mapping

from ..errors import InputError
from .units import (
    ANGLES,
    DISTANCES,
    FREQUENCIES,
    LONG_TIMES,
    MASSES,
    TIMES,
    UnitTable,
    spellings_of,
    squeezed,
)

Units = Mapping[str, float]


def sizes_of(units: UnitTable) -> Units:
    """Return the size that each spelling of these units stands for."""
    return {word: units[name].size for word, name in spellings_of(units).items()}


HERTZ = sizes_of(FREQUENCIES)
MEGAPARSECS = sizes_of(DISTANCES)
RADIANS = sizes_of(ANGLES)
SECONDS = sizes_of(TIMES | LONG_TIMES)
YEAR = SECONDS["yr"]
SOLAR_MASSES = sizes_of({"Msun": MASSES["Msun"]})

BLANK = " \t,;\"'\xa0\x1a"  # What may surround a value in a file.
_FORTRAN_EXPONENT = re.compile(r"[dD]|(?<=\d)(?=[-+]\d{3}$)")
_WITH_UNIT = re.compile(r"(.*[\d.])\s*([^\d\s.][^\d.]*)")
_DECIMAL_COMMA = re.compile(r"(?<=\d),(?=\d)")
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+")


def parse_number(value: object, name: str, example: str, units: Units | None = None) -> float:
    """Read a finite float from a number, or from text that may be a fraction or end in one of `units`."""
    if type(value) is float and math.isfinite(value):  # By far the most frequent, in a large job.
        return value
    try:
        if isinstance(value, str):
            number = _from_text(value, units or {})
        else:
            number = float(value) if hasattr(value, "__float__") and not isinstance(value, bool) else math.nan
    except InputError:
        raise
    except (TypeError, ValueError, ArithmeticError):
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f"{value!r:.40} is not a finite number, so it cannot be {name}; try {example}.")
    return number


def parse_whole_number(value: object, name: str, example: str) -> int:
    number = parse_number(value, name, example)
    if number != round(number):
        raise InputError(f"{value!r:.40} is not a whole number, so it cannot be {name}; try {example}.")
    return round(number)


def time_text(seconds: float) -> str:
    """Write a time as a user would, such as 4yr, in the largest unit that loses no digit."""
    for unit in ("yr", "d", "h", "min"):
        count = float(f"{seconds / SECONDS[unit]:.4g}")
        if count >= (0.1 if unit == "yr" else 1) and count * SECONDS[unit] == seconds:
            return f"{count:g}{unit}"
    return repr(seconds).removesuffix(".0") + "s"


def to_number(cell: str) -> float | None:
    """Return the number in a file's cell, as a spreadsheet, Fortran or Mathematica writes it, or None."""
    plain = unicodedata.normalize("NFKC", cell).strip(BLANK)
    for written, meant in ((",", "."), ("−", "-"), ("∞", "inf"), ("*^", "e")):
        plain = plain.replace(written, meant)
    try:
        return float(_FORTRAN_EXPONENT.sub("e", plain))
    except ValueError:
        return None


def unit_size(word: str, units: Units) -> float | None:
    """Return the size of the unit that `word` names, if it names one of these."""
    word = squeezed(word)
    return units.get(word) or units.get(word.lower())


def _from_text(text: str, units: Units) -> float:
    text, size = text.replace("−", "-").strip().removesuffix(","), 1.0
    if (parts := _WITH_UNIT.fullmatch(text)) and (found := unit_size(parts[2], units)):
        text, size = parts[1], found
    if _THOUSANDS.fullmatch(text):
        raise InputError(
            f"The comma in {text:.40} could mark thousands or decimals; "
            f"write {text.replace(',', ''):.40} or {text.replace(',', '.', 1).replace(',', ''):.40}."
        )
    top, slash, bottom = _DECIMAL_COMMA.sub(".", text).partition("/")
    number = float(top) / float(bottom) if slash else float(top)
    if size < 1 and math.isclose(1 / size, round(1 / size)):
        return number / round(1 / size)  # So that 6 mHz is exactly 0.006.
    return number * size
