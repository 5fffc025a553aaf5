"""The command palette: every action of the registry, and quick answers such as `lso 1.4 10`."""

from collections.abc import Iterator
from functools import partial
from typing import Protocol, cast

from textual.command import DiscoveryHit, Hit, Hits, Provider

from ...engine.errors import InputError
from ...engine.physics.source import parse_masses
from ...engine.tasks.orbits import compute_lso
from ...engine.tasks.requests import LsoRequest
from ...screens.actions import EVERYWHERE, Action, actions_of
from ...screens.outcomes import orbit_line
from ...screens.page import TABS, Page
from ...screens.text import spell
from .workspace import Workspace


class Lab(Protocol):
    """What the palette needs of the app."""

    work: Workspace

    @property
    def page(self) -> Page: ...

    async def perform(self, action: Action) -> None: ...

    def tell(self, notice: str) -> None: ...


class Commands(Provider):
    """Offers the current screen's actions first, then those of the other tabs."""

    @property
    def lab(self) -> Lab:
        return cast(Lab, self.app)

    async def discover(self) -> Hits:
        for action, title in self._actions():
            yield DiscoveryHit(spell(self.app, title), partial(self.lab.perform, action), text=title)

    async def search(self, query: str) -> Hits:
        word, *masses = query.split() or [""]
        if word.lower() == "lso":
            lines = self._orbits(masses)
            for rank, line in enumerate(lines):
                yield Hit(
                    1 - rank / len(lines), spell(self.app, line), partial(self.lab.tell, line), text=line
                )
            return
        matcher = self.matcher(query)
        for action, title in self._actions():
            if score := matcher.match(title):
                yield Hit(score, spell(self.app, title), partial(self.lab.perform, action), text=title)

    def _actions(self) -> Iterator[tuple[Action, str]]:
        here = self.lab.page.SCOPE
        for action in actions_of(*dict.fromkeys((here, EVERYWHERE, *TABS))):
            place = "" if action.scope in (here, EVERYWHERE) else f"{action.scope.title()}: "
            yield action, f"{place}{action.title} ({action.key_names[0]})"

    def _orbits(self, masses: list[str]) -> list[str]:
        settings = self.lab.work.settings
        try:
            pair = parse_masses(masses) if masses else settings.masses
            result = compute_lso(LsoRequest(masses=pair, theory=settings.theory, kappa0=settings.kappa0))
        except InputError as error:
            return [str(error)]
        return [orbit_line(row) for row in result.rows]
