"""The Compare screen, and today's binaries in the workbench."""

import asyncio
import json
import re
import sys
from pathlib import Path

import pytest
from chirplab.engine import compare, snr
from chirplab.screens.widgets.model_panels import Verdict
from chirplab.sessions.model import Settings


def cell_under_the_cursor(user):
    """Its family, and the order that heads its column."""
    lines = user.text.split("\n")
    line = next(each for each in lines if re.search(r"\[[✓≈×?]", each))
    orders = re.finditer(r"[\d.]+PN", next(each for each in lines if " 2.5PN " in each))
    return line.split()[1], min(orders, key=lambda found: abs(found.start() - line.index("[") - 2))[0]


async def test_the_verdict_is_on_top_of_a_grid_with_the_cursor_on_the_winner(running):
    expected = compare((10, 8), theory="paper")
    rows = {row.template: row for row in expected.rows}
    async with running() as user:
        await user.command("10 8")
        await user.press("4")
        await user.settle()
        verdict = user.text.split("\n")[2]
        assert f"To detect it: {expected.to_detect}." in verdict
        assert f"To measure it: {expected.to_measure}." in verdict
        assert ":".join(cell_under_the_cursor(user)) == expected.to_measure
        await user.sees(
            f"fitting factor  {rows[expected.to_measure].effectualness:.5f}", "Dephasing from X", "┤"
        )
        marks = {"measurement": "✓", "detection": "≈", "neither": "×"}
        line = next(each for each in user.text.split("\n") if each.startswith("│ TaylorT2 = TaylorT5"))
        own = [marks[row.good_for] for row in expected.rows if row.template.startswith("TaylorT2")]
        assert re.findall("[✓≈×]", line.split("│")[1]) == own
        await user.press("k k k k k h h h h h h h h l j")
        assert cell_under_the_cursor(user) == ("TaylorT2", "2.5PN")
        await user.sees(f"faithfulness    {rows['TaylorT2:2.5PN'].minimax:.5f}")
        await user.click("TaylorF2  ")
        await user.press("a")
        await user.sees("Ambiguity of TaylorF2:2PN")


async def test_the_table_and_the_notes_are_a_key_away(running):
    expected = compare((10, 8), theory="paper")
    async with running() as user:
        await user.command("10 8")
        await user.press("4")
        await user.settle()
        await user.press("t o o j")
        second = sorted(expected.rows, key=lambda row: -row.effectualness)[1]
        await user.sees(f"{second.effectualness:.5f}")
        await user.press("escape")
        await user.sees(f"{second.template} = P")
        await user.press("n")
        await user.sees(expected.verdict[:60])
        await user.press("escape w")
        await user.type("rows.json")
        await user.press("enter")
        assert json.loads(Path("rows.json").read_text())["verdict"] == expected.verdict
        await user.command("400 400")
        await user.sees("below the band")


async def test_an_event_brings_its_tides_theory_and_distance_and_leaves_with_them(running, few_templates):
    async with running((140, 40)) as user:
        await user.command("snr 50")
        await user.command("gw170817 a-plus signal P7")
        assert (user.settings.tides, user.settings.theory) == ((250, 600), "modern")
        await user.sees("brings its own distance, 40 Mpc")
        heard = snr("GW170817", "P7", noise="a-plus", distance=40).snr
        for tab in "1234":
            await user.press(tab)
            await user.sees(f"at 40 Mpc in LIGO A+: SNR {heard:.0f}", "against P7")
        await user.command("ligo-1998 signal default")
        await user.sees("SNR 20, as this curve has no absolute scale")
        await user.command("A")
        assert (user.settings.theory, user.settings.models) == ("paper", ("T4", "P4", "X"))


async def test_each_new_command_is_a_job_with_a_view(running):
    Path("few.csv").write_text("m1,m2\n10,10\nx,1\n")
    views = {
        "snr 10 10 --model P5 --noise ce --distance 100": "horizon",
        "errors 10 10 --model P5": "chirp mass",
        "chirplab budget 10 10": "mismatch without",
        "compare 10 10 --template P5": "To detect it: P5.",
        "overlap --binaries few.csv --template P5": "Events kept",
        "map --quantity snr-limit --points 3": "SNR limit",
    }
    async with running() as user:
        for line, words in views.items():
            await user.command(line)
            await user.sees(words)
            await user.press("w enter")
            assert "Exported to" in user.text, line
            await user.press("escape e")
            assert user.app.page.SCOPE == "explore", line
            for written in {*Path().iterdir()} - {Path("few.csv")}:
                written.unlink()


async def test_a_table_of_binaries_shows_its_warnings_and_takes_their_advice(running):
    Path("few.csv").write_text("m1,m2,z\n10,10,0.2\n")
    async with running() as user:
        await user.command("overlap --binaries few.csv --template P5")
        await user.sees("Warning: The names do not say which frame")
        await user.command("overlap --binaries few.csv --template P5 --frame detector")
        await user.sees("as given")


async def test_a_model_has_one_score_on_every_tab_against_a_signal_that_merges(running, few_templates):
    pytest.importorskip("lalsimulation")
    expected = compare("GW150914", template="PadeT1:2PN", noise="aligo-design", distance=410)
    (row,) = expected.rows
    async with running((120, 36)) as user:
        await user.command("GW150914 Advanced LIGO design spectrum")
        header = f"410 Mpc in Advanced LIGO design: SNR {expected.snr:.3g}", "against IMRPhenomXAS"
        await user.sees(*header, f"{row.minimax:.4f}*", f"{row.effectualness:.4f}*", "Spectrum at 410 Mpc")
        await user.press("o 3")
        await user.sees(*header, f"{row.minimax:.4f}* faithfulness")
        await user.press("4")
        await user.sees(*header, "To detect it: IMRPhenomD.", "no model is known to be right")
        await user.pilot.resize_terminal(80, 24)
        await user.sees(
            "No inspiral detects it",
            "[? lal:IMRPhenomD] safe to SNR",
            "measures only by luck",
            "as the best two disagree",
        )
        await user.press("k")
        await user.sees("│ TaylorF2", "┤", "good for")
        await user.pilot.resize_terminal(120, 36)
        await user.sees(
            f"{row.minimax:.5f}", f"{row.free_fitting_factor:.5f}", "Dephasing from lal:IMRPhenomXAS"
        )


