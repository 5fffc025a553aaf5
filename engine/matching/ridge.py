"""Effectualness: the best template over all masses.

Good templates lie on a thin ridge near constant chirp mass. The search crosses that ridge at mass
ratios along its whole length, then refines the highest crossings.
"""

import math
from collections.abc import Callable, Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..numerics.panels import Array
from ..physics.source import Source
from ..waveforms.chirp import Chirp
from .matcher import Matcher, Progress
from .planes import Match

ETA_RANGE = 20.0  # The search reaches down to the signal's η over this.
_CROSSINGS = 36
_WIDE_EVERY = 7
_WIDE_OFFSETS = (-22, -17, -13, -10, -8, -6, -4, -2, 2, 4, 6, 8, 10, 13, 17, 22)
_MAX_STEP = 0.05
_HIGH_STRETCHES = 7
_REFINED_PEAKS = 3
_TOP_LOG_ETA = math.log(0.25)


class BestTemplate(NamedTuple):
    """The winner, and the limit of the search that it lies on, if any."""

    match: Match
    source: Source
    boundary: str | None = None


def best_template(matcher: Matcher, progress: Progress) -> BestTemplate:
    """Maximize the minimax overlap over the template's masses."""
    search = _Search(matcher)
    own = math.log(matcher.source.eta)
    bottom = own - math.log(ETA_RANGE)
    spacing = (_TOP_LOG_ETA - bottom) / _CROSSINGS
    downward = np.linspace(own, bottom, round((own - bottom) / spacing) + 1).tolist()
    upward = np.linspace(own, _TOP_LOG_ETA, math.ceil((_TOP_LOG_ETA - own) / spacing) + 1).tolist()[1:]
    search.evaluate(matcher.source)
    heights: dict[float, float] = {}
    for path in (downward, upward):
        for index, log_eta in enumerate(path):
            heights[log_eta] = search.cross(log_eta, wide=index % _WIDE_EVERY == 0, refinements=2)
            progress(0.5 * len(heights) / (len(downward) + len(upward)))
    if search.best is None:
        raise search.refusal
    # The band's edges ripple the crest, so its highest stretches are quartered, and quartered again.
    for level in range(2):
        stretches = sorted(pairwise(sorted(heights)), key=lambda ends: -max(heights[x] for x in ends))
        for done, ends in enumerate(stretches[:_HIGH_STRETCHES], 1):
            for index, log_eta in enumerate(np.linspace(*ends, 5).tolist()[1:-1]):
                wide = level == 0 and index == 1 and done <= 3
                heights[log_eta] = search.cross(log_eta, wide, refinements=2)
            progress(0.5 + 0.2 * (level + done / _HIGH_STRETCHES))
    places = sorted(heights)
    around = [places[max(i - 1, 0) : i + 2] for i in range(len(places))]
    peaks = [(heights[x], near) for x, near in zip(places, around, strict=True) if _is_top(x, near, heights)]
    peaks = sorted(peaks, reverse=True)[:_REFINED_PEAKS]
    for done, (height, near) in enumerate(peaks, 1):
        if height > peaks[0][0] - 0.002:
            known = {x: heights[x] for x in near}
            _refine(lambda x: search.cross(x, wide=False, refinements=3), known, 6, spacing / 300)
        progress(0.9 + 0.1 * done / len(peaks))
    return search.best._replace(boundary=search.boundary(bottom, spacing))


