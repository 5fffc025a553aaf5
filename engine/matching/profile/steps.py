"""The step that minimizes a quadratic model within the limits of the parameters."""

import numpy as np

from ...numerics.panels import Array

_MOST_CHANGES = 20  # Of the set of limits that bind; five parameters seldom need more than four.
_ROUNDING = 1e-14  # This share of the diagonal is added, so that a degenerate direction has a solution.


def bounded_step(curvature: Array, gradient: Array, low: Array, high: Array, tie: Array | None) -> Array:
    """Minimize gradient·x + x·curvature·x / 2 from `low` to `high`, with x perpendicular to any `tie`.

    This is the active-set method, from x = 0, which must be within the limits.
    """
    size = len(gradient)
    system, right = np.eye(size + 1), np.zeros(size + 1)
    system[:size, :size], right[:size] = curvature + np.diag(_ROUNDING * curvature.diagonal()), -gradient
    if tie is not None:
        system[size, :size] = system[:size, size] = tie
        system[size, size] = -(_ROUNDING**2)
    lows, highs, step = low.tolist(), high.tolist(), [0.0] * size
    bound: set[int] = set()
    for _ in range(_MOST_CHANGES):
        matrix, values = system.copy(), right.copy()
        for k in bound:
            matrix[k] = 0.0
            matrix[k, k], values[k] = 1.0, step[k]
        solution = np.linalg.solve(matrix, values)
        wanted = solution.tolist()
        share, blocked = 1.0, None
        for k in range(size):
            limit = lows[k] if wanted[k] < lows[k] else highs[k] if wanted[k] > highs[k] else None
            if (
                limit is not None
                and k not in bound
                # Rounding alone can leave a coordinate that stays put past its limit.
                and wanted[k] != step[k]
                and (reach := (limit - step[k]) / (wanted[k] - step[k])) < share
            ):
                share, blocked = reach, (k, limit)
        step = [x if k in bound else x + share * (wanted[k] - x) for k, x in enumerate(step)]
        if blocked:
            bound.add(blocked[0])
            step[blocked[0]] = blocked[1]
            continue
        if not bound:
            break
        downhill = (right - system @ solution).tolist()
        inward = [k for k in bound if lows[k] < highs[k] and (downhill[k] > 0) == (step[k] == lows[k])]
        if not inward:
            break
        bound.remove(max(inward, key=lambda k: downhill[k] ** 2 / system[k, k]))
    return np.array(step)
