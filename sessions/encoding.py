"""A session as JSON text, and back from text that a person may have edited."""

import json
import math
import re
from collections import Counter
from pathlib import PurePath
from typing import Any

import msgspec

from ..engine.errors import InputError
from ..engine.files.text import decode
from ..engine.physics.models import parse_model
from ..engine.physics.source import parse_masses
from ..engine.studies.figures.catalogue import parse_quantity
from ..engine.studies.jobs import cells
from ..engine.tasks.validation import canonical
from .model import FORMAT_VERSION, Job, Session, Settings, program_version

MAX_BYTES = 64 * 2**20
MAX_DEPTH = 16
_NAMED_BY_USERS = ("binaries", "curves")
_KEYWORDS = ("kind", "status", "method", "noise_kind", "f_high")


def encode(session: Session) -> bytes:
    """Strict JSON with one setting, request or result to a line, so that it diffs well."""
    used = {user.curve for user in (session.settings, *session.views)} | {job.curve for job in session.jobs}
    curves = [_line(key) + b": " + _line(table) for key, table in session.curves.items() if key in used]
    members = {
        "format_version": _line(FORMAT_VERSION),
        "program_version": _line(program_version()),
        "settings": _members(msgspec.to_builtins(session.settings), 1),
        "views": _block(b"[]", list(map(_line, session.views)), 1),
        "jobs": _block(b"[]", list(map(_job, session.jobs)), 1),
        "curves": _block(b"{}", curves, 1),
    }
    return _block(b"{}", [_line(key) + b": " + value for key, value in members.items()], 0) + b"\n"


def parse(data: bytes) -> Session:
    """A checked session, or an InputError that names the fault by its path."""
    try:
        raw = json.loads(decode(data, MAX_BYTES), object_pairs_hook=_unique_members)
    except json.JSONDecodeError as error:
        raise InputError(
            f"It is not valid JSON at line {error.lineno}, column {error.colno}; mend it there."
        ) from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError("It is nested too deeply or holds an endless number; restore a copy.") from None
    raw = _normalize(raw, "$", 0)
    if not isinstance(raw, dict) or not raw.keys() & {"format_version", "settings", "jobs"}:
        raise InputError("It is not a chirplab session; open a file that chirplab saved.")
    if isinstance(found := raw.get("format_version"), int) and found > FORMAT_VERSION:
        raise InputError(f"It has format version {found}, newer than {FORMAT_VERSION}; upgrade chirplab.")
    try:
        session = msgspec.convert(raw, Session)
    except msgspec.ValidationError as error:
        fault = re.sub(r" - at (`.*`)$", r" at \1", str(error))
        raise InputError(f"{fault:.300}; correct or remove that entry.") from None
    session.settings = _checked_settings(session, session.settings, "$.settings")
    session.views = [
        _checked_settings(session, view, f"$.views[{i}]") for i, view in enumerate(session.views)
    ]
    for index, job in enumerate(session.jobs):
        _check_job(session, job, f"$.jobs[{index}]")
    return session


def _unique_members(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        repeated = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError(f"The key {repeated!r:.40} stands twice in one object; remove one.")
    return members


def _line(value: object) -> bytes:
    return msgspec.json.format(msgspec.json.encode(value), indent=0)


def _block(brackets: bytes, items: list[bytes], depth: int) -> bytes:
    if not items:
        return brackets
    indent = b"\n" + b"  " * (depth + 1)
    return brackets[:1] + indent + (b"," + indent).join(items) + indent[:-2] + brackets[1:]


def _members(values: dict[str, Any], depth: int) -> bytes:
    return _block(b"{}", [_line(key) + b": " + _line(value) for key, value in values.items()], depth)


def _job(job: Job) -> bytes:
    fields = (("request", job.request), ("status", job.status), ("error", job.error), ("curve", job.curve))
    items = [b'"%s": %s' % (key.encode(), _line(value)) for key, value in fields if value is not None]
    return _block(b"{}", [*items, b'"outcomes": ' + _block(b"[]", list(map(_line, job.outcomes)), 3)], 2)


def _normalize(value: Any, path: str, depth: int, keep_keys: bool = False) -> Any:
    """Lower-case the keys and keywords, and refuse what strict JSON and our limits do."""
    if depth > MAX_DEPTH:
        raise InputError(f"`{path:.80}` is nested over {MAX_DEPTH} deep; remove that entry.")
    if isinstance(value, float) and not math.isfinite(value):
        raise InputError(f"`{path:.80}` is not a finite number; give one, or remove that entry.")
    if isinstance(value, list):
        return [_normalize(item, f"{path}[{index}]", depth + 1) for index, item in enumerate(value)]
    if not isinstance(value, dict):
        return value
    members: dict[str, Any] = {}
    for name, item in value.items():
        key = name if keep_keys else name.lower()
        if isinstance(item, str):
            members[key] = item.lower() if key in _KEYWORDS else item
        elif item is None or (isinstance(item, float) and math.isfinite(item)):
            members[key] = item
        else:
            members[key] = _normalize(item, f"{path}.{key}", depth + 1, key in _NAMED_BY_USERS)
    if len(members) < len(value):
        raise InputError(f"`{path:.80}` has one key twice, in different letter case; remove one.")
    return members


def _checked_settings(session: Session, settings: Settings, path: str) -> Settings:
    _check_curve(session, settings, path)
    if settings.selected not in settings.binaries:
        raise InputError(f"`{path}.selected` names no binary; use a name from `{path}.binaries`.")
    key = "binaries"
    try:
        for masses in settings.binaries.values():
            parse_masses(masses)
        key = "models"
        models = tuple(str(parse_model(name)) for name in settings.models)
        key = "quantity"
        quantity = parse_quantity(settings.quantity)
        key = ""
        return msgspec.structs.replace(canonical(settings), models=models, quantity=quantity)
    except InputError as error:
        raise InputError(f"At `{path}.{key}`: {error}".replace(".`", "`")) from None


def _check_job(session: Session, job: Job, path: str) -> None:
    _check_curve(session, job, path)
    try:
        canonical(job.request)
        count = len(cells(job.request))
    except InputError as error:
        raise InputError(f"At `{path}.request`: {error}") from None
    job.outcomes = job.outcomes or [None] * count
    if len(job.outcomes) != count:
        raise InputError(f"`{path}.outcomes` should have {count} entries; remove it to compute them afresh.")
    if job.unfinished or job.status == "done":
        job.status = "pending" if None in job.outcomes else "done"


def _check_curve(session: Session, user: Job | Settings, path: str) -> None:
    if user.curve and user.curve not in session.curves:
        raise InputError(
            f"`{path}.curve` names no entry of `$.curves`; remove it to read the noise file again."
        )
    noise = getattr(user.request if isinstance(user, Job) else user, "noise", "")
    if user.curve and PurePath(session.curves[user.curve].name).name != PurePath(noise).name:
        raise InputError(f"`{path}.curve` is a copy of another noise file than {noise!r:.60}; remove it.")
