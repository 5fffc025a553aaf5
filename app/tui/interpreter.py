"""What a line typed after `:` means: a command line, values and names, a session, a theme or an action."""

import os
import re
from collections.abc import Awaitable, Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, Protocol

from textual.message import Message

from ...engine.commands.lines import shell_line, shell_words
from ...engine.commands.registry import describe
from ...engine.errors import InputError
from ...engine.physics.approximants.spelling import LSO_WORDS
from ...engine.physics.source import parse_masses
from ...engine.reports.results import orbit_line
from ...engine.reports.text import short_name
from ...engine.studies.requests import PlotRequest
from ...engine.tasks.completions import starting_with
from ...engine.tasks.orbits import compute_lso
from ...engine.tasks.requests import LsoRequest, Request, derive
from ...screens.overlays.command_bar import Meaning, Offer
from ...screens.pages.page import TABS, Page
from ...screens.palettes import THEMES
from ...screens.state.actions import EVERYWHERE, Action, actions_of
from ...screens.state.messages import Perform
from ...screens.state.steps import settings_of, vetted
from ...sessions.model import Job, Settings
from ...sessions.store import locate
from ..cli.commands import COMMANDS
from .command_lines import Program, command_completions, read_command_line
from .dispatch import HERE, Place
from .file_roles import role_of
from .forms import TASK_OPTIONS, TASKS
from .phrases import applied, completions, understand
from .workspace import Workspace

_INVITATION = "Type 30 25, aligo, P6, waveform, flow 20, a file, a chirplab command line, or an action."


class Lab(Protocol):
    """What a command needs of the app."""

    work: Workspace

    @property
    def page(self) -> Page: ...

    @property
    def push_screen(self) -> Callable[[Program], Any]: ...

    def post_message(self, message: Message) -> bool: ...

    def action_page(self, name: str) -> Awaitable[None]: ...

    def action_form(self, name: str, **given: object) -> None: ...

    def open_session(self, name: str) -> Awaitable[None]: ...

    def run_requests(self, requests: Sequence[Request], place: Place = HERE) -> None: ...

    def ask_for_trust(self) -> None: ...

    def use_theme(self, name: str) -> None: ...


