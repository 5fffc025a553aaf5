"""The docstring of a public function, in the layout of NumPy's, from the declarations of its settings."""

from collections.abc import Mapping
from inspect import Parameter, cleandoc
from textwrap import fill

from ..settings import Declared
from ..tasks.answers import Answer
from ..tasks.wording import in_keywords
from .glossary import ARGUMENTS, ATTRIBUTES, IN_PYTHON

_EXAMPLES = "Examples\n--------\n"
_RETURNS = "Returns\n-------\n"
_WIDTH = 100  # Columns of a docstring, as help() prints it.


def docstring(
    own: str,
    parameters: Mapping[str, Parameter],
    settings: Mapping[str, Declared],
    flags: Mapping[str, str],
    result: type[Answer] | None,
) -> str:
    """Put the parameters, and the result's attributes, between a function's summary and its examples."""
    before, _, examples = cleandoc(own).partition(_EXAMPLES)
    summary, _, returned = before.partition(_RETURNS)
    aliases = {name: f"Its flag's name, `{flag}`, also works." for flag, name in flags.items()}
    entries = (_parameter(each, settings.get(name), aliases.get(name)) for name, each in parameters.items())
    sections = (
        summary,
        "Parameters\n----------\n" + "\n".join(entries),
        _RETURNS + (_attributes(result) if result else returned),
        "Raises\n------\n"
        + _entry("InputError", "If it cannot be computed. The message says what to change."),
        _EXAMPLES + examples,
    )
    return "\n\n".join(section.strip() for section in sections)


def _entry(head: str, text: str) -> str:
    return f"{head}\n{_indented(text)}"


def _indented(text: str, hanging: str = "") -> str:
    return fill(
        text, _WIDTH, initial_indent=" " * 4, subsequent_indent=" " * 4 + hanging, break_on_hyphens=False
    )


def _parameter(parameter: Parameter, declared: Declared | None, alias: str | None) -> str:
    name, default = parameter.name, parameter.default
    is_required = default is parameter.empty
    if declared is None:
        form, text = ARGUMENTS[name]
        return _entry(f"{name} : {form}" + ("" if is_required else f", default {default!r}"), text)
    setting = declared.setting
    head = f"{name} : {_form(declared)}" + (f", in {setting.unit}" if setting.unit else "")
    head += "" if is_required else f", default {default!r}"
    # Only a closed list is given: the choices of any other setting are suggestions.
    is_closed = setting.metavar == "NAME" or setting.metavar == "|".join(
        () if name == "noise" else setting.choices()
    )
    unsaid = is_closed and setting.words and not all(word in setting.help for word in setting.choices())
    sentences = (
        in_keywords(setting.help, {}),
        f"One of {', '.join(setting.choices())}." if unsaid else None,
        IN_PYTHON.get(name),
        f"If not given: {setting.otherwise}." if setting.otherwise and not is_required else None,
        alias,
    )
    return _entry(head, " ".join(filter(None, sentences)))


def _form(declared: Declared) -> str:
    setting = declared.setting
    if setting.is_mapping:
        return "dict"
    if setting.each:
        return "one or a list"
    return {0: "bool", 2: "pair", 4: "four numbers"}.get(setting.words) or (
        "number" if declared.is_number else "str"
    )


def _attributes(result: type[Answer]) -> str:
    lines = (_indented(f"- {name}: {ATTRIBUTES.get(name, '')}", "  ") for name in result.answer_keys())
    about = "Its attributes are the keys of the command's --json: every setting as it was used, and these."
    return "\n".join([_entry(result.__name__, about), "", *lines])
