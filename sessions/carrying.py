"""A session's copies of its noise, signal and bank files, and the files themselves on this machine."""

import hashlib
import math
import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from msgspec.structs import replace

from ..engine.detectors.table import Curve, NoiseTable, detectors_in, paths_of
from ..engine.errors import InputError, Unavailable
from ..engine.files.content import MAX_BYTES, FileContent, read_file
from ..engine.tasks.inputs import (
    Inputs,
    bank_file,
    gather,
    input_paths,
    places,
    read_curve,
    read_detector,
    read_named_file,
    read_signal_file,
    signal_file,
)
from ..engine.tasks.requests import Setup
from ..engine.tasks.user_models import code_of
from .model import Job, Session, Settings, SignalCopy, request_of

MAX_PACKED_BYTES = 4 * 2**20  # Every autosave writes the copy again.
_BEST_PACKING = 10  # Columns of numbers never shrink by more, so a larger file is not even tried.
_KEY_DIGITS = 16  # Of a SHA-256 in hexadecimal: 64 bits, ample for the files of one session.


class Carrier:
    """The keeper of a session's copies of its files.

    A relative path is looked for as it stands, and then in `folder`, where the session's file is.
    """

    def __init__(self, session: Session, folder: Path | None = None) -> None:
        self.session, self.folder = session, folder

    def inputs_of(self, user: Job | Settings) -> Inputs:
        """Return the carried copies, or else read the files.

        Raises InputError if no cell could be computed.
        """
        curve = self.session.curve_of(user)
        request = request_of(user)
        signal = self._carried_file(signal_file(request), user.signal_copy)
        bank = self._carried_file(bank_file(request), user.bank_copy if isinstance(user, Job) else None)
        return gather(request, Inputs(curve, signal, bank=bank), self.folder)

    def prepare(self, job: Job) -> Inputs:
        """Return the job's inputs, and keep copies of them in the session."""
        inputs = self.inputs_of(job)
        job.curve = job.curve or self._keep_curve(inputs.curve)
        job.signal_copy = job.signal_copy or self._keep_file(inputs.signal)
        job.bank_copy = job.bank_copy or self._keep_file(inputs.bank)
        if changed_code(job):  # The results of two versions must never stand in one table.
            job.outcomes, job.status = [None] * len(job.outcomes), "pending"
        job.code = {code.name: code.digest for code in inputs.code} or None
        return inputs

    def carried(self, settings: Settings) -> Settings:
        """Give the settings a copy of each file that can be read. Any other is reported where it is used."""
        if settings.curve is None:
            with suppress(InputError):
                settings = replace(settings, curve=self._keep_curve(read_curve(settings, self.folder)))
        if settings.signal_copy is None:
            with suppress(InputError):
                settings = replace(
                    settings, signal_copy=self._keep_file(read_signal_file(settings, self.folder))
                )
        return settings

    def changed_files(self, *users: Job | Settings) -> list[str]:
        """Warn of each file here that differs from the copy in the session, or in these parts of it."""
        distinct = {
            (user.curve, user.signal_copy, *input_paths(request_of(user))): user
            for user in users or self.session.file_users
        }
        return [
            f"{path} differs from the copy that the session carries, which is used instead; "
            "to use the file, choose it again in the app or start another session."
            for path in dict.fromkeys(path for user in distinct.values() for path in self._changed(user))
        ]

    def _changed(self, user: Job | Settings) -> Iterator[str]:
        request = request_of(user)
        if isinstance(request, Setup):
            members = detectors_in(self.session.curve_of(user))
            for path, carried in zip(paths_of(request.noise, members) or (), members, strict=False):
                if isinstance(carried, NoiseTable) and self._differs(path, request, carried):
                    yield path
        if user.signal_copy and (copy := self.session.signals[user.signal_copy]).packed is not None:
            path = signal_file(request) or ""
            if places(path, self.folder) and self._matching_file(path, copy) is None:
                yield path

    def _differs(self, path: str, setup: Setup, carried: NoiseTable) -> bool:
        if not places(path, self.folder):
            return False
        try:
            return not _same_curve(read_detector(path, setup, self.folder), carried)
        except InputError:
            return True

    def _carried_file(self, path: str | None, key: str | None) -> FileContent | None:
        if not key:
            return None
        if (copy := self.session.signals[key]).packed is not None:
            return _unpack(copy)
        path = path or copy.name
        if (content := self._matching_file(path, copy)) is None:
            read_named_file(path, self.folder)  # If it is missing, say that.
            raise Unavailable(
                f"{path} differs from the file that the session used, which was too large to carry; "
                "restore that file, or start another job."
            )
        return content

    def _matching_file(self, path: str, copy: SignalCopy) -> FileContent | None:
        for place in places(path, self.folder):
            with suppress(Unavailable):
                if (content := read_file(place)).digest == copy.sha256:
                    return content
        return None

    def _keep_curve(self, curve: Curve | None) -> str | None:
        keys = (each if isinstance(each, str) else self._keep_table(each) for each in detectors_in(curve))
        return ",".join(keys) or None

    def _keep_table(self, table: NoiseTable) -> str:
        key = _curve_key(table)
        self.session.curves[key] = table
        return key

    def _keep_file(self, content: FileContent | None) -> str | None:
        if content is None:
            return None
        key = _key(ascii((content.name, content.digest)))
        if key not in self.session.signals:
            self.session.signals[key] = SignalCopy(
                content.name, content.digest, _pack(content.data), content.group
            )
        return key


def changed_code(job: Job) -> list[str]:
    """Name the trusted py: models that have been edited since the job's results were computed."""
    if not (job.code and any(job.outcomes)):
        return []
    now = (code for code in code_of(job.request) if code.place)
    return [code.name for code in now if job.code.get(code.name, code.digest) != code.digest]


def restart_warnings(jobs: Iterable[Job]) -> list[str]:
    names = dict.fromkeys(name for job in jobs for name in changed_code(job))
    return [
        f"The code of {name} has changed, so the cells that it had finished are computed again."
        for name in names
    ]


@lru_cache(maxsize=4)
def _curve_key(table: NoiseTable) -> str:
    return _key(ascii(table))


def _key(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:_KEY_DIGITS]


def _same_curve(read: NoiseTable | str, carried: NoiseTable) -> bool:
    if isinstance(read, str) or len(read.psd) != len(carried.psd):
        return False
    pairs = zip((*read.frequencies, *read.psd), (*carried.frequencies, *carried.psd), strict=False)
    return all(math.isclose(*pair) for pair in pairs)


def _pack(data: bytes) -> bytes | None:
    if len(data) > _BEST_PACKING * MAX_PACKED_BYTES:
        return None
    packed = zlib.compress(data, 3)
    return packed if len(packed) <= MAX_PACKED_BYTES else None


@lru_cache(maxsize=2)
def _unpack(copy: SignalCopy) -> FileContent:
    with suppress(zlib.error):
        data = zlib.decompressobj().decompress(copy.packed or b"", MAX_BYTES)
        content = FileContent(copy.name, data, copy.group)
        if content.digest == copy.sha256:
            return content
    raise Unavailable(
        f"The session's copy of {copy.name} is damaged; "
        "remove the `signal_copy` or `bank_copy` keys to read the file again."
    )
