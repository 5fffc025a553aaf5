"""A form for a command, with a field for each of its flags."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from textual.app import ComposeResult

from ...engine.commands.lines import command_line, command_words, shell_line
from ...engine.commands.registry import cell_kinds
from ...engine.errors import InputError
from ...engine.physics.theories import THEORIES
from ...engine.settings import declared
from ...engine.tasks.completions import paths
from ...engine.tasks.requests import Request
from ...sessions.state import counted
from ..state.defaults import defaults_of
from ..widgets.fields import SECTIONS, declared_field, section_of
from ..widgets.form import Field, Form
from ..widgets.sheet import Words
from .dialogs import Dialog

Draft = Mapping[str, str]  # Each setting's text. The whole need not be valid until it is run.
Run = Callable[[], object]
# Flags that say where a job runs, not what it computes.
_PLACES = {"session": "Also keep its progress in this file", "scheduler": "Compute on this Dask cluster"}


class RequestForm(Dialog[None]):
    """A form for a command's settings.

    `read(words)` gives the request of its arguments and what queues it; both raise InputError. `start` has
    the values that are not the defaults, and `places` names the flags that say where it runs. `follow(before,
    after)` makes any further change that an edit calls for.
    """

    BINDINGS = [("r", "run"), ("y", "copy")]
    AUTO_FOCUS = "Form"

    def __init__(
        self,
        title: str,
        kind: type[Request],
        start: Mapping[str, object],
        read: Callable[[list[str]], tuple[Request, Run]],
        places: Sequence[str],
        follow: Callable[[Draft, Draft], Draft],
    ) -> None:
        super().__init__(title, "r run  enter edit  h l choose  j k move  y copy  esc cancel")
        self.kind, self.read, self.places, self.follow = kind, read, places, follow
        self.settings = {
            each.name: each for each in {each.flag: each for each in declared(kind).values()}.values()
        }
        draft = {
            name: each.text(start.get(name, None if each.required else each.usual))
            for name, each in self.settings.items()
        }
        draft = dict(sorted(draft.items(), key=lambda item: not self.settings[item[0]].required))
        order = (title, *SECTIONS)
        button: Field[Draft] = Field(
            "", "▸ Run", "", lambda _: "", lambda draft, _: draft, press=self.action_run
        )
        rows = [self._field(name, title) for name in draft] + [_place_field(name, title) for name in places]
        rows.sort(key=lambda row: order.index(row.section))
        rows.insert(0, replace(button, otherwise="enter, or r on any field"))
        self.form: Form[Draft] = Form(draft, lambda _: rows, self._apply)
        self.form.kept_keys = lambda field: "ry"
        self.outlook, self.problem = Words(classes="muted"), Words(classes="problem")
        self._line = ""

    def body(self) -> ComposeResult:
        yield from (self.form, self.outlook, self.problem)

    def on_mount(self) -> None:
        self._apply(lambda draft: draft)

    def _field(self, name: str, title: str) -> Field[Draft]:
        each = self.settings[name]

        def write(draft: Draft, text: str) -> Draft:
            return {**draft, name: each.text(each.from_text(text))}

        section = title if each.required else section_of(name, title)
        return declared_field(
            self.kind,
            name,
            section,
            lambda draft: draft[name],
            write,
            lambda draft: THEORIES.get(draft["theory"]),
        )

    def _flags(self, draft: Draft) -> list[str]:
        return [word for name in self.places if (text := draft.get(name)) for word in (f"--{name}", text)]

    def _read(self, draft: Draft) -> tuple[Request, Run]:
        for name, each in self.settings.items():
            if each.required and not draft[name]:
                raise InputError(f"The field {each.setting.label} is empty; fill it in before running.")
        values = {name: each.from_text(draft[name]) for name, each in self.settings.items()}
        return self.read([*command_words(self.kind, values), *self._flags(draft)])

    def _apply(self, edit: Callable[[Draft], Draft]) -> None:
        draft = self.follow(self.form.value, edit(self.form.value))
        try:
            request = self._read(draft)[0].canonical()
            self._line = f"{command_line(request)} {shell_line(self._flags(draft))}".rstrip()
            outlook, problem = f"{counted(len(cell_kinds(request)), 'cell')}: {self._line}", ""
            self.form.show(draft, defaults_of(request))
        except InputError as error:
            outlook, problem = "", str(error)
            self.form.show(draft, {})
        self.outlook.say(outlook)
        self.problem.say(problem)

    def on_form_left(self) -> None:
        self.answer(None)

    def action_copy(self) -> None:
        if self.outlook.words:
            self.app.copy_to_clipboard(self._line)

    def action_run(self) -> None:
        if not self.is_active:
            return
        try:
            self._read(self.form.value)[1]()
        except InputError as error:
            self.problem.say(str(error))
        else:
            self.answer(None)


def _place_field(name: str, section: str) -> Field[Draft]:
    return Field(
        section,
        name,
        _PLACES[name],
        lambda draft: draft.get(name, ""),
        lambda draft, text: {**draft, name: text},
        complete=lambda _, typed: paths(typed) if name == "session" else (),
        otherwise="none",
    )
