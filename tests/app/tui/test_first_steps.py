"""What a new user meets: the first screen, observed events, and the words that they would try."""

import re
from pathlib import Path

import pytest
from chirplab.screens.widgets.welcome import SUGGESTIONS

INVITATION = "Try :GW150914 aligo-o4"


async def test_the_first_screen_explains_itself_until_the_user_acts(running):
    async with running() as user:
        await user.sees(INVITATION, "X, the 1998 paper's reference; * loses", "T4=TaylorT1:2PN", "0.9275*")
        await user.press(":")
        assert all(f":{each.line} " in user.text and each.outcome in user.text for each in SUGGESTIONS)
        await user.press("escape n u")
        assert INVITATION not in user.text
    async with running(session="lso") as user:
        await user.press("1")
        assert INVITATION not in user.text


async def test_the_suggestions_lead_to_a_precessing_match_and_a_bank(running):
    pytest.importorskip("lalsimulation")
    async with running() as user:
        for each, found in zip(
            SUGGESTIONS[1:], ("averaged over orientations", "fresh injections"), strict=True
        ):
            await user.command(each.line)
            await user.press("r")
            await user.sees(found)


async def test_in_plane_spins_choose_a_signal_that_precesses(running):
    pytest.importorskip("lalsimulation")
    async with running() as user:
        await user.command("20 15 in-plane-spins 0.5 0 0 0 models P4")
        await user.sees("against IMRPhenomXPHM")
        await user.settle()
        assert "does not precess" not in user.text


async def test_a_table_of_binaries_opens_its_form_and_is_no_noise(running):
    Path("pop.csv").write_text("mass1,mass2\n10,5\n12,6\n14,9\n20,10\n")
    async with running() as user:
        await user.command("pop.csv")
        await user.sees("population", "4 cells")
        assert user.settings.noise == "ligo-1998"
        await user.press("escape")
        await user.command("catalogue")
        await user.sees("binaries is empty")
        await user.press("escape")
        await user.command("aligo pop.csv")
        await user.sees("is a table of binaries")


async def test_notes_leave_a_small_plot_its_rows_and_can_be_read_in_full(running):
    async with running() as user:
        await user.command("kerr 0.9 models P7 P9 P11")
        await user.sees("Warning: The flux of")
        await user.press("0")
        await user.settle()
        assert len(re.findall(r"^│ *[-\d.]*[┤│]", user.text, re.MULTILINE)) >= 6, user.text
        await user.press("m")
        await user.sees("Notes", "P7:pade=")


async def test_a_picture_is_exported_with_or_without_its_caption(running):
    async with running() as user:
        for key, has_a_caption in (("w", True), ("W", False)):
            await user.press(f"{key} ctrl+u")
            await user.type(f"{has_a_caption}.svg")
            await user.press("enter")
            assert ("ligo-1998" in Path(f"{has_a_caption}.svg").read_text()) == has_a_caption
