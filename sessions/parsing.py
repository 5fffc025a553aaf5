"""A session from text that an earlier release wrote, or that a person has edited."""

import gc
import json
import math
import re
from collections import Counter
from pathlib import PurePath

import msgspec

from ..engine.commands.registry import cell_kinds
from ..engine.detectors.fits import NOISE_NAMES
from ..engine.detectors.table import detectors_in, paths_of
from ..engine.errors import InputError
from ..engine.files.text import decode
from ..engine.physics.parameters import PARAMETERS, values_in
from ..engine.physics.source import parse_masses
from ..engine.physics.theories import parse_theory
from ..engine.settings import declared
from ..engine.tasks.inputs import signal_file
from ..engine.tasks.results import Refusal
from .compact import expanded
from .earlier.migrations import migrate, name_the_parameters
from .encoding import MAX_BYTES
from .model import FORMAT_VERSION, Job, Session, Settings, request_of

MAX_DEPTH = 16  # Deeper than any real session, and far below Python's limit of recursion.
# The keys of these objects keep their letter case, as they are names, or orders such as -1PN.
_KEEP_THEIR_CASE = (
    "binaries",
    "bodies",
    "code",
    "curves",
    "signals",
    "terms",
    "template_terms",
    "detector_snrs",
)
_KEYWORDS = ("kind", "status", "method", "noise_kind", "f_high")


def parse(data: bytes) -> Session:
    """Read and check a session, or raise an InputError that names the fault by its path."""
    collecting = gc.isenabled()
    gc.disable()  # It would search a large session's values again and again, though none is garbage.
    try:
        return _parse(data)
    finally:
        if collecting:
            gc.enable()


def _parse(data: bytes) -> Session:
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
    compact = _take_compact_outcomes(raw)
    raw = _normalize(raw, "$", 0)
    if not isinstance(raw, dict) or not raw.keys() & {"format_version", "settings", "jobs"}:
        raise InputError("It is not a chirplab session; open a file that chirplab saved.")
    if isinstance(found := raw.get("format_version"), int) and found > FORMAT_VERSION:
        raise InputError(f"It has format version {found}, newer than {FORMAT_VERSION}; upgrade chirplab.")
    name_the_parameters(raw)
    try:
        session = msgspec.convert({"format_version": 1} | raw, Session)
    except msgspec.ValidationError as error:
        fault = re.sub(r" - at (`.*`)$", r" at \1", str(error))
        raise InputError(f"{fault:.300}; correct or remove that entry.") from None
    while compact:
        index, (layouts, entries) = compact.popitem()
        session.jobs[index].outcomes = expanded(layouts, entries, f"$.jobs[{index}]")
    migrate(session)
    session.settings = _checked_settings(session, session.settings, "$.settings")
    session.views = [
        _checked_settings(session, view, f"$.views[{i}]") for i, view in enumerate(session.views)
    ]
    for index, job in enumerate(session.jobs):
        _check_job(session, job, f"$.jobs[{index}]")
    return session


def _take_compact_outcomes(raw: object) -> dict[int, tuple[object, object]]:
    """Take out each job's layouts and rows, which are too many to look at one value at a time."""
    jobs = raw.get("jobs") if isinstance(raw, dict) else None
    return {
        index: (job.pop("layouts"), job.pop("outcomes", []))
        for index, job in enumerate(jobs if isinstance(jobs, list) else ())
        if isinstance(job, dict) and "layouts" in job
    }


def _unique_members(pairs: list[tuple[str, object]]) -> dict[str, object]:
    members = dict(pairs)
    if len(members) < len(pairs):
        repeated = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError(f"The key {repeated!r:.40} stands twice in one object; remove one.")
    return members


