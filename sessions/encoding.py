"""A session as JSON text, and the room that a job's results will take in it."""

import io
import json
from collections.abc import Iterable, Mapping
from itertools import chain

import msgspec

from ..engine.commands.registry import cells
from ..engine.errors import InputError
from ..engine.files.version import program_version
from ..engine.physics.parameters import PARAMETERS
from ..engine.tasks.requests import OverlapRequest
from .compact import MOST_IN_FULL, compacted
from .model import FORMAT_VERSION, Job, Session

# Text is made in pieces as it is written, so that a large session is never held twice.
Pieces = Iterable[bytes]

MAX_BYTES = 64 * 2**20  # A session is read and autosaved whole, which must stay quick.
# Upper bounds on the bytes that a result takes in the file, to refuse a job that would not fit.
_ROW_BYTES = {"overlap": 110, "fit": 260}  # A compact row of a large job.
_OTHER_ROW_BYTES = 250  # A compact row of any other kind.
_PAIR_BYTES = 42  # Added by each parameter, such as the spins, that differs from cell to cell.
_ORIENTATIONS_BYTES = 110  # Added by the orientations of an inclined or precessing source.
_READING_BYTES = 300  # Added by each waveform of LALSuite or a file, which says how it was made.
_WHOLE_OUTCOME_BYTES = 3500


def encode(session: Session) -> bytes:
    """Write strict JSON with one setting, request or result to a line, so that it diffs well."""
    users, banks = session.file_users, {job.bank_copy for job in session.jobs}
    members = {
        "format_version": [_line(FORMAT_VERSION)],
        "program_version": [_line(program_version())],
        "settings": _values(msgspec.to_builtins(session.settings), 1),
        "views": _lines(session.views, 1),
        "jobs": _block(b"[]", map(_job, session.jobs), 1),
        "curves": _values(
            _only(session.curves, {key for user in users for key in (user.curve or "").split(",")}), 1
        ),
        "signals": _values(_only(session.signals, {user.signal_copy for user in users} | banks), 1),
    }
    text = io.BytesIO()
    text.writelines(chain(_members(members, 0), [b"\n"]))
    return text.getvalue()


class Room:
    """The bytes that a session can still take."""

    def __init__(self, session: Session) -> None:
        self._left = MAX_BYTES - len(encode(session))

    def reserve(self, job: Job) -> None:
        """Set aside what the job's missing results will need, or refuse the job."""
        if not (missing := job.outcomes.count(None)):
            return
        is_small = len(job.outcomes) <= MOST_IN_FULL
        needed = missing * (_WHOLE_OUTCOME_BYTES if is_small else _row_bytes(job))
        if needed > self._left:
            raise InputError(
                f"This job's results would take the session over its limit of {MAX_BYTES >> 20} MB; "
                "use another session, or delete some jobs first."
            )
        self._left -= needed


def _only(copies: Mapping[str, object], keys: set[str | None]) -> dict[str, object]:
    return {key: copy for key, copy in copies.items() if key in keys}


def _line(value: object) -> bytes:
    """Write JSON on one line. Only escapes can hold a control character, or a name that is not UTF-8."""
    try:
        line = msgspec.json.format(msgspec.json.encode(value), indent=0)
    except UnicodeEncodeError:
        return json.dumps(msgspec.to_builtins(value)).encode()
    return line if line.isascii() or line.decode().isprintable() else json.dumps(json.loads(line)).encode()


def _block(brackets: bytes, items: Iterable[Pieces], depth: int) -> Pieces:
    indent, before = b"\n" + b"  " * (depth + 1), brackets[:1]
    for item in items:
        yield before + indent
        yield from item
        before = b","
    yield indent[:-2] + brackets[1:] if before == b"," else brackets


def _lines(values: Iterable[object], depth: int) -> Pieces:
    return _block(b"[]", ((_line(value),) for value in values), depth)


def _members(members: Mapping[str, Pieces], depth: int) -> Pieces:
    return _block(b"{}", (chain((_line(key), b": "), value) for key, value in members.items()), depth)


def _values(values: Mapping[str, object], depth: int) -> Pieces:
    return _members({key: [_line(value)] for key, value in values.items()}, depth)


def _job(job: Job) -> Pieces:
    fields = ((name, getattr(job, name)) for name in Job.__struct_fields__ if name != "outcomes")
    members: dict[str, Pieces] = {key: [_line(value)] for key, value in fields if value is not None}
    entries: Iterable[object] = job.outcomes
    if len(job.outcomes) > MOST_IN_FULL:
        layouts, entries = compacted(job.outcomes)
        members["layouts"] = _lines(layouts, 3)
    return _members(members | {"outcomes": _lines(entries, 3)}, 2)


def _row_bytes(job: Job) -> int:
    every = cells(job.request)
    first, last = every[0], every[-1]
    pairs = sum(
        max(len(value) // 2, 1) if isinstance(value, tuple) else 1
        for name in (*PARAMETERS, "redshift")
        if (value := getattr(first, name, None)) != getattr(last, name, None)
    )
    readings = sum(first.waveform(name).model is None for name in first.waveform_names)
    own = max(_ROW_BYTES.get(each.kind, _OTHER_ROW_BYTES) for each in (first, last))
    own += _ORIENTATIONS_BYTES * any(map(_is_inclined, (first, last)))
    return own + pairs * _PAIR_BYTES + readings * _READING_BYTES


def _is_inclined(cell: object) -> bool:
    return isinstance(cell, OverlapRequest) and (cell.inclination is not None or any(cell.in_plane_spins))
