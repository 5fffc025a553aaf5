"""The lines above a table, as one name for each column and the titles that are left."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ..errors import InputError
from .fields import BLANK, to_number

_BRACKETED = r"(?:\((?:[^()]|\([^()]*\))*\)|\[[^\[\]]*\]|\{[^{}]*\})"
_WORD = re.compile(rf'"[^"]*"|(?:{_BRACKETED}|\S)+')
_UNIT = re.compile(
    rf"{_BRACKETED}|[kmµμuM]?(Hz|s)|sec(onds?)?|rad(/s)?|deg|(?!f).*(/|sqrt|√).*Hz.*|Hz[-^*⁻].*|[kK]?hz|KHz"
)
_NO_UNIT = re.compile(r"|-+|1|none|strain|dimensionless|unitless|M|a\.?u\.?", re.IGNORECASE)
_AXIS = re.compile(
    r"^\W*(log\w*\W*)?([ftux]|nu|ν|omega|ω|[kmµμu]?hz|m?s)(?![a-z])|fr[eé][qck]|time|zeit|[(\[][kmµμu]?hz[)\]]",
    re.IGNORECASE,
)
_LEAD_IN = re.compile(
    r"^(the\s+)?(col(umn)?s?|format|fields|variables|units?)\b(\s+are\s*:?|\s*[:=])\s*", re.I
)
_SENTENCE = re.compile(
    r"\b(vs|versus|against|function|domain|series|averaged|the|with|for|from|by|is|are|at|to)\b|=|:\s",
    re.IGNORECASE,
)
_FREQUENCY_UNIT = re.compile(r"(\bin |\d ?|(^| )[(\[])[a-zµμ]{0,5}(?<!rt)(hz|hertz)[)\]]?$", re.IGNORECASE)
_NOTES = re.compile(r"notes?|comments?|labels?|remarks?|flags?|description|detector|ifo", re.IGNORECASE)
# Neighbouring words that always make one name, and those that do when there are too many for the columns.
_ONE_NAME = re.compile(
    r"(characteristic|char\.?|spectral|in|per|of|/|\S*\w/) .*|.* (spectral|density|part|in|per|of|/\S*)", re.I
)
_LIKELY_ONE_NAME = re.compile(
    r"(gps|retarded|gw|angular|log\w*|re|im|real|imag\w*|sqrt) .*|h [+x×]|(h|strain) (plus|cross)"
    r"|.* (noise|polari[sz]ation|sensitivity|thermal)|(strain|noise|total) ([ap]sd|strain|amplitude)\b.*",
    re.IGNORECASE,
)
# What stands before a name in a numbered legend, and the forms in which the number follows it.
_NUMBER_FIRST = tuple(
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        r"\bcol(?:umn)?\.?[\s_]*#?(\d+)\b\s*(?:[:=)-]|is\b)?",
        r"(?<![^\s,;])[\[(](\d+)[\])]\s*[:=]?",
        r"(?<![^\s,;])\$?(\d+)\s*(?:[:=)]|[.-](?!\d))",
        r"^(\d+)\s+(?=[^\d\s])",
    )
)
_NUMBER_LAST = re.compile(r"\s*(\S.*?)(?::(\d+)|[\[(](\d+)[\])])(?=[\s,;]|$)")
# A longer line is no header, and would make the searches above slow.
_MAX_HEADER_LENGTH = 4000
_MAX_NAMES_LENGTH = 20_000  # Posterior samples have some hundred columns.


def uncommented(line: str) -> str:
    """A line without its comment marks; empty if it is only a rule."""
    text = line.strip().lstrip("#%!/ \t").rstrip("#")
    return text.strip() if re.search(r"\w", text) else ""


class Shape(NamedTuple):
    """What the rows tell of their header.

    `axes` are the columns that rise or fall. With `row_names`, the first may lack a name, as R writes it.
    """

    width: int
    separator: str | None
    axes: frozenset[int]
    row_names: bool


def read_header(preamble: list[str], shape: Shape) -> tuple[list[str], list[str]]:
    """The names, if the lines give one for each column, and the titles."""
    lines = [line for line in preamble if uncommented(line)]
    texts = [uncommented(line) for line in lines]
    short = [text if len(text) < _MAX_HEADER_LENGTH else "" for text in texts]
    plain = [line.lstrip()[0] not in "#%!/" for line in lines]
    names, used = _legend(short, shape.width) or _row_of_names(short, plain, shape)
    return names, [text.strip(" \t,;") for k, text in enumerate(texts) if k not in used]


def column_names(line: str) -> Iterator[tuple[list[str], str | None]]:
    """Each way to read a line as a row of names, with its separator; None stands for white space."""
    if len(line) > _MAX_NAMES_LENGTH or not uncommented(line):
        return
    text = _LEAD_IN.sub("", line.strip("\r\n ").lstrip("#%!/ "))
    for mark in "\t;,|":
        if len(cells := _cells(text.strip("| ") if mark == "|" else text, mark)) > 1:
            yield cells, mark
    names: list[str] = []
    for word in _WORD.findall(text):
        if names and word[0] in "([":
            names[-1] += f" {word}"
        else:
            names.append(word.strip(BLANK))
    yield names, None


def _legend(texts: list[str], width: int) -> tuple[list[str], set[int]] | None:
    """Names that carry their column's number, counted from 0 or 1, and the lines that hold nothing else."""
    for marker in (*_NUMBER_FIRST, _NUMBER_LAST):
        entries: dict[int, str] = {}
        used = set()
        for k, text in enumerate(texts):
            found, rest = _numbered(_LEAD_IN.sub("", text), marker)
            entries |= {number: name for number, name in found if number <= width}
            if found and not rest.strip(BLANK) and max(found)[0] <= width:
                used.add(k)
        if sorted(entries) in (list(range(width)), list(range(1, width + 1))) and all(entries.values()):
            return [entries[number] for number in sorted(entries)], used
    return None


