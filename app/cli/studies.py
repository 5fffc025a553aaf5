"""The command of any study in the table of commands. It can run on a cluster, and resume from a session."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple, TypeVar, cast

import click

from ...engine.commands.outputs import Computed
from ...engine.commands.registry import BY_KIND, cells, ready_to_run, study_of
from ...engine.errors import InputError
from ...engine.reports.figures.export import PICTURES
from ...engine.tasks.inputs import gather, input_paths
from ...engine.tasks.requests import Setup
from ...sessions.carrying import Carrier, restart_warnings
from ...sessions.model import Session
from ..jobs.batch import finish_jobs, prepare_jobs, run_cells
from .exports import Exports, export_options
from .options import Command, job_options, request_from, request_options, settings_among
from .output import progress_bar, warn

Asked = TypeVar("Asked", bound=Setup)
Show = Callable[[Computed[Asked]], None]


class Switch(NamedTuple):
    """A flag that changes only what is printed, and the keyword by which the printing function takes it."""

    flag: str
    keyword: str
    help: str


def study_command(
    kind: type[Asked], epilog: str, resumable: bool = False, switches: Sequence[Switch] = ()
) -> Callable[[Callable[..., None]], click.Command]:
    """Make a command of a function that prints a finished study. Its docstring becomes the help.

    The flags come from the request, and all else from its entry in the table of commands. A `resumable`
    command also takes --session and --scheduler.
    """

    def decorate(show: Callable[..., None]) -> click.Command:
        def command(**words: Any) -> None:
            shown = partial(show, **{each.keyword: words[each.keyword] for each in switches})
            run_study(request_from(kind, settings_among(kind, words)).canonical(), words, shown)

        draws = getattr(BY_KIND[str(kind.__struct_config__.tag)], "figures", None)
        flagged = export_options(command, PICTURES if draws else ())
        for each in switches:
            flagged = click.option(each.flag, each.keyword, is_flag=True, help=each.help)(flagged)
        flagged = request_options(kind)(job_options(flagged) if resumable else flagged)
        return click.command(cls=Command, help=show.__doc__, epilog=epilog)(flagged)

    return decorate


def run_study(
    request: Asked, flags: Mapping[str, Any], show: Show[Asked], warnings: Iterable[str] = (), label: str = ""
) -> None:
    """Compute a study, and write, print or `show` it. `flags` are from `export_options` and `job_options`.

    The `warnings` are printed once the flags are accepted, so that a refusal stays one sentence. The
    progress bar has the `label`, or else the command's name.
    """
    session, entry = flags.get("session"), study_of(request)
    files, draws = _files_of(request, session), bool(entry.figures)
    exports = Exports(flags["fmt"], flags["output"], flags["as_json"], files, draws, tuple(entry.writers))
    warn(*warnings)
    study = _computed(request, session, flags.get("scheduler"), label or request.kind)
    save = partial(study.save, caption=not flags.get("no_caption"))
    exports.deliver(study.export, lambda: show(study), save)


def _files_of(request: Setup, session: str | None) -> list[str]:
    """List the files that an output must not overwrite."""
    files = input_paths(request)
    if session:
        files += [session, *(os.path.join(os.path.dirname(session), path) for path in files)]
    return files


def _computed(request: Asked, session: str | None, scheduler: str | None, label: str) -> Computed[Asked]:
    if not session:
        inputs = gather(request)
        request = ready_to_run(request, inputs)
        with progress_bar(label) as progress:
            return Computed(request, run_cells(cells(request), inputs, progress, scheduler), inputs)
    from ...sessions.store import SessionFile  # A study with no session starts faster without its parser.

    file = SessionFile(session)
    kept = file.load() if os.path.exists(file.path) else Session()
    job = next((job for job in kept.jobs if job.request == request), None) or kept.add_job(request)
    carrier = Carrier(kept, file.path.parent)
    warn(*carrier.changed_files(job), *restart_warnings([job]))
    prepared = prepare_jobs(carrier, [job])[job]
    if isinstance(prepared, InputError):
        raise prepared
    if None in job.outcomes:
        with progress_bar(label) as progress:
            if failures := finish_jobs({job: prepared}, lambda: file.save(kept), progress, scheduler):
                raise failures[job]
    return Computed(cast(Asked, job.request), job.outcomes, prepared)
