"""The names of models in Python: py:FILE.py:FUNCTION, py:MODULE:FUNCTION and gwsignal:NAME."""

import re
from typing import NamedTuple

from ...errors import InputError
from ..gwsignal_catalogue import GWSIGNAL

PYTHON = "py:"
IN_MEMORY = "<function>"  # What stands in place of a file, for a function that was itself given in Python.
_DOTTED = re.compile(r"(?!\d)\w+(\.(?!\d)\w+)*")


class Address(NamedTuple):
    """Where a function is. Its `home` is a file, a module or IN_MEMORY."""

    home: str
    function: str

    @property
    def is_file(self) -> bool:
        return self.home.endswith(".py")

    def __str__(self) -> str:
        return f"{PYTHON}{self.home}:{self.function}"


def names_code(name: object) -> bool:
    """Tell whether a name stands for a user's own code, which must be trusted before it is run."""
    return isinstance(name, str) and name.lstrip()[: len(PYTHON)].lower() == PYTHON


def names_a_generator(name: object) -> bool:
    return isinstance(name, str) and name.lstrip()[: len(GWSIGNAL)].lower() == GWSIGNAL


def is_written_in_python(name: object) -> bool:
    return isinstance(name, str) and ":" in name and name.lstrip().lower().startswith((PYTHON, GWSIGNAL))


def address_of(name: str) -> Address:
    home, _, function = name.strip()[len(PYTHON) :].rpartition(":")
    address = Address(home, function)
    if not (
        _DOTTED.fullmatch(function) and (address.is_file or home == IN_MEMORY or _DOTTED.fullmatch(home))
    ):
        raise InputError(
            f"{name!r:.200} names no function; write it like py:model.py:my_model, or py:MODULE:FUNCTION."
        )
    return address


def spelt(name: str) -> str:
    """Spell the name of a user's code in the one way by which it is trusted and recorded."""
    return str(address_of(name))
