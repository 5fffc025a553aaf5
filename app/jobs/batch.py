"""Jobs run to their end without an app."""

import time
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from typing import cast

from ...engine.detectors.table import NoiseTable
from ...engine.errors import InputError
from ...engine.tasks.compute import outcome
from ...engine.tasks.requests import Cell, FitRequest, Setup
from ...engine.tasks.results import Outcome
from ...sessions.model import Job, Session
from .runner import Runner

Progress = Callable[[float], None]

_POLL_SECONDS = 0.05
_WORTH_WORKERS = 300  # In overlaps: starting processes takes about as long.


def run_cells(
    cells: Sequence[Cell],
    curve: NoiseTable | None = None,
    progress: Progress | None = None,
    scheduler: str | None = None,
) -> list[Outcome]:
    """The outcome of each cell, computed on all cores if there are enough cells to gain by it."""
    report = progress or (lambda fraction: None)
    if not scheduler and len(cells) < _WORTH_WORKERS and sum(isinstance(c, FitRequest) for c in cells) < 2:
        outcomes = []
        for cell in cells:
            outcomes.append(outcome(cell, curve))
            report(len(outcomes) / len(cells))
        return outcomes
    job = Job(request=cells[0], outcomes=[None] * len(cells))
    with closing(Runner(scheduler=scheduler)) as runner:
        runner.start(job, curve, cells)
        _wait(runner, [job], report, lambda: None)
    if job.error:
        raise InputError(job.error)
    return cast(list[Outcome], job.outcomes)


def finish_jobs(
    session: Session, save: Callable[[], None], progress: Progress, scheduler: str | None = None
) -> list[Job]:
    """Run the session's unfinished jobs, saving as cells finish and when interrupted. Returns those jobs."""
    jobs = [job for job in session.jobs if job.unfinished]
    if jobs:
        with closing(Runner(scheduler=scheduler)) as runner:
            for job in jobs:
                if job.curve is None and isinstance(job.request, Setup):
                    with suppress(InputError):  # Its cells say why the file cannot be read.
                        job.curve = session.carry(job.request)
                runner.start(job, session.curve_of(job))
            save()
            try:
                _wait(runner, jobs, progress, save)
            except (KeyboardInterrupt, SystemExit):
                runner.collect()
                save()
                raise
    return jobs


def _wait(runner: Runner, jobs: list[Job], progress: Progress, save: Callable[[], None]) -> None:
    pause = _POLL_SECONDS
    while runner.active:
        time.sleep(pause)
        began = time.monotonic()
        if runner.collect():
            save()
        progress(sum(runner.progress(job)[0] for job in jobs) / len(jobs))
        # Saving takes a fixed share of the time, however large the session grows.
        pause = max(_POLL_SECONDS, 10 * (time.monotonic() - began))
