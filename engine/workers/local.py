"""Worker processes on this machine.

A worker is a fresh interpreter that imports this module alone. Those of `multiprocessing` would import the
user's script again, or fork a process that has threads.
"""

import os
import subprocess
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from multiprocessing.connection import Connection

from ..commands.registry import outcome
from ..errors import InputError
from ..numerics.children import ending, socket_pair, start_python
from ..tasks.inputs import NO_INPUTS, Inputs
from ..tasks.requests import Cell
from ..tasks.results import Outcome
from .executor import Report, WorkerFailure, failure_of

_REPORT_SECONDS = 0.2  # A worker reports no more often than this, which is enough for a progress bar.


def usable_cores() -> int:
    """Count the cores that this process may run on, which a batch system may have limited."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class LocalExecutor:
    """One worker process, started when first needed and again after it dies."""

    def __init__(self) -> None:
        self._worker: tuple[subprocess.Popen[bytes], Connection] | None = None
        self._sent: Inputs | None = None
        self._closed = False
        self._guard = threading.Lock()

    def run(self, cells: Sequence[Cell], inputs: Inputs, report: Report) -> None:
        try:
            process, pipe = self._started()
        except OSError as error:
            raise WorkerFailure(f"A worker could not start ({error.strerror}); run the job again.") from None
        try:
            failure = self._exchange(pipe, cells, inputs, report)
        except (EOFError, OSError):
            with suppress(subprocess.TimeoutExpired):
                process.wait(1)
            self.interrupt()
            raise WorkerFailure(f"The worker {ending(process.wait())}") from None
        except BaseException:  # The rest of this batch's outcomes would be taken for those of the next.
            self.interrupt()
            raise
        if failure:
            raise failure

    def _exchange(
        self, pipe: Connection, cells: Sequence[Cell], inputs: Inputs, report: Report
    ) -> InputError | None:
        """Send a batch and report on it to its end. Returns the error that cut it short, if one did."""
        pipe.send((cells, None if inputs is self._sent else inputs))  # A signal file can be large.
        self._sent = inputs
        while isinstance(message := pipe.recv(), list):
            for place, news in message:
                report(place, news)
        failure: InputError | None = message
        return failure

    def interrupt(self) -> None:
        with self._guard:
            self._end_worker()

    def close(self) -> None:
        self._closed = True
        self.interrupt()

    def _end_worker(self) -> None:
        if self._worker:
            with self._worker[0] as process:  # Leaving this closes its input, and waits for its end.
                process.kill()
            self._worker = None

    def _started(self) -> tuple[subprocess.Popen[bytes], Connection]:
        with self._guard:
            if self._closed:
                raise WorkerFailure("The program is closing; run the job again.")
            if self._worker is None or self._worker[0].poll() is not None:
                self._end_worker()
                ours, theirs = socket_pair()
                with ours, theirs:
                    process = start_python(__name__, serve.__name__, theirs)
                    self._worker, self._sent = (process, Connection(ours.detach())), None
            return self._worker


def serve(descriptor: int) -> None:
    """Be a worker: compute each batch that comes down the pipe."""
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    pipe = Connection(descriptor)
    place, reported, inputs = 0, 0.0, NO_INPUTS
    unsent: list[tuple[int, Outcome | float]] = []  # Outcomes sent together share their settings in memory.

    def send(*news: tuple[int, float]) -> None:
        nonlocal reported
        reported = time.monotonic()
        pipe.send([*unsent, *news])
        unsent.clear()

    def progress(fraction: float) -> None:
        if time.monotonic() - reported > _REPORT_SECONDS:
            send((place, fraction))

    with suppress(EOFError, OSError):
        while True:
            cells, new_inputs = pipe.recv()
            inputs, failure = new_inputs or inputs, None
            try:
                for place, cell in enumerate(cells):
                    progress(0.0)
                    unsent.append((place, outcome(cell, inputs, progress)))
            except Exception as error:
                failure = failure_of(error)
            send()
            pipe.send(failure)


def _exit_with_parent() -> None:
    """Exit once the parent is gone. Our input ends only then."""
    while os.read(0, 1):  # A parent whose output was closed may have given its number to this pipe.
        pass
    os._exit(1)
