"""The Textual app: it carries what screens ask for to the workspace, and the session back to them."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from textual.app import App
from textual.command import CommandPalette
from textual.filter import LineFilter

from ... import screens
from ...engine.binary import PRESETS
from ...engine.compute import setup_of
from ...engine.errors import InputError
from ...engine.studies.jobs import Request
from ...engine.studies.maps import MAP_QUANTITIES
from ...engine.studies.requests import MapRequest, TableRequest
from ...engine.studies.tables import TABLES
from ...screens.actions import EVERYWHERE, Action, bindings
from ...screens.dialogs import Choice, FilePicker, Prompt
from ...screens.explore import ExploreScreen
from ...screens.help import HelpScreen
from ...screens.jobs import JobsScreen
from ...screens.messages import Change, Export, JobCommand, Queue
from ...screens.page import Page
from ...screens.replay import ReplayScreen
from ...screens.result import ResultScreen
from ...screens.setup import SetupScreen
from ...screens.text import ASCII_CLASS, duration
from ...sessions import state
from ...sessions.model import Job, Settings
from ...sessions.store import examples
from .ascii import AsciiFilter
from .palette import Commands
from .workspace import Workspace

TICK_SECONDS = 0.2
_BAR = 10


class Chirplab(App[None]):
    CSS_PATH = Path(screens.__file__).with_name("style.tcss")
    BINDINGS = bindings(EVERYWHERE)
    COMMANDS = {Commands}

    def __init__(self, work: Workspace | None = None, ascii_only: bool = False) -> None:
        super().__init__(ansi_color=True)
        self.work = work or Workspace()
        self.offer_recovery = work is None
        self.set_class(ascii_only, ASCII_CLASS, update=False)
        self._ticking = False

    def get_line_filters(self) -> Sequence[LineFilter]:
        return [*super().get_line_filters(), *[AsciiFilter()] * self.has_class(ASCII_CLASS)]

    @property
    def page(self) -> Page:
        return next(screen for screen in reversed(self.screen_stack) if isinstance(screen, Page))

    async def on_mount(self) -> None:
        self.theme = "ansi-dark"
        self.install_screen(ExploreScreen(self.work.settings, lambda s: self.work.curve_of(s)), "explore")
        self.install_screen(SetupScreen(self.work.settings, lambda s: self.work.curve_of(s)), "setup")
        self.install_screen(JobsScreen(self.progress), "jobs")
        await self.push_screen("explore")
        self._begin()
        if self.offer_recovery and (found := state.recoverable()):
            self._offer(found[0])

    def on_unmount(self) -> None:
        with suppress(InputError):
            self.work.close()

    def tell(self, notice: str) -> None:
        self.page.tell(notice)

    def progress(self, job: Job) -> str:
        """A bar with the time left, or a count of cells."""
        fraction, left = self.work.runner.progress(job)
        if job.status != "running":
            return f"{round(fraction * len(job.outcomes))} of {len(job.outcomes)} cells"
        bar = ("#" * int(fraction * _BAR)).ljust(_BAR, ".")
        return f"{bar} {fraction:.0%}" + (f", {duration(round(left))} left" if left else "")

    def perform(self, action: Action) -> None:
        """Run an action from the palette, going to its screen first."""

        async def run() -> None:
            if action.scope not in (EVERYWHERE, self.page.SCOPE):
                await self.action_page(action.scope)
            await self.run_action(action.call, self if action.scope == EVERYWHERE else self.page)

        self.call_later(run)

    @contextmanager
    def _acting(self) -> Iterator[None]:
        """Show a refusal as a notice; then autosave and redraw."""
        try:
            yield
        except InputError as error:
            self.tell(str(error))
        self._refresh()

    def _refresh(self) -> None:
        work = self.work
        try:
            work.flush()
        except InputError as error:
            self.tell(f"Autosave failed. {error}")
        running = sum(job.unfinished for job in work.session.jobs)
        name = (work.file.path.name if work.file else "unsaved") + "*" * bool(work.unsaved and work.file)
        if self.page.is_mounted:
            self.page.show_status(f"{running} running  " * bool(running) + name)
            self.page.show(work.session)
        self._keep_ticking()

    def _keep_ticking(self) -> None:
        # No timer runs while there is nothing to do, so an idle app uses no CPU.
        if (self.work.runner.active or self.work.autosave_due) and not self._ticking:
            self._ticking = True
            self.set_timer(TICK_SECONDS, self._tick)

    def _tick(self) -> None:
        self._ticking = False
        if any(isinstance(screen, Page) for screen in self.screen_stack):
            self.work.collect()
            self._refresh()

    def _begin(self) -> None:
        with self._acting():
            self.work.resume()
        if self.work.session.jobs:
            self.call_later(self.action_page, "jobs")

    def _adopt(self, work: Workspace) -> None:
        try:
            self.work.close()
        except InputError:
            self.tell("The previous session could not be autosaved.")
        self.work = work
        self.call_later(self._begin)
        self.call_later(self.action_page, "jobs" if work.session.jobs else "explore")

    def _offer(self, path: Path) -> None:
        def answer(choice: int | None) -> None:
            with self._acting():
                if choice == 0:
                    self._adopt(Workspace.recover(path))
                elif choice == 2:
                    state.Autosave(path).discard()

        choices = ("Restore it", "Keep it for later (O lists it)", "Discard it")
        self.push_screen(Choice(f"There is unsaved work from {_saved_at(path)}.", choices), answer)

    def on_change(self, event: Change) -> None:
        with self._acting():
            self.work.change(event.edit, event.group)

    def on_queue(self, event: Queue) -> None:
        with self._acting():
            requests = event.build(self.work.settings)
            refusals = self.work.queue(requests, self.work.settings.curve)
            self.tell(" ".join(refusals) or f"Queued {len(requests)}; press 3 to see the jobs.")

    def on_keep_view(self) -> None:
        with self._acting():
            self.work.session.views.append(self.work.settings)
            self.work.touch()
            self.tell("Kept this view; R replays it.")

    async def on_job_command(self, event: JobCommand) -> None:
        work, job = self.work, event.job
        with self._acting():
            if event.verb == "open":
                await self.push_screen(ResultScreen(job, work.session.curve_of(job), self.progress))
            elif event.verb == "load":
                work.load_settings(job)
                await self.action_page("explore")
            elif event.verb == "rerun":
                self.tell(" ".join(work.rerun(job)))
            else:
                work.cancel(job, delete=event.verb == "delete")

    def on_export(self, event: Export) -> None:
        def write(name: str) -> None:
            try:
                path = Path(name).expanduser()
                if path.exists():
                    raise InputError(f"{name or 'That'} already exists; choose another name.")
                event.write(path)
            except (OSError, RuntimeError) as error:
                cause = getattr(error, "strerror", error)
                raise InputError(f"Cannot write {name} ({cause}); choose another place.") from None
            self.tell(f"Wrote {name}.")

        self.push_screen(Prompt("Export to", event.name, write))

    async def action_page(self, name: str) -> None:
        while len(self.screen_stack) > 2:
            await self.pop_screen()
        if self.screen is not self.get_screen(name):
            await self.switch_screen(name)
        self._refresh()

    def action_table(self) -> None:
        def build(name: str, settings: Settings) -> Request:
            detector = {
                key: value for key, value in setup_of(settings).items() if key not in ("theory", "kappa0")
            }
            return TableRequest(name=name, **detector)

        self._choose_job("Table of the paper, under the current noise", list(TABLES), build)

    def action_map(self) -> None:
        def build(quantity: str, settings: Settings) -> Request:
            template = next((name for name in reversed(settings.models) if name != "X"), "P5")
            return MapRequest(**setup_of(settings), quantity=quantity, template=template)

        self._choose_job("Map over masses, for the last template on view", list(MAP_QUANTITIES), build)

    def _choose_job(self, heading: str, names: list[str], build: Callable[[str, Settings], Request]) -> None:
        def chosen(index: int | None) -> None:
            if index is not None:
                self.post_message(Queue(lambda settings: [build(names[index], settings)]))

        self.push_screen(Choice(heading, names), chosen)

    def action_save(self) -> None:
        if self.work.file is None:
            self.action_save_as()
            return
        with self._acting():
            self.work.save()
            self.tell(f"Saved {self.work.file.path.name}.")

    def action_save_as(self) -> None:
        self.push_screen(
            Prompt("Save the session as", "session.json", self.work.save), lambda _: self._refresh()
        )

    def action_browse(self) -> None:
        autosaves = {str(path): path for path in state.recoverable()}

        def take(name: str) -> None:
            self._adopt(Workspace.recover(autosaves[name]) if name in autosaves else Workspace.open(name))

        shortcuts = [(f"unsaved  {_saved_at(path)}", name) for name, path in autosaves.items()]
        shortcuts += [(f"recent   {path}", str(path)) for path in state.recent_files()]
        shortcuts += [(f"example  {name}", str(path)) for name, path in examples().items()]
        self.push_screen(FilePicker("Open a session", take, shortcuts))

    async def action_replay(self) -> None:
        work = self.work
        if not (work.session.views or work.session.jobs):
            self.tell("There is nothing to replay; keep a view with v, or queue a job with o.")
        elif not isinstance(self.page, ReplayScreen):

            def recompute(job: Job | None) -> Job | None:
                fresh = work.recompute(job)
                if fresh:
                    self._keep_ticking()
                return fresh

            await self.push_screen(ReplayScreen(work.session, recompute, self.progress))
            self._refresh()

    def action_undo(self) -> None:
        with self._acting():
            self.work.step_history(back=True)

    def action_redo(self) -> None:
        with self._acting():
            self.work.step_history(back=False)

    def action_help(self) -> None:
        self.push_screen(HelpScreen(self.page.SCOPE))

    def action_command_palette(self) -> None:
        if not CommandPalette.is_open(self):
            self.push_screen(
                CommandPalette(placeholder="Type an action, or lso 1.4 10", id="--command-palette")
            )

    async def action_quit(self) -> None:
        """Merely browsing plots is not work to offer back."""
        work = self.work
        if not (work.file or work.session.jobs or work.session.views or work.settings.binaries != PRESETS):
            work.autosave_due = False
            work.autosave.discard()
        self.exit()


def _saved_at(path: Path) -> str:
    with suppress(OSError):
        return time.strftime("%Y-%m-%d %H:%M", time.localtime(path.stat().st_mtime))
    return path.stem
