"""A grid on matplotlib's axes, each cell coloured by what its template is good for."""

from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from ..figure import GridFigure
from .charts import Typeset

# A cell's colour, that of its text, and its legend. Their lightness also tells them apart in grey.
_LOOKS = {
    "measurement": ("#00694b", "white", "measures"),
    "detection": ("#f0bf4c", "black", "detects"),
    "neither": ("#ececec", "black", "neither"),
    "signal": ("#9cc4ee", "black", "the signal itself"),
    "undefined": ("white", "black", "undefined"),
    "pending": ("white", "0.5", "not computed"),
}
_ROOMY_COLUMNS = 6  # With more columns, the type shrinks to fit a journal's column.


def draw_grid(figure: GridFigure, axes: Axes, typeset: Typeset) -> None:
    columns = max(len(figure.columns), 1)
    size = 7 * min(1, (_ROOMY_COLUMNS / columns) ** 0.7)
    for line, column, span, text, merit, is_chosen in figure.cells:
        colour, ink, _ = _LOOKS[merit]
        corner = column + 0.04, line + 0.06
        axes.add_patch(Rectangle(corner, span - 0.08, 0.88, facecolor=colour, edgecolor="0.6", linewidth=0.3))
        style = {"color": ink, "size": size, "weight": "bold" if is_chosen else "normal"}
        axes.text(column + span / 2, line + 0.54, text, style, ha="center", va="center")
    for merit, (colour, _, words) in _LOOKS.items():
        if any(cell.merit == merit for cell in figure.cells):  # A patch of no size is only in the legend.
            axes.add_patch(
                Rectangle((0, 0), 0, 0, facecolor=colour, edgecolor="0.6", linewidth=0.3, label=words)
            )
    axes.set_xticks([k + 0.5 for k in range(len(figure.columns))], figure.columns, size=size)
    axes.set_yticks([k + 0.5 for k in range(len(figure.lines))], list(map(typeset, figure.lines)))
    axes.set(xlim=(0, columns), ylim=(len(figure.lines), 0), frame_on=False)
    axes.tick_params(which="both", length=0, labeltop=True, labelbottom=False)
