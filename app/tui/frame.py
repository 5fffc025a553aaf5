"""The app's core: its pages and colours, and keeping both the screen and the autosave up to date."""

import asyncio
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from textual.app import App
from textual.filter import LineFilter

from ... import screens
from ...engine.errors import InputError
from ...engine.tasks.requests import Request
from ...engine.tasks.user_models import slow_to_start
from ...screens.pages.page import TABS, Page
from ...screens.pages.result import ResultScreen
from ...screens.palettes import TERMINAL, THEMES, Pen, palette_for
from ...screens.state.notices import side_effects
from ...screens.widgets.sheet import Sheet
from ...sessions.model import Job
from ...sessions.preferences import preferences, remember_theme
from .ascii import AsciiFilter
from .workspace import Workspace

TICK_SECONDS = 0.33  # Progress looks live at three redraws a second, and a slow link keeps up.
QUICK_SAVE_SECONDS = 0.02  # A slower autosave waits for the next tick, so that it cannot hold up keys.
_STYLE_SHEET_COLOURS = ("paper", "ink", "frame", "accent", "muted", "good", "bad")


class Frame(App[None]):
    """The base of the app.

    It raises InputError if `session`, a path or an example's name, cannot be opened.
    """

    CSS_PATH = Path(screens.__file__).with_name("style.tcss")
    ENABLE_COMMAND_PALETTE = ALLOW_SELECT = False
    pen = Pen()

    def __init__(self, session: str | None = None, ascii_only: bool = False) -> None:
        self._ascii = [AsciiFilter()] if ascii_only else []
        super().__init__(ansi_color=True)
        self.theme, self.animation_level = "ansi-dark", "none"
        self._take_up(preferences().theme)
        self.stylesheet.set_variables(self.get_css_variables())
        self._tick_due = False
        self.work = Workspace()
        if session:
            self.work.open(session)

    def get_line_filters(self) -> Sequence[LineFilter]:
        return [*super().get_line_filters(), *self._ascii]

    def get_css_variables(self) -> dict[str, str]:
        colours = {
            name: getattr(self.pen.palette, name).replace("dim", "default") for name in _STYLE_SHEET_COLOURS
        }
        return super().get_css_variables() | {
            name: colour if colour.startswith("#") else f"ansi_{colour}" for name, colour in colours.items()
        }

    def _take_up(self, theme: str) -> None:
        palette = palette_for(self.console.color_system, self.no_color, THEMES.get(theme, TERMINAL))
        self.pen = Pen(palette, bool(self._ascii))

    def use_theme(self, name: str) -> None:
        remember_theme(name)
        self._take_up(name)
        self.refresh_css(animate=False)
        for screen in {*self.screen_stack, *map(self.get_screen, TABS)}:
            screen.query(Sheet).refresh()  # Their own colours are not in the style sheet.
        if self.pen.palette != THEMES[name]:
            self.tell("The theme is kept for a terminal with more colours; this one has 16 or none.")

    @property
    def page(self) -> Page:
        """The full screen in front, under any dialog."""
        return next(screen for screen in reversed(self.screen_stack) if isinstance(screen, Page))

    def tell(self, notice: str, refusal: bool = False) -> None:
        self.page.tell(notice, refusal)

    @contextmanager
    def attempt(self) -> Iterator[None]:
        """Wrap a change of the workspace: a refusal or a side effect is told, and the screen follows."""
        session, settings = self.work.session, self.work.settings
        try:
            yield
            if self.work.session is session and (effects := side_effects(settings, self.work.settings)):
                self.tell(effects)
            if self.work.autosave_seconds < QUICK_SAVE_SECONDS:
                self.work.keep()
        except InputError as error:
            self.tell(str(error), refusal=True)
        self.show()

    def waits_for_a_start(self, requests: Sequence[Request], then: Callable[[], object]) -> bool:
        """Start any slow package that the requests need on a thread, so that keys still work meanwhile."""
        waveforms = [each for request in requests for each in slow_to_start(request)]

        async def start() -> None:
            try:
                for waveform in waveforms:
                    await asyncio.to_thread(waveform.start)
            except InputError as error:
                return self.tell(str(error), refusal=True)
            with self.attempt():
                then()

        if waveforms:
            self.run_worker(start())
        return bool(waveforms)

    def show(self) -> None:
        work = self.work
        if work.runner.active or (work.autosave_due and not self._tick_due):
            self._schedule_tick()
        self._update_page()

    def _update_page(self) -> None:
        work = self.work
        if (
            self.is_running
            and any(isinstance(each, Page) for each in self.screen_stack)
            and self.page.is_mounted
        ):
            if work.code_has_changed():
                self.page.rest()
            name = work.file.path.name if work.file else "untitled"
            self.page.update(f"{name} (unsaved)" if work.unsaved else name)

    def _schedule_tick(self) -> None:
        # There is no steady timer, so an idle app sleeps; a large session autosaves less often.
        if not self._tick_due:
            self._tick_due = True
            self.set_timer(max(TICK_SECONDS, 5 * self.work.autosave_seconds), self._tick)

    def _tick(self) -> None:
        self._tick_due = False
        self.work.collect()
        try:
            self.work.keep()
        except InputError as error:
            self.tell(f"Not autosaved: {error}", refusal=True)
        if self.work.runner.active:
            self._schedule_tick()
        self._update_page()

    async def action_page(self, name: str) -> None:
        while len(self.screen_stack) > 2:
            await self.pop_screen()
        if name != self.page.SCOPE:
            self.page.rest()
            await self.switch_screen(name)
        self.show()

    async def action_back(self) -> None:
        if len(self.screen_stack) > 2:
            await self.pop_screen()
        self.show()

    async def push_page(self, page: Page) -> None:
        self.page.rest()
        await self.push_screen(page)
        self.show()

    async def open_job(self, job: Job) -> None:
        await self.action_page("jobs")
        await self.push_page(ResultScreen(self.work, job))
