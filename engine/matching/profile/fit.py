"""The free fit: the best template over both masses, both aligned spins and Λ̃, and each parameter's bias.

A bias is read from the profile likelihood, by holding the parameter at its true value and fitting the rest
again. See docs/verdict-method.md.
"""

import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

from ...errors import unless_undefined
from ...physics.source import Source
from ..fitting.ridge import BRINK
from ..fitting.search import best_template
from ..matcher import Matcher, Progress, ignore_progress
from ..planes import no_power
from .landscape import Landscape, Point
from .search import Search
from .space import Space, effective_spin

PROFILED = ("chirp_mass", "eta", "chi_eff", "tide")
LEAST_PROFILED = 0.9  # A template with a lower fitting factor is of no use, so its biases are not worked out.
_CELL_ERROR = 2e-3  # The match on the cells is within this of the true one.
_SEARCH_SHARE = 0.5  # Of the time of a fit with its profiles.


class FreeFit(NamedTuple):
    """The highest minimax match, and the template that has it.

    `unit_sigmas` has √(F² − Fᵢ²), the bias in σ at an SNR of 1, for "chirp_mass", "eta", "chi_eff" and
    "tide". If the source has a spin or a tide and the template has none, that entry is √(1 − F²), which is
    how far from the truth the best wave without it lies. `boundary` names the limits that the template is on.
    """

    fitting_factor: float
    source: Source
    unit_sigmas: dict[str, float]
    boundary: str | None


def free_fit(
    matcher: Matcher,
    start: Source,
    *,
    starts: Sequence[Source] = (),
    fit_tide: bool,
    profiles: bool = True,
    only: Collection[str] = PROFILED,
    enough: float | None = None,
    progress: Progress = ignore_progress,
) -> FreeFit:
    """Fit the template to the signal, with its masses, both spins and, if `fit_tide`, its Λ̃ free.

    `start` is the template's source at the true parameters, and `starts` are further templates to climb from.
    With `enough`, the search stops once the match reaches that, and then gives no biases.
    `only` names the parameters whose biases are wanted.
    """
    space = Space(matcher.template, matcher.source, start, fit_tide)
    landscape = Landscape(matcher, space)
    matches: dict[Source, float] = {}

    def match(source: Source) -> float:
        if source not in matches:
            matches[source] = 0.0
            with unless_undefined():
                matches[source] = matcher.match(source).minimax
        return matches[source]

    def is_enough(point: Point) -> bool:
        return enough is not None and point.loss <= 1 - enough**2 and match(point.wave.source) >= enough

    search = Search(landscape, is_enough)
    search.explore(starts)
    if not starts and enough is None and not landscape.is_sampled and _is_poor(search):
        # A poor template has many peaks, and the search over the masses alone visits more of them.
        with unless_undefined():
            starts = [best_template(matcher, ignore_progress, space.like).source]
            search.climb_from(starts[0])
    if not search.tops:
        matcher.check(space.like)  # It says why the template is undefined.
        raise no_power()
    losses: dict[str, float] = {}
    if profiles and search.best.loss < 1 - (LEAST_PROFILED - _CELL_ERROR) ** 2 and not is_enough(search.best):
        names = [name for name in PROFILED if name in only and space.varies(name)]
        for done, name in enumerate(names):
            progress(_SEARCH_SHARE + (1 - _SEARCH_SHARE) * done / len(names))
            losses[name] = search.profile(name)
    top = search.best
    best = max([space.like, *filter(space.contains, starts), top.wave.source], key=match)
    sigmas = {name: math.sqrt(max(loss - top.loss, 0.0)) for name, loss in losses.items()}
    if sigmas:
        true = matcher.source
        lacked = {"chi_eff": effective_spin(true), "tide": true.combined_tide * fit_tide}
        unmatched = math.sqrt(max(top.loss, 0.0))
        sigmas |= {name: unmatched for name, value in lacked.items() if value and not space.varies(name)}
    limits = space.limits_reached(best) + [BRINK] * landscape.is_on_the_brink(space.place_of(best))
    progress(1.0)
    return FreeFit(match(best), best, sigmas, " and ".join(limits) or None)


def _is_poor(search: Search) -> bool:
    return not search.tops or search.best.loss > 1 - LEAST_PROFILED**2