def _numbered(text: str, marker: re.Pattern[str]) -> tuple[list[tuple[int, str]], str]:
    if marker is _NUMBER_LAST:
        found, end = [], 0
        while entry := marker.match(text, end):
            found.append((int(entry[2] or entry[3]), entry[1].strip(BLANK)))
            end = entry.end()
        return found, text[end:]
    rest, *parts = marker.split(text)
    return [(int(k), name.strip(BLANK)) for k, name in zip(parts[::2], parts[1::2], strict=True)], rest


def _row_of_names(texts: list[str], plain: list[bool], shape: Shape) -> tuple[list[str], set[int]]:
    """The last line that names the columns, joined with a row of units beneath it.

    A comment must name an axis to count, since any title can have as many words as there are columns.
    """
    width, separator, axes, row_names = shape
    aligned = {}
    for k, text in enumerate(texts):
        for cells in _splittings(_LEAD_IN.sub("", text), width, separator):
            if row_names and len(cells) == width - 1 and cells[0]:
                cells = ["", *cells]
            if len(cells) == width and any(to_number(cell) is None for cell in cells):
                aligned[k] = cells
                break
    units = {k: cells for k, cells in aligned.items() if _are_units(cells)}
    named = [k for k in aligned if k not in units]
    with_axis = [k for k in named if _names_an_axis(aligned[k], axes)]
    last = len(texts) - 1
    by_place = [k for k in named if k + 1 in units or (k == last and plain[k] and (separator or width > 2))]
    if not (with_axis or by_place):
        if texts and plain[-1] and separator:
            _refuse_empty_column(_cells(texts[-1], separator), width)
        return (_with_units([""] * width, units[max(units)]), {max(units)}) if units else ([], set())
    k = (with_axis or by_place)[-1]
    if k + 1 in units:
        return _with_units(aligned[k], units[k + 1]), {k, k + 1}
    return aligned[k], {k}


