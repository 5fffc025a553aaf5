"""The cells of a study, computed from Python on every core or on a cluster, with progress if it is wanted."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from ..commands.outputs import Computed
from ..commands.registry import cells, ready_to_run
from ..errors import InputError
from ..files.quantities import parse_whole_number
from ..tasks.inputs import Inputs, gather
from ..tasks.requests import Setup
from ..workers.executor import Executor
from ..workers.pool import compute_cells, compute_on

Asked = TypeVar("Asked", bound=Setup)
Tell = Callable[[float], object]

_BAR_WIDTH = 30  # With its label and clock, the bar then fits 80 columns.
_REDRAW_SECONDS = 0.2  # A notebook is slowed by more frequent output.


def computed(
    request: Asked, known: Inputs, progress: bool | Tell, workers: int | None, scheduler: str | None = None
) -> Computed[Asked]:
    """Settle any study in the table of commands, and compute its cells. `known` holds a user's arrays."""
    if workers is not None and (workers := parse_whole_number(workers, "a number of workers", "4")) < 1:
        raise InputError(f"{workers} workers cannot compute; give 1 or more, or leave it out for every core.")
    inputs = gather(request, known)
    request = ready_to_run(request, inputs)
    with showing(progress, request.kind) as tell:
        if scheduler is None:
            return Computed(request, compute_cells(cells(request), inputs, tell, workers), inputs)
        return Computed(
            request, compute_on(_executors_at(scheduler, inputs), cells(request), inputs, tell), inputs
        )


def _executors_at(scheduler: object, inputs: Inputs) -> list[Executor]:
    from ..workers.cluster import dask_executors  # A local study starts faster without asyncio.

    if not isinstance(scheduler, str):
        raise InputError(f"{scheduler!r:.60} is not an address; give a cluster's scheduler_address as text.")
    for code in (each for each in inputs.code if not each.can_travel):
        raise InputError(
            f"{code.name:.200} cannot be pickled, so no cluster can run it; leave out --scheduler, or put "
            "the function in a file and name it as py:model.py:my_model."
        )
    return dask_executors(scheduler)


@contextmanager
def showing(progress: bool | Tell, label: str) -> Iterator[Callable[[float], None]]:
    """Yield a function that takes the fraction done. What it passes on never falls, and ends at 1."""
    bar = _Bar(label)
    show = progress if callable(progress) else bar.draw if progress else lambda fraction: None
    reached = 0.0

    def tell(fraction: float) -> None:
        nonlocal reached
        if fraction > reached:
            show(reached := fraction)

    try:
        yield tell
        tell(1.0)
    finally:
        bar.close()


class _Bar:
    """One line of plain text that is written over, which terminals and notebooks both show."""

    def __init__(self, label: str) -> None:
        self._label, self._began = label, time.monotonic()
        self._drawn: float | None = None

    def draw(self, fraction: float) -> None:
        now = time.monotonic()
        if fraction < 1 and self._drawn is not None and now - self._drawn < _REDRAW_SECONDS:
            return
        self._drawn, spent = now, now - self._began
        clock = f"{spent * (1 - fraction) / fraction:.0f} s left" if fraction < 1 else f"in {spent:.1f} s"
        filled = "#" * int(_BAR_WIDTH * fraction)
        line = f"\r{self._label} [{filled:<{_BAR_WIDTH}}] {int(100 * fraction):3}% {clock:<14}"
        print(line, end="", file=sys.stderr, flush=True)

    def close(self) -> None:
        if self._drawn is not None:
            print(file=sys.stderr, flush=True)
