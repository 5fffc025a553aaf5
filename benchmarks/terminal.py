"""How the app does over a slow link.

It runs on a pseudo-terminal with true colour, and every byte that it sends is counted and timed. CPU times
are those of the app's own process, and need Linux.
"""

import fcntl
import os
import select
import statistics
import struct
import subprocess
import sys
import tempfile
import termios
import time
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from printing import header, row

APP = ("-m", "chirplab.app")
EMPTY_APP = (
    "-c",
    "from textual.app import App; from textual.widgets import Static\n"
    "class Empty(App):\n"
    "    def compose(self): yield Static('ready')\n"
    "Empty().run()",
)
COLUMNS = 160
ROWS = 48
STARTS = 7  # A start is timed this often, for its median.
KEYS = 12  # A round presses a key this often, which keeps the mass in a usual range.
ROUNDS = 3
PATIENCE_SECONDS = 120
AXIS = "┤".encode()
CURVE = b"\xe2\xa0"  # These bytes start a Braille character.


class Wait(NamedTuple):
    """What it took for some words to appear."""

    seconds: float
    cpu_seconds: float
    sent: int


class Terminal:
    def __init__(self, descriptor: int, process: int) -> None:
        self.descriptor, self.process = descriptor, process

    def cpu_seconds(self) -> float:
        threads = Path(f"/proc/{self.process}/task").glob("*/schedstat")
        return sum(int(each.read_text().split()[0]) for each in threads) / 1e9

    def send(self, keys: str) -> None:
        os.write(self.descriptor, keys.encode())

    def read(self, seconds: float) -> bytes:
        return (
            os.read(self.descriptor, 1 << 20) if select.select([self.descriptor], [], [], seconds)[0] else b""
        )

    def wait_for(self, words: bytes, keys: str = "") -> Wait:
        """Send the keys, and wait until these words come."""
        began, used, sent = time.perf_counter(), self.cpu_seconds(), b""
        self.send(keys)
        while words not in sent:
            if time.perf_counter() - began > PATIENCE_SECONDS:
                sys.exit(f"The app never showed {words!r}.")
            sent += self.read(1)
        return Wait(time.perf_counter() - began, self.cpu_seconds() - used, len(sent))

    def count(self, seconds: float) -> int:
        """Count the bytes that the app sends in this time."""
        end, sent = time.perf_counter() + seconds, 0
        while (left := end - time.perf_counter()) > 0:
            sent += len(self.read(left))
        return sent

    def settle(self) -> None:
        while self.read(1.5):
            pass


@contextmanager
def running(arguments: tuple[str, ...]) -> Iterator[Terminal]:
    near, far = os.openpty()
    fcntl.ioctl(far, termios.TIOCSWINSZ, struct.pack("HHHH", ROWS, COLUMNS, 0, 0))
    left_out = ("NO_COLOR", "COLUMNS", "LINES")
    inherited = {name: value for name, value in os.environ.items() if name not in left_out}
    with tempfile.TemporaryDirectory() as state:
        terminal = {"TERM": "xterm-256color", "COLORTERM": "truecolor", "LC_ALL": "C.UTF-8"}
        environment = inherited | terminal | {"XDG_STATE_HOME": state}
        app = subprocess.Popen(
            [sys.executable, *arguments], stdin=far, stdout=far, stderr=far, env=environment
        )
        try:
            yield Terminal(near, app.pid)
        finally:
            app.kill()  # Its workers follow it.
            app.wait()
            os.close(near)
            os.close(far)


def start(arguments: tuple[str, ...], words: bytes) -> Wait:
    with running(arguments) as terminal:
        return terminal.wait_for(words)


def step_a_mass(terminal: Terminal) -> Iterator[Wait]:
    """Go from a new mass to the new curves, while the fits for the mass before may still run."""
    for _ in range(KEYS):
        yield terminal.wait_for(CURVE, "a")
        terminal.count(0.15)


def typical(waits: list[Wait]) -> str:
    seconds, cpu_seconds, sent = map(statistics.median, zip(*waits, strict=True))
    return f"{1000 * seconds:.0f} ms, {1000 * cpu_seconds:.0f} ms CPU, {sent / 1000:.1f} kB"


def at_work() -> dict[str, str]:
    with running(APP) as terminal:
        terminal.wait_for(AXIS)
        terminal.settle()
        found = {"Idle": f"{terminal.count(3)} bytes in 3 s"}
        terminal.wait_for(b"colour: ", ":map --quantity effectualness --points 60\r")
        found["A map filling"] = f"{terminal.count(10) / 10_000:.1f} kB/s"
        terminal.send("1")
        terminal.count(2)
        found["A progress bar"] = f"{terminal.count(5) / 5000:.2f} kB/s"
        terminal.wait_for(b"Faithfulness of", "3c:map --template T4 --points 100\r")
        seconds, _, sent = terminal.wait_for(b"5050 of 5050")
        return found | {"A quick map": f"{sent / seconds / 1000:.1f} kB/s over {seconds:.1f} s"}


def key_to_plot(line: str) -> str:
    waits: list[Wait] = []
    with running(APP) as terminal:
        terminal.wait_for(AXIS)
        for _ in range(ROUNDS):
            terminal.send(f":{line}\r")
            terminal.settle()
            waits += step_a_mass(terminal)
            terminal.settle()
    return typical(waits)


def over_a_link(options: Namespace) -> None:
    header("What", "Measured")
    row("The first plot", typical([start(APP, AXIS) for _ in range(STARTS)]))
    row("The start of an empty Textual app", typical([start(EMPTY_APP, b"ready") for _ in range(STARTS)]))
    row("From a key to its plot", key_to_plot("1.4 10"))
    row("The same in `aligo`", key_to_plot("1.4 10 aligo"))
    for name, measured in at_work().items():
        row(name, measured)
