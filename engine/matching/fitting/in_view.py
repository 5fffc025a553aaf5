"""The fit of a template that is seen as the signal is, with its higher modes or its precession.

Each of its matches costs as much as a hundred of a face-on template's. So the search is a local one, by
Nelder and Mead's method, from the signal's own parameters or from the best face-on template. The inclination
and the sizes of the in-plane spins never move.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from ...errors import unless_undefined
from ...numerics.panels import Array
from ...physics.parameters import MAX_TIDE
from ...physics.source import Source
from ..matcher import Matcher, Progress, ignore_progress
from .prediction import Predictor
from .search import BestTemplate, best_template

_PERFECT = 1e-7  # If the true parameters have a smaller mismatch, no search could do better.
_NEARBY = 0.95  # Above this match, the highest peak is the one on which the true parameters lie.
_NUDGE = 1e-4  # A finite difference for the metric, as a share of an axis's longest step.
_LONGEST_MASS_STEP = 0.03  # In ln chirp mass. It limits the first step for a signal of a few cycles.
_LONGEST_RATIO_STEP = 0.3  # In the logarithm of the mass ratio.
_LONGEST_SPIN_STEP = 0.15
_LONGEST_TIDE_STEP = 300.0  # In Λ̃.
_STEP_PHASE = 0.15  # A first step dephases by this many radians, rms, which costs 1% of the match.
_PLACE_TOLERANCE = 0.02  # The search ends once its simplex spans this share of a first step.
_MATCH_TOLERANCE = 3e-6  # And once the matches at its corners differ by no more than this.
_TRIALS_PER_AXIS = 100  # Or else after this many trials for each free parameter.
_ON_THE_LIMIT = 1e-3  # A parameter this near to its limit, in longest steps, lies on it.
_LOCAL_TRIALS = "the limit of trials of a search in the signal's view"


class _Axis(NamedTuple):
    """A free parameter. `put` gives a source this value of it, which stays within `limit` of 0."""

    name: str
    start: float
    longest_step: float
    put: Callable[[Source, float], Source]
    limit: float = math.inf


def best_in_view(
    matcher: Matcher,
    progress: Progress,
    start: Source,
    vary_spin: bool = False,
    spin_limits: Sequence[float] = (),
    vary_tide: bool = False,
) -> BestTemplate:
    """Maximize the match over the masses, and if asked over Λ̃ and the aligned spins.

    Those are one that is shared, or each body's own within its `spin_limits`.
    """
    from scipy.optimize import minimize  # SciPy takes longer to load than most fits.

    if vary_spin:
        shared = min(abs(start.effective_spin), *_room_for_spins(start))
        start = replace(start, spins=(math.copysign(shared, start.effective_spin),) * 2)
    if (match := matcher.match(start)).minimax > 1 - _PERFECT:
        return BestTemplate(match, start)
    heights = {start: match.minimax}

    def height(source: Source) -> float:
        if source not in heights:
            heights[source] = 0.0
            with unless_undefined():
                heights[source] = matcher.trial(source).minimax
        return heights[source]

    if match.minimax < _NEARBY:
        with unless_undefined():
            found = best_template(matcher, ignore_progress, start.face_on, vary_spin, vary_tide).source
            seen = replace(found, inclination=start.inclination, in_plane_spins=start.in_plane_spins)
            start = max(start, seen, key=height)
    axes = _axes(start, vary_spin, spin_limits, vary_tide)

    def source_at(place: Array) -> Source:
        source = start
        for axis, value in zip(axes, place.tolist(), strict=True):
            source = axis.put(source, min(max(value, -axis.limit), axis.limit))
        return source

    origin, longest = np.array([(axis.start, axis.longest_step) for axis in axes]).T
    strides = _strides(matcher, source_at, origin, longest)
    options = {"xatol": _PLACE_TOLERANCE, "fatol": _MATCH_TOLERANCE, "maxfev": _TRIALS_PER_AXIS * len(axes)}
    top = minimize(
        lambda steps: -height(source_at(origin + strides @ steps)),
        np.zeros(len(axes)),
        method="Nelder-Mead",
        options=options | {"initial_simplex": np.eye(len(axes) + 1, len(axes), -1)},
    )
    best = max(heights, key=heights.__getitem__)
    room = np.array([axis.limit for axis in axes]) - np.abs(origin + strides @ top.x)
    limits = [
        f"the largest {axis.name}"
        for axis, at in zip(axes, room < _ON_THE_LIMIT * longest, strict=True)
        if at
    ]
    limits += ["no tide (Lambda = 0)"] * (vary_tide and not any(best.tides)) + [_LOCAL_TRIALS] * (
        not top.success
    )
    progress(1.0)
    return BestTemplate(matcher.match(best), best, " and ".join(limits) or None)


def _room_for_spins(source: Source) -> list[float]:
    """Give the largest aligned spin that each body's in-plane spin leaves room for."""
    return [math.sqrt(max(1 - abs(each) ** 2, 0.0)) for each in source.in_plane_vectors]


def _axes(start: Source, vary_spin: bool, spin_limits: Sequence[float], vary_tide: bool) -> list[_Axis]:
    def with_spin_of(body: int) -> Callable[[Source, float], Source]:
        return lambda source, x: replace(source, spins=(source.spins[0], x) if body else (x, source.spins[1]))

    def with_masses(source: Source, log_ratio: float) -> Source:
        """Through equal masses, the bodies change places."""
        moved = source.with_masses(source.chirp_mass, 0.25 / math.cosh(log_ratio / 2) ** 2)
        return moved.with_bodies_swapped() if log_ratio < 0 else moved

    room = _room_for_spins(start)
    axes = [
        _Axis(
            "chirp mass",
            math.log(start.chirp_mass),
            _LONGEST_MASS_STEP,
            lambda source, x: source.with_masses(math.exp(x), source.eta),
        )
    ]
    if vary_spin:
        axes.append(
            _Axis(
                "spin",
                start.spins[1],
                _LONGEST_SPIN_STEP,
                lambda source, x: replace(source, spins=(x, x)),
                min(room),
            )
        )
    for body, limit in enumerate(spin_limits):
        if limit := min(limit, room[body]):
            name = f"spin of the {('lighter', 'heavier')[body]} body"
            axes.append(
                _Axis(name, start.spins[body], min(_LONGEST_SPIN_STEP, limit), with_spin_of(body), limit)
            )
    light, heavy = start.shares
    axes.append(_Axis("mass ratio", math.log(heavy / light), _LONGEST_RATIO_STEP, with_masses))
    if vary_tide:
        axes.append(
            _Axis(
                "tide",
                start.combined_tide,
                _LONGEST_TIDE_STEP,
                lambda source, x: source.with_combined_tide(max(x, 0.0)),
                MAX_TIDE,
            )
        )
    return axes


def _strides(matcher: Matcher, source_at: Callable[[Array], Source], origin: Array, longest: Array) -> Array:
    """Make first steps, as columns, along the principal axes of the face-on template's metric."""
    nudges = -_NUDGE * longest * np.where(origin > 0, 1, -1)  # Towards 0, and so away from any limit.
    neighbours = [source_at(place) for place in origin + np.diag(nudges)]
    metric = Predictor(matcher).metric(source_at(origin), neighbours) * np.outer(*[longest / nudges] * 2)
    sizes, directions = np.linalg.eigh(metric)
    return np.asarray(longest[:, None] * directions / np.sqrt(1 + sizes.clip(min=0) / _STEP_PHASE**2))
