"""An arranged bank made smaller: its least useful templates are dropped, and the others close the gaps."""

import math

import numpy as np

from ..matching.matcher import Progress
from ..numerics.panels import Array
from .arranging import LEAST_DRAWS, NEIGHBOURS, REACH, mismatches, pull, unlike_each_other
from .leaves import features_of
from .neighbours import Index
from .pairs import Pairs
from .sketches import Sketcher
from .space import Space
from .waves import Waves

_ROUNDS = 400  # The gains fade, and these take half a minute for a thousand templates.
_DRAWS = 10  # Binaries of each kind for each template, of which a few are at the rim of its reach.
_SHARPNESS = 10  # A binary pulls as this power of its mismatch, since only those at the rim can be lost.
_HARDEST_PULL = 1.1  # The pull stops growing at this multiple of the largest mismatch.
_INERTIA = 25.0  # A template weighs as much as this many binaries at its rim, so that chance moves it little.
_LEAST_WEIGHT = 0.03  # The kind of binary that is better covered still counts this much beside the other.
_MEMORY = 0.9  # The share of a template's record that is kept from round to round.
_LEAST_RECORD = 4.0  # In rounds. A template with a shorter record may seem useless by chance.
_CUT = 0.008  # The share of the templates that is dropped whenever the bank covers enough.
_MOVED = 0.003  # The share that each round moves into holes, which pulls alone reach too slowly.
_MOVING_ROUNDS = 0.8 * _ROUNDS  # In the rest, the moved templates settle.


def shrunk(
    space: Space,
    sketcher: Sketcher,
    points: Array,
    mismatch: float,
    uncovered: float,
    random: np.random.Generator,
    progress: Progress,
) -> Array:
    """Return the fewest points that were seen to leave at most the share `uncovered` of each kind."""
    templates = sketcher.make(points)
    cube, templates = space.in_the_cube(points[templates.made]), templates.take(templates.made)
    # For each template, the binaries that it alone has covered, and the rounds in which they were counted.
    records, earlier = np.zeros((len(cube), 2)), math.inf
    for done in range(_ROUNDS if len(cube) > 1 else 0):
        progress(done / _ROUNDS)
        each = max(len(cube) * _DRAWS, LEAST_DRAWS)
        drawn = sketcher.make(binaries := space.drawn(each, random))
        if not len(made := np.flatnonzero(drawn.made)):
            continue
        binaries, drawn, kinds = binaries[made], drawn.take(made), made // each
        least, best, is_alone = _covering(drawn, templates, sketcher, mismatch)
        shares = np.bincount(kinds, least > mismatch, 2) / np.bincount(kinds, minlength=2).clip(min=1)
        weights = np.maximum(((shares + 1e-9) / (shares.max() + 1e-9)) ** 2, _LEAST_WEIGHT)[kinds]
        records *= _MEMORY
        records += np.column_stack((np.bincount(best, weights * is_alone, len(cube)), np.ones(len(cube))))
        is_judged = records[:, 1] > _LEAST_RECORD
        # Two rounds must agree, or the luckiest of many would decide.
        covers_enough, earlier = (shares.max() + earlier) / 2 <= uncovered, shares.max()
        if covers_enough and len(cube) <= len(points):
            points = space.even_in_chirp_time(cube)
        excess = least / mismatch
        pulls = weights * np.minimum(excess, _HARDEST_PULL) ** _SHARPNESS / _INERTIA
        pull(space, sketcher, cube, templates, drawn, pulls, excess, best, mismatch)

        holes = np.flatnonzero((least > mismatch) & (weights == 1))
        moved = min(int(_MOVED * len(cube)), int(is_judged.sum())) * (done < _MOVING_ROUNDS)
        deepest = holes[np.argsort(-least[holes], kind="stable")][:moved]
        new = unlike_each_other(drawn, deepest, sketcher.nodes, mismatch)
        dropped = len(new)
        if covers_enough and is_judged.any():
            dropped, earlier = min(dropped + math.ceil(_CUT * len(cube)), len(cube) - 1), math.inf
        worth = np.where(is_judged, records[:, 0] / records[:, 1], np.inf)
        kept = np.sort(worth.argsort(kind="stable")[dropped:])
        cube = np.vstack((cube[kept], space.in_the_cube(binaries[new])))
        templates = Waves.joined((templates.take(kept), drawn.take(new)))
        records = np.vstack((records[kept], np.zeros((len(new), 2))))
    return points


def _covering(
    signals: Waves, templates: Waves, sketcher: Sketcher, mismatch: float
) -> tuple[Array, Array, Array]:
    """Give each signal's least mismatch, that template, and whether it is the only one that covers it."""
    nodes = sketcher.nodes
    index = Index(templates, np.arange(templates.size), nodes)
    distances, rows = index.nearest(features_of(signals, nodes), NEIGHBOURS, REACH * mismatch).in_order()
    # Half the squared distance is a rough floor to the mismatch, so beyond it only the nearest is tried.
    is_tried = (rows >= 0) & ((distances / 2 < _HARDEST_PULL * mismatch) | (np.arange(NEIGHBOURS) == 0))
    found = np.ones(rows.shape)
    pairs = Pairs(signals, np.nonzero(is_tried)[0], templates, rows[is_tried])
    found[is_tried] = mismatches(pairs, nodes, mismatch)
    best = rows[np.arange(len(rows)), found.argmin(axis=1)].clip(min=0)
    return found.min(axis=1), best, (found <= mismatch).sum(axis=1) == 1
