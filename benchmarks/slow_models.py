"""How often a fit of both masses and both spins runs a time-domain template."""

import time
from argparse import Namespace
from unittest import mock

from chirplab.engine import fit
from chirplab.engine.waveforms.lalsuite import library
from printing import duration, header, row

TEMPLATES = ("lal:SEOBNRv4_opt", "lal:TEOBResumS", "lal:IMRPhenomT")
GW150914 = {"masses": (36, 29), "spins": (0.3, -0.4), "signal": "imr", "noise": "aligo"}


def fits(options: Namespace) -> None:
    header("Template", "Runs of the model", "Time", "Fitting factor")
    for template in TEMPLATES:
        with mock.patch.object(library, "call", wraps=library.call) as call:
            start = time.perf_counter()
            found = fit(**GW150914, template=template, vary_both_spins=True)
            seconds = time.perf_counter() - start
        runs = sum(each.args[0] == "in_time" for each in call.call_args_list)
        row(f"`{template}`", runs, duration(seconds), f"{found.minimax:.5f}")
