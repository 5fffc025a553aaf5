"""A session step by step: each kept view, then each job recomputed beside what was stored."""

from collections.abc import Callable
from functools import partial

from textual.app import ComposeResult

from ..engine.studies.jobs import describe
from ..sessions.model import Job, Session, Settings
from ..sessions.replay import differences
from .actions import bindings
from .explore import live_figure
from .readout import summary
from .result import JobView
from .text import Words

MAX_LISTED = 4


class ReplayScreen(JobView):
    """`recompute(job)` starts a fresh copy of a job in place of the last one; None only stops that one."""

    SCOPE = "replay"
    BINDINGS = bindings(SCOPE)

    def __init__(
        self, session: Session, recompute: Callable[[Job | None], Job | None], progress: Callable[[Job], str]
    ) -> None:
        super().__init__()
        self.session, self.recompute, self.progress = session, recompute, progress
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
        curve = self.session.curve_of(step)
        self.fresh = self.recompute(step if isinstance(step, Job) else None)
        if isinstance(step, Job):
            self.draw(step, curve)
        else:
            self.use_chart(True)
            self.chart.look(step.view)
            self.latest.request(partial(live_figure, step, curve))
        title = describe(step.request) if isinstance(step, Job) else summary(step)
        self.query_one("#progress", Words).say(f"Step {self.place + 1} of {len(self.steps)}: {title}")
        self.show(self.session)

    def show(self, session: Session) -> None:
        step = self.steps[self.place]
        verdict = self._verdict(step, self.fresh) if isinstance(step, Job) and self.fresh else ""
        self.query_one("#verdict", Words).say(verdict)

    def _verdict(self, stored: Job, fresh: Job) -> str:
        if fresh.unfinished or fresh.error:
            return fresh.error or f"Recomputing: {self.progress(fresh)}"
        if stored.outcomes and not any(stored.outcomes):
            return "This job has no stored result to compare."
        found = sorted(differences(stored, fresh.outcomes), key=lambda each: not each.significant)
        if not found:
            return "Recomputed: identical to the stored result."
        beyond = sum(each.significant for each in found)
        lines = [f"{e.cell} {e.field}: stored {e.stored}, now {e.recomputed}" for e in found[:MAX_LISTED]]
        return "\n".join([f"Recomputed: {len(found)} differences, {beyond} beyond tolerance.", *lines])
