"""Whole commands, with their start. Those that use every core are timed by the wall clock."""

import random
import tempfile
from argparse import Namespace
from pathlib import Path

from chirplab.engine.studies.definitions import TABLES
from contenders import Command, Cost, race_commands, run
from printing import duration, header, row

QUICK = ("lso 1.4 1.4", "overlap 10 10 --template P5")
QUICK_ROUNDS = 21  # A start varies by more than a long command does.
DEFAULT_COMPARISONS = ("compare GW150914 --noise aligo-design", "compare GW170817 --noise ce")
SLOW_COMPARISONS = (
    "compare GW150914 --template lal:SEOBNRv4_opt --template lal:TEOBResumS --template lal:IMRPhenomT",
    "compare GW150914 --noise aligo --in-plane-spins 0.5 0.2 -0.1 0.4 --inclination 60deg",
)
COMPARISON_ROUNDS = 3
MAPS = ("map --points 30", "map --points 95", "map --points 30 --quantity effectualness")
POPULATION_SIZES = (10_000, 100_000)
POPULATION_RANGES = {"mass1": (1.2, 20), "mass2": (1.2, 3), "spin1z": (-0.5, 0.5), "lambda2": (0, 500)}


def comparisons(options: Namespace) -> None:
    header("Command", "Time", "Memory")
    for line in DEFAULT_COMPARISONS:
        _show(f"`{line}`", *race_commands(Command(line), rounds=COMPARISON_ROUNDS, by_the_clock=True))
    for line in SLOW_COMPARISONS:
        _show(f"`{line}`", _clocked(line))


def others(options: Namespace) -> None:
    header("Command", "Time", "Memory")
    for line in QUICK:
        _show(f"`{line}`", *race_commands(Command(line), rounds=QUICK_ROUNDS))
    tables = [_clocked(f"table {name}") for name in TABLES if name != "banks"]
    together = Cost(sum(each.seconds for each in tables), max(each.megabytes for each in tables))
    _show("Every table but `banks`, in turn", together)
    for line in ("table banks", *MAPS):
        _show(f"`{line}`", _clocked(line))


def populations(options: Namespace) -> None:
    header("Command", "Time", "Memory")
    with tempfile.TemporaryDirectory() as folder:
        for count in POPULATION_SIZES:
            _write_binaries(table := Path(folder, f"{count}.txt"), count)
            session = table.with_suffix(".json")
            flags = f"--template TaylorF2 --noise a-plus --session {session} --output {folder}/rows.csv"
            made = _clocked(f"overlap --binaries {table} {flags}")
            _show(f"Overlaps of {count:,} binaries with spins and tides, saved and exported", made)
            _show("Opening that session", _clocked(f"run {session}"))


def _write_binaries(path: Path, count: int) -> None:
    draw = random.Random(1).uniform
    with path.open("w") as file:
        print("#", *POPULATION_RANGES, file=file)
        for _ in range(count):
            print(*(f"{draw(*limits):.8g}" for limits in POPULATION_RANGES.values()), file=file)


def _clocked(line: str) -> Cost:
    return run(Command(line), by_the_clock=True)


def _show(name: str, cost: Cost) -> None:
    row(name, duration(cost.seconds), f"{cost.megabytes:.0f} MB")
