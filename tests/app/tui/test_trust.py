"""The app runs a py: model that was typed, and one of a session only after a yes."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
from chirplab.sessions.state import Autosave
from chirplab.sessions.store import SessionFile

MARKED = "py:marked.py:newtonian"
QUESTION = "This session names Python code"
SETUP = {"noise": "aligo", "f_low": 25, "theory": "modern"}
OVERLAP = {"kind": "overlap", "masses": [8, 5], "template": MARKED, "signal": "TaylorF2:0PN"} | SETUP


def write_session(*requests, **members):
    Path("theirs.json").write_text(json.dumps({"jobs": [{"request": each} for each in requests], **members}))


async def test_stored_results_show_and_nothing_runs_after_a_no(running, marker):
    compare = {"kind": "compare", "masses": [30, 20], "signal": MARKED, "templates": ["TaylorF2:0PN"]} | SETUP
    shown = SETUP | {"signal": MARKED, "models": [MARKED], "quantity": "dephasing"}
    write_session(compare, OVERLAP, settings=shown, views=[shown])
    subprocess.run([sys.executable, "-m", "chirplab.app", "run", "theirs.json", "--trust"], check=True)
    session = json.loads(Path("theirs.json").read_text())
    session["jobs"].append({"request": OVERLAP | {"masses": [9, 5]}})
    Path("theirs.json").write_text(json.dumps(session))
    marker.unlink()
    async with running(size=(140, 40), session="theirs.json") as user:
        await user.sees(QUESTION, f"Yes, run {MARKED}")
        await user.press("enter")
        await user.app.open_job(user.jobs[0])
        await user.sees("TaylorF2:0PN", "only against an inspiral")
        await user.press("w enter")
        await user.sees("Exported to")
        await user.app.open_job(user.jobs[1])
        await user.sees("1.0000")
        for keys in ("r", "escape", "R", "l", "l", "escape", "1", "a", "o", "v", "u", "2", "4"):
            await user.press(keys)
            await user.settle()
        await user.command(f"show {MARKED}")  # The session's name, typed again, is still the session's.
        await user.sees("--trust")
        assert user.jobs[2].outcomes == [None]
    assert not marker.exists()


async def test_a_yes_runs_the_waiting_jobs_and_holds_for_that_session_alone(running, marker):
    write_session(OVERLAP)
    async with running(session="theirs.json") as user:
        await user.press("escape")
        await user.command("trust")
        await user.sees(QUESTION)
        await user.press("down enter")
        await user.settle()
        assert user.jobs[0].outcomes[0].minimax == pytest.approx(1) and marker.exists()
        await user.command("theirs.json")
        await user.sees(QUESTION)
        assert "--trust" in user.jobs[0].error


async def test_a_recovered_autosave_is_asked_about(running, marker):
    write_session(OVERLAP)
    autosave = Autosave()
    autosave.save(SessionFile("theirs.json").load())
    autosave.release()
    async with running() as user:
        await user.press("enter")
        await user.sees(QUESTION)
        await user.settle()
    assert not marker.exists()


async def test_a_typed_model_runs_only_once_it_is_entered_and_follows_its_edits(running, marker):
    write_session(settings=SETUP | {"signal": "TaylorF2:0PN", "models": ["T0"], "selected": "C"})
    async with running(size=(140, 40), session="theirs.json") as user:
        await user.press(":")
        await user.type(f"models {MARKED}")
        await user.settle()
        assert not marker.exists()
        await user.press("enter")
        await user.settle()
        before = user.app.page.query_one("Scoreboard").measured.rows[0].overlap.minimax
        Path("marked.py").write_text(Path("marked.py").read_text().replace("-3j /", "-3.1j /"))
        await user.press("o")
        await user.settle()
        after = user.app.page.query_one("Scoreboard").measured.rows[0].overlap.minimax
        assert before == pytest.approx(1) and after == user.jobs[0].outcomes[0].minimax < 0.9


async def test_a_slow_package_starts_behind_a_message_and_its_job_follows(running, package):
    async with running(size=(140, 40)) as user:
        told, tell = [], user.app.page.tell
        user.app.page.tell = lambda notice, refusal=False: told.append(notice) or tell(notice, refusal)
        await user.command("overlap 8 5 --template gwsignal:ToyInspiral --signal TaylorT4:0PN --noise aligo")
        await user.settle()
        assert any(each.startswith("Starting gwsignal:ToyInspiral") for each in told)
        assert (
            user.jobs[0].request.template == "gwsignal:ToyInspiral"
            and user.jobs[0].outcomes[0].minimax > 0.999
        )
