"""CPU time of whole processes: a look-up, and an app up to its first frame."""

import os
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from statistics import median

LOOK_UP = [str(Path(sys.executable).with_name("chirplab")), "lso", "1.4", "1.4"]
IMPORT_NUMPY = [sys.executable, "-c", "import numpy"]

# Both apps run headless at 80×24, and leave at the moment that Textual reports their first frame drawn.
_LEAVE_WHEN_DRAWN = """
import os
from textual.app import App
async def leave(pilot):
    pilot.app.call_after_refresh(os._exit, 0)
run = App.run_async
App.run_async = lambda app, **_: run(app, headless=True, size=(80, 24), auto_pilot=leave)
"""
EMPTY_APP = [sys.executable, "-c", _LEAVE_WHEN_DRAWN + "App().run()"]
OUR_APP = [sys.executable, "-c", _LEAVE_WHEN_DRAWN + "from chirplab.app.cli import main; main([])"]


def compare(ours: list[str], baseline: list[str], rounds: int) -> tuple[float, float]:
    """Median CPU seconds of each command, run in turn after one run to warm the caches."""
    pairs = [(_cpu_seconds(ours), _cpu_seconds(baseline)) for _ in range(rounds + 1)][1:]
    return median(pair[0] for pair in pairs), median(pair[1] for pair in pairs)


def _cpu_seconds(command: list[str]) -> float:
    terminal, child_end = os.openpty()
    with tempfile.TemporaryDirectory() as state:
        environment = os.environ | {"XDG_STATE_HOME": state}
        streams = dict.fromkeys(("stdin", "stdout", "stderr"), child_end)
        process = subprocess.Popen(command, env=environment, **streams)
        os.close(child_end)
        printed = b""
        with suppress(OSError):  # Linux ends a terminal's output with an error.
            while chunk := os.read(terminal, 65536):
                printed += chunk
        _, status, usage = os.wait4(process.pid, 0)
    os.close(terminal)
    if status:
        raise SystemExit(f"{command} failed:\n{printed.decode(errors='replace')}")
    return usage.ru_utime + usage.ru_stime
