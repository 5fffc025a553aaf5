"""Jobs run to their end without an app."""

import time
from collections.abc import Callable, Sequence
from contextlib import closing

from ...engine.commands.entries import Study
from ...engine.commands.registry import command_of, ready_to_run
from ...engine.errors import InputError
from ...engine.matching.matcher import Progress, ignore_progress
from ...engine.tasks.inputs import NO_INPUTS, Inputs
from ...engine.tasks.requests import Cell
from ...engine.tasks.results import Outcome
from ...engine.workers.pool import compute_cells, compute_on
from ...sessions.carrying import Carrier
from ...sessions.encoding import Room
from ...sessions.model import Job
from .runner import Runner, cluster_executors

_POLL_SECONDS = 0.05  # Short enough that a quick job does not seem to linger.
_PAUSE_PER_SAVE = 10  # Pausing this many times as long as a save took keeps saving to a tenth of the time.


def run_cells(
    cells: Sequence[Cell],
    inputs: Inputs = NO_INPUTS,
    progress: Progress = ignore_progress,
    scheduler: str | None = None,
) -> list[Outcome]:
    """Return the outcome of each cell, computed on this machine or on the cluster at `scheduler`."""
    if scheduler:
        return compute_on(cluster_executors(scheduler), cells, inputs, progress)
    return compute_cells(cells, inputs, progress)


def prepare_jobs(carrier: Carrier, jobs: Sequence[Job]) -> dict[Job, Inputs | InputError]:
    """Return each job's inputs, or the reason that it cannot start here."""
    prepared: dict[Job, Inputs | InputError] = {}
    for job in jobs:
        try:
            prepared[job] = inputs = carrier.prepare(job)
            if isinstance(command_of(job.request), Study) and not any(job.outcomes):
                job.restart_with(ready_to_run(job.request, inputs))
        except InputError as error:
            prepared[job] = error
    room = Room(carrier.session)
    for job in jobs:
        try:
            if isinstance(prepared[job], Inputs):
                room.reserve(job)
        except InputError as error:
            prepared[job] = error
    return prepared


def finish_jobs(
    prepared: dict[Job, Inputs | InputError],
    save: Callable[[], None],
    progress: Progress = ignore_progress,
    scheduler: str | None = None,
) -> dict[Job, InputError]:
    """Run the jobs that can start, saving as cells finish and when interrupted. Returns the failures."""
    refused = {job: error for job, error in prepared.items() if isinstance(error, InputError)}
    ready = {job: inputs for job, inputs in prepared.items() if isinstance(inputs, Inputs)}
    if not ready:
        return refused
    with closing(Runner(scheduler)) as runner:
        for job, inputs in ready.items():
            runner.start(job, inputs)
        save()
        try:
            _wait(runner, list(ready), progress, save)
        except (KeyboardInterrupt, SystemExit):
            runner.collect()
            save()
            raise
    return refused | runner.failures


def _wait(runner: Runner, jobs: list[Job], progress: Progress, save: Callable[[], None]) -> None:
    pause = _POLL_SECONDS
    while runner.active:
        time.sleep(pause)
        began = time.monotonic()
        if runner.collect():
            save()
        progress(sum(runner.progress(job)[0] for job in jobs) / len(jobs))
        pause = max(_POLL_SECONDS, _PAUSE_PER_SAVE * (time.monotonic() - began))
