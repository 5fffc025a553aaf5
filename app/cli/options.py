"""Flags and arguments, made from the settings that a request declares."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import zip_longest
from typing import Any, TypeVar

import click

from ...engine.errors import InputError
from ...engine.files.lettering import to_ascii
from ...engine.files.quantities import HERTZ, MEGAPARSECS, RADIANS, SOLAR_MASSES, unit_size
from ...engine.physics.events import event_named
from ...engine.physics.source import PRESET_NAMES, PRESETS
from ...engine.settings import Declared, declared
from ...engine.tasks.completions import MODEL_METAVARS
from ...engine.tasks.declarations import BINARIES, COLUMNS, FRAME
from ...engine.tasks.requests import Request, SignalSetup
from ...engine.waveforms.python.gate import trusting
from .boxes import ascii_only
from .completion import Completed, completed, session_names
from .output import warn

Function = TypeVar("Function", bound=Callable[..., object])
Asked = TypeVar("Asked", bound=Request)

_NEGATIVE_NUMBER = re.compile(r"-(\.?\d|inf|nan)", re.IGNORECASE)
_UNITS = (HERTZ, SOLAR_MASSES, MEGAPARSECS, RADIANS)
_TRUE_MINUS = "−"
_FLAG_WIDTH = 21  # In --help. Nearly every flag fits, and the text of all groups is in line.
_MODEL_FLAGS = ("model", "template")  # Repeating one of these asks for each, and is never an override.


class _Option(click.Option):
    """The flag of a setting that has several words."""

    def __init__(self, *args: Any, choices: Callable[[], Sequence[str]], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.choices = choices


class SpeltHelp(click.Command):
    """Help that an ASCII terminal can show; Click would send it UTF-8."""

    def get_help(self, ctx: click.Context) -> str:
        text = super().get_help(ctx)
        return to_ascii(text) if ascii_only() else text


class Command(SpeltHelp):
    """A command that takes negative numbers and units. Use it as `@click.command(cls=Command)`."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for param in self.params:
            if param.metavar in ("PATH", "FILE", "SESSION"):
                param.type = Completed(session_names) if param.metavar == "SESSION" else Completed()

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        from .help_groups import grouped  # A command starts faster without it.

        flags = (each for each in self.get_params(ctx) if isinstance(each, click.Option))
        for heading, options in grouped(flags).items():
            with formatter.section(heading):
                records = filter(None, (each.get_help_record(ctx) for each in options))
                formatter.write_dl([(name.ljust(_FLAG_WIDTH), text) for name, text in records], _FLAG_WIDTH)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        # Click takes -1.4 for an option. With a true minus sign it reaches the engine, which reads either.
        values_of = {
            name: param.nargs
            for param in self.params
            if isinstance(param, click.Option) and not param.is_flag
            for name in param.opts
        }
        words, values_left = [], 0
        for word in self._with_lone_words_repeated(with_units_attached(args)):
            is_number = not values_left and _NEGATIVE_NUMBER.match(word)
            words.append(_TRUE_MINUS + word[1:] if is_number else word)
            values_left = values_left - 1 if values_left else values_of.get(word, 0)
        return super().parse_args(ctx, words)

    def invoke(self, ctx: click.Context) -> Any:
        """Run the command, which may run the py: models that its own flags name, and no others."""
        typed = (ctx.params.get(each.name or "") for each in self.params if each.metavar in MODEL_METAVARS)
        with trusting(name for given in typed for name in (given if isinstance(given, tuple) else (given,))):
            return super().invoke(ctx)

    def _with_lone_words_repeated(self, args: list[str]) -> list[str]:
        """Click wants every word of a value, though one such as `auto` stands for them all."""
        options = {name: param for param in self.params if isinstance(param, _Option) for name in param.opts}
        words: list[str] = []
        for word, following in zip_longest(args, args[1:]):
            flag, equals, value = word.partition("=")
            given = [flag, value] if equals and flag in options else [word]
            words += given
            if (
                len(words) > 1
                and (option := options.get(words[-2]))
                and words[-1].lower() in option.choices()
            ):
                words += words[-1:] * (option.nargs - 1 - (following == word))
        return words


def with_units_attached(args: list[str]) -> list[str]:
    """Join each unit to the number before it, so that 30 Hz is one value with or without quotes."""
    words: list[str] = []
    for word in args:
        if words and words[-1][-1:].isdigit() and any(unit_size(word, each) for each in _UNITS):
            words[-1] += word
        else:
            words.append(word)
    return words


def examples(*lines: str) -> str:
    """Make an epilog for --help, from command lines without the program's name."""
    return "\b\nExamples:\n" + "\n".join(f"  chirplab {line}".rstrip() for line in lines)


json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")

caption_option = click.option("--no-caption", is_flag=True, help="Write a picture without its caption.")


trust_option = click.option(
    "--trust",
    is_flag=True,
    help="Let the session run the Python code that it names, as py:model.py:my_model.",
)


def job_options(function: Function) -> Function:
    """Add --session and --scheduler to a command."""
    function = click.option("--scheduler", metavar="ADDRESS", help="Compute on this Dask cluster.")(function)
    return click.option("--session", metavar="PATH", help="Keep progress in this file, and resume from it.")(
        function
    )


