"""A figure as CSV or, with matplotlib, as PNG, PDF or SVG."""

import csv
import io
import math
from importlib.util import find_spec
from pathlib import Path

from ...errors import InputError, Unavailable
from ...files.lettering import harmless
from ...files.writing import write_file
from .figure import NO_ORIGIN, BarFigure, Figure, GridFigure, HeatFigure, Origin

PICTURES = (".png", ".pdf", ".svg")
SUFFIXES = (".csv", *PICTURES)


def figure_csv(figure: Figure) -> str:
    """Write a figure as CSV, with a row for each point. An empty value is a gap."""
    if isinstance(figure, GridFigure):
        return figure.csv
    rows: list[tuple[str | float, ...]]
    if isinstance(figure, BarFigure):
        rows = [(figure.x_label, figure.y_label), *figure.bars]
    elif isinstance(figure, HeatFigure):
        rows = [(figure.x_label, figure.y_label, figure.value_label)]
        rows[0] += ("template chirp mass",) if figure.ridge else ()
        for y, values in zip(figure.y, figure.values, strict=True):
            for column, (x, value) in enumerate(zip(figure.x, values, strict=True)):
                rows.append(
                    (x, y, value, *(mass * (1 + y / 100) for mass in figure.ridge[column : column + 1]))
                )
    else:
        rows = [("curve", figure.x_label, figure.y_label)]
        rows += [
            (curve.label, *point) for curve in figure.curves for point in zip(curve.x, curve.y, strict=True)
        ]
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_csv_cell, row) for row in rows)
    return text.getvalue()


def _csv_cell(value: str | float) -> str | float:
    return harmless(value) if isinstance(value, str) else "" if math.isnan(value) else value


def is_picture(path: str | Path) -> bool:
    return Path(path).suffix.lower() in PICTURES


def require_matplotlib() -> None:
    if not find_spec("matplotlib"):
        raise Unavailable("Pictures need matplotlib; install chirplab with its [plot] extra, or save CSV.")


def check_suffix(path: str | Path) -> str:
    """Return the path's ending, if a plot can be saved in that format here."""
    if (suffix := Path(path).suffix.lower()) not in SUFFIXES:
        raise InputError(
            f"A plot cannot be saved as {Path(path).name!r:.60}; end the name in .csv, .png, .pdf or .svg."
        )
    if suffix in PICTURES:
        require_matplotlib()
    return suffix


def save_figure(figure: Figure, path: str | Path, origin: Origin = NO_ORIGIN, caption: bool = True) -> None:
    """Write a figure in the format that the path's ending names."""
    if (suffix := check_suffix(path)) in PICTURES:
        from .paper.page import new_page  # It imports matplotlib, which is an optional extra.

        picture = io.BytesIO()
        new_page(figure, origin, caption=caption).savefig(picture, format=suffix[1:])
        write_file(path, picture.getvalue())
    else:
        write_file(path, figure_csv(figure))
