"""Timings of calls and of whole processes. Contenders take turns, so that other load falls on all alike."""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from statistics import median
from typing import NamedTuple

from workloads import Case, megabytes

RELEASED = "0.3.0"
RELEASE = "4722c36"  # The commit of that version.
ROUNDS = 9  # The contenders take turns this often, so that a passing load meets both.
ROUND_SECONDS = 0.15  # A turn repeats a quick call for about this long.
HERE = Path(__file__).parent
Environment = Mapping[str, str]


class Cost(NamedTuple):
    seconds: float
    megabytes: float

    def __str__(self) -> str:
        time = f"{self.seconds:.3g} s" if self.seconds >= 1 else f"{1e3 * self.seconds:.3g} ms"
        return f"{time}, {self.megabytes:.0f} MB"


class Contender(NamedTuple):
    """One side of a timing. Its `work` names a function of workloads.py."""

    work: str
    case: Case
    environment: Environment = {}


@contextmanager
def release() -> Iterator[Environment]:
    """Build the last release from this checkout's history, and yield the environment that imports it."""
    archive = subprocess.run(["git", "archive", RELEASE], cwd=HERE.parent, capture_output=True, check=True)
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(source := Path(folder, "source"), filter="data")
        install = "pip", "install", "--quiet", "--no-deps", "--target", Path(folder, "installed"), source
        subprocess.run([sys.executable, "-m", *install], capture_output=True, check=True)
        yield {"PYTHONPATH": str(Path(folder, "installed"))}


def race(*contenders: Contender, rounds: int = ROUNDS) -> list[Cost]:
    """Measure each contender's median time per call in its own process, after one call for set-up."""
    with ExitStack() as stack:
        processes = [
            stack.enter_context(
                subprocess.Popen(
                    [sys.executable, HERE / "workloads.py"],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.DEVNULL,
                    text=True,
                    env=os.environ | dict(each.environment),
                )
            )
            for each in contenders
        ]
        timed = [
            [_ask(*pair, seed) for pair in zip(processes, contenders, strict=True)]
            for seed in range(rounds + 1)
        ]
    return _medians(timed[1:])


def race_commands(
    *commands: tuple[list[str], Environment], rounds: int, by_the_clock: bool = False
) -> list[Cost]:
    """Measure each whole process's median time, after a run that warms the caches."""
    return _medians([[run(*each)[by_the_clock] for each in commands] for _ in range(rounds + 1)][1:])


def run(arguments: list[str], environment: Environment) -> tuple[Cost, Cost]:
    """Run Python with these arguments, and return its cost by CPU time and by the wall clock."""
    began = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, *arguments], stdout=subprocess.DEVNULL, env=os.environ | dict(environment)
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{arguments} failed.")
    return Cost(usage.ru_utime + usage.ru_stime, megabytes(usage)), Cost(
        time.perf_counter() - began, megabytes(usage)
    )


def _ask(process: subprocess.Popen[str], contender: Contender, seed: int) -> Cost:
    assert process.stdin and process.stdout
    print(
        json.dumps([contender.work, contender.case, seed, ROUND_SECONDS if seed else 0]),
        file=process.stdin,
        flush=True,
    )
    if not (answer := process.stdout.readline()):
        raise SystemExit(f"{contender} failed.")
    return Cost(*json.loads(answer))


def _medians(rounds: list[list[Cost]]) -> list[Cost]:
    return [
        Cost(median(each.seconds for each in runs), runs[-1].megabytes) for runs in zip(*rounds, strict=True)
    ]
