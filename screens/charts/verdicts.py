"""A comparison in a few lines: its answer, and its grid with a key."""

from rich.text import Text

from ...engine.reports.compare.notes import floor_line, no_inspiral_detects
from ...engine.reports.compare.standing import meaning_of_numbers
from ...engine.reports.text import brief_name
from ...engine.studies.compare.results import CompareResult
from ..palettes import Pen
from .model_grid import ModelGrid, legend


def answer(result: CompareResult, pen: Pen) -> Text:
    """Say in one line which model to take, or how far the work is until that is settled."""
    if not result.verdict:
        done = sum(row.good_for is not None for row in result.rows)
        left = "templates are done" if done < len(result.rows) else "templates are done; finishing"
        return pen.text(f"Fitting: {done} of {len(result.rows)} {left}.", pen.palette.muted)
    if result.uncertified:
        return pen.text("No model can be certified for this source.", f"bold {pen.palette.bad}")
    if not result.to_measure and all(result.fitting_factor_of(row) is None for row in result.rows):
        return pen.text("No model could be fitted to this source.", f"bold {pen.palette.bad}")
    parts = []
    for purpose, name in (("detect", result.to_detect), ("measure", result.to_measure)):
        style = f"bold {pen.palette.good if name else pen.palette.bad}"
        words = brief_name(name) if name else "none of these"
        parts.append(pen.text(f"To {purpose} it: ", "bold") + pen.text(words, style) + ".")
    return Text("   ").join(parts)


def verdict_in_full(result: CompareResult, pen: Pen) -> Text:
    """Give the verdict's sentences, in which the models that it names stand out."""
    text = pen.text(result.verdict)
    names = [pen.spell(name) for name in (result.to_detect, result.to_measure) if name]
    if names:
        text.highlight_words(names, f"bold {pen.palette.good}")
    return text


def at_a_glance(result: CompareResult, pen: Pen, width: int) -> list[Text]:
    """Give the grid, the floor and the key, for a page that has no cursor.

    Where several families all fail, one line takes the place of their grid.
    """
    grid, floor = ModelGrid(result, pen, width), [pen.text(line) for line in floor_line(result)]
    if summary := no_inspiral_detects(result):
        lines, numbers = [pen.text(summary, pen.palette.bad)], []
    else:
        lines = [*grid.header(), *grid.family_lines()]
        numbers = [pen.text(f"{meaning_of_numbers(result)}:", "bold")] if lines else []
    return [*numbers, *lines, *grid.other_lines(), *floor, legend(result, pen)]
