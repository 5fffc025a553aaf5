"""A long job from the command line: on a cluster if asked, and kept in a session if asked."""

import os
from collections.abc import Sequence

from ...engine.commands.registry import cells
from ...engine.errors import InputError
from ...engine.tasks.inputs import Inputs, gather, input_paths
from ...engine.tasks.requests import Request
from ...engine.tasks.results import Outcome
from ...sessions.carrying import Carrier
from ...sessions.model import Session
from ...sessions.store import SessionFile
from ..jobs.batch import finish_jobs, prepare_jobs, run_cells
from .output import progress_bar, warn


def files_of(request: Request, session: str | None) -> list[str]:
    """List the files that an output must not overwrite."""
    files = input_paths(request)
    if session:
        files += [session, *(os.path.join(SessionFile(session).path.parent, path) for path in files)]
    return files


def run_job(
    request: Request, session: str | None, scheduler: str | None
) -> tuple[Sequence[Outcome | None], Inputs]:
    label = request.kind
    if not session:
        inputs = gather(request)
        with progress_bar(label) as progress:
            return run_cells(cells(request), inputs, progress, scheduler), inputs
    file = SessionFile(session)
    kept = file.load() if os.path.exists(file.path) else Session()
    job = next((job for job in kept.jobs if job.request == request), None) or kept.add_job(request)
    carrier = Carrier(kept, file.path.parent)
    warn(*carrier.changed_files(job))
    prepared = prepare_jobs(carrier, [job])[job]
    if isinstance(prepared, InputError):
        raise prepared
    if None in job.outcomes:
        with progress_bar(label) as progress:
            if failures := finish_jobs({job: prepared}, lambda: file.save(kept), progress, scheduler):
                raise failures[job]
    return job.outcomes, prepared
