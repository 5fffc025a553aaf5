"""The refusals and warnings that front ends show to users.

Each has a sentence for people and a code for programs. Code decides by the code, since sentences change.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from enum import StrEnum
from functools import lru_cache
from typing import ClassVar, NamedTuple


class RefusalCode(StrEnum):
    UNDEFINED = "undefined"
    TOO_LONG = "too-long"
    UNUSED_PARAMETER = "unused-parameter"
    UNAVAILABLE = "unavailable"


class WarningCode(StrEnum):
    NOISE_ARTEFACT = "noise-artefact"
    LONGER_THAN_A_MISSION = "longer-than-a-mission"
    EARTH_TURNS = "earth-turns"
    EXTRAPOLATED = "extrapolated"
    LACKS_THE_MERGER = "lacks-the-merger"
    LARGE_ECCENTRICITY = "large-eccentricity"
    TERMS_BELOW_THE_BAND = "terms-below-the-band"
    WRONG_QUADRUPOLE = "wrong-quadrupole"
    BEYOND_LINEAR = "beyond-linear"
    EQUAL_MASSES = "equal-masses"
    NO_TIDE_TO_FIT = "no-tide-to-fit"
    SEARCH_GAVE_UP = "search-gave-up"
    FIT_AT_THE_EDGE = "fit-at-the-edge"
    TEMPLATE_FACE_ON = "template-face-on"
    IN_PLANE_SPINS_HELD = "in-plane-spins-held"
    WITHOUT_PRECESSION = "without-precession"
    ONE_ORBITAL_PHASE = "one-orbital-phase"
    TABLE_READING = "table-reading"
    LEFT_OUT = "left-out"
    SPARSE_KNOTS = "sparse-knots"
    ALIASED = "aliased"
    ENDS_ON_AN_OFFSET = "ends-on-an-offset"
    MODEL_READING = "model-reading"
    OTHER = "other"  # From a session that was saved before warnings had codes.


class InputError(ValueError):
    """Input that cannot be computed. The message is one sentence: the cause and the mend."""

    code: ClassVar[RefusalCode] = RefusalCode.UNDEFINED


class Unavailable(InputError):
    """What could not be computed here, for want of a file, an extra, a known name, memory or time.

    Any other InputError says that a result is undefined, wherever it is computed. A job stores that as
    the cell's outcome; this one stops the job, and leaves the cell to do.
    """

    code = RefusalCode.UNAVAILABLE


class Untrusted(Unavailable):
    """A py: model whose name did not come from the user, who has not agreed to run it."""


class TooLong(InputError):
    """A wave needs more samples than the limit. That says nothing against its model."""

    code = RefusalCode.TOO_LONG


class UnusedParameter(InputError):
    """A source has a parameter that a waveform would ignore."""

    code = RefusalCode.UNUSED_PARAMETER


@contextmanager
def unless_undefined() -> Iterator[None]:
    """Skip the rest of a block whose result is undefined. A fault of the machine is still raised."""
    try:
        yield
    except Unavailable:
        raise
    except InputError:
        pass


class Caution(NamedTuple):
    """A warning: a reason to doubt a result."""

    code: str
    text: str


def warning_fields(cautions: Iterable[Caution]) -> dict[str, object]:
    """Give the two keys by which a result tells its warnings, each once and in the same order."""
    texts, codes = _columns(tuple(cautions))
    return {"warnings": texts, "warning_codes": codes}


@lru_cache(maxsize=256)  # The results of a population then share their warnings.
def _columns(cautions: tuple[Caution, ...]) -> tuple[tuple[str, ...], tuple[str, ...]]:
    distinct = dict.fromkeys(cautions)
    return tuple(each.text for each in distinct), tuple(str(each.code) for each in distinct)


def cautions_in(result: object) -> list[Caution]:
    """Join a result's warnings to their codes again."""
    return list(map(Caution, getattr(result, "warning_codes", ()), getattr(result, "warnings", ())))
