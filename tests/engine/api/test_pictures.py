"""Figures for a paper: their labels, legends, captions, files and metadata."""

import io
import re
import shlex
import shutil
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from chirplab import engine
from chirplab.app.cli import main
from chirplab.engine import InputError
from chirplab.engine.reports.figures.paper.typesetting import typeset
from chirplab.engine.studies.definitions import MAP_AXES, PLOT_QUANTITIES
from click.testing import CliRunner

matplotlib = pytest.importorskip("matplotlib")
Image = pytest.importorskip("PIL.Image")
CASES = Path(__file__).parents[2] / "data" / "cases"


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    matplotlib.use("agg")


def run(line):
    return CliRunner().invoke(main, shlex.split(line), catch_exceptions=False)


def drawn(*arguments, **settings):
    axes = engine.plot(*arguments, output="data.csv", **settings)
    axes.figure.draw_without_rendering()
    return axes


def legend(axes):
    return [text.get_text() for text in axes.get_legend().get_texts()]


def caption(axes):
    return " ".join(text.get_text() for text in reversed(axes.figure.texts))


@pytest.mark.parametrize(
    ("plain", "expected"),
    [
        ("F/F_N", r"$F/F_\mathrm{N}$"),
        ("|Δ F/F_N|", r"$|\Delta(F/F_\mathrm{N})|$"),
        ("order n (v^n)", "order $n$ (of $v^n$)"),
        ("m1 (solar masses)", r"$m_1$ ($M_\odot$)"),
        ("6 x_lso", r"6 $x_\mathrm{LSO}$"),
        ("P4 η=0.25", r"P4 $\eta$=0.25"),
        ("-1PN term, down to 1e-08", "−1PN term, down to $10^{-8}$"),
        ("1 − minimax", "1 − faithfulness"),
        ("lal:IMRPhenomD_NRTidalv2", "lal:IMRPhenomD_NRTidalv2"),
        (r"a_new^label \frac $5 $6", r"a_new^label \frac \$5 \$6"),
    ],
)
def test_symbols_are_typeset_and_other_words_are_left(plain, expected):
    assert typeset(plain) == expected


def test_every_axis_of_a_map_is_typeset():
    for axis in MAP_AXES.values():
        assert re.sub(r"\$.*?\$", "", typeset(axis.label)).isascii()


@pytest.mark.slow
@pytest.mark.parametrize("quantity", PLOT_QUANTITIES)
def test_every_plot_is_typeset_and_fits_its_column(quantity):
    axes = drawn(quantity, (10, 10))
    page = axes.figure
    labels = [text for each in page.axes for text in (each.get_xlabel(), each.get_ylabel(), each.get_title())]
    assert not re.search("[_^²√η]|minimax", re.sub(r"\$.*?\$", "", " ".join(labels)))
    assert all(words in caption(axes) for words in (r"10 + 10 $M_\odot$", "ligo-1998", "theory"))
    for part in (*page.texts, *(it for each in page.axes for it in (each.title, each.get_legend()) if it)):
        box = part.get_window_extent()
        assert box.x0 >= 0 and box.x1 <= page.bbox.width and box.y1 <= page.bbox.height


@pytest.mark.slow
def test_the_legend_has_only_what_is_drawn():
    assert legend(drawn("flux")) == ["T4", "P4", "X", "LSO 0.4233"]  # The pole is off the frame.
    axes = drawn("pole")
    assert legend(axes) == ["P4", "X"] and "T4 has no pole" in caption(axes)
    axes = drawn(engine.mass_map("P7", m1=(5, 9), m2=(5, 9), points=2))
    assert axes.get_legend() is None and "Every point has faithfulness" in caption(axes)


@pytest.mark.slow
def test_only_discrete_data_have_marks():
    assert all(line.get_marker() in "os" for line in drawn("overlap").lines[:2])
    assert drawn("convergence").lines[0].get_marker() == "o"
    assert not drawn("dephasing").lines[0].get_marker()


@pytest.mark.parametrize(
    ("ends", "expected"),
    [((1, 20), "1 2 5 10 20"), ((10, 14), "10 11 12 13 14"), ((0.1, 100), "0.1 1 10 100")],
)
def test_a_log_axis_has_plain_ticks(ends, expected):
    axes = drawn(engine.mass_map(m1=ends, m2=(5, 9), points=2))
    ticks = [
        tick for tick in axes.get_xticklabels() if ends[0] <= round(tick.get_position()[0], 9) <= ends[1]
    ]
    assert " ".join(tick.get_text() for tick in ticks) == expected
    assert not any(tick.get_text() for tick in axes.get_xticklabels(minor=True))


