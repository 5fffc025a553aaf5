"""A figure as wide as a journal's column: its title, chart, legend and caption, and the file's metadata."""

import os
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from importlib.metadata import version
from typing import Any

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from ....files.lettering import harmless
from ...text import short_name
from ..captions import without_advice
from ..figure import BarFigure, Figure, GridFigure, HeatFigure, LineFigure, Origin
from .charts import Typeset, draw_chart, good_region
from .grid import draw_grid
from .typesetting import typeset

WIDTH = 3.375  # In inches, as all lengths here: a column of the Physical Review.
_MARGIN = 0.05  # Keeps text clear of the page's edge.
_TITLE_WIDTH = 2.5  # A title is centred over the axes, which are narrower than the page.
DPI = 300  # What journals ask of a raster image.
_TITLE_POINTS = 8.5  # The size of the axes' labels.
_CAPTION_POINTS = 6.5  # Small print, which can still be read on paper.
_LINE_SPACING = 1.3  # In units of the type's size, with room for subscripts.
_MOST_NOTES = 4  # More would make the caption taller than the chart.
_FONTS = ["STIXGeneral", "DejaVu Sans"]  # Both come with matplotlib; the second has more alphabets.
_STYLE = {
    "font.family": _FONTS,
    "font.size": 8.5,
    "mathtext.fontset": "stix",
    "axes.titlesize": _TITLE_POINTS,
    "axes.linewidth": 0.6,
    "axes.formatter.use_mathtext": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-4, 5),
    "lines.linewidth": 1.1,
    "legend.fontsize": 7.5,
    "pdf.fonttype": 42,  # Journals refuse Type 3 fonts, which are the default.
    "ps.fonttype": 42,
    "svg.hashsalt": "chirplab",
    "savefig.dpi": DPI,
    **{
        f"{axis}tick.{name}": value
        for axis in "xy"
        for name, value in (("direction", "in"), ("labelsize", 8))
    },
    "xtick.top": True,
    "ytick.right": True,
}


class Page(Canvas):
    """A figure that keeps its style, and says how it was made, whoever saves it."""

    title, origin = "", Origin()

    def savefig(self, fname: Any, **options: Any) -> None:
        ending = os.path.splitext(fname)[1][1:] if isinstance(fname, str | os.PathLike) else ""
        kind = (options.get("format") or ending or "png").lower()
        if kind in ("png", "pdf", "svg"):
            options["metadata"] = self._metadata(kind) | (options.get("metadata") or {})
        with _style():
            super().savefig(fname, **options)

    def _metadata(self, kind: str) -> dict[str, str | None]:
        """Leave out the date, so that the same command writes the same file."""
        program = "Software" if kind == "png" else "Creator"
        said = {
            "Title": self.title,
            "Subject" if kind == "pdf" else "Description": self.origin.command,
            program: f"chirplab {version('chirplab')}",
        }
        undated = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}.get(kind, {})
        return {**{key: harmless(text) for key, text in said.items() if text}, **undated}


@contextmanager
def _style() -> Iterator[None]:
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def draw_on(axes: Axes, drawn: Figure, origin: Origin) -> Axes:
    """Draw on a user's own axes, in the user's style."""
    set_text = partial(_typeset, origin)
    _draw(drawn, [axes], set_text)
    axes.set_title(set_text(drawn.title))
    if isinstance(drawn, GridFigure):
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=3, frameon=False)
    elif axes.get_legend_handles_labels()[0]:
        axes.legend()
    return axes


def new_page(drawn: Figure, origin: Origin, with_pyplot: bool = False, caption: bool = True) -> Page:
    """Lay out a figure. It grows downwards to hold its legend and caption, so the chart keeps its size."""
    page = _pyplot_page() if with_pyplot else Page()
    page.title, page.origin = drawn.title, origin
    set_text = partial(_typeset, origin)
    with _style():
        page.set_layout_engine("constrained")  # A colour bar is made to suit it, so it comes first.
        count = len(drawn.curves) if isinstance(drawn, LineFigure) and drawn.stacked else 1
        lanes = list(page.subplots(count, sharex=True, sharey=True, squeeze=False)[:, 0])
        _draw(drawn, lanes, set_text)
        is_grid = isinstance(drawn, GridFigure)
        title = _wrapped(page.title, origin, WIDTH - 2 * _MARGIN if is_grid else _TITLE_WIDTH, _TITLE_POINTS)
        (page.suptitle if is_grid else lanes[0].set_title)("\n".join(title), size=_TITLE_POINTS)
        sentences = _caption(drawn, origin) if caption else []
        below = _add_text(page, sentences, origin, _MARGIN, _CAPTION_POINTS, "0.25")
        if isinstance(drawn, GridFigure):
            below = _add_text(page, [without_advice(drawn.verdict)], origin, below, 7.5, "black")
        below = _add_legend(page, lanes, below)
        height = below + _chart_height(drawn, count) + len(title) * _TITLE_POINTS * _LINE_SPACING / 72
        page.set_size_inches(WIDTH, height)
        page.set_layout_engine("constrained", rect=(0, below / height, 1, 1 - below / height), hspace=0)
    return page


