"""The themes, as Rich styles for each thing that colour tells, and the pen that writes with one."""

from collections.abc import Iterable
from typing import NamedTuple

from rich.text import Text

from ..engine.files.lettering import harmless, to_ascii
from ..engine.reports.figures.looks import HUES, Look, look_of

_MARKS = "●○▲■▼□△▽◆"  # One for each `Look.mark`.
_ASCII_MARKS = "o#+%&=$~X"  # The same, for an ASCII terminal.
_VIRIDIS = ("440154", "472d7b", "3b528b", "2c728e", "21918c", "28ae80", "5ec962", "addc30", "fde725")
_SHADES = 25  # Few enough that neighbouring cells share a colour, which saves bytes on a slow link.


def _ramp(stops: tuple[str, ...], count: int) -> tuple[str, ...]:
    shades = []
    for index in range(count):
        stop, rest = divmod(index * (len(stops) - 1), count - 1)
        ends = zip(bytes.fromhex(stops[stop]), bytes.fromhex(stops[stop + bool(rest)]), strict=True)
        shades.append("#" + bytes(low + (high - low) * rest // (count - 1) for low, high in ends).hex())
    return tuple(shades)


class Palette(NamedTuple):
    """A theme's colours. `heat` runs from dark to light; `over_heat` shows on its dark and its light half."""

    about: str
    paper: str = "default"
    ink: str = "default"
    frame: str = "#737a87"
    accent: str = "#2f8be6"
    muted: str = "#7d8491"
    selected: str = "#ffffff on #2563b0"
    good: str = "#00a072"
    bad: str = "#e5484d"
    warning: str = "#b87a00"
    hues: tuple[str, ...] = HUES
    heat: tuple[str, ...] = _ramp(_VIRIDIS, _SHADES)
    over_heat: tuple[str, str] = ("#ffffff", "#000000")


TERMINAL = Palette("the terminal's own background, dark or light")
BASIC = Palette(
    "the terminal's 16 colours",
    frame="bright_black",
    accent="cyan",
    muted="dim",
    selected="default reverse",
    good="green",
    bad="bright_red",
    warning="yellow",
    hues=("bright_blue", "yellow", "magenta", "bright_red", "cyan", "bright_magenta", "green"),
    heat=("blue", "bright_blue", "cyan", "bright_green", "bright_yellow"),
    over_heat=("bright_white", "black"),
)
NO_COLOUR = BASIC._replace(
    frame="default",
    accent="default",
    good="default",
    bad="default",
    warning="default",
    hues=("default",) * len(HUES),
    heat=(),
)
THEMES = {
    "terminal": TERMINAL,
    "dark": Palette(
        "bright on deep blue",
        paper="#11151f",
        ink="#d8dee9",
        frame="#3d475c",
        accent="#6cb6ff",
        muted="#8791a5",
        selected="#ffffff on #28497a",
        good="#3ddca0",
        bad="#ff7b82",
        warning="#f2c14e",
        hues=("#56b4e9", "#f0e442", "#b5a3ff", "#ff9440", "#6fe3e1", "#f29bc6", "#2fd197"),
    ),
    "light": Palette(
        "deep on warm white",
        paper="#fbfaf6",
        ink="#24292f",
        frame="#b4b8c0",
        accent="#0b62c4",
        muted="#667080",
        selected="#10233d on #cfe2fa",
        good="#007a57",
        bad="#c62a33",
        warning="#8f5f00",
        hues=("#0067b8", "#8f6b00", "#6a4fd0", "#c44e00", "#00808f", "#b03e7c", "#007a57"),
    ),
    "basic": BASIC,
}


def palette_for(colour_system: str | None, no_colour: bool, theme: Palette = TERMINAL) -> Palette:
    """Return the theme if the terminal has the colours for it. `colour_system` is Rich's name."""
    if no_colour or colour_system is None:
        return NO_COLOUR
    return theme if colour_system in ("256", "truecolor") else BASIC


class Pen(NamedTuple):
    """A writer of literal text, never markup, in the characters and colours that the terminal has."""

    palette: Palette = NO_COLOUR
    ascii_only: bool = False

    @property
    def shades(self) -> bool:
        """Whether heat is drawn in colour, or else in characters."""
        return bool(self.palette.heat) and not self.ascii_only

    def spell(self, text: str) -> str:
        return to_ascii(harmless(text).replace("▸", ">")) if self.ascii_only else harmless(text)

    def text(self, text: str, style: str = "") -> Text:
        return Text.assemble((self.spell(text), style))

    def lines(self, lines: Iterable[str], style: str = "") -> Text:
        return Text("\n").join(self.text(line, style) for line in lines)

    def either(self, glyphs: str, plain: str) -> str:
        return plain if self.ascii_only else glyphs

    def mark(self, look: Look) -> tuple[str, str]:
        """Give a look's symbol and colour."""
        return self.either(_MARKS, _ASCII_MARKS)[look.mark], self.palette.hues[look.hue]

    def model(self, name: str, label: str = "") -> Text:
        """Write a model's mark and name, in its colour."""
        symbol, colour = self.mark(look_of(name))
        return self.text(f"{symbol} {label or name}", colour)

    def bar(self, share: float, cells: int, colour: str = "") -> Text:
        full = min(max(round(share * cells), 0), cells)
        return Text.assemble(
            (self.either("━", "#") * full, colour or self.palette.accent),
            (self.either("─", ".") * (cells - full), self.palette.frame),
        )
