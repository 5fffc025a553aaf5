"""A grid on matplotlib's axes, each cell coloured by what its template is good for."""

from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from ...compare.standing import MEANINGS
from ..figure import GridFigure
from .charts import Typeset

# A cell's colour, and that of its text. Their lightness also tells them apart in grey.
_LOOKS = {
    "measurement": ("#00694b", "white"),
    "detection": ("#8fbfea", "black"),
    "lucky": ("#f7d774", "black"),
    "neither": ("#ececec", "black"),
    "signal": ("#555555", "white"),
    "undefined": ("white", "black"),
    "pending": ("white", "0.5"),
}
_ROOMY_COLUMNS = 6  # With more columns, the type shrinks to fit a journal's column.
_APART = 0.35  # In lines: the gap that sets the templates with no order apart from the orders' columns.


def draw_grid(figure: GridFigure, axes: Axes, typeset: Typeset) -> None:
    columns = max(len(figure.columns), 1)
    size = 7 * min(1, (_ROOMY_COLUMNS / columns) ** 0.7)
    apart = {cell.line for cell in figure.cells if cell.span > 1}
    tops = [line + _APART * (line in apart) for line in range(len(figure.lines))]
    for line, column, span, text, merit, is_chosen in figure.cells:
        colour, ink = _LOOKS[merit]
        corner = column + 0.04, tops[line] + 0.06
        axes.add_patch(Rectangle(corner, span - 0.08, 0.88, facecolor=colour, edgecolor="0.6", linewidth=0.3))
        style = {"color": ink, "size": size, "weight": "bold" if is_chosen else "normal"}
        text += " ?" * (merit == "lucky")
        axes.text(column + span / 2, tops[line] + 0.54, text, style, ha="center", va="center")
    for standing, words in MEANINGS.items():
        if any(cell.merit == standing for cell in figure.cells):  # A patch of no size is only in the legend.
            label, colour = words + " (?)" * (standing == "lucky"), _LOOKS[standing][0]
            axes.add_patch(
                Rectangle((0, 0), 0, 0, facecolor=colour, edgecolor="0.6", linewidth=0.3, label=label)
            )
    axes.set_xticks([k + 0.5 for k in range(len(figure.columns))], figure.columns, size=size)
    axes.set_yticks([top + 0.5 for top in tops], list(map(typeset, figure.lines)), size=7)
    axes.set(xlim=(0, columns), ylim=(tops[-1] + 1, 0), frame_on=False)
    axes.tick_params(which="both", length=0, labeltop=True, labelbottom=False)
