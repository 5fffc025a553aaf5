"""Values and names typed after `:`, such as `30 25 aligo P6` or `flow 20`, as a change of the settings."""

import os
import re
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from ...engine.detectors.sites import split_site
from ...engine.detectors.titles import TITLES, detector_titled, parse_noise, without_separators
from ...engine.errors import InputError
from ...engine.physics.approximants.spelling import UnknownModel, parse_model
from ...engine.physics.events import OBSERVED, event_named
from ...engine.physics.parameters import parse_spins
from ...engine.physics.source import parse_masses
from ...engine.physics.theories import TEST_MASS
from ...engine.reports.text import model_label, short_name
from ...engine.settings import Declared, declared
from ...engine.tasks.completions import model_names, paths, starting_with, values_for
from ...engine.waveforms.names import is_not_our_model, parse_signal, parse_template
from ...screens.state import binaries, model_steps, steps
from ...screens.state.options import options_for
from ...sessions.model import Settings
from ..cli.options import with_units_attached
from .file_roles import role_of

_NUMBER = re.compile(r"[-+−]?\.?\d")
_SETTINGS = declared(Settings)
_NAMED_BY_VALUE = ("quantity", "noise", "theory")  # Their choices need no name before them.
# Changing one of these resets others, or sets what they may be.
_GO_FIRST = ("binary", "masses", "theory", *steps.BELONGS_TO)
_LONGEST_TITLE = 3  # A detector's full name has at most this many words.
_KEYWORDS = {
    "masses": "two masses",
    "show": "add models to the plot",
    "hide": "take models off the plot",
    "kerr": "a test mass around a spinning hole, as in kerr 0.9",
}
# What physicists also call a setting.
_OTHER_NAMES = {
    "redshift": ("z",),
    "distance": ("dl",),
    "spins": ("chi",),
    "tides": ("lambda", "lambdas"),
    "inclination": ("iota",),
    "eccentricity": ("ecc",),
    "noise": ("psd", "asd", "detector"),
    "f_low": ("fmin", "flower"),
    "f_high": ("fmax", "ffinal"),
}
_OTHER_PLOTS = {"isco": "lso", "light-ring": "pole", "strain": "waveform"}
_CLEARING = ("none", "off")  # Like `default`, for a setting that is unset or 0 by default.

_BY_NAME = {
    without_separators(name): each
    for each in _SETTINGS.values()
    for name in (each.flag, each.name, each.setting.label, *_OTHER_NAMES.get(each.name, ()))
}


class Phrase(NamedTuple):
    """One thing understood. `subject` is the setting that it changes."""

    subject: str
    words: str
    edit: Callable[[Settings], Settings]


def understand(words: Sequence[str], settings: Settings) -> list[Phrase]:
    """Read words as changes of the settings. Raises InputError at the first word that means nothing."""
    parts = [part for word in with_units_attached(list(words)) for part in _split_assignment(word)]
    left = deque(_with_detectors_named(parts))
    phrases = []
    while left:
        phrases += _next_phrases(left, settings)
    return phrases


def applied(phrases: Sequence[Phrase], settings: Settings) -> Settings:
    for phrase in sorted(phrases, key=lambda each: each.subject not in _GO_FIRST):
        settings = phrase.edit(settings)
    return settings