@pytest.mark.slow
@pytest.mark.parametrize(
    "line",
    [
        "plot dephasing GW170817 --model TaylorT4:3PN --noise aligo --f-low 50",
        "map --template T6 --points 3 --m1 5 9",
        "compare 10 10 --template T4 --template P5 --signal P7 --noise a-plus --redshift 0.1",
        "compare 10 10 --template TaylorF2 --noise a-plus --distance 400",
        "overlap --binaries bank.csv --template P5",
    ],
)
def test_a_png_holds_the_command_that_makes_it_again(line):
    Path("bank.csv").write_text("mass1,mass2\n5,9\n10,10\n")
    assert run(f"{line} --output first.png").exit_code == 0
    with Image.open("first.png") as first:
        assert first.info["dpi"] == pytest.approx((300, 300), abs=0.01) and first.width == 1012
        run(f"{first.info['Description'].removeprefix('chirplab')} --output again.png")
    assert Path("again.png").read_bytes() == Path("first.png").read_bytes()


@pytest.mark.slow
def test_vector_files_have_their_fonts_and_command_whoever_saves_them():
    from matplotlib import pyplot

    run("plot flux 5 9 --output flux.pdf")
    run("plot flux 5 9 --output flux.svg")
    page = engine.plot("flux", (5, 9)).figure
    page.savefig(own := io.BytesIO(), format="pdf")
    pyplot.close(page)
    for pdf in (Path("flux.pdf").read_bytes(), own.getvalue()):
        assert b"/Type3" not in pdf and b"/FontFile2" in pdf and b"/MediaBox [ 0 0 243 " in pdf
        assert b"/Subject (chirplab plot flux 5 9 " in pdf
    assert ElementTree.parse("flux.svg").find(".//{*}description").text.startswith("chirplab plot flux 5 9 ")
    assert matplotlib.rcParams["pdf.fonttype"] == matplotlib.rcParamsOrig["pdf.fonttype"]


@pytest.mark.slow
@pytest.mark.parametrize("name", [r"m1 $\bad{$ f_low <&>--.txt", "波形\x01" + "v^n_" * 40 + ".txt"])
def test_a_users_file_name_stays_text(name):
    shutil.copy(CASES / "sig_ok.txt", name)
    axes = engine.plot("dephasing", (10, 10), signal=Path(name).absolute(), output="a.svg")
    title = axes.get_title().replace("\n", "").replace(r"\$", "$")
    assert name.replace("\x01", r"\x01").replace(" ", "") in title.replace(" ", "")
    ElementTree.parse("a.svg")


def test_a_plot_goes_on_the_axes_given():
    from matplotlib.figure import Figure

    left, right = Figure().subplots(1, 2)
    f = np.geomspace(30, 2000, 50)
    assert engine.plot("dephasing", model="P5", noise=(f, 1e-46 * (1 + (100 / f) ** 4)), ax=right) is right
    assert legend(right) == ["P5"] and right.get_xlim()[0] == pytest.approx(30)
    assert not left.lines and not right.figure.texts


@pytest.mark.slow
def test_the_grid_colours_each_template_by_what_it_is_good_for():
    found = engine.compare((1.4, 10), ["T4", "T5", "P4", "P6", "P6:spa", "X"], theory="test-mass")
    axes = drawn(found)
    assert [tick.get_text() for tick in axes.get_xticklabels()] == ["2PN", "2.5PN", "3PN"]
    assert [tick.get_text() for tick in axes.get_yticklabels()] == ["T", "P", "P6:spa", "X"]
    key = {patch.get_facecolor(): patch.get_label() for patch in axes.patches if patch.get_label()}
    words = {"measurement": "measures", "detection": "only detects", "neither": "neither"}
    expected = ["the signal" if row.is_signal else words[row.good_for] for row in found.rows]
    assert [key[patch.get_facecolor()] for patch in axes.patches[:6]] == expected
    assert set(legend(axes)) == set(expected) and len(set(expected)) > 2
    for text, row in zip(axes.texts[:4], found.rows, strict=False):
        deciding = row.effectualness if row.good_for == "neither" else max(row.sigmas.values())
        assert float(text.get_text().removesuffix("σ")) == pytest.approx(deciding, rel=0.1, abs=0.01)
    assert f"fitting factor {found.rows[4].effectualness:.6f}"[:-2] in axes.texts[4].get_text()
    assert f"detect this source is {found.to_detect}" in caption(axes)


def test_what_cannot_be_drawn_is_refused():
    assert ".png, .pdf, .svg" in run("map --output m.jpg").stderr
    assert "names no format" in run("table lso --output t.png").stderr
    with pytest.raises(InputError, match="cannot be plotted"):
        engine.plot(engine.table("lso"))
    with pytest.raises(InputError, match="its own settings; leave out noise"):
        engine.plot(engine.mass_map(points=2), noise="ce")
