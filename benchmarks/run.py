"""Print chirplab's time and peak memory beside a peer's: `python benchmarks/run.py [PART ...]`."""

import argparse
import os
import tempfile
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from chirplab.engine.detectors.fits import NOISE_FITS
from chirplab.engine.kernel import path_name
from chirplab.engine.studies.definitions import TABLES
from contenders import RELEASED, Contender, Cost, Environment, race, race_commands, release, run
from workloads import Case

TAYLOR = {"template": "T4", "signal": "T7", "theory": "modern"}
TAYLOR_F2 = {"template": "TaylorF2:2PN", "signal": "TaylorF2"}
A, B, C = (
    {"masses": masses, "noise": "ligo-1998", "f_low": 40} for masses in ((1.4, 1.4), (1.4, 10), (10, 10))
)
LONG = A | {"noise": "aligo-fit", "f_low": 10}
SEVEN_HOURS = A | {"noise": "et-b", "f_low": 3}
# A long signal at a mass ratio of 800, which no template of this order follows.
HOPELESS = {
    "masses": (20, 0.025),
    "noise": "et-b",
    "f_low": 5,
    "template": "T2",
    "signal": "T7",
    "theory": "modern",
}
ENDS_EARLY = HOPELESS | {"masses": (30, 0.04), "noise": "ce", "template": "TaylorF2:2PN:end=0.2"}
PROGRAM = ["-m", "chirplab.app"]
NUMPY_PATH = {"CHIRPLAB_NO_KERNEL": "1"}


def label(case: Case) -> str:
    return "{:g} + {:g}, {noise} from {f_low:g} Hz".format(*case["masses"], **case)


def faster(name: str, ours: Cost, other: Cost, other_name: str) -> None:
    print(
        f"| {name} | {ours} | {other_name}: {other} | {other.seconds / ours.seconds:.4g}× the speed |",
        flush=True,
    )


def costs(name: str, ours: Cost, other: Cost, other_name: str) -> None:
    print(
        f"| {name} | {ours} | {other_name}: {other} | {ours.seconds / other.seconds:.3g}× the time |",
        flush=True,
    )


def overlaps(options: argparse.Namespace, released: Environment) -> None:
    for case in (C, A, LONG):
        faster(
            label(case),
            *race(Contender("our_overlap", case | TAYLOR), Contender("peer_in_time", case)),
            "TaylorT1 + match",
        )
    for case in (C, LONG):
        pair = Contender("our_overlap", case | TAYLOR_F2), Contender("peer_in_frequency", case)
        faster(f"TaylorF2, {label(case)}", *race(*pair), "TaylorF2 + match")
    for case in (C, A):
        pair = (
            Contender("our_overlap", case | TAYLOR, environment)
            for environment in (NUMPY_PATH, {**released, **NUMPY_PATH})
        )
        costs(f"NumPy path, {label(case)}", *race(*pair), RELEASED)


def variations(options: argparse.Namespace, released: Environment) -> None:
    def against_plain(name: str, work: str, case: Case, changes: Case, plain_name: str) -> None:
        costs(name, *race(Contender(work, case | changes), Contender(work, case)), plain_name)

    against_plain(label(SEVEN_HOURS), "our_overlap", A | TAYLOR, SEVEN_HOURS, "from 40 Hz")
    with tempfile.TemporaryDirectory() as folder:
        table = options.noise_file or _tabulated_aligo(Path(folder))
        for case in (C, A):
            name = "{:g} + {:g}, {}".format(*case["masses"], table.name)
            against_plain(
                name,
                "our_overlap",
                case | TAYLOR | {"noise": "aligo", "f_low": 20},
                {"noise": str(table)},
                "aligo",
            )
    for template in ("T4", "P7", "TaylorF2"):
        case = B | TAYLOR | {"template": template}
        against_plain(
            f"{template} with spins, {label(B)}", "our_overlap", case, {"spins": (0.3, 0.5)}, "without"
        )
    added = {"a -1PN term": {"terms": {"-1PN": 1e-5}}, "an eccentricity": {"eccentricity": 0.01}}
    added["both and a 3PN term"] = {"terms": {"-1PN": 1e-5, "3PN": 20}, "eccentricity": 0.01}
    for model in ("TaylorF2", "P7", "lal:IMRPhenomXAS"):
        case = B | {"template": model, "signal": model, "noise": "aligo-fit", "f_low": 20}
        for name, changes in added.items():
            against_plain(f"{model} with {name}, {label(case)}", "our_overlap", case, changes, "without")
    for template in ("T8", "P8", "P22"):
        case = B | {"template": template, "signal": "X", "theory": "test-mass"}
        for name, changes in (("one spin", {}), ("a new spin each call", {"jitter_spins": True})):
            changes |= {"spins": (0, -0.3)}
            against_plain(f"{template} around a Kerr hole, {name}", "our_overlap", case, changes, "no spin")
    spinning = B | TAYLOR | {"spins": (0.3, 0.5)}
    stars = A | TAYLOR | {"template": "T7", "signal": "T9", "tides": (400, 400), "noise": "ce", "f_low": 7}
    against_plain(f"fit --vary-tide, {label(stars)}", "our_fit", stars, {"vary_tide": True}, "a plain fit")
    against_plain(f"fit --vary-spin, {label(B)}", "our_fit", spinning, {"vary_spin": True}, "a plain fit")


