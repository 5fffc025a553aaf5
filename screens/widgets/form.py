"""Rows of fields under headings. Keys move between them until one is edited, so plain letters stay free."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from rich.text import Text
from textual.events import Click, Key, Paste
from textual.message import Message

from ...engine.errors import InputError
from ..state.actions import EVERYWHERE, actions_of, bindings
from ..state.options import Option
from .editor import Editor
from .sheet import Scroller, fitted, tail, wrap

Value = TypeVar("Value")
_STARTS_A_NUMBER = frozenset("0123456789.-")
_STARTS_A_PATH = frozenset("/~.")
_GLOBAL_KEYS = frozenset(key for action in actions_of(EVERYWHERE) for key in action.key_names)
_VALUE_WIDTH = 20  # Columns kept for a value, so that the hints beside values line up.
_ROOM_FOR_HINTS = 56  # A narrower form shows a hint only while its field is edited.
_MAX_OFFERED = 24  # More completions would push the fields out of sight.


@dataclass(frozen=True)
class Field(Generic[Value]):
    """One row of a form. `write` and `step` raise InputError.

    `otherwise` shows while it is empty, and `note` under it.

    A field with `press` is a button, and enter flips a switch. One with `options` is chosen from a list; with
    a `separator` it holds several values. Its `initials` start a new value even if they are keys of the app.
    """

    section: str
    label: str
    hint: str
    read: Callable[[Value], str]
    write: Callable[[Value, str], Value]
    step: Callable[[Value, int], Value] | None = None
    complete: Callable[[Value, str], Sequence[str]] = lambda value, typed: ()
    numeric: bool = False
    otherwise: str = ""
    decorate: Callable[["Form[Value]"], list[Text]] | None = None
    note: Callable[[Value], str] | None = None
    press: Callable[[], object] | None = None
    name: str = ""
    options: Callable[[Value], Sequence[Option]] | None = None
    separator: str = ""
    initials: str = ""
    is_switch: bool = False


_Rows = tuple[list[tuple[Text, Field[Value] | None]], range]


class Form(Scroller, Generic[Value], can_focus=True):
    """A form of fields. `apply(edit)` carries out a change of the value, or raises InputError.

    `defaults` are the values used for empty fields. `kept_keys(field)` are letters that the screen needs.
    """

    BINDINGS = bindings("form")

    class Left(Message):
        """Escape was pressed outside a field."""

    class ModeChanged(Message):
        """Other keys work now."""

    @dataclass
    class Pick(Message):
        """The form's current field is to be chosen from a list, of which the start may be typed already."""

        form: "Form[Any]"
        typed: str

    def __init__(
        self,
        value: Value,
        fields_of: Callable[[Value], Sequence[Field[Value]]],
        apply: Callable[[Callable[[Value], Value]], None],
        classes: str | None = None,
    ) -> None:
        super().__init__(classes=classes)
        self.value, self.fields_of, self.apply = value, fields_of, apply
        self.fields = fields_of(value)
        self.field = self.fields[0]
        self.editor: Editor | None = None
        self.problem = ""
        self.defaults: Mapping[str, str] = {}
        self.kept_keys: Callable[[Field[Value]], str] = lambda field: ""
        self._laid_out: _Rows[Value] | None = None
        self._offered: Sequence[str] = ()
        self._field_on_line: list[Field[Value] | None] = []

    def show(self, value: Value, defaults: Mapping[str, str]) -> None:
        if (value, defaults) != (self.value, self.defaults):
            self.value, self.defaults, self.fields = value, defaults, self.fields_of(value)
            if self.field not in self.fields:
                self.field, self.editor = self.fields[0], None
            self.redraw()

    def takes(self, key: str) -> bool:
        """Tell whether a character starts a new value in the current field."""
        field = self.field
        if len(key) != 1 or field.press or field.is_switch:
            return False
        if field.numeric:
            return key in _STARTS_A_NUMBER
        kept = {*"jk", *("hl" if field.step else ""), *self.kept_keys(field)}
        kept |= set() if self.screen.is_modal else _GLOBAL_KEYS - set(field.initials)
        return (key.isalnum() or key in _STARTS_A_PATH) and key not in kept

    def redraw(self) -> int:
        """Lay the rows out once, for both their height and their lines."""
        self._laid_out = self._rows(self.size.width - 1) if self.size.width else None
        try:
            return super().redraw()
        finally:
            self._laid_out = None

    def lines(self, width: int, height: int) -> list[Text]:
        rows, keep = self._laid_out or self._rows(width - 1)
        shown = [rows[row] for row in self.in_sight(len(rows), height, keep if self.has_focus else range(0))]
        self._field_on_line = [field for _, field in shown]
        return self.with_thumb([line for line, _ in shown], len(rows), width)

    def wanted_height(self, width: int) -> int:
        return len((self._laid_out or self._rows(width - 1))[0])

    def _rows(self, width: int) -> _Rows[Value]:
        """List each line with its field, and give the range of the current field's lines."""
        pen, section, keep = self.pen, "", range(0)
        rows: list[tuple[Text, Field[Value] | None]] = []
        left = max(len(pen.spell(field.label)) for field in self.fields) + 3
        for field in self.fields:
            start = len(rows)
            if field.section != section:
                section = field.section
                rule = (pen.spell("─") * (width - len(section) - 1), pen.palette.frame)
                rows.append((Text.assemble((section, f"bold {pen.palette.accent}"), " ", rule), None))
            rows += [(line, field) for line in self._lines_of(field, left, width)]
            if field is self.field:
                keep = range(start, len(rows))
        return rows, keep

    def _lines_of(self, field: Field[Value], left: int, width: int) -> list[Text]:
        pen, palette = self.pen, self.pen.palette
        current, hinted = field is self.field and self.has_focus, width >= _ROOM_FOR_HINTS
        text = pen.spell(field.read(self.value))
        room = width - left - 1
        under = [(field.note(self.value), palette.muted)] if field.note else []
        if current and self.editor:
            values = [self.editor.shown(room, pen)]
        elif field.decorate:
            values = _packed(field.decorate(self), room)
        elif text:
            values = [Text(tail(text, room), "bold")]
        else:
            default = self.defaults.get(field.name, field.otherwise)
            if " " not in default and len(default) > room:  # A long name stays whole, on a line of its own.
                under.append((default, palette.muted))
                default = ""
            values = wrap(self, pen.text(default, palette.muted), room) or [Text()]
        label = pen.text(f" {field.label}", f"bold {palette.good}" if field.press else "")
        selected = f"not dim {palette.selected}" if current else ""
        lines = [Text.assemble(fitted(label, left - 1, selected), " ", values[0])]
        lines += [Text(" " * left) + more for more in values[1:]]
        column = max(left + _VALUE_WIDTH, len(lines[0]) + 2)
        if beside := hinted and column + len(pen.spell(field.hint)) <= width:
            lines[0] = fitted(lines[0], column) + pen.text(field.hint, palette.muted)
        if current:
            offered = "  ".join(tail(_last_part(each), room) for each in self._offered[:_MAX_OFFERED])
            hint = field.hint if (self.editor or hinted) and not beside else ""
            under += [(self.problem, f"bold {palette.bad}"), (offered or hint, palette.muted)]
        for words, style in under:
            lines += [Text(" ") + line for line in wrap(self, pen.text(words, style), width - 2)]
        return [fitted(line, width) for line in lines]

    def on_key(self, event: Key) -> None:
        if self.editor is None:
            if not self.takes(typed := event.character or ""):
                return
            if self.field.options:
                event.stop()
                self.post_message(self.Pick(self, typed))
                return
            self.action_edit()
        assert self.editor
        event.stop()
        self.problem, self._offered = "", ()
        if event.key in ("escape", "ctrl+c"):
            self._close()
        elif event.key == "tab" and (endings := self.field.complete(self.value, self.editor.text)):
            self._offered = endings if len(endings) > 1 else ()
            if not self.editor.complete(endings) and len(endings) == 1 and self._commit():
                self.move(1)
        elif event.key in ("enter", "tab", "down", "up", "shift+tab"):
            if self._commit() and event.key != "enter":
                self.move(1 if event.key in ("tab", "down") else -1)
        else:
            self.editor.press(event)
        self.redraw()

    def on_paste(self, event: Paste) -> None:
        if self.field.options:
            self.post_message(self.Pick(self, " ".join(event.text.split("\n")).strip()))
        elif not (self.editor or self.field.press or self.field.is_switch):
            self.action_edit()
        if self.editor:
            self.editor.insert(event.text)
            self.redraw()

    def on_click(self, event: Click) -> None:
        event.stop()
        place = event.get_content_offset(self)
        field = self._field_on_line[place.y] if place and place.y < len(self._field_on_line) else None
        if field and (self.editor is None or (field is not self.field and self._commit())):
            self.field = field
            self.post_message(self.ModeChanged())
            self.action_edit()
        self.redraw()

    def watch_has_focus(self, has_focus: bool) -> None:
        super().watch_has_focus(has_focus)
        if self.app.app_focus:  # Looking at another window loses no typing.
            self._close()
        self.redraw()

    def _attempt(self, edit: Callable[[Value], Value]) -> bool:
        try:
            self.apply(edit)
            self.problem = ""
        except InputError as error:
            self.problem = str(error)
        return not self.problem

    def _commit(self) -> bool:
        write, text = self.field.write, self.editor.text.strip() if self.editor else ""
        if done := self._attempt(lambda value: write(value, text)):
            self._close()
        return done

    def _close(self) -> None:
        self.editor, self.problem, self._offered = None, "", ()
        self.post_message(self.ModeChanged())

    def move(self, rows: int) -> None:
        if not self.has_focus:
            return super().move(rows)
        if self.editor is None:
            self.field = self.fields[
                (self.fields.index(self.field) + (1 if rows > 0 else -1)) % len(self.fields)
            ]
            self.problem = ""
            self.post_message(self.ModeChanged())
            self.redraw()

    def action_move(self, step: int) -> None:
        self.move(step)

    def action_edit(self) -> None:
        if self.field.press:
            self.field.press()
            return
        if self.field.is_switch:
            self.action_cycle(1)
            return
        if self.field.options:
            self.post_message(self.Pick(self, ""))
            return
        self.editor, self.problem = Editor(self.field.read(self.value)), ""
        self.post_message(self.ModeChanged())
        self.redraw()

    def action_cycle(self, step: int) -> None:
        if stepped := self.field.step:
            self._attempt(lambda value: stepped(value, step))
            self.redraw()

    def action_leave(self) -> None:
        self.post_message(self.Left())


def _last_part(completion: str) -> str:
    return completion[completion.rstrip("/").rfind("/") + 1 :].split(" ")[-1]


def _packed(items: list[Text], width: int) -> list[Text]:
    lines = [Text()]
    for item in items:
        if lines[-1] and len(lines[-1]) + len(item) > width:
            lines.append(Text())
        lines[-1].append_text(item).append(" ")
    return lines
