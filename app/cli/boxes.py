"""Wrapped lines and boxed tables on stdout. Loading Rich would take a fifth of a look-up's time."""

import os
import sys
import textwrap
from collections.abc import Sequence
from contextlib import suppress

from ...engine.files.lettering import harmless, to_ascii

Rows = Sequence[Sequence[str]]
_BORDER = 3  # The columns of the screen between two cells.


def ascii_only() -> bool:
    """Tell whether stdout cannot take Unicode."""
    return not (sys.stdout.encoding or "ascii").lower().startswith("utf")


def screen_width() -> int:
    if (columns := os.environ.get("COLUMNS", "")).isdecimal() and int(columns):
        return int(columns)
    for descriptor in (1, 2, 0):
        with suppress(OSError):
            return os.get_terminal_size(descriptor).columns or 80
    return 80


def print_lines(*lines: str) -> None:
    for line in lines:
        print(harmless(line))


def print_wrapped(*lines: str) -> None:
    for line in filter(None, lines):
        print(*_wrapped(line, screen_width()), sep="\n")


def box_width(rows: Rows) -> int:
    return 1 + sum(_BORDER + width for width in _widths(rows))


def print_box(*sections: Rows, titled: bool = True, figures_from: int | None = None) -> None:
    """Print sections of rows between rules. The first is the header if `titled`; else the first column is.

    Columns from `figures_from` are set to the right and never wrap, so that no digit is cut; a table that is
    then too wide runs over the edge. Other columns wrap between words.
    """
    rows = [row for section in sections for row in section]
    widths = _widths(rows)
    figures = range(len(widths) if figures_from is None else figures_from, len(widths))
    least = [
        max(len(word) for cell in column for word in _spelt(cell).split() or [""])
        for column in zip(*rows, strict=True)
    ]
    for _ in range(box_width(rows) - screen_width()):
        if loose := [k for k in range(1, len(widths)) if k not in figures and widths[k] > least[k]]:
            widths[max(loose, key=widths.__getitem__)] -= 1
    bold = "\x1b[1m{}\x1b[0m" if sys.stdout.isatty() and os.environ.get("TERM") != "dumb" else "{}"

    def rule(left: str, middle: str, right: str) -> str:
        return left + middle.join("─" * (width + 2) for width in widths) + right

    lines = []
    for place, section in enumerate(sections):
        lines.append(rule(*"├┼┤" if place else "╭┬╮"))
        for row in section:
            cells = [_wrapped(cell, width) for cell, width in zip(row, widths, strict=True)]
            for depth in range(max(map(len, cells))):
                texts = []
                for k, (cell, width) in enumerate(zip(cells, widths, strict=True)):
                    text = (str.rjust if k in figures else str.ljust)("".join(cell[depth : depth + 1]), width)
                    texts.append(bold.format(text) if (place if titled else k) == 0 else text)
                lines.append(f"│ {' │ '.join(texts)} │")
    print(*(to_ascii(line) if ascii_only() else line for line in [*lines, rule(*"╰┴╯")]), sep="\n")


def _widths(rows: Rows) -> list[int]:
    return [max(len(_spelt(cell)) for cell in column) for column in zip(*rows, strict=True)]


def _spelt(text: str) -> str:
    return to_ascii(harmless(text)) if ascii_only() else harmless(text)


def _wrapped(text: str, width: int) -> list[str]:
    if len(text := _spelt(text)) <= width:
        return [text]
    return textwrap.wrap(text, width, break_long_words=False, break_on_hyphens=False)
