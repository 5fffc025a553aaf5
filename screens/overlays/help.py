"""What `?` shows: the screen's physics in a few lines, then its keys."""

import textwrap
from functools import partial
from itertools import zip_longest

from rich.text import Text

from ..charts.tables import Section
from ..palettes import Pen
from ..state.actions import EVERYWHERE, actions_of
from ..widgets.sheet import fitted
from .dialogs import Reader

EXPLANATIONS = {
    "explore": (
        "A binary's energy E(v) and flux F(v) set the phase of its wave. Tn is their Taylor series to v^n "
        "(T4 is TaylorT1:2PN, not TaylorT4), Pn the Padé resummation (P4 is PadeT1:2PN), and X the "
        "reference: exact for a test mass, and else the paper's stand-in, whose unknown terms κ₀ sets. "
        "Hatted quantities are divided by their "
        "Newtonian value. The inspiral ends at the last stable orbit (LSO); the pole is the light ring. "
        "Faithfulness is the overlap with the signal at the true masses, and the fitting factor that at the "
        "best ones, which its bias says are lighter or heavier. Under 0.965, marked *, over a tenth of the "
        "events are lost. "
        "Click to place the cursor, and turn the wheel to zoom."
    ),
    "setup": (
        "Masses are in solar masses, and η = m1 m2 / (m1 + m2)². The theory chooses the coefficients: "
        "test-mass (η → 0, exact X), paper (fiducial X, whose unknown terms κ₀ sets) or modern (to 4.5PN, "
        "no X, with spins and tides). T4 is TaylorT1:2PN; TaylorT4 is a family, as in TaylorT4:3PN. "
        "Models take modifiers: T8:energy=6, P10:pade=4/6, P5:spa, T5:end=lso. Overlaps are weighted "
        "by the noise from f low to f high. An invalid field changes nothing."
    ),
    "jobs": (
        "Jobs run on worker processes, and each finished cell is saved at once. An overlap job gives the "
        "faithfulness, at the true masses; a fit gives the fitting factor, at the best ones. "
        "Both are for the signal's worst phase. * marks a value under 0.965."
    ),
    "compare": (
        "Every family at each order from 2PN, against the signal in the header. A model detects the source "
        "if its fitting factor reaches 0.965, and measures it if no parameter is biased by a whole "
        "statistical error σ, as holds up to its safe SNR. Both spins and the tide are fitted, except in the "
        "paper's setting. A lucky model passes, but fails at a higher order or a nearby binary. Above the "
        "floor, the best models disagree. Type :snr 50, :distance 200 or :redshift 1 to say how loud the "
        "source is, and :signal NAME to choose the signal. TaylorT1:2PN is Explore's T4; TaylorT4 is "
        "another family."
    ),
    "result": (
        "One job in full, filling in as its cells finish. The fraction of events kept is the fitting factor "
        "cubed, so 0.965 keeps 90%. The file's ending chooses the format of an export; there a bias is "
        "100 (1 - template / signal)."
    ),
    "replay": (
        "Each kept view, then each job, in order. A job is computed afresh when you reach it, and any "
        "difference from the stored result is shown. The session itself is not changed."
    ),
}
_COMMAND_BAR = (
    "After : type values, names or an action, several at once: 30 25 aligo, P6, waveform, flow 20, a file, "
    "or any chirplab command line."
)
_FORMS = {"explore": ("form", "typing"), "setup": ("form", "typing")}
_HEADINGS = {"form": "In the settings", "typing": "While editing", EVERYWHERE: "Everywhere"}
_GAP = 4  # Blanks between two columns of keys.


def help_screen(scope: str) -> Reader:
    return Reader(f"Help: {scope}", partial(_layout, scope))


def _layout(scope: str, width: int, pen: Pen) -> list[Section]:
    accent = f"bold {pen.palette.accent}"
    prose = [
        Text(line)
        for words in (EXPLANATIONS[scope], _COMMAND_BAR)
        for line in [*textwrap.wrap(pen.spell(words), max(width, 10)), ""]
    ]
    sections = [Section([], prose)]
    for each in (scope, *_FORMS.get(scope, ()), EVERYWHERE):
        keys = [(" ".join(action.key_names), pen.spell(action.title)) for action in actions_of(each)]
        left = max(len(names) for names, _ in keys)
        column = left + 2 + max(len(title) for _, title in keys) + _GAP
        rows = [
            Text.assemble((("" if row else names).rjust(left), accent), "  ", line)
            for names, title in keys
            for row, line in enumerate(textwrap.wrap(title, max(width - left - 2, 10)))
        ]
        if width >= 2 * column - _GAP:
            half = (len(rows) + 1) // 2
            pairs = zip_longest(rows[:half], rows[half:], fillvalue=Text())
            rows = [fitted(first, column) + second for first, second in pairs]
        sections.append(Section([Text(_HEADINGS.get(each, each.title()), "bold underline")], [*rows, Text()]))
    return sections
