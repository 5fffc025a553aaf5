"""The templates that a search tries: how exactly each is evaluated, the best so far, and when to give up."""

from typing import NamedTuple

from ...errors import InputError, Unavailable
from ...numerics.tuning import NEGLIGIBLE
from ...physics.source import Source
from ..matcher import Matcher
from .prediction import Predictor

# A template under this share of the best match so far is more than a step from any peak that could win, so
# an estimate of its match will do.
_HOPELESS = 0.8
_ALWAYS_EXACT = 0.95  # Once the best match reaches this, every trial has the full accuracy.
# Until then a trial may err by this × match × (1 − match), which is 1e-4 at most. The faint terms that it can
# then drop are most of the cost for a template that ends early.
_LOOSENESS = 4e-4
_MOST_NODES = 7e6  # A poor search gives up after this many quadrature nodes, which take about a second.
_WORTH_THE_WORK = 0.5  # After that it evaluates only templates whose match could exceed this.
_ROUNDING = 1e-9  # A later template must be better by more, so that the true masses win a tie.


class Trial(NamedTuple):
    """A template, and its minimax overlap."""

    height: float
    source: Source


class Trials:
    """The templates that a search has tried, with the best of them and those that were undefined."""

    def __init__(self, matcher: Matcher) -> None:
        self.matcher, self.predictor = matcher, Predictor(matcher)
        self.best: Trial | None = None
        self.refusal = InputError("No template overlaps this signal; use another model or a wider band.")
        self.refused: list[Source] = []
        self._best_estimate: Trial | None = None
        self._last = 1.0

    @property
    def hopeless(self) -> float:
        """The overlap below which a template is only estimated."""
        if self.best is None:
            return 0.0
        return _WORTH_THE_WORK if self.has_given_up else _HOPELESS * self.best.height

    @property
    def has_given_up(self) -> bool:
        """Whether the work is spent and the best match is poor, so that better templates may be skipped."""
        is_poor = self.best is not None and _HOPELESS * self.best.height < _WORTH_THE_WORK
        return is_poor and self.matcher.nodes_spent > _MOST_NODES

    def height(self, source: Source) -> float:
        """Return a template's minimax match, or 0 where it is undefined.

        After a hopeless template the next is likely to be one too, so it gets a cheap estimate first.
        """
        try:
            hopeless = self.hopeless
            if (
                self._last < hopeless
                and (estimate := self.matcher.estimate_below(source, hopeless)) is not None
            ):
                if self._best_estimate is None or estimate > self._best_estimate.height:
                    self._best_estimate = Trial(estimate, source)
                return estimate
            return self._evaluated(source)
        except Unavailable:
            raise
        except InputError as error:
            if not self.refused:
                self.refusal = error
            self.refused.append(source)
            return 0.0

    def best_after_giving_up(self) -> Source:
        """Evaluate the most promising of the templates that were passed over, and return the best of all."""
        if self._best_estimate:
            self._last = 1.0
            self.height(self._best_estimate.source)
        assert self.best
        return self.best.source

    def _evaluated(self, source: Source) -> float:
        tolerance = _tolerance(self.best.height if self.best else 0.5)
        height = self.matcher.trial(source, tolerance).minimax
        if self.best is None or height > self.best.height + _ROUNDING:
            if self.matcher.heeds_tolerance and _tolerance(height) < tolerance / 2:
                height = self.matcher.trial(source, _tolerance(height)).minimax
            self.best = Trial(height, source)
        self._last = height
        return height


def _tolerance(best: float) -> float:
    """Give the tolerance that a search needs on its matches, once it has found this one."""
    return max(_LOOSENESS * best * (1 - best), NEGLIGIBLE) if best < _ALWAYS_EXACT else NEGLIGIBLE