def _names_an_axis(cells: list[str], axes: frozenset[int]) -> bool:
    """Whether the first cell names time or frequency, or a later one does and its column bears it out."""
    if (
        len(cells) == 2
        and 1 not in axes
        and _FREQUENCY_UNIT.search(cells[1])
        and "hz" not in cells[0].lower()
    ):
        return False  # One phrase, such as "frequency given in kHz".
    sentence = any(_SENTENCE.search(re.sub(_BRACKETED, "", cell)) for cell in cells)
    return any(
        _AXIS.search(cells[k]) and "=" not in cells[k]
        for k in {0, *(() if sentence else axes)}
        if k < len(cells)
    )


def _are_units(cells: list[str]) -> bool:
    units = [
        bool(_UNIT.fullmatch(cell)) and (cell[0] in "([" or "(" not in cell.split("/")[0]) for cell in cells
    ]
    return any(units) and all(
        unit or _NO_UNIT.fullmatch(cell) for unit, cell in zip(units, cells, strict=True)
    )


def _with_units(names: list[str], units: list[str]) -> list[str]:
    wrapped = [unit if not unit or re.fullmatch(_BRACKETED, unit) else f"({unit})" for unit in units]
    return [f"{name} {unit}".strip() for name, unit in zip(names, wrapped, strict=True)]


def _refuse_empty_column(cells: list[str], width: int) -> None:
    if len(cells) > width and _AXIS.search(cells[0]):
        raise InputError(f"The column {cells[-1]!r:.40} starts with no value; fill it in or remove it.")


def _splittings(text: str, width: int, separator: str | None) -> Iterator[list[str]]:
    """The ways to cut a line into names, the surest first."""
    for mark in dict.fromkeys(filter(None, (separator, "\t", ";", ",", " | "))):
        cells = _cells(text, mark)
        if len(cells) > 1:
            while len(cells) > width and _NOTES.fullmatch(cells[-1]):
                cells.pop()
            yield cells
            yield cells[max(len(cells) - width, 0) :] if not any(cells[:-width]) else []
            # A row of units may end in cells that are empty.
            yield cells + [""] * (width - len(cells)) if _are_units(cells) else []
            if mark == separator:
                return
    words = [word.strip(BLANK) for word in _WORD.findall(text)]
    if _are_units(words):
        yield words
    yield _cells(text, "  ", keep_empty=False)
    if _SENTENCE.search(re.sub(_BRACKETED, "", text)):
        return
    names = _joined([word for word in words if word.lower() != "and"], _ONE_NAME)
    yield names
    yield (fewer := _joined(names, _LIKELY_ONE_NAME))
    yield [part.strip(BLANK) for part in re.split(r"(?<=[)\]])\s+(?![(\[])", " ".join(names))]
    if width == 2 and len(fewer) > 2 and _AXIS.search(fewer[0]):
        yield [fewer[0], " ".join(fewer[1:])]


def _cells(text: str, mark: str, keep_empty: bool = True) -> list[str]:
    """The parts between marks that stand outside quotes and brackets, without empty ones at the end."""
    hidden = re.sub(rf'"[^"]*"|{_BRACKETED}', lambda found: "x" * len(found[0]), text)
    cells, start = [], 0
    for part in hidden.split(mark):
        cells.append(text[start : start + len(part)].strip(BLANK))
        start += len(part) + len(mark)
    while cells and not cells[-1]:
        cells.pop()
    return cells if keep_empty else list(filter(None, cells))


def _joined(words: list[str], one_name: re.Pattern[str]) -> list[str]:
    """The words, with each unit and each later word of a name added to the one before."""
    names = words[:1]
    for before, word in zip(words, words[1:], strict=False):
        is_unit = _UNIT.fullmatch(word) and (word[0] in "([" or not re.match(r"\w{2,}[(\[_]", word))
        if is_unit or one_name.fullmatch(f"{before} {word}"):
            names[-1] += f" {word}"
        else:
            names.append(word)
    return names
