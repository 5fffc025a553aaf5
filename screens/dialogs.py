"""Small questions: pick one, type a line, pick a file. Escape answers None."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

from textual.app import ComposeResult
from textual.containers import Vertical
from textual.screen import ModalScreen
from textual.widgets import Input, OptionList

from ..engine.errors import InputError
from .text import Entry, Words, spell

Answer = TypeVar("Answer")
MAX_LISTED = 500


class Dialog(ModalScreen[Answer | None]):
    """A framed box with a heading, a body and a line of keys."""

    BINDINGS = [("escape", "dismiss")]

    def __init__(self, heading: str, keys: str) -> None:
        super().__init__()
        self.heading, self.keys = heading, keys

    def compose(self) -> ComposeResult:
        with Vertical(classes="dialog"):
            yield Words(self.heading, classes="heading")
            yield from self.body()
            yield Words(self.keys, classes="keys")

    def body(self) -> ComposeResult:
        yield from ()


class Menu(OptionList):
    """A list that also answers to j and k."""

    BINDINGS = [("j", "cursor_down"), ("k", "cursor_up")]


class Choice(Dialog[int]):
    """Answers with the index of the chosen line."""

    def __init__(self, heading: str, lines: Sequence[str]) -> None:
        super().__init__(heading, "j k move  enter choose  esc cancel")
        self.lines = lines

    def body(self) -> ComposeResult:
        yield Menu(*(spell(self, line) for line in self.lines), compact=True)

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        if self.is_active:
            self.dismiss(event.option_index)


class Prompt(Dialog[str]):
    """Stays open, showing the reason, until `accept` takes the line without an InputError."""

    def __init__(self, heading: str, value: str, accept: Callable[[str], object]) -> None:
        super().__init__(heading, "enter accept  esc cancel")
        self.value, self.accept = value, accept

    def body(self) -> ComposeResult:
        yield Entry(self.value)
        yield Words(classes="problem")

    def on_input_submitted(self, event: Input.Submitted) -> None:
        self.submit(event.value.strip())

    def submit(self, line: str) -> None:
        if not self.is_active:
            return
        try:
            self.accept(line)
        except InputError as error:
            self.query_one(".problem", Words).say(str(error))
        else:
            self.dismiss(line)


class FilePicker(Prompt):
    """A path to type, over its completions. `shortcuts` (label, path) show while it is empty."""

    BINDINGS = [("down", "move(1)"), ("up", "move(-1)")]

    def __init__(
        self, heading: str, accept: Callable[[str], object], shortcuts: Sequence[tuple[str, str]] = ()
    ) -> None:
        super().__init__(heading, "", accept)
        self.keys = "type a path, or up down move  enter open  esc cancel"
        self.shortcuts = shortcuts
        self.paths: list[str] = []

    def body(self) -> ComposeResult:
        yield from super().body()
        menu = Menu(compact=True)
        menu.can_focus = False
        yield menu

    def on_mount(self) -> None:
        self._list("")

    def on_input_changed(self, event: Input.Changed) -> None:
        self._list(event.value)

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self._take(self.paths[event.option_index])

    def on_input_submitted(self, event: Input.Submitted) -> None:
        event.prevent_default()
        row = self.query_one(Menu).highlighted
        self._take(event.value.strip() if row is None else self.paths[row])

    def action_move(self, step: int) -> None:
        menu = self.query_one(Menu)
        (menu.action_cursor_down if step > 0 else menu.action_cursor_up)()

    def _take(self, path: str) -> None:
        if path.endswith("/"):
            entry = self.query_one(Entry)
            entry.value, entry.cursor_position = path, len(path)
        elif path:
            self.submit(path)

    def _list(self, typed: str) -> None:
        rows = [*(() if typed else self.shortcuts), *((path, path) for path in completions(typed))]
        self.paths = [path for _, path in rows]
        menu = self.query_one(Menu).set_options(spell(self, label) for label, _ in rows)
        menu.highlighted = None


def completions(typed: str) -> list[str]:
    """The files and folders whose path starts with `typed`; folders end in a slash."""
    folder, slash, start = typed.rpartition("/")
    try:
        names = sorted(
            entry.name + "/" * entry.is_dir()
            for entry in Path(folder + slash).expanduser().iterdir()
            if entry.name.startswith(start) and (start or not entry.name.startswith("."))
        )
    except (OSError, RuntimeError, ValueError):
        return []
    return [folder + slash + name for name in ["../"] * (not start) + names[:MAX_LISTED]]
