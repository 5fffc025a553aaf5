"""LaTeX exports, compiled by pdflatex in a plain article."""

import os
import re
import shutil
import subprocess

import pytest
from chirplab.app.jobs.batch import run_cells
from chirplab.engine import budget, compare
from chirplab.engine.commands.registry import cells
from chirplab.engine.files.content import FileContent
from chirplab.engine.reports.budget_export import export_budget
from chirplab.engine.reports.export import export_comparison, export_map, export_table
from chirplab.engine.reports.population_export import export_population
from chirplab.engine.reports.tables import layout
from chirplab.engine.studies.definitions import TABLES
from chirplab.engine.studies.maps import map_cells
from chirplab.engine.studies.packed_table import pack_table
from chirplab.engine.studies.population import PopulationRequest
from chirplab.engine.studies.requests import MapRequest, TableRequest
from chirplab.engine.studies.table_cells import table_cells
from chirplab.engine.tasks.results import OverlapResult, Refusal
from chirplab.sessions.store import SessionFile, examples

pytestmark = pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
RESULT = OverlapResult(masses=(1, 1), template="T4", minimax=0.12345, best=0.5)


def assert_fits_the_page(text, folder):
    (folder / "page.tex").write_text(
        f"\\documentclass{{article}}\\begin{{document}}\n{text}\\end{{document}}\n"
    )
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-draftmode", "page.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, errors="replace")
    assert done.returncode == 0, done.stdout[-800:]
    assert re.findall("Overfull.*|.*too large.*", done.stdout) == []


@pytest.mark.parametrize("name", TABLES)
def test_each_of_the_papers_tables(name, tmp_path):
    (job,) = SessionFile(examples()[name]).load().jobs
    table = layout(job.request, job.outcomes)
    text = export_table(table, "latex")
    assert all(f"{each.value:.4f}" in text for row in table.rows for each in row.entries if each.value)
    assert_fits_the_page(text, tmp_path)


def test_a_table_of_many_pages(tmp_path):
    binaries = tuple((1.23456, 100000.0 + k) for k in range(12))
    request = TableRequest(
        name="faithfulness", binaries=binaries, orders=tuple(range(12)), kappa0s=(-1, 0, 1, 2, 3)
    )
    assert_fits_the_page(
        export_table(layout(request, [RESULT] * len(table_cells(request))), "latex"), tmp_path
    )


def test_a_large_map_with_many_notes(tmp_path):
    request = MapRequest(points=60)
    outcomes = [RESULT if k % 9 else Refusal(reason=f"Why {k}.") for k in range(len(map_cells(request)))]
    assert_fits_the_page(export_map(request, outcomes, "latex"), tmp_path)


@pytest.mark.parametrize(
    "name",
    ["噪声 Шум ü😀.txt", os.fsdecode(b"\xe9\x01\x7f.txt"), 'a%b&c#d_e{f}$^~\\g"[h]', "/WWW" * 60, "＄％＼"],
    ids=["other scripts", "not UTF-8", "special characters", "long", "look-alikes of special characters"],
)
def test_any_name_of_a_noise_file(name, tmp_path):
    request = TableRequest(name="cauchy", noise=name)
    assert_fits_the_page(export_table(layout(request, [RESULT] * 12), "latex"), tmp_path)


@pytest.mark.slow
def test_a_comparison_a_budget_and_a_population(tmp_path):
    table = pack_table(FileContent("a.csv", b"m1,m2,a_name & more%\n10,5,$x^2_{\n400,300,b\nx,1,c\n"))
    population = PopulationRequest(measure="fit", binaries="a_b.csv", template="T4", table=table)
    for text in (
        export_comparison(compare((10, 10), ["P10", "TaylorT4:2.5PN"], theory="test-mass"), "latex"),
        export_budget(budget("NSBH"), "latex"),
        export_population(population, run_cells(cells(population)), "latex"),
    ):
        assert_fits_the_page(text, tmp_path)
