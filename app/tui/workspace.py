"""The open session and everything that changes it: edits with undo, jobs, saving and autosaving."""

import time
from collections import deque
from collections.abc import Callable, Sequence
from functools import cached_property
from pathlib import Path

from msgspec.structs import replace

from ...engine.compute import check, setup_of
from ...engine.errors import InputError
from ...engine.noise import NoiseTable, table_for
from ...engine.requests import Cell, Setup
from ...engine.studies.jobs import Request
from ...sessions import state
from ...sessions.model import Job, Session, Settings
from ...sessions.store import SessionFile, locate
from ..jobs.runner import Runner

UNDO_DEPTH = 500
_INSTANT_SAVE_SECONDS = 0.05


def _noise_of(setup: Setup) -> tuple[object, ...]:
    return setup.noise, setup.noise_kind, setup.noise_column


class Workspace:
    """Methods raise InputError and leave the session as it was."""

    def __init__(self, session: Session | None = None, file: SessionFile | None = None) -> None:
        self.session, self.file = session or Session(), file
        self.autosave = state.Autosave()
        self.unsaved = self.autosave_due = False
        self._next_autosave = 0.0
        self._undo: deque[Settings] = deque(maxlen=UNDO_DEPTH)
        self._redo: deque[Settings] = deque()
        self._group: str | None = None
        self._replayed: Job | None = None

    @classmethod
    def open(cls, name: str) -> "Workspace":
        file = SessionFile(locate(name))
        session = file.load()
        if not file.is_example:
            state.remember(file.path)
        return cls(session, None if file.is_example else file)

    @classmethod
    def recover(cls, path: Path) -> "Workspace":
        work = cls(SessionFile(path).load())
        work.autosave, work.unsaved = state.Autosave(path), True
        return work

    @cached_property
    def runner(self) -> Runner:
        return Runner()

    @property
    def settings(self) -> Settings:
        return self.session.settings

    def curve_of(self, settings: Settings) -> NoiseTable | None:
        """The carried curve, or the file's if these settings choose another."""
        current = self.settings
        if current.curve and _noise_of(settings) == _noise_of(current):
            return self.session.curve_of(current)
        return table_for(settings)

    def change(self, edit: Callable[[Settings], Settings], group: str | None = None) -> None:
        old, new = self.settings, edit(self.settings)
        if _noise_of(new) != _noise_of(old) and new.curve == old.curve:
            new = self.session.with_noise(new)
        if new != old:
            if group is None or group != self._group:
                self._undo.append(old)
            self._redo.clear()
            self.session.settings, self._group = new, group
            self.touch()

    def step_history(self, back: bool) -> None:
        source, target = (self._undo, self._redo) if back else (self._redo, self._undo)
        if not source:
            raise InputError(f"There is nothing to {'undo' if back else 'redo'}.")
        target.append(self.settings)
        self.session.settings, self._group = source.pop(), None
        self.touch()

    def load_settings(self, job: Job) -> None:
        request, old = job.request, self.settings
        fields = setup_of(request) if isinstance(request, Setup) else {}
        fields |= {"theory": request.theory, "kappa0": request.kappa0}
        if isinstance(request, Setup):
            fields["curve"] = job.curve
        if masses := getattr(request, "masses", None):
            name = next((name for name, pair in old.binaries.items() if pair == masses), "loaded")
            fields |= {"binaries": old.binaries | {name: masses}, "selected": name}
        model = getattr(request, "template", None) or getattr(request, "model", None)
        reference = ["X"] * (request.theory != "modern")
        if models := getattr(request, "models", None) or (model and (model, *reference)):
            fields["models"] = tuple(dict.fromkeys(models))
        self.change(lambda settings: replace(settings, **fields))

    def queue(self, requests: Sequence[Request], curve: str | None) -> list[str]:
        """Start every request that can run, and return why the others cannot."""
        refusals = []
        for request in requests:
            try:
                if isinstance(request, Cell):
                    check(request, self.session.curves.get(curve or ""))
                self._start(self.session.add_job(request, curve))
            except InputError as error:
                refusals.append(str(error))
        return refusals

    def rerun(self, job: Job) -> list[str]:
        """A job that was stopped goes on; a finished one is queued anew, keeping its results."""
        if job.status == "done":
            return self.queue([job.request], job.curve)
        self._start(job)
        return []

    def resume(self) -> None:
        for job in self.session.jobs:
            if job.unfinished:
                self.runner.start(job, self.session.curve_of(job))

    def cancel(self, job: Job, delete: bool = False) -> None:
        self.runner.cancel(job)
        if delete and job in self.session.jobs:
            self.session.jobs.remove(job)
        self.touch()

    def recompute(self, job: Job | None) -> Job | None:
        """Run a copy of a job outside the session, in place of the last such copy."""
        if self._replayed:
            self.runner.cancel(self._replayed)
        self._replayed = job and Job(request=job.request, outcomes=[None] * len(job.outcomes))
        if job and self._replayed:
            self.runner.start(self._replayed, self.session.curve_of(job))
        return self._replayed

    def collect(self) -> None:
        if any(job is not self._replayed for job in self.runner.collect()):
            self.touch()

    def touch(self) -> None:
        self.unsaved = self.autosave_due = True

    def flush(self, force: bool = False) -> None:
        """Autosave if anything changed. A huge session waits, so that saving takes a fixed share of the time."""
        began = time.monotonic()
        if self.autosave_due and (force or began >= self._next_autosave):
            self.autosave_due = False
            self.autosave.save(self.session)
            took = time.monotonic() - began
            self._next_autosave = began + 10 * took * (took > _INSTANT_SAVE_SECONDS)

    def save(self, name: str | None = None) -> None:
        file = SessionFile(name) if name is not None else self.file
        if file is None or name == "":
            raise InputError("The session needs a file name; type one, such as session.json.")
        if self.file and file.path == self.file.path:
            file = self.file
        file.save(self.session)
        self.file, self.unsaved, self.autosave_due = file, False, False
        self.autosave.discard()
        state.remember(file.path)

    def close(self) -> None:
        """Stop the workers, and leave unsaved work to be offered at the next start."""
        self.collect()
        self.runner.close()
        try:
            self.flush(force=True)
        finally:
            self.autosave.release()

    def _start(self, job: Job) -> None:
        self.runner.start(job, self.session.curve_of(job))
        self.touch()
