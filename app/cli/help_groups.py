"""The headings of a command's --help, and which flags stand under each."""

from collections.abc import Iterable

import click

from ...engine.physics.parameters import PARAMETERS
from ...engine.tasks.declarations import PLACE

COMMON = "Common options"
OWN = "More options"
SOURCE = "The source"
DETECTOR = "The detector and the band"
THEORY = "The theory and its rules"
TEMPLATE = "The template, where it differs from the signal"
RANGES = "Ranges"
FILES = "Reading your files"
OUTPUT = "Output and long runs"
_HEADINGS = (COMMON, OWN, RANGES, SOURCE, DETECTOR, TEMPLATE, THEORY, FILES, OUTPUT)

# By a flag's name. Flags are listed in this order, and one that is not here is among the command's own.
_FLAGS = {
    COMMON: "model template signal noise quantity m1 m2 binaries fit snr distance f-low output json",
    SOURCE: " ".join(
        ["redshift", *(each.setting.each or name for name, each in PARAMETERS.items()), *PLACE]
    ).replace("_", "-"),
    DETECTOR: "f-high observe",
    THEORY: "theory kappa0 rules method",
    FILES: "columns frame noise-kind noise-column signal-columns signal-time-unit",
    OUTPUT: "format no-caption ascii session scheduler help",
}
_PLACES = {
    f"--{name}": (heading, place)
    for heading in reversed(_FLAGS)  # So a common flag is common, whatever else lists it.
    for place, name in enumerate(_FLAGS[heading].split())
}
_MOST_UNGROUPED = 8  # Headings would only lengthen a list as short as this.


def grouped(options: Iterable[click.Option]) -> dict[str, list[click.Option]]:
    """Sort flags under their headings, with the common ones first."""
    if len(options := list(options)) <= _MOST_UNGROUPED:
        return {"Options": options}
    groups: dict[str, list[click.Option]] = {heading: [] for heading in _HEADINGS}
    for option in sorted(options, key=lambda each: _place(each)[1]):
        groups[_place(option)[0]].append(option)
    return {heading: members for heading, members in groups.items() if members}


def _place(option: click.Option) -> tuple[str, int]:
    flag = max(option.opts, key=len)
    if option.required:
        return COMMON, -1
    if flag in _PLACES:
        return _PLACES[flag]
    if flag.startswith("--template-"):
        return TEMPLATE, 0
    return RANGES if option.metavar == "LOW HIGH" else OWN, 0
