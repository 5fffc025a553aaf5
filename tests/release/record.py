"""Pin a release. With that release's own Python, `record.py 0_3` runs cases_0_3.py and writes data_0_3/.

A file of cases gives the command `LINES`, the Python `CALLS`, `write_inputs` and `write_sessions`.
"""

import gzip
import inspect
import json
import os
import shlex
import shutil
import sys
import tempfile
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

import click
import msgspec
import numpy as np
from chirplab import engine
from chirplab.app.cli import main
from chirplab.engine.studies.compare.rows import comparison
from chirplab.sessions.store import SessionFile
from click.testing import CliRunner

LONGEST_LIST = 12  # A dozen points along a curve show any change in it, and keep the pins small.
LONGEST_TABLE = 40  # Rows differ from one another, so tables up to this length are kept whole.


def printed(line):
    result = CliRunner().invoke(main, [*shlex.split(line), "--json"], catch_exceptions=False)
    assert result.exit_code == 0, (line, result.stderr)
    return json.loads(result.stdout.replace(str(Path.cwd()), "."))


def plain(value):
    return json.loads(msgspec.json.encode(value, enc_hook=lambda array: np.asarray(array).tolist()))


def judged(session):
    """Finish a session of one comparison, and give the answer that its cells make."""
    printed(f"run {session}")
    [job] = SessionFile(session).load().jobs
    return plain(comparison(job.request, job.outcomes))


def as_json(result):
    return result.to_dict() if hasattr(result, "to_dict") else plain(result)


def thinned(value, digits=10):
    """A long list is kept as its length and every n-th item."""
    if isinstance(value, dict):
        return {key: thinned(item, digits) for key, item in value.items()}
    if isinstance(value, list):
        longest = LONGEST_TABLE if any(isinstance(item, dict | str) for item in value) else LONGEST_LIST
        if len(value) <= longest:
            return [thinned(item, digits) for item in value]
        every = len(value) // LONGEST_LIST + 1
        return {"length": len(value), "every": every, "items": thinned(value[::every], digits)}
    return float(f"{value:.{digits}g}") if isinstance(value, float) else value


def flags():
    context = click.Context(main)
    commands = {name: main.get_command(context, name) for name in main.list_commands(context)}
    return {
        name: {
            flag: {"values": 0 if option.is_flag else option.nargs, "repeats": option.multiple}
            for option in command.params
            if isinstance(option, click.Option)
            for flag in option.opts
        }
        for name, command in commands.items()
    }


def signatures():
    found = {}
    for name in sorted(set(engine.__all__) - {"InputError"}):
        parameters = inspect.signature(getattr(engine, name)).parameters.values()
        found[name] = {
            "positional": [each.name for each in parameters if each.kind is each.POSITIONAL_OR_KEYWORD],
            "defaults": {each.name: each.default for each in parameters if each.default is not each.empty},
        }
    return found


def write_pins(data, name, pins):
    """One pin to a line."""
    lines = (f"{json.dumps(key)}: {json.dumps(pin, ensure_ascii=False)}" for key, pin in pins.items())
    (data / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


def record(cases, data):
    cases.write_inputs()
    cases.write_sessions(printed)
    (data / "files").mkdir(parents=True, exist_ok=True)
    for file in Path().iterdir():
        if len(content := file.read_bytes()) > 10_000:
            (data / "files" / f"{file.name}.gz").write_bytes(gzip.compress(content, mtime=0))
        else:
            shutil.copy(file, data / "files")
    sessions = sorted(file for file in Path().glob("*.json") if file.stem not in ("altered", "pending"))
    write_pins(
        data, "sessions", {file.name: thinned(plain(SessionFile(file).load()), 17) for file in sessions}
    )
    write_pins(data, "flags", flags())
    write_pins(data, "signatures", signatures())
    write_pins(data, "commands", {line: thinned(printed(line)) for line in cases.LINES})
    compared = (file.name for file in sessions if "comparison" in file.name)
    write_pins(data, "comparisons", {name: thinned(judged(name)) for name in compared})
    calls = {}
    for name, arguments, keywords in cases.CALLS:
        spelt = [*map(repr, arguments), *(f"{key}={value!r}" for key, value in keywords.items())]
        result = thinned(as_json(getattr(engine, name)(*arguments, **keywords)))
        call = {"function": name, "arguments": arguments, "keywords": keywords, "result": result}
        calls[f"{name}({', '.join(spelt)})"] = call
    write_pins(data, "calls", calls)


if __name__ == "__main__":
    release = sys.argv[1]
    destination = Path(__file__).resolve().parent / f"data_{release}"
    assert version("chirplab").startswith(release.replace("_", ".")), "A release records its own pins."
    assert not destination.exists(), "The pins of a release are written once."
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        record(import_module(f"cases_{release}"), destination)
