"""Saving, recovering and replaying, and the files that a session carries."""

import gzip
import json
import shutil
from pathlib import Path

import pytest
from chirplab.engine import overlap

TESTS = Path(__file__).parents[2]
CASES = TESTS / "data" / "cases"


def write_flat_noise(top=2000):
    Path("flat.txt").write_text("".join(f"{f} 1e-23\n" for f in range(30, top, 10)))


async def test_configure_plot_job_save_reopen_replay(running):
    expected = overlap(masses=(1.4, 12), template="P4").minimax
    async with running() as user:
        await user.press("2 j j 1 2 enter escape")
        await user.sees("custom  1.4 + 12", "┤")
        await user.press("v o 3")
        await user.sees(f"{expected:.4f}", "chirplab overlap 1.4 12 --template P4")
        await user.settle()
        await user.press("s enter")
        await user.sees("Saved session.json")
    saved = json.loads(Path("session.json").read_text())
    assert saved["jobs"][1]["outcomes"][0]["minimax"] == pytest.approx(expected)
    saved["jobs"][1]["outcomes"][0]["minimax"] = 0.5
    saved["jobs"][0]["outcomes"][0]["minimax"] += 1e-8
    Path("session.json").write_text(json.dumps(saved))
    async with running() as user:
        await user.press("O down enter")
        await user.sees("0.5000*")
        await user.press("R")
        await user.sees("Step 1 of 3", "Newton-normalized flux")
        await user.press("l")
        await user.sees("the same as the stored result")
        await user.press("l")
        await user.sees("1 beyond tolerance")


async def test_unsaved_work_is_offered_back_and_its_job_goes_on(running):
    async with running() as user:
        await user.press("b M enter")
        await user.sees("map faithfulness")
    async with running() as user:
        await user.sees("Unsaved work")
        await user.press("enter")
        await user.sees("78 of 78 cells")
        assert user.settings.selected == "C"


async def test_recovered_work_says_what_it_holds_and_saves_to_its_own_file(running):
    async with running() as user:
        await user.press("s enter b v")
        await user.sees("session.json (unsaved)")
        assert "Unsaved work in session.json (10 + 10, 1 view)" in user.app.work.close()
    async with running() as user:
        await user.sees("Recover session.json, ", ": 10 + 10, 1 view")
        await user.press("enter s")
        await user.sees("Saved")
        assert user.app.work.close() is None
    assert json.loads(Path("session.json").read_text())["settings"]["selected"] == "C"


async def test_a_signal_files_reading_is_shown_with_every_result(running):
    shutil.copy(CASES / "sig_geometric.txt", "nr.txt")
    expected = overlap((20, 20), "P4", signal="file:nr.txt")
    shown = f"{expected.minimax:.4f}", f"Signal: {expected.signal_reading[:40]}"
    async with running() as user:
        await user.command("20 20 nr.txt models P4")
        await user.sees(*shown)
        await user.press("o 3")
        await user.sees(*shown)
        await user.press("enter")
        await user.sees(shown[1])


async def test_a_picked_noise_file_is_carried_and_its_results_open_without_it(running):
    write_flat_noise()
    async with running() as user:
        await user.command("paper")
        await user.press("2 f f down enter")
        await user.sees("Noise file: ")
        Path("flat.txt").unlink()
        await user.press("1 o")
        await user.settle()
        assert [0 < job.outcomes[0].minimax < 1 for job in user.jobs] == [True, True]
        user.jobs[1].curve = None  # As in a session that was written by hand.
        await user.press("3 enter")
        await user.sees("faithfulness", "Noise file: ")


async def test_a_changed_file_is_told_and_read_again_when_chosen_again(running):
    write_flat_noise()
    async with running() as user:
        await user.command("flat.txt flow 50")
        write_flat_noise(top=900)
        await user.press("n")
        await user.sees("flat.txt differs from the copy", "50 Hz to 1990 Hz")
        await user.command("flat.txt")
        await user.sees("50 Hz to 890 Hz")
        assert "differs" not in user.text


async def test_a_released_ambiguity_job_draws_on_its_own_grid(running):
    released = json.loads(gzip.decompress((TESTS / "release" / "data" / "plot.json.gz").read_bytes()))
    released["jobs"] = [job for job in released["jobs"] if job["request"]["quantity"] == "ambiguity"]
    Path("old.json").write_text(json.dumps(released))
    async with running(session="old.json") as user:
        await user.sees("1038 of 1038 cells", "→ template chirp mass", "--grid masses", "▀")


async def test_a_replay_shows_a_result_that_arrives_after_it_began(running):
    async with running() as user:
        await user.command("overlap 10 10 --template P5")
        await user.settle()
        outcomes = user.jobs[0].outcomes
        result, outcomes[0] = outcomes[0], None
        await user.press("R")
        await user.sees("No result yet.")
        outcomes[0] = result
        user.app.show()
        await user.sees(f"{result.minimax:.4f}")
