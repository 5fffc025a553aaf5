"""The real app, driven by key presses."""

import asyncio
import json
import random
import shutil
from contextlib import asynccontextmanager
from pathlib import Path

import pytest
from chirplab.app.jobs.local import prepare_processes
from chirplab.app.tui.application import Chirplab
from chirplab.engine import overlap
from chirplab.screens.actions import ACTIONS, EVERYWHERE, actions_of


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@asynccontextmanager
async def running(size=(80, 24), **options):
    prepare_processes()
    app = Chirplab(**options)
    try:
        async with app.run_test(size=size) as pilot:
            await settle(pilot)
            yield pilot
    finally:
        app.work.close()


async def settle(pilot):
    await pilot.pause()
    while any(not worker.is_finished for worker in pilot.app.workers):
        await pilot.pause(0.02)
    await pilot.pause()


def text(pilot):
    return "\n".join(strip.text.rstrip() for strip in pilot.app.screen._compositor.render_strips())


async def see(pilot, words):
    for _ in range(1200):
        if words in text(pilot):
            return
        await asyncio.sleep(0.05)
    pytest.fail(f"{words!r} never appeared in\n{text(pilot)}")


async def finish_jobs(pilot):
    async with asyncio.timeout(120):
        while pilot.app.work.runner.active:
            await pilot.pause(0.05)
    await settle(pilot)


async def test_configure_plot_job_save_reopen_replay():
    expected = overlap(masses=(1.4, 12), template="P4").minimax
    async with running() as pilot:
        await pilot.press("2", "j", "j", "enter", "1", "2", "enter", "1")
        await see(pilot, "B: 1.4 + 12")
        await see(pilot, "┤")
        await pilot.press("v", "o", "3")
        await finish_jobs(pilot)
        await see(pilot, f"{expected:.4f}")
        await see(pilot, "chirplab overlap 1.4 12 --template P4")
        await pilot.press("s", "enter")
        await see(pilot, "Saved session.json")
    saved = json.loads(Path("session.json").read_text())
    assert saved["jobs"][1]["outcomes"][0]["minimax"] == pytest.approx(expected)
    saved["jobs"][1]["outcomes"][0]["minimax"] = 0.5
    Path("session.json").write_text(json.dumps(saved))
    async with running() as pilot:
        await pilot.press("O", "down", "enter")
        await see(pilot, "0.5000*")
        await pilot.press("R")
        await see(pilot, "Step 1 of 3")
        await pilot.press("l")
        await see(pilot, "identical")
        await pilot.press("l")
        await see(pilot, "1 beyond tolerance")


async def test_an_invalid_field_is_explained_and_changes_nothing():
    async with running() as pilot:
        await pilot.press("2", "j", "enter", "7", "x")
        await see(pilot, "is not a finite number")
        await pilot.press("escape")
        await settle(pilot)
        assert pilot.app.work.settings.masses == (1.4, 10)


async def test_steps_undo_and_the_palette():
    async with running() as pilot:
        await pilot.press("n", "n", "t", "z", "u", "u", "U")
        await settle(pilot)
        assert (pilot.app.work.settings.models, pilot.app.work.settings.masses) == (("P6", "X"), (1.4, 10))
        await pilot.press(":", *"lso 1.4 1.4")
        await see(pilot, "2042.6 Hz")


async def test_unsaved_work_is_offered_back_and_its_job_goes_on():
    async with running() as pilot:
        await pilot.press("b", "M", "enter")
        await see(pilot, "map faithfulness")
    async with running() as pilot:
        await see(pilot, "Unsaved work")
        await pilot.press("enter")
        await see(pilot, "78 of 78 cells")
        assert pilot.app.work.settings.selected == "C"


async def test_recovered_work_says_what_it_holds_and_saves_to_its_own_file():
    async with running() as pilot:
        await pilot.press("s", "enter", "b", "v")
        await see(pilot, "session.json (unsaved)")
        assert "Unsaved work in session.json (10 + 10, 1 view)" in pilot.app.work.close()
    async with running() as pilot:
        await see(pilot, "Recover session.json, ")
        await see(pilot, ": 10 + 10, 1 view")
        await pilot.press("enter", "s")
        await see(pilot, "Saved")
        assert pilot.app.work.close() is None
    assert json.loads(Path("session.json").read_text())["settings"]["selected"] == "C"


async def test_a_signal_file_is_set_in_the_form_and_its_reading_is_shown():
    shutil.copy(Path(__file__).parents[1] / "data" / "cases" / "sig_geometric.txt", "nr.txt")
    async with running((160, 48)) as pilot:
        await pilot.press("2", "j", "enter", *"20", "enter", "j", "enter", *"20", "enter")
        await pilot.press(*"kkkkk", "enter", *"nr.txt", "enter")
        expected = overlap((20, 20), "P4", signal="file:nr.txt")
        await see(pilot, f"{expected.minimax:.4f}")
        await see(pilot, f"Signal: {expected.signal_reading[:40]}")


async def test_a_picked_noise_file_is_carried():
    Path("flat.txt").write_text("".join(f"{f} 1e-23\n" for f in range(30, 2000, 10)))
    async with running() as pilot:
        await pilot.press("2", "f", "f", "down", "enter")
        await see(pilot, "Noise file: ")
        Path("flat.txt").unlink()
        await pilot.press("1", "o")
        await finish_jobs(pilot)
        assert [0 < job.outcomes[0].minimax < 1 for job in pilot.app.work.session.jobs] == [True, True]


@pytest.mark.parametrize("size", [(80, 24), (160, 48)], ids=["80x24", "160x48"])
async def test_snapshots(size, snapshot):
    screens = {"explore": "v", "setup": "2", "jobs": "1o3", "result": "l", "help": "?", "replay": "?R"}
    screens["browser"] = "O"
    async with running(size) as pilot:
        for name, keys in screens.items():
            await pilot.press(*keys)
            await finish_jobs(pilot)
            await settle(pilot)
            assert text(pilot) == snapshot(name=name)


async def test_random_keys_and_sizes_never_crash_and_stay_ascii():
    chance = random.Random(1)
    keys = sorted({action.keys.split(",")[0] for action in ACTIONS} - {"q"}) + ["escape"] * 8
    async with running(ascii_only=True) as pilot:
        for step in range(120):
            await pilot.press(chance.choice(keys))
            assert text(pilot).isascii()
            if step % 20 == 19:
                await pilot.resize_terminal(chance.randint(5, 120), chance.randint(3, 40))
        assert pilot.app.is_running


def test_keys_are_unambiguous_and_documented():
    manual = (Path(__file__).parents[2] / "docs" / "keys.md").read_text(encoding="utf-8")
    for action in ACTIONS:
        keys = [key for each in actions_of(*{action.scope, EVERYWHERE}) for key in each.key_names]
        assert len(keys) == len(set(keys))
        assert " ".join(f"`{key}`" for key in action.key_names) + f" | {action.title} |" in manual
