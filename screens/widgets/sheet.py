"""The base of every widget: lines of text, of which only what changed is sent to the terminal."""

from collections.abc import Sequence
from typing import Protocol, cast

from rich.segment import Segment
from rich.text import Text
from textual.dom import DOMNode
from textual.events import MouseScrollDown, MouseScrollUp
from textual.geometry import Region, Size
from textual.strip import Strip
from textual.widget import Widget

from ..palettes import Pen

Line = Text | list[Segment]
_STYLE_BYTES = 42  # Two true colours and a reset.
_WHEEL_LINES = 3  # As most terminals scroll.


class _HasPen(Protocol):
    pen: Pen


def pen_of(node: DOMNode) -> Pen:
    return cast(_HasPen, node.app).pen


class Sheet(Widget):
    """A widget made of lines. A subclass gives `lines`, and calls `redraw` when they may have changed."""

    def __init__(self, *, id: str | None = None, classes: str | None = None) -> None:
        super().__init__(id=id, classes=classes)
        self._strips: list[Strip] = []
        self._drawn_for: object = None
        self._wanted_height = 0
        self._titles: tuple[str | Text, str | Text] = ("", "")

    @property
    def pen(self) -> Pen:
        return pen_of(self)

    def lines(self, width: int, height: int) -> Sequence[Line]:
        raise NotImplementedError

    def wanted_height(self, width: int) -> int:
        """Give the height that the style `height: auto` takes."""
        return len(self.lines(width, self.app.size.height))

    def get_content_height(self, container: Size, viewport: Size, width: int) -> int:
        self._wanted_height = self.wanted_height(width)
        return self._wanted_height

    def render_line(self, y: int) -> Strip:
        if self._drawn_for != (self.size, self.rich_style, self.pen):
            self._draw()
        return self._strips[y] if y < len(self._strips) else Strip.blank(self.size.width, self.rich_style)

    def redraw(self) -> int:
        """Refresh the cells that changed, and return about how many bytes that sends."""
        if not self.is_attached:
            return 0
        height, before = self.styles.height, self._strips
        if height and height.is_auto and self.wanted_height(self.size.width or 80) != self._wanted_height:
            self.refresh(layout=True)
        self._draw()
        if len(before) != len(self._strips):
            self.refresh()
            return 0
        cost = 0
        for y, (old, new) in enumerate(zip(before, self._strips, strict=True)):
            if old != new:
                start, stop = (
                    _shared_cells(list(old), list(new)),
                    _shared_cells(list(old)[::-1], list(new)[::-1]),
                )
                stop = max(new.cell_length - stop, start + 1)
                self.refresh(Region(start, y, stop - start, 1))
                cost += sum(_STYLE_BYTES + len(part.text.encode()) for part in new.crop(start, stop))
        return cost

    def entitle(self, title: str | Text, subtitle: str | Text = "") -> None:
        """Put a title on the top border, and a subtitle on the bottom one."""
        if (title, subtitle) != self._titles:
            self._titles = title, subtitle
            self.border_title, self.border_subtitle = (
                self.pen.text(each) if isinstance(each, str) else each for each in self._titles
            )

    def _draw(self) -> None:
        (width, height), base = self.size, self.rich_style
        self._drawn_for = self.size, base, self.pen
        lines = [*self.lines(width, height), *[Text()] * height][:height] if width and height else []
        self._strips = [
            Strip(Text().append_text(line).render(self.app.console) if isinstance(line, Text) else line)
            .apply_style(base)
            .adjust_cell_length(width, base)
            .simplify()
            for line in lines
        ]


class Scroller(Sheet):
    """A sheet with more rows than room. A thumb in its last column shows which are in sight."""

    top = 0

    def in_sight(self, count: int, height: int, keep: range = range(0)) -> range:
        """Choose the rows to show, scrolling as little as it takes to have those of `keep`."""
        if keep:
            self.top = min(max(self.top, keep.stop - height), keep.start)
        self.top = max(min(self.top, count - height), 0)
        return range(self.top, min(self.top + height, count))

    def with_thumb(self, lines: list[Text], count: int, width: int) -> list[Text]:
        if count <= len(lines):
            return lines
        length = max(len(lines) ** 2 // count, 1)
        start = round(self.top * (len(lines) - length) / (count - len(lines)))
        thumb = Text(self.pen.either("▐", "|"), self.pen.palette.muted)
        return [
            Text.assemble(fitted(line, width)[: width - 1], thumb) if 0 <= row - start < length else line
            for row, line in enumerate(lines)
        ]

    def move(self, rows: int) -> None:
        self.top += rows
        self.redraw()

    def turn(self, pages: int) -> None:
        self.move(pages * max(self.size.height - 3, 1))

    def on_mouse_scroll_down(self, event: MouseScrollDown) -> None:
        event.stop()
        self.move(_WHEEL_LINES)

    def on_mouse_scroll_up(self, event: MouseScrollUp) -> None:
        event.stop()
        self.move(-_WHEEL_LINES)


class Words(Scroller):
    """Literal text, wrapped to the width."""

    def __init__(self, words: str = "", *, id: str | None = None, classes: str | None = None) -> None:
        super().__init__(id=id, classes=classes)
        self.said: tuple[str, ...] = (words,) if words else ()

    @property
    def words(self) -> str:
        return "\n".join(self.said)

    def say(self, *lines: str) -> None:
        if (said := tuple(filter(None, lines))) != self.said:
            self.said, self.top = said, 0
            self.redraw()

    def lines(self, width: int, height: int) -> list[Text]:
        lines = self.wrapped(width)
        if len(lines) > height:
            lines = self.wrapped(width - 1)
        return self.with_thumb([lines[row] for row in self.in_sight(len(lines), height)], len(lines), width)

    def wanted_height(self, width: int) -> int:
        return len(self.wrapped(width))

    def wrapped(self, width: int) -> list[Text]:
        return wrap(self, self.pen.lines(self.said), width)


def wrap(node: DOMNode, text: Text, width: int) -> list[Text]:
    return list(text.wrap(node.app.console, max(width, 2), overflow="fold")) if text else []


def fitted(text: Text, width: int, style: str = "") -> Text:
    """Pad or cut a text to the width, with `style` over all of it."""
    line = Text().append_text(text)
    line.truncate(max(width, 0), overflow="ellipsis" if line.plain[width:].strip() else "crop", pad=True)
    line.stylize(style)
    return line


def tail(text: str, width: int) -> str:
    """Keep the end of a text that is too long, since that is what tells a path apart."""
    return text if len(text) <= width else "…" + text[len(text) - max(width - 1, 0) :]


def _shared_cells(old: list[Segment], new: list[Segment]) -> int:
    """Count the cells that two lines have in common at their start."""
    cells = 0
    for before, after in zip(old, new, strict=False):
        if before != after:
            break
        cells += after.cell_length
    return cells
