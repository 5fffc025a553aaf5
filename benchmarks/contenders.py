"""Timings of calls and of whole processes. Contenders take turns, so that other load falls on all alike."""

import json
import os
import shlex
import subprocess
import sys
import time
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path
from statistics import median
from typing import NamedTuple

from printing import duration
from workloads import Case, megabytes

ROUNDS = 9  # The contenders take turns this often, so that a passing load meets both.
ROUND_SECONDS = 0.15  # A turn repeats a quick call for about this long.
HERE = Path(__file__).parent
Environment = Mapping[str, str]


class Cost(NamedTuple):
    seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{duration(self.seconds)}, {self.megabytes:.0f} MB"


class Contender(NamedTuple):
    """One side of a timing. Its `work` names a function of workloads.py."""

    work: str
    case: Case
    environment: Environment = {}


class Command(NamedTuple):
    """The words after `chirplab`, and the Python and the environment whose chirplab runs them."""

    line: str
    python: str = sys.executable
    environment: Environment = {}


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


def race_commands(*commands: Command, rounds: int, by_the_clock: bool = False) -> list[Cost]:
    """Measure each whole process's median time, after a run that warms the caches."""
    return _medians([[run(each, by_the_clock) for each in commands] for _ in range(rounds + 1)][1:])


def run(command: Command, by_the_clock: bool) -> Cost:
    """Run a command, and return its cost by the wall clock or else by CPU time."""
    began = time.perf_counter()
    process = subprocess.Popen(
        [command.python, "-m", "chirplab.app", *shlex.split(command.line)],
        stdout=subprocess.DEVNULL,
        env=os.environ | dict(command.environment),
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"chirplab {command.line} failed.")
    seconds = time.perf_counter() - began if by_the_clock else usage.ru_utime + usage.ru_stime
    return Cost(seconds, megabytes(usage))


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
