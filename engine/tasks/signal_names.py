"""What names a signal: one of our models, 'lal:NAME' or 'file:PATH'."""

import os
import re

from ..errors import InputError
from ..physics.spelling import UnknownModel, parse_model

# LALSuite's inspiral-merger-ringdown families. Its Taylor names are also ours, and mean ours.
_LAL_NAME = re.compile(r"(IMR|S?EOB|TEOB|NR(Hyb)?Sur|SpinTaylor)\w+", re.IGNORECASE)
_PATH = re.compile(r"[/~]|\.[A-Za-z]\w{0,4}$")


def is_outside(signal: str | None) -> bool:
    """Whether a signal's name points to LALSuite or a file, not to one of our models."""
    return signal is not None and signal.strip().lower().startswith(("lal:", "file:"))


def names_the_reference(name: str) -> bool:
    return not is_outside(name) and parse_model(name).family.is_reference


def signal_path(signal: str | None) -> str | None:
    """The path of a 'file:' signal."""
    prefix, _, path = (signal or "").strip().partition(":")
    return path if prefix.lower() == "file" and path else None


def parse_signal(value: object) -> str:
    """A signal's full name. A bare path or LALSuite name gains its prefix."""
    text = str(value)
    if isinstance(value, os.PathLike):
        return f"file:{text}"
    if is_outside(text):
        return text
    try:
        return str(parse_model(text))
    except UnknownModel:
        if _LAL_NAME.fullmatch(text.strip()) and not os.path.isfile(text):
            return f"lal:{text.strip()}"
        if _PATH.search(text) or os.path.isfile(text):
            return f"file:{text}"
        raise InputError(
            f"There is no signal {text!r:.40}; use a model such as P7 or X, "
            f"lal:{text:.40} for an approximant of LALSuite, or file:PATH."
        ) from None


def parse_template(value: object) -> str:
    """A template's full name: one of our models, or one of LALSuite's."""
    text = str(value).strip()
    if text.lower().startswith("lal:") or _LAL_NAME.fullmatch(text):
        return parse_signal(text)
    if is_outside(text):
        raise InputError(
            f"A file cannot be a template, as its masses are fixed; give it as --signal {text:.60}."
        )
    return str(parse_model(text))