def _pyplot_page() -> Page:
    from matplotlib import pyplot

    page = pyplot.figure(FigureClass=Page, dpi=150)
    assert isinstance(page, Page)
    return page


def _draw(drawn: Figure, lanes: Sequence[Axes], set_text: Typeset) -> None:
    if isinstance(drawn, GridFigure):
        draw_grid(drawn, lanes[0], set_text)
    else:
        draw_chart(drawn, lanes, set_text)


def _shortened(origin: Origin, text: str) -> str:
    """Name a user's file without its folder."""
    for name in origin.names:
        text = text.replace(f"file:{name}", short_name(name)).replace(name, short_name(name))
    return text


def _typeset(origin: Origin, text: str) -> str:
    return typeset(_shortened(origin, text), map(short_name, origin.names))


def _chart_height(drawn: Figure, lanes: int) -> float:
    if isinstance(drawn, GridFigure):
        return 0.3 + 0.2 * len(drawn.lines)
    if isinstance(drawn, BarFigure):
        return 0.6 + 0.2 * max(len(drawn.bars), 3)
    return 2.6 if isinstance(drawn, HeatFigure) else max(2.3, 0.5 + 0.5 * lanes)


def _caption(drawn: Figure, origin: Origin) -> list[str]:
    notes = list(drawn.notes)
    if len(notes) > _MOST_NOTES:
        notes[_MOST_NOTES - 1 :] = [f"{len(notes) - _MOST_NOTES + 1} more notes are left out."]
    if (
        isinstance(drawn, HeatFigure)
        and drawn.good_label
        and len(verdicts := {it for row in drawn.good for it in row}) == 1
    ):
        notes.insert(0, f"{'Every' if verdicts.pop() else 'No'} point has {good_region(drawn)}.")
    return [*filter(None, map(without_advice, (*origin.caption, *notes)))]


def _add_text(
    page: Page, sentences: list[str], origin: Origin, bottom: float, points: float, colour: str
) -> float:
    """Write a paragraph upwards from a height in inches, and return the height above it."""
    lines = _wrapped(" ".join(sentences), origin, WIDTH - 2 * _MARGIN, points)
    for line in reversed(lines):
        page.text(_MARGIN, bottom + 0.02, line, size=points, color=colour, transform=page.dpi_scale_trans)
        bottom += points * _LINE_SPACING / 72
    return bottom + (_MARGIN if lines else 0)


def _add_legend(page: Page, lanes: Sequence[Axes], bottom: float) -> float:
    """Put the legend under the chart, where it hides no curve, in as many columns as fit."""
    handles = [handle for lane in lanes for handle in lane.get_legend_handles_labels()[0]]
    for columns in range(min(len(handles), 5), 0, -1):
        legend = lanes[-1].legend(
            handles=handles,
            ncols=columns,
            loc="lower center",
            bbox_to_anchor=(WIDTH / 2, bottom),
            bbox_transform=page.dpi_scale_trans,
            frameon=False,
            borderpad=0,
            borderaxespad=0,
            columnspacing=1.2,
            handletextpad=0.5,
            labelspacing=0.3,
        )
        legend.set_in_layout(False)
        width, height = (pixels / page.dpi for pixels in legend.get_window_extent().size)
        if width <= WIDTH - 2 * _MARGIN or columns == 1:
            return bottom + float(height) + _MARGIN / 2
    return bottom


def _wrapped(text: str, origin: Origin, inches: float, points: float) -> list[str]:
    """Break text into typeset lines of at most this width, which is measured before it is typeset."""
    font, names = (
        FontProperties(family=_FONTS, size=points),
        [harmless(short_name(name)) for name in origin.names],
    )

    def fits(line: str) -> bool:
        return text_to_path.get_text_width_height_descent(line, font, False)[0] <= 0.97 * 72 * inches

    lines: list[str] = []
    glued = harmless(_shortened(origin, text))
    for phrase in ("solar masses", *names):
        glued = glued.replace(phrase, phrase.replace(" ", "\0"))
    for word in (each.replace("\0", " ") for each in glued.split()):
        if lines and fits(f"{lines[-1]} {word}"):
            lines[-1] += f" {word}"
            continue
        while not fits(word):
            cut = next(count for count in range(1, len(word) + 1) if not fits(word[: count + 1]))
            lines.append(word[:cut])
            word = word[cut:]
            names += [lines[-1], word]  # Only a name is so long, and its pieces stay text too.
        lines.append(word)
    return [typeset(line, names) for line in lines]
