"""Background work of which only the newest request matters, so that held keys build no backlog."""

import asyncio
from collections.abc import Callable
from typing import Generic, TypeVar

from textual.widget import Widget

Value = TypeVar("Value")


class Latest(Generic[Value]):
    """Runs one function at a time on a thread, and hands each value to `show` on the event loop."""

    def __init__(self, owner: Widget, show: Callable[[Value], None]) -> None:
        self._owner, self._show = owner, show
        self._waiting: Callable[[], Value] | None = None
        self._busy = False

    def request(self, work: Callable[[], Value]) -> None:
        """Run `work` next, in place of anything still waiting."""
        self._waiting = work
        if not self._busy:
            self._busy = True
            self._owner.run_worker(self._drain())

    async def _drain(self) -> None:
        try:
            while work := self._waiting:
                self._waiting = None
                value = await asyncio.to_thread(work)
                if self._owner.is_attached and self._owner.app.is_running:
                    self._show(value)
        finally:
            self._busy = False
