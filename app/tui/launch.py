"""The start of the app, which keeps its work whichever way it ends."""

import asyncio
import os
import signal
import sys
from contextlib import suppress
from functools import partial

from ...engine.errors import InputError
from ..cli.output import complain
from .ascii import locale_is_utf8
from .typeahead import OrderedChirplab


def launch(session: str | None, ascii_only: bool) -> None:
    """Run the app until it quits, then exit with its status."""
    app = OrderedChirplab(session, ascii_only or not locale_is_utf8())
    if not (sys.stdin.isatty() and sys.stderr.isatty()):
        raise InputError("The app needs a terminal; see chirplab --help for the commands that do not.")

    def hang_up(number: int, frame: object) -> None:
        # With the terminal gone Textual cannot shut down. Workers exit when their parent does.
        signal.signal(number, signal.SIG_IGN)
        with suppress(InputError):
            app.work.collect()
            app.work.keep()
        os._exit(128 + number)

    async def run() -> None:
        stop = partial(app.exit, return_code=128 + signal.SIGTERM)
        asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, stop)
        await app.run_async()

    signal.signal(signal.SIGHUP, hang_up)
    try:
        asyncio.run(run())
    finally:
        if farewell := app.work.close():
            complain(farewell)
    sys.exit(app.return_code)
