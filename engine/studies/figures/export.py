"""A figure as CSV or, with matplotlib, as PNG or PDF."""

import csv
import io
import math
from importlib.util import find_spec
from pathlib import Path

from ...errors import InputError
from ...files.lettering import printable
from ...files.writing import write_file
from .figure import BarFigure, Figure, HeatFigure

SUFFIXES = (".csv", ".png", ".pdf")


def figure_csv(figure: Figure) -> str:
    """One row for each point; an empty value is a gap."""
    rows: list[tuple[str | float, ...]]
    if isinstance(figure, BarFigure):
        rows = [(figure.x_label, figure.y_label), *figure.bars]
    elif isinstance(figure, HeatFigure):
        rows = [(figure.x_label, figure.y_label, figure.value_label)]
        for y, values in zip(figure.y, figure.values, strict=True):
            rows += [(x, y, value) for x, value in zip(figure.x, values, strict=True)]
    else:
        rows = [("curve", figure.x_label, figure.y_label)]
        rows += [
            (curve.label, *point) for curve in figure.curves for point in zip(curve.x, curve.y, strict=True)
        ]
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        ["" if isinstance(value, float) and math.isnan(value) else value for value in row] for row in rows
    )
    return text.getvalue()


def check_suffix(path: str | Path) -> str:
    """The path's format, if a plot can be saved in it here."""
    if (suffix := Path(path).suffix.lower()) not in SUFFIXES:
        raise InputError(
            f"A plot cannot be saved as {Path(path).name!r:.60}; end the name in .csv, .png or .pdf."
        )
    if suffix != ".csv" and not find_spec("matplotlib"):
        raise InputError("PNG and PDF need matplotlib; install chirplab with its [plot] extra, or save CSV.")
    return suffix


def save_figure(figure: Figure, path: str | Path) -> None:
    suffix = check_suffix(path)
    write_file(path, figure_csv(figure) if suffix == ".csv" else _picture(figure, suffix[1:]))


def _picture(figure: Figure, kind: str) -> bytes:
    from matplotlib.figure import Figure as Canvas  # An optional extra.

    canvas = Canvas(figsize=(7, 4.5), layout="constrained")
    axes = canvas.subplots()
    axes.set(title=printable(figure.title).replace("$", r"\$"), xlabel=figure.x_label, ylabel=figure.y_label)
    axes.set(xscale="log" if figure.log_x else "linear", yscale="log" if figure.log_y else "linear")
    if isinstance(figure, BarFigure):
        axes.bar([label for label, _ in figure.bars], [value for _, value in figure.bars])
    elif isinstance(figure, HeatFigure):
        canvas.colorbar(axes.pcolormesh(figure.x, figure.y, figure.values), label=figure.value_label)
        if len({good for row in figure.good for good in row}) > 1:
            axes.contour(figure.x, figure.y, figure.good, levels=[0.5], colors="red")
            axes.plot([], [], color="red", label=figure.good_label)
    else:
        for index, curve in enumerate(figure.curves):
            axes.plot(curve.x, curve.y, ("-", "--", "-.", ":")[index % 4], label=curve.label)
        if figure.y_range:
            low, high = axes.get_ylim()
            axes.set_ylim(max(low, figure.y_range[0]), min(high, figure.y_range[1]))
    axes.set_xlim(axes.get_xlim())  # A mark off the frame must not widen it.
    for index, mark in enumerate(figure.marks):
        if mark.y is None:
            axes.axvline(mark.x, color="grey", linestyle=(":", "--")[index % 2], label=mark.label)
        else:
            axes.plot(mark.x, mark.y, "+x"[index % 2], color="black", label=mark.label)
    if axes.get_legend_handles_labels()[0]:
        axes.legend()
    picture = io.BytesIO()
    canvas.savefig(picture, format=kind, dpi=150)
    return picture.getvalue()
