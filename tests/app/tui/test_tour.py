"""The tour, as its reader types it: every number and phrase that it quotes must be on the screen."""

import re
from pathlib import Path

import pytest

TOUR = Path(__file__).parents[3] / "docs" / "tour.md"


async def test_the_screen_shows_what_the_tour_quotes(running, few_templates, steps, numbers_missing_from):
    pytest.importorskip("lalsimulation")
    tour = steps(TOUR, "text")
    assert tour
    async with running((120, 36)) as user:
        for typed, prose in tour:
            for line in typed.splitlines():
                await (user.command(line[1:]) if line.startswith(":") else user.press(line))
                assert user.app.screen is user.app.page, line
                assert not user.app.page.notice.has_class("refusal"), line
            await user.settle(timeout=300)
            await user.sees(*re.findall(r'"([^"]+)"', prose))
            assert numbers_missing_from(user.text, prose) == [], user.text
        assert [job.status for job in user.jobs if job.error] == []
