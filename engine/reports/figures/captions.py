"""The sentences under a picture, whose reader has no command line."""

import re

# A flag, or the keyword that Python's messages have in its place.
_SETTING = re.compile(r"(?<!\S)(?:--([a-z][a-z0-9-]*)|[a-z][a-z0-9_]+=)")


def without_advice(text: str) -> str:
    """Keep what a note or a warning says of the result, and drop what it says to type."""
    return " ".join(filter(None, map(_statement, re.split(r"(?<=\.) (?=[A-Z-])", text))))


def _statement(sentence: str) -> str:
    """End a sentence before the clause that names a setting. One that a cause names is put in plain words."""
    cause, *clauses = re.split(r"(?=; |: (?:use|give) )", sentence)
    if _SETTING.match(cause):
        return ""
    kept = _SETTING.sub(lambda found: found[1].replace("-", "_") if found[1] else found[0], cause)
    for clause in clauses:
        if _SETTING.search(clause):
            return f"{kept}."
        kept += clause
    return kept
