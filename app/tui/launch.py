"""Starting the app, and ending it safely when the connection drops."""

import asyncio
import os
import signal
import sys
from contextlib import suppress

from ...engine.errors import InputError
from ..jobs.executors import prepare_processes
from .application import Chirplab
from .ascii import locale_is_utf8
from .workspace import Workspace


class _Launched(Chirplab):
    """The app as the whole process, which therefore answers to signals."""

    def on_load(self) -> None:
        loop = asyncio.get_running_loop()
        loop.add_signal_handler(signal.SIGHUP, self._hang_up)
        loop.add_signal_handler(signal.SIGTERM, lambda: self.exit(return_code=128 + signal.SIGTERM))

    def _hang_up(self) -> None:
        # With the terminal gone, Textual's own shutdown would spin.
        with suppress(InputError):
            self.work.close()
        os._exit(128 + signal.SIGHUP)


def launch(session: str | None, ascii_only: bool) -> None:
    """Run the app on a session file, an example or a new session."""
    work = Workspace.open(session) if session else None
    prepare_processes()
    app = _Launched(work, ascii_only or not locale_is_utf8())
    app.run()
    with suppress(InputError):
        app.work.close()
    sys.exit(app.return_code)
