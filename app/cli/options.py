"""Flags and arguments that commands share. Values stay text: the engine checks them, for every front end."""

import re
from collections.abc import Callable
from typing import Any

import click

from ...engine.errors import InputError
from ...engine.physics.source import parse_masses
from ...engine.physics.theories import DEFAULT_THEORY, THEORIES, parse_kappa0
from ...engine.tasks.requests import DEFAULT_NOISE, Masses
from .output import ascii_only, spell_out

Decorator = Callable[[Any], Any]

_NEGATIVE_NUMBER = re.compile(r"-(\.?\d|inf|nan)", re.IGNORECASE)
_TRUE_MINUS = "−"


class SpeltHelp(click.Command):
    """Help that an ASCII terminal can show; Click would send it UTF-8."""

    def get_help(self, ctx: click.Context) -> str:
        text = super().get_help(ctx)
        return spell_out(text) if ascii_only() else text


class Command(SpeltHelp):
    """A command whose arguments may be negative numbers. Use it as `@click.command(cls=Command)`."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        # Click takes -1.4 for an option. With a true minus sign it reaches the engine, which reads either.
        values_of = {
            name: param.nargs
            for param in self.params
            if isinstance(param, click.Option) and not param.is_flag
            for name in param.opts
        }
        words, values_left = [], 0
        for word in args:
            is_number = not values_left and _NEGATIVE_NUMBER.match(word)
            words.append(_TRUE_MINUS + word[1:] if is_number else word)
            values_left = values_left - 1 if values_left else values_of.get(word, 0)
        return super().parse_args(ctx, words)


def examples(*lines: str) -> str:
    """An epilog for --help, from command lines without the program's name."""
    return "\b\nExamples:\n" + "\n".join(f"  chirplab {line}".rstrip() for line in lines)


def given(**values: Any) -> dict[str, Any]:
    """The flags that the user gave, so that a request's own defaults apply to the rest."""
    return {name: value for name, value in values.items() if value is not None}


def masses_argument(required: bool = True) -> Decorator:
    """M1 M2 as the parameter `masses`: two floats, or None if optional and left out."""

    def convert(ctx: click.Context, param: click.Parameter, values: tuple[str, ...]) -> Masses | None:
        if not values and not required:
            return None
        if len(values) != 2:
            raise InputError(f"A binary needs two masses, not {len(values)}; give them as in 1.4 10.")
        return parse_masses(values)

    return click.argument("masses", nargs=-1, metavar="M1 M2" if required else "[M1 M2]", callback=convert)


def _together(*decorators: Decorator) -> Decorator:
    def apply(function: Any) -> Any:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return apply


def _kappa0(ctx: click.Context, param: click.Parameter, text: str | None) -> float | None:
    return None if text is None else parse_kappa0(text)


def _column(ctx: click.Context, param: click.Parameter, text: str | None) -> int | str | None:
    return int(text) if text and re.fullmatch(r"-?[0-9]{1,9}", text) else text


json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")

# These give the fields of Physics and Setup, None where left out: pass them on as `**given(**setup)`.
physics_options = _together(
    click.option("--theory", metavar="NAME", help=f"{', '.join(THEORIES)}.  [default: {DEFAULT_THEORY}]"),
    click.option(
        "--kappa0", metavar="K", callback=_kappa0, help="The paper's fiducial parameter.  [default: 47/39]"
    ),
)
noise_options = _together(
    click.option("--noise", metavar="NAME|PATH", help=f"A noise fit or file.  [default: {DEFAULT_NOISE}]"),
    click.option("--noise-kind", metavar="asd|psd", help="What a noise file holds.  [default: detected]"),
    click.option("--noise-column", metavar="N|NAME", callback=_column, help="The noise file's column."),
    click.option("--f-low", metavar="HZ", help="Bottom of the band.  [default: the curve's own]"),
    click.option("--f-high", metavar="HZ|lso", help="Top of the band.  [default: the curve's, at most 4096]"),
)
setup_options = _together(physics_options, noise_options)

signal_option = click.option(
    "--signal", metavar="MODEL", help="A model, lal:NAME or file:PATH.  [default: X; P7 if modern]"
)
comparison_options = _together(
    click.option("--template", metavar="MODEL", required=True, help="Such as T4, P5 or P10:pade=4/6."),
    signal_option,
    click.option("--method", metavar="fast|direct", help="direct is the slow cross-check.  [default: fast]"),
)
