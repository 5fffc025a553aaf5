"""Text for the screen: never read as markup, and spelt in ASCII when the app is."""

from rich.text import Text
from textual.dom import DOMNode
from textual.events import Key
from textual.widgets import Input, Static

from ..engine.files.lettering import printable, to_ascii

ASCII_CLASS = "ascii"
_EDITS = {"backspace": "delete_left", "delete": "delete_right", "home": "home", "end": "end"}
_EDITS |= {"left": "cursor_left", "right": "cursor_right"}


def is_ascii(node: DOMNode) -> bool:
    """Whether the app around `node` draws in ASCII only."""
    return node.app.has_class(ASCII_CLASS)


def spell(node: DOMNode, text: str, style: str = "") -> Text:
    """Literal text, with Greek written out if need be."""
    return Text(to_ascii(text) if is_ascii(node) else printable(text), style)


def number(value: float | None, digits: int = 4) -> str:
    """A number in a narrow column."""
    return "-" if value is None else f"{value:.{digits}g}"


def duration(seconds: float) -> str:
    """A time in the unit that suits it."""
    for unit, size in (("yr", 31_557_600), ("d", 86_400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds:.3g} s"


class Words(Static):
    """A block of literal text that is redrawn only when it changes, to spare slow links."""

    def __init__(self, words: str = "", *, id: str | None = None, classes: str | None = None) -> None:
        super().__init__(id=id, classes=classes)
        self.words = words

    def on_mount(self) -> None:
        self.update(spell(self, self.words))

    def say(self, words: str) -> None:
        if words != self.words:
            self.words = words
            self.update(spell(self, words))


class Entry(Input):
    """A one-line input whose cursor does not blink, so that an idle app sends nothing."""

    def __init__(self, value: str = "") -> None:
        super().__init__(value, compact=True, max_length=1000)
        self.cursor_blink = False

    async def on_key(self, event: Key) -> None:
        # Textual inserts letters at once but runs bindings later, which reorders keys that arrive in a burst.
        if action := _EDITS.get(event.key):
            event.stop()
            await self.run_action(action)
