"""Templates arranged to cover a space with few of them.

Each round draws fresh binaries. Those at the rim of a template's reach pull it toward them, as in Lloyd's
algorithm, and a few of those that no template covers become templates themselves.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..numerics.bank_tuning import IGNORED_TOP
from ..numerics.panels import Array
from .leaves import features_of
from .neighbours import Index
from .nodes import Nodes
from .pairs import SCAN_ERROR, Pairs, polished, scanned
from .sketches import Sketcher
from .slopes import Slopes
from .space import SIDES, Space
from .waves import Waves

_FIRST_DRAWS = 8  # Binaries of each kind in the first round, which become the first templates.
_SCATTERED_DRAWS = 0.25  # Binaries of each kind for each template, while templates are only scattered.
LEAST_DRAWS = 2000  # With fewer of each kind, a share under 1% would be too noisy to steer by.
NEIGHBOURS = 3  # Nearly every binary that a bank covers is covered by one of these.
_RIVALS = 16  # A new template is checked against this many of the other new ones.
REACH = 4.0  # No template covers a binary whose squared distance is over this many mismatches.
_WEAKEST_PULL = 0.3  # A binary pulls only from this share of the largest mismatch.
_HARDEST_PULL = 1.3  # It pulls as the cube of its mismatch, up to this multiple of the largest.
_DAMPING = 15.0  # A move across a whole range costs this many mismatches, which keeps to where slopes hold.
_FASTEST_GROWTH = 2.0  # The bank grows with the logarithm of the excess of uncovered binaries, up to this.
_MOST_ROUNDS = 300  # Rough waves may never settle, and are then left to the filling of holes.


class Effort(NamedTuple):
    """How long the templates are given to settle.

    scattered: Templates are scattered at random until only this share of the binaries is uncovered.
    draws: The binaries of each kind in a round, for each template.
    growth: The templates that a round adds, as a share of the bank.
    inertia: A template weighs as much as this many binaries at the rim of its reach.
    """

    scattered: float
    draws: float
    growth: float
    inertia: float


def arranged(
    space: Space,
    sketcher: Sketcher,
    mismatch: float,
    uncovered: float,
    effort: Effort,
    random: np.random.Generator,
    report: Callable[[float], None],
) -> Array:
    """Return points that leave about the share `uncovered` of each kind of binary. Report each round's."""
    nodes, is_scattered, earlier = sketcher.nodes, False, math.inf
    cube, templates = np.zeros((0, SIDES)), Waves.blank(0, nodes)
    for _ in range(_MOST_ROUNDS):
        each = max(len(cube) * _SCATTERED_DRAWS, _FIRST_DRAWS)
        each = int(max(len(cube) * effort.draws, LEAST_DRAWS) if is_scattered else each)
        drawn = sketcher.make(points := space.drawn(each, random))
        if not len(made := np.flatnonzero(drawn.made)):
            continue
        if len(made) < drawn.size:
            points, drawn = points[made], drawn.take(made)
        least, best = _nearest_mismatches(drawn, templates, nodes, mismatch)
        kinds = made // each
        shares = np.bincount(kinds, least > mismatch, 2) / np.bincount(kinds, minlength=2).clip(min=1)
        report(worst := float(shares.max()))
        holes = random.permutation(np.flatnonzero((least > mismatch) & (shares > uncovered)[kinds]))
        if is_scattered:
            pulls = np.minimum(excess := least / mismatch, _HARDEST_PULL) ** 3
            pull(space, sketcher, cube, templates, drawn, pulls / effort.inertia, excess, best, mismatch)
            # Two rounds must agree, or the luckiest of many would decide.
            if (worst + earlier) / 2 <= uncovered:
                break
            earlier = worst
            growth = effort.growth * min(math.log(max(worst / uncovered, 1)), _FASTEST_GROWTH)
            holes = holes[np.argsort(-least[holes], kind="stable")][: math.ceil(growth * len(cube))]
        new = unlike_each_other(drawn, holes, nodes, mismatch)
        cube = np.vstack((cube, space.in_the_cube(points[new])))
        templates = Waves.joined((templates, drawn.take(new)))
        is_scattered |= worst < effort.scattered
    return space.even_in_chirp_time(cube)


