"""The `compare` command: which approximant is good enough to detect or to measure a source."""

from ...engine.commands.outputs import Computed
from ...engine.reports.text import comparison_title, describe_settings
from ...engine.reports.wording import caution, comparison_notes
from ...engine.studies.compare.rows import comparison
from ...engine.studies.requests import CompareRequest
from ...screens.charts.comparisons import ComparisonTable
from ...screens.charts.model_grid import answer, at_a_glance
from ...screens.palettes import Pen
from .boxes import ascii_only, print_wrapped
from .options import examples
from .output import console, palette
from .studies import study_command


@study_command(
    CompareRequest,
    examples(
        "compare GW170817 --noise a-plus",
        "compare GW150914 --noise aligo-design --distance 410",
        "compare 10 10 --noise aligo --signal lal:IMRPhenomD --template TaylorF2 --template PadeT1",
    ),
)
def command(study: Computed[CompareRequest]) -> None:
    """Which model is good enough for a binary and a detector.

    Every family at each order from 2PN, or the templates given, against one signal.
    """
    result = comparison(*study)
    screen, pen = console(), Pen(palette(), ascii_only())
    table = ComparisonTable(result, pen, screen.width)
    print_wrapped(comparison_title(result), *describe_settings(result).splitlines())
    print()
    screen.print(*table.header(), *map(table.line, result.rows), sep="\n", soft_wrap=True)
    print()
    print_wrapped(*comparison_notes(result))
    print()
    screen.print(*at_a_glance(result, pen, screen.width), answer(result, pen), sep="\n")
    print()
    print_wrapped(" ".join([result.verdict, *caution(result)]))
