"""A user's function in the commands: the numbers of the model that it wraps, sessions, and trust."""

import hashlib
import json
import shutil
from pathlib import Path

import pytest
from chirplab.engine.tasks.completions import values_for
from chirplab.engine.tasks.declarations import TEMPLATE

EXAMPLES = Path(__file__).parents[1] / "data" / "models" / "examples.py"
MARKED = "py:marked.py:newtonian"
BAND = "--noise aligo --f-low 25"
MAP = f"map --template {MARKED} --signal TaylorF2:0PN --m1 5 8 --m2 2 4 --points 2 {BAND} --session kept.json"
SOURCE = "36 29 --spins 0.3 -0.4 --noise aligo --f-low 20"


def numbers(value, path=""):
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from numbers(item, f"{path}.{key}")
    elif isinstance(value, float):
        yield path, value


@pytest.mark.slow
@pytest.mark.parametrize(
    "line",
    [
        f"overlap {SOURCE} --template {{}} --signal imr",
        f"overlap {SOURCE} --template imr --signal {{}} --method direct",
        "overlap 1.4 1.3 --noise aligo --f-low 10 --template TaylorF2 --signal {} --term 1PN=0.01",
        f"fit {SOURCE} --template {{}} --signal imr",
        f"fit {SOURCE} --template {{}} --signal imr --vary-both-spins",
        f"snr {SOURCE} --model {{}} --distance 400 --inclination 1",
        f"errors {SOURCE} --model {{}} --vary-spin",
        f"phasing {SOURCE} --model {{}}",
        f"compare {SOURCE} --template {{}} --second-opinion lal:IMRPhenomXP",
        f"compare {SOURCE} --template imr --signal {{}} --second-opinion lal:IMRPhenomXAS",
        f"plot dephasing {SOURCE} --model {{}} --signal imr",
        "map --template {} --signal imr --m1 10 30 --m2 5 9 --points 2 --noise aligo",
        "overlap --binaries bank.csv --template {} --signal imr --noise aligo",
        "bank --template {} --m1 20 25 --m2 15 20 --noise aligo",
        "coverage bank.csv --binaries bank.csv --template {} --signal imr --noise aligo",
    ],
    ids=lambda line: line.split()[0],
)
def test_a_function_that_wraps_imrphenomd_gives_its_numbers(chirplab, line):
    pytest.importorskip("lalsimulation")
    Path("bank.csv").write_text("mass1,mass2,spin1z,spin2z\n30,10,0.5,-0.2\n2,1.4,0,0.02\n")
    line += " --json"
    results = [chirplab(line.format(name)) for name in (f"py:{EXAMPLES}:phenom_d", "lal:IMRPhenomD")]
    assert [each.exit_code for each in results] == [0, 0], results[0].output
    ours, theirs = (dict(numbers(json.loads(each.stdout))) for each in results)
    assert len(theirs) > 4 and ours == pytest.approx(theirs, rel=2e-5, abs=2e-5)


def write_session(*requests, **members):
    Path("theirs.json").write_text(json.dumps({"jobs": [{"request": each} for each in requests], **members}))


def edit(old="-3j /", new="-3.001j /"):
    Path("marked.py").write_text(Path("marked.py").read_text().replace(old, new))


OVERLAP = {"kind": "overlap", "masses": [8, 5], "template": "P4", "noise": "aligo", "f_low": 25}
COMPARE = {"kind": "compare", "masses": [8, 5], "noise": "aligo", "signal": "TaylorF2", "templates": ["P4"]}


@pytest.mark.parametrize(
    "request_",
    [
        OVERLAP | {"template": MARKED},
        OVERLAP | {"signal": " PY:marked.py:newtonian", "inclination": 1, "template_view": "signal"},
        OVERLAP | {"template": "py:marked:newtonian", "spins": [0.1, 0]},
        {"kind": "snr", "masses": [8, 5], "model": MARKED, "noise": "aligo", "distance": 100},
        {"kind": "map", "signal": MARKED, "points": 2},
        {"kind": "plot", "quantity": "overlap", "models": [MARKED]},
        COMPARE | {"templates": ["P4", MARKED]},
        COMPARE | {"second_opinion": MARKED},
    ],
)
def test_a_session_runs_no_code_without_trust(chirplab, marker, request_):
    write_session(request_, settings={"signal": MARKED}, views=[{"models": [MARKED]}])
    for command in ("run", "replay"):
        result = chirplab(f"{command} theirs.json")
        assert result.exit_code == 2 and "--trust" in result.stderr
    assert not marker.exists()


@pytest.mark.slow
def test_a_name_in_a_table_or_in_another_job_is_not_trusted(chirplab, marker):
    Path("bank.csv").write_text(f"mass1,mass2,approximant\n8,5,{MARKED}\n")
    assert "may not name Python" in chirplab("coverage bank.csv --binaries bank.csv").stderr
    write_session(OVERLAP | {"template": MARKED})
    assert chirplab("overlap --binaries bank.csv --template P4 --session theirs.json").exit_code == 0
    assert not marker.exists()


@pytest.mark.slow
def test_a_typed_name_does_not_trust_the_file_beside_a_session(chirplab, marker):
    Path("sent").mkdir()
    shutil.move("marked.py", "sent")
    result = chirplab(MAP.replace("kept.json", "sent/kept.json"))
    assert "There is no file 'marked.py'" in result.stderr and not marker.exists()
    write_session(OVERLAP | {"template": MARKED})
    shutil.move("theirs.json", "sent")
    assert chirplab("run sent/theirs.json --trust").exit_code == 0 and marker.exists()


