"""Templates that are undefined, which a search steps around, as against faults of the machine."""

from collections.abc import Iterator
from contextlib import contextmanager

from ...errors import InputError, Unavailable


@contextmanager
def skip_if_undefined(refusals: list[InputError] | None = None) -> Iterator[None]:
    """Leave the block if a template is undefined there, and add the reason to any list of `refusals`.

    A fault of the machine says nothing about the template, so it is passed on.
    """
    try:
        yield
    except Unavailable:
        raise
    except InputError as error:
        if refusals is not None:
            refusals.append(error)
