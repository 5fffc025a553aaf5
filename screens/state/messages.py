"""What screens ask of the app."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from textual.message import Message

from ...engine.tasks.requests import Request
from ...sessions.model import Job, Settings
from .actions import Action

Verb = Literal["open", "cancel", "rerun", "load", "delete"]


@dataclass
class Change(Message):
    """An edit of the settings. It is a function, so that keys pressed in quick succession all count."""

    edit: Callable[[Settings], Settings]
    group: str | None = None  # Successive changes of one group are undone together.


@dataclass
class Queue(Message):
    """Run the requests that `build` makes of the settings, with their signal and loudness spelt out."""

    build: Callable[[Settings], Sequence[Request]]


@dataclass
class JobCommand(Message):
    verb: Verb
    job: Job


@dataclass
class Export(Message):
    """Ask for a file name, starting from `stem` and the first of the `suffixes`, and have `write` fill it."""

    stem: str
    suffixes: Sequence[str]
    write: Callable[[Path], object]


@dataclass
class Perform(Message):
    action: Action


class Started(Message):
    """A computation has begun, which the screen must follow."""


class Resolved(Message):
    """The settings' signal is known, and calls for another theory than they have."""


class KeepView(Message):
    """Add the current settings to the session's saved views."""
