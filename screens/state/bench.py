"""What screens may read of the open session. They change it only by messages."""

from typing import Protocol

from ...engine.tasks.inputs import Inputs
from ...sessions.carrying import Carrier
from ...sessions.model import Job, Session, Settings
from .resolution import Resolver


class Bench(Protocol):
    session: Session
    resolver: Resolver
    is_fresh: bool  # No session has been opened, and nothing has been changed.

    @property
    def settings(self) -> Settings: ...

    @property
    def carrier(self) -> Carrier: ...

    def resolved_settings(self) -> Settings:
        """Return the settings with their signal and loudness spelt out, waiting for those if need be."""

    def inputs_to_show(self, user: Job | Settings) -> Inputs: ...

    def progress(self, job: Job) -> tuple[float, float | None]:
        """Return the fraction of a job that is done, and the seconds left once they can be told."""

    def recompute(self, job: Job | None) -> Job | None:
        """Start a copy of the job in place of any earlier copy; None only stops that one."""
