"""Keys that arrive together, as over a slow link, must act as if typed one at a time."""

import asyncio
from collections import deque
from contextlib import suppress

from textual.events import Event, Key
from textual.message_pump import MessagePump

from .application import Chirplab

_ROUNDS = 3  # A key goes to a widget, whose message goes to the app, which may then change the screen.
_PATIENCE_SECONDS = 0.1  # The longest that a key waits for a widget, too short to notice.


class OrderedChirplab(Chirplab):
    """The app, with each key held back until the one before has moved the focus or opened its screen."""

    def __init__(self, session: str | None, ascii_only: bool) -> None:
        super().__init__(session, ascii_only)
        self._held_keys: deque[Key] = deque()
        self._releasing: asyncio.Task[None] | None = None

    async def on_event(self, event: Event) -> None:
        if isinstance(event, Key) and not event.is_forwarded:
            self._held_keys.append(event)
            if self._releasing is None or self._releasing.done():
                self._releasing = asyncio.create_task(self._release_keys())
        else:
            await super().on_event(event)

    async def _release_keys(self) -> None:
        while self._held_keys:
            key = self._held_keys.popleft()
            self.call_later(super().on_event, key)
            repeats = self._held_keys and self._held_keys[0].key == key.key not in ("enter", "escape")
            for _ in range(0 if repeats else _ROUNDS):  # A held key must build no backlog.
                await _drained(self)
                if self.screen_stack:
                    for node in (self.focused or self.screen).ancestors_with_self:
                        await _drained(node)


async def _drained(node: MessagePump) -> None:
    """Wait until the node has handled the messages it now has."""
    done = asyncio.Event()
    if node.call_later(done.set):
        with suppress(TimeoutError):
            # A widget that is being removed never answers; the app always does.
            await asyncio.wait_for(done.wait(), None if node is node.app else _PATIENCE_SECONDS)
