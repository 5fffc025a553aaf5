"""A session as JSON text, and the room that a job's results will take in it."""

import json
from collections.abc import Mapping

import msgspec

from ..engine.errors import InputError
from ..engine.physics.source import NONE
from ..engine.studies.jobs import cells
from ..engine.tasks.readings import READINGS
from ..engine.tasks.requests import FitRequest, LsoRequest, OverlapRequest, PhasingRequest
from ..engine.tasks.results import Outcome
from .model import FORMAT_VERSION, Job, Session, program_version

MAX_BYTES = 64 * 2**20
# A result's keys that format 1 lacks are left out at their defaults, so that its largest sessions still fit.
_NEWER_KEYS = {
    **dict.fromkeys(("spins", "tides", "template_spins", "template_tides"), NONE),
    **dict.fromkeys(("redshift", "signal_columns", "signal_time_unit", *READINGS)),
    "vary_spin": False,
    "warnings": (),
}
# What a result adds to its request, at most; and what the reading of one file or a warning adds.
_RESULT_BYTES = {LsoRequest: 2500, PhasingRequest: 200, OverlapRequest: 100, FitRequest: 330}
_READING_BYTES = 300


def encode(session: Session) -> bytes:
    """Strict JSON with one setting, request or result to a line, so that it diffs well."""
    users = session.file_users
    members = {
        "format_version": _line(FORMAT_VERSION),
        "program_version": _line(program_version()),
        "settings": _members(msgspec.to_builtins(session.settings), 1),
        "views": _block(b"[]", list(map(_line, session.views)), 1),
        "jobs": _block(b"[]", list(map(_job, session.jobs)), 1),
        "curves": _members(_only(session.curves, {user.curve for user in users}), 1),
        "signals": _members(_only(session.signals, {user.signal_copy for user in users}), 1),
    }
    return _block(b"{}", [_line(key) + b": " + value for key, value in members.items()], 0) + b"\n"


class Room:
    """The bytes that a session can still take."""

    def __init__(self, session: Session) -> None:
        self._left = MAX_BYTES - len(encode(session))

    def reserve(self, job: Job) -> None:
        """Set aside what the job's missing results will need, or refuse the job."""
        if not (missing := job.outcomes.count(None)):
            return
        cell = cells(job.request)[0]
        readings = bool(job.curve or getattr(cell, "f_low", None)) + (":" in str(getattr(cell, "signal", "")))
        needed = missing * (len(_line(cell)) + _RESULT_BYTES[type(cell)] + readings * _READING_BYTES)
        if needed > self._left:
            raise InputError(
                f"This job's results would take the session over its limit of {MAX_BYTES >> 20} MB; "
                "use another session, or delete some jobs first."
            )
        self._left -= needed


def _only(copies: Mapping[str, object], keys: set[str | None]) -> dict[str, object]:
    return {key: copy for key, copy in copies.items() if key in keys}


def _line(value: object) -> bytes:
    try:
        return msgspec.json.format(msgspec.json.encode(value), indent=0)
    except UnicodeEncodeError:  # A file name that is not UTF-8, which only escapes can hold.
        return json.dumps(msgspec.to_builtins(value)).encode()


def _block(brackets: bytes, items: list[bytes], depth: int) -> bytes:
    if not items:
        return brackets
    indent = b"\n" + b"  " * (depth + 1)
    return brackets[:1] + indent + (b"," + indent).join(items) + indent[:-2] + brackets[1:]


def _members(values: Mapping[str, object], depth: int) -> bytes:
    return _block(b"{}", [_line(key) + b": " + _line(value) for key, value in values.items()], depth)


def _job(job: Job) -> bytes:
    fields = ((name, getattr(job, name)) for name in Job.__struct_fields__ if name != "outcomes")
    items = [b'"%s": %s' % (key.encode(), _line(value)) for key, value in fields if value is not None]
    return _block(b"{}", [*items, b'"outcomes": ' + _block(b"[]", list(map(_outcome, job.outcomes)), 3)], 2)


def _outcome(outcome: Outcome | None) -> bytes:
    if outcome is None:
        return b"null"
    fields = msgspec.to_builtins(outcome).items()
    return _line({key: value for key, value in fields if key not in _NEWER_KEYS or value != _NEWER_KEYS[key]})
