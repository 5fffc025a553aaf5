"""Newton's method, from many starts for many signals at once."""

from typing import NamedTuple

import numpy as np

from ...numerics.panels import Array
from .landscape import Landscape, Signals, Starts

_FIRST_RADIUS = 0.6  # The longest step along each principal axis, in the landscape's own units.
_SHRINKING = 0.25  # A step that goes downhill is tried again, with this share of its length.
_GROWTH = 1.5  # A step that goes uphill lets the next be this much longer, up to the first.
_FLAT = 1e-9  # A curvature counts as at least this, for an angle on which the match does not depend.
_CONVERGED = 2e-8  # A climb ends when a step promises a smaller gain in F².
_HOPE = 4.0  # It is given up if this multiple of what a step promises would not make it its signal's best.
_LEAST_STEPS = 2  # Before this many steps, a promise says too little for that.
_MOST_STEPS = 60  # Few climbs take over ten, and those follow a ridge that is all but level.


class Tops(NamedTuple):
    """For each signal, the highest F², the place (a, b, lag) that has it, and the limits of that lag."""

    heights: Array
    places: Array
    limits: Array


def climb(landscape: Landscape, signals: Signals, starts: Starts) -> Tops:
    """Climb from every start. Each signal must have at least one."""
    owners, places = starts.signals, starts.places.copy()
    heights, gradients, hessians = landscape.slopes(signals.taken(owners), places)
    radii, active = np.full(len(owners), _FIRST_RADIUS), np.arange(len(owners))
    best = np.zeros(len(signals.phases))
    for taken in range(_MOST_STEPS):
        np.maximum.at(best, owners[active], heights[active])
        curvatures, axes = np.linalg.eigh(hessians[active])
        along, radius = (gradients[active, None] @ axes)[:, 0], radii[active, None]
        # Where the ground curves upwards, the step is the longest that is trusted.
        steps = (along / np.maximum(-curvatures, _FLAT)).clip(-radius, radius)
        promised = (steps * (along + curvatures * steps / 2)).sum(axis=1)
        goes_on = promised > _CONVERGED
        if taken >= _LEAST_STEPS:
            goes_on &= heights[active] + _HOPE * promised >= best[owners[active]]
        if not goes_on.any():
            break
        active, steps, axes = active[goes_on], steps[goes_on], axes[goes_on]
        tried = places[active] + (axes @ steps[..., None])[..., 0] @ landscape.axes.T
        tried[:, 2] = tried[:, 2].clip(*starts.limits[active].T)
        found = landscape.slopes(signals.taken(owners[active]), tried)
        is_up = found[0] > heights[active]
        longer = np.minimum(_GROWTH * radii[active], _FIRST_RADIUS)
        radii[active] = np.where(is_up, longer, _SHRINKING * np.abs(steps).max(axis=1))
        for kept, new in zip((heights, gradients, hessians, places), (*found, tried), strict=True):
            kept[active[is_up]] = new[is_up]
    order = np.lexsort((-heights, owners))
    highest = order[owners[order].searchsorted(np.arange(len(best)))]
    return Tops(heights[highest], places[highest], starts.limits[highest])