def completions(words: Sequence[str], typed: str, settings: Settings) -> Iterator[tuple[str, str]]:
    """Yield what the word being typed could become after these words, each with what it would mean."""
    theory = settings.coefficients
    each = next(
        filter(None, (_BY_NAME.get(without_separators("".join(words[-count:]))) for count in (2, 1))), None
    )
    if each and each.setting.words:
        yield from ((value, each.setting.label) for value in values_for(each.setting, typed, theory))
        return
    if not typed:
        return
    if "@" in typed:
        yield from ((value, "noise") for value in values_for(_SETTINGS["noise"].setting, typed))
        return
    settings_named = (_SETTINGS[name].setting for name in _NAMED_BY_VALUE)
    named = {value: f"{each.label}: {about}" for each in settings_named for value, about in options_for(each)}
    named |= {name: "event {:g} + {:g}".format(*event.masses) for name, event in OBSERVED.items()}
    named |= {name: "binary {:g} + {:g}".format(*masses) for name, masses in settings.binaries.items()}
    named |= {each.flag[2:]: each.setting.help for each in _SETTINGS.values() if not each.setting.positional}
    named |= _KEYWORDS | {name: f"model {model_label(name)}" for name in model_names(theory)}
    yield from ((name, named[name]) for name in starting_with(typed, named))
    for name, (title, *_) in TITLES.items():
        if title.lower().startswith(typed.lower()) and not name.startswith(typed.lower()):
            yield name, title
    yield from ((path, "") for path in paths(typed))


def _choices(name: str) -> Sequence[str]:
    return _SETTINGS[name].setting.choices()


def _split_assignment(word: str) -> list[str]:
    name, equals, value = word.partition("=")
    return [name, value] if equals and without_separators(name) in _BY_NAME else [word]


def _with_detectors_named(words: list[str]) -> Iterator[str]:
    """Put the name of a curve in the place of a detector's full name, which may take several words."""
    while words:
        titled = ((count, detector_titled(" ".join(words[:count]))) for count in range(_LONGEST_TITLE, 0, -1))
        count, name = next((each for each in titled if each[1]), (1, None))
        yield name if name and not os.path.isfile(words[0]) else words[0]
        words = words[count:]


def _next_phrases(left: deque[str], settings: Settings) -> list[Phrase]:
    for count in (3, 2, 1):
        if count <= len(left) and (each := _BY_NAME.get(without_separators("".join(list(left)[:count])))):
            for _ in range(count):
                left.popleft()
            return [_named(each, left)]
    word = left.popleft()
    if word.lower() in _OTHER_PLOTS:
        return [_setting(_SETTINGS["quantity"], _OTHER_PLOTS[word.lower()])]
    for name in _NAMED_BY_VALUE:
        if word.lower() in _choices(name):
            return [_setting(_SETTINGS[name], word.lower())]
    curves = [part.partition("@")[0] for part in parse_noise(word).lower().split(",")]
    if re.search("[,@]", word) and all(curve in _choices("noise") for curve in curves):
        return [_setting(_SETTINGS["noise"], word)]
    if word.lower() in map(str.lower, settings.binaries) or event_named(word):
        chosen = binaries.select_binary(settings, word)
        words = "binary {}, {:g} + {:g}".format(chosen.selected, *chosen.masses)
        return [Phrase("binary", words, partial(binaries.select_binary, name=word))]
    if word.lower() in ("show", "hide"):
        return [_model(name, word.lower()) for name in _models(left, word)]
    if _is_model(word):
        return [_model(word, "show")]
    if (role := role_of(word)) == "binaries":
        raise InputError(
            f"{word!r:.60} is a table of binaries; type its name alone, to judge a model on them."
        )
    if role:
        return [_setting(_SETTINGS[role], word)]
    if word.lower() == "kerr":
        return _kerr(left)
    if split_site(word)[1]:
        return [_setting(_SETTINGS["noise"], word)]
    if word.lower() == "masses" or _NUMBER.match(word):
        return [_masses([word] if word.lower() != "masses" else [], left)]
    if re.search(r"/|^~|\.\w+$", word) and not is_not_our_model(word):
        raise InputError(f"There is no file {word!r:.80}; press tab to complete a path.")
    with suppress(InputError):
        return [_setting(_SETTINGS["signal"], parse_signal(word))]
    raise InputError(f"{word!r:.40} is no value, name or action; try 30 25, aligo, P6, waveform or flow 20.")


