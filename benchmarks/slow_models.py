"""Time a comparison of time-domain templates, and count a fit's runs: python benchmarks/slow_models.py"""

import subprocess
import sys
import time
from unittest import mock

from chirplab.engine import fit
from chirplab.engine.waveforms.lalsuite import library

TEMPLATES = ("lal:SEOBNRv4_opt", "lal:TEOBResumS", "lal:IMRPhenomT")
GW150914 = {"masses": (36, 29), "spins": (0.3, -0.4), "signal": "imr", "noise": "aligo"}


def compare() -> None:
    templates = [word for name in TEMPLATES for word in ("--template", name)]
    start = time.perf_counter()
    command = sys.executable, "-m", "chirplab.app", "compare", "GW150914", *templates
    subprocess.run(command, check=True, capture_output=True)
    print(f"| compare GW150914, with all three | {time.perf_counter() - start:.1f} s | |", flush=True)


def fit_both_spins(template: str) -> None:
    with mock.patch.object(library, "call", wraps=library.call) as call:
        start = time.perf_counter()
        found = fit(**GW150914, template=template, vary_both_spins=True)
        seconds = time.perf_counter() - start
    runs = sum(each.args[0] == "in_time" for each in call.call_args_list)
    print(f"| fit --vary-both-spins, {template} | {seconds:.1f} s | {runs} runs, F = {found.minimax:.6f} |")


if __name__ == "__main__":
    compare()
    for name in TEMPLATES:
        fit_both_spins(name)
