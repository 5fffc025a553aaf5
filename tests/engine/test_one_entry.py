"""A waveform, a source parameter and a command are each one entry.

Each test adds its toy to one file of a copy of the source, as a developer would, and runs a script on that.
"""

import os
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import chirplab
import pytest
from chirplab import engine
from chirplab.engine.commands.registry import BY_KIND, compute
from chirplab.engine.tasks.requests import BudgetRequest, Request

SOURCE = Path(engine.__file__).resolve().parents[1]


def run_with(folder, file, before, entry, script):
    """Put `entry` into `file`, ahead of the text `before` or else at its end."""
    for part in ("app", "engine", "screens", "sessions"):
        shutil.copytree(SOURCE / part, folder / "chirplab" / part)
    shutil.copy(chirplab.__file__, folder / "chirplab")  # Or an installed package would be found first.
    text = (folder / "chirplab" / file).read_text()
    place = text.index(before) if before else len(text)
    (folder / "chirplab" / file).write_text(text[:place] + entry + text[place:])
    (folder / "script.py").write_text(
        PREAMBLE + "if __name__ == '__main__':\n" + textwrap.indent(script, " ")
    )
    environment = os.environ | {"PYTHONPATH": str(folder)}
    done = subprocess.run(
        [sys.executable, "script.py"], cwd=folder, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr


PREAMBLE = """
import json, math, shlex
from chirplab import engine
from chirplab.app.cli import main
from click.testing import CliRunner
from pytest import approx

def printed(line):
    result = CliRunner().invoke(main, [*shlex.split(line), "--json"], catch_exceptions=False)
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)

"""

TOY_WAVEFORM = """
def _toy(name, _):
    import numpy as np
    from .spectral import SpectralWaveform

    class Toy(SpectralWaveform):
        "A Newtonian chirp that runs 5 percent slower, like a lighter binary's."

        def spectrum(self, source, frequency, f_low):
            v = source.velocity(frequency)
            size = source.seconds * np.sqrt(5 * np.pi / (384 * source.eta)) * v**-3.5
            return size * np.exp(-1.05j * 3 / (128 * source.eta * v**5))

        def end_velocity(self, source):
            return 6**-0.5

    return Toy(name)

KINDS["toy"] = _toy
"""


@pytest.mark.slow
def test_a_waveform_gets_overlap_fit_snr_and_plots(tmp_path):
    script = """
case = "5 15 --template toy:slow --signal TaylorF2:0PN"
lighter = [mass / 1.05**0.6 for mass in (5, 15)]
same = engine.overlap((5, 15), "TaylorF2:0PN", signal="toy:slow", template_masses=lighter, f_high=200)
assert printed(f"overlap {case}")["minimax"] < 0.9 and same.minimax == approx(1, abs=1e-8)
assert printed(f"fit {case}")["chirp_mass_bias_percent"] == approx(100 * (1 - 1.05**0.6), abs=0.01)
loudness = [engine.snr((5, 15), name, noise="aligo", distance=100).snr for name in ("toy:slow", "TaylorF2")]
assert loudness[0] == approx(loudness[1], rel=1e-6)
(curve,) = printed("plot dephasing 5 15 --model toy:slow --signal TaylorF2:0PN")["curves"]
assert curve["y"][-1] == approx(0.05 * engine.phasing((5, 15), "T0").cycles, rel=1e-4)
(curve,) = printed("plot waveform 5 15 --model toy:slow")["curves"]
assert max(curve["y"]) == approx(1 / 6, rel=0.3)
"""
    run_with(tmp_path, "engine/waveforms/names.py", "def waveform_named", TOY_WAVEFORM, script)


TOY_PARAMETER = """    charges: Annotated[
        Pair,
        Setting("charges", lambda value: parse_pair(value, "a charge", "0 0.1"), "A toy.", "Q Q", words=2),
        Traits(
            per_body=True, twin=True, inherited=True, columns=("charge",), axis=MapAxis("charge", "Q", (0, 1))
        ),
    ] = NONE
"""


@pytest.mark.slow
def test_a_parameter_gets_its_flag_field_column_and_axis_and_survives_a_fit(tmp_path):
    script = """
from chirplab.engine.matching.matcher import ignore_progress
from chirplab.engine.matching.fitting.search import best_template
from chirplab.engine.tasks.overlaps import matcher_for
from chirplab.engine.tasks.requests import FitRequest
from chirplab.screens.widgets.fields import FIELDS
from chirplab.sessions.model import Settings

refused = CliRunner().invoke(main, "overlap 10 5 --template T4 --charges 0.1 0.2".split())
assert refused.exit_code == 2 and "X does not use the charges" in refused.stderr
for line in (
    "overlap 10 5 --template T4 --template-charges 0.1 0",
    "fit 10 5 --template T4 --template-charges 0.1 0",
    "snr 10 5 --model TaylorF2 --noise aligo --distance 100 --charges 0.1 0",
    "errors 10 5 --model P5 --charges 0.1 0",
    "phasing 10 5 --model P5 --charges 0.1 0",
    "budget 10 5 --charges 0.1 0",
    "plot waveform 10 5 --charges 0.1 0",
    "compare 10 5 --charges 0.1 0",
):
    assert "does not use the charges" in CliRunner().invoke(main, line.split()).stderr, line

# Once our models declare the parameter, it goes everywhere.
with open("chirplab/engine/waveforms/inspiral/waveform.py", "a") as file:
    file.write("InspiralWaveform.parameters |= {'charges'}")
from chirplab.engine.waveforms.inspiral.waveform import InspiralWaveform
InspiralWaveform.parameters |= {"charges"}

found = printed("overlap 10 5 --template T4 --charges 0.1 0.2 --template-charges 0.3 0.4")
assert (found["charges"], found["template_charges"]) == ([0.1, 0.2], [0.3, 0.4])
assert engine.overlap((10, 5), "T4", charges=(0.1, 0.2)).template_charges == (0.1, 0.2)

field = next(each for each in FIELDS if each.label == "charges")
assert field.write(Settings(), "0.1 0.2").charges == (0.1, 0.2)

open("table.csv", "w").write("mass1,mass2,charge1,charge2\\n10,5,0.1,0.2\\n")
printed("overlap --binaries table.csv --template T4 --session table.json")
assert json.load(open("table.json"))["jobs"][0]["outcomes"][0]["charges"] == [0.1, 0.2]

cells = printed("map --template T4 --charge2 0 0.5 --points 2 --session map.json")["cells"]
assert [cell["charge2"] for cell in cells] == [0, 0, 0.5, 0.5]
assert {max(each["charges"]) for each in json.load(open("map.json"))["jobs"][0]["outcomes"]} == {0, 0.5}

matcher = matcher_for(FitRequest(masses=(10, 2), template="T4", charges=(0.1, 0.2)).canonical())
best = best_template(matcher, ignore_progress).source
assert best.total != matcher.source.total and best.charges == (0.2, 0.1)
"""
    run_with(tmp_path, "engine/physics/parameters.py", "    inclination: Annotated[", TOY_PARAMETER, script)


TOY_COMMAND = """
from typing import Annotated
from ..tasks.declarations import MASSES

class ToyRequest(requests.Request, frozen=True, kw_only=True, tag="toy"):
    masses: Annotated[tuple[float, float], MASSES]

class ToyResult(ToyRequest, frozen=True, kw_only=True, tag="toy"):
    total: float

TOY = Computation(
    request=ToyRequest,
    result=ToyResult,
    compute=lambda request, inputs, progress: ToyResult(masses=request.masses, total=sum(request.masses)),
    report=lambda result: reports.Report("Toy", f"total {result.total:g}"),
    subject=_binary,
)
COMMANDS.append(TOY)
"""


@pytest.mark.slow
def test_a_command_runs_as_a_job_saves_and_replays(tmp_path):
    script = """
from chirplab.engine.commands.registry import describe, report_of
from chirplab.sessions.store import SessionFile

json.dump({"jobs": [{"request": {"kind": "toy", "masses": [3, 4]}}]}, open("toy.json", "w"))
assert printed("run toy.json")["jobs"][0]["status"] == "done"
(job,) = SessionFile("toy.json").load().jobs
assert (describe(job.request), report_of(job.outcomes[0]).headline) == ("toy 3 + 4", "total 7")
assert printed("replay toy.json --check")["jobs"][0]["cells"] == 1
text = open("toy.json").read()
open("toy.json", "w").write(text.replace('"total": 7.0', '"total": 8.0'))
assert not printed("replay toy.json")["ok"]
"""
    run_with(tmp_path, "engine/commands/table.py", None, TOY_COMMAND, script)


def test_an_unknown_request_is_an_error_and_not_a_budget():
    class Unknown(Request, frozen=True, kw_only=True, tag="unknown"):
        masses: tuple[float, float]

    with pytest.raises(TypeError, match="not in the table of commands"):
        compute(Unknown(masses=(1, 2)))
    assert compute(BudgetRequest(masses=(10, 10))).rows


def test_every_kind_of_request_is_in_the_table_of_commands():
    def descendants(kind):
        return [each for child in kind.__subclasses__() for each in (child, *descendants(child))]

    ours = (kind for kind in descendants(Request) if kind.__module__.startswith("chirplab.engine"))
    tags = {kind.__struct_config__.tag for kind in ours if kind.__struct_config__.tag != kind.__name__}
    assert tags == set(BY_KIND)
