"""Workers on a Dask cluster, trusted only once they are seen to have this chirplab and its extras."""

from __future__ import annotations

import pickle
import threading
import time
from asyncio import CancelledError
from collections.abc import Callable, Sequence
from concurrent import futures
from contextlib import suppress
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING

from ..commands.registry import outcome
from ..errors import InputError, Unavailable
from ..files.version import program_version
from ..tasks.inputs import Inputs, extras_needed
from ..tasks.requests import Cell
from ..tasks.results import Outcome
from .background import Answer, in_background
from .executor import Executor, Report, WorkerFailure, failure_of
from .scheduler_address import connect

if TYPE_CHECKING:
    from distributed import Client, Future

_ANSWER_SECONDS = 10.0  # A scheduler that is silent for this long counts as gone.
_IMPORT_SECONDS = 120.0  # A cold network file system can take this long to load NumPy or LALSuite.
_WATCH_SECONDS = 1.0  # How often the cluster is asked whether it still has workers.
_RESTART_SECONDS = 15.0  # How long a cluster may be without workers, as while a nanny restarts one.
_MAX_BATCHES = 256  # Each batch under way takes a thread on this machine.
_LOST = "The Dask cluster {}; run the job again, and it goes on from its last finished cell."


def dask_executors(address: str) -> list[Executor]:
    """Make two executors for each of the cluster's threads, so that none waits for its next batch."""
    try:
        import_module("distributed")
    except ImportError:
        raise Unavailable("--scheduler needs Dask; install chirplab with its [dask] extra.") from None
    cluster = _Cluster(connect(address, _ANSWER_SECONDS))
    try:
        if not (threads := cluster.threads()):
            raise Unavailable(
                f"The Dask scheduler at {address} has no workers; start one with `dask worker`."
            )
        cluster.vet({})
    except InputError:
        cluster.close()
        raise
    return [DaskExecutor(cluster) for _ in range(min(2 * threads, _MAX_BATCHES))]


def _remote_task(modules: dict[str, str]) -> Callable[..., str | bytes]:
    """Make a function that says what its machine lacks, or else computes the batch that it is given.

    It is nested and takes bytes, so that it is pickled whole and runs where there is no chirplab.
    """
    wanted, here = program_version(), __name__

    def task(cells: bytes | None = None, inputs: bytes | None = None) -> str | bytes:
        from importlib import import_module, metadata

        try:
            if (found := metadata.version("chirplab")) != wanted:
                return f"has chirplab {found}, not {wanted}; install {wanted} there"
            compute = import_module(here).compute_batch
        except ImportError:
            return f"has no chirplab; install chirplab {wanted} there"
        for module, extra in modules.items():
            try:
                import_module(module)
            except ImportError:
                return f"lacks {module}; install chirplab there with its [{extra}] extra"
        return "" if cells is None else bytes(compute(cells, inputs))

    return task


def compute_batch(cells: bytes, inputs: bytes) -> bytes:
    """Compute a batch on a worker, and return its pickled outcomes or what stopped them."""
    try:
        known = pickle.loads(inputs)
        return pickle.dumps([outcome(cell, known) for cell in pickle.loads(cells)])
    except Exception as error:
        return pickle.dumps(failure_of(error))


class _Cluster:
    """The connection that all executors share."""

    def __init__(self, client: Client) -> None:
        self._client = client
        self._guard = threading.Lock()
        self._vetted: list[dict[str, str]] = []
        self._sent: tuple[Inputs, Future[bytes]] | None = None
        self._asked = self._had_workers = time.monotonic()
        self._loss: WorkerFailure | None = None

    def threads(self) -> int:
        return sum(self._ask(self._client.nthreads).values())

    def vet(self, modules: dict[str, str]) -> None:
        """Refuse a scheduler or worker that lacks something. One that joins later is checked by its batch."""
        if modules in self._vetted:
            return
        faults = {"The Dask scheduler": self._ask(self._client.run_on_scheduler, _remote_task({}))}
        # A worker that dies while it is asked is no reason to stop.
        workers = self._ask(partial(self._client.run, on_error="ignore"), _remote_task(modules))
        for who, fault in (
            faults | {f"The Dask worker {name}": each for name, each in workers.items()}
        ).items():
            if fault:
                raise Unavailable(f"{who} {fault}.")
        self._vetted.append(modules)

    def submit(self, cells: Sequence[Cell], inputs: Inputs) -> Future[str | bytes]:
        modules = {name: extra for cell in cells for name, extra in extras_needed(cell, inputs).items()}
        with self._guard:
            self.vet(modules)
            if self._sent is None or self._sent[0] is not inputs:  # Sent once, as a task that can be rerun.
                self._sent = inputs, self._client.submit(bytes, pickle.dumps(inputs), pure=False)
            return self._client.submit(_remote_task(modules), pickle.dumps(cells), self._sent[1], pure=False)

    def watch(self) -> None:
        """Raise WorkerFailure once the scheduler, or every worker, is gone."""
        with self._guard:
            if self._loss is None and time.monotonic() - self._asked > _WATCH_SECONDS:
                try:
                    if self.threads():
                        self._had_workers = time.monotonic()
                    elif time.monotonic() - self._had_workers > _RESTART_SECONDS:
                        raise WorkerFailure(_LOST.format("has lost its last worker"))
                except WorkerFailure as loss:
                    self._loss = loss
                self._asked = time.monotonic()
            if self._loss:
                raise self._loss

    def saw_a_worker(self) -> None:
        self._had_workers = time.monotonic()

    def close(self) -> None:
        with suppress(Exception):
            self._client.close(timeout=_WATCH_SECONDS)

    def _ask(self, question: Callable[..., Answer], *arguments: object) -> Answer:
        """Call the scheduler with a time limit, since a call to one that has hung never returns."""
        seconds = _IMPORT_SECONDS if arguments else _ANSWER_SECONDS
        try:
            return in_background(question, *arguments).result(seconds)
        except (Exception, CancelledError):
            raise WorkerFailure(_LOST.format("does not answer")) from None


class DaskExecutor:
    """An executor on a Dask cluster. The scheduler itself reruns a batch whose worker dies."""

    def __init__(self, cluster: _Cluster) -> None:
        self._cluster = cluster
        self._future: Future[str | bytes] | None = None

    def run(self, cells: Sequence[Cell], inputs: Inputs, report: Report) -> None:
        try:
            self._future = self._cluster.submit(cells, inputs)
            answer = self._wait(self._future)
        except InputError:
            raise
        except (Exception, CancelledError):
            raise WorkerFailure(_LOST.format("lost a batch or its scheduler")) from None
        if isinstance(answer, str):
            raise Unavailable(f"A Dask worker {answer}.")
        outcomes: list[Outcome] | InputError = pickle.loads(answer)
        if isinstance(outcomes, InputError):
            raise outcomes
        for place, found in enumerate(outcomes):
            report(place, found)

    def interrupt(self) -> None:
        self._future = None

    def close(self) -> None:
        self._cluster.close()

    def _wait(self, future: Future[str | bytes]) -> str | bytes:
        # Dask fetches the results of several batches in one request, which a timeout on any one of them would
        # cancel for all. So the fetch has no timeout, and the cluster is watched beside it.
        fetch = in_background(future.result)
        try:
            while self._future is future:
                if futures.wait([fetch], _WATCH_SECONDS).done:
                    self._cluster.saw_a_worker()
                    return fetch.result()
                self._cluster.watch()
        finally:
            future.release()  # The scheduler then drops the batch, and the fetch ends.
        raise WorkerFailure("The batch was abandoned; run the job again.")
