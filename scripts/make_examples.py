"""Write the paper's tables, with their results, as the example sessions: all, or those named."""

import sys

from chirplab.app.cli.output import progress_bar
from chirplab.app.jobs.batch import finish_jobs, prepare_jobs
from chirplab.engine.errors import InputError
from chirplab.engine.studies.definitions import TABLES
from chirplab.engine.studies.requests import TableRequest
from chirplab.sessions.carrying import Carrier
from chirplab.sessions.model import Session, Settings
from chirplab.sessions.store import EXAMPLES, SessionFile


def write_example(name: str) -> None:
    request = TableRequest(name=name)
    session = Session(settings=Settings(theory=request.theory))
    job = session.add_job(request)
    with progress_bar(name) as progress:
        failures = finish_jobs(prepare_jobs(Carrier(session), [job]), lambda: None, progress)
    if failures:
        raise failures[job]
    EXAMPLES.mkdir(exist_ok=True)
    SessionFile(EXAMPLES / f"{name}.json").save(session, overwrite=True)
    print(f"{name}: {len(job.outcomes)} cells", flush=True)


if __name__ == "__main__":
    try:
        for table in sys.argv[1:] or TABLES:
            write_example(table)
    except InputError as error:
        sys.exit(str(error))
