"""The walk along the ridge on which good templates lie, near constant chirp mass.

At each of many mass ratios it maximizes the match over the chirp mass, which is a "crossing" of the ridge.
It then adds mass ratios around the highest crossings.
"""

import math
from itertools import pairwise

import numpy as np

from ...physics.source import Source
from ..matcher import Progress
from .climbing import Heights, refine
from .crossing import MassCrossings

ETA_RANGE = 20.0  # The search reaches down to the signal's η over this: a total mass six times as large.
_CROSSINGS = 36  # At equal masses they are 8% apart in η, within the width of the narrowest peak.
_WIDE_EVERY = 7  # One crossing in this many looks for secondary ridges, which are much longer than that.
# The band's edges make the ridge's height ripple by 1e-3, so its highest stretches are sampled more finely.
_HIGH_STRETCHES = 7  # The number of intervals between crossings that one such pass subdivides.
_PIECES = 4  # Each interval is cut into this many.
_WIDE_STRETCHES = 3  # In the first pass, this many of the highest also get a search for secondary ridges.
_FIRST_PASS_REACH = 0.25  # An interval whose match is further below the best hides no peak that could win.
_SECOND_PASS_REACH = 0.02  # The same for the shorter intervals of the second pass.
_REFINED_PEAKS = 3  # This many of the highest peaks along the ridge are then located precisely.
_RIPPLE = 0.002  # A peak whose match is further below the highest cannot overtake it.
_PEAK_ROUNDS = 10  # The most parabolas that are spent on one peak.
_FINEST_SPACING = 1 / 200  # A peak is located to this share of the spacing of the crossings.
_COARSE = 2  # Parabolas in an ordinary crossing, which leave an error of about 1e-5 in the match.
_FINE = 3  # Parabolas in a crossing at a peak, which leave about 1e-7.
ON_THE_LIMIT = 1e-6  # A template this close to a limit, in ln η, in spin or in Λ̃, is reported as on it.
_BESIDE_A_REFUSAL = 0.2  # In spacings of the crossings: this near an undefined template is on the `BRINK`.
BRINK = "the edge of the masses for which the template is defined"
TOP_LOG_ETA = math.log(0.25)


class Ridge:
    """The mass ratios searched, in ln η, around the signal's."""

    def __init__(self, eta: float) -> None:
        self.own = math.log(eta)
        self.bottom = self.own - math.log(ETA_RANGE)
        self.spacing = (TOP_LOG_ETA - self.bottom) / _CROSSINGS

    def search(self, crossings: MassCrossings, progress: Progress) -> None:
        """Search the whole ridge. The best template is left in the crossings' `Trials`."""
        heights = self._walk(crossings, lambda done: progress(0.5 * done))
        if any(heights.values()):
            self._fill_in(crossings, heights, lambda done: progress(0.5 + 0.4 * done))
            self._refine_peaks(crossings, heights, lambda done: progress(0.9 + 0.1 * done))

    def boundary(self, best: Source) -> str | None:
        """Name the limit of the mass ratio that a template lies on, if any."""
        if has_equal_masses(best):
            return "equal masses (eta = 1/4)"
        if math.log(best.eta) < self.bottom + ON_THE_LIMIT:
            return f"the lowest eta searched ({best.eta:.3g})"
        return None

    def is_on_the_brink(self, best: Source, refused: list[Source]) -> bool:
        """Tell whether a template is next to one of those that were refused."""
        for other in refused:
            apart = (
                math.log(other.eta / best.eta),
                math.log(other.total / best.total),
                other.spins[1] - best.spins[1],
                math.log((1 + sum(other.tides)) / (1 + sum(best.tides))),
            )
            if math.hypot(*apart) < _BESIDE_A_REFUSAL * self.spacing:
                return True
        return False

    def _walk(self, crossings: MassCrossings, progress: Progress) -> Heights:
        """Cross the ridge at even steps in ln η, from the signal's η down and then up."""
        down = np.linspace(self.own, self.bottom, round((self.own - self.bottom) / self.spacing) + 1)
        up = np.linspace(self.own, TOP_LOG_ETA, math.ceil((TOP_LOG_ETA - self.own) / self.spacing) + 1)[1:]
        heights: Heights = {}
        for path in (down, up):
            for index, log_eta in enumerate(path.tolist()):
                heights[log_eta] = crossings.height(log_eta, index % _WIDE_EVERY == 0, _COARSE)
                progress(len(heights) / (len(down) + len(up)))
        return heights

    def _fill_in(self, crossings: MassCrossings, heights: Heights, progress: Progress) -> None:
        """Add crossings between the highest ones, in two passes."""
        reaches = _FIRST_PASS_REACH, _SECOND_PASS_REACH
        for level, reach in enumerate(reaches):
            stretches = sorted(pairwise(sorted(heights)), key=lambda ends: -max(heights[x] for x in ends))
            for rank, ends in enumerate(stretches[:_HIGH_STRETCHES], 1):
                if max(heights[x] for x in ends) < max(heights.values()) - reach:
                    break
                for piece, log_eta in enumerate(np.linspace(*ends, _PIECES + 1).tolist()[1:-1], 1):
                    wide = level == 0 and piece == _PIECES // 2 and rank <= _WIDE_STRETCHES
                    heights[log_eta] = crossings.height(log_eta, wide, _COARSE)
                progress((level + rank / _HIGH_STRETCHES) / len(reaches))

    def _refine_peaks(self, crossings: MassCrossings, heights: Heights, progress: Progress) -> None:
        """Locate in η the highest local maxima along the ridge."""
        places = sorted(heights)
        around = {x: places[max(i - 1, 0) : i + 2] for i, x in enumerate(places)}
        peaks = [
            x for x in places if heights[x] > 0 and all(heights[x] >= heights[near] for near in around[x])
        ]
        peaks = sorted(peaks, key=heights.__getitem__, reverse=True)[:_REFINED_PEAKS]
        rivals = [peak for peak in peaks if heights[peak] > heights[peaks[0]] - _RIPPLE]
        for rank, peak in enumerate(rivals, 1):
            known = {x: heights[x] for x in around[peak]}
            refine(
                lambda x: crossings.height(x, False, _FINE),
                known,
                _PEAK_ROUNDS,
                _FINEST_SPACING * self.spacing,
            )
            progress(rank / len(rivals))


def has_equal_masses(source: Source) -> bool:
    return math.log(source.eta) > TOP_LOG_ETA - ON_THE_LIMIT
