"""Holds the manual to the program: its commands run, its numbers are real, and its links lead somewhere."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from chirplab import engine
from chirplab.engine.errors import WarningCode

README = Path(__file__).parents[2] / "README.md"
DOCS = README.with_name("docs")
PAGES = [README, *sorted(DOCS.glob("*.md"))]
# On these pages, every number in the prose after a command is read from its output.
WORKED_EXAMPLES = [
    DOCS / "recipes.md",
    DOCS / "own-physics.md",
    DOCS / "precession.md",
    DOCS / "your-model.md",
]
NUMBER = r"\d+\.\d+|(?<=SNR )\d+"
FIELD_WORDS = [
    "approximant",
    "match",
    "minimax",
    "faithfulness",
    "fitting factor",
    "PSD",
    "tidal deformability",
    "source frame",
    *("`X`", "`Tn`", "`Pn`", "κ₀", "pole"),
    *("safe SNR", "lucky", "floor", "χ_eff", "minimal match", "coverage"),
]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)


def commands(block):
    return re.findall(r"^\$ (.*)", block.replace("\\\n", ""), re.MULTILINE)


def output_of(command, folder):
    """What a shell command prints, or None if it needs an extra that is not installed."""
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    finished = subprocess.run(
        command, shell=True, cwd=folder, env=environment, capture_output=True, text=True, input=""
    )
    if finished.returncode == 2 and "pip install" in finished.stderr:
        return None
    assert finished.returncode == 0, f"{command}\n{finished.stderr}"
    return finished.stdout


def output_of_python(code, folder):
    if "pycbc" in code:
        pytest.importorskip("pycbc")
    return subprocess.check_output([sys.executable, "-c", code], cwd=folder, text=True)


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if blocks(page, "console") or blocks(page, "python")],
    ids=lambda page: page.name,
)
@pytest.mark.slow
def test_documented_commands_run_and_give_the_quoted_numbers(page, tmp_path, steps, numbers_missing_from):
    for block in blocks(page, "python"):
        if named := re.match(r"# (\w+\.py)\n", block):  # The reader is asked to save it.
            (tmp_path / named[1]).write_text(block, "utf-8")
    for block, prose in steps(page, "console"):
        outputs = [output_of(command, tmp_path) for command in commands(block)]
        if page in WORKED_EXAMPLES and None not in outputs:
            assert numbers_missing_from("".join(outputs), prose) == [], "".join(outputs)
    if code := "".join(blocks(page, "python")):
        output_of_python(code, tmp_path)


@pytest.mark.slow
def test_the_first_recipe_replaces_the_pycbc_code_beside_it(chirplab, tmp_path):
    theirs = float(output_of_python(blocks(DOCS / "recipes.md", "python")[0], tmp_path).split()[-1])
    (command,) = commands(blocks(DOCS / "recipes.md", "console")[0])
    ours = json.loads(chirplab(f"{command.removeprefix('chirplab')} --json").stdout)["minimax"]
    assert ours == pytest.approx(theirs, abs=2e-4)


def test_each_of_ten_recipes_is_a_question_with_a_command_and_a_number(steps, numbers_missing_from):
    recipes = (DOCS / "recipes.md").read_text("utf-8").split("\n## ")[1:]
    assert len(recipes) >= 10
    for recipe, (block, prose) in zip(recipes, steps(DOCS / "recipes.md", "console"), strict=True):
        assert recipe.partition("\n")[0].endswith("?")
        assert "$ chirplab" in block and numbers_missing_from("", prose)


def test_a_quoted_number_must_be_a_rounding_of_one_that_is_shown(numbers_missing_from):
    output = "GW150914: fitting factor 0.96294, bias 13σ, mismatch 9.32e-03"
    assert numbers_missing_from(output, "At 3.5PN, `T4` has 0.963, 13 and 0.009.") == []
    assert numbers_missing_from(output, "It has 0.962, 14 and 150914.") == ["0.962", "14", "150914"]


@pytest.mark.slow
def test_the_readme_opens_with_real_output(chirplab, monkeypatch, steps, numbers_missing_from):
    pytest.importorskip("lalsimulation")
    monkeypatch.setenv("COLUMNS", "100")
    ((block, prose),) = steps(README, "console")
    command, *shown = block.splitlines()
    output = chirplab(command.removeprefix("$ chirplab")).stdout

    def split(line):
        return re.sub(NUMBER, "#", line).split(), [float(each) for each in re.findall(NUMBER, line)]

    printed = map(split, output.splitlines())  # Each search goes on from the last, so the order is held too.
    for words, numbers in (split(line) for line in shown if line != "..."):
        real = next((found for found_words, found in printed if found_words == words), None)
        assert real is not None, f"{words}\n{output}"
        for found, number in zip(real, numbers, strict=True):
            # A safe SNR is above 1, and its search stops within a percent or so.
            assert found == pytest.approx(number, rel=0.02 if number > 1 else 2e-3), f"{words}\n{output}"
    assert numbers_missing_from(output, prose.partition(". ")[0]) == []


def test_the_readmes_first_screen_says_how_to_run_test_and_install():
    first_screen = "\n".join(README.read_text("utf-8").splitlines()[:24])
    for words in ("chirplab tells you", "$ chirplab compare", "scripts/run", "scripts/test", '".[lal]"'):
        assert words in first_screen


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", page.read_text("utf-8")):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), f"{name}#{anchor}"


def test_the_readme_links_to_every_page():
    readme = README.read_text("utf-8")
    assert [page.name for page in DOCS.glob("*.md") if f"(docs/{page.name})" not in readme] == []


@pytest.mark.parametrize("word", FIELD_WORDS)
def test_the_glossary_explains_the_fields_words(word):
    terms = re.findall(r"^\| ([^|]+) \|", (DOCS / "glossary.md").read_text("utf-8"), re.MULTILINE)
    assert word.lower() in " ".join(terms).lower()


def test_every_warning_code_and_public_function_is_listed():
    warnings = (DOCS / "commands.md").read_text("utf-8")
    assert [code for code in WarningCode if f"`{code}`" not in warnings] == []
    python = (DOCS / "python.md").read_text("utf-8")
    assert [name for name in engine.__all__ if not re.search(rf"`{name}[(`]", python)] == []


def test_only_the_page_on_upgrading_speaks_of_other_versions():
    earlier = re.compile(r"\b(versions? 0\.\d|0\.\d\.0\b|earlier version)", re.IGNORECASE)
    assert [page.name for page in PAGES if earlier.search(page.read_text("utf-8"))] == ["upgrading.md"]


def test_the_architecture_names_every_folder():
    page, root = (DOCS / "architecture.md").read_text("utf-8"), README.parent
    modules = (
        path for top in ("app", "engine", "screens", "sessions") for path in (root / top).rglob("*.py")
    )
    folders = {path.parent.name for path in modules} - {"package"}  # The page writes that as app/package.
    assert [name for name in folders if f"{name}/" not in page] == []
