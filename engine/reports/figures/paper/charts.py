"""Curves, bars and heat maps on matplotlib's axes."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from matplotlib import colormaps, patheffects
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, CenteredNorm, LogNorm, Normalize

from ....numerics.panels import Array
from ....physics.approximants.models import pn_label
from ..figure import BarFigure, Curve, Figure, HeatFigure, LineFigure, OrderMap
from ..looks import HUES, look_of, looks_of
from .ticks import set_log_ticks

Typeset = Callable[[str], str]

_MARKERS = "osD^v<>p*"
_DASHES = ("-", (0, (5, 1.5)), (0, (5, 1.2, 1, 1.2)), (0, (1, 1)), (0, (3, 1, 1, 1, 1, 1)), (0, (9, 2)))
_FEW_POINTS = 30  # A curve with no more points than this is discrete data, and gets markers.
_GREY = "0.45"
_OUTLINED = [patheffects.withStroke(linewidth=2.2, foreground="white")]


def draw_chart(figure: LineFigure | BarFigure | HeatFigure, lanes: Sequence[Axes], typeset: Typeset) -> None:
    """Draw on one axes, or on one for each curve. Only what can be seen gets a label for the legend."""
    axes = lanes[-1]
    axes.set(xscale="log" if figure.log_x else "linear", yscale="log" if figure.log_y else "linear")
    axes.set_xlabel(typeset(figure.x_label))
    lanes[len(lanes) // 2].set_ylabel(typeset(figure.y_label), y=0.5 if len(lanes) % 2 else 1.05)
    if isinstance(figure, BarFigure):
        _draw_bars(figure, axes, typeset)
    elif isinstance(figure, HeatFigure):
        _draw_heat(figure, axes, typeset)
    else:
        _draw_curves(figure, lanes, typeset)
    _draw_marks(figure, axes, typeset)
    for axis, is_log in ((axes.xaxis, figure.log_x), (axes.yaxis, figure.log_y)):
        if is_log:
            set_log_ticks(axis)


def _visible(curve: Curve, figure: LineFigure) -> Array:
    """Return a curve's heights, with NaN for any that its axis cannot show."""
    y = np.array(curve.y, float)
    return np.where(np.isfinite(y) & ((y > 0) | (not figure.log_y)), y, np.nan)


def _draw_curves(figure: LineFigure, lanes: Sequence[Axes], typeset: Typeset) -> None:
    low, high = figure.y_range or (-math.inf, math.inf)
    shown: list[Array] = []
    for index, look in enumerate(looks_of([curve.label for curve in figure.curves])):
        curve, axes = figure.curves[index], lanes[index % len(lanes)]
        y, label = _visible(curve, figure), typeset(curve.label)
        if not (in_frame := y[(y >= low) & (y <= high)]).size:
            continue
        if curve.label in (figure.threshold, figure.backdrop):
            dashes = ":" if curve.label == figure.threshold else "-"
            axes.plot(curve.x, y, dashes, color=_GREY, label=label, zorder=1.5)
        else:
            is_discrete = figure.counts_in_x or len(y) <= _FEW_POINTS
            axes.plot(
                curve.x,
                y,
                color=HUES[look.hue],
                linestyle=_DASHES[len(shown) % len(_DASHES) if len(lanes) == 1 else 0],
                marker=_MARKERS[len(shown) % len(_MARKERS)] if is_discrete else "",
                markersize=3.2 if len(y) <= _FEW_POINTS else 2.2,
                label=label,
            )
        shown.append(in_frame)
    axes = lanes[-1]
    if figure.counts_in_x and not figure.log_x:
        axes.locator_params(axis="x", integer=True)
    if not figure.counts_in_x and all(len(curve.x) > _FEW_POINTS for curve in figure.curves):
        axes.margins(x=0)
    if figure.y_range and shown:
        bottom, top = axes.get_ylim()
        axes.set_ylim(max(bottom, low), min(top, high))


def _draw_bars(figure: BarFigure, axes: Axes, typeset: Typeset) -> None:
    """Lay the bars on their sides, where a name of any length can be read."""
    labels, values = zip(*figure.bars, strict=True)
    by_merit = [HUES[-1] if good else "0.65" for good in figure.good]
    places = range(len(labels))
    bars = axes.barh(
        places, np.nan_to_num(values), 0.7, color=by_merit or [HUES[look_of(it).hue] for it in labels]
    )
    axes.bar_label(bars, ["undefined" if math.isnan(each) else f"{each:.3g}" for each in values], padding=2)
    axes.set_yticks(places, list(map(typeset, labels)))
    axes.set(xlabel=typeset(figure.y_label), ylabel=typeset(figure.x_label), xlim=(0, 1.15))
    axes.set_xticks(np.linspace(0, 1, 6))
    axes.tick_params(which="both", top=False, right=False, left=False)
    axes.yaxis.set_inverted(not figure.good)


