"""`chirplab run`."""

import signal
import sys

import click

from ...engine.errors import InputError
from .options import Command, examples, json_option
from .output import print_json, progress_bar


@click.command(cls=Command, epilog=examples("run survey.json", "run survey.json --scheduler tcp://head:8786"))
@click.argument("name", metavar="SESSION")
@click.option("--scheduler", metavar="ADDRESS", help="Compute on this Dask cluster.")
@json_option
def command(name: str, scheduler: str | None, as_json: bool) -> None:
    """Finish a session's pending jobs, with no terminal.

    The file is saved as cells finish, so an interrupted run goes on from there. A failed job gives status 1.
    """
    from ...engine.studies.jobs import describe
    from ...sessions.store import SessionFile, locate
    from ..jobs.batch import finish_jobs

    file = SessionFile(locate(name))
    session = file.load()
    if file.is_example and any(job.unfinished for job in session.jobs):
        raise InputError(f"{name} is a shipped example; run a copy of it.")
    for number in (signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) != signal.SIG_IGN:  # As under nohup.
            signal.signal(number, lambda number, _: sys.exit(128 + number))
    with progress_bar(file.path.name) as progress:
        jobs = finish_jobs(session, lambda: file.save(session), progress, scheduler)
    if as_json:
        ended = [{"request": job.request, "status": job.status, "error": job.error} for job in jobs]
        print_json({"session": str(file.path), "jobs": ended})
    else:
        lines = [f"{describe(job.request)}: {job.error or job.status}" for job in jobs]
        print(*lines or ["No job is pending."], sep="\n")
    sys.exit(int(any(job.error for job in jobs)))
