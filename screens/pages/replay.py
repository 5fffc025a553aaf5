"""A session step by step: each kept view, then each job recomputed beside what was stored."""

from textual.app import ComposeResult

from ...engine.commands.registry import describe
from ...engine.reports.text import short_name
from ...engine.tasks.inputs import Inputs
from ...sessions.carrying import changed_code
from ...sessions.model import Job, Settings
from ...sessions.replay import changed_code_note, corrections_in, differences
from ..state.actions import bindings
from ..state.bench import Bench
from ..state.messages import Started
from ..widgets.header import binary_in_words
from ..widgets.sheet import Words
from .job_rows import progress
from .result import JobPage

MAX_LISTED = 4  # More differences would crowd out the result; `chirplab replay` lists them all.


def verdict(stored: Job, fresh: Job, inputs: Inputs) -> list[str]:
    """Say how a finished recomputation compares, and list the differences that matter."""
    if fresh.error:
        return [fresh.error]
    return [*map(changed_code_note, changed_code(stored)), *_comparison(stored, fresh, inputs)]


def _comparison(stored: Job, fresh: Job, inputs: Inputs) -> list[str]:
    every = differences(stored, fresh.outcomes, inputs)
    if not every:
        return [
            "Recomputed: identical to the stored result." if any(stored.outcomes) else "Nothing was stored."
        ]
    if not (found := [each for each in every if each.significant]):
        return ["Recomputed: the same as the stored result, within the accuracy of the method."]
    lines = [f"Recomputed: {len(found)} beyond tolerance."]
    lines += [
        f"  {each.cell} {each.field}: {each.stored} -> {each.recomputed}" for each in found[:MAX_LISTED]
    ]
    lines += corrections_in(found)
    return lines + (["chirplab replay lists them all."] if len(found) > MAX_LISTED else [])


def _view_in_words(view: Settings) -> str:
    return f"{view.selected}  {binary_in_words(view)} in {short_name(view.noise)}, {view.theory} theory"


class ReplayScreen(JobPage):
    SCOPE = "replay"
    BINDINGS = bindings(SCOPE)

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self.steps: list[Settings | Job] = [*bench.session.views, *bench.session.jobs]
        self.place = 0
        self.fresh: Job | None = None
        self.heading, self.verdict = Words(id="progress"), Words(id="verdict")

    def body(self) -> ComposeResult:
        yield from (self.heading, self.job_view, self.verdict)

    def on_mount(self) -> None:
        self.call_after_refresh(self._enter)

    def on_unmount(self) -> None:
        self.bench.recompute(None)

    def action_step(self, step: int) -> None:
        if 0 <= self.place + step < len(self.steps):
            self.place += step
            self._enter()

    def _enter(self) -> None:
        step = self.steps[self.place]
        self.fresh = self.bench.recompute(step if isinstance(step, Job) else None)
        if isinstance(step, Job):
            self.job_view.show(step)
        else:
            self.job_view.show_view(step)
        title = describe(step.request) if isinstance(step, Job) else _view_in_words(step)
        self.heading.say(f"Step {self.place + 1} of {len(self.steps)}: {title}")
        self.post_message(Started())

    def shown(self) -> Job | Settings:
        return self.steps[self.place]

    def show(self) -> None:
        step, lines = self.steps[self.place], [self.command()]
        if isinstance(step, Job) and self.fresh:
            self.job_view.show(step)  # The job itself may still have been running when the replay began.
            lines += (
                [f"Recomputing {progress(self.fresh, self.bench, self.verdict.pen)}"]
                if self.fresh.unfinished
                else verdict(step, self.fresh, self.bench.inputs_to_show(step))
            )
        self.verdict.say(*lines)
