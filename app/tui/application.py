"""The Textual app, which carries screens' messages and the command bar's lines to the workspace."""

import inspect
from collections.abc import Sequence
from contextlib import ExitStack
from functools import partial

from ...engine.errors import InputError
from ...engine.tasks.requests import Request
from ...engine.waveforms.python.starting import announcing_to
from ...screens.overlays.command_bar import CommandBar, Run
from ...screens.overlays.dialogs import Choice
from ...screens.overlays.help import help_screen
from ...screens.overlays.picker import Picker, picker_for
from ...screens.pages.compare import CompareScreen
from ...screens.pages.explore import ExploreScreen
from ...screens.pages.jobs import JobsScreen
from ...screens.pages.page import TABS
from ...screens.pages.replay import ReplayScreen
from ...screens.pages.setup import SetupScreen
from ...screens.palettes import THEMES
from ...screens.state.actions import EVERYWHERE, bindings
from ...screens.state.messages import Change, JobCommand, KeepView, Perform, Queue
from ...screens.state.steps import settings_of
from ...screens.widgets.form import Form
from ...sessions.model import Job
from ...sessions.preferences import preferences, remember_line
from .dispatch import HERE, Place
from .filing import Filing
from .forms import TASK_OPTIONS, TASKS, form_for
from .interpreter import Interpreter


class Chirplab(Filing):
    BINDINGS = bindings(EVERYWHERE)

    async def on_mount(self) -> None:
        self._while_mounted = ExitStack()
        self._while_mounted.enter_context(announcing_to(partial(self.call_later, self.tell)))
        for page in (ExploreScreen, SetupScreen, JobsScreen, CompareScreen):
            self.install_screen(page(self.work), page.SCOPE)
        await self.push_screen("explore")
        await self.show_opened()
        self.offer_recovery()

    def on_unmount(self) -> None:
        self._while_mounted.close()

    def on_change(self, message: Change) -> None:
        with self.attempt():
            self.work.change(message.edit(self.work.settings), message.group)

    def on_resolved(self) -> None:
        with self.attempt():
            self.work.resolved()

    def on_started(self) -> None:
        self.show()

    def on_keep_view(self, message: KeepView) -> None:
        with self.attempt():
            self.work.session.views.append(self.work.settings_to_keep())
            self.work.touch()
            self.tell(f"Kept as view {len(self.work.session.views)}; R replays the session.")

    async def on_queue(self, message: Queue) -> None:
        if self.waits_for_a_start([self.work.settings], partial(self.post_message, Queue(message.build))):
            return
        with self.attempt():
            jobs = self.work.queue(message.build(self.work.settings_to_keep()), self.work.settings)
            self.tell(f"Queued {len(jobs)}; 3 shows jobs and results.")
            if len(jobs[0].outcomes) != 1:
                await self.open_job(jobs[0])

    def run_requests(self, requests: Sequence[Request], place: Place = HERE) -> None:
        """Queue the requests and show them, or raise InputError."""
        if self.waits_for_a_start(requests, partial(self.run_requests, requests, place)):
            return
        jobs = self.work.queue(requests, self.work.settings, place)
        if len(jobs) == 1:
            self.post_message(JobCommand("open", jobs[0]))
        else:
            self.call_later(self.action_page, "jobs")

    async def on_job_command(self, message: JobCommand) -> None:
        with self.attempt():
            if message.verb == "open":
                await self.open_job(message.job)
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

    async def on_perform(self, message: Perform) -> None:
        """Run an action of any scope, going to its tab first."""
        action = message.action
        if action.scope in TABS:
            await self.action_page(action.scope)
        if not action.call:  # The field being edited reads its keys itself.
            return self.simulate_key(action.keys)
        target = {EVERYWHERE: self, "form": self.page.focused}.get(action.scope, self.page)
        await self.run_action(action.call, target)

    def action_command_bar(self) -> None:
        self.push_screen(CommandBar(Interpreter(self).meaning, preferences().history), self._obey)

    async def _obey(self, command: tuple[str, Run] | None) -> None:
        if command:
            line, run = command
            if line:
                remember_line(line)
            with self.attempt():
                if inspect.isawaitable(started := run()):
                    await started

    def on_form_pick(self, message: Form.Pick) -> None:
        if self.screen is message.form.screen:
            self.push_screen(picker_for(message.form, message.typed))

    def action_help(self) -> None:
        self.push_screen(help_screen(self.page.SCOPE))

    def action_help_quit(self) -> None:
        self.tell("Press q to quit; unsaved work is kept.")

    def action_choose_theme(self) -> None:
        names = list(THEMES)
        start = next((place for place, name in enumerate(names) if THEMES[name] == self.pen.palette), 0)

        def choose(index: int | None) -> None:
            if index is not None:
                self.use_theme(names[index])

        self.push_screen(Choice("Theme", [(name, THEMES[name].about) for name in names], start), choose)

    def action_undo(self) -> None:
        with self.attempt():
            self.work.undo()

    def action_redo(self) -> None:
        with self.attempt():
            self.work.redo()

    async def action_replay(self) -> None:
        session = self.work.session
        if not (session.views or session.jobs):
            self.tell("There is nothing to replay; keep a view with v, or queue a job.")
        elif self.page.SCOPE != "replay":
            await self.push_page(ReplayScreen(self.work))

    def action_task(self) -> None:
        def check(name: str) -> None:
            if name not in TASKS:
                raise InputError(f"There is no command {name!r:.40}; choose one from the list.")

        self.push_screen(Picker("command", TASK_OPTIONS, check), self.action_form)

    def action_form(self, name: str | None, **given: object) -> None:
        if name:
            with self.attempt():
                self.push_screen(
                    form_for(
                        name, self.work, lambda line: self.run_requests(line.requests, line.place), **given
                    )
                )