class _Search:
    """Evaluates templates, remembering the best one and where the ridge was found."""

    def __init__(self, matcher: Matcher) -> None:
        self.matcher = matcher
        self.best: BestTemplate | None = None
        self.refusal = InputError("No template overlaps this signal; use another model or a wider band.")
        self._refused: list[Source] = []
        self._guide = matcher.guide()
        # By ln η: the predicted ln chirp mass, and the offset of the top from it in steps.
        self._ridge: dict[float, tuple[float, float]] = {}

    def evaluate(self, source: Source) -> float:
        """The minimax overlap, or 0 where the template is undefined."""
        try:
            match = self.matcher.match(source)
        except InputError as error:
            if not self._refused:
                self.refusal = error
            self._refused.append(source)
            return 0.0
        if self.best is None or match.minimax > self.best.match.minimax + 1e-9:
            self.best = BestTemplate(match, source)
        return match.minimax

    def cross(self, log_eta: float, wide: bool, refinements: int) -> float:
        """The highest overlap over chirp mass at one mass ratio."""
        eta = min(math.exp(log_eta), 0.25)
        start, offset = math.log(self.matcher.source.chirp_mass), 0.0
        if self._ridge:
            start, offset = self._ridge[min(self._ridge, key=lambda known: abs(known - log_eta))]
        centre, step = self._predict(eta, start)

        def at(steps: float) -> float:
            return self.evaluate(Source.from_chirp_mass(math.exp(centre + steps * step), eta))

        first = (
            [offset] + [0.0] * (abs(offset) > 1) + [x for x in _WIDE_OFFSETS if wide and abs(x - offset) > 1]
        )
        known = {float(x): at(x) for x in first}
        for _ in range(30):  # Climb until the top has a neighbour on each side.
            top = max(known, key=known.__getitem__)
            missing = [top + side for side in (-1, 1) if all(not 0 < (x - top) * side < 1.01 for x in known)]
            if not missing or not known[top]:
                break
            known |= {x: at(x) for x in missing}
        top = _refine(at, known, refinements, 2e-3)
        if known[top]:
            self._ridge[log_eta] = centre, top
        return known[top]

    def boundary(self, bottom: float, spacing: float) -> str | None:
        """The limit of the search that the best template lies on."""
        assert self.best is not None
        best = self.best.source
        if math.log(best.eta) > _TOP_LOG_ETA - 1e-6:
            return "equal masses (eta = 1/4)"
        if math.log(best.eta) < bottom + 1e-6:
            return f"the lowest eta searched ({best.eta:.3g})"
        for other in self._refused:
            if math.hypot(math.log(other.eta / best.eta), math.log(other.total / best.total)) < spacing / 5:
                return "the edge of the masses for which the template is defined"
        return None

    def _predict(self, eta: float, log_chirp_mass: float) -> tuple[float, float]:
        """The ln chirp mass whose phase best follows the signal's, and a step that costs about 12%."""
        band, guide = self.matcher.band, self._guide
        step, usable = _MAX_STEP, log_chirp_mass
        for _ in range(8):
            try:
                source = Source.from_chirp_mass(math.exp(log_chirp_mass), eta)
                template = self.matcher.chirp(source)
            except InputError:
                log_chirp_mass -= 0.2  # Most often it ends below the band.
                continue
            usable = log_chirp_mass
            f = np.geomspace(band.f_low, min(band.f_high, guide.f_end, template.f_end), 64)
            root_weight = f ** (-2 / 3) / np.sqrt(band.noise.psd(f))
            root_weight /= np.linalg.norm(root_weight)
            (phase, slope), (target, _) = _fourier_phase(template, f), _fourier_phase(guide, f)
            # Lag and phase are free, so only what is not linear in f counts.
            free = np.linalg.qr(np.array((root_weight, root_weight * f)).T)[0]
            columns = np.array((slope, target - phase)) * root_weight
            slope, error = columns - columns @ free @ free.T
            size = slope @ slope + (0.5 / _MAX_STEP) ** 2
            step, move = 0.5 / math.sqrt(size), float(np.clip(slope @ error / size, -0.2, 0.2))
            log_chirp_mass += move
            if abs(move) < step:
                return log_chirp_mass, step
        return usable, step


def _fourier_phase(chirp: Chirp, frequency: Array) -> tuple[Array, Array]:
    """The stationary phase, and its derivative by ln mass at fixed η."""
    delay = -2 * math.pi * frequency * chirp.time(frequency)
    return chirp.phase(frequency) + delay, delay


def _is_top(place: float, neighbours: Iterable[float], heights: dict[float, float]) -> bool:
    return heights[place] > 0 and all(heights[place] >= heights[other] for other in neighbours)


def _refine(
    function: Callable[[float], float], known: dict[float, float], rounds: int, tolerance: float
) -> float:
    """The place of the maximum, by parabolas through the best points, which are added to `known`.

    SciPy's minimizers cannot start from points already paid for.
    """
    for _ in range(rounds):
        places = sorted(known)
        top = places.index(max(places, key=known.__getitem__))
        if top in (0, len(places) - 1):
            inner = places[1 if top == 0 else -2] if len(places) > 1 else places[0]
            guess = places[top] + (inner - places[top]) / 4
        else:
            left, middle, right = places[top - 1 : top + 2]
            before, after = middle - left, right - middle
            rise, fall = known[middle] - known[left], known[middle] - known[right]
            guess = middle + (rise * after**2 - fall * before**2) / (
                2 * (rise * after + fall * before) + 1e-300
            )
            if max(before, after) > 8 * min(before, after):  # A lopsided bracket would creep.
                guess = middle + (2 * before if after > before else -2 * after)
        if abs(guess - places[top]) < tolerance:
            break
        known[guess] = function(guess)
    return max(known, key=known.__getitem__)
