"""A queue of a session's jobs. Jobs change only inside `collect`, on the caller's own thread."""

import time
import warnings
from collections import deque
from collections.abc import Sequence

from ...engine.commands.registry import cells, work_order
from ...engine.errors import InputError
from ...engine.tasks.inputs import NO_INPUTS, Inputs
from ...engine.workers.executor import Executor
from ...engine.workers.local import LocalExecutor, usable_cores
from ...engine.workers.pool import Pool, Work
from ...sessions.model import Job

_MAX_LOCAL_WORKERS = 8  # These stay for as long as the app is open.


def cluster_executors(scheduler: str) -> Sequence[Executor]:
    """Connect to a cluster, and silence Dask, which would tell of its loss in pages of tracebacks."""
    import logging

    from ...engine.workers.cluster import dask_executors  # A local job starts faster without asyncio.

    logging.disable()
    warnings.filterwarnings("ignore", module="distributed")
    return dask_executors(scheduler)


class Runner:
    """A queue of jobs, computed on this machine's cores or on the Dask cluster at `scheduler`."""

    def __init__(self, scheduler: str | None = None) -> None:
        local = (LocalExecutor() for _ in range(min(usable_cores(), _MAX_LOCAL_WORKERS)))
        self._pool = Pool(cluster_executors(scheduler) if scheduler else list(local))
        self._work: dict[Job, Work] = {}
        self._jobs: dict[Work, Job] = {}
        self.failures: dict[Job, InputError] = {}

    @property
    def active(self) -> bool:
        return bool(self._work)

    def start(self, job: Job, inputs: Inputs = NO_INPUTS) -> None:
        """Compute the job's missing cells, after those of earlier jobs. A map goes from coarse to fine."""
        order = work_order(job.request, len(job.outcomes))
        waiting = deque(index for index in order if job.outcomes[index] is None)
        job.status, job.error = "pending" if waiting else "done", None
        self._stop(job)
        if waiting:
            work = Work(cells(job.request), inputs, waiting)
            self._work[job], self._jobs[work] = work, job
            self._pool.add(work)

    def cancel(self, job: Job) -> None:
        """Stop a job at once, keeping the cells already collected."""
        if job.unfinished:
            job.status = "cancelled"
        self._stop(job)

    def collect(self) -> list[Job]:
        """Write finished cells into their jobs, and return the jobs that gained a cell or ended."""
        changed: dict[Job, None] = {}
        while not self._pool.news.empty():
            work, index, news = self._pool.news.get()
            if (job := self._jobs.get(work)) is None:  # It was stopped after this was sent.
                continue
            if isinstance(news, InputError):
                job.fail(news)
                self.failures[job] = news
                changed[job] = None
            else:
                work.count(index, news)
                job.status = "done" if work.is_finished else "running"
                if not isinstance(news, float):
                    job.outcomes[index] = news
                    changed[job] = None
            if not job.unfinished:
                self._stop(job)
        return list(changed)

    def progress(self, job: Job) -> tuple[float, float | None]:
        """Return the fraction of a job that is done, and the seconds left once they can be told."""
        total = len(job.outcomes) or 1
        if (work := self._work.get(job)) is None:
            return 1 - sum(found is None for found in job.outcomes) / total, None
        done, to_do = work.done, work.wanted - work.done
        seconds = (time.monotonic() - work.began) * to_do / done if done and work.began else None
        return 1 - to_do / total, seconds

    def close(self) -> None:
        """End every worker. Unfinished jobs stay unfinished, to go on another time."""
        self._pool.close()

    def _stop(self, job: Job) -> None:
        if work := self._work.pop(job, None):
            del self._jobs[work]
            self._pool.remove(work)
