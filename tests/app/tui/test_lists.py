"""Choosing from filtered lists, and reaching every command without its flags."""

from pathlib import Path

import pytest
from chirplab.app.tui.forms import TASK_OPTIONS
from chirplab.engine import errors
from chirplab.engine.settings import declared
from chirplab.engine.studies.requests import MapRequest, TableRequest
from chirplab.screens.state.options import options_for
from chirplab.sessions.model import Settings


async def test_enter_lists_detectors_binaries_models_and_plots(running):
    async with running((120, 36)) as user:
        await user.click("noise ")
        await user.sees("Initial LIGO, as in the paper", "type to filter")
        await user.press("e x p l o")
        assert "Cosmic Explorer" in user.text and "Initial LIGO" not in user.text
        await user.press("enter")
        assert user.settings.noise == "ce"
        await user.press("enter")
        await user.type("Advanced LIGO")
        await user.press("enter")
        assert user.settings.noise == "aligo"
        await user.press("c e comma k a g enter")
        assert user.settings.noise == "ce,kagra"
        await user.command("ligo-1998")
        await user.click("models ")
        await user.press("P 6 enter enter T 4 enter")
        assert user.settings.models == ("P4", "X", "P6")
        await user.press("enter")
        await user.type("T5 P5")
        await user.press("enter")
        assert user.settings.models == ("T5", "P5")
        await user.click("binary ")
        await user.sees("10 + 10 solar masses", "at 410 Mpc")
        await user.press("down enter escape i c y c l e s space g a i n enter")
        assert (user.settings.selected, user.settings.quantity) == ("C", "dephasing")


async def test_typing_on_a_name_starts_its_list_and_the_footer_drops_those_keys(running):
    async with running((160, 48)) as user:
        await user.press("M j j T 6 enter")
        await user.sees("--template T6")
        await user.press("escape e")
        await user.click("signal ")
        await user.press("escape")
        assert "T tables" not in user.text and "s save" in user.text
        await user.press("T 7 enter")
        assert user.settings.signal == "T7"
        await user.press("d e f enter")
        assert user.settings.signal is None
        await user.click("difference ")
        assert user.settings.difference


@pytest.mark.parametrize(
    ("kind", "name"),
    [
        (Settings, "quantity"),
        (Settings, "noise"),
        (Settings, "signal"),
        (MapRequest, "quantity"),
        (TableRequest, "name"),
    ],
)
def test_every_entry_of_a_list_is_described(kind, name):
    options = options_for(declared(kind)[name].setting)
    assert options and [value for value, about in options if not about] == []


async def test_a_command_is_queued_from_a_form_that_starts_from_the_view(running):
    expected = errors((10, 10), "X", snr=50)
    async with running() as user:
        await user.command("C snr 50")
        await user.press("J e r r enter r")
        await user.sees(f"{expected.chirp_mass_percent:.4g} %")


async def test_every_form_can_be_run(running):
    Path("few.csv").write_text("m1,m2,spin1z,spin2z\n10,10,0.3,0\n")
    async with running() as user:
        await user.command("C aligo signal P7")
        names = [each.value for each in TASK_OPTIONS if each.value != "coverage"]  # It needs a bank's file.
        for count, name in enumerate(names, 1):
            await user.press("J")
            await user.type(name)
            await user.press("enter")
            if name.startswith("population"):
                await user.sees("binaries is empty")
                await user.press("j f e tab enter")
            await user.press("r")
            assert len(user.jobs) == count, user.text
            user.app.work.cancel(user.jobs[-1])
