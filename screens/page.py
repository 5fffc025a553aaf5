"""The frame of every full screen: title bar, notice line and key bar."""

from typing import ClassVar

from rich.style import Style
from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Vertical
from textual.screen import Screen
from textual.widget import Widget

from ..sessions.model import Session
from .actions import EVERYWHERE, Action, actions_of
from .text import Words, spell

TABS = ("explore", "setup", "jobs")
ALWAYS_SHOWN = 3  # the last hints: palette, help and quit


class TitleBar(Widget):
    """The tabs, then the session's name and what is running."""

    def __init__(self, scope: str) -> None:
        super().__init__()
        self.scope, self.status = scope, ""

    def render(self) -> Text:
        bar = Text.assemble(("chirplab ", "bold"), no_wrap=True)
        for key, tab in enumerate(TABS, 1):
            style = Style(reverse=tab == self.scope, meta={"@click": f"app.page('{tab}')"})
            bar.append(f" {key} {tab.title()} ", style)
        status = spell(self, self.status)
        status.align("right", max(self.size.width - len(bar), 0))
        return bar + status


class KeyBar(Widget):
    """As many of the screen's keys as fit. Each can be clicked."""

    def __init__(self, scope: str) -> None:
        super().__init__()
        self.scope = scope

    def render(self) -> Text:
        hints = [self._hint(action) for action in actions_of(self.scope, EVERYWHERE) if action.hint]
        while len(hints) > ALWAYS_SHOWN and sum(len(hint) + 2 for hint in hints) - 2 > self.size.width:
            del hints[-ALWAYS_SHOWN - 1]
        return Text("  ", no_wrap=True).join(hints)

    def _hint(self, action: Action) -> Text:
        hint = Text.assemble((action.key_names[0], "bold cyan"), " ", spell(self, action.hint))
        target = "app" if action.scope == EVERYWHERE else "screen"
        hint.apply_meta({"@click": f"{target}.{action.call}"})
        return hint


class Page(Screen[None]):
    """A full screen. `SCOPE` names its actions and its help."""

    SCOPE: ClassVar[str]
    AUTO_FOCUS = ""

    def compose(self) -> ComposeResult:
        yield TitleBar(self.SCOPE)
        yield from self.body()
        with Vertical(id="bottom"):
            yield Words(classes="notice")
            yield KeyBar(self.SCOPE)

    def body(self) -> ComposeResult:
        yield from ()

    def on_mount(self) -> None:
        self.tell("")

    def on_key(self) -> None:
        self.tell("")

    def tell(self, notice: str) -> None:
        """Show one sentence until the next key."""
        for line in self.query(".notice").results(Words):
            line.say(notice)
            line.display = bool(notice)

    def show_status(self, status: str) -> None:
        for bar in self.query(TitleBar):
            if bar.status != status:
                bar.status = status
                bar.refresh()

    def show(self, session: Session) -> None:
        """Bring the screen up to date."""

    def copy(self, text: str) -> None:
        """Many terminals drop copied text, so it is shown as well."""
        self.app.copy_to_clipboard(text)
        self.tell(f"Copied: {text}")
