"""One line of text being typed. Its cursor does not blink, so that an idle app sends nothing."""

import os
from collections.abc import Sequence

from rich.cells import cell_len
from rich.text import Text
from textual.events import Key

from ..palettes import Pen
from .sheet import Sheet

MAX_LENGTH = 1000  # Room for any path, while a pasted file cannot stall the app.


class Editor:
    """A line being edited. The text that it starts with is selected, so that typing replaces it."""

    def __init__(self, text: str = "") -> None:
        self.text, self.cursor, self.selected = text, len(text), bool(text)

    def set(self, text: str) -> None:
        self.text, self.cursor, self.selected = text, len(text), False

    def insert(self, typed: str) -> None:
        if self.selected:
            self.set("")
        typed = " ".join(typed.splitlines())[: max(MAX_LENGTH - len(self.text), 0)]
        self.text = self.text[: self.cursor] + typed + self.text[self.cursor :]
        self.cursor += len(typed)

    def press(self, event: Key) -> bool:
        """Apply an editing key, and tell whether it was one."""
        text, here, key = self.text, self.cursor, event.key
        word = max(text.rfind(gap, 0, max(here - 1, 0)) for gap in " /") + 1
        moves = {"left": here - 1, "right": here + 1, "ctrl+left": word}
        moves |= {"home": 0, "ctrl+a": 0, "end": len(text), "ctrl+e": len(text)}
        cuts = {"backspace": (max(here - 1, 0), here), "delete": (here, here + 1), "ctrl+w": (word, here)}
        cuts |= {"ctrl+u": (0, here), "ctrl+k": (here, len(text))}
        if event.is_printable:
            self.insert(event.character or "")
        elif key in moves:
            self.cursor, self.selected = min(max(moves[key], 0), len(text)), False
        elif key in cuts:
            start, stop = (0, len(text)) if self.selected else cuts[key]
            self.text, self.cursor, self.selected = text[:start] + text[stop:], start, False
        else:
            return False
        return True

    def complete(self, endings: Sequence[str]) -> bool:
        """Go on as far as all the whole lines agree. Returns whether that added anything."""
        shared = os.path.commonprefix(list(endings))
        grows = len(shared) > len(self.text)
        self.set(shared if grows else self.text)
        return grows

    def shown(self, width: int, pen: Pen) -> Text:
        """Draw as much of the line as fits, with the cursor in sight."""
        before, after = pen.spell(self.text[: self.cursor]), pen.spell(self.text[self.cursor :]) or " "
        if cell_len(before) >= width:
            while before and cell_len(before) > width - 2:
                before = before[1:]
            before = pen.either("…", "<") + before
        style = pen.palette.selected if self.selected else ""
        return Text.assemble((before, style), (after[0], "reverse"), after[1:])


class Entry(Sheet):
    """An editor after a prompt."""

    def __init__(self, prompt: str, text: str = "") -> None:
        super().__init__()
        self.prompt, self.editor = prompt, Editor(text)

    def lines(self, width: int, height: int) -> list[Text]:
        prompt = self.pen.text(f"{self.prompt} ", f"bold {self.pen.palette.accent}")
        return [prompt + self.editor.shown(width - len(prompt), self.pen)]
