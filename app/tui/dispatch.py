"""Where the open session's jobs run: on this machine or on a cluster, and with a progress file if asked."""

import os
from concurrent.futures import Future
from typing import NamedTuple

from ...engine.errors import InputError
from ...engine.tasks.inputs import Inputs
from ...engine.workers.background import in_background
from ...engine.workers.executor import failure_of
from ...sessions.carrying import Carrier
from ...sessions.model import Job, Session
from ...sessions.store import SessionFile
from ..jobs.batch import prepare_jobs
from ..jobs.runner import Runner


class Place(NamedTuple):
    """The values of --session and --scheduler."""

    session: str | None = None
    scheduler: str | None = None


HERE = Place()


class Dispatcher:
    """A runner for this machine, and one for each job on a cluster, which connects without holding up keys.

    A scheduler is not saved with its job, so opening a session never connects to anything.
    """

    def __init__(self) -> None:
        self.schedulers: dict[Job, str] = {}
        self._local = Runner()
        self._connecting: dict[Job, tuple[Future[Runner], Inputs]] = {}
        self._remote: dict[Job, Runner] = {}

    @property
    def active(self) -> bool:
        return self._local.active or bool(self._connecting or self._remote)

    def start(self, job: Job, inputs: Inputs) -> None:
        if job in self.schedulers and None in job.outcomes:
            job.status, job.error = "pending", None
            self._connecting[job] = in_background(Runner, self.schedulers[job]), inputs
        else:
            self._local.start(job, inputs)

    def cancel(self, job: Job) -> None:
        self._remote.get(job, self._local).cancel(job)
        self._disconnect(job)

    def progress(self, job: Job) -> tuple[float, float | None]:
        return self._remote.get(job, self._local).progress(job)

    def collect(self) -> list[Job]:
        """Return the jobs that gained a cell or ended."""
        changed = self._local.collect()
        for job in [job for job, (connection, _) in self._connecting.items() if connection.done()]:
            connection, inputs = self._connecting.pop(job)
            if isinstance(error := connection.exception(), Exception):
                job.fail(failure_of(error))
                changed.append(job)
            else:
                self._remote[job] = connection.result()
                self._remote[job].start(job, inputs)
        for job, runner in list(self._remote.items()):
            changed += runner.collect()
            if not runner.active:
                self._disconnect(job)
        return changed

    def close(self) -> None:
        for job in list(self._connecting):
            self._disconnect(job)
        for runner in (self._local, *self._remote.values()):
            runner.close()

    def _disconnect(self, job: Job) -> None:
        if job in self._connecting:
            connection, _ = self._connecting.pop(job)
            connection.add_done_callback(lambda done: done.exception() or in_background(done.result().close))
        if job in self._remote:
            in_background(self._remote.pop(job).close)


class ProgressFile:
    """A session file that also holds one job of the open session, as --session keeps it in a shell.

    The job goes on from the cells that the file already has. Raises InputError.
    """

    def __init__(self, name: str, job: Job) -> None:
        self._file, self._job = SessionFile(name), job
        self._kept = kept = self._file.load() if os.path.exists(self._file.path) else Session()
        same = (each for each in kept.jobs if each.request == job.request)
        self._twin = twin = next(same, None) or kept.add_job(job.request)
        if isinstance(error := prepare_jobs(Carrier(kept, self._file.path.parent), [twin])[twin], InputError):
            raise error
        if (twin.curve, twin.signal_copy) != (job.curve, job.signal_copy):
            raise InputError(
                f"{self._file.path.name} would hold this job with another copy of its noise or signal file; "
                "name another session file, or choose that file again."
            )
        job.outcomes = twin.outcomes
        self.save()

    def save(self) -> None:
        self._twin.status, self._twin.error = self._job.status, self._job.error
        self._file.save(self._kept)
