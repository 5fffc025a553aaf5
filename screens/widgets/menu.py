"""A list with a selected row. It words only the rows in sight, so that its length costs nothing."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from rich.text import Text
from textual.events import Click
from textual.message import Message

from .sheet import Scroller, fitted, tail


class Menu(Scroller):
    """`line(row, width)` gives a row's text."""

    @dataclass
    class Clicked(Message):
        row: int

    class Moved(Message):
        """A key or the wheel selected another row."""

    def __init__(self) -> None:
        super().__init__()
        self.count = 0
        self.row: int | None = None
        self.line: Callable[[int, int], Text] = lambda row, width: Text()
        self.header: Callable[[int], list[Text]] = lambda width: []

    def show(self, count: int, row: int | None) -> None:
        self.count, self.row = count, None if row is None or not count else min(max(row, 0), count - 1)
        self.redraw()

    def offer(self, rows: Sequence[tuple[str, str]], row: int | None) -> None:
        """Show labels, each with a remark."""
        longest = max((len(self.pen.spell(label)) for label, remark in rows if remark), default=0)

        def line(index: int, width: int) -> Text:
            label, remark = map(self.pen.spell, rows[index])
            return Text.assemble(f" {tail(label, width - 2):<{longest}}  ", (remark, self.pen.palette.muted))

        self.line, self.top = line, 0
        self.show(len(rows), row)

    def move(self, rows: int) -> None:
        start = self.row if self.row is not None else -1 if rows > 0 else self.count
        self.show(self.count, start + rows)
        self.post_message(self.Moved())

    def wanted_height(self, width: int) -> int:
        return self.count + len(self.header(width))

    def lines(self, width: int, height: int) -> list[Text]:
        header, selected = self.header(width), f"not dim {self.pen.palette.selected}"
        keep = range(0) if self.row is None else range(self.row, self.row + 1)
        lines = [
            fitted(self.line(row, width), width, selected if row == self.row else "")
            for row in self.in_sight(self.count, height - len(header), keep)
        ]
        return header + self.with_thumb(lines, self.count, width)

    def on_click(self, event: Click) -> None:
        event.stop()
        if place := event.get_content_offset(self):
            row = place.y - len(self.header(self.size.width))
            if row >= 0 and row + self.top < self.count:
                self.post_message(self.Clicked(row + self.top))
