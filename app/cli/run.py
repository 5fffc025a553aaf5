"""The `run` command, which finishes a session's jobs without the app."""

import signal
import sys

import click

from ...engine.commands.registry import describe
from ...engine.errors import InputError
from ...engine.waveforms.python.gate import trusting
from ...engine.workers.executor import WorkerFailure
from ...sessions.carrying import Carrier, restart_warnings
from ...sessions.store import SessionFile, locate
from ..jobs.batch import finish_jobs, prepare_jobs
from .boxes import print_lines
from .options import Command, examples, json_option, trust_option
from .output import complain, print_json, progress_bar, warn

# Exit statuses.
LOST_WORKER = 1  # Running it again may finish the job.
CANNOT_COMPUTE_HERE = 2  # A file, an extra or --trust is missing, as for any bad input.


@click.command(cls=Command, epilog=examples("run survey.json", "run survey.json --scheduler tcp://head:8786"))
@click.argument("name", metavar="SESSION")
@click.option("--scheduler", metavar="ADDRESS", help="Compute on this Dask cluster.")
@trust_option
@json_option
def command(name: str, scheduler: str | None, trust: bool, as_json: bool) -> None:
    """Finish a session's pending and failed jobs, with no terminal.

    The file is saved as cells finish, so an interrupted run goes on from there. The status is 1 if a worker
    was lost, and 2 if a job cannot be computed here.
    """
    file = SessionFile(locate(name))
    session = file.load()
    jobs = [job for job in session.jobs if job.unfinished or job.status == "failed"]
    if file.is_example and jobs:
        raise InputError(f"{name} is a shipped example; run a copy of it.")
    for number in (signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) != signal.SIG_IGN:  # As under nohup.
            signal.signal(number, lambda number, _: sys.exit(128 + number))
    carrier = Carrier(session, file.path.parent)
    with trusting(session.code_names if trust else (), carrier.folder):
        warn(*carrier.changed_files(), *restart_warnings(jobs))
        with progress_bar(file.path.name) as progress:
            prepared = prepare_jobs(carrier, jobs)
            failures = finish_jobs(prepared, lambda: file.save(session), progress, scheduler)
    if cancelled := sum(job.status == "cancelled" for job in session.jobs):
        warn(f"Cancelled jobs stay unfinished, here {cancelled}; r in the app resumes one.")
    for sentence in dict.fromkeys(map(str, failures.values())):
        complain(sentence)
    if as_json:
        ended = [
            {
                "request": job.request,
                "status": job.status,
                "error": str(failures[job]) if job in failures else None,
            }
            for job in jobs
        ]
        print_json({"session": str(file.path), "jobs": ended})
    else:
        print_lines(*[f"{describe(job.request)}: {job.status}" for job in jobs] or ["No job is pending."])
    statuses = (
        LOST_WORKER if isinstance(each, WorkerFailure) else CANNOT_COMPUTE_HERE for each in failures.values()
    )
    sys.exit(max(statuses, default=0))
