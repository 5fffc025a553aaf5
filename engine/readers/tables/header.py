"""The lines above a table, as one name for each column and the titles that are left."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ...errors import InputError
from ...files.quantities import BLANK, to_number
from ...files.units import ANGLES, FREQUENCIES, MASSES, TIMES, unit_named
from ..vocabulary import AXIS, REMARK, compiled, says, without
from .cells import uncommented

_BRACKETED = r"(?:\((?:[^()]|\([^()]*\))*\)|\[[^\[\]]*\]|\{[^{}]*\})"
_WORD = rf'"[^"]*"|(?:{_BRACKETED}|\S)+'
# The units that are never a column's name as well, as h and cycles are.
AXIS_UNITS = {**FREQUENCIES, **{name: TIMES[name] for name in ("s", "ms", "us")}}
_BARE_UNITS = {**AXIS_UNITS, **MASSES, "radians": ANGLES["radians"], "degrees": ANGLES["degrees"]}
_COMPOUND_UNIT = rf"{_BRACKETED}|rad/s|(?!f).*(/|sqrt|√).*Hz.*|Hz[-^*⁻].*"
_NO_UNIT = ("", "1", "none", "strain", "dimensionless", "unitless", "m", "au", "a.u", "a.u.", "au.")
# Words that introduce a row of names, as in "Columns: f, asd".
_LEAD_IN = r"^(the\s+)?(col(umn)?s?|format|fields|variables|units?)\b(\s+are\s*:?|\s*[:=])\s*"
# Words that mark a line as prose, and not a row of names.
_SENTENCE = r"\b(vs|versus|against|function|domain|series|averaged|the|with|for|from|by|is|are|at|to)\b|=|:\s"
_ENDS_IN_HERTZ = r"(\bin |\d ?|(^| )[(\[])[a-zµμ]{0,5}(?<!rt)(hz|hertz)[)\]]?$"
# Neighbouring words that always make one name, as in "characteristic strain".
_ONE_NAME = (
    r"(characteristic|char\.?|spectral|in|per|of|/|\S*\w/) .*|.* (spectral|density|part|in|per|of|/\S*)"
)
# Words that make one name if there are more words than columns, as in "GPS time".
_LIKELY_ONE_NAME = (
    r"(gps|retarded|gw|angular|log\w*|re|im|real|imag\w*|sqrt) .*|h [+x×]|(h|strain) (plus|cross)"
    r"|.* (noise|polari[sz]ation|sensitivity|thermal)|(strain|noise|total) ([ap]sd|strain|amplitude)\b.*"
)
# A legend may put a column's number before its name, as in "column 2: ASD" or "[2] ASD".
_NUMBER_FIRST = (
    r"\bcol(?:umn)?\.?[\s_]*#?(\d+)\b\s*(?:[:=)-]|is\b)?",
    r"(?<![^\s,;])[\[(](\d+)[\])]\s*[:=]?",
    r"(?<![^\s,;])\$?(\d+)\s*(?:[:=)]|[.-](?!\d))",
    r"^(\d+)\s+(?=[^\d\s])",
)
# Or it may put the number after the name, as in "ASD:2" or "ASD(2)".
_NUMBER_LAST = r"(?<=\S)(?::|[\[(](?=\d+[\])]))(\d+)[\])]?(?=[\s,;]|$)"
# A longer line is no header, and would make the searches above slow.
_MAX_HEADER_LENGTH = 4000
_MAX_NAMES_LENGTH = 20_000  # Posterior samples have some hundred columns.


class Shape(NamedTuple):
    """What the rows tell of their header.

    `axes` are the columns that rise or fall. With `row_names`, the first may lack a name, as R writes it.
    """

    width: int
    separator: str | None
    axes: frozenset[int]
    row_names: bool


def read_header(preamble: list[str], shape: Shape) -> tuple[list[str], list[str]]:
    """Return the names, if the lines give one for each column, and the titles."""
    lines = [line for line in preamble if uncommented(line)]
    texts = [uncommented(line) for line in lines]
    short = [without(_LEAD_IN, text).lstrip(" ") if len(text) < _MAX_HEADER_LENGTH else "" for text in texts]
    ends_plainly = bool(lines) and lines[-1].lstrip()[0] not in "#%!/"
    names, used = _legend(short, shape.width) or _row_of_names(short, ends_plainly, shape)
    return names, [text.strip(" \t,;") for k, text in enumerate(texts) if k not in used]


def column_names(line: str) -> Iterator[tuple[list[str], str | None]]:
    """Yield each way to read a line as a row of names, with its separator; None stands for white space."""
    if len(line) > _MAX_NAMES_LENGTH or not uncommented(line):
        return
    text = without(_LEAD_IN, line.strip("\r\n ").lstrip("#%!/ "))
    for mark in "\t;,|":
        if len(cells := _cells(text.strip("| ") if mark == "|" else text, mark)) > 1:
            yield cells, mark
    names: list[str] = []
    for word in _words(text):
        names.append(f"{names.pop()} {word}" if names and word.startswith(("(", "[")) else word)
    yield names, None


def are_units(cells: list[str]) -> bool:
    units = [_is_unit(cell) and (cell[0] in "([" or "(" not in cell.split("/")[0]) for cell in cells]
    return any(units) and all(
        unit or cell.lower().strip("-") in _NO_UNIT for unit, cell in zip(units, cells, strict=True)
    )


def with_units(names: list[str], units: list[str]) -> list[str]:
    wrapped = [unit if not unit or re.fullmatch(_BRACKETED, unit) else f"({unit})" for unit in units]
    return [f"{name} {unit}".strip() for name, unit in zip(names, wrapped + [""] * len(names), strict=False)]


def _is_unit(word: str) -> bool:
    """Tell whether a word is a unit. A capital S is a PSD, not a second."""
    return bool(re.fullmatch(_COMPOUND_UNIT, word) or (word != "S" and unit_named(word, _BARE_UNITS)))


def _legend(texts: list[str], width: int) -> tuple[list[str], set[int]] | None:
    """Return names that carry their column's number, from 0 or 1, and the lines that hold nothing else."""
    for marker in (*_NUMBER_FIRST, _NUMBER_LAST):
        entries: dict[int, str] = {}
        used = set()
        for k, text in enumerate(texts):
            parts = [part.strip(BLANK) for part in compiled(marker).split(text)]
            names, numbers = parts[::2], [int(number) for number in parts[1::2]]
            rest = names.pop(-1 if marker is _NUMBER_LAST else 0)
            entries |= {number: name for number, name in zip(numbers, names, strict=True) if number <= width}
            if numbers and not rest and max(numbers) <= width:
                used.add(k)
        if sorted(entries) in (list(range(width)), list(range(1, width + 1))) and all(entries.values()):
            return [entries[number] for number in sorted(entries)], used
    return None


