"""The cells of a study, computed from Python: on every core, and with progress if that is asked for."""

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
from ..workers.pool import compute_cells

Asked = TypeVar("Asked", bound=Setup)
Tell = Callable[[float], object]

_BAR_WIDTH = 30  # With its label and clock, the bar then fits 80 columns.
_REDRAW_SECONDS = 0.2  # A notebook is slowed by more frequent output.


def computed(request: Asked, known: Inputs, progress: bool | Tell, workers: int | None) -> Computed[Asked]:
    """Settle any study in the table of commands, and compute its cells. `known` holds a user's arrays."""
    if workers is not None and (workers := parse_whole_number(workers, "a number of workers", "4")) < 1:
        raise InputError(f"{workers} workers cannot compute; give 1 or more, or leave it out for every core.")
    inputs = gather(request, known)
    request = ready_to_run(request, inputs)
    with showing(progress, request.kind) as tell:
        return Computed(request, compute_cells(cells(request), inputs, tell, workers), inputs)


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
