"""A quick proof that a template's biases are small, for where only a pass or a failure is wanted.

A bias in σ is ρ √(F² − Fᵢ²), and F is at most 1. So any template that has the true value of a parameter and
a loss 1 − match² under 1/ρ² shows that its bias is under 1σ, and neither top need be found.
"""

import numpy as np

from ...physics.source import Source
from ..matcher import Matcher
from .descent import descend
from .fit import PROFILED
from .in_view import ViewedLandscape
from .landscape import Landscape, Point
from .slopes import slopes_at
from .slow_model import slow_model
from .space import Space
from .starts import Ridge
from .steps import bounded_step

SURELY_DETECTS = 0.05  # This loss is a match of 0.975, which is above 0.965 by more than the cells' error.
_GIVING_UP = 0.03  # A climb ends once it can gain under this share of the loss that it has.
_LINEAR_SHARE = 0.4  # Slopes clear a parameter if they predict under this share of 1σ², a bias of 0.63σ.
_MOST_LINEAR_GAIN = 0.01  # A top that they predict to gain more than this in the loss is beyond their reach.
_DAMPING = 1e-7  # In the loss, for a step across the whole space. It only settles a degenerate direction.


def left_in_doubt(matcher: Matcher, start: Source, fit_tide: bool, most_loss: float) -> list[str]:
    """Name the parameters at whose true value no template with a loss under `most_loss` is quickly found."""
    space = Space(matcher.template, matcher.source, start, fit_tide)
    if matcher.template.shows_higher_modes(start):
        return _doubted_in_view(ViewedLandscape(matcher, space), most_loss)
    model = slow_model(matcher, space.like, space.fits_tide)
    landscape = Landscape(matcher, space, model.emulator if model else None)
    ridge, place = Ridge(landscape), space.place_of(space.like)

    def is_a_proof(point: Point, source: Source) -> bool:
        """Tell whether the loss is small enough. For a slow model, only a real match can show that."""
        if model is None or point.loss >= most_loss:
            return point.loss < most_loss
        return (match := model.match(source)) is not None and 1 - match.minimax**2 < most_loss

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


def _doubted_in_view(landscape: ViewedLandscape, most_loss: float) -> list[str]:
    """Predict each bias from the slopes at the true parameters, as a match in the signal's view costs much.

    Unlike a bound, that clears a template whose loss is large but biases nothing.
    """
    space = landscape.space
    names = [name for name in PROFILED if space.varies(name)]
    own = Ridge(landscape).as_it_is(space.place_of(space.like))
    if own is None or own.loss > SURELY_DETECTS:
        return names
    if own.loss < most_loss:
        return []
    slopes, axes = slopes_at(landscape, own, space.free), space.free
    curvature = slopes.whole.curvature + _DAMPING * np.eye(len(axes))

    def gain(within: Space) -> float:
        low, high = (within.low - own.place)[axes], (within.high - own.place)[axes]
        limits = np.minimum(low, 0.0), np.maximum(high, 0.0)
        step = bounded_step(curvature, slopes.gradient, *limits, within.tie(own.place))
        return -float(step @ (2 * slopes.gradient + curvature @ step))

    if (most := gain(space)) > _MOST_LINEAR_GAIN:
        return names
    return [name for name in names if most - gain(space.holding(name)) > _LINEAR_SHARE * most_loss]