class Interpreter:
    def __init__(self, lab: Lab) -> None:
        self.lab, self.work = lab, lab.work

    def meaning(self, line: str) -> Meaning:
        words = _split(line)
        if not words:
            return Meaning(_INVITATION, offers=[self._offer(action) for action in self._actions()])
        try:
            meaning = self._understood(words)
        except InputError as error:
            meaning = Meaning(str(error))
        endings, actions = list(self._completions(line, words)), self._matching_actions(words)
        named = [offer for offer, is_named in actions if is_named]
        others = [offer for offer, is_named in actions if not is_named]
        return meaning._replace(offers=[*meaning.offers, *named, *endings, *others])

    def _understood(self, words: list[str]) -> Meaning:
        first, *rest = words
        if first == "chirplab":
            return self._command_line(rest)
        if len(words) <= 2 and first.lower() in ("theme", words[-1].lower()) and words[-1].lower() in THEMES:
            return Meaning(f"theme {words[-1].lower()}", partial(self.lab.use_theme, words[-1].lower()))
        if words == ["trust"]:
            return Meaning("choose whether the session's Python code may run", self.lab.ask_for_trust)
        if (first == "open" and len(rest) == 1) or (not rest and first.lower().endswith(".json")):
            return self._session(words[-1])
        if not rest and role_of(first) == "binaries":
            form = partial(self.lab.action_form, "population", binaries=first)
            return Meaning(f"open the form of population, for the binaries of {short_name(first)}", form)
        if first.lower() in LSO_WORDS and not any(word.startswith("--") for word in rest):
            with suppress(InputError):
                return self._orbits(rest)
        try:
            return self._values(words)
        except InputError:
            if not rest and first in TASKS and not any(named for _, named in self._matching_actions(words)):
                return Meaning(f"open the form of {first}", partial(self.lab.action_form, first))
            if first not in (*COMMANDS, "help") or (not rest and self._matching_actions(words)):
                raise
        return self._command_line(words)

    def _values(self, words: list[str]) -> Meaning:
        phrases = understand(words, self.work.settings)
        edit = partial(applied, phrases)
        edited = self.work.in_the_expected_theory(vetted(self.work.settings, edit, self.work.carrier))
        understood = [phrase.words for phrase in phrases]
        if edited.theory != self.work.settings.theory:
            understood.append(f"theory {edited.theory}")
        elsewhere = {"setup": {"quantity"}, "compare": {"quantity", "models"}}.get(self.lab.page.SCOPE)
        stay = elsewhere is not None and not elsewhere & {phrase.subject for phrase in phrases}
        return Meaning(" · ".join(dict.fromkeys(understood)), partial(self._change, edit, stay))

    async def _change(self, edit: Callable[[Settings], Settings], stay: bool = False) -> None:
        self.work.change(edit(self.work.settings))
        if not stay:
            await self.lab.action_page("explore")

    def _session(self, name: str) -> Meaning:
        if not os.path.isfile(locate(name)):
            raise InputError(f"There is no session {name!r:.80}; give a saved file or an example's name.")
        return Meaning(f"open the session {name}", partial(self.lab.open_session, name))

    def _orbits(self, masses: list[str]) -> Meaning:
        """List the last stable orbits while the line is still being typed, in the theory on view."""
        settings = self.work.settings
        request = derive(LsoRequest, settings, masses=parse_masses(masses) if masses else settings.masses)
        answer = [Offer(orbit_line(row)) for row in compute_lso(request).rows]
        if not masses:
            return self._values(["lso"])._replace(offers=answer)
        return Meaning(
            f"{describe(request)}; enter keeps it as a job", partial(self.lab.run_requests, [request]), answer
        )

    def _command_line(self, words: list[str]) -> Meaning:
        if not words:
            raise InputError(f"chirplab has no command yet; add one of {', '.join(COMMANDS)}.")
        if words[0] not in (*COMMANDS, "help") and not words[0].startswith("-"):
            return self._session(words[0])
        _, requests, place = read_command_line(words, self.work)
        if not requests:
            return Meaning("run it, and show what it prints", partial(self.lab.push_screen, Program(words)))
        request = requests[0]
        noise = f", noise {short_name(noise)}" if (noise := getattr(request, "noise", "")) else ""
        preview = f"{'; '.join(map(describe, requests))}, theory {request.theory}{noise}"
        if isinstance(request, PlotRequest) and _fits_the_explore_tab(request):
            edit = partial(settings_of, job=Job(request=request))
            vetted(self.work.settings, edit, self.work.carrier)
            return Meaning(preview, partial(self._change, edit))
        preview += f", on {place.scheduler}" if place.scheduler else ""
        preview += f", also kept in {place.session}" if place.session else ""
        return Meaning(f"queue {preview}", partial(self.lab.run_requests, requests, place))

    def _completions(self, line: str, words: list[str]) -> Iterator[Offer]:
        typed = "" if line.endswith(" ") else words[-1]
        before = words[:-1] if typed else words
        found = [*completions(before, typed, self.work.settings)] if before[:1] != ["chirplab"] else []
        if before[:1] == ["theme"]:
            found = [(name, THEMES[name].about) for name in starting_with(typed, THEMES)]
        elif not before:
            found += [
                (name, "command line") for name in starting_with(typed, COMMANDS) if name not in dict(found)
            ]
            forms = {each.value: each.about for each in TASK_OPTIONS}
            found += [(name, forms[name]) for name in starting_with(typed, forms) if name not in dict(found)]
        elif before[0] in (*COMMANDS, "chirplab"):
            found = command_completions(before[before[0] == "chirplab" :], typed) or found
        for word, remark in dict(found).items():
            if word != typed:
                yield Offer(
                    word,
                    remark,
                    " ".join(map(_quoted, [*before, word])) + (" " if not word.endswith("/") else ""),
                )

    def _actions(self) -> list[Action]:
        """List the actions of the current screen, then those of the other tabs."""
        here = self.lab.page.actions()
        elsewhere = actions_of(*(tab for tab in TABS if tab != self.lab.page.SCOPE))
        return [action for action in (*here, *elsewhere) if action.call not in ("", "command_bar")]

    def _matching_actions(self, words: list[str]) -> list[tuple[Offer, bool]]:
        """Find the actions that the words describe, each with whether they are its name, like `save`."""
        line, found = " ".join(words).lower(), []
        for action in self._actions():
            name = re.sub(r"(?:page|form)\('(\w+)'\)", r"\1", action.call).replace("_", " ")
            text = f"{action.title} {action.hint} {name}".lower()
            if (
                all(re.search(rf"\b{re.escape(word)}", text) for word in line.split())
                and not line[:1].isdigit()
            ):
                found.append((self._offer(action), line in (name, action.hint, action.keys)))
        return found

    def _offer(self, action: Action) -> Offer:
        place = (
            f"{action.scope.title()}: "
            if action.scope not in (self.lab.page.SCOPE, "form", EVERYWHERE)
            else ""
        )
        return Offer(
            place + action.title, action.key_names[0], run=partial(self.lab.post_message, Perform(action))
        )


def _fits_the_explore_tab(request: PlotRequest) -> bool:
    """Tell whether the settings can hold all that a plot asks for."""
    shown = settings_of(Settings(), Job(request=request)).plot_request()
    if request.quantity == "limits" and shown.models != request.models:
        return False
    return all(
        getattr(shown, name) == getattr(request, name)
        for name in ("etas", "grid", "against", *request.FOR_LIMITS)
    )


def _split(line: str) -> list[str]:
    """Split a line as a shell would, but allow an open quote, and drop a pasted prompt."""
    for ending in ("", '"', "'"):
        with suppress(ValueError):
            return shell_words(line.strip().removeprefix("$ ") + ending)
    return line.split()


def _quoted(word: str) -> str:
    return shell_line([word]) if re.search(r"""[\s'"\\]""", word) else word