def _normalize(value: object, path: str, depth: int, keep_keys: bool = False) -> object:
    """Lower-case the keys and keywords, and refuse what strict JSON and our limits do."""
    if depth > MAX_DEPTH:
        raise InputError(f"`{path:.80}` is nested over {MAX_DEPTH} deep; remove that entry.")
    if isinstance(value, float) and not math.isfinite(value):
        raise InputError(f"`{path:.80}` is not a finite number; give one, or remove that entry.")
    if isinstance(value, list):
        return [_normalize(item, f"{path}[{index}]", depth + 1) for index, item in enumerate(value)]
    if not isinstance(value, dict):
        return value
    members: dict[str, object] = {}
    for name, item in value.items():
        key = name if keep_keys else name.lower()
        if isinstance(item, str):
            members[key] = item.lower() if key in _KEYWORDS else item
        elif item is None or (isinstance(item, float) and math.isfinite(item)):
            members[key] = item
        else:
            members[key] = _normalize(item, f"{path}.{key}", depth + 1, key in _KEEP_THEIR_CASE)
    if len(members) < len(value):
        raise InputError(f"`{path:.80}` has one key twice, in different letter case; remove one.")
    return members


def _checked_settings(session: Session, settings: Settings, path: str) -> Settings:
    if settings.selected not in settings.binaries:
        raise InputError(f"`{path}.selected` names no binary; use a name from `{path}.binaries`.")
    place = f"{path}.binaries"
    try:
        for masses in settings.binaries.values():
            parse_masses(masses)
        place = f"{path}.bodies"
        for parameters in settings.bodies.values():
            for name, value in values_in(parameters).items():
                PARAMETERS[name].setting.parse(value)
        place = f"{path}.plain_theory"
        if settings.plain_theory is not None:
            settings = msgspec.structs.replace(settings, plain_theory=parse_theory(settings.plain_theory))
        for name, each in declared(Settings).items():
            place = f"{path}.{name}"
            if (value := getattr(settings, name)) is not None:
                each.parse(value)
        place = path
        settings = settings.canonical()
    except InputError as error:
        raise InputError(f"At `{place}`: {error}") from None
    _check_copies(session, settings, path)
    return settings


def _check_job(session: Session, job: Job, path: str) -> None:
    try:
        job.request.canonical()
        kinds = cell_kinds(job.request)
    except InputError as error:
        raise InputError(f"At `{path}.request`: {error}") from None
    _check_copies(session, job, path)
    bank = session.signals.get(job.bank_copy or "")
    if job.bank_copy and not (bank and bank.sha256 == getattr(job.request, "bank_sha256", None)):
        raise InputError(f"`{path}.bank_copy` names no copy of that bank; remove it to read the file again.")
    job.outcomes = job.outcomes or [None] * len(kinds)
    if len(job.outcomes) != len(kinds):
        raise InputError(
            f"`{path}.outcomes` should have {len(kinds)} entries; remove it to compute them afresh."
        )
    for index, (kind, outcome) in enumerate(zip(kinds, job.outcomes, strict=True)):
        if outcome is not None and not isinstance(outcome, Refusal) and outcome.kind != kind:
            raise InputError(
                f"`{path}.outcomes[{index}]` is of kind {outcome.kind}, not {kind}; "
                "put null there to compute it afresh."
            )
    if job.unfinished or job.status == "done":
        job.status = "pending" if None in job.outcomes else "done"


def _check_copies(session: Session, user: Job | Settings, path: str) -> None:
    request, members = request_of(user), detectors_in(session.curve_of(user))
    has_curves = members and all(each in NOISE_NAMES for each in members if isinstance(each, str))
    signal = session.signals.get(user.signal_copy or "")
    is_that_signal = signal and PurePath(signal.name).name == PurePath(signal_file(request) or "").name
    for field, what, key, is_there, is_the_one_named in (
        ("curve", "noise", user.curve, has_curves, paths_of(getattr(request, "noise", ""), members)),
        ("signal_copy", "signal", user.signal_copy, signal, is_that_signal),
    ):
        if key and not is_there:
            raise InputError(
                f"`{path}.{field}` names no copy in the session; remove it to read the {what} file again."
            )
        if key and not is_the_one_named:
            raise InputError(
                f"`{path}.{field}` is a copy of another {what} file than the one named; remove it."
            )
