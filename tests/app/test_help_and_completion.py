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


@pytest.mark.parametrize("name", COMMANDS)
def test_help_lists_every_flag_once(chirplab, name):
    options = chirplab(f"{name} --help").stdout.partition("ptions:")[2]
    listed = re.findall(r"^  (?:-\w, )?(--[\w-]+)", options, re.MULTILINE)
    flags = [flag for each in main.get_command(None, name).params for flag in each.opts if flag[:2] == "--"]
    assert sorted(listed) == sorted([*flags, "--help"])


def test_help_has_the_common_flags_first(chirplab):
    common, _, rest = chirplab("compare --help").stdout.partition("Common options:")[2].partition("\n\n")
    assert all(f"  {flag} " in common for flag in ("--noise", "--signal", "--snr", "--json"))
    assert "--kappa0" in rest.partition("The theory and its rules:")[2]


def test_events_are_listed_and_an_unknown_one_leads_there(chirplab):
    assert re.search(r"GW190814 .* 23.2 \+ 2.59 .* 241 .* 25 ", chirplab("events").stdout)
    assert "chirplab events lists them" in chirplab("lso GW190521_074359").stderr


@pytest.mark.slow
@pytest.mark.parametrize("line", ["plot flux", "map --points 2 --m1 9 10 --m2 9 10"])
def test_a_picture_can_go_without_its_caption(chirplab, tmp_path, line):
    chirplab(f"{line} --output with.svg")
    chirplab(f"{line} --output without.svg --no-caption")
    assert [("ligo-1998" in (tmp_path / f"{name}.svg").read_text()) for name in ("with", "without")] == [1, 0]
