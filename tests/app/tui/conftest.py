"""The real app, driven by key presses."""

import asyncio
from contextlib import asynccontextmanager
from pathlib import Path

import pytest
from chirplab.app.tui.application import Chirplab
from chirplab.engine.studies.compare import cells
from chirplab.screens.widgets.chart import Chart
from textual import events


def pytest_collection_modifyitems(items):
    """Starting the app takes half a second, so a quick run tries it only through the command bar."""
    for item in items:
        if item.path.parent == Path(__file__).parent and item.path.name != "test_command_bar.py":
            item.add_marker(pytest.mark.slow)


class User:
    def __init__(self, pilot):
        self.pilot, self.app = pilot, pilot.app

    @property
    def settings(self):
        return self.app.work.settings

    @property
    def jobs(self):
        return self.app.work.session.jobs

    @property
    def strips(self):
        return self.app.screen._compositor.render_strips()

    @property
    def text(self):
        return "\n".join(strip.text.rstrip() for strip in self.strips)

    async def press(self, keys):
        """Keys by name, with blanks between them."""
        await self.pilot.press(*keys.split())
        await self.pilot.pause()

    async def type(self, text):
        """As a paste, which is quicker than its keys."""
        self.app.post_message(events.Paste(text))
        await self.pilot.pause()

    async def command(self, line):
        await self.press(":")
        await self.type(line)
        await self.press("enter")

    async def click(self, words):
        row, line = next((row, line) for row, line in enumerate(self.text.split("\n")) if words in line)
        await self.pilot.click(offset=(line.index(words), row))
        await self.pilot.pause()

    async def settle(self, timeout=60):
        """Until every job, worker and held-back redraw is done."""
        async with asyncio.timeout(timeout):
            await self.pilot.pause()
            while True:
                while self._is_busy():
                    await self.pilot.pause(0.02)
                await self.pilot.pause()
                if not self._is_busy():  # One worker's last message can start another.
                    break

    async def sees(self, *phrases):
        if not all(phrase in self.text for phrase in phrases):
            await self.settle()
        for phrase in phrases:
            assert phrase in self.text, f"{phrase!r} is not in\n{self.text}"

    def _is_busy(self):
        charts = self.app.page.query(Chart)
        working = any(not worker.is_finished for worker in self.app.workers)
        return self.app.work.runner.active or working or any(chart.waiting for chart in charts)


@pytest.fixture
def few_templates(monkeypatch):
    """Cuts the usual templates down to two inspirals and any that merges, to save time."""
    usual = cells._usual_templates

    def few(request):
        return [name for name in usual(request) if name.startswith(("TaylorF2:2PN", "PadeT1:2PN", "lal:"))]

    monkeypatch.setattr(cells, "_usual_templates", few)
    cells.plan_of.cache_clear()
    yield
    cells.plan_of.cache_clear()


@pytest.fixture
def running(tmp_path, monkeypatch):
    """Starts the app in a scratch folder, on a terminal with true colour."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLORTERM", "truecolor")
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr("chirplab.screens.widgets.chart.BYTES_PER_SECOND", 1e9)

    @asynccontextmanager
    async def start(size=(80, 24), **options):
        app = Chirplab(**options)
        try:
            async with app.run_test(size=size) as pilot:
                await pilot.pause()
                yield User(pilot)
        finally:
            app.work.close()

    return start
