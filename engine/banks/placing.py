"""A bank for a space: templates arranged on sketches of their waves, and then tried on true ones."""

import math
from typing import NamedTuple

import numpy as np

from ..matching.matcher import Progress, ignore_progress
from ..numerics.bank_tuning import MOST_BELOW
from ..numerics.panels import Array
from ..waveforms.interface import Waveform
from .arranging import Effort, arranged, unlike_each_other
from .bank import Bank
from .binaries import AlignedBinaries
from .making import make_waves
from .nodes import Nodes
from .search import best_templates
from .shrinking import shrunk
from .sketches import Maker, sketcher
from .space import Space
from .waves import Waves

_AIM = 0.008  # Arranging and shrinking stop here, which leaves room for the noise of their measure.
_AIM_AFTER_A_FAILURE = 0.007  # A bank that failed once is near the limit, where luck could pass it.
_TRIAL = 1500  # Fresh injections of each kind, which measure a share of 0.6% to 0.2%.
_TRIAL_AFTER_SHRINKING = 10_000  # That bank is nearer the limit, so it is measured to 0.1%.
_TRIAL_PER_TEMPLATE = (
    0.5  # A large bank gets more, so that each failed trial fills a fair share of its holes.
)
_MOST_TRIALS = 200  # This ends the filling for a model so rough that no bank covers it.
_QUICK = Effort(scattered=0.2, draws=4.0, growth=0.022, inertia=7.0)
# Where most sketches are true waves, which cost ten times as much, templates get few rounds to settle.
_BRIEF = Effort(scattered=0.1, draws=1.0, growth=0.05, inertia=6.0)
_MOSTLY_QUICK = 0.7  # The share of quick sketches from which the usual effort is affordable.
_ARRANGING_SHARE = 0.85  # Of the time, for a progress bar.
_BEFORE_SHRINKING = 0.1  # The same share, for the arranging of a bank that is then shrunk.


class Placed(NamedTuple):
    """A bank, and how it did with fresh injections that are even in τ₀ and even in mass.

    `undefined` is the share of both kinds that the model cannot make, and `reason` says why for one of them.
    """

    points: Array
    shares_below: tuple[float, float]
    injections: int
    undefined: float
    reason: str | None


def maker(waveform: Waveform, nodes: Nodes) -> Maker:
    return lambda points: make_waves(AlignedBinaries(waveform, points), nodes)[0]


def place_bank(
    waveform: Waveform,
    space: Space,
    nodes: Nodes,
    minimal_match: float,
    random: np.random.Generator,
    smaller: bool = False,
    progress: Progress = ignore_progress,
) -> Placed:
    make, mismatch = maker(waveform, nodes), 1 - minimal_match
    sketches = sketcher(space, make, nodes, mismatch, random)
    effort = _QUICK if sketches.quick_share > _MOSTLY_QUICK else _BRIEF
    lowest, share = 1.0, _BEFORE_SHRINKING if smaller else _ARRANGING_SHARE

    def report(uncovered: float) -> None:
        nonlocal lowest
        lowest = max(min(lowest, uncovered), _AIM)
        progress(share * math.log(lowest) / math.log(_AIM))

    def report_shrinking(done: float) -> None:
        progress(share + done * (_ARRANGING_SHARE - share))

    points = arranged(space, sketches, mismatch, _AIM, effort, random, report)
    if smaller and len(points):
        points = shrunk(space, sketches, points, mismatch, _AIM, random, report_shrinking)
    points = space.rounded(points)
    waves, allowed = make(points), MOST_BELOW
    points, waves = points[waves.made], waves.take(waves.made)
    for trial in range(_MOST_TRIALS + 1):
        each = max(_TRIAL_AFTER_SHRINKING if smaller else _TRIAL, int(_TRIAL_PER_TEMPLATE * len(points)))
        drawn = space.rounded(space.drawn(each, random))
        matches, faults = _matches(waveform, drawn, points, waves, nodes, minimal_match)
        is_below, is_made = (flags.reshape(2, each) for flags in (matches < minimal_match, matches >= 0))
        first, second = (is_below.sum(axis=1) / is_made.sum(axis=1).clip(min=1)).tolist()
        if max(first, second) <= allowed or trial == _MOST_TRIALS:
            break
        holes, allowed = drawn[is_below.ravel()], _AIM_AFTER_A_FAILURE
        new = unlike_each_other(theirs := make(holes), np.arange(len(holes)), nodes, mismatch)
        points, waves = np.vstack((points, holes[new])), Waves.joined((waves, theirs.take(new)))
        progress(1 - (1 - _ARRANGING_SHARE) / (trial + 2))
    in_order = points[waves.leading.argsort(kind="stable")]
    reason = next(iter(faults.values()), None)
    return Placed(in_order, (first, second), int(is_made.sum()), float(1 - is_made.mean()), reason)


def _matches(
    waveform: Waveform, drawn: Array, points: Array, waves: Waves, nodes: Nodes, enough: float
) -> tuple[Array, dict[int, str]]:
    """Give the best match of each drawn binary, with NaN and a reason for one that cannot be made."""
    injections = AlignedBinaries(waveform, drawn)
    if not len(points):
        made, faults = make_waves(injections, nodes)
        return np.where(made.made, 0.0, np.nan), faults
    found = best_templates(Bank.of_made(AlignedBinaries(waveform, points), waves, nodes), injections, enough)
    return found.matches, found.faults
