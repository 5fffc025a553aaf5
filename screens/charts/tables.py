"""A table of the paper as Rich text, in the most compact form that fits the width."""

from itertools import groupby
from typing import NamedTuple

from rich.console import Group
from rich.text import Text

from ...engine.physics.theories import kappa0_text
from ...engine.reports.figures.looks import look_of
from ...engine.reports.tables import Entry, Table
from ...engine.reports.text import describe_detector
from ..palettes import NO_COLOUR, Palette, Pen


class Section(NamedTuple):
    """Lines, and the header that they need in sight."""

    header: list[Text]
    lines: list[Text]


def rich_table(table: Table, width: int, ascii_only: bool = False, palette: Palette = NO_COLOUR) -> Group:
    """Set the table between its title and its footer."""
    pen = Pen(palette, ascii_only)
    lines = [line for section in table_sections(table, width, pen) for part in section for line in part]
    for line in lines:
        line.no_wrap, line.overflow = True, "ignore"
    return Group(pen.text(table_title(table), "bold"), *lines, *map(pen.text, table.footer()))


def table_title(table: Table) -> str:
    return f"{table.title}: {describe_detector(table.settings)}" if "noise" in table.settings else table.title


def table_sections(table: Table, width: int, pen: Pen) -> list[Section]:
    """Fit the table to the width, by putting asides under their values and then binaries in new blocks."""
    indices = range(len(table.columns))
    binaries = [list(same) for _, same in groupby(indices, key=lambda index: table.columns[index].binary)]
    sections = [_block(table, binaries, pen, stacked=False)]
    for count in range(len(binaries), 0, -1):
        if max(len(line) for section in sections for part in section for line in part) <= width:
            break
        blocks = [binaries[start : start + count] for start in range(0, len(binaries), count)]
        sections = [_block(table, block, pen, stacked=True) for block in blocks]
    return sections


def _block(table: Table, binaries: list[list[int]], pen: Pen, stacked: bool) -> Section:
    """Write the lines of some binaries' columns."""
    palette, rule = pen.palette, pen.spell("─")
    shown = [index for binary in binaries for index in binary]
    value_text = table.value_text if stacked else table.entry_text
    aside_label = table.aside_name if table.aside_name in ("best", "templates") else "bias %"
    labels = [row.label.replace("(", "").replace(")", "") for row in table.rows]
    label_width = max(map(len, [*labels, aside_label]))
    widths = {
        index: max(len("0.0000"), *(len(value_text(row.entries[index])) for row in table.rows)) + 1
        for index in shown
    }
    for binary in binaries:
        missing = len(table.columns[binary[0]].binary) + 1 - sum(widths[index] for index in binary)
        widths[binary[-1]] += max(missing, 0)

    def line(label: str, texts: list[tuple[str, str]], style: str = "") -> Text:
        cells = ((text.ljust(widths[index]), look) for index, (text, look) in zip(shown, texts, strict=True))
        whole = Text.assemble(label.ljust(label_width + 1), *cells, style=style)
        whole.rstrip()
        return whole

    def look(entry: Entry) -> str:
        return palette.bad if entry.low else ""

    names = "".join(table.columns[each[0]].binary.ljust(sum(widths[i] for i in each)) for each in binaries)
    length = label_width + sum(widths.values())
    families = [table.columns[index].family for index in shown]
    header = [
        Text(" " * (label_width + 1) + names.rstrip(), style="bold"),
        line("n", [(name, pen.mark(look_of(name.partition(":")[0]))[1]) for name in families], "bold"),
    ]
    lines = []
    for kappa0, rows in groupby(zip(labels, table.rows, strict=True), key=lambda pair: pair[1].kappa0):
        heading = "" if kappa0 is None else f"{rule * 2} kappa0 = {kappa0_text(kappa0)} "
        lines.append(Text(heading.ljust(length, rule), palette.muted))
        for label, row in rows:
            entries = [row.entries[index] for index in shown]
            lines.append(line(label, [(value_text(entry), look(entry)) for entry in entries]))
            if stacked and table.aside_name:
                asides = [(table.aside_text(entry), "") for entry in entries]
                lines.append(line(aside_label.rjust(label_width), asides, palette.muted))
    return Section(header, [*lines, Text(rule * length, palette.muted)])
