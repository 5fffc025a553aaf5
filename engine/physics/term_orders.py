"""A user's own terms in the phase, as they are typed and held: a coefficient at each PN order."""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any, NoReturn

from ..errors import InputError
from ..files.quantities import parse_number
from ..settings import words_of

LOWEST_ORDER = -10.0  # In PN orders. Environmental effects, such as gas drag, enter above about -6PN.
HIGHEST_ORDER = 50.0  # In PN orders, far above any known term.
MAX_TERMS = 64  # Every term is evaluated at every frequency, so their number is bounded.
_MAX_COEFFICIENT = 1e100  # A larger one could overflow at the lowest order.
_LARGEST_DENOMINATOR = 100  # An order such as -13/3 is spelt as a fraction, if its denominator is no larger.


class Terms(dict[str, float]):
    """Coefficients by order, such as {"-1PN": 1e-5}. It cannot change, so a source can be hashed."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return Terms, (dict(self),)

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("Terms cannot be changed; change a copy, made with dict().")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse


NO_TERMS = Terms()


def with_term(terms: Mapping[str, float], order: str, coefficient: float) -> Terms:
    """Return the terms with this coefficient at one order."""
    return _sorted({**terms, order: coefficient})


@lru_cache(maxsize=256)
def power_of(order: str) -> float:
    """Give the power k of v that an order stands for: -1PN is -2."""
    return 2 * _number_in(order)


def parse_order(value: object) -> str:
    """Spell an order one way: -1, -1pn and -1.0PN are all -1PN, and a third stays one, as in -13/3PN."""
    return _spelt((power_of(value) / 2 if isinstance(value, str) else _number_in(value)) + 0.0)


@lru_cache(maxsize=256)
def _spelt(order: float) -> str:
    if not LOWEST_ORDER <= order <= HIGHEST_ORDER:
        raise InputError(
            f"An order of {order:g}PN is out of range; "
            f"give one from {LOWEST_ORDER:g}PN to {HIGHEST_ORDER:g}PN."
        )
    if round(order, 6) != order:
        from fractions import Fraction  # It is slow to load, and few commands have an added term.

        fraction = Fraction(order).limit_denominator(_LARGEST_DENOMINATOR)
        if float(fraction) == order:
            return f"{fraction}PN"
    return f"{words_of(order)[0]}PN"


def parse_terms(value: object) -> Terms:
    """Read terms from a mapping, or from one or more of ORDER=VALUE. A coefficient of 0 is dropped."""
    if isinstance(value, Mapping):
        pairs = list(value.items())
    else:
        texts = value if isinstance(value, Iterable) and not isinstance(value, str) else [value]
        pairs = [_split(word) for text in texts for word in _words(str(text))]
    if len(pairs) > MAX_TERMS:
        raise InputError(f"{len(pairs)} added terms are too many; give at most {MAX_TERMS}.")
    terms: dict[str, float] = {}
    for given, number in pairs:
        if (order := parse_order(given)) in terms:
            raise InputError(f"The {order} term is given twice; give it once, with the sum of both values.")
        terms[order] = parse_number(number, f"the coefficient at {order}", "1e-5")
        if abs(terms[order]) > _MAX_COEFFICIENT:
            raise InputError(
                f"A coefficient of {terms[order]:g} is out of range; "
                f"keep its size under {_MAX_COEFFICIENT:g}."
            )
    return _sorted(terms)


def term_words(terms: Any) -> list[str]:
    """Write each term as a user would type it."""
    return [f"{order}={words_of(value)[0]}" for order, value in (terms or {}).items()]


def _sorted(terms: Mapping[str, float]) -> Terms:
    return Terms((order, terms[order]) for order in sorted(terms, key=power_of) if terms[order]) or NO_TERMS


def _number_in(order: object) -> float:
    is_spelt_out = isinstance(order, str) and order.strip().lower().endswith("pn")
    try:
        return parse_number(str(order).strip()[:-2] if is_spelt_out else order, "", "")
    except InputError:
        raise InputError(
            f"{order!r:.40} is not a post-Newtonian order; give one such as -1PN, 0.5PN or -13/3PN."
        ) from None


def _words(text: str) -> list[str]:
    """Split a list of terms at its spaces, other than those beside an equals sign."""
    return "=".join(part.strip() for part in text.split("=")).split()


def _split(word: str) -> tuple[str, str]:
    order, _, number = word.partition("=")
    if not number or "=" in number:
        raise InputError(f"{word!r:.40} is not one term; give ORDER=VALUE for each, as in -1PN=1e-5.")
    return order, number