def unlike_each_other(waves: Waves, rows: Array, nodes: Nodes, mismatch: float) -> Array:
    """Keep each of these rows in turn, unless one that was kept before covers it."""
    if not len(rows):
        return rows
    some, places = waves.take(rows), np.arange(len(rows))
    distances, near = Index(some, places, nodes).nearest(features_of(some, nodes), _RIVALS)
    later, column = np.nonzero((distances < REACH * mismatch) & (near < places[:, None]))
    earlier = near[later, column]
    covers = mismatches(Pairs(some, later, some, earlier), nodes, mismatch) <= mismatch
    is_kept = [True] * some.size
    for row, other in zip(later[covers].tolist(), earlier[covers].tolist(), strict=True):
        is_kept[row] &= not is_kept[other]
    return np.asarray(rows[is_kept])


def _nearest_mismatches(
    signals: Waves, templates: Waves, nodes: Nodes, mismatch: float
) -> tuple[Array, Array]:
    """Give each signal's least mismatch among the templates near enough to cover it, and that template."""
    least, best = np.ones(signals.size), np.zeros(signals.size, int)
    if not templates.size:
        return least, best
    index = Index(templates, np.arange(templates.size), nodes)
    distances, rows = index.nearest(features_of(signals, nodes), NEIGHBOURS, REACH * mismatch).in_order()
    for distance, row in zip(distances.T, rows.T, strict=True):
        # Half the squared distance is a rough floor to the mismatch, so most signals need only one match.
        tried = np.flatnonzero((row >= 0) & (distance / 2 < least))
        found = mismatches(Pairs(signals, tried, templates, row[tried]), nodes, mismatch)
        gains = found < least[tried]
        least[tried[gains]], best[tried[gains]] = found[gains], row[tried[gains]]
    return least, best


def mismatches(pairs: Pairs, nodes: Nodes, largest: float) -> Array:
    """Give rough mismatches, but exact ones where a scan alone might see a hole that is not there."""
    matches, lags = scanned(pairs, nodes)
    close = np.flatnonzero((1 - matches > largest) & (1 - matches < largest + SCAN_ERROR))
    matches[close] = polished(pairs.take(close), lags[close], nodes)[0]
    return np.asarray(1 - matches)


def pull(
    space: Space,
    sketcher: Sketcher,
    cube: Array,
    templates: Waves,
    drawn: Waves,
    pulls: Array,
    excess: Array,
    best: Array,
    mismatch: float,
) -> None:
    """Move each template toward the weighted mean of itself and of the binaries that it matches best.

    `excess` is each binary's mismatch over the largest that is allowed, which is `mismatch`.
    """
    make, nodes, _ = sketcher
    if not len(order := np.flatnonzero((excess > _WEAKEST_PULL) & (excess < REACH / 2))):
        return
    order = order[best[order].argsort(kind="stable")]
    rows, firsts = np.unique(best[order], return_index=True)
    slopes = Slopes(space, make, cube[rows], templates.take(rows), nodes, IGNORED_TOP)
    total = np.add.reduceat(pulls[order], firsts)[:, None]
    summed = np.add.reduceat(features_of(drawn.take(order), nodes) * pulls[order, None], firsts)
    wanted = slopes.vectors((summed - total * slopes.features) / (1 + total))

    metrics = slopes.metrics() + _DAMPING * mismatch * np.eye(SIDES)
    forces = (slopes.jacobians @ wanted[..., None]).astype(float)
    moved = cube[rows] + np.linalg.solve(metrics, forces)[..., 0]
    # A side that would leave the ranges stops at their edge, and the others make up for it.
    is_held, steps = ((moved < 0) | (moved > 1))[..., None], (moved.clip(0, 1) - cube[rows])[..., None]
    steps = np.linalg.solve(np.where(is_held, np.eye(SIDES), metrics), np.where(is_held, steps, forces))
    moved = (cube[rows] + steps[..., 0]).clip(0, 1)

    waves = make(space.even_in_chirp_time(moved))
    missed = slopes.vectors(features_of(waves, nodes) - slopes.features) - wanted
    is_better = waves.made & (np.vecdot(missed, missed) < np.vecdot(wanted, wanted))
    cube[rows[is_better]] = moved[is_better]
    templates.put(rows[is_better], waves.take(is_better))