def population_options(function: Function) -> Function:
    """Add --binaries to a command, with the flags that only it has a use for."""
    function = click.option(
        "--output",
        metavar="PATH",
        help="With --binaries: write .csv, .json, .md, .tex, or a histogram: .png, .pdf, .svg.",
    )(caption_option(function))
    function = click.option(
        "--format", "fmt", metavar="FORMAT", help="With --binaries: print csv, json, markdown or latex."
    )(function)
    for name, setting in (("columns", COLUMNS), ("frame", FRAME)):
        function = _option(Declared(name, setting, None))(function)
    return click.option("--binaries", metavar=BINARIES.metavar, help=BINARIES.help, is_eager=True)(
        job_options(function)
    )


def refuse_population_flags(words: dict[str, object]) -> None:
    """Take the flags of a table out of a single binary's words, and refuse any that was given."""
    for name in ("binaries", "frame", "columns", "session", "scheduler", "output", "fmt", "no_caption"):
        if words.pop(name) not in (None, (), False):
            raise InputError(
                f"--{name.replace('fmt', 'format').replace('_', '-')} is for a table of binaries; "
                "add --binaries FILE, or use --json."
            )


def request_options(
    kind: type[Request], name_is_optional: bool = False, but: str = ""
) -> Callable[[Function], Function]:
    """Add an argument or flag for each of the request's settings. Pass their values to `request_from`."""
    by_flag = {each.flag: each for each in declared(kind).values() if each.name != but}  # A list's flag wins.
    own_first = sorted(by_flag.values(), key=lambda each: each.name in SignalSetup.__struct_fields__)

    def decorate(function: Function) -> Function:
        for each in reversed(own_first):
            function = (_argument(each, name_is_optional) if each.setting.positional else _option(each))(
                function
            )
        return function

    return decorate


def settings_among(kind: type[Request], words: Mapping[str, object]) -> dict[str, object]:
    """Pick a request's settings out of a command's words, leaving such flags as --output."""
    return {name: value for name, value in words.items() if name in declared(kind)}


def requests_from(kind: type[Asked], words: Mapping[str, object], **fields: object) -> list[Asked]:
    """Make the request that the words ask for, or one for each model if several are named."""
    variants: list[dict[str, object]] = [{}]
    for name, given in words.items():
        each = declared(kind)[name]
        if not given:
            continue
        if each.setting.positional:
            value = _pair(given) if isinstance(given, tuple) else given
            fields[name] = value if event_named(value) else each.parse(value)  # It brings spins and tides.
        elif each.setting.each or not isinstance(given, tuple):
            fields[name] = each.parse(given)
        elif name in _MODEL_FLAGS:
            variants = [{name: value} for value in dict.fromkeys(map(each.parse, given))]
        else:
            fields[name] = each.parse(given[-1])
            if len(set(given)) > 1:
                warn(f"{each.flag} is given more than once, and the last counts: {each.text(fields[name])}.")
    return [kind(**fields | variant) for variant in variants]  # type: ignore[arg-type]


def request_from(kind: type[Asked], words: Mapping[str, object], **fields: object) -> Asked:
    first, *others = requests_from(kind, words, **fields)
    if others:
        flag = next(name for name in _MODEL_FLAGS if name in words)
        raise InputError(f"This command takes one --{flag}, not {len(others) + 1}; run it once for each.")
    return first


def _pair(words: tuple[str, ...]) -> object:
    """Take two masses, also as 1.4 + 10, 1.4+10 or a preset. A lone 1,4 is one mass."""
    values = [word for word in words if word not in ("+", ",")]
    if len(values) == 1 and ("+" in values[0].lower().replace("e+", "") or _is_preset(values[0])):
        return values[0]
    if len(values) == 1 and values[0].upper().startswith("GW"):
        raise InputError(
            f"There is no event {values[0]!r:.40}; chirplab events lists them, or give two masses."
        )
    if len(values) != 2:
        raise InputError(
            f"A binary needs two masses, not {len(values)}; "
            f"give them as in 1.4 10, or name one of {PRESET_NAMES} or chirplab events."
        )
    return values


def _is_preset(word: str) -> bool:
    return word.upper() in PRESETS or event_named(word) is not None


def _argument(each: Declared, optional: bool) -> Callable[[Function], Function]:
    if each.setting.words == 1:
        return click.argument(each.name, required=not optional, type=completed(each.setting))

    def require(ctx: click.Context, param: click.Parameter, words: tuple[str, ...]) -> tuple[str, ...]:
        if each.required and not ctx.resilient_parsing and not ctx.params.get("binaries"):
            _pair(words)
        return words

    metavar = each.setting.metavar if each.required else f"[{each.setting.metavar}]"
    return click.argument(each.name, nargs=-1, metavar=metavar, callback=require)


def _checked(
    each: Declared, ctx: click.Context, _: click.Parameter, words: tuple[str, ...]
) -> tuple[str, ...]:
    if not ctx.resilient_parsing:
        each.parse(words)
    return words


def _option(each: Declared) -> Callable[[Function], Function]:
    setting = each.setting
    if not setting.words:
        return click.option(each.flag, each.name, is_flag=True, help=setting.help)
    more = " Repeat for more." if setting.each else ""
    default = f"  [default: {each.default_text}]" if each.default_text else ""
    special: dict[str, Any] = {"cls": _Option, "choices": setting.choices} if setting.words > 1 else {}
    if setting.is_mapping:  # Read before the masses, among which the value of `--term -1PN 1e-5` would count.
        special = {"is_eager": True, "callback": partial(_checked, each)}
    return click.option(
        each.flag,
        each.name,
        multiple=True,
        nargs=setting.words,
        required=each.required,
        metavar=setting.metavar,
        type=completed(setting),
        help=setting.help + more + default,
        **special,
    )
