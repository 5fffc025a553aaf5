"""What a fresh start says: what is on the first screen, and three things to try."""

from typing import NamedTuple

from rich.text import Text

from .sheet import Words, wrap


class Suggestion(NamedTuple):
    """A line for the command bar, and what it leads to."""

    line: str
    outcome: str


SUGGESTIONS = (
    Suggestion("GW150914 aligo-o4", "then 4: which model is good enough for it"),
    Suggestion("precession", "then r: what aligned spins lose of a precessing wave"),
    Suggestion("bank", "then r: a template bank, and how much it covers"),
)
_SHOWN = "Two models beside X, the 1998 paper's reference; * loses over 10% of events."


class Welcome(Words):
    def wrapped(self, width: int) -> list[Text]:
        pen, palette = self.pen, self.pen.palette
        widest = max(len(each.line) for each in SUGGESTIONS)
        lines = [pen.text(_SHOWN)]
        for place, each in enumerate(SUGGESTIONS):
            typed = pen.text(f":{each.line}".ljust(widest + 3), f"bold {palette.accent}")
            lines.append(Text.assemble("    " if place else "Try ", typed, pen.text(each.outcome)))
        return [part for line in lines for part in wrap(self, line, width)]
