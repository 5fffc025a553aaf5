"""What the shell offers for an argument or a flag's value."""

from collections.abc import Callable
from functools import partial

import click

from ...engine.files.lettering import harmless
from ...engine.settings import Setting
from ...engine.tasks.completions import names_for, paths, starting_with, takes_path, values_for


class Completed(click.types.StringParamType):
    """Text that completes to the names that `names(typed)` gives, or failing those to a path."""

    def __init__(self, names: Callable[[str], list[str]] = lambda typed: [], paths: bool = True) -> None:
        self.names, self.paths = names, paths

    def shell_complete(
        self, ctx: click.Context, param: click.Parameter, incomplete: str
    ) -> "list[click.shell_completion.CompletionItem]":
        from click.shell_completion import CompletionItem  # Click itself loads this only to complete.

        # The shell prints what it is offered, and an escaped name would be another file's.
        names = [CompletionItem(name) for name in self.names(incomplete) if harmless(name) == name]
        return names or ([CompletionItem(incomplete, type="file")] if self.paths else [])


def _offered(setting: Setting, typed: str) -> list[str]:
    """List a setting's completions. The shell completes paths itself, but not after a network's comma."""
    return values_for(setting, typed) if "," in typed else names_for(setting, typed)


def completed(setting: Setting) -> Completed:
    return Completed(partial(_offered, setting), takes_path(setting))


def session_names(typed: str) -> list[str]:
    """List the shipped examples that start so, unless a file here starts the same way."""
    from ...sessions.store import examples  # It loads NumPy.

    return [] if paths(typed) else starting_with(typed, examples())
