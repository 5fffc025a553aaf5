"""The sidebar, Setup, and the forms for maps and tables."""

import shutil
from pathlib import Path

import pytest
from chirplab.app.cli import main
from chirplab.engine.commands.registry import cells, outcome
from chirplab.engine.settings import declared
from chirplab.engine.studies.requests import MapRequest, TableRequest
from chirplab.sessions.model import Settings
from chirplab.sessions.store import SessionFile

CASES = Path(__file__).parents[2] / "data" / "cases"
WIDE = (160, 48)


async def test_typing_a_number_edits_a_number_field_and_other_fields_keep_the_tab_keys(running):
    async with running() as user:
        await user.press("2 j 3 0 down 2 5 enter")
        assert (user.app.page.SCOPE, user.settings.masses) == ("setup", (30, 25))
        await user.press("k k 3")
        assert user.app.page.SCOPE == "jobs"


async def test_escape_cancels_and_an_invalid_field_is_explained(running):
    async with running() as user:
        await user.press("2 j 7 escape 7 x enter")
        await user.sees("is not a finite number", "esc cancel")
        await user.press("escape")
        assert user.settings == Settings()


async def test_the_sidebar_takes_keys_and_clicks(running):
    async with running(WIDE) as user:
        await user.press("e j 5 enter l escape l")
        assert user.settings.masses == (6, 10) and user.settings.view.cursor
        await user.click("noise ")
        await user.press("v i tab enter escape")
        assert user.settings.noise == "virgo"
        await user.click("g plot")
        assert user.settings.quantity == "factored-flux"


async def test_a_path_completes_and_a_long_one_shows_its_end(running):
    folder = Path("a-folder-with-a-long-name-" * 4)
    folder.mkdir()
    shutil.copy(CASES / "noise_ok.txt", folder / "curve.txt")
    async with running(WIDE) as user:
        await user.click("noise ")
        await user.press("a minus f tab tab")
        await user.sees("curve.txt")
        await user.press("enter")
        assert user.settings.noise == str(folder / "curve.txt")
        await user.sees("name-/curve.txt", "noise column")


@pytest.mark.parametrize(("key", "kind"), [("M", MapRequest), ("T", TableRequest)])
async def test_a_form_has_a_field_for_every_setting_of_its_command(running, key, kind):
    params = main.get_command(None, kind.__struct_config__.tag).params
    labels = {declared(kind)[param.name].setting.label for param in params if param.name in declared(kind)}
    async with running((160, len(labels) + 40)) as user:
        await user.press(key)
        await user.sees(*(f" {label} " for label in labels))


async def test_the_map_form_refuses_and_then_runs(running):
    async with running(WIDE) as user:
        await user.press("M")
        await user.click("template  ")
        await user.press("T 9 9 enter r")
        await user.sees("no order 99")
        assert not user.jobs
        await user.press("enter T 6 enter")
        await user.click("points  ")
        await user.press("3 enter")
        await user.sees("6 cells: chirplab map")
        await user.press("r")
        await user.sees("6 of 6 cells", "Faithfulness of T6")


async def test_a_map_with_a_session_file_is_a_job_here_and_is_kept_there(running):
    async with running(WIDE) as user:
        await user.press("M")
        await user.click("points  ")
        await user.press("2 enter")
        await user.click("session  ")
        await user.type("nowhere/kept.json")
        await user.press("enter r")
        await user.sees("Cannot write nowhere/kept.json")
        await user.press("enter")
        await user.type("kept.json")
        await user.press("enter r")
        await user.sees("Faithfulness of P4", "3 of 3 cells")
        (kept,) = SessionFile("kept.json").load().jobs
        assert (kept.status, kept.outcomes) == ("done", user.jobs[0].outcomes)
        await user.command("map --template P4 --points 2 --session kept.json")
        assert [job.status for job in user.jobs] == ["done", "done"]  # At once, from the file.


async def test_a_map_on_a_cluster_is_a_job_of_the_open_session(running):
    distributed = pytest.importorskip("distributed")
    settings = {"processes": False, "protocol": "tcp", "host": "127.0.0.1", "dashboard_address": None}
    async with running() as user, distributed.LocalCluster(1, asynchronous=True, **settings) as cluster:
        await user.command(f"map --points 2 --scheduler {cluster.scheduler_address}")
        await user.sees("Faithfulness of P5", "3 of 3 cells")
        assert user.jobs[0].outcomes == list(map(outcome, cells(user.jobs[0].request)))
        assert cluster.scheduler.n_tasks
        await user.command("map --points 3 --scheduler no-port")
        await user.sees("is not a host and a port")
        assert user.jobs[1].status == "failed"


async def test_a_table_names_its_detector_keeps_its_header_and_pages(running):
    async with running() as user:
        await user.command("aligo")
        await user.press("T j enter")
        await user.type("faithfulness")
        await user.press("enter r")
        await user.settle()
        await user.sees("aligo, 20 Hz to 4096 Hz", "A 1.4+1.4", "kappa0 = -1")
        await user.press("pagedown")
        assert "A 1.4+1.4" in user.text and "kappa0 = -1" not in user.text
        assert "zoom" not in user.text
        await user.press("end")
        await user.sees("Settings: ")
