"""The best template of a bank for each injection, and its match.

Neighbours are matched on the shared nodes, and more of them are taken while the farthest come close to the
best. Where the nodes leave any doubt, the likeliest templates are matched as `overlap` would match them.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..errors import InputError, Unavailable, unless_undefined
from ..matching.matcher import Matcher, Progress, ignore_progress
from ..numerics.panels import Array, blocks
from ..waveforms.inspiral.chirp import Chirp
from .bank import Bank
from .binaries import AlignedBinaries, Binary
from .making import make_waves
from .pairs import SCAN_ERROR, Pairs, polished, scanned
from .sampled import SAMPLED_DOUBT, projected, share_above
from .waves import Waves, covered

if TYPE_CHECKING:
    from ..waveforms.interface import Strain

_NEIGHBOURS = (12, 24, 48, 96, 384, 2048, 16384)  # Each new one may cost a wave, so they grow slowly.
# Under these matches, the distance says too little of the match to stop at that count of neighbours.
_LEAST_TO_STOP = (0.97, 0.96, 0.95, 0.9, 0.9, 0.0, 0.0)
# The search stops when the farther half of the neighbours all fall short of the best by this share of its
# mismatch, or of its match if that is less.
_LEAD = 0.25
# Half the squared distance must also have passed this multiple of the mismatch, of which it is a rough floor.
_DISTANCE_MARGIN = 2.0
# Two waves that match worse than this may agree best in any part of the band, so each part's lag is tried.
POOR = 0.8
_PARTS_OF_THE_CORE = ((-0.2, 0.1), (0.1, 0.4), (0.4, 0.7), (0.7, 1.0), (1.0, 1.2))
_PAIRS_AT_ONCE = 2**19  # They bound the memory of a wide search.
_FINALISTS = 16  # No more templates are matched in full for one signal.
_TRUSTED = 1e-4  # A match on the nodes stands if it has no more doubt than this.
_WORTH_A_MATCH = 3e-5  # A template is matched in full only if it could beat the best by this much.
_NO_TEMPLATE = "No template could be matched with this signal; check the bank's masses, model and f_lower."


class Found(NamedTuple):
    """Each injection's best match and that template's row. One in `faults` has NaN and −1 instead.

    `left_out` says why any template near the injections is undefined. `is_lower_bound` marks the matches that
    a template which was not tried may well beat.
    """

    matches: Array
    rows: Array
    faults: dict[int, str]
    left_out: dict[int, str]
    is_lower_bound: Array


class _Finalists(NamedTuple):
    """For each signal, its likeliest templates from the best down. Unused places have a match of −1."""

    rows: Array
    matches: Array
    doubts: Array


def best_templates(
    bank: Bank, injections: Sequence[Binary], enough: float = math.inf, progress: Progress = ignore_progress
) -> Found:
    """Search the bank for each injection. A match that is surely above `enough` is not made more exact."""
    aligned, is_plain = injections, np.ones(len(injections), bool)
    if not isinstance(injections, AlignedBinaries):
        aligned = list(map(_aligned_part, injections))
        is_plain[:] = [not each.waveform.shows_higher_modes(each.source) for each in injections]
    signals, faults = make_waves(aligned, bank.nodes)
    matches, rows, left_out = np.full(len(injections), np.nan), np.full(len(injections), -1), dict[int, str]()

    plain = np.flatnonzero(signals.made & is_plain)
    is_lower_bound = np.zeros(len(injections), bool)
    finalists, is_lower_bound[plain] = _finalists(bank, signals.take(plain), enough, left_out)
    matches[plain], rows[plain] = finalists.matches[:, 0], finalists.rows[:, 0]
    doubtful = (finalists.doubts > _TRUSTED) & (finalists.matches + finalists.doubts >= matches[plain, None])
    is_unsure = doubtful.any(axis=1) & (matches[plain] - finalists.doubts[:, 0] < enough)
    unsure = {int(plain[k]): _Finalists(*(each[k] for each in finalists)) for k in np.flatnonzero(is_unsure)}

    slow = [*unsure, *np.flatnonzero(signals.made & ~is_plain).tolist()]
    for done, place in enumerate(slow):
        progress(done / len(slow))
        injection, wave = injections[place], signals.take(slice(place, place + 1))
        try:
            strain = injection.waveform.strain(injection.source, bank.nodes.band)
            if not (likely := unsure.get(place)):
                likely, is_lower_bound[place] = _finalists_of_any_shape(
                    bank, injection, strain, wave, left_out
                )
            matches[place], rows[place] = _confirmed(bank, injection, strain, wave, likely)
        except Unavailable:
            raise
        except InputError as error:
            faults[place] = str(error)
    faults = dict.fromkeys(np.flatnonzero(rows < 0).tolist(), _NO_TEMPLATE) | faults
    matches[list(faults)], rows[list(faults)] = np.nan, -1
    return Found(
        matches.clip(0, 1), rows, faults, dict(sorted(left_out.items())), is_lower_bound & (rows >= 0)
    )


def _aligned_part(binary: Binary) -> Binary:
    face_on = binary.source.face_on
    return binary if face_on is binary.source else binary._replace(source=face_on)


def _finalists(
    bank: Bank, guides: Waves, enough: float, left_out: dict[int, str], amplitudes: Array | None = None
) -> tuple[_Finalists, Array]:
    """Match ever more neighbours on the nodes, and say which signals' matches are only lower bounds.

    `amplitudes` are the signals', if unlike their guides'.
    """
    signals, turns, shape = guides, None, (guides.size, _FINALISTS)
    if amplitudes is not None:
        whole_band = np.array([[0, bank.nodes.count]] * guides.size, np.float32)
        signals = guides._replace(amplitude=np.abs(amplitudes).astype(np.float32), span=whole_band)
        turns = np.angle(amplitudes).astype(np.float32)
    found = _Finalists(np.full(shape, -1), np.full(shape, -1.0), np.zeros(shape))
    waiting, is_lower_bound = np.arange(guides.size), np.zeros(guides.size, bool)
    for count, least in list(zip(_NEIGHBOURS, _LEAST_TO_STOP, strict=True))[amplitudes is not None :]:
        count, unsettled = min(count, bank.size), [waiting[:0]]
        for block in blocks(len(waiting), _PAIRS_AT_ONCE // count):
            some = waiting[block]
            distances, rows = bank.nearest(guides.take(some), count, left_out)
            pairs = Pairs(signals, np.repeat(some, count), bank.waves, rows.ravel(), turns)
            heights, finalists = _matched(pairs, rows, bank)
            for whole, part in zip(found, finalists, strict=True):
                whole[some, : part.shape[1]] = part
            best, doubt = finalists.matches[:, 0], finalists.doubts[:, 0]
            leads = best - heights[:, count // 2 :].max(axis=1) > _LEAD * np.minimum(best, 1 - best)
            is_beyond = distances[:, -1] / 2 > _DISTANCE_MARGIN * (1 - best - _TRUSTED)
            is_settled = (leads & is_beyond & (best > least)) | (best - doubt >= enough)
            is_lower_bound[some] = (count < bank.size) & (~is_settled | (best < POOR))
            unsettled.append(some[~is_settled])
        waiting = np.concatenate(unsettled)
        if count == bank.size:
            break
    return found, is_lower_bound


def _matched(pairs: Pairs, rows: Array, bank: Bank) -> tuple[Array, _Finalists]:
    """Scan the pairs, which are laid out as `rows`, and polish every one that could be its signal's best."""
    heights, lags = np.full(rows.size, -1, np.float32), np.zeros(rows.size, np.float32)
    real = np.flatnonzero(rows.ravel() >= 0)
    heights[real], lags[real] = scanned(pairs.take(real), bank.nodes)
    is_poor = np.repeat(heights.reshape(rows.shape).max(axis=1) < POOR, rows.shape[1])
    poor = real[is_poor[real]]
    for part in _PARTS_OF_THE_CORE if len(poor) else ():
        other, its_lags = scanned(pairs.take(poor), bank.nodes, part)
        gains = other > heights[poor]
        heights[poor[gains]], lags[poor[gains]] = other[gains], its_lags[gains]
    top = np.repeat(heights.reshape(rows.shape).max(axis=1), rows.shape[1])
    own = pairs.signals.doubt[pairs.of_signals] + bank.waves.doubt[pairs.of_templates]
    close = np.flatnonzero((heights >= 0) & (heights >= top - SCAN_ERROR - own))
    matches, doubts = np.full(rows.size, -1.0), np.zeros(rows.size)
    matches[close], doubts[close] = polished(pairs.take(close), lags[close], bank.nodes)
    heights[close] = matches[close]
    order = (-matches.reshape(rows.shape)).argsort(axis=1, kind="stable")[:, :_FINALISTS]
    ranked = (np.take_along_axis(each.reshape(rows.shape), order, axis=1) for each in (rows, matches, doubts))
    return heights.reshape(rows.shape), _Finalists(*ranked)


