"""The Textual app: carries screens' messages to the workspace, and its state back to them."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from textual.app import App
from textual.filter import LineFilter

from ...engine.errors import InputError
from ...engine.studies.definitions import TABLES
from ...engine.studies.jobs import Request
from ...screens import page as page_module
from ...screens.actions import EVERYWHERE, Action, bindings
from ...screens.dialogs import Choice, Prompt
from ...screens.explore import ExploreScreen
from ...screens.help import HelpScreen
from ...screens.jobs import JobsScreen
from ...screens.messages import Change, Export, JobCommand, KeepView, Queue
from ...screens.page import TABS, Page
from ...screens.replay import ReplayScreen
from ...screens.result import ResultScreen
from ...screens.setup import SetupScreen
from ...screens.steps import settings_of
from ...screens.text import ASCII_CLASS, duration
from ...sessions.model import Job
from ...sessions.state import Autosave, recoverable
from . import questions
from .ascii import AsciiFilter
from .palette import Commands
from .workspace import Workspace

TICK_SECONDS = 0.25
QUICK_SAVE_SECONDS = 0.02  # A slower autosave waits for the next tick, so that it cannot hold up keys.
BAR_CELLS = 10


class Chirplab(App[None]):
    """Raises InputError if `session`, a path or an example's name, cannot be opened."""

    CSS_PATH = Path(page_module.__file__).with_name("style.tcss")
    BINDINGS = bindings(EVERYWHERE)
    COMMANDS = {Commands}

    def __init__(self, session: str | None = None, ascii_only: bool = False) -> None:
        self._ascii = [AsciiFilter()] * ascii_only
        super().__init__(ansi_color=True)
        self.theme, self.animation_level = "ansi-dark", "none"
        self.set_class(ascii_only, ASCII_CLASS, update=False)
        self._tick_due = False
        self.work = Workspace()
        if session:
            self.work.open(session)

    def get_line_filters(self) -> Sequence[LineFilter]:
        return [*super().get_line_filters(), *self._ascii]

    @property
    def page(self) -> Page:
        """The full screen in front, under any dialog."""
        return next(screen for screen in reversed(self.screen_stack) if isinstance(screen, Page))

    async def on_mount(self) -> None:
        work = self.work
        self.install_screen(ExploreScreen(work.settings, work.inputs_of), "explore")
        self.install_screen(SetupScreen(work.settings, work.inputs_of), "setup")
        self.install_screen(JobsScreen(self.progress), "jobs")
        await self.push_screen("explore")
        await self._show_opened()
        if paths := recoverable()[:5]:
            lines = [f"Recover {Autosave(path).describe()}" for path in paths]
            offer = Choice("Unsaved work was found", [*lines, "Leave it for later", "Discard it"])
            self.push_screen(offer, partial(self._recover, paths))

    async def _recover(self, paths: list[Path], index: int | None) -> None:
        with self.attempt():
            if index is not None and index < len(paths):
                self.work.recover(paths[index])
                await self._show_opened()
            elif index == len(paths) + 1:
                for path in set(paths) & set(recoverable()):
                    Autosave(path).discard()

    async def _show_opened(self, name: str | None = "") -> None:
        if name is not None:
            jobs = self.work.session.jobs
            await self.action_page("jobs" if jobs else "explore")
            if len(jobs) == 1 and len(jobs[0].outcomes) > 1:
                await self._open(jobs[0])
            self.tell(" ".join(self.work.carrier.changed_files()))

    @contextmanager
    def attempt(self) -> Iterator[None]:
        """Around anything that may change the workspace: a refusal is told, and the screen follows."""
        try:
            yield
            if self.work.autosave_seconds < QUICK_SAVE_SECONDS:
                self.work.keep()
        except InputError as error:
            self.tell(str(error))
        self._show()
        if self.work.autosave_due:
            self._schedule_tick()

    def tell(self, notice: str) -> None:
        self.page.tell(notice)

    def _show(self) -> None:
        work = self.work
        if work.runner.active:
            self._schedule_tick()
        if self.is_running and any(isinstance(screen, Page) for screen in self.screen_stack):
            running = [job for job in work.session.jobs if job.unfinished]
            busy = f"{len(running)} running {work.runner.progress(running[0])[0]:.0%}  " if running else ""
            name = work.file.path.name if work.file else "untitled"
            self.page.show_status(f"{busy}{name}{' (unsaved)' * work.unsaved}")
            if self.page.is_mounted:
                self.page.show(work.session)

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
            self.tell(f"Not autosaved: {error}")
        self._show()

    def progress(self, job: Job) -> str:
        """A bar and the time left, or the count of cells once the job has stopped."""
        if not job.unfinished:
            return f"{len(job.outcomes) - job.outcomes.count(None)} of {len(job.outcomes)} cells"
        done, left = self.work.runner.progress(job)
        bar = f"[{'#' * int(done * BAR_CELLS):.<{BAR_CELLS}}] {done:.0%}"
        return bar if left is None else f"{bar}, {duration(round(left))} left"

    def on_change(self, message: Change) -> None:
        with self.attempt():
            self.work.change(message.edit(self.work.settings), message.group)

    def on_keep_view(self, message: KeepView) -> None:
        with self.attempt():
            self.work.session.views.append(self.work.settings)
            self.work.touch()
            self.tell(f"Kept as view {len(self.work.session.views)}; R replays the session.")

    async def on_queue(self, message: Queue) -> None:
        with self.attempt():
            jobs = self.work.queue(message.build(self.work.settings), self.work.settings)
            self.tell(f"Queued {len(jobs)}; 3 shows jobs and results.")
            if len(jobs[0].outcomes) != 1:
                await self._open(jobs[0])

    async def _open(self, job: Job) -> None:
        await self.action_page("jobs")
        await self.push_screen(ResultScreen(job, self.work.inputs_to_show(job), self.progress))
        self._show()

    async def on_job_command(self, message: JobCommand) -> None:
        with self.attempt():
            if message.verb == "open":
                await self._open(message.job)
            elif message.verb == "load":
                self.work.change(settings_of(self.work.settings, message.job))
                await self.action_page("explore")
            elif message.verb == "delete":
                question = Choice("Delete this job and its results?", ["Keep it", "Delete it"])
                self.push_screen(question, partial(self._delete, message.job))
            else:
                getattr(self.work, message.verb)(message.job)

    def _delete(self, job: Job, confirmed: int | None) -> None:
        with self.attempt():
            if confirmed:
                self.work.delete(job)

    def on_export(self, message: Export) -> None:
        self.push_screen(
            questions.export_prompt(message, self.work.own_files), partial(self._confirm, "Exported to")
        )

    def _confirm(self, verb: str, name: str | None) -> None:
        with self.attempt():
            self.tell(f"{verb} {name}." if name else "")

    async def perform(self, action: Action) -> None:
        """Run an action of any scope, going to its tab first."""
        if action.scope in TABS:
            await self.action_page(action.scope)
        await self.run_action(action.call, self if action.scope == EVERYWHERE else self.page)

    async def action_page(self, name: str) -> None:
        while len(self.screen_stack) > 2:
            await self.pop_screen()
        if name != self.page.SCOPE:
            await self.switch_screen(name)
        self._show()

    def action_help(self) -> None:
        self.push_screen(HelpScreen(self.page.SCOPE))

    def action_undo(self) -> None:
        with self.attempt():
            self.work.undo()

    def action_redo(self) -> None:
        with self.attempt():
            self.work.redo()

    def action_save(self) -> None:
        if self.work.file is None:
            return self.action_save_as()
        with self.attempt():
            self.work.save()
            self.tell(f"Saved {self.work.file.path}.")

    def action_save_as(self) -> None:
        prompt = Prompt("Save the session as", "session.json", self.work.save)
        self.push_screen(prompt, partial(self._confirm, "Saved"))

    def action_browse(self) -> None:
        self.push_screen(questions.browser(self.work), self._show_opened)

    async def action_replay(self) -> None:
        session = self.work.session
        if not (session.views or session.jobs):
            self.tell("There is nothing to replay; keep a view with v, or queue a job.")
        elif self.page.SCOPE != "replay":
            await self.push_screen(
                ReplayScreen(session, self.work.inputs_to_show, self._recompute, self.progress)
            )
            self._show()

    def _recompute(self, job: Job | None) -> Job | None:
        if job:
            self._schedule_tick()
        return self.work.recompute(job)

    def _queue(self, request: Request) -> None:
        self.post_message(Queue(lambda _: [request]))

    def action_table(self) -> None:
        def choose(index: int | None) -> None:
            if index is not None:
                self._queue(questions.table_request(self.work.settings, list(TABLES)[index]))

        self.push_screen(
            Choice("Table", [f"{name:<24}{each.title}" for name, each in TABLES.items()]), choose
        )

    def action_map(self) -> None:
        self.push_screen(questions.map_prompt(self.work.settings, self._queue))
