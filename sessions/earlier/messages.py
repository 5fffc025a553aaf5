"""Codes for the refusals and warnings in sessions of formats 1 to 3, which stored only their words.

Those words are frozen in users' files, so matching them here cannot go stale.
"""

import re

from msgspec.structs import replace

from ...engine.errors import RefusalCode, WarningCode
from ...engine.tasks.results import Outcome, Refusal

# Format 1 stored these faults of a machine, a file or a name as if the result were undefined.
_MISSING_INPUT = re.compile(
    r"There is no (noise curve or )?file |Cannot read |In .*, |The stored noise curve |A lal: signal needs "
    r"|LALSuite has no approximant |LALSuite's \w+ fails |.* is larger than \d+ MB|.* names no outside signal"
    r"|.*LAL_DATA_PATH|.* is outside the noise curve |The band from .* is empty"
)
# Format 3 could store a limit on memory or processor time in these words, so they are tried again.
_LIMIT_OF_THE_MACHINE = re.compile(
    r"LALSuite cannot make .* \((it crashes|it never finishes|.*[Mm]emory.*)\)"
)
_TOO_LONG = re.compile(r"too long for memory|samples, above the limit")
_WARNINGS = {
    WarningCode.NOISE_ARTEFACT: "The band reaches into",
    WarningCode.LONGER_THAN_A_MISSION: "longer than any observation",
    WarningCode.EXTRAPOLATED: "is extrapolated",
    WarningCode.LACKS_THE_MERGER: "leaves out the merger",
    WarningCode.WRONG_QUADRUPOLE: "A spinning star has a black hole's quadrupole",
    WarningCode.SEARCH_GAVE_UP: "The search gave up early",
}


def is_a_fault_of_the_machine(outcome: Outcome | None, format_version: int) -> bool:
    pattern = {1: _MISSING_INPUT, 3: _LIMIT_OF_THE_MACHINE}.get(format_version)
    return bool(pattern and isinstance(outcome, Refusal) and pattern.match(outcome.reason))


def give_codes(outcome: Outcome | None) -> Outcome | None:
    if isinstance(outcome, Refusal):
        return (
            replace(outcome, code=RefusalCode.TOO_LONG.value) if _TOO_LONG.search(outcome.reason) else outcome
        )
    if outcome and (warnings := getattr(outcome, "warnings", ())):
        return replace(outcome, warning_codes=tuple(map(_code_of, warnings)))
    return outcome


def _code_of(warning: str) -> str:
    return next((code for code, words in _WARNINGS.items() if words in warning), WarningCode.OTHER).value
