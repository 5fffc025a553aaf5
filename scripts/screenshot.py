"""Regenerate the pictures in docs/ from the real app: python scripts/screenshot.py

They are PNG, painted with the font that matplotlib ships, so they look the same wherever they are shown.
"""

import asyncio
import os
import re
import tempfile
from functools import cache
from pathlib import Path

import matplotlib
from chirplab.app.tui.application import Chirplab
from PIL import Image, ImageDraw, ImageFont
from rich.cells import cell_len
from rich.style import Style
from rich.terminal_theme import MONOKAI, TerminalTheme
from textual.pilot import Pilot

DOCS = Path(__file__).resolve().parent.parent / "docs"
FONT_SIZE = 15  # In pixels.
WIDTH = 9  # Of one character of that font, in pixels.
HEIGHT = 18  # Of one line, in pixels.
# The cell's upper and lower share that each block fills.
BLOCKS = {"▀": (0, 0.5), "▄": (0.5, 1), "█": (0, 1)}
BRAILLE_DOTS = ((0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (0, 3), (1, 3))
Colour = tuple[int, ...]


@cache
def font(bold: bool) -> ImageFont.FreeTypeFont:
    name = f"DejaVuSansMono{'-Bold' if bold else ''}.ttf"
    return ImageFont.truetype(Path(matplotlib.get_data_path(), "fonts", "ttf", name), FONT_SIZE)


def colours(style: Style, terminal: TerminalTheme) -> tuple[Colour, Colour]:
    ink: Colour = style.color.get_truecolor(terminal) if style.color else terminal.foreground_color
    paper: Colour = (
        style.bgcolor.get_truecolor(terminal, False) if style.bgcolor else terminal.background_color
    )
    if style.dim:
        ink = tuple((2 * front + back) // 3 for front, back in zip(ink, paper, strict=True))
    return (paper, ink) if style.reverse else (ink, paper)


def paint_glyph(pen: ImageDraw.ImageDraw, x: int, y: int, glyph: str, ink: Colour, bold: bool) -> None:
    if glyph in BLOCKS:
        top, bottom = BLOCKS[glyph]
        pen.rectangle((x, y + top * HEIGHT, x + WIDTH - 1, y + bottom * HEIGHT - 1), ink)
    elif 0 <= (dots := ord(glyph[0]) - 0x2800) < 256:
        for bit, (across, down) in enumerate(BRAILLE_DOTS):
            if dots >> bit & 1:
                left, top = x + 1 + across * WIDTH // 2, y + 1 + down * HEIGHT // 4
                pen.rectangle((left, top, left + 1, top + 1), ink)
    elif glyph != " ":
        pen.text((x, y), glyph, ink, font(bold))


def picture(app: Chirplab, terminal: TerminalTheme = MONOKAI) -> Image.Image:
    """Paint the screen as a terminal with these colours would show it."""
    image = Image.new("RGB", (app.size.width * WIDTH, app.size.height * HEIGHT))
    pen = ImageDraw.Draw(image)
    with app._context():
        lines = app.screen._compositor.render_strips()
    for row, line in enumerate(lines):
        x, y = 0, row * HEIGHT
        for text, style, _ in line:
            ink, paper = colours(style or Style(), terminal)
            pen.rectangle((x, y, x + cell_len(text) * WIDTH, y + HEIGHT), paper)
            for glyph in re.findall(".[\u0300-\u036f]*", text):  # A letter with its accents.
                paint_glyph(pen, x, y, glyph, ink, bool(style and style.bold))
                x += WIDTH
    return image


async def command(pilot: Pilot[None], line: str) -> None:
    """Type a line after `:`, and wait for all that it starts."""
    await pilot.press(":", *line, "enter")
    await settle(pilot)


async def settle(pilot: Pilot[None]) -> None:
    app = pilot.app
    assert isinstance(app, Chirplab)
    quiet = 0
    while quiet < 2:  # One worker's last message can start another.
        await pilot.pause(0.1)
        is_busy = (
            app.work.runner.active
            or any(not worker.is_finished for worker in app.workers)
            or any(getattr(chart, "waiting", None) for chart in app.page.query("Chart"))
        )
        quiet = 0 if is_busy else quiet + 1


async def capture() -> None:
    app = Chirplab()
    try:
        async with app.run_test(size=(132, 38)) as pilot:
            await command(pilot, "dark")
            await command(pilot, "map --template P5 --noise aligo --m1 1 30 --m2 1 30 --points 32")
            await pilot.press("l", *"lllkkkkkk")
            picture(app).save(DOCS / "map.png", optimize=True)
            await command(pilot, "fit 1.4 10 --template T4 --noise aligo")
            await command(pilot, "T6 P6")
            picture(app).save(DOCS / "workbench.png", optimize=True)
            await pilot.press("4")
            await command(pilot, "GW170817 a-plus snr 20")
            await pilot.press("a")
            await settle(pilot)
            picture(app).save(DOCS / "compare.png", optimize=True)
    finally:
        app.work.close()


if __name__ == "__main__":
    os.environ.pop("NO_COLOR", None)
    with tempfile.TemporaryDirectory() as state:
        os.environ |= {"XDG_STATE_HOME": state, "COLORTERM": "truecolor"}
        asyncio.run(capture())
