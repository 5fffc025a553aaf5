"""The frame of every full screen: title bar, notice line and key bar."""

from collections.abc import Sequence
from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Vertical
from textual.events import Click
from textual.screen import Screen

from ..state.actions import EVERYWHERE, Action, actions_of
from ..state.bench import Bench
from ..state.messages import Perform
from ..widgets.form import Form
from ..widgets.sheet import Sheet, Words, tail

TABS = ("explore", "setup", "jobs", "compare")
WIDE = 120  # A screen with at least this many columns has room for panels side by side.
# The last keys to leave a narrow footer.
_KEPT_LONGEST = ("export", "save", "browse", "command_bar", "help", "quit")


class Bar(Sheet):
    """A line of words that can be clicked."""

    def __init__(self, page: "Page") -> None:
        super().__init__()
        self.page = page
        self._targets: list[tuple[int, Action]] = []

    def row(self, start: Text, items: list[tuple[Text, Action]]) -> Text:
        self._targets = []
        for text, action in items:
            self._targets += [(len(start) + place, action) for place in range(len(text))]
            start.append_text(text)
        return start

    def on_click(self, event: Click) -> None:
        if action := dict(self._targets).get(event.x):
            self.post_message(Perform(action))


class TitleBar(Bar):
    """The tabs, then what is running and the session's name."""

    status = ""

    def lines(self, width: int, height: int) -> list[Text]:
        pen, palette = self.pen, self.pen.palette
        tabs = []
        for name in TABS:
            action = next(each for each in actions_of(EVERYWHERE) if each.call == f"page('{name}')")
            style = f"bold {palette.selected}" if name == self.page.tab else palette.muted
            tabs.append((Text(f" {action.keys} {name.title()} ", style), action))
        bar = self.row(pen.text(" chirplab ", f"bold {palette.accent}"), tabs)
        running = [job for job in self.page.bench.session.jobs if job.unfinished]
        busy = Text()
        if running:
            share = self.page.bench.progress(running[0])[0]
            busy = Text.assemble(f"{len(running)} running ", pen.bar(share, 6), f" {share:.0%}  ")
        room = width - len(bar) - len(busy) - 2
        status = busy + Text(tail(pen.spell(self.status), room), palette.muted)
        return [Text.assemble(bar, " " * (width - len(bar) - len(status) - 1), status)]


class KeyBar(Bar):
    """The footer, which shows as many as fit of the keys that work now."""

    _offered: Sequence[Action] = ()

    def redraw(self) -> int:
        """Redraw only if the actions have changed, so that most keys need not wait for it."""
        before, self._offered = self._offered, self.page.actions()
        return 0 if self._offered == before else super().redraw()

    def lines(self, width: int, height: int) -> list[Text]:
        key = f"bold {self.pen.palette.accent}"
        hints = [
            (Text.assemble(" ", (action.key_names[0], key), " ", self.pen.spell(action.hint), " "), action)
            for action in self.page.actions()
            if action.hint
        ]
        while hints and sum(len(text) for text, _ in hints) > width + 1:
            hints.remove(min(reversed(hints), key=lambda hint: hint[1].call in _KEPT_LONGEST))
        return [self.row(Text(), hints)]


class Page(Screen[None]):
    """A full screen. `SCOPE` names its actions and its help."""

    SCOPE: ClassVar[str]
    AUTO_FOCUS = ""
    HORIZONTAL_BREAKPOINTS = [(0, "narrow"), (WIDE, "wide")]

    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self.bench = bench
        self.title_bar, self.key_bar = TitleBar(self), KeyBar(self)
        self.notice = Words(classes="notice")

    @property
    def tab(self) -> str:
        return self.SCOPE if self.SCOPE in TABS else "jobs"

    @property
    def is_wide(self) -> bool:
        return self.app.size.width >= WIDE

    def compose(self) -> ComposeResult:
        yield self.title_bar
        yield from self.body()
        yield Vertical(self.notice, self.key_bar, id="bottom")

    def body(self) -> ComposeResult:
        yield from ()

    def actions(self) -> list[Action]:
        """List the actions that work now. Where two scopes have a key, the inner one wins."""
        form = self.focused if isinstance(self.focused, Form) else None
        if form and form.editor:
            return actions_of("typing")
        by_key: dict[str, Action] = {}
        for action in actions_of(*["form"] if form else [], self.SCOPE, EVERYWHERE):
            if not (form and form.takes(action.key_names[0])):
                by_key.setdefault(action.key_names[0], action)
        return [action for action in by_key.values() if self.offers(action)]

    def offers(self, action: Action) -> bool:
        return True

    def on_key(self) -> None:
        self.tell("")

    def on_form_mode_changed(self) -> None:
        self.key_bar.redraw()

    def tell(self, notice: str, refusal: bool = False) -> None:
        """Show a sentence or two until the next key."""
        if notice:
            self.notice.set_class(refusal, "refusal")
        self.notice.say(notice)

    def update(self, status: str) -> None:
        """Bring the whole screen up to date."""
        self.show()
        self.title_bar.status = status
        self.title_bar.redraw()
        self.key_bar.redraw()

    def show(self) -> None:
        """Bring the body up to date."""

    def rest(self) -> None:
        """Stop background work, as another page comes to the front."""

    def copy(self, text: str) -> None:
        """Copy text to the clipboard and show it as well, since many terminals drop copied text."""
        self.app.copy_to_clipboard(text)
        self.tell(f"Copied: {text}")
