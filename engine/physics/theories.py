"""The sets of post-Newtonian coefficients on offer, and the checks on choosing one."""

from ..errors import InputError
from ..files.quantities import parse_number

MAX_ORDER = {"test-mass": 11, "paper": 11, "modern": 9}
THEORIES = tuple(MAX_ORDER)
DEFAULT_THEORY = "paper"
DEFAULT_KAPPA0 = 47 / 39
MIN_KAPPA0 = -100.0


def parse_theory(text: object) -> str:
    """The theory's canonical name, from any letter case."""
    name = str(text).strip().lower()
    if name not in MAX_ORDER:
        raise InputError(f"There is no theory {text!r}; use test-mass, paper or modern.")
    return name


def parse_kappa0(value: object) -> float:
    """κ₀ from a number, or text such as '47/39'. At 4 the fiducial pole leaves the real axis of v."""
    kappa0 = parse_number(value, "kappa0", "47/39 or -1")
    if not MIN_KAPPA0 <= kappa0 < 4:
        raise InputError(f"kappa0 = {kappa0:g} is out of range; use a value from {MIN_KAPPA0:g} to below 4.")
    return kappa0


def default_signal(theory: str) -> str:
    """The model that stands in for the true signal."""
    return "P7" if theory == "modern" else "X"
