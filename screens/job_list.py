"""A list that draws only the rows in sight, so that its length costs nothing."""

from collections.abc import Callable

from rich.segment import Segment
from rich.style import Style
from textual.events import Click
from textual.geometry import Region, Size
from textual.message import Message
from textual.scroll_view import ScrollView
from textual.strip import Strip


class JobList(ScrollView, can_focus=False):
    """`line(row)` gives the text of a row when it is needed."""

    class Clicked(Message):
        def __init__(self, row: int) -> None:
            super().__init__()
            self.row = row

    def __init__(self, line: Callable[[int], str]) -> None:
        super().__init__()
        self._line = line
        self.count = self.row = 0

    def show(self, count: int, row: int) -> None:
        """Redraw with `count` rows and the cursor on `row`."""
        row = max(0, min(row, count - 1))
        moved, self.count, self.row = row != self.row, count, row
        self.virtual_size = Size(1, count)
        if moved:
            self.call_after_refresh(self.scroll_to_region, Region(0, row, 1, 1), animate=False, force=True)
        self.refresh()

    def render_line(self, y: int) -> Strip:
        row = y + self.scroll_offset.y
        style = self.rich_style + Style(reverse=row == self.row and row < self.count)
        text = self._line(row) if row < self.count else ""
        return Strip([Segment(text, style)]).adjust_cell_length(self.size.width, style)

    def on_click(self, event: Click) -> None:
        if (row := event.y + self.scroll_offset.y) < self.count:
            self.post_message(self.Clicked(row))
