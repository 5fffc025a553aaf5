"""`chirplab [SESSION]`: what runs when the first word is not a command."""

import gc
from difflib import get_close_matches
from os.path import exists

import click

from ...engine.errors import InputError
from ..cli.commands import COMMANDS
from ..cli.options import Command


@click.command(cls=Command, add_help_option=False, context_settings={"ignore_unknown_options": True})
@click.argument("words", nargs=-1)
@click.option("--ascii", "ascii_only", is_flag=True)
@click.pass_context
def command(ctx: click.Context, words: tuple[str, ...], ascii_only: bool) -> None:
    if {"-h", "--help"} & set(words):
        click.echo(ctx.find_root().get_help())
        return
    session = words[0] if words else None
    if session and not exists(session):
        _refuse_mistyped_command(session, has_arguments=len(words) > 1)
    if len(words) > 1:
        raise InputError(f"The app opens one session and takes only --ascii; remove {words[1]!r}.")
    # Loading makes no garbage, and looking for it would take a tenth of the start.
    gc.disable()
    from .launch import launch  # Not for a mistyped command: Textual is slow to load.

    gc.freeze()
    gc.enable()
    launch(session, ascii_only)


def _refuse_mistyped_command(word: str, has_arguments: bool) -> None:
    if word.startswith("-"):
        raise InputError(f"The app has no option {word}; put it after a command, or see chirplab --help.")
    close = get_close_matches(word.lower(), COMMANDS, n=1, cutoff=0.6 if has_arguments else 0.8)
    if has_arguments or (close and word.isalpha()):
        mend = f"try {close[0]}" if close else f"use one of {', '.join(COMMANDS)}"
        raise InputError(f"There is no command {word!r}; {mend}.")
