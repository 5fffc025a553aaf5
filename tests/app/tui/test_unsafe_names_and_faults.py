"""The app with a control character in a file's name, and with a passing fault of the machine."""

import re
import shutil
from pathlib import Path

import pytest
from chirplab.engine.errors import Unavailable
from chirplab.screens.state import resolution
from msgspec.structs import replace

CASES = Path(__file__).parents[2] / "data" / "cases"
NAME = "a\x1b[2J\x9b\u202e\nb.csv"


def assert_harmless(user):
    assert not any(re.search("[\x00-\x1f\x7f-\x9f\u202e]", strip.text) for strip in user.strips)


async def test_a_file_with_control_characters_is_picked_and_shown_escaped(running):
    shutil.copy(CASES / "noise_ok.txt", NAME)
    async with running(size=(140, 40)) as user:
        await user.press("2 f a")
        await user.sees(r"a\x1b[2J\x9b\u202e\nb.csv")
        assert_harmless(user)
        await user.press("down enter")
        assert user.settings.noise == NAME
        for keys in ("escape", "o", "3", "enter", "R"):
            await user.press(keys)
            await user.sees(r"a\x1b[2J\x9b")
            assert_harmless(user)
        await user.press("1 :")
        await user.type("noise a")
        await user.sees(r"\u202e\nb.csv")
        assert_harmless(user)


@pytest.mark.parametrize("step", ["ready_to_run", "compute"])
async def test_a_fault_of_the_machine_is_told_and_not_remembered(running, monkeypatch, step):
    def fail(*_):
        raise Unavailable("Memory is short; try again.")

    async with running() as user:
        work = user.app.work
        settings = replace(work.settings, noise="aligo-design", signal="T4", models=("P4",))
        with monkeypatch.context() as patch:
            patch.setattr(resolution, step, fail)
            work.change(settings)
            user.app.show()
            await user.sees("Memory is short")
        resolved = work.resolver.resolve(work.settings, work.carrier)
        assert resolved.distance and not isinstance(resolved.request, str)
