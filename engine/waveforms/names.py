"""From a name, such as P7, lal:IMRPhenomD, file:wave.txt or py:model.py:my_model, to its waveform.

Each kind of waveform is imported only once it is named, so that a look-up loads no NumPy.
"""

import os
import re
from collections.abc import Callable
from functools import lru_cache

from ..errors import InputError, Unavailable
from ..physics.approximants.spelling import UnknownModel, parse_model
from ..physics.theories import Theory
from .gwsignal_catalogue import GWSIGNAL
from .interface import SignalFile, Waveform
from .lalsuite.catalogue import IMR
from .python.gate import code_for
from .python.spelling import names_code, spelt

# LALSuite's inspiral-merger-ringdown families. Its Taylor names are also ours, and mean ours.
_LAL_NAME = re.compile(r"(IMR|S?EOB|TEOB|NR(Hyb)?Sur|SpinTaylor)\w+", re.IGNORECASE)
_PATH = re.compile(r"[/~]|\.[A-Za-z]\w{0,4}(:|$)")
_FUNCTION_IN_A_FILE = re.compile(r"\.py:\w+$")
_NO_FILE = SignalFile()


def _from_lalsuite(name: str, _: SignalFile) -> Waveform:
    from .lalsuite.waveform import lal_waveform

    return lal_waveform(name)


def _suited_to_the_source() -> Waveform:
    from .lalsuite.waveform import ImrWaveform

    return ImrWaveform(IMR)


def _from_file(name: str, file: SignalFile) -> Waveform:
    from .sampled.waveform import FileWaveform

    return FileWaveform(name, file)


def _from_a_function(name: str, _: SignalFile) -> Waveform:
    from .python.model import model_of
    from .python.waveform import FunctionWaveform

    return FunctionWaveform(model_of(code_for(name)))


def _from_gwsignal(name: str, _: SignalFile) -> Waveform:
    from .python.model import generator_model
    from .python.waveform import FunctionWaveform

    return FunctionWaveform(generator_model(GWSIGNAL + name.partition(":")[2].strip()))


# The kinds of waveform, by the prefix of their names. A name with no prefix is one of our models.
KINDS: dict[str, Callable[[str, SignalFile], Waveform]] = {
    "lal": _from_lalsuite,
    "file": _from_file,
    "py": _from_a_function,
    "gwsignal": _from_gwsignal,
}


def waveform_named(name: str, theory: Theory | None = None, file: SignalFile = _NO_FILE) -> Waveform:
    """Resolve a name. Without a theory, only the spelling of one of our models is checked."""
    if not (prefix := _prefix(name)):
        return _suited_to_the_source() if name == IMR else _own_model(name, theory)
    if not (name.partition(":")[2].strip() or names_code(name)):
        raise Unavailable(f"{name!r:.60} names no signal; write it like lal:SEOBNRv4 or file:wave.txt.")
    return KINDS[prefix](name.strip(), file)


@lru_cache(maxsize=256)
def _own_model(name: str, theory: Theory | None) -> Waveform:
    from .inspiral.waveform import InspiralWaveform

    return InspiralWaveform(parse_model(name, theory))


@lru_cache(maxsize=256)
def _own_spelling(text: str) -> str | None:
    """Spell the name of one of our models. None for any other text, whose meaning may depend on files."""
    try:
        return None if is_not_our_model(text) or _LAL_NAME.fullmatch(text) else str(parse_model(text))
    except InputError:
        return None


@lru_cache(maxsize=256)
def _prefix(name: str) -> str | None:
    prefix, colon, _ = name.strip().lower().partition(":")
    return prefix if colon and prefix in KINDS else None


def names_the_reference(name: str) -> bool:
    model = waveform_named(name).model
    return model is not None and model.family.is_reference


def is_not_our_model(text: str) -> bool:
    """Tell whether a word is meant as a waveform of LALSuite, of a file or of Python."""
    return _prefix(text) is not None or text.strip().lower() == IMR


def signal_path(signal: str | None) -> str | None:
    """Return the path of a 'file:' signal, or None for any other."""
    prefix, _, path = (signal or "").strip().partition(":")
    return path if prefix.lower() == "file" and path else None


def parse_signal(value: object) -> str:
    """Return a signal's full name. A bare path or LALSuite name gains its prefix."""
    text = str(value)
    if isinstance(value, os.PathLike):
        return f"file:{text}"
    if own := _own_spelling(text):
        return own
    if names_code(text):
        return spelt(text)
    _refuse_a_bare_function(text)
    if is_not_our_model(text):
        return IMR if text.strip().lower() == IMR else text
    try:
        return str(parse_model(text))
    except UnknownModel:
        if _LAL_NAME.fullmatch(text.strip()) and not os.path.isfile(text):
            return f"lal:{text.strip()}"
        if _PATH.search(text) or os.path.isfile(text):
            return f"file:{text}"
        raise InputError(
            f"There is no signal {text!r:.40}; use a model such as P7, X or imr, "
            f"lal:{text:.40} for an approximant of LALSuite, or file:PATH."
        ) from None


def _refuse_a_bare_function(text: str) -> None:
    """Ask for the prefix, which is never added unasked, since it lets the file run."""
    if _FUNCTION_IN_A_FILE.search(text) and not _prefix(text):
        raise InputError(f"A function's name needs its prefix; write py:{text:.200}.")


def parse_template(value: object) -> str:
    """Return the full name of a waveform that can be made for any masses."""
    if own := _own_spelling(text := str(value).strip()):
        return own
    _refuse_a_bare_function(text)
    if not (is_not_our_model(text) or _LAL_NAME.fullmatch(text)):
        return str(parse_model(text))
    if waveform_named(name := parse_signal(text)).is_fixed:
        raise InputError(
            f"A file cannot be a template, as its masses are fixed; give it as --signal {text:.60}."
        )
    return name
