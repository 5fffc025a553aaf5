"""How a setting is declared. A request's field carries its declaration, as `Annotated[type, Setting]`.

The field's name is the Python keyword, the JSON key and the session key. The flag, the form field and the
reproducing command line are all made from `declared`.
"""

import inspect
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from itertools import compress
from operator import attrgetter, is_not
from typing import Annotated, Any, NamedTuple, get_args, get_origin

from msgspec import NODEFAULT, Struct, defstruct

from .errors import InputError

Field = tuple[str, Any, Any]  # A name, an annotated type and a default.


def words_of(value: object) -> list[str]:
    """Write a value as the words that a user would type, with no digit lost."""
    if isinstance(value, tuple | list):
        return [word for item in value for word in words_of(item)]
    if value is None or isinstance(value, bool):
        return []
    return [repr(value).removesuffix(".0") if isinstance(value, float) else str(value)]


class Setting(NamedTuple):
    """A setting's declaration. `parse` takes text or a value, and spells it one way or raises InputError.

    On the command line a value takes `words` words: 0 makes a switch. A list names its `each` flag, which
    is given once for each item; `parse` then sees one item, unless the value `is_mapping`, which is parsed
    whole and shown as a word for each item. Where a value has several words, one of its `choices` stands for
    them all. `otherwise` words a default that is not a value. `stands_for` is the value that a default of
    None becomes, once the request has seen that none was given.
    """

    label: str
    parse: Callable[[object], object]
    help: str
    metavar: str = ""
    unit: str = ""
    otherwise: str = ""
    choices: Callable[[], Sequence[str]] = tuple
    words: int = 1
    each: str = ""
    is_mapping: bool = False
    positional: bool = False
    show: Callable[[object], list[str]] = words_of
    stands_for: object = None


class Declared(NamedTuple):
    """A setting as one kind of request has it."""

    name: str
    setting: Setting
    default: object
    is_number: bool = False

    @property
    def required(self) -> bool:
        return self.default is NODEFAULT

    @property
    def usual(self) -> object:
        """The value that a request has if it is given none."""
        return self.setting.stands_for if self.default is None else self.default

    @property
    def flag(self) -> str:
        return "--" + (self.setting.each or self.name).replace("_", "-")

    @property
    def default_text(self) -> str:
        return self.setting.otherwise or ("" if self.required else self.text(self.usual))

    def parse(self, value: object) -> object:
        if not self.setting.each or self.setting.is_mapping:
            return self.setting.parse(value)
        items = value if isinstance(value, tuple | list) else str(value).split()
        return tuple(map(self.setting.parse, items))

    def from_text(self, text: str) -> object:
        """Read the value of a form field. An empty one has the default."""
        if not text.strip() and not self.required:
            return self.default
        return self.parse(text.split() if self.setting.words > 1 and " " in text.strip() else text)

    def text(self, value: object) -> str:
        """Write a value as the text of a form field."""
        if self.setting.each and isinstance(value, tuple | list):
            return " ".join(self.items(value))
        if isinstance(value, bool):
            return "yes" if value else "no"
        return " ".join(self.setting.show(value))

    def items(self, value: Any) -> list[str]:
        """Give the word that follows each use of a repeated flag."""
        show = self.setting.show
        return show(value) if self.setting.is_mapping else ["+".join(show(item)) for item in value]


@cache
def declared(kind: type[Struct]) -> dict[str, Declared]:
    """Return the settings of a kind of request, by name, in the order of its fields."""
    hints = {
        name: hint for base in kind.__mro__[::-1] for name, hint in inspect.get_annotations(base).items()
    }
    defaults = dict(zip(kind.__struct_fields__[::-1], kind.__struct_defaults__[::-1], strict=False))
    return {
        name: Declared(name, setting, defaults.get(name, NODEFAULT), _is_number(get_args(hints[name])[0]))
        for name in kind.__struct_fields__
        if get_origin(hints[name]) is Annotated
        for setting in get_args(hints[name])
        if isinstance(setting, Setting)
    }


def given_settings(request: Struct) -> Iterator[tuple[Declared, object]]:
    """Yield each setting that was not left at its default, with its value.

    Every cell of a job passes through here, so the loop over its thirty fields is left to C.
    """
    settings, defaults, values_of = _accessors(type(request))
    values = values_of(request)
    return compress(zip(settings, values, strict=True), map(is_not, values, defaults))


@cache
def _accessors(
    kind: type[Struct],
) -> tuple[list[Declared], list[object], Callable[[Struct], tuple[object, ...]]]:
    settings = declared(kind)
    return list(settings.values()), [each.default for each in settings.values()], attrgetter(*settings)


def _is_number(hint: object) -> bool:
    return any(each in (int, float) for each in (hint, *get_args(hint)))


def extended(base: type[Struct], name: str, fields: Iterable[Field]) -> type[Struct]:
    """Make a kind of request that has more fields than `base`, for fields that come from a table."""
    return defstruct(name, fields, bases=(base,), module=base.__module__, frozen=True, kw_only=True)


def choice(label: str, options: Sequence[str], help: str, otherwise: str = "") -> Setting:
    """Declare a setting that is one of a few words, in any letter case."""

    def parse(value: object) -> str:
        if (word := str(value).strip().lower()) not in options:
            listed = " or ".join(filter(None, (", ".join(options[:-1]), options[-1])))
            raise InputError(f"There is no {label} {value!r:.40}; use {listed}.")
        return word

    metavar = "|".join(options) if len(options) <= 3 else "NAME"
    return Setting(label, parse, help, metavar, otherwise=otherwise, choices=lambda: options)


def switch(label: str, help: str) -> Setting:
    def parse(value: object) -> bool:
        if (word := str(value).strip().lower()) not in ("yes", "true", "no", "false"):
            raise InputError(f"{value!r:.40} does not switch {label} on or off; use yes or no.")
        return word in ("yes", "true")

    return Setting(label, parse, help, words=0, choices=lambda: ("no", "yes"))
