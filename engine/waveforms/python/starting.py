"""The message behind which a slow package starts, once in each process."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from ...files.lettering import harmless

_PATIENCE_SECONDS = 3.0  # A user's module that takes longer to start is announced too.


def _print(sentence: str) -> None:
    with suppress(OSError, ValueError):
        print(harmless(sentence), file=sys.stderr, flush=True)


_listeners: list[Callable[[str], object]] = [_print]
_announced: set[str] = set()


@contextmanager
def announcing_to(listener: Callable[[str], object]) -> Iterator[None]:
    """Send the messages to a screen in place of stderr. They may come from any thread."""
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.remove(listener)


def announce_start(name: str) -> None:
    if name not in _announced:
        _announced.add(name)
        _listeners[-1](f"Starting {name:.200}, once in each process; that can take half a minute.")


@contextmanager
def announced_if_slow(name: str) -> Iterator[None]:
    timer = threading.Timer(_PATIENCE_SECONDS, announce_start, (name,))
    timer.daemon = True
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
