"""`chirplab help`, the shell's completion, and narrow terminals."""

import re

import pytest
from chirplab.app.cli import COMMANDS, main
from click.testing import CliRunner


def completed(line):
    words = f"chirplab {line}"
    asked = {"_CHIRPLAB_COMPLETE": "bash_complete", "COMP_WORDS": words, "COMP_CWORD": str(words.count(" "))}
    return CliRunner().invoke(main, env=asked, prog_name="chirplab").stdout.split()


@pytest.mark.parametrize("command", ["", "fit"])
def test_help_is_a_command(chirplab, command):
    assert chirplab(f"help {command}").stdout == chirplab(f"{command} --help").stdout


def test_help_on_no_command_gets_a_sentence(chirplab):
    result = chirplab("help me")
    assert result.exit_code == 2 and "no command 'me'" in result.stderr


@pytest.mark.parametrize(
    ("line", "names"),
    [
        ("", COMMANDS),
        ("help ov", ["overlap"]),
        ("table cau", ["cauchy", "cauchy-test-mass"]),
        ("plot amb", ["ambiguity"]),
        ("overlap 1 1 --template P", ["P0", "P5", "P11"]),
        ("fit --noise al", ["aligo"]),
        ("fit --temp", ["--template"]),
        ("replay faith", ["faithfulness"]),
    ],
)
def test_the_shell_completes_names(line, names):
    assert set(completed(line)) >= {f"plain,{name}" for name in names}


@pytest.mark.parametrize("line", ["fit --noise ./", "plot flux --output ./", "./"])
def test_the_shell_completes_paths(line):
    assert completed(line) == ["file,./"]


@pytest.mark.parametrize("columns", [20, 36, 50])
@pytest.mark.parametrize("line", ["lso 1.4 10", "overlap 10 10 --template T4", "table cauchy"])
def test_no_digit_is_cut_in_a_narrow_terminal(chirplab, monkeypatch, line, columns):
    def numbers(width):
        monkeypatch.setenv("COLUMNS", str(width))
        return set(re.findall(r"\d+\.\d+", chirplab(line).stdout))

    assert numbers(columns) == numbers(200)
