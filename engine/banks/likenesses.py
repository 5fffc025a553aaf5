"""Close likenesses of a large bank's waves, which find a signal's neighbours so that only those are made."""

import math
from collections.abc import Sequence

import numpy as np

from ..numerics.panels import Array
from ..physics.source import Source
from ..waveforms.interface import Waveform
from .binaries import Binary
from .leaves import Metric, features_of
from .making import make_waves
from .nodes import Nodes
from .sketches import Fit, coordinates, waves_needed
from .waves import Waves, covered

LIKENESS = 0.015  # The greatest distance from a likeness to its true wave, which is a mismatch of 1e-4.
_CHECKS = 40  # True waves that a fit has not seen, and must match.
_LEAST_GAIN = 2.5  # A fit is tried only for this many times as many templates as it takes true waves.
_WORTH_HALVING = 1.3  # If halving a tile cuts its error by less than this factor, a kink holds the fit back.
_TILE = (0.25, 1.2)  # The most ln Mc and ln q of a fit that has a chance of being close enough.


def likenesses(templates: Sequence[Binary], nodes: Nodes) -> Waves:
    """Give a likeness of each template that has many of its kind around it. The rest are left unmade."""
    waves, kinds = Waves.blank(len(templates), nodes), dict[Waveform, list[int]]()
    for row, (waveform, source, _) in enumerate(templates):
        if source == Source(source.total, source.eta, spins=source.spins):
            kinds.setdefault(waveform, []).append(row)
    for rows in map(np.array, kinds.values()):
        sources = [templates[row].source for row in rows.tolist()]
        points = np.array([(*each.masses, *each.spins) for each in sources])[:, (1, 0, 3, 2)]
        needed, tiles = waves_needed(points), [(np.arange(len(rows)), math.inf)]
        while tiles:
            tile, error = tiles.pop()
            if len(tile) < _LEAST_GAIN * (needed + _CHECKS):
                continue
            places = coordinates(points[tile])
            widths = np.ptp(places[:, :2], axis=0) / _TILE
            if widths.max() <= 1:
                chosen = tile[_sample(places, needed)]
                sample = [templates[row]._replace(f_lower=0.0) for row in rows[chosen].tolist()]
                earlier = error
                fit, error = _checked_fit(points[chosen], sample, nodes)
                if fit and error < LIKENESS:
                    waves.put(rows[tile], fit.waves(points[tile]))
                if not LIKENESS <= error < earlier / _WORTH_HALVING:
                    continue
            halves = np.array_split(tile[places[:, widths.argmax()].argsort(kind="stable")], 2)
            tiles += [(half, error) for half in halves]
    waves.span[:, 0] = nodes.place(np.array([each.f_lower for each in templates]))
    late = np.flatnonzero(waves.made & (waves.span[:, 0] > 0))
    power = waves.take(late).power().sum(axis=1, keepdims=True)
    waves.amplitude[late] *= (covered(waves.span[late], nodes.count) > 0) / np.sqrt(power + 1e-30)
    return waves


def _sample(places: Array, needed: int) -> Array:
    """Choose the points to fit and then those to check. Half are the outermost, where a fit is weakest."""
    middle, widths = (places.max(axis=0) + places.min(axis=0)) / 2, np.ptp(places, axis=0) + 1e-300
    outward = (((places - middle) / widths) ** 2).sum(axis=1).argsort(kind="stable")
    count, random = needed + _CHECKS, np.random.default_rng(0)
    inner = random.choice(outward[: -(count // 2)], count - count // 2, replace=False)
    return np.asarray(random.permutation(np.append(inner, outward[-(count // 2) :])))


def _checked_fit(points: Array, sample: Sequence[Binary], nodes: Nodes) -> tuple[Fit | None, float]:
    """Fit the sample but for its last few, and give the greatest distance from any of its waves."""
    true = make_waves(sample, nodes)[0]
    if not true.made.all():
        return None, math.inf
    fit = Fit(points[:-_CHECKS], true.take(slice(-_CHECKS)), nodes)
    metric = Metric.of(features := features_of(true, nodes), nodes)
    errors = metric.squares(features_of(fit.waves(points), nodes) - features)
    return fit, math.sqrt(max(errors.max(), 0.0))
