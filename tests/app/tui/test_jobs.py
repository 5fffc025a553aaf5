"""The list of jobs: telling them apart, sorting, running again, loading and exporting."""

import csv
import re
from pathlib import Path

import pytest
from chirplab.engine import fit


def rows(user):
    return [line for line in user.text.split("\n") if line.startswith("│ overlap")]


async def test_rows_differ_sort_run_again_and_load(running):
    async with running((160, 48)) as user:
        await user.press("o")
        await user.command("10 10 hide T4")
        await user.press("o")
        await user.command("aligo paper flow 30")
        await user.press("o 3")
        await user.settle()
        assert "aligo, f low 30" in rows(user)[0] and "ligo-1998" in rows(user)[1]
        await user.press("t")
        shown = [float(re.findall(r"0\.\d{3,}", row)[0]) for row in rows(user)]
        assert shown == sorted(round(job.outcomes[0].minimax, 4) for job in user.jobs)
        lowest = min(user.jobs, key=lambda job: job.outcomes[0].minimax)
        await user.press("r")
        await user.settle()
        assert len(user.jobs) == 5 and user.jobs[-1].outcomes == lowest.outcomes
        await user.press("e")
        settings = user.settings
        assert (settings.masses, settings.noise, settings.models) == ((1.4, 10), "ligo-1998", ("P4", "X"))


async def test_a_fit_reads_as_on_the_command_line_and_fills_the_table_unasked(running):
    expected = fit((1.4, 10), "T4")
    async with running() as user:
        await user.sees(f"{expected.minimax:.4f}", f" {-expected.mass_bias_percent:.1f}% heavier")
        assert not user.jobs
        await user.press("p f 3")
        await user.sees(
            "total mass bias",
            f"the template is {-expected.mass_bias_percent:.3f}% heavier",
            "w export",
            "O open",
        )


async def test_an_export_asks_before_it_overwrites_and_spares_the_session(running):
    Path("results.csv").write_text("mine")
    async with running() as user:
        await user.press("o 3")
        await user.settle()
        await user.press("w enter")
        await user.sees("results.csv already exists")
        await user.press("enter")
        assert Path("results.csv").read_text() == "mine"
        await user.press("enter j enter")
        exported = list(csv.DictReader(Path("results.csv").read_text().splitlines()))
        assert [float(row["minimax"]) for row in exported] == [
            job.outcomes[0].minimax for job in user.jobs[::-1]
        ]
        await user.press("s enter enter w")
        await user.type("session.json")
        await user.press("enter")
        await user.sees("would overwrite")


async def test_exported_results_tell_their_bodies_and_keep_a_file_name_as_text(running):
    Path("=noise.txt").write_text("".join(f"{f} {1e-23 * (1 + 100 / f)}\n" for f in range(20, 2000, 20)))
    async with running() as user:
        await user.command("overlap 10 5 --template T4 --spins 0.5 0 --tides 0 9 --noise =noise.txt")
        await user.settle()
        await user.press("3 w enter")
    (row,) = csv.DictReader(Path("results.csv").read_text().splitlines())
    assert [row[key] for key in ("noise", "spin1", "tide2", "redshift")] == ["'=noise.txt", "0.5", "9.0", ""]


async def test_a_map_is_read_by_its_cursor_and_exported_as_a_picture(running):
    pytest.importorskip("matplotlib")
    async with running() as user:
        await user.command("map --points 3 --m1 1 16 --m2 1 16")
        await user.settle()
        await user.press("l l")
        value = next(each.minimax for each in user.jobs[0].outcomes if each.masses == (4, 16))
        await user.sees(f"m1 16, m2 4: {value:.5g}")
        await user.press("w")
        await user.type("map.png")
        await user.press("enter")
        assert Path("map.png").read_bytes().startswith(b"\x89PNG")
        assert b"chirplab map " in Path("map.png").read_bytes()


@pytest.mark.parametrize(("quantity", "shown"), [("events", "96.1%"), ("ambiguity", "best fit")])
async def test_a_slow_plot_is_drawn_without_being_asked_for(running, quantity, shown):
    async with running() as user:
        await user.command(quantity)
        await user.sees(shown)
        assert not user.jobs