async def test_a_signal_that_merges_brings_its_theory_and_says_so(running):
    pytest.importorskip("lalsimulation")
    async with running() as user:
        await user.command("30 25 aligo T11:energy=10")
        await user.sees("against IMRPhenomXAS", "The theory is now modern, to suit the signal")
        await user.press("u")
        assert user.settings == Settings()
        await user.command("30 25 aligo paper")
        await user.settle()
        await user.sees("against X, paper theory")


async def test_the_first_screens_do_not_start_lalsuite(running, monkeypatch):
    asked = []
    monkeypatch.setattr(
        "chirplab.engine.waveforms.lalsuite.waveform.LalWaveform.check", lambda self: asked.append(self)
    )
    async with running() as user:
        for keys in ("a", "2", "3"):
            await user.press(keys)
            await user.settle()
        await user.sees("against X")
    assert not asked


async def test_the_grid_and_a_plot_export_as_pictures_with_their_commands(running, few_templates):
    pytest.importorskip("matplotlib")
    async with running() as user:
        await user.command("10 8")
        for key, name, command in (("1", "plot.svg", "plot "), ("4", "grid.svg", "compare 10 8")):
            await user.press(key)
            await user.settle()
            await user.press("w")
            await user.type(name)
            await user.press("enter")
            picture = Path(name).read_text("utf-8")
            assert f"<dc:description>chirplab {command}" in picture and "ligo-1998" in picture
        assert "The simplest model good enough" in picture


async def test_without_lalsuite_a_heavy_binary_gets_no_model_and_is_told_what_to_install(
    running, few_templates, monkeypatch
):
    monkeypatch.setitem(sys.modules, "lalsimulation", None)
    async with running() as user:
        await user.press("4")
        await user.command("30 25 aligo")
        await user.sees("against TaylorT1:4.5PN", "No model can be certified", "lalsuite")
        assert "To detect it" not in user.text


async def test_a_deep_grid_gives_each_fitting_factor_and_takes_clicks(running):
    expected = compare((10, 8), template="PadeT1:2PN", theory="paper").rows[0]
    async with running((160, 48)) as user:
        await user.command("10 8")
        await user.press("4")
        await user.settle()
        lines = user.text.split("\n")
        place = next(k for k, line in enumerate(lines) if line.startswith("│ PadeT1"))
        bias, factor = (re.search(r" (\d\.\d+)", line)[1] for line in lines[place : place + 2])
        assert float(bias) == pytest.approx(max(expected.sigmas.values()), abs=0.01)
        assert float(factor) == pytest.approx(expected.effectualness, abs=1e-4)
        assert "╰" in lines[place + 2]
        await user.click("TaylorF2  ")
        await user.sees("TaylorF2:2PN ─")


async def test_a_verdict_never_stands_under_another_binarys_header(running, few_templates, monkeypatch):
    seen, show = [], Verdict.show

    def watched(self, result):
        if not isinstance(result, str):
            seen.append((result.masses, user.settings.masses))
        show(self, result)

    monkeypatch.setattr(Verdict, "show", watched)
    async with running() as user:
        await user.press("4")
        for line in ("10 8", "10 10"):
            await user.command(line)
            await user.settle()
        page, seen[:] = user.app.page, []
        for step in (user.app.work.undo, user.app.work.redo, user.app.work.undo):
            step()
            user.app.show()
            assert page.result is None
            await asyncio.sleep(0)
        await user.sees("To detect it")
        assert seen and all(shown == asked for shown, asked in seen)


async def test_saving_keeps_the_verdict_once(running, few_templates):
    async with running() as user:
        await user.command("10 8")
        await user.press("4")
        await user.settle()
        answer = user.text.split("\n")[2].strip(" ▐")
        await user.press("s enter")
        await user.sees("with the verdict as a job")
        await user.press("s")
    async with running(session="session.json") as user:
        assert [job.status for job in user.jobs] == ["done"]
        await user.sees(answer)


async def test_a_second_opinion_and_both_spins_work_in_the_command_bar_and_the_forms(running):
    pytest.importorskip("lalsimulation")
    async with running((120, 48)) as user:
        await user.command("compare 30 25 --noise aligo --template P5 --second-opinion lal:IMRPhenomD")
        await user.sees("Floor (optimistic): safe to SNR", "against lal:IMRPhenomD.")
        await user.command("fit 10 5 --template TaylorT4 --vary-both-spins")
        await user.sees("fitting factor")
        assert user.jobs[-1].outcomes[0].vary_both_spins
        await user.command("30 25 aligo")
        await user.settle()
        for name, field, value in (
            ("compare", "second_opinion", "lal:IMRPhenomD"),
            ("fit", "vary_both_spins", "yes"),
        ):
            user.app.action_form(name)
            await user.settle()
            form = user.app.screen
            form._apply(lambda draft, field=field, value=value: {**draft, field: value})
            assert (
                f"--{field.replace('_', '-')}" in form.outlook.words and "--rules" not in form.outlook.words
            )
            await user.press("escape")
