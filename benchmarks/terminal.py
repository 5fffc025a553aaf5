"""How the app does over a slow link: python benchmarks/terminal.py [COLUMNS ROWS]

It runs on a pseudo-terminal with true colour, and every byte that it sends is counted and timed.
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
from collections.abc import Iterator
from contextlib import contextmanager

APP = ("-m", "chirplab.app")
EMPTY_APP = (
    "-c",
    "from textual.app import App; from textual.widgets import Static\n"
    "class Empty(App):\n"
    "    def compose(self): yield Static('ready')\n"
    "Empty().run()",
)
STARTS, KEYS = 7, 12
PATIENCE_SECONDS = 120
AXIS, CURVE = "┤".encode(), b"\xe2\xa0"  # The second starts a Braille character.


class Terminal:
    def __init__(self, descriptor: int) -> None:
        self.descriptor = descriptor

    def send(self, keys: str) -> None:
        os.write(self.descriptor, keys.encode())

    def read(self, seconds: float) -> bytes:
        return (
            os.read(self.descriptor, 1 << 20) if select.select([self.descriptor], [], [], seconds)[0] else b""
        )

    def wait_for(self, words: bytes) -> tuple[float, int]:
        """The seconds and the bytes until these words are sent."""
        began, sent = time.perf_counter(), b""
        while words not in sent:
            if time.perf_counter() - began > PATIENCE_SECONDS:
                sys.exit(f"The app never showed {words!r}.")
            sent += self.read(1)
        return time.perf_counter() - began, len(sent)

    def count(self, seconds: float) -> int:
        """The bytes sent in this time."""
        end, sent = time.perf_counter() + seconds, 0
        while (left := end - time.perf_counter()) > 0:
            sent += len(self.read(left))
        return sent

    def settle(self) -> None:
        while self.read(1.5):
            pass


@contextmanager
def running(arguments: tuple[str, ...], columns: int, rows: int) -> Iterator[Terminal]:
    near, far = os.openpty()
    fcntl.ioctl(far, termios.TIOCSWINSZ, struct.pack("HHHH", rows, columns, 0, 0))
    left_out = ("NO_COLOR", "COLUMNS", "LINES", "PYTHONDONTWRITEBYTECODE")  # An install has its bytecode.
    inherited = {name: value for name, value in os.environ.items() if name not in left_out}
    with tempfile.TemporaryDirectory() as state:
        terminal = {"TERM": "xterm-256color", "COLORTERM": "truecolor", "LC_ALL": "C.UTF-8"}
        environment = inherited | terminal | {"XDG_STATE_HOME": state}
        app = subprocess.Popen(
            [sys.executable, *arguments], stdin=far, stdout=far, stderr=far, env=environment
        )
        try:
            yield Terminal(near)
        finally:
            app.kill()  # Its workers follow it.
            app.wait()
            os.close(near)
            os.close(far)


def start_seconds(arguments: tuple[str, ...], words: bytes, size: tuple[int, int]) -> float:
    with running(arguments, *size) as terminal:
        return terminal.wait_for(words)[0]


def key_seconds(terminal: Terminal) -> Iterator[float]:
    """From a new mass to the new curves, while the fits for the mass before may still run."""
    for _ in range(KEYS):
        terminal.send("a")
        yield terminal.wait_for(CURVE)[0]
        terminal.count(0.15)


def main(size: tuple[int, int]) -> None:
    pairs = [
        (start_seconds(EMPTY_APP, b"ready", size), start_seconds(APP, AXIS, size)) for _ in range(STARTS)
    ]
    empty, first = map(statistics.median, zip(*pairs, strict=True))
    print("{} x {}".format(*size))
    print(f"first plot     {first:.2f} s, {first / empty:.1f} times an empty Textual app ({empty:.2f} s)")
    with running(APP, *size) as terminal:
        terminal.wait_for(AXIS)
        terminal.settle()
        print(f"idle           {terminal.count(3)} bytes in 3 s")
        times = [1000 * seconds for seconds in key_seconds(terminal)]
        print(f"key to plot    {statistics.median(times):.0f} ms, at worst {max(times):.0f} ms")
        terminal.send(":map --quantity effectualness --points 60\r")
        terminal.wait_for(b"colour: ")
        print(f"a map filling  {terminal.count(10) / 10_000:.1f} kB/s over 10 s")
        terminal.send("1")
        terminal.count(2)
        print(f"progress bar   {terminal.count(5) / 5000:.2f} kB/s over 5 s")
        terminal.send("3c:map --template T4 --points 100\r")
        terminal.wait_for(b"Faithfulness")
        seconds, sent = terminal.wait_for(b"5050 of 5050")
        print(f"a quick map    {sent / seconds / 1000:.1f} kB/s over {seconds:.1f} s")


if __name__ == "__main__":
    columns, rows = map(int, sys.argv[1:3] or (160, 48))
    main((columns, rows))
