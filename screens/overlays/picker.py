"""A list with descriptions, which typing filters. What is not on it can still be typed in full."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from textual.app import ComposeResult

from ..state.options import Option, matching
from ..widgets.form import Form
from .dialogs import Prompt

_DEFAULT = "default"
_MOST_LINES = 24  # The height of a standard terminal.
_HOW_TO_NAME_SEVERAL = {
    " ": ": one is added or taken off; several with spaces replace all",
    ",": ": several with commas make a network",
}


class Picker(Prompt):
    """A list to choose from, in which `current` are the values in use.

    `more(typed)` gives what else could be meant, such as paths. With a `separator`, several values can be
    typed, and the list follows the last.
    """

    def __init__(
        self,
        heading: str,
        options: Sequence[Option],
        accept: Callable[[str], object],
        current: Sequence[str] = (),
        more: Callable[[str], Sequence[str]] = lambda typed: (),
        separator: str = "",
        typed: str = "",
    ) -> None:
        super().__init__(heading, "", accept)
        self.keys = "type to filter  up down move  enter choose  esc cancel"
        self.current, self.more, self.separator = current, more, separator
        listed = {option.value for option in options}
        self.options = [*(Option(value) for value in current if value not in listed), *options]
        self.shown: list[Option] = []
        self.editor.set(typed)

    def body(self) -> ComposeResult:
        yield from (*super().body(), self.menu)

    def on_mount(self) -> None:
        # The box keeps its size while it is filtered, so only a short list has a small one.
        self.menu.styles.max_height = min(2 * len(self.options), _MOST_LINES)

    def _split(self) -> tuple[str, str]:
        """Split the values that are complete from the one being typed."""
        text = self.editor.text.lstrip()
        before, gap, last = text.rpartition(self.separator) if self.separator else ("", "", text)
        return before + gap, last

    def changed(self) -> None:
        super().changed()
        before, last = self._split()
        row: int | None
        if last.strip():
            listed = {option.value for option in self.options}
            others = [Option(value) for value in self.more(last) if value not in listed]
            self.shown, row = matching([*self.options, *others], last), 0
        else:
            self.shown = self.options
            in_use = (place for place, option in enumerate(self.shown) if option.value in self.current)
            row = None if before else next(in_use, 0)
        rows = [
            (value, f"{about} (in use)".lstrip() if value in self.current else about)
            for value, about in self.shown
        ]
        self.menu.offer(rows, row)

    def pressed(self, key: str) -> None:
        chosen = None if self.menu.row is None else self._split()[0] + self.shown[self.menu.row].value
        if key in ("up", "down"):
            self.menu.move(1 if key == "down" else -1)
        elif chosen and (key == "tab" or chosen.endswith("/")):
            self.rewrite(chosen)
        elif key == "enter":
            self.submit(chosen or self.editor.text.strip())


def picker_for(form: Form[Any], typed: str) -> Picker:
    """Make the list for a form's current field."""
    field = form.field
    text, options = field.read(form.value), [*(field.options(form.value) if field.options else ())]
    current = text.split() if field.separator == " " else [text or _DEFAULT]
    if field.otherwise and not field.decorate:
        options.insert(0, Option(_DEFAULT, (not text and form.defaults.get(field.name)) or field.otherwise))

    def accept(line: str) -> None:
        if line == _DEFAULT:
            line = ""
        elif field.separator == " " and len(line.split()) == 1:
            line = " ".join(
                [each for each in current if each != line] if line in current else [*current, line]
            )
        form.apply(lambda value: field.write(value, line))

    heading = field.label + _HOW_TO_NAME_SEVERAL.get(field.separator, "")
    return Picker(
        heading, options, accept, current, partial(field.complete, form.value), field.separator, typed
    )