def _named(each: Declared, left: deque[str]) -> Phrase:
    setting = each.setting
    if setting.each and not setting.is_mapping:
        return _setting(each, " ".join(_models(left, setting.label)))
    if not setting.words:
        return _setting(each, left.popleft() if left and left[0].lower() in setting.choices() else "yes")
    is_unset = not (any(each.default) if isinstance(each.default, tuple) else each.default)
    if left and left[0].lower() in ("default", *(_CLEARING if is_unset else ())):
        left.popleft()
        return _setting(each, "")
    if setting.words > 1 and left and left[0].lower() in setting.choices():
        return _setting(each, left.popleft())
    if len(left) < setting.words:
        raise InputError(f"{setting.label} has no value yet; add {setting.metavar}, or default.")
    words = [left.popleft() for _ in range(setting.words)]
    while setting.is_mapping and left and "=" in left[0] and _NUMBER.match(left[0]):
        words.append(left.popleft())
    return _setting(each, " ".join(words))


def _setting(each: Declared, text: str) -> Phrase:
    shown = each.text(each.from_text(text))
    shown = short_name(shown) if each.name in steps.BELONGS_TO else shown
    words = f"{shown} {each.setting.unit}" if shown else each.default_text or "none"
    edit = partial(steps.with_setting, name=each.name, text=text)
    return Phrase(each.name, f"{each.setting.label} {words}".strip(), edit)


def _kerr(left: deque[str]) -> list[Phrase]:
    """Take the theory of a test mass, and give the heavier body any spin that follows."""
    theory = _setting(_SETTINGS["theory"], TEST_MASS.name)
    starts_masses = (
        len(left) > 1 and _NUMBER.match(left[1]) and not (len(left) > 2 and _NUMBER.match(left[2]))
    )
    if not left or not _NUMBER.match(left[0]) or starts_masses:
        return [theory._replace(words=f"{theory.words}; kerr 0.9 also spins the hole")]
    spin = parse_spins((left.popleft(), 0))[0]

    def edit(settings: Settings) -> Settings:
        first, second = settings.masses
        plain = theory.edit(steps.with_setting(settings, "spins", ""))  # A test mass has no spin of its own.
        return steps.with_setting(plain, "spins", f"{spin} 0" if first > second else f"0 {spin}")

    return [Phrase("spins", f"{theory.words} · the hole's spin {spin:g}", edit)]


def _masses(given: list[str], left: deque[str]) -> Phrase:
    while left and len(given) < 2 and not any("+" in word.lower().replace("e+", "")[1:-1] for word in given):
        if (word := left.popleft()) != "+":
            given.append(word)
    if len(given) < 2 and "+" not in "".join(given):
        raise InputError("A binary needs two masses; give them as in 30 25.")
    masses = parse_masses(given if len(given) == 2 else given[0])
    return Phrase("masses", "masses {:g} + {:g}".format(*masses), partial(binaries.new_binary, masses=masses))


def _is_model(word: str) -> bool:
    """Tell whether a word names a model. One with a bad modifier is refused in its own words."""
    try:
        parse_model(word)
    except UnknownModel:
        return False
    return True


def _models(left: deque[str], verb: str) -> list[str]:
    names = []
    while left and (_is_model(left[0].rstrip(",")) or is_not_our_model(left[0])):
        names.append(left.popleft().rstrip(","))
    if not names:
        raise InputError(f"{verb} has no model yet; add one, such as P6.")
    return names


def _model(word: str, verb: str) -> Phrase:
    name = parse_template(word)

    def edit(settings: Settings) -> Settings:
        if verb == "show":
            return model_steps.with_models(settings, [*dict.fromkeys([*settings.models, name])])
        if name not in settings.models:
            raise InputError(f"{name} is not on view; hide one of {', '.join(settings.models)}.")
        return model_steps.with_models(settings, [each for each in settings.models if each != name])

    return Phrase("models", f"{verb} {model_label(name)}", edit)
