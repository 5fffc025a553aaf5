"""The command line. Each command is a module of this package, loaded only when it is asked for."""

import sys
from importlib import import_module
from typing import Any, NoReturn

import click

from ...engine.errors import InputError
from .options import SpeltHelp, examples
from .output import harden_streams

COMMANDS = ("lso", "phasing", "overlap", "fit", "plot", "table", "map", "waveform", "replay", "run")
BAD_INPUT, INTERRUPTED = 2, 130


class Program(SpeltHelp, click.Group):
    """Sends anything that is not a command to the app, and turns bad input into one sentence."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in (*COMMANDS, "open"):
            return import_module(f".{cmd_name}", __name__).command
        return None

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if not args or args[0] not in (*COMMANDS, "--help", "-h", "--version"):
            args = ["open", *args]
        return super().parse_args(ctx, args)

    def main(self, *args: Any, **kwargs: Any) -> NoReturn:  # type: ignore[override]
        harden_streams()
        try:
            sys.exit(super().main(*args, **kwargs | {"standalone_mode": False}))
        except click.Abort:
            sys.exit(INTERRUPTED)
        except InputError as error:
            sentence = str(error)
        except click.ClickException as error:
            sentence = _usage_sentence(error)
        print(sentence, file=sys.stderr)
        sys.exit(BAD_INPUT)


def _usage_sentence(error: click.ClickException) -> str:
    if isinstance(error, click.NoSuchOption):
        cause = f"There is no option {error.option_name}"
        if error.possibilities:
            return f"{cause}; try {' or '.join(error.possibilities)}."
    else:
        cause = " ".join(error.format_message().split()).rstrip(".")
    context = getattr(error, "ctx", None)
    name = f" {context.info_name}" if context and context.info_name in COMMANDS else ""
    return f"{cause}; see chirplab{name} --help."


@click.group(
    "chirplab",
    cls=Program,
    subcommand_metavar="[SESSION] [--ascii] | COMMAND ...",
    options_metavar="",
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog=examples("", "lso 1.4 1.4", "overlap 1.4 10 --template P5", "fit 10 10 --template T4 --json"),
)
@click.version_option(package_name="chirplab", message="chirplab %(version)s")
def main() -> None:
    """Taylor and Padé approximants to inspiral waveforms.

    With no command, opens the app, on SESSION (a file or an example's name) if one is given.
    --ascii keeps the app to ASCII characters. Masses are in solar masses, frequencies in Hz.
    """
