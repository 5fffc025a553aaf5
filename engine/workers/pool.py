"""The one loop that hands cells to workers, for the commands, the app and Python, here or on a cluster."""

import queue
import threading
import time
from collections import deque
from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field
from functools import partial
from itertools import accumulate

from .. import kernel
from ..commands.registry import cost, outcome
from ..errors import InputError
from ..matching.matcher import Progress, ignore_progress
from ..tasks.inputs import NO_INPUTS, Inputs
from ..tasks.requests import Cell
from ..tasks.results import Outcome
from ..tasks.user_models import slow_to_start
from ..waveforms.python.gate import running
from ..waveforms.python.starting import announce_start
from .executor import Executor, failure_of
from .local import LocalExecutor, usable_cores

# What is heard of a cell: its outcome, the fraction of it that is done, or the fault that ended its batch.
News = Outcome | float | InputError

# Costs are in overlaps of two models. Starting a worker takes as long as about a thousand compiled ones.
_WORTH_A_WORKER = 1000 if kernel.active else 150
_QUICK_COST = 10  # A dearer cell is sent alone, so that it does not hold up others.
_BATCHES_LEFT = 64  # A batch is this small a share of the waiting cells, so that the workers end together.
_SMALLEST_BATCH = 16  # With fewer quick cells, sending them would cost more than computing them.
_LARGEST_BATCH = 128  # A lost or cancelled batch wastes no more cells than this.
_REPORT_SECONDS = 0.05  # Progress is reported at least this often, also while no cell ends.


@dataclass(eq=False)
class Work:
    """Cells to compute. `waiting` holds the places of those not yet sent, in the order of work."""

    cells: Sequence[Cell]
    inputs: Inputs
    waiting: deque[int]
    began: float | None = None
    _finished: int = 0
    _fractions: dict[int, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.wanted = len(self.waiting)

    @property
    def done(self) -> float:
        """The number of cells done, counting the fractions of those under way."""
        return self._finished + sum(self._fractions.values())

    @property
    def is_finished(self) -> bool:
        return self._finished == self.wanted

    def count(self, index: int, news: Outcome | float) -> None:
        if isinstance(news, float):
            self._fractions[index] = news
        else:
            self._fractions.pop(index, None)
            self._finished += 1

    def next_batch(self) -> list[int]:
        """Take the places of several quick cells, to spread the cost of sending them, or of one slow one."""
        most = min(max(len(self.waiting) // _BATCHES_LEFT, _SMALLEST_BATCH), _LARGEST_BATCH)
        batch: list[int] = []
        with running(self.inputs.code):
            while self.waiting and len(batch) < most and cost(self.cells[self.waiting[0]]) <= _QUICK_COST:
                batch.append(self.waiting.popleft())
        return batch or [self.waiting.popleft()]


class Pool:
    """Executors that are each fed from a thread, earliest work first.

    What they find is put in `news`, so the caller's own thread only reads, and hears Ctrl-C at once.
    """

    def __init__(self, executors: Sequence[Executor]) -> None:
        self.news: queue.SimpleQueue[tuple[Work, int, News]] = queue.SimpleQueue()
        self._executors = executors
        self._queued: list[Work] = []
        self._busy: dict[Executor, Work] = {}
        self._changed = threading.Condition()
        self._closed = False
        for executor in executors:
            threading.Thread(target=self._feed, args=(executor,), daemon=True).start()

    def add(self, work: Work) -> None:
        for waveform in (
            slow_to_start(work.cells[0]) if work.cells else ()
        ):  # A worker has no screen to say so.
            announce_start(waveform.name)
        with self._changed:
            self._queued.append(work)
            self._changed.notify_all()

    def remove(self, work: Work) -> None:
        """Send no more of these cells, and abandon any that are under way."""
        with self._changed:
            self._queued.remove(work)
            for executor, current in self._busy.items():
                if current is work and not work.is_finished:
                    executor.interrupt()

    def close(self) -> None:
        """End every worker."""
        with self._changed:
            self._closed = True
            self._changed.notify_all()
        for executor in self._executors:
            executor.close()

    def _feed(self, executor: Executor) -> None:
        while taken := self._take(executor):
            work, batch = taken
            report = partial(self._report, work, batch)
            report(0, 0.0)
            try:
                executor.run([work.cells[index] for index in batch], work.inputs, report)
            except Exception as error:  # A thread that died of it would leave its work waiting for ever.
                report(0, failure_of(error))

    def _take(self, executor: Executor) -> tuple[Work, list[int]] | None:
        """Wait for a batch to compute; None once the pool is closed."""
        with self._changed:
            self._busy.pop(executor, None)
            while not self._closed:
                if work := next((each for each in self._queued if each.waiting), None):
                    self._busy[executor] = work
                    work.began = work.began or time.monotonic()
                    return work, work.next_batch()
                self._changed.wait()
        return None

    def _report(self, work: Work, batch: list[int], place: int, news: News) -> None:
        if not self._closed:
            self.news.put((work, batch[place], news))


def compute_cells(
    cells: Sequence[Cell],
    inputs: Inputs = NO_INPUTS,
    progress: Progress = ignore_progress,
    most_workers: int | None = None,
) -> list[Outcome]:
    """Return the outcome of each cell, from as many cores as they can keep busy."""
    count = _workers_for(cells, most_workers or usable_cores())
    if count > 1 and all(code.can_travel for code in inputs.code):
        return compute_on([LocalExecutor() for _ in range(count)], cells, inputs, progress)
    outcomes: list[Outcome] = []

    def within_a_cell(fraction: float) -> None:
        progress((len(outcomes) + fraction) / len(cells))

    for cell in cells:
        outcomes.append(outcome(cell, inputs, within_a_cell))
        progress(len(outcomes) / len(cells))
    return outcomes


def compute_on(
    executors: Sequence[Executor], cells: Sequence[Cell], inputs: Inputs, progress: Progress
) -> list[Outcome]:
    """Return the outcome of each cell. However this ends, the executors are closed."""
    work = Work(cells, inputs, deque(range(len(cells))))
    outcomes: dict[int, Outcome] = {}
    with closing(Pool(executors)) as pool:
        pool.add(work)
        while not work.is_finished:
            with suppress(queue.Empty):
                _, index, news = pool.news.get(timeout=_REPORT_SECONDS)
                if isinstance(news, InputError):
                    raise news
                work.count(index, news)
                if not isinstance(news, float):
                    outcomes[index] = news
            if pool.news.empty():
                progress(work.done / len(cells))
    return [outcomes[index] for index in range(len(cells))]


def _workers_for(cells: Sequence[Cell], most: int) -> int:
    most, total = min(most, len(cells)), 0
    for total in accumulate(map(cost, cells)):
        if total >= most * _WORTH_A_WORKER:
            return most
    return total // _WORTH_A_WORKER
