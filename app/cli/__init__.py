"""The command line. Each command is a module of this package, loaded only when it is asked for."""

import atexit
import gc
import os
import sys
from contextlib import suppress
from importlib import import_module
from typing import Any, NoReturn

from .loading import collector_paused

with collector_paused():
    import click

    from ...engine.errors import InputError
    from .commands import COMMANDS
    from .completion import Completed, session_names
    from .options import SpeltHelp, examples
    from .output import complain, harden_streams
    from .version import version_option

# Exit statuses.
READER_LEFT = 1  # The pipe was closed, as by `head`.
BAD_INPUT = 2  # As for a misused command in any shell.
INTERRUPTED = 130  # 128 + SIGINT, as a shell reports Ctrl-C.
_WIDEST_HELP = 120  # In columns. Most flags then take one line, where the terminal is as wide.
_WAVEFORM_FLAGS = ("--model", "--template", "--models", "--templates", "--approximant")


class Program(SpeltHelp, click.Group):
    """The top command, which sends any other word to the app and turns bad input into one sentence."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in (*COMMANDS, "open"):
            return None
        module = "..tui.open" if cmd_name == "open" else f".{cmd_name}"
        with collector_paused():
            command: click.Command = import_module(module, __name__).command
        return command

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if args[:1] == ["help"]:
            args = _help_about(args[1:], ctx.resilient_parsing)
        elif (args and args[0] not in (*COMMANDS, "--help", "-h", "--version")) or not (
            args or ctx.resilient_parsing
        ):
            args = ["open", *args]
        return super().parse_args(ctx, args)

    def shell_complete(
        self, ctx: click.Context, incomplete: str
    ) -> "list[click.shell_completion.CompletionItem]":
        """Offer commands and options, or failing those a session."""
        return super().shell_complete(ctx, incomplete) or Completed(session_names).shell_complete(
            ctx, self.params[0], incomplete
        )

    def main(self, *args: Any, **kwargs: Any) -> NoReturn:
        harden_streams()
        atexit.register(gc.freeze)  # Collecting garbage at exit would add a tenth to a quick command.
        try:
            try:
                sys.exit(super().main(*args, **kwargs | {"standalone_mode": False}))
            finally:
                sys.stdout.flush()
        except click.Abort:
            sys.exit(INTERRUPTED)
        except InputError as error:
            complain(str(error))
        except click.ClickException as error:
            complain(usage_sentence(error))
        except MemoryError:
            complain("There is not enough memory for this; free some, or raise f_low.")
        except OSError as error:
            _give_up_on_output(error)
        sys.exit(BAD_INPUT)


def _help_about(topics: list[str], completing: bool) -> list[str]:
    """Turn `chirplab help fit` into `chirplab fit --help`."""
    if completing:
        return []
    if topics and topics[0] not in (*COMMANDS, "help", "--help", "-h"):
        raise InputError(
            f"There is no command {topics[0]!r:.40} to explain; use one of {', '.join(COMMANDS)}."
        )
    return [*(topic for topic in topics[:1] if topic in COMMANDS), "--help"]


def _give_up_on_output(error: OSError) -> None:
    """Report that stdout cannot be written. It is no file's error, as those refuse in their own words."""
    with suppress(OSError):  # Or Python would try what is left in the buffer again, and print a traceback.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    if isinstance(error, BrokenPipeError):
        sys.exit(READER_LEFT)
    complain(f"Cannot write the output ({error.strerror}); free some space, or send it elsewhere.")


def _synonym(error: click.NoSuchOption) -> list[str]:
    """Find the flag by which this command takes a waveform, if another command's was typed."""
    if error.option_name not in _WAVEFORM_FLAGS or error.ctx is None:
        return []
    flags = [flag for param in error.ctx.command.params for flag in param.opts]
    return [flag for flag in flags if flag in _WAVEFORM_FLAGS]


def usage_sentence(error: click.ClickException) -> str:
    if isinstance(error, click.NoSuchOption):
        cause = f"There is no option {error.option_name}"
        if meant := _synonym(error) or error.possibilities:
            return f"{cause}; try {' or '.join(meant)}."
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
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": _WIDEST_HELP},
    epilog=examples(
        "",
        "compare GW170817 --noise a-plus",
        "lso 1.4 1.4",
        "overlap 1.4 10 --template P5",
        "fit 10 10 --template T4 --json",
    ),
)
@version_option
def main() -> None:
    """Find which inspiral model is good enough for your binary and your detector.

    Taylor and Padé approximants, their waveforms, and their overlaps with a signal.

    With no command, opens the app, on SESSION (a file or an example's name) if one is given.
    --ascii keeps the app to ASCII characters. Masses are in solar masses, frequencies in Hz.
    chirplab help COMMAND explains a command.
    """