@pytest.mark.slow
def test_a_session_records_the_hash_and_replay_tells_of_an_edit(chirplab, marker):
    first = json.loads(chirplab(f"{MAP} --json").stdout)
    (job,) = json.loads(Path("kept.json").read_text())["jobs"]
    assert job["code"] == {MARKED: hashlib.sha256(Path("marked.py").read_bytes()).hexdigest()}
    same = chirplab("replay kept.json --check --trust")
    assert same.exit_code == 0 and "changed" not in same.output
    edit()
    marker.unlink()
    assert "not trusted" in chirplab("replay kept.json").stdout and not marker.exists()
    other = chirplab("replay kept.json --check --trust --json")
    assert other.exit_code == 1 and f"The code of {MARKED} has changed" in other.stderr
    assert json.loads(other.stdout)["jobs"][0]["changed_code"] == [MARKED]
    again = chirplab(f"{MAP} --json")
    assert "computed again" in again.stderr and json.loads(again.stdout)["cells"] != first["cells"]


@pytest.mark.slow
def test_a_cell_whose_function_raises_is_left_to_do(chirplab, marker):
    edit("    amplitude =", "    assert mass1 < 7\n    amplitude =")
    line = Path("marked.py").read_text().splitlines().index("    assert mass1 < 7") + 1
    result = chirplab(MAP)
    assert (
        result.exit_code == 2
        and f"AssertionError in {Path('marked.py').absolute()}, line {line}," in result.stderr
    )
    outcomes = json.loads(Path("kept.json").read_text())["jobs"][0]["outcomes"]
    assert None in outcomes and all(each is None or each["kind"] == "overlap" for each in outcomes)
    edit("mass1 < 7", "mass1")
    assert chirplab("run kept.json --trust").exit_code == 0
    assert None not in json.loads(Path("kept.json").read_text())["jobs"][0]["outcomes"]


@pytest.mark.slow
def test_a_banks_waves_are_made_again_after_an_edit(chirplab, marker):
    Path("bank.csv").write_text("mass1,mass2\n8,5\n")
    line = f"coverage bank.csv --binaries bank.csv --template {MARKED} --signal TaylorF2:0PN {BAND} --json"
    assert json.loads(chirplab(line).stdout)["rows"][0]["minimax"] == pytest.approx(1, abs=1e-4)
    edit(new="-3.1j /")
    assert json.loads(chirplab(line).stdout)["rows"][0]["minimax"] < 0.9


def test_what_a_model_prints_stays_out_of_the_json(chirplab, marker):
    edit("    amplitude =", "    print('here')\n    amplitude =")
    result = chirplab(f"overlap 8 5 --template {MARKED} --signal TaylorF2:0PN {BAND} --json")
    assert json.loads(result.stdout)["minimax"] == pytest.approx(1) and "here" in result.stderr


def test_generators_are_listed_without_being_imported(chirplab, package):
    assert {"model": "gwsignal:ToyInspiral", "package": "toy"} in json.loads(
        chirplab("models --json").stdout
    )["gwsignal"]
    assert "gwsignal:ToySpectrum" in chirplab("models").stdout
    assert values_for(TEMPLATE, "gwsignal:ToyI") + values_for(TEMPLATE, "py:m") == [
        "gwsignal:ToyInspiral",
        "py:marked.py",
    ]
    for name in ("toy_generators:Inspiral", "toy_generators", "marked.py"):
        assert "No installed package" in chirplab(f"overlap 8 5 --template gwsignal:{name}").stderr
    assert not package.exists()


@pytest.mark.slow
def test_a_generator_starts_once_behind_a_message_and_refuses_what_it_ignores(chirplab, package):
    line = f"overlap 8 5 --signal gwsignal:ToyInspiral --template TaylorT4:0PN {BAND} --json"
    first, second = chirplab(line), chirplab(line)
    assert "Starting gwsignal:ToyInspiral" in first.stderr and not second.stderr
    assert json.loads(first.stdout)["minimax"] == pytest.approx(1, abs=1e-3)
    assert "is an inspiral" in json.loads(chirplab(line.replace("8 5", "30 20")).stdout)["warnings"][0]
    assert "does not take spin1z" in chirplab(f"{line} --spins 0.3 0").stderr
    assert "(The mass ratio is too high)" in chirplab(line.replace("8 5", "22 2")).stderr
    assert "cannot start" in chirplab(line.replace("Inspiral", "Absent")).stderr


@pytest.mark.slow
def test_a_generator_in_the_frequency_domain_is_the_model_that_it_wraps(chirplab, package):
    pytest.importorskip("lalsimulation")
    result = chirplab(f"overlap 30 20 --signal gwsignal:ToySpectrum --template lal:IMRPhenomD {BAND} --json")
    assert json.loads(result.stdout)["minimax"] == pytest.approx(1, abs=1e-4)


def test_a_model_outside_lalsuite_is_pointed_to_its_spelling(chirplab):
    pytest.importorskip("lalsimulation")
    assert "write gwsignal:SEOBNRv5HM." in chirplab("overlap 30 20 --template lal:seobnrv5hm").stderr
