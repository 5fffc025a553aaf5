"""The `compare` command: which approximant is good enough to detect or to measure a source."""

from ...engine.commands.outputs import Computed
from ...engine.reports.compare.notes import (
    caution,
    comparison_notes,
    first_remark,
    floor_line,
    guesses,
    stand_ins,
)
from ...engine.reports.text import comparison_title, describe_settings, settings_line
from ...engine.studies.compare.rows import comparison
from ...engine.studies.requests import CompareRequest
from ...screens.charts.comparisons import ComparisonTable
from ...screens.charts.verdicts import at_a_glance, verdict_in_full
from ...screens.palettes import Pen
from .boxes import ascii_only, print_wrapped
from .options import examples
from .output import console, palette
from .studies import Switch, study_command


@study_command(
    CompareRequest,
    examples(
        "compare GW170817 --noise a-plus",
        "compare GW150914 --noise aligo-design --distance 410 --all",
        "compare 10 10 --noise aligo --signal lal:IMRPhenomD --template TaylorF2 --template PadeT1",
    ),
    switches=[Switch("--all", "every_row", "Also print every row, with its notes.")],
)
def command(study: Computed[CompareRequest], every_row: bool) -> None:
    """Which model is good enough for a binary and a detector.

    Every family at each order from 2PN, or the templates given, against one signal.
    """
    result = comparison(*study)
    screen, pen = console(), Pen(palette(), ascii_only())
    screen.print(verdict_in_full(result, pen))
    print_wrapped(*caution(result))
    screen.print("", *at_a_glance(result, pen, screen.width), "", sep="\n")
    if every_row:
        table = ComparisonTable(result, pen, screen.width)
        screen.print(*table.header(), *map(table.line, result.rows), "", sep="\n", soft_wrap=True)
        print_wrapped(*(note for note in comparison_notes(result) if note not in floor_line(result)))
        print_wrapped(comparison_title(result), *describe_settings(result).splitlines())
    else:
        print_wrapped(*first_remark(result), *stand_ins(result), *guesses(result))
        print_wrapped(f"{comparison_title(result)}; {settings_line(result)}. --all gives every row.")
