"""The form for binaries, theory, models, noise and band. Fields are checked, and apply, as they are typed."""

import os
from functools import partial

from textual.app import ComposeResult
from textual.containers import Horizontal, VerticalScroll
from textual.events import DescendantBlur, DescendantFocus
from textual.widgets import Input

from ..engine.errors import InputError
from ..engine.tasks.inputs import band_of
from ..engine.tasks.signal_names import signal_path
from ..sessions.model import Session, Settings
from .actions import bindings
from .dialogs import FilePicker, Prompt
from .fields import FIELDS, Field, with_setting
from .latest import Latest
from .messages import Change
from .page import Page
from .readout import InputsOf, Readout, readout, summary
from .steps import add_binary, neighbour, remove_binary
from .text import Entry, Words


def _is_file(text: str) -> bool:
    """A file is taken even if it cannot be read yet, as the fields below it may settle how."""
    return os.path.isfile(os.path.expanduser(signal_path(text) or text))


class FieldRow(Horizontal):
    def __init__(self, field: Field) -> None:
        super().__init__()
        self.field, self.entry = field, Entry()

    def compose(self) -> ComposeResult:
        yield Words(self.field.label, classes="label")
        yield self.entry
        yield Words(self.field.hint, classes="hint")


class SetupScreen(Page):
    """Keys move between fields until enter gives one the keyboard, so plain letters stay free."""

    SCOPE = "setup"
    BINDINGS = [*bindings(SCOPE), ("escape", "leave")]

    def __init__(self, settings: Settings, inputs_of: InputsOf) -> None:
        super().__init__()
        self.settings, self.inputs_of = settings, inputs_of
        self.before = settings
        self.rows = [FieldRow(field) for field in FIELDS]
        self.row = self.rows[0]
        self.readout = Readout()
        self.latest: Latest[str] = Latest(self, self.readout.say)

    def body(self) -> ComposeResult:
        yield VerticalScroll(*self.rows, id="fields", can_focus=False)
        yield Words(classes="problem")
        yield Words(id="summary")
        yield self.readout

    def show(self, session: Session) -> None:
        self.settings = settings = session.settings
        self._fill()
        self.query_one("#summary", Words).say(summary(settings))
        self.latest.request(partial(self._measure, settings))

    def _measure(self, settings: Settings) -> str:
        try:
            inputs = self.inputs_of(settings)
            band = band_of(settings, inputs)
        except InputError as error:
            return str(error)
        top = "the signal's end" if settings.f_high == "lso" else f"{band.f_high:g} Hz"
        return f"band {band.f_low:g} Hz to {top}\n{readout(settings, inputs)}"

    def _fill(self) -> None:
        for row in self.rows:
            row.set_class(row is self.row, "current")
            if self.focused is not row.entry:
                row.remove_class("invalid")
                with row.entry.prevent(Input.Changed):
                    row.entry.value = row.field.read(self.settings)

    def _checked(self, settings: Settings) -> Settings:
        self.inputs_of(settings)
        return settings

    def _apply(self, row: FieldRow, text: str) -> bool:
        def edit(settings: Settings) -> Settings:
            return settings if text == row.field.read(settings) else row.field.write(settings, text)

        problem = ""
        try:
            changed = edit(self.settings)
            if row.field.label.startswith("f ") or (
                row.field.label in ("noise", "signal") and not _is_file(text)
            ):
                self._checked(changed)
            self.post_message(Change(edit, group=row.field.label if self.focused else None))
        except InputError as error:
            problem = str(error)
        row.set_class(bool(problem), "invalid")
        self.query_one(".problem", Words).say(problem)
        return not problem

    def _row_of(self, entry: object) -> FieldRow:
        return next((row for row in self.rows if row.entry is entry), self.row)

    def on_input_changed(self, event: Input.Changed) -> None:
        if event.input is self.focused:
            self._apply(self._row_of(event.input), event.value.strip())

    def on_input_submitted(self, event: Input.Submitted) -> None:
        if self._apply(self._row_of(event.input), event.value.strip()):
            self.set_focus(None)

    def on_descendant_focus(self, event: DescendantFocus) -> None:
        self.row, self.before = self._row_of(event.widget), self.settings
        self._fill()

    def on_descendant_blur(self, event: DescendantBlur) -> None:
        # Typing '1x' passes through a valid '1'; leaving the field invalid must not keep that.
        if self._row_of(event.widget).has_class("invalid"):
            before = self.before
            self.post_message(Change(lambda _: before))
        self.query_one(".problem", Words).say("")
        self._fill()

    def action_edit(self) -> None:
        self.set_focus(self.row.entry)

    def action_leave(self) -> None:
        self.set_focus(None)

    def action_move(self, step: int) -> None:
        self.set_focus(None)
        self.row = neighbour(self.rows, self.row, step)
        self.row.scroll_visible(animate=False)
        self._fill()

    def action_cycle(self, step: int) -> None:
        field = self.row.field
        if field.choices(self.settings):
            self.post_message(
                Change(lambda s: field.write(s, neighbour(field.choices(s), field.read(s), step)))
            )

    def action_add_binary(self) -> None:
        def add(name: str) -> None:
            add_binary(self.settings, name)
            self.post_message(Change(partial(add_binary, name=name)))

        self.app.push_screen(Prompt("Name of the new binary", "", add))

    def action_remove_binary(self) -> None:
        self.post_message(Change(remove_binary))

    def action_pick_noise(self) -> None:
        def take(line: str) -> None:
            path, _, column = line.partition(" #")
            settings = self._checked(
                with_setting(with_setting(self.settings, "noise", path), "noise_column", column)
            )
            self.post_message(Change(lambda _: settings))

        self.app.push_screen(
            FilePicker("Noise file (to choose a column, add a space and #NAME or #NUMBER)", take)
        )
