"""Control characters in a user's names and cells are shown as escapes, and the true names still work."""

import json
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest
from chirplab import engine
from chirplab.engine.commands.lines import command_line
from chirplab.engine.tasks.requests import OverlapRequest

# A window's title, a C1 escape, DEL, a right-to-left override, and a line that poses as our own.
NASTY = "a\x1b]0;b\x07\x9b2J\x7f\u202e\nforged"
SHOWN = r"a\x1b]0;b\x07\x9b2J\x7f\u202e\nforged"
NOISE, SIGNAL, TABLE = (f"{NASTY}{ending}" for ending in (".csv", ".txt", ".table"))
WITH_NOISE = f"--noise {shlex.quote(NOISE)}"
POPULATION = f"overlap --binaries {shlex.quote(TABLE)} --template P5 {WITH_NOISE}"


def assert_harmless(text):
    assert not re.search("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e]|^(# )?forged", text, re.MULTILINE)


@pytest.fixture(autouse=True)
def files(chirplab, monkeypatch):
    monkeypatch.setenv("COLUMNS", "400")
    shutil.copy("noise.csv", NOISE)
    shutil.copy("signal.txt", SIGNAL)
    Path(TABLE).write_text('mass1,mass2,"n\u202eame"\n10,10,"b\u202ec\x9b2J\x7f\x1b[2Jd"\n', "utf-8")


@pytest.mark.parametrize(
    "line",
    [
        f"overlap 10 10 --template P5 {WITH_NOISE}",
        f"overlap 10 10 --template P5 --signal {shlex.quote('file:' + SIGNAL)}",
        f"phasing 10 10 --model P5 {WITH_NOISE}",
        f"budget 10 10 {WITH_NOISE}",
        f"compare 10 10 --template P5 --signal X {WITH_NOISE}",
        f"plot dephasing 10 10 {WITH_NOISE}",
        f"map --points 2 {WITH_NOISE}",
        f"table cauchy --binary C --order 4 {WITH_NOISE}",
        f"waveform 10 10 --model P5 --output {shlex.quote(NASTY)}",
        POPULATION,
    ],
    ids=lambda line: line.split()[0],
)
def test_a_command_opens_the_file_and_escapes_its_name(chirplab, line):
    done = chirplab(line)
    assert done.exit_code == 0, done.stderr
    assert_harmless(done.output)
    assert SHOWN in done.stdout


@pytest.mark.parametrize(
    "line",
    ["replay {}", "map --points 2 --output {}/map.csv", "lso 1 1 --{}", "lso 1 1 --theory {}"],
)
def test_a_refusal_is_one_harmless_line(chirplab, line):
    done = chirplab(line.format(shlex.quote(NASTY)))
    assert done.exit_code == 2 and done.stderr.count("\n") == 1
    assert_harmless(done.stderr)


@pytest.mark.parametrize("fmt", ["csv", "markdown", "latex", "json"])
def test_an_export_has_no_control_character(chirplab, fmt):
    text = chirplab(f"{POPULATION} --format {fmt}").stdout
    assert_harmless(text)
    assert "u202e" in text.replace(r"\allowbreak{}", "")


def test_a_session_keeps_the_true_names_and_shows_them_escaped(chirplab):
    assert chirplab(f"{POPULATION} --session kept.json").exit_code == 0
    text = Path("kept.json").read_text("utf-8")
    assert_harmless(text)
    request = json.loads(text)["jobs"][0]["request"]
    assert (request["noise"], request["binaries"]) == (NOISE, TABLE)
    replayed = chirplab("replay kept.json --check")
    assert replayed.exit_code == 0 and SHOWN in replayed.stdout
    assert_harmless(replayed.output)


def test_a_model_name_in_a_session_is_escaped(chirplab):
    request = {"kind": "overlap", "masses": [10, 10], "template": "P5", "signal": f"file:{SIGNAL}"}
    Path("job.json").write_text(json.dumps({"jobs": [{"request": request}]}))
    done = chirplab("run job.json")
    assert f"{SHOWN}.txt, 10 + 10: done" in done.stdout
    assert_harmless(done.output)


def test_python_shows_harmless_reprs_and_refusals():
    found = engine.population(TABLE, "P5", noise=NOISE)
    assert found.noise == NOISE and "\u202e" in found.rows[0]["n\u202eame"]
    for text in (repr(found), found._repr_html_()):
        assert_harmless(text)
    with pytest.raises(engine.InputError) as refusal:
        found.save(f"{NASTY}/rows.csv")
    assert SHOWN in str(refusal.value)


@pytest.mark.slow
def test_a_picture_has_the_escaped_name(chirplab):
    pytest.importorskip("matplotlib")
    signal = shlex.quote(f"file:{SIGNAL}")
    for ending in ("svg", "csv"):
        assert chirplab(f"plot waveform 10 10 --signal {signal} --output a.{ending}").exit_code == 0
        text = Path(f"a.{ending}").read_text("utf-8")
        assert_harmless(text)
        assert r"\u202e" in text


@pytest.mark.skipif(not shutil.which("bash"), reason="It needs bash.")
def test_the_reproducing_line_is_harmless_and_gives_a_shell_the_true_name():
    name = f"{NASTY} 'é\\.csv"
    line = command_line(OverlapRequest(masses=(10.0, 10.0), template="P5", noise=name))
    assert_harmless(line)
    echoed = subprocess.run(["bash", "-c", f"printf '%s\\0' {line}"], capture_output=True, check=True)
    words = echoed.stdout.decode().split("\0")[:-1]
    assert name in words

    from chirplab.engine.commands.lines import shell_words

    assert shell_words(line) == words
