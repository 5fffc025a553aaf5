"""Print the tables of docs/performance.md: `python benchmarks/run.py [GROUP ...]`."""

import argparse
import os
import subprocess
import sys
from importlib import import_module
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

# The module and the function of each group, in the order of the page.
GROUPS = {
    "overlaps": ("overlaps", "beside_pycbc"),
    "precession": ("precession", "beside_pycbc"),
    "placement": ("banks", "placement"),
    "coverage": ("banks", "coverage"),
    "large-banks": ("banks", "large"),
    "cosmic-explorer": ("banks", "cosmic_explorer"),
    "comparisons": ("commands", "comparisons"),
    "slow-models": ("slow_models", "fits"),
    "settings": ("settings", "costs"),
    "commands": ("commands", "others"),
    "populations": ("commands", "populations"),
    "app": ("terminal", "over_a_link"),
    "release": ("release", "beside_the_release"),
}
ONLY_IF_NAMED = ("cosmic-explorer", "release")  # One takes very long, and the page does not quote the other.


def parsed() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "groups",
        nargs="*",
        metavar="GROUP",
        help=f"any of {', '.join(GROUPS)}; by default all but {' and '.join(ONLY_IF_NAMED)}",
    )
    parser.add_argument("--noise-file", type=Path, help="for settings: a measured curve of Advanced LIGO")
    parser.add_argument(
        "--release", metavar="PYTHON", help="for release: a Python that has it, to save a build"
    )
    options = parser.parse_args()
    if unknown := set(options.groups) - set(GROUPS):
        parser.error(f"There is no group {unknown.pop()}; use {', '.join(GROUPS)}.")
    return options


def run_group(name: str, options: argparse.Namespace) -> None:
    ours = subprocess.check_output([sys.executable, "-m", "chirplab.app", "--version"], text=True).strip()
    peers = ", ".join(f"{each} {version(each)}" for each in ("numpy", "lalsuite", "pycbc"))
    print(f"\n## {name}: {ours}, {peers}", flush=True)
    module, function = GROUPS[name]
    getattr(import_module(module), function)(options)


def main() -> None:
    options = parsed()
    if not find_spec("pycbc"):
        raise SystemExit('The peer is not installed; run pip install ".[benchmark]" in the checkout.')
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # An installed program has its bytecode.
    names = options.groups or [name for name in GROUPS if name not in ONLY_IF_NAMED]
    if len(names) == 1:
        return run_group(names[0], options)
    # A process inherits its parent's peak memory, so no group may run where another has imported anything.
    given = {"--noise-file": options.noise_file, "--release": options.release}
    flags = [f"{flag}={value}" for flag, value in given.items() if value]
    failed = [name for name in names if subprocess.run([sys.executable, __file__, name, *flags]).returncode]
    if failed:
        raise SystemExit(f"These groups failed: {', '.join(failed)}.")


if __name__ == "__main__":
    main()
