"""Run every command, and the app, from the installed package in an empty folder."""

import os
import pty
import select
import shlex
import subprocess
import sys
import tempfile
from importlib import metadata
from pathlib import Path

import chirplab
from chirplab.app.cli import COMMANDS

PROGRAM = str(Path(sys.executable).with_name("chirplab"))
LINES = (
    "--version",
    "lso 1.4 1.4",
    "phasing 10 10 --model X --theory test-mass",
    "overlap 1.4 10 --template P5",
    "fit 10 10 --template P5 --json",
    "plot flux 1.4 10 --model T4 --model P4 --model X",
    "table lso",
    "map --template P5 --points 3 --session map.json",
    "waveform 10 10 --model P5 --output p5.txt",
    "bank --template TaylorF2 --m1 8 10 --m2 8 10 --output bank.csv",
    "coverage bank.csv --m1 8 10 --m2 8 10 --injections 50",
    "models",
    "detectors",
    "events",
    "population --help",
    "snr GW170817 --model TaylorF2 --noise ce --redshift 1",
    "errors 10 10 --model P5",
    "budget NSBH",
    "compare 10 10 --template TaylorT4",
    "overlap 10 10 --template P22 --theory test-mass",
    "replay lso --check",
    "run map.json",
)


def try_app() -> None:
    """Wait on a pseudo-terminal for the app to draw its footer, then quit it."""
    terminal, child_end = pty.openpty()
    app = subprocess.Popen([PROGRAM], stdin=child_end, stdout=child_end, stderr=child_end)
    os.close(child_end)
    screen = b""
    try:
        while b"quit" not in screen.lower():
            screen += _read(terminal) or sys.exit(f"The app drew no footer:\n{screen[-2000:]!r}")
        os.write(terminal, b"q")
        while _read(terminal):
            pass
        if app.wait(timeout=60):
            sys.exit(f"The app quit with status {app.returncode}.")
    finally:
        app.kill()


def _read(terminal: int) -> bytes:
    try:
        return os.read(terminal, 65536) if select.select([terminal], [], [], 60)[0] else b""
    except OSError:  # The app has closed its end.
        return b""


def check_shipped_files() -> None:
    shipped = metadata.files("chirplab") or []
    if missing := {"chirplab/py.typed", "chirplab/engine/__init__.pyi"} - set(map(str, shipped)):
        sys.exit(f"Type checkers need {missing}, which was not installed.")
    if not any(file.name == "NOTICE" for file in shipped):
        sys.exit("The NOTICE file was not installed.")


def try_python() -> None:
    """The package has its functions at the top, and its workers find it too."""
    if chirplab.__version__ != metadata.version("chirplab"):
        sys.exit(f"The package calls itself {chirplab.__version__}.")
    if len(chirplab.mass_map("P5", quantity="effectualness", m1=(5, 20), m2=(5, 20), points=4).rows) != 16:
        sys.exit("A map from Python lacks some points.")


def main() -> None:
    check_shipped_files()
    if untried := set(COMMANDS) - {line.split()[0] for line in LINES}:
        sys.exit(f"Add a line for {untried} to LINES.")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        os.environ.update(XDG_STATE_HOME=folder, TERM="xterm-256color", COLUMNS="120", LINES="40")
        for line in LINES:
            subprocess.run([PROGRAM, *shlex.split(line)], check=True, stdout=subprocess.DEVNULL)
        try_python()
        try_app()


if __name__ == "__main__":
    main()
