"""Regenerate docs/screenshot.svg from the real app: python scripts/screenshot.py"""

import asyncio
import os
import tempfile
from pathlib import Path

from chirplab.app.jobs.local import prepare_processes
from chirplab.app.tui.application import Chirplab

TARGET = Path(__file__).resolve().parent.parent / "docs" / "screenshot.svg"


async def capture() -> str:
    app = Chirplab()
    async with app.run_test(size=(100, 30)) as pilot:
        await pilot.pause()
        await app.workers.wait_for_complete()
        await pilot.pause()
        return app.export_screenshot(title="chirplab", simplify=True)


if __name__ == "__main__":
    os.environ.pop("NO_COLOR", None)
    with tempfile.TemporaryDirectory() as state:
        os.environ["XDG_STATE_HOME"] = state
        prepare_processes()
        TARGET.write_text(asyncio.run(capture()), encoding="utf-8")
