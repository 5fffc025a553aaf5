"""A job in a line: what it is, what sets it apart from the others, and how far it has come."""

from collections.abc import Sequence
from functools import lru_cache

from rich.text import Text

from ...engine.commands.registry import describe
from ...engine.reports.results import duration
from ...engine.reports.text import short_name
from ...engine.settings import declared
from ...engine.tasks.requests import Request
from ...sessions.model import Job
from ...sessions.state import counted
from ..charts.overlaps import headline
from ..palettes import Pen
from ..state.bench import Bench

_SPEAK_FOR_THEMSELVES = ("noise", "theory")  # Their values are names, and need no label.
_BAR_CELLS = 10  # One for each tenth of a job.


def distinctions(jobs: Sequence[Job]) -> dict[Job, str]:
    """Name for each job the settings in which jobs of the same description differ, and then its detector."""
    alike: dict[str, list[Job]] = {}
    for job in jobs:
        alike.setdefault(describe(job.request), []).append(job)
    found = {}
    for group in alike.values():
        phrases = [_phrases(job.request) for job in group]
        differing = [name for name in phrases[0] if len({each.get(name) for each in phrases}) > 1]
        copies = list(dict.fromkeys((job.curve, job.signal_copy) for job in group))
        for job, own in zip(group, phrases, strict=True):
            words = [own[name] for name in dict.fromkeys([*differing, "noise"]) if own.get(name)]
            if len(copies) > 1 and not differing:
                words.append(f"copy {copies.index((job.curve, job.signal_copy)) + 1}")
            found[job] = ", ".join(words)
    return found


@lru_cache(maxsize=4096)
def _phrases(request: Request) -> dict[str, str]:
    """Word each setting, leaving empty one at its default unless its value is a name that tells."""
    phrases = {}
    for name, each in declared(type(request)).items():
        value = getattr(request, name)
        if name in _SPEAK_FOR_THEMSELVES:
            phrases[name] = short_name(value)
        else:
            phrases[name] = "" if value == each.usual else f"{each.setting.label} {each.text(value)}"
    return phrases


def progress(job: Job, bench: Bench, pen: Pen) -> Text:
    """Show a bar and the time left, or the count of cells once the job has stopped."""
    if not job.unfinished:
        return Text(f"{len(job.outcomes) - job.outcomes.count(None)} of {counted(len(job.outcomes), 'cell')}")
    done, left = bench.progress(job)
    return (
        pen.bar(done, _BAR_CELLS)
        + f" {done:.0%}"
        + ("" if left is None else f", {duration(round(left))} left")
    )


def state(job: Job, bench: Bench, pen: Pen) -> Text:
    """Show the result of a job of one cell, or else its progress, with its status if it stopped short."""
    if job.error:
        return pen.text(f"failed: {' '.join(job.error.split())}", pen.palette.bad)
    if len(job.outcomes) == 1 and job.outcomes[0]:
        return headline(job.outcomes[0], pen)
    colour = pen.palette.good if job.status == "done" else pen.palette.warning
    return Text.assemble(("" if job.unfinished else f"{job.status}, ", colour), progress(job, bench, pen))
