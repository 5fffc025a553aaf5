"""A quick proof that a template's biases are small, for where only a pass or a failure is wanted.

A bias in σ is ρ √(F² − Fᵢ²), and F is at most 1. So any template that has the true value of a parameter and
a loss 1 − match² under 1/ρ² shows that its bias is under 1σ, and neither top need be found.
"""

from ...physics.source import Source
from ..matcher import Matcher
from .descent import descend
from .fit import PROFILED
from .landscape import Landscape, Point
from .slow_model import SlowModel
from .space import Space
from .starts import Ridge

_GIVING_UP = 0.03  # A climb ends once it can gain under this share of the loss that it has.


def left_in_doubt(matcher: Matcher, start: Source, fit_tide: bool, most_loss: float) -> list[str]:
    """Name the parameters at whose true value no template with a loss under `most_loss` is quickly found."""
    space = Space(matcher.template, matcher.source, start, fit_tide)
    model = SlowModel.of(matcher, space.like, space.fits_tide)
    landscape = Landscape(matcher, space, model.emulator if model else None)
    ridge, place = Ridge(landscape), space.place_of(space.like)

    def is_a_proof(point: Point, source: Source) -> bool:
        """Tell whether the loss is small enough. For a slow model, only a real match can show that."""
        if model is None or point.loss >= most_loss:
            return point.loss < most_loss
        is_made = source in model.matches or model.call(source, is_candidate=True)
        return is_made and 1 - model.matches[source].minimax ** 2 < most_loss

    own = ridge.as_it_is(place)
    if own and is_a_proof(own, space.like):
        return []
    if own and landscape.is_sampled:
        ridge.aim_by(own)

    aim = 0.0 if model else most_loss  # An emulator is climbed to its top, which leaves room for its errors.

    def is_bounded(name: str) -> bool:
        held = space.holding(name)
        if (point := ridge.reach(held, place)) is None:
            return False
        top = descend(landscape, held, point, lambda loss: _GIVING_UP * loss, (), lambda it: it.loss < aim)
        return is_a_proof(top, top.wave.source)

    return [name for name in PROFILED if space.varies(name) and not is_bounded(name)]