def _row_of_names(texts: list[str], ends_plainly: bool, shape: Shape) -> tuple[list[str], set[int]]:
    """Return the last line that names the columns, joined with a row of units beneath it.

    A comment must name an axis to count, since any title can have as many words as there are columns.
    """
    width, separator, axes, row_names = shape
    aligned = {}
    for k, text in enumerate(texts):
        for cells in _splittings(text, width, separator):
            if row_names and len(cells) == width - 1 and cells[0]:
                cells = ["", *cells]
            if len(cells) == width and any(to_number(cell) is None for cell in cells):
                aligned[k] = cells
                break
    units = {k: cells for k, cells in aligned.items() if are_units(cells)}
    named = [k for k in aligned if k not in units]
    last = len(texts) - 1 if ends_plainly and (separator or width > 2) else None
    found = [k for k in named if _names_an_axis(aligned[k], axes)] or [
        k for k in named if k + 1 in units or k == last
    ]
    if found:
        k = found[-1]
        return with_units(aligned[k], units.get(k + 1, [])), {k, k + 1} if k + 1 in units else {k}
    cells = _cells(texts[-1], separator) if ends_plainly and separator else []
    if len(cells) > width and says(AXIS, cells[0]):
        raise InputError(f"The column {cells[-1]!r:.40} starts with no value; fill it in or remove it.")
    return (with_units([""] * width, units[max(units)]), {max(units)}) if units else ([], set())


def _names_an_axis(cells: list[str], axes: frozenset[int]) -> bool:
    """Tell whether the first cell names time or frequency, or a later one does and its values bear it out."""
    if len(cells) == 2 and 1 not in axes and says(_ENDS_IN_HERTZ, cells[1]) and "hz" not in cells[0].lower():
        return False  # The cells are one phrase, such as "frequency given in kHz".
    places = {0} if any(map(_is_sentence, cells)) else {0, *axes}
    return any(says(AXIS, cell) and "=" not in cell for k, cell in enumerate(cells) if k in places)


def _is_sentence(text: str) -> bool:
    return bool(says(_SENTENCE, compiled(_BRACKETED).sub("", text)))


def _splittings(text: str, width: int, separator: str | None) -> Iterator[list[str]]:
    """Yield the ways to cut a line into names, the most reliable first."""
    for mark in dict.fromkeys(filter(None, (separator, "\t", ";", ",", " | "))):
        if len(cells := _cells(text, mark)) > 1:
            while len(cells) > width and says(REMARK, cells[-1]):
                cells.pop()
            yield cells[-width:] if not any(cells[:-width]) else cells
            if are_units(cells):  # A row of units may end in cells that are empty.
                yield cells + [""] * (width - len(cells))
            if mark == separator:
                return
    if are_units(words := _words(text)):
        yield words
    yield list(filter(None, _cells(text, "  ")))
    if _is_sentence(text):
        return
    yield (names := _joined([word for word in words if word.lower() != "and"], _ONE_NAME))
    yield (fewer := _joined(names, _LIKELY_ONE_NAME))
    yield [part.strip(BLANK) for part in re.split(r"(?<=[)\]])\s+(?![(\[])", " ".join(names))]
    if width == 2 and len(fewer) > 2 and says(AXIS, fewer[0]):
        yield [fewer[0], " ".join(fewer[1:])]


def _words(text: str) -> list[str]:
    return [word.strip(BLANK) for word in compiled(_WORD).findall(text)]


def _cells(text: str, mark: str) -> list[str]:
    """Return the parts between marks that stand outside quotes and brackets, less empty ones at the end."""
    hidden = re.sub(rf'"[^"]*"|{_BRACKETED}', lambda found: "x" * len(found[0]), text)
    cells, start = [], 0
    for part in hidden.split(mark):
        cells.append(text[start : start + len(part)].strip(BLANK))
        start += len(part) + len(mark)
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _joined(words: list[str], one_name: str) -> list[str]:
    """Return the words, with each later word of a name, and each unit, added to the one before."""
    names = words[:1]
    for before, word in zip(words, words[1:], strict=False):
        is_unit = _is_unit(word) and not re.match(r"\w{2,}[(\[_]", word)
        if is_unit or compiled(one_name).fullmatch(f"{before} {word}"):
            names[-1] += f" {word}"
        else:
            names.append(word)
    return names
