"""The open session with its file, undo history, autosave and running jobs. It needs no terminal."""

import time
from collections.abc import Sequence
from pathlib import Path

from msgspec.structs import replace

from ...engine.commands.registry import ready_to_run
from ...engine.errors import InputError, Unavailable, Untrusted
from ...engine.tasks.inputs import NO_INPUTS, Inputs, input_paths
from ...engine.tasks.requests import Request
from ...engine.tasks.results import Outcomes
from ...engine.tasks.user_models import code_of
from ...engine.waveforms.lalsuite.process import stop_servers
from ...engine.waveforms.python.gate import distrust_all, trust
from ...screens.state.model_steps import in_the_theory_of_the_signal
from ...screens.state.resolution import ResolvedSettings, Resolver
from ...sessions.carrying import Carrier, changed_code
from ...sessions.encoding import Room
from ...sessions.model import Job, Session, Settings, request_of
from ...sessions.state import Autosave, contents, remember
from ...sessions.store import SessionFile, locate
from ..jobs.batch import prepare_jobs
from .dispatch import HERE, Dispatcher, Place, ProgressFile
from .trust import Trust


def _agree(job: Job, other: Job | Settings, *names: str) -> bool:
    return all(getattr(job.request, name, None) == getattr(request_of(other), name, None) for name in names)


def _share_copies(job: Job, like: Job | Settings) -> None:
    job.curve = like.curve if _agree(job, like, "noise", "noise_kind", "noise_column") else None
    job.signal_copy = like.signal_copy if _agree(job, like, "signal") else None