def _finalists_of_any_shape(
    bank: Bank, injection: Binary, strain: "Strain", guide: Waves, left_out: dict[int, str]
) -> tuple[_Finalists, bool]:
    """Do as `_finalists` does for one signal, which may precess or have higher modes."""
    amplitudes = None
    if not isinstance(strain, Chirp):
        amplitudes = projected(strain, guide, injection.f_lower, bank.nodes)[None]
    guide = guide._replace(doubt=guide.doubt + SAMPLED_DOUBT)
    found, is_lower_bound = _finalists(bank, guide, math.inf, left_out, amplitudes)
    return _Finalists(*(each[0] for each in found)), bool(is_lower_bound[0])


def _confirmed(
    bank: Bank, injection: Binary, strain: "Strain", wave: Waves, finalists: _Finalists
) -> tuple[float, int]:
    """Match in full each finalist that could be the best."""
    nodes, best = bank.nodes, (-1.0, -1)
    matchers: dict[tuple[str, float], tuple[Matcher, float]] = {}
    for row, match, doubt in zip(*(each.tolist() for each in finalists), strict=True):
        if match < 0 or match + doubt < best[0] + _WORTH_A_MATCH:
            continue
        template = bank.template(row)
        start = max(nodes.band.f_low, injection.f_lower, template.f_lower)
        if (key := (template.waveform.name, start)) not in matchers:
            band, share = replace(nodes.band, f_low=start).cut_at(strain.f_max), 1.0
            if start > max(nodes.band.f_low, injection.f_lower):
                share = (
                    _share_above(wave, start, bank)
                    if isinstance(strain, Chirp)
                    else share_above(strain, start, injection.f_lower, nodes)
                )
            matchers[key] = Matcher(template.waveform, strain, injection.source, band), share
        matcher, share = matchers[key]
        if start > max(nodes.band.f_low, template.f_lower):
            share *= _share_above(bank.waves.take(slice(row, row + 1)), start, bank)
        with unless_undefined():
            best = max(best, (matcher.match(template.source).minimax * math.sqrt(share), row))
    return best


def _share_above(wave: Waves, frequency: float, bank: Bank) -> float:
    span = np.array([[bank.nodes.place(np.array(frequency)), wave.span[0, 1]]])
    return float((wave.amplitude**2 * covered(span, bank.nodes.count)).sum())