def fits(options: argparse.Namespace, released: Environment) -> None:
    cases = {f"fit of {label(case)}": case | TAYLOR for case in (A, B, C, SEVEN_HOURS)}
    cases["fit of 10 + 10 against lal:IMRPhenomT"] = (
        C | TAYLOR | {"template": "P7", "signal": "lal:IMRPhenomT"}
    )
    for name, case in cases.items():
        faster(name, *race(Contender("our_fit", case), Contender("our_fit", case, released)), RELEASED)
    for case in (HOPELESS, ENDS_EARLY):
        pair = Contender("our_fit", case), Contender("our_fit", SEVEN_HOURS | TAYLOR)
        costs(
            f"a hopeless fit of {case['template']}, {label(case)}",
            *race(*pair),
            f"a fit of {label(SEVEN_HOURS)}",
        )


def mergers(options: argparse.Namespace, released: Environment) -> None:
    """Time LALSuite's merging approximants, by the wall clock."""
    holes = {"masses": (10, 6), "noise": "aligo-fit", "f_low": 20}
    stars = {"masses": (1.46, 1.27), "tides": (250, 600), "noise": "aligo-fit", "f_low": 10}
    pair = {"template": "lal:IMRPhenomD", "signal": "lal:IMRPhenomXAS"}
    tidal = {"template": "lal:IMRPhenomD_NRTidalv2", "signal": "lal:IMRPhenomXAS_NRTidalv3"}
    for case in (stars | tidal, holes | pair):
        name = "{template} against {signal}, ".format(**case).replace("lal:", "") + label(case)
        faster(
            name, *race(Contender("our_overlap", case), Contender("peer_that_merges", case)), "both + match"
        )
    inspirals = holes | {"template": "TaylorT4", "signal": "TaylorT1", "by_the_clock": True}
    fitted = race(Contender("our_fit", holes | pair), Contender("our_fit", inspirals))
    costs("a fit of that pair", *fitted, "TaylorT4 against TaylorT1")


def comparisons(options: argparse.Namespace, released: Environment) -> None:
    """Time the default comparison on all cores, by the wall clock. It may take three times the release's."""
    for line in ("compare GW150914 --noise aligo-design", "compare GW170817 --noise ce"):
        arguments = [*PROGRAM, *line.split()]
        pair = race_commands((arguments, {}), (arguments, released), rounds=3, by_the_clock=True)
        costs(f"`chirplab {line}`", *pair, RELEASED)


def commands(options: argparse.Namespace, released: Environment) -> None:
    for line in ("lso 1.4 1.4", "overlap 10 10 --template P5"):
        arguments = [*PROGRAM, *line.split()]
        costs(
            f"`chirplab {line}`", *race_commands((arguments, {}), (arguments, released), rounds=21), RELEASED
        )


def studies(options: argparse.Namespace, released: Environment) -> None:
    """Time the tables and maps on all cores, by the wall clock."""
    tables = [run([*PROGRAM, "table", name], {})[1] for name in TABLES]
    together = Cost(sum(each.seconds for each in tables), max(each.megabytes for each in tables))
    print(f"| all ten tables | {together} | | |", flush=True)
    for line in ("map --points 30", "map --points 95", "map --points 30 --quantity effectualness"):
        print(f"| `chirplab {line}` | {run([*PROGRAM, *line.split()], {})[1]} | | |", flush=True)


def populations(options: argparse.Namespace, released: Environment) -> None:
    """Time tables of binaries with spins and tides on all cores, by the wall clock."""

    def clock(name: str, line: str) -> None:
        print(f"| {name} | {run([*PROGRAM, *line.split()], {})[1]} | | |", flush=True)

    with tempfile.TemporaryDirectory() as folder:
        for count in (10_000, 100_000):
            rows = np.random.default_rng(1).uniform((1.2, 1.2, -0.5, 0), (20, 3, 0.5, 500), (count, 4))
            np.savetxt(table := f"{folder}/{count}.txt", rows, "%.8g", header="mass1 mass2 spin1z lambda2")
            flags = (
                f"--template TaylorF2 --noise a-plus --session {folder}/{count}.json --output {folder}/o.csv"
            )
            clock(
                f"overlaps of {count:,} binaries, saved and exported", f"overlap --binaries {table} {flags}"
            )
            clock("opening that session", f"run {folder}/{count}.json")


def _tabulated_aligo(folder: Path) -> Path:
    """Write a PSD with one narrow line, and as many rows as the collaboration's O4 curve has."""
    f = np.geomspace(10, 5000, 2736)
    np.savetxt(
        path := folder / "tabulated.txt",
        np.column_stack([f, NOISE_FITS["aligo"].psd(f) * (1 + 1e3 / (1 + (f - 500) ** 4))]),
    )
    return path


def main() -> None:
    parts = {
        part.__name__: part
        for part in (overlaps, variations, fits, mergers, comparisons, commands, studies, populations)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"{', '.join(parts)}; all by default")
    parser.add_argument("--noise-file", type=Path, help="a curve of Advanced LIGO, to time beside its fit")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"There is no part {unknown.pop()}; use {', '.join(parts)}.")
    if not find_spec("pycbc"):
        raise SystemExit('The peer is not installed; run pip install ".[benchmark]" in the checkout.')
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")
    print(
        ", ".join(f"{name} {version(name)}" for name in ("chirplab", "numpy", "lalsuite", "pycbc")),
        f"({path_name()})",
    )
    print("\n| case | chirplab | against | ratio |\n|---|---|---|---|")
    with release() as released, tempfile.TemporaryDirectory() as bytecode:
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # Time both as if installed: with bytecode.
        os.environ["PYTHONPYCACHEPREFIX"] = bytecode
        for name in options.parts or parts:
            parts[name](options, released)


if __name__ == "__main__":
    main()