class Workspace:
    """The open session. A method that raises InputError has changed nothing."""

    def __init__(self) -> None:
        self.runner, self.resolver = Dispatcher(), Resolver()
        self.session, self.autosave = Session(), Autosave()
        self.file: SessionFile | None = None
        self.unsaved = self.autosave_due = False
        self.is_fresh = True
        self.autosave_seconds = 0.0
        self._past: list[Settings] = []
        self._future: list[Settings] = []
        self._group: str | None = None
        self._replayed: Job | None = None
        self._progress_files: dict[Job, ProgressFile] = {}
        self._progressed: set[Job] = set()
        self._trust = Trust(self.session)
        self._held: list[Job] = []  # Unfinished jobs that wait for their code to be trusted.
        self._code = code_of(self.settings)

    @property
    def settings(self) -> Settings:
        return self.session.settings

    @property
    def carrier(self) -> Carrier:
        return Carrier(self.session, self.file.path.parent if self.file else None)

    @property
    def own_files(self) -> list[str]:
        """The files that an export must not overwrite."""
        paths = [path for user in self.session.file_users for path in input_paths(request_of(user))]
        beside = (
            [str(self.file.path), *(str(self.file.path.parent / path) for path in paths)] if self.file else []
        )
        return paths + beside

    def is_own_file(self, name: str) -> bool:
        return self.file is not None and SessionFile(name).path == self.file.path

    def inputs_of(self, user: Job | Settings) -> Inputs:
        return self.carrier.inputs_of(user)

    def inputs_to_show(self, user: Job | Settings) -> Inputs:
        """Return the inputs if they can be read, since stored results can be shown without their files."""
        try:
            return self.inputs_of(user)
        except Untrusted:
            return Inputs(self.session.curve_of(user))
        except InputError:
            return NO_INPUTS

    def progress(self, job: Job) -> tuple[float, float | None]:
        return self.runner.progress(job)

    def touch(self) -> None:
        self.is_fresh = False
        self.unsaved = self.autosave_due = True

    def change(self, settings: Settings, group: str | None = None) -> None:
        """Take new settings. Successive changes of one group make one step of undo."""
        self._trust.admit_typed(settings.waveform_names)
        settings = self.in_the_expected_theory(self.carrier.carried(settings))
        if settings != self.settings:
            if group is None or group != self._group:
                self._past.append(self.settings)
            self._future.clear()
            self.session.settings, self._group = settings, group
            self.touch()

    def trust(self, names: Sequence[str]) -> None:
        """Run the code that the session names from now on, and go on with the jobs that waited for it."""
        trust(names, self.carrier.folder)
        held, self._held = [job for job in self._held if job in self.session.jobs], []
        self._resume([job for job in held if job.status == "failed"])

    def code_has_changed(self) -> bool:
        """Tell whether a py: model of the settings was edited or trusted since this was last asked."""
        before, self._code = self._code, code_of(self.settings)
        if before != self._code:
            self.session.settings = replace(self.settings)  # Every header then resolves them again.
        return before != self._code

    def in_the_expected_theory(self, settings: Settings) -> Settings:
        return in_the_theory_of_the_signal(settings, self.resolver.guess(settings).theory)

    def resolved(self) -> ResolvedSettings:
        """Resolve the settings' signal and loudness now, and take the theory that goes with them.

        That theory follows from the user's last change, so it is no step of undo, and nothing to save.
        """
        resolved = self.resolver.resolve(self.settings, self.carrier)
        self.session.settings = in_the_theory_of_the_signal(self.settings, resolved.theory)
        return resolved

    def resolved_settings(self) -> Settings:
        resolved = self.resolved()
        return resolved.applied_to(self.settings)

    def settings_to_keep(self) -> Settings:
        """Resolve the settings for a job or a view, which must not take a default for an unknown signal."""
        resolved = self.resolved()
        if resolved.fault and not resolved.signal:
            raise Unavailable(resolved.fault)
        return resolved.applied_to(self.settings)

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

    def queue(self, requests: Sequence[Request], like: Job | Settings, place: Place = HERE) -> list[Job]:
        """Start a job for each request.

        It shares the copies of `like` where it reads a file in the same way.
        """
        self._trust.admit_typed(name for request in requests for name in request.waveform_names)
        jobs, inputs, room = [Job.of(request) for request in requests], [], Room(self.session)
        for job in jobs:
            _share_copies(job, like)
            inputs.append(self.carrier.prepare(job))
            job.restart_with(ready_to_run(job.request, inputs[-1]))
            room.reserve(job)
        if place.session and not self.is_own_file(place.session):
            self._progress_files |= {job: ProgressFile(place.session, job) for job in jobs}
        if place.scheduler:
            self.runner.schedulers |= dict.fromkeys(jobs, place.scheduler)
        self.session.jobs += jobs
        for job, known in zip(jobs, inputs, strict=True):
            self.runner.start(job, known)
        self.touch()
        return jobs

    def add_finished(self, request: Request, outcomes: Outcomes) -> None:
        """Keep as a job what was computed for the settings on view, unless a job has it already."""
        job = Job.of(request)
        _share_copies(job, self.settings)
        current = (each for each in self.session.jobs if not changed_code(each))
        kept = ((each.request, each.curve, each.signal_copy, each.status) for each in current)
        if (request, job.curve, job.signal_copy, "done") not in kept:
            self.carrier.prepare(job)
            Room(self.session).reserve(job)
            job.outcomes, job.status = list(outcomes), "done"
            self.session.jobs.append(job)
            self.touch()

    def rerun(self, job: Job) -> None:
        """Go on with a job that was stopped; run a finished one afresh beside it."""
        if job.status == "done":
            self.queue([job.request], job, Place(scheduler=self.runner.schedulers.get(job)))
        elif not job.unfinished:
            self._resume([job])
            self.touch()

    def cancel(self, job: Job) -> None:
        self.runner.cancel(job)
        self._progressed.add(job)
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
            try:
                self.runner.start(self._replayed, self.inputs_of(self._replayed))
            except InputError as error:
                self._replayed.fail(error)
        return self._replayed

    def collect(self) -> None:
        if changed := {job for job in self.runner.collect() if job is not self._replayed}:
            self._progressed |= changed
            self.touch()

    def _resume(self, jobs: Sequence[Job]) -> None:
        for job, inputs in prepare_jobs(self.carrier, jobs).items() if jobs else ():
            if isinstance(inputs, InputError):
                self._held += [job] if isinstance(inputs, Untrusted) else []
                job.fail(inputs)
            else:
                self.runner.start(job, inputs)

    def keep(self) -> None:
        """Write the autosave and any job's progress file, if anything has changed."""
        if self.autosave_due:
            began = time.monotonic()
            self.autosave.save(self.session, self.file)
            self._save_progress()
            self.autosave_due, self.autosave_seconds = False, time.monotonic() - began

    def _save_progress(self) -> None:
        """Write the progress files.

        One that cannot be written is given up, and its job goes on in the session.
        """
        while self._progressed:
            if file := self._progress_files.pop(job := self._progressed.pop(), None):
                file.save()
                self._progress_files[job] = file

    def save(self, name: str | None = None) -> None:
        file = SessionFile(name or "")
        if self.file and (name is None or file.path == self.file.path):
            file = self.file
        self._save_progress()
        file.save(self.session)
        remember(file.path)
        self.file, self.unsaved, self.autosave_due = file, False, False
        self.autosave.discard()

    def open(self, name: str) -> None:
        file = SessionFile(locate(name))
        self._adopt(file.load(), None if file.is_example else file, Autosave())
        if self.file:
            remember(file.path)

    def recover(self, path: Path) -> None:
        """Take over an autosave, with the file that its work belongs to."""
        session, autosave = SessionFile(path).load(), Autosave(path)
        if not autosave.claim():
            raise InputError("Another chirplab has recovered that work; go on with it there.")
        self._adopt(session, autosave.file, autosave)
        self.unsaved = True

    def _adopt(self, session: Session, file: SessionFile | None, autosave: Autosave) -> None:
        self.keep()
        self.autosave.release()
        for job in self.session.jobs:
            self.runner.cancel(job)
        self.session, self.autosave, self.file, self.unsaved = session, autosave, file, False
        self._past, self._future, self._group, self.is_fresh = [], [], None, False
        self._trust, self._held = Trust(session), []
        self._resume([job for job in session.jobs if job.unfinished])

    def close(self) -> str | None:
        """End the workers, and leave unsaved work for the next start. Returns a notice of it."""
        self.collect()
        self.runner.close()
        stop_servers()
        distrust_all()
        self.autosave_due |= self.unsaved and not self.autosave.path.exists()
        try:
            self.keep()
        except InputError as error:
            raise InputError(f"The unsaved work could not be kept: {error}") from None
        finally:
            self.autosave.release()
        if not self.unsaved:
            return None
        name = self.file.path.name if self.file else "an untitled session"
        return f"Unsaved work in {name} ({contents(self.session)}) is kept; the next start offers it."
