"""A session step by step: each kept view, then each job recomputed beside what was stored."""

from collections.abc import Callable
from functools import partial

from textual.app import ComposeResult

from ..engine.studies.figures.figure import View
from ..engine.studies.jobs import describe
from ..engine.tasks.inputs import Inputs
from ..sessions.commands import command_line
from ..sessions.model import Job, Session, Settings
from ..sessions.replay import differences
from .actions import bindings
from .explore import live_figure
from .readout import summary
from .result import JobView
from .text import Words

MAX_LISTED = 4


def verdict(stored: Job, fresh: Job, inputs: Inputs) -> str:
    """How a finished recomputation compares, the differences that matter first."""
    if fresh.error:
        return fresh.error
    found = sorted(differences(stored, fresh.outcomes, inputs), key=lambda each: not each.significant)
    if not found:
        return (
            "Recomputed: identical to the stored result." if any(stored.outcomes) else "Nothing was stored."
        )
    lines = [
        f"Recomputed: {len(found)} differ, {sum(each.significant for each in found)} beyond tolerance (!)."
    ]
    lines += [
        f"{'!' if each.significant else ' '} {each.cell} {each.field}: {each.stored} -> {each.recomputed}"
        for each in found[:MAX_LISTED]
    ]
    return "\n".join(lines + ["chirplab replay lists them all."] * (len(found) > MAX_LISTED))


class ReplayScreen(JobView):
    """`recompute(job)` starts a copy of the job, in place of any earlier copy; None only stops that one."""

    SCOPE = "replay"
    BINDINGS = bindings(SCOPE)

    def __init__(
        self,
        session: Session,
        inputs_of: Callable[[Job | Settings], Inputs],
        recompute: Callable[[Job | None], Job | None],
        progress: Callable[[Job], str],
    ) -> None:
        super().__init__()
        self.session, self.recompute, self.progress = session, recompute, progress
        self.inputs_of = inputs_of
        self.steps: list[Settings | Job] = [*session.views, *session.jobs]
        self.place = 0
        self.fresh: Job | None = None

    def body(self) -> ComposeResult:
        yield Words(id="progress", classes="heading")
        yield self.chart
        yield self.scroller
        yield Words(id="verdict")

    def on_mount(self) -> None:
        self.call_after_refresh(self._enter)

    def on_unmount(self) -> None:
        self.recompute(None)

    def action_step(self, step: int) -> None:
        if 0 <= self.place + step < len(self.steps):
            self.place += step
            self._enter()

    def _enter(self) -> None:
        step = self.steps[self.place]
        inputs = self.inputs_of(step)
        self.fresh = self.recompute(step if isinstance(step, Job) else None)
        if isinstance(step, Job):
            title = describe(step.request)
            self.chart.look(View())
            self.draw(step, inputs)
        else:
            title = summary(step)
            self.use_chart(True)
            self.chart.look(step.view)
            self.latest.request(partial(live_figure, step, inputs))
        self.query_one("#progress", Words).say(f"Step {self.place + 1} of {len(self.steps)}: {title}")
        self.show(self.session)

    def command(self) -> str:
        step = self.steps[self.place]
        return command_line(step.request if isinstance(step, Job) else step.plot_request())

    def show(self, session: Session) -> None:
        step, words = self.steps[self.place], self.command()
        if isinstance(step, Job) and self.fresh:
            busy = self.fresh.unfinished
            words += "\n" + (
                f"Recomputing {self.progress(self.fresh)}"
                if busy
                else verdict(step, self.fresh, self.inputs_of(step))
            )
        self.query_one("#verdict", Words).say(words)
