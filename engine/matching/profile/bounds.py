"""A quick proof that a template's biases are small, for where only a pass or a failure is wanted.

A bias in σ is ρ √(F² − Fᵢ²), and F is at most 1. So any template that has the true value of a parameter and
a loss 1 − match² under 1/ρ² shows that its bias is under 1σ, and neither top need be found.
"""

from ...physics.source import Source
from ..matcher import Matcher
from .descent import descend
from .fit import PROFILED
from .landscape import Landscape
from .space import Space
from .starts import Ridge

_GIVING_UP = 0.03  # A climb ends once it can gain under this share of the loss that it has.


def left_in_doubt(matcher: Matcher, start: Source, fit_tide: bool, most_loss: float) -> list[str]:
    """Name the parameters at whose true value no template with a loss under `most_loss` is quickly found."""
    space = Space(matcher.template, matcher.source, start, fit_tide)
    landscape = Landscape(matcher, space)
    ridge, place = Ridge(landscape), space.place_of(space.like)
    own = ridge.as_it_is(place)
    if own and own.loss < most_loss:
        return []
    if own and landscape.is_sampled:
        ridge.aim_by(own)

    def is_bounded(name: str) -> bool:
        held = space.holding(name)
        if (point := ridge.reach(held, place)) is None:
            return False
        top = descend(
            landscape, held, point, lambda loss: _GIVING_UP * loss, (), lambda it: it.loss < most_loss
        )
        return top.loss < most_loss

    return [name for name in PROFILED if space.varies(name) and not is_bounded(name)]