def _draw_heat(figure: HeatFigure, axes: Axes, typeset: Typeset) -> None:
    values = np.array(figure.values, float)
    values[~np.isfinite(values) | (figure.log_values & (values <= 0))] = np.nan
    known = values[np.isfinite(values)]
    edges = _edges(figure.x, figure.log_x), _edges(figure.y, figure.log_y)
    axes.set(xlim=(figure.x[0], figure.x[-1]), ylim=(figure.y[0], figure.y[-1]), facecolor="0.92")
    if not known.size:
        return
    colours, orders = colormaps["viridis"], None
    norm = LogNorm() if figure.log_values else Normalize()
    if isinstance(figure, OrderMap):
        orders = np.arange(known.min(), known.max() + 1)
        colours = colours.resampled(len(orders))
        norm = BoundaryNorm(np.append(orders, orders[-1] + 1) - 0.5, len(orders))
    elif known.min() < 0 < known.max():
        colours, norm = colormaps["RdBu_r"], CenteredNorm()
    # As one image, since a viewer draws seams between the cells of a vector mesh.
    mesh = axes.pcolormesh(*edges, values, cmap=colours, norm=norm, rasterized=True)
    assert axes.figure
    bar = axes.figure.colorbar(mesh, ax=axes, label=typeset(figure.value_label), pad=0.02)
    if orders is not None:
        bar.set_ticks(orders.tolist(), labels=[f"{n:g} ({pn_label(int(n))})" for n in orders])
        bar.minorticks_off()
    elif figure.log_values:
        set_log_ticks(bar.ax.yaxis)
    else:
        bar.ax.ticklabel_format(axis="y", useOffset=False)
    if figure.good_label and _draw_contour(figure, values, axes):
        axes.plot([], [], color="crimson", label=typeset(f"edge of {good_region(figure)}"))
        if figure.threshold is not None:
            bar.ax.axhline(figure.threshold, color="crimson")


def good_region(figure: HeatFigure) -> str:
    return (
        f"{figure.value_label} {figure.good_label}" if figure.good_label[:1] in "≥≤<>" else figure.good_label
    )


def _edges(centres: Sequence[float], is_log: bool) -> Array:
    """Return the borders of the cells around these points, halfway between them on the axis's own scale."""
    places = np.log(centres) if is_log else np.array(centres, float)
    padded = np.r_[2 * places[0] - places[1], places, 2 * places[-1] - places[-2]]
    edges: Array = (padded[1:] + padded[:-1]) / 2
    return np.exp(edges) if is_log else edges


def _draw_contour(figure: HeatFigure, values: Array, axes: Axes) -> bool:
    """Outline what is good enough, and tell whether any line came of it."""
    good = np.array(figure.good, float)
    field, level = (good, 0.5) if figure.threshold is None else (values, figure.threshold)
    if not np.nanmin(field) < level < np.nanmax(field):
        return False
    lines = axes.contour(figure.x, figure.y, field, levels=[level], colors="crimson", linestyles="-")
    lines.set_path_effects(list(_OUTLINED))
    return any(len(path.vertices) > 1 for path in lines.get_paths())  # type: ignore[arg-type]


def _draw_marks(figure: Figure, axes: Axes, typeset: Typeset) -> None:
    """Leave out a mark that lies off the frame, which it must not widen."""
    (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
    axes.set(xlim=(left, right), ylim=(bottom, top))
    for index, mark in enumerate(figure.marks):
        if not left <= mark.x <= right:
            continue
        label = typeset(mark.label)
        if mark.y is None:
            axes.axvline(mark.x, color=_GREY, linewidth=0.7, linestyle=(":", "--")[index % 2], label=label)
        elif bottom <= mark.y <= top:
            marker = "+x"[index % 2]
            axes.plot(
                mark.x,
                mark.y,
                marker,
                color="black",
                markersize=6,
                path_effects=_OUTLINED,
                clip_on=False,
                label=label,
            )
