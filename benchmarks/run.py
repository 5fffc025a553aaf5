"""Print chirplab's time and peak memory beside its peer's: `python benchmarks/run.py`.

Each contender has its own process and one thread. They take turns, and the times are medians of CPU
time, so that other load on the machine falls on all alike.
"""

import os
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from importlib.metadata import version
from importlib.util import find_spec
from multiprocessing import get_context
from statistics import median
from typing import NamedTuple

import startup
from workloads import Case, Work, measure, our_fit, our_overlap, peer_overlap

ROUNDS = 3
ROUND_SECONDS = 0.3
SYSTEM_A, SYSTEM_B, SYSTEM_C = (Case(m, "ligo-1998", 40) for m in ((1.4, 1.4), (1.4, 10), (10, 10)))
SPEED_UPS = {SYSTEM_A: 15, Case((1.4, 1.4), "aligo-fit", 10): 1000, SYSTEM_C: 2}
SEVEN_HOURS = Case((1.4, 1.4), "et-b", 3)


class Cost(NamedTuple):
    seconds: float
    megabytes: float | None = None

    def __str__(self) -> str:
        return f"{1e3 * self.seconds:.1f} ms" + (f", {self.megabytes:.0f} MB" if self.megabytes else "")


def race(*contenders: tuple[Work, Case]) -> list[Cost]:
    """Each contender's cost per call, after a first call that pays for imports and set-up."""
    with ExitStack() as stack:
        pools = [stack.enter_context(ProcessPoolExecutor(1, get_context("spawn"))) for _ in contenders]
        rounds = [
            [
                pool.submit(measure, work, case, seed, ROUND_SECONDS if seed else 0).result()
                for pool, (work, case) in zip(pools, contenders, strict=True)
            ]
            for seed in range(ROUNDS + 1)
        ]
    return [Cost(median(run[0] for run in runs), runs[-1][1]) for runs in zip(*rounds[1:], strict=True)]


def report(
    name: object, ours: Cost, other: Cost, other_name: str, ratio: str, target: str, met: bool
) -> None:
    verdict = "met" if met else "MISSED"
    print(f"| {name} | {ours} | {other_name}: {other} | {ratio} | {target}: {verdict} |", flush=True)


def at_most(limit: float, name: object, ours: Cost, other: Cost, other_name: str) -> None:
    ratio = ours.seconds / other.seconds
    report(name, ours, other, other_name, f"{ratio:.3g}× the time", f"at most {limit:g}×", ratio <= limit)


def main() -> None:
    if not find_spec("pycbc"):
        raise SystemExit('The peer is not installed; run pip install ".[benchmark]" in the checkout.')
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")
    print(", ".join(f"{name} {version(name)}" for name in ("chirplab", "numpy", "lalsuite", "pycbc")))
    print("\n| case | chirplab | against | ratio | target |\n|---|---|---|---|---|")
    for case, target in SPEED_UPS.items():
        ours, peer = race((our_overlap, case), (peer_overlap, case))
        ratio = peer.seconds / ours.seconds
        report(case, ours, peer, "peer", f"{ratio:.4g}× the speed", f"at least {target}×", ratio >= target)
    ours, short = race((our_overlap, SEVEN_HOURS), (our_overlap, SYSTEM_A))
    at_most(10, SEVEN_HOURS, ours, short, "ours from 40 Hz")
    for case in (SYSTEM_A, SYSTEM_B, SYSTEM_C):
        ours, single = race((our_fit, case), (our_overlap, case))
        at_most(1000, f"fit of {case}", ours, single, "one overlap")
    ours, baseline = map(Cost, startup.compare(startup.LOOK_UP, startup.IMPORT_NUMPY, rounds=15))
    at_most(2, "`chirplab lso 1.4 1.4`", ours, baseline, "`import numpy`")
    ours, baseline = map(Cost, startup.compare(startup.OUR_APP, startup.EMPTY_APP, rounds=5))
    at_most(2.5, "the app's first frame", ours, baseline, "empty Textual app")


if __name__ == "__main__":
    main()
