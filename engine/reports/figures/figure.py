"""What a plot shows, apart from how it is drawn."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, NamedTuple

from msgspec import Meta, Struct
from msgspec.structs import replace

MAX_ZOOM = 1e6  # Far beyond the spacing of any curve's points.
Share = Annotated[float, Meta(ge=0, le=1)]


class Curve(NamedTuple):
    """A labelled curve, in which a NaN in `y` is a gap."""

    label: str
    x: Sequence[float]
    y: Sequence[float]


class Mark(NamedTuple):
    """A vertical line at x, or the point (x, y)."""

    label: str
    x: float
    y: float | None = None


class Pole(Mark):
    """The mark of a pole, which is drawn differently from that of a last stable orbit."""


@dataclass(frozen=True, kw_only=True)
class Frame:
    title: str
    x_label: str
    y_label: str
    marks: tuple[Mark, ...] = ()
    notes: tuple[str, ...] = ()
    log_x: bool = False
    log_y: bool = False


@dataclass(frozen=True, kw_only=True)
class LineFigure(Frame):
    """A figure of curves. `y_range` bounds the frame, where they run off to a pole.

    The curves named by `threshold` and `backdrop` are no models. `stacked` gives each curve its own lane.
    """

    curves: tuple[Curve, ...]
    y_range: tuple[float, float] | None = None
    threshold: str | None = None
    backdrop: str | None = None
    stacked: bool = False

    @property
    def counts_in_x(self) -> bool:
        """Whether x is a whole number, such as an order, with nothing between two of them."""
        return all(isinstance(place, int) for curve in self.curves for place in curve.x)


@dataclass(frozen=True, kw_only=True)
class BarFigure(Frame):
    """Labelled fractions from 0 to 1; NaN where there is none.

    Each bar is a model's, unless `good` says which of them, the bins of a histogram, reach the threshold.
    """

    bars: tuple[tuple[str, float], ...]
    good: tuple[bool, ...] = ()


@dataclass(frozen=True, kw_only=True)
class HeatFigure(Frame):
    """A heat map, with a row of `values` for each y. NaN is no value, and `good` ones reach the threshold.

    `threshold` is given if it is a level of the values themselves. `pending` says which values are still
    to come. With a `ridge`, y is in percent from that chirp mass at each x.
    """

    x: Sequence[float]
    y: Sequence[float]
    values: Sequence[Sequence[float]]
    good: Sequence[Sequence[bool]]
    value_label: str
    good_label: str
    threshold: float | None = None
    log_values: bool = False
    pending: Sequence[Sequence[bool]] = ()
    ridge: Sequence[float] = ()


class OrderMap(HeatFigure):
    """A heat map whose values are post-Newtonian orders, so each has a colour of its own."""


class GridCell(NamedTuple):
    """A cell of a grid, `span` columns wide. `merit` chooses its colour, and a chosen one is in bold."""

    line: int
    column: int
    span: int
    text: str
    merit: str
    is_chosen: bool


@dataclass(frozen=True, kw_only=True)
class GridFigure(Frame):
    """Labelled lines and columns of cells, over a `verdict`. `csv` is the table that the grid sums up."""

    lines: tuple[str, ...]
    columns: tuple[str, ...]
    cells: tuple[GridCell, ...]
    verdict: str
    csv: str


Figure = LineFigure | BarFigure | HeatFigure | GridFigure


class Origin(NamedTuple):
    """What a picture says of its making. `names` are the user's files, which are never typeset."""

    caption: tuple[str, ...] = ()
    command: str = ""
    names: tuple[str, ...] = ()


NO_ORIGIN = Origin()


def as_drawn(label: str) -> str:
    """Give an axis's label in the word that every screen uses. JSON and CSV keep the name of the key."""
    return label.replace("minimax", "faithfulness")


class View(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True, omit_defaults=True):
    """How a figure is looked at. Places are shares of the whole frame; the cursor's, of the part in sight.

    A log axis of None is the figure's own choice.
    """

    zoom: Annotated[float, Meta(ge=1, le=MAX_ZOOM)] = 1.0
    centre: tuple[Share, Share] = (0.5, 0.5)
    log_x: bool | None = None
    log_y: bool | None = None
    cursor: tuple[Share, Share] | None = None

    def logs(self, figure: Frame) -> tuple[bool, bool]:
        """Tell whether the x axis and the y axis are logarithmic."""
        return (
            figure.log_x if self.log_x is None else self.log_x,
            figure.log_y if self.log_y is None else self.log_y,
        )

    def window(self, axis: int) -> tuple[float, float]:
        """Return the part of the x (0) or y (1) axis that is in sight."""
        half = 0.5 / self.zoom
        middle = min(max(self.centre[axis], half), 1 - half)
        return middle - half, middle + half

    def zoomed(self, factor: float) -> "View":
        """Magnify the view by `factor` about the cursor."""
        zoom = min(max(self.zoom * factor, 1.0), MAX_ZOOM)
        (left, _), (bottom, _) = self.window(0), self.window(1)
        x, y = self.cursor or (0.5, 0.5)
        shift = (left + x / self.zoom + (0.5 - x) / zoom, bottom + y / self.zoom + (0.5 - y) / zoom)
        return replace(self, zoom=zoom, centre=_clamp(*shift))

    def panned(self, right: float, up: float) -> "View":
        """Move the view by shares of the part in sight."""
        x, y = (sum(self.window(axis)) / 2 for axis in (0, 1))
        return replace(self, centre=_clamp(x + right / self.zoom, y + up / self.zoom))

    def pointed(self, right: float, up: float) -> "View":
        """Move the cursor by shares of the part in sight. It starts in the middle."""
        cursor = _clamp(self.cursor[0] + right, self.cursor[1] + up) if self.cursor else (0.5, 0.5)
        return replace(self, cursor=cursor)

    def stepped(self, right: int, up: int, columns: int, rows: int) -> "View":
        """Move the cursor by cells of a map. It rests mid-cell, as an edge could be read as either side."""
        shares = []
        for axis, (step, count) in enumerate(((right, columns), (up, rows))):
            start = self.window(axis)[0]
            place = start + (self.cursor[axis] if self.cursor else 0.5) / self.zoom
            cell = min(int(place * count), count - 1) + (step if self.cursor else 0)
            shares.append(((min(max(cell, 0), count - 1) + 0.5) / count - start) * self.zoom)
        return replace(self, cursor=_clamp(*shares))


def _clamp(x: float, y: float) -> tuple[float, float]:
    return min(max(x, 0.0), 1.0), min(max(y, 0.0), 1.0)
