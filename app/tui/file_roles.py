"""What a file is for, when its name alone is typed after `:`."""

import os
from contextlib import suppress
from functools import lru_cache
from typing import Literal

from ...engine.errors import InputError
from ...engine.files.content import read_file
from ...engine.studies.packed_table import pack_table
from ...engine.studies.population import PopulationRequest
from ...engine.tasks.inputs import gather, read_curve
from ...engine.tasks.requests import Setup, SignalSetup

Role = Literal["binaries", "noise", "signal"]
_REMEMBERED = 16  # Files. The preview asks again at every key.


def role_of(word: str) -> Role | None:
    """Tell what a file holds; None if the word names no file."""
    if not os.path.isfile(path := os.path.expanduser(word)):
        return None
    return _role(word, os.path.abspath(path), os.stat(path).st_mtime_ns)


@lru_cache(maxsize=_REMEMBERED)
def _role(word: str, place: str, changed: int) -> Role:
    """Try a table of binaries first, since its header names masses while any two columns pass for noise."""
    with suppress(InputError):
        table = pack_table(read_file(word))
        if len(PopulationRequest(measure="overlap", binaries=word, template="T4", table=table).rows):
            return "binaries"
    with suppress(InputError):
        read_curve(Setup(noise=word))
        return "noise"
    with suppress(InputError):
        gather(SignalSetup(signal=f"file:{word}"))
        return "signal"
    return "noise"
