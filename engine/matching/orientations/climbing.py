"""Newton's method, from many starts for many signals at once."""

from typing import NamedTuple

import numpy as np

from ...numerics.panels import Array
from ...numerics.tuning import (
    CLIMB_CONVERGED,
    CLIMB_HOPE,
    FIRST_RADIUS,
    LEAST_CLIMB_STEPS,
    LEAST_CURVATURE,
    MOST_CLIMB_STEPS,
    RADIUS_GROWTH,
    RADIUS_SHRINKING,
)
from .landscape import Landscape, Signals, Starts


class Tops(NamedTuple):
    """For each signal, the highest F², the place (a, b, lag) that has it, and the limits of that lag."""

    heights: Array
    places: Array
    limits: Array


def climb(landscape: Landscape, signals: Signals, starts: Starts) -> Tops:
    """Climb from every start. Each signal must have at least one."""
    compiled, owners = landscape.compiled, starts.signals
    heights, places = compiled.climb(*signals, *starts) if compiled else ascend(landscape, signals, starts)
    order = np.lexsort((-heights, owners))
    highest = order[owners[order].searchsorted(np.arange(len(signals.phases)))]
    return Tops(heights[highest], places[highest], starts.limits[highest])


def ascend(landscape: Landscape, signals: Signals, starts: Starts) -> tuple[Array, Array]:
    """Give the height and the place that each start reaches."""
    owners, places = starts.signals, starts.places.copy()
    heights, gradients, hessians = landscape.slopes(signals.taken(owners), places)
    radii, active = np.full(len(owners), FIRST_RADIUS), np.arange(len(owners))
    best = np.zeros(len(signals.phases))
    for taken in range(MOST_CLIMB_STEPS):
        np.maximum.at(best, owners[active], heights[active])
        curvatures, axes = np.linalg.eigh(hessians[active])
        along, radius = (gradients[active, None] @ axes)[:, 0], radii[active, None]
        # Where the ground curves upwards, the step is the longest that is trusted.
        steps = (along / np.maximum(-curvatures, LEAST_CURVATURE)).clip(-radius, radius)
        promised = (steps * (along + curvatures * steps / 2)).sum(axis=1)
        goes_on = promised > CLIMB_CONVERGED
        if taken >= LEAST_CLIMB_STEPS:
            goes_on &= heights[active] + CLIMB_HOPE * promised >= best[owners[active]]
        if not goes_on.any():
            break
        active, steps, axes = active[goes_on], steps[goes_on], axes[goes_on]
        tried = places[active] + (axes @ steps[..., None])[..., 0] @ landscape.axes.T
        tried[:, 2] = tried[:, 2].clip(*starts.limits[active].T)
        found = landscape.slopes(signals.taken(owners[active]), tried)
        is_up = found[0] > heights[active]
        longer = np.minimum(RADIUS_GROWTH * radii[active], FIRST_RADIUS)
        radii[active] = np.where(is_up, longer, RADIUS_SHRINKING * np.abs(steps).max(axis=1))
        for kept, new in zip((heights, gradients, hessians, places), (*found, tried), strict=True):
            kept[active[is_up]] = new[is_up]
    return heights, places
