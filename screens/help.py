"""What `?` shows: the screen's physics in a few lines, then its keys."""

from rich.table import Table
from textual.app import ComposeResult
from textual.containers import VerticalScroll
from textual.widgets import Static

from .actions import EVERYWHERE, actions_of
from .dialogs import Dialog
from .text import Words, spell

EXPLANATIONS = {
    "explore": (
        "A binary's energy E(v) and flux F(v) set the phase of its wave. Tn is their Taylor series to v^n "
        "(n = 5 is 2.5PN), Pn the Padé resummation, X the reference. Hatted quantities are divided by their "
        "Newtonian value. The inspiral ends at the last stable orbit (LSO); the pole is the light ring. "
        "An overlap under 0.965, marked *, loses over a tenth of the events. Click to place the cursor, "
        "and turn the wheel to zoom."
    ),
    "setup": (
        "Masses are in solar masses, and η = m1 m2 / (m1 + m2)². The theory chooses the coefficients: "
        "test-mass (η → 0, exact X), paper (fiducial X, whose unknown terms κ₀ sets) or modern (to 4.5PN, "
        "no X). Models take modifiers: T8:energy=6, P10:pade=4/6, P5:spa, T5:end=lso. Overlaps are weighted "
        "by the noise from f low to f high. A valid field applies at once; an invalid one changes nothing."
    ),
    "jobs": (
        "Jobs run on worker processes, and each finished cell is saved at once. An overlap at true masses "
        "measures faithfulness; a fit maximizes it over the template's masses and measures effectualness. "
        "Minimax is for the signal's worst phase, best for its best. * marks a value under 0.965."
    ),
    "result": (
        "One job in full, filling in as its cells finish. The fraction of events kept is the overlap cubed, "
        "so 0.965 keeps 90%. A bias is 100 (1 - template / signal). The file's ending chooses the format of "
        "an export."
    ),
    "replay": (
        "Each kept view, then each job, in order. A job is computed afresh when you reach it, and any "
        "difference from the stored result is shown. The session itself is not changed."
    ),
}


class HelpScreen(Dialog[None]):
    """Help for one screen."""

    BINDINGS = [("question_mark,q", "dismiss"), ("j", "scroll(1)"), ("k", "scroll(-1)")]

    def __init__(self, scope: str) -> None:
        super().__init__(f"Help: {scope}", "j k scroll  esc close")
        self.scope = scope

    def body(self) -> ComposeResult:
        keys = Table.grid(padding=(0, 2))
        for action in actions_of(self.scope, EVERYWHERE):
            keys.add_row(spell(self, " ".join(action.key_names), "bold"), spell(self, action.title))
        with VerticalScroll():
            yield Words(EXPLANATIONS[self.scope] + "\n")
            yield Static(keys)

    def action_scroll(self, lines: int) -> None:
        self.query_one(VerticalScroll).scroll_relative(y=lines, animate=False)
