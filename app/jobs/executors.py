"""Where cells are computed: a local process, or a Dask cluster."""

import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection
from typing import Any, Protocol

from ...engine.detectors.table import NoiseTable
from ...engine.errors import InputError
from ...engine.tasks.compute import outcome
from ...engine.tasks.requests import Cell
from ...engine.tasks.results import Outcome

# Called with a cell's place in the batch, and its outcome or the fraction of it that is done.
Report = Callable[[int, Outcome | float], None]

_REPORT_SECONDS = 0.2
_MAX_LOCAL_WORKERS = 8
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class WorkerFailure(Exception):
    """A batch was lost; the message says why."""


class Executor(Protocol):
    """Computes one batch at a time."""

    def run(self, cells: Sequence[Cell], curve: NoiseTable | None, report: Report) -> None:
        """Block until every cell is reported, or raise WorkerFailure."""

    def interrupt(self) -> None:
        """From another thread: abandon the batch. The executor stays usable."""

    def close(self) -> None:
        """From another thread: abandon the batch, and take no more."""


def prepare_processes() -> None:
    """Call before an app takes over the terminal: the tracker cannot start once stderr is replaced."""
    resource_tracker.ensure_running()
    os.environ.update(_ONE_THREAD)


def local_executors() -> list[Executor]:
    prepare_processes()
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return [LocalExecutor() for _ in range(min(cores, _MAX_LOCAL_WORKERS))]


class LocalExecutor:
    """One worker process, started when first needed and again after it dies."""

    def __init__(self) -> None:
        self._worker: tuple[Any, Connection] | None = None
        self._closed = False
        self._guard = threading.Lock()

    def run(self, cells: Sequence[Cell], curve: NoiseTable | None, report: Report) -> None:
        try:
            process, pipe = self._started()
        except OSError as error:
            raise WorkerFailure(f"A worker could not start ({error.strerror}); run the job again.") from None
        try:
            pipe.send((cells, curve))
            while (message := pipe.recv()) is not None:
                if isinstance(message, str):
                    raise WorkerFailure(message)
                report(*message)
        except (EOFError, OSError):
            process.join(1)
            code = process.exitcode or 0
            cause = f"was killed by signal {-code}" if code < 0 else f"exited with status {code}"
            raise WorkerFailure(
                f"The worker {cause}, perhaps for lack of memory; run the job again."
            ) from None

    def interrupt(self) -> None:
        with self._guard:
            if self._worker:
                self._worker[0].kill()
                self._worker = None

    def close(self) -> None:
        self._closed = True
        self.interrupt()

    def _started(self) -> tuple[Any, Connection]:
        with self._guard:
            if self._closed:
                raise WorkerFailure("The program is closing; run the job again.")
            if self._worker is None or not self._worker[0].is_alive():
                context = multiprocessing.get_context("spawn")
                ours, theirs = context.Pipe()
                process = context.Process(target=_serve, args=(theirs,), daemon=True)
                process.start()
                theirs.close()
                self._worker = process, ours
            return self._worker


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    nowhere = os.open(os.devnull, os.O_RDWR)
    for descriptor in (0, 1, 2):
        os.dup2(nowhere, descriptor)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    place, reported = 0, 0.0

    def progress(fraction: float) -> None:
        nonlocal reported
        if time.monotonic() - reported > _REPORT_SECONDS:
            reported = time.monotonic()
            pipe.send((place, fraction))

    with suppress(EOFError, OSError):
        while True:
            cells, curve = pipe.recv()
            try:
                for place, cell in enumerate(cells):
                    pipe.send((place, outcome(cell, curve, progress)))
                pipe.send(None)
            except Exception as error:
                pipe.send(_unexpected(error))


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _unexpected(error: Exception) -> str:
    return f"The computation failed ({error!r:.200}); please report it with the job's command line."


def dask_executors(address: str) -> list[Executor]:
    """Two for each of the cluster's threads, so that none waits for its next batch."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask; install chirplab with its [dask] extra.") from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(f"No Dask scheduler answers at {address!r:.100}; check the address.") from None
    if not (threads := sum(client.nthreads().values())):
        client.close()
        raise InputError(f"The Dask scheduler at {address} has no workers; start one with `dask worker`.")
    return [DaskExecutor(client) for _ in range(min(2 * threads, 256))]


class DaskExecutor:
    """The scheduler itself reruns a batch whose worker dies."""

    def __init__(self, client: Any) -> None:
        self._client = client
        self._future: Any = None

    def run(self, cells: Sequence[Cell], curve: NoiseTable | None, report: Report) -> None:
        try:
            self._future = self._client.submit(_Batch(cells, curve), pure=False)
            outcomes = self._future.result()
        except Exception as error:
            raise WorkerFailure(f"The cluster lost a batch ({error!r:.200}); run the job again.") from None
        for place, found in enumerate(outcomes):
            report(place, found)

    def interrupt(self) -> None:
        if self._future:
            self._future.cancel()

    def close(self) -> None:
        self._client.close()


class _Batch:
    """A task that Dask pickles whole, instead of searching its arguments."""

    def __init__(self, cells: Sequence[Cell], curve: NoiseTable | None) -> None:
        self.cells, self.curve = cells, curve

    def __call__(self) -> list[Outcome]:
        return [outcome(cell, self.curve) for cell in self.cells]
