"""The open session with its file, undo history, autosave and running jobs. No terminal."""

import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from msgspec.structs import replace

from ...engine.detectors.table import NoiseTable
from ...engine.errors import InputError
from ...engine.studies.jobs import Request
from ...engine.tasks.compute import check
from ...engine.tasks.inputs import table_for
from ...engine.tasks.requests import Cell
from ...sessions.model import Job, Session, Settings
from ...sessions.state import Autosave, remember
from ...sessions.store import SessionFile, locate
from ..jobs.runner import Runner


class Workspace:
    """Methods raise InputError, and then have changed nothing."""

    def __init__(self) -> None:
        self.runner = Runner()
        self.session, self.autosave = Session(), Autosave()
        self.file: SessionFile | None = None
        self.unsaved = self.autosave_due = False
        self.autosave_seconds = 0.0
        self._past: list[Settings] = []
        self._future: list[Settings] = []
        self._group: str | None = None
        self._replayed: Job | None = None

    @property
    def settings(self) -> Settings:
        return self.session.settings

    def curve_of(self, settings: Settings) -> NoiseTable | None:
        """The carried noise curve, or the file's if the settings are new."""
        return self.session.curve_of(settings) or table_for(settings)

    def touch(self) -> None:
        self.unsaved = self.autosave_due = True

    def change(self, settings: Settings, group: str | None = None) -> None:
        """Successive changes of one group make one step of undo."""
        if settings.curve is None:
            with suppress(InputError):  # A missing noise file is reported where it is used.
                settings = self.session.with_noise(settings)
        if settings != self.settings:
            if group is None or group != self._group:
                self._past.append(self.settings)
            self._future.clear()
            self.session.settings, self._group = settings, group
            self.touch()

    def undo(self) -> None:
        self._travel(self._past, self._future, "undo")

    def redo(self) -> None:
        self._travel(self._future, self._past, "redo")

    def _travel(self, source: list[Settings], target: list[Settings], verb: str) -> None:
        if not source:
            raise InputError(f"There is nothing to {verb}.")
        target.append(self.settings)
        self.session.settings, self._group = source.pop(), None
        self.touch()

    def queue(self, requests: Sequence[Request], curve: str | None) -> list[Job]:
        table = self.session.curves[curve] if curve else None
        for request in requests:
            if isinstance(request, Cell):
                check(request, table)
        jobs = [self.session.add_job(request, curve) for request in requests]
        for job in jobs:
            self._start(job)
        self.touch()
        return jobs

    def rerun(self, job: Job) -> None:
        """Go on with a job that was stopped; run a finished one afresh beside it."""
        if job.status == "done":
            self.queue([job.request], job.curve)
        elif not job.unfinished:
            self._start(job)
            self.touch()

    def cancel(self, job: Job) -> None:
        self.runner.cancel(job)
        self.touch()

    def delete(self, job: Job) -> None:
        self.cancel(job)
        self.session.jobs = [each for each in self.session.jobs if each is not job]

    def recompute(self, job: Job | None) -> Job | None:
        """Start a copy of the job outside the session, in place of the previous copy."""
        if self._replayed:
            self.runner.cancel(self._replayed)
        self._replayed = job and replace(job, outcomes=[None] * len(job.outcomes))
        if self._replayed:
            self._start(self._replayed)
        return self._replayed

    def collect(self) -> None:
        if any(job is not self._replayed for job in self.runner.collect()):
            self.touch()

    def _start(self, job: Job) -> None:
        self.runner.start(job, self.session.curve_of(job))

    def keep(self) -> None:
        """Write the autosave, if anything has changed."""
        if self.autosave_due:
            began = time.monotonic()
            self.autosave.save(self.session)
            self.autosave_due, self.autosave_seconds = False, time.monotonic() - began

    def save(self, name: str | None = None) -> None:
        file = SessionFile(name or "")
        if self.file and (name is None or file.path == self.file.path):
            file = self.file
        file.save(self.session)
        remember(file.path)
        self.file, self.unsaved, self.autosave_due = file, False, False
        self.autosave.discard()

    def open(self, name: str) -> None:
        file = SessionFile(locate(name))
        self._adopt(file.load(), Autosave())
        if not file.is_example:
            self.file = file
            remember(file.path)

    def recover(self, path: Path) -> None:
        session = SessionFile(path).load()
        self._adopt(session, Autosave(path))
        self.unsaved = True

    def _adopt(self, session: Session, autosave: Autosave) -> None:
        self.keep()
        self.autosave.release()
        for job in self.session.jobs:
            self.runner.cancel(job)
        self.session, self.autosave, self.file, self.unsaved = session, autosave, None, False
        self._past, self._future, self._group = [], [], None
        for job in session.jobs:
            if job.unfinished:
                self._start(job)

    def close(self) -> None:
        """End the workers, and leave unsaved work to be offered at the next start."""
        self.collect()
        self.runner.close()
        try:
            self.keep()
        finally:
            self.autosave.release()
