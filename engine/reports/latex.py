"""A grid as LaTeX that needs no package, in blocks that fit the page of a plain article."""

import math
import re
from collections.abc import Iterator, Sequence

from ..files.lettering import harmless, to_ascii

# Widths are in points, for \footnotesize in a 10 pt article.
_PAGE_WIDTH = 335.0  # The article's text is 345 wide.
_PAGE_LINES = 50  # What its height of 550 holds beside a caption.
_COLUMN_GAP = 8.0  # Two thirds of LaTeX's own, to fit more columns.
_WIDEST_COLUMN = 200.0  # A wider text wraps, to leave room for the labels.
_RAGGED = 1.2  # Wrapped text takes this factor more room, as its lines are not full.
_DIGIT = 4.3  # The width of a digit, which is also taken for most letters.
_WIDE_CHARACTER = 7.2  # The width of those in `_WIDE`.
_WIDE = re.compile(r"[A-Z+mw]")
_BLOCK_FRAME_LINES = 2  # A block's header, with its rules and the space after it.
_FOOTER_CHARACTERS = 70  # Characters on a line of the notes, counted low.
_UNBROKEN = 20  # A longer word, such as a path, may break anywhere.

_SYMBOLS = {
    **{character: "\\" + character for character in "&%$#_{}"},
    **{character: f"{{{character}}}" for character in "[]*"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': "''",
    "η": r"$\eta$",
    "κ": r"$\kappa$",
    "₀": "$_0$",
    "−": "$-$",
    "≤": r"$\le$",
    "é": r"\'e",
}
Grid = Sequence[Sequence[str]]


def latex_table(title: str, grid: Grid, label_columns: int, footer: Sequence[str]) -> str:
    """Write a float for each page. Every block repeats the header and the first `label_columns` columns."""
    pages: list[list[str]] = []
    room = 0
    for block in _blocks(grid, label_columns):
        height = sum(map(_lines, block)) - 1 + _BLOCK_FRAME_LINES
        if height > room:
            pages.append([])
            room = _PAGE_LINES
        pages[-1] += _tabular(block)
        room -= height
    notes = [r"{\footnotesize\raggedright", *(rf"\noindent {_escape(line)}\par" for line in footer), "}"]
    notes_fit = sum(math.ceil(len(line) / _FOOTER_CHARACTERS) for line in footer) <= room
    lines = []
    for page in pages:
        heading = (
            rf"\caption{{{_escape(title)}}}" if page is pages[0] else rf"{_escape(title)}, continued\par"
        )
        lines += [
            r"\begin{table}",
            heading,
            rf"\footnotesize\setlength{{\tabcolsep}}{{{_COLUMN_GAP / 2:g}pt}}",
        ]
        lines += [*page, *(notes if notes_fit and page is pages[-1] else ()), r"\end{table}"]
        if len(pages) > 1 or not notes_fit:  # LaTeX fails if too many floats wait for a page.
            lines.append(r"\clearpage")
    return "\n".join(lines + ([] if notes_fit else notes)) + "\n"


def _blocks(grid: Grid, label_columns: int) -> Iterator[Grid]:
    header, *rows = grid
    widths = [
        _COLUMN_GAP + min(max(map(_width, column)), _WIDEST_COLUMN) for column in zip(*grid, strict=True)
    ]
    labels = list(range(label_columns))
    groups = [list(labels)]
    for column in range(label_columns, len(header)):
        if groups[-1] != labels and sum(widths[k] for k in (*groups[-1], column)) > _PAGE_WIDTH:
            groups.append(list(labels))
        groups[-1].append(column)
    for group in groups:
        block, room = [[header[k] for k in group]], _PAGE_LINES - _BLOCK_FRAME_LINES
        for row in ([row[k] for k in group] for row in rows):
            if _lines(row) > room and len(block) > 1:
                yield block
                block, room = block[:1], _PAGE_LINES - _BLOCK_FRAME_LINES
            block.append(row)
            room -= _lines(row)
        yield block


def _lines(row: Sequence[str]) -> int:
    widest = max(map(_width, row))
    return 1 if widest <= _WIDEST_COLUMN else math.ceil(_RAGGED * widest / _WIDEST_COLUMN)


def _width(text: str) -> float:
    return _DIGIT * len(text) + (_WIDE_CHARACTER - _DIGIT) * len(_WIDE.findall(text))


def _tabular(block: Grid) -> list[str]:
    def cell(text: str) -> str:
        wrapped = rf"\parbox[t]{{{_WIDEST_COLUMN:g}pt}}{{\raggedright {_escape(text)}}}"
        return wrapped if _width(text) > _WIDEST_COLUMN else _escape(text)

    header, *rows = (" & ".join(map(cell, row)) + r" \\" for row in block)
    body = [r"\hline", header, r"\hline", *rows, r"\hline"]
    return [rf"\begin{{tabular}}{{{'l' * len(block[0])}}}", *body, r"\end{tabular}\par\smallskip"]


def _escape(text: str) -> str:
    return " ".join(
        (r"\allowbreak{}" if len(word) > _UNBROKEN else "").join(map(_letter, word))
        for word in harmless(text).split()
    )


def _letter(character: str) -> str:
    if character in _SYMBOLS:
        return _SYMBOLS[character]
    return "".join(_SYMBOLS.get(each, each) for each in to_ascii(character))
