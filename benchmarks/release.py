"""A check that commands have not slowed since the last release. The manual does not quote it."""

import io
import subprocess
import sys
import tarfile
import tempfile
from argparse import Namespace
from pathlib import Path

from commands import COMPARISON_ROUNDS, DEFAULT_COMPARISONS, QUICK, QUICK_ROUNDS
from contenders import Command, Environment, race_commands
from printing import header, row

RELEASED = "0.3.0"
RELEASE = "4722c36"  # The commit of that version.


def beside_the_release(options: Namespace) -> None:
    """Time both versions in turn. A comparison also frees the spins, so it may take three times as long."""
    with tempfile.TemporaryDirectory() as folder:
        python, environment = (options.release, {}) if options.release else (sys.executable, _built(folder))
        header("Command", "This checkout", f"Version {RELEASED}", "Ratio of the times")
        for line in (*DEFAULT_COMPARISONS, *QUICK):
            ours, theirs = race_commands(
                Command(line),
                Command(line, python, environment),
                rounds=QUICK_ROUNDS if line in QUICK else COMPARISON_ROUNDS,
                by_the_clock=line not in QUICK,
            )
            row(f"`{line}`", ours, theirs, f"{ours.seconds / theirs.seconds:.2f}")


def _built(folder: str) -> Environment:
    """Build the release from this checkout's history, and return the environment that imports it."""
    archive = subprocess.check_output(["git", "archive", RELEASE], cwd=Path(__file__).parents[1])
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(source := Path(folder, "source"), filter="data")
    install = "pip", "install", "--quiet", "--no-deps", "--target", Path(folder, "installed"), source
    subprocess.run([sys.executable, "-m", *install], capture_output=True, check=True)
    return {"PYTHONPATH": str(Path(folder, "installed"))}
