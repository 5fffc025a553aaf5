"""`bank` and `coverage` beside PyCBC's own programs, as CPU seconds of whole commands in one run.

PyCBC is timed fairly only with FFTW (libfftw3-single3 and libfftw3-double3).
"""

import compileall
import json
import os
import shlex
import subprocess
import sys
import tempfile
import time
from argparse import Namespace
from collections.abc import Iterator
from contextlib import chdir, contextmanager, suppress
from pathlib import Path
from shutil import which
from typing import NamedTuple

import chirplab.app
import chirplab.engine
import chirplab.sessions
import h5py
import numpy as np
import psutil
from chirplab.engine.banks.space import Space
from chirplab.engine.detectors.fits import named_noise
from chirplab.engine.physics.source import Source
from chirplab.engine.reports.banks.files import Templates, ligo_lw
from printing import duration, header, row, times

Range = tuple[float, float]

NOISE, F_HIGH, MINIMAL_MATCH = "aligo-fit", 1024, 0.97
COLUMNS = ("mass1", "mass2", "spin1z", "spin2z")
PYCBC_INJECTIONS = (20, 220)  # The difference of two runs leaves out a program's start.
OUR_INJECTIONS = (1000, 41_000)
FRESH_INJECTIONS = 5000  # Of each kind. They measure a share of 1% to 0.14%.
TAU0_FREQUENCY = 15.0  # In Hz. pycbc_brute_bank counts the chirp time τ₀ from here.
REGION_SHARE = 1 / 3  # The width of one of its regions, as a share of the range of τ₀.
POLL_SECONDS = 0.02  # LALSuite's process is not waited for, so its CPU time is read while it runs.


class Problem(NamedTuple):
    name: str
    ranges: tuple[Range, Range, Range, Range]
    approximant: str
    f_low: int
    tau0_window: float

    @property
    def band(self) -> str:
        return f"--noise {NOISE} --f-low {self.f_low} --f-high {F_HIGH}"

    @property
    def range_flags(self) -> str:
        flags = zip(("m1", "m2", "spin1", "spin2"), self.ranges, strict=True)
        return " ".join(f"--{name} {low} {high}" for name, (low, high) in flags)

    def drawn(self, count: int, seed: int) -> np.ndarray:
        low, high = np.array(self.ranges).T
        return np.random.default_rng(seed).uniform(low, high, (count, len(COLUMNS)))


PROBLEMS = (
    Problem("neutron stars", ((1.3, 1.5), (1.3, 1.5), (0, 0), (0, 0)), "TaylorF2", 25, 0.25),
    Problem("black holes", ((10, 50), (10, 50), (-0.9, 0.9), (-0.9, 0.9)), "IMRPhenomD", 20, 0.5),
    Problem("mixed", ((9, 10), (1.35, 1.45), (0, 0.5), (-0.05, 0.05)), "IMRPhenomD", 25, 0.5),
)
# A search for neutron stars with black holes, for which 400,000 random templates are about a bank.
LARGE = Problem("large", ((3, 25), (1, 3), (-0.9, 0.9), (-0.05, 0.05)), "IMRPhenomD", 25, 0.5)


class Run(NamedTuple):
    seconds: float
    megabytes: float
    printed: str


def run(words: list[str]) -> Run:
    """Run a program, and add up the CPU time and the peak memory of it and of all that it starts."""
    seconds: dict[int, float] = {}
    memory = 0
    with tempfile.TemporaryFile("w+") as printed:
        process = psutil.Popen(words, stdout=printed)
        while process.status() != psutil.STATUS_ZOMBIE:
            now = 0
            with suppress(psutil.Error):
                for each in (process, *process.children(recursive=True)):
                    seconds[each.pid] = sum(each.cpu_times()[:2])
                    now += each.memory_info().rss
            memory = max(memory, now)
            time.sleep(POLL_SECONDS)
        seconds[process.pid] = sum(process.cpu_times()[:2])
        if status := process.wait():
            raise subprocess.CalledProcessError(status, words)
        printed.seek(0)
        return Run(sum(seconds.values()), memory / 2**20, printed.read())


def ours(line: str) -> Run:
    return run([sys.executable, "-m", "chirplab.app", *shlex.split(line)])


def pycbc(program: str, line: str) -> Run:
    path = which(program, path=f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    return run(
        [
            sys.executable,
            path or sys.exit(f"{program} is missing; install the benchmark extra."),
            *shlex.split(line),
        ]
    )


def write_table(path: str, problem: Problem, points: np.ndarray) -> None:
    with h5py.File(path, "w") as file:
        file.update(dict(zip(COLUMNS, points.T, strict=True)))
        file["f_lower"] = np.full(len(points), float(problem.f_low))
        file["approximant"] = np.full(len(points), problem.approximant.encode())
        file.attrs["parameters"] = list(file)


def place(problem: Problem, flags: str = "") -> tuple[str, Run, dict[str, float]]:
    path = f"{problem.name.split()[0]}{flags}.hdf"
    line = f"bank --template lal:{problem.approximant} {problem.range_flags} {problem.band} {flags}"
    made = ours(f"{line} --output {path} --json")
    return path, made, json.loads(made.printed)


@contextmanager
def in_a_prepared_folder() -> Iterator[None]:
    """Work in a temporary folder that holds the noise curve for PyCBC."""
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        frequency = np.geomspace(5, 4 * F_HIGH, 8000)
        np.savetxt("psd.txt", np.column_stack((frequency, named_noise(NOISE).psd(frequency))))
        # An installed package is compiled, as PyCBC is. A checkout may not be, even after it has run.
        for package in (chirplab.app, chirplab.engine, chirplab.sessions):
            compileall.compile_dir(package.__path__[0], quiet=1)
        yield


def shares_below(bank: str, problem: Problem) -> str:
    """Check a bank on injections that are even in τ₀, and on others that are even in mass."""
    points = Space(*problem.ranges).drawn(FRESH_INJECTIONS, np.random.default_rng(1))
    write_table("fresh.hdf", problem, points)
    rows = json.loads(ours(f"coverage {bank} --binaries fresh.hdf {problem.band} --json").printed)["rows"]
    is_below = np.array([each["minimax"] < MINIMAL_MATCH for each in rows])
    return ", ".join(f"{share:.1%}" for share in is_below.reshape(2, -1).mean(axis=1))


def tau0_regions(problem: Problem, in_regions: bool) -> str:
    """Give the flags by which pycbc_brute_bank takes all of τ₀ at once, or a region at a time."""
    if not in_regions:
        # It moves on by half a crawl, so a crawl of twice the range spares it the search of an empty region.
        return "--tau0-start 0 --tau0-end 1000 --tau0-crawl 2000"
    longest, shortest = (
        Source.from_masses(masses).newtonian_duration(TAU0_FREQUENCY)
        for masses in zip(*problem.ranges[:2], strict=True)
    )
    return f"--tau0-start {shortest} --tau0-end {longest} --tau0-crawl {(longest - shortest) * REGION_SHARE}"


def brute_bank(problem: Problem, in_regions: bool) -> Run:
    ranges = dict(zip(COLUMNS, problem.ranges, strict=True))
    varied = {name: (low, high) for name, (low, high) in ranges.items() if low < high}
    lines = ["[variable_params]", *(f"{name} =" for name in varied)]
    lines += ["[static_params]", f"approximant = {problem.approximant}", f"f_lower = {problem.f_low}"]
    for name, (low, high) in varied.items():
        lines += [f"[prior-{name}]", "name = uniform", f"min-{name} = {low}", f"max-{name} = {high}"]
    Path("ranges.ini").write_text("\n".join(lines))
    return pycbc(
        "pycbc_brute_bank",
        f"--input-config ranges.ini --output-file brute.hdf --minimal-match {MINIMAL_MATCH} --seed 1 "
        f"--tolerance 0.01 --buffer-length 2 --use-trimmed-buffer --sample-rate {2 * F_HIGH} "
        f"--tau0-threshold {problem.tau0_window} {tau0_regions(problem, in_regions)} "
        f"--psd-file psd.txt --low-frequency-cutoff {problem.f_low}",
    )


@in_a_prepared_folder()
def placement(options: Namespace) -> None:
    header("Problem", "Program", "Time", "Templates", "Under 0.97", "Our speed", "Our size beside it")
    for problem in PROBLEMS:
        path, made, found = place(problem)
        size = found["templates"]
        row(
            problem.name,
            "`chirplab bank`",
            duration(made.seconds),
            str(size),
            shares_below(path, problem),
            "",
            "",
        )
        others = [("`pycbc_brute_bank`, in regions", True), ("The same, in one region", False)]
        for name, in_regions in others:
            theirs = brute_bank(problem, in_regions)
            with h5py.File("brute.hdf") as file:
                count = len(file["mass1"])
            beside = times(theirs.seconds / made.seconds), f"{size / count - 1:+.0%}"
            row("", name, duration(theirs.seconds), str(count), shares_below("brute.hdf", problem), *beside)
        if problem.name == "black holes":
            path, made, found = place(problem, "--smaller")
            cells = duration(made.seconds), str(found["templates"]), shares_below(path, problem)
            row("", "`chirplab bank --smaller`", *cells, "", "")


def banksim(bank: str, problem: Problem, points: np.ndarray) -> tuple[Run, np.ndarray]:
    Path("signals.xml").write_bytes(ligo_lw(Templates(points, problem.f_low, {})))
    done = pycbc(
        "pycbc_banksim",
        f"--template-file {bank} --signal-file signals.xml --match-file matches.dat --psd-file psd.txt "
        f"--template-approximant {problem.approximant} --signal-approximant {problem.approximant} "
        f"--template-start-frequency {problem.f_low} --signal-start-frequency {problem.f_low} "
        f"--filter-low-frequency-cutoff {problem.f_low} --filter-sample-rate {2 * F_HIGH} "
        f"--filter-signal-length 4 --tau0-window {problem.tau0_window}",
    )
    return done, np.loadtxt("matches.dat", usecols=0)


@in_a_prepared_folder()
def coverage(options: Namespace) -> None:
    # PyCBC's program uses one core. A second worker would add its start to the time of our longer run.
    psutil.Process().cpu_affinity(psutil.Process().cpu_affinity()[:1])
    header(
        "Problem",
        "`pycbc_banksim`",
        "`chirplab coverage`",
        "Speed",
        "Its matches minus ours",
        "Its share under 0.96",
    )
    for problem in PROBLEMS:
        bank, _, _ = place(problem)
        points = problem.drawn(OUR_INJECTIONS[1], 2)
        (few, _), (many, matches) = (banksim(bank, problem, points[:count]) for count in PYCBC_INJECTIONS)
        runs = []
        for count in OUR_INJECTIONS:
            write_table("signals.hdf", problem, points[:count])
            runs.append(ours(f"coverage {bank} --binaries signals.hdf {problem.band} --json"))
        theirs = (many.seconds - few.seconds) / np.ptp(PYCBC_INJECTIONS)
        own = (runs[1].seconds - runs[0].seconds) / np.ptp(OUR_INJECTIONS)
        gaps = matches - [each["minimax"] for each in json.loads(runs[0].printed)["rows"][: len(matches)]]
        row(
            problem.name,
            duration(theirs),
            duration(own),
            times(theirs / own),
            f"{gaps.min():+.4f} to {gaps.max():+.4f}",
            f"{(matches < MINIMAL_MATCH - 0.01).mean():.1%}",
        )


@in_a_prepared_folder()
def large(options: Namespace) -> None:
    header("Templates", "Injections", "CPU time", "Memory", "Under 0.97")
    for templates, injections in ((100_000, 10_000), (400_000, 10_000)):
        write_table("large.hdf", LARGE, LARGE.drawn(templates, 3))
        write_table("signals.hdf", LARGE, LARGE.drawn(injections, 4))
        done = ours(f"coverage large.hdf --binaries signals.hdf {LARGE.band} --json")
        share = json.loads(done.printed)["share_below"]
        row(
            f"{templates:,}",
            f"{injections:,}",
            duration(done.seconds),
            f"{done.megabytes:.0f} MB",
            f"{share:.1%}",
        )


@in_a_prepared_folder()
def cosmic_explorer(options: Namespace) -> None:
    ranges = "--m1 1.3 1.5 --m2 1.3 1.5 --spin1 -0.05 0.05 --spin2 -0.05 0.05"
    done = ours(f"bank --template lal:TaylorF2 {ranges} --noise ce --f-low 7 --json")
    found = json.loads(done.printed)
    header("Templates", "Estimated", "CPU time", "Memory", "Under 0.97")
    sizes = (f"{found[key]:,}" for key in ("templates", "estimate"))
    row(*sizes, duration(done.seconds), f"{done.megabytes:.0f} MB", f"{found['share_below']:.2%}")
