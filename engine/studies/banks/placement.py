"""The request for a template bank, and its parts: ranges of the chirp mass that are placed independently."""

import math
from itertools import product
from typing import Annotated, NamedTuple, Self

import numpy as np
from msgspec.structs import asdict, replace

from ...banks.space import SIDES, Space, source_at
from ...errors import Caution, InputError, WarningCode
from ...numerics.panels import Array
from ...physics.parameters import NONE, PARAMETERS, Pair, Parameter, parse_spins
from ...settings import switch
from ...tasks.declarations import Template
from ...tasks.requests import Setup
from ...tasks.results import Outcomes, Refusal, Result
from .settings import (
    M1,
    M2,
    USUAL_MINIMAL_MATCH,
    MinimalMatch,
    Seed,
    Spin1,
    Spin2,
    check_shared_band,
    refuse_given,
)

MAX_TEMPLATES = 2_000_000  # Of the estimate. Such a bank takes many hours, and nearly fills a session.
# A part takes a few minutes, which is all that a kill can lose. Each cut costs a layer of templates.
PART_SIZE = 20_000
STORED_POINTS = np.dtype("<f4")  # Masses and spins are rounded to this, so a session holds them exactly.
_MOST_PARTS = math.ceil(MAX_TEMPLATES / PART_SIZE)


class _Placement(Setup, frozen=True, kw_only=True):
    template: Template
    m1: Annotated[Pair, M1]
    m2: Annotated[Pair, M2]
    spin1: Spin1 = NONE
    spin2: Spin2 = NONE
    minimal_match: MinimalMatch = USUAL_MINIMAL_MATCH
    smaller: Annotated[bool, switch("smaller", "Take several times as long, for fewer templates.")] = False
    seed: Seed = 0
    estimate: int | None = None
    cuts: tuple[float, ...] = ()

    def _uses(self, parameter: Parameter) -> bool:
        has_spins = parameter.name == "spins" and any(
            any(parse_spins(each)) for each in (self.spin1, self.spin2)
        )
        return has_spins or super()._uses(parameter)

    def _completed(self) -> Self:
        refuse_given(self, ["spins"], "A bank takes ranges of spins, as --spin1 and --spin2")
        refuse_given(
            self, (*PARAMETERS, "redshift"), "A bank has detector-frame masses and aligned spins alone"
        )
        check_shared_band(self)
        if (
            len(self.cuts) > _MOST_PARTS
            or list(self.cuts) != sorted(self.cuts)
            or min(self.cuts, default=1) <= 0
        ):
            raise InputError("The bank's `cuts` are not a few ascending chirp masses; remove that key.")
        corners = product(self.m1, self.m2, self.spin1, self.spin2)
        first, *_ = (self.coefficients.checked(source_at(list(each))) for each in corners)
        return replace(self, template=self.name_for(self.template, first))

    @property
    def space(self) -> Space:
        return Space(self.m1, self.m2, self.spin1, self.spin2)

    def space_of(self, part: int) -> Space:
        lightest, heaviest = self.space.chirp_range
        low, high = (lightest, *self.cuts, heaviest)[part : part + 2]
        return self.space._replace(chirp_masses=(low, high))


class BankRequest(_Placement, frozen=True, kw_only=True, tag="bank"):
    """Templates that cover ranges of masses and aligned spins.

    `estimate` and `cuts` are no settings. They hold the expected size and the chirp masses between parts.
    """


class BankPart(_Placement, frozen=True, kw_only=True, tag="bank-part"):
    """The templates between two of a bank's `cuts`."""

    part: int = 0

    def _completed(self) -> Self:
        if not 0 <= self.part <= len(self.cuts):
            raise InputError(f"The bank has no part {self.part}; give one from 0 to {len(self.cuts)}.")
        return super()._completed()


class BankPartResult(Result, BankPart, frozen=True, kw_only=True, tag="bank-part"):
    """The `points` are rows of m1, m2, χ1 and χ2, packed in single precision.

    `shares_below` are those of the fresh `injections` that are even in τ₀, and even in mass.
    """

    points: bytes
    shares_below: Pair
    injections: int
    undefined_share: float = 0.0
    undefined_reason: str | None = None
    noise_reading: str | None = None
    warnings: tuple[str, ...] = ()
    warning_codes: tuple[str, ...] = ()

    @property
    def rows(self) -> Array:
        whole_rows = len(self.points) // (SIDES * STORED_POINTS.itemsize)
        return self.space.rounded(
            np.frombuffer(self.points, STORED_POINTS, SIDES * whole_rows).reshape(-1, SIDES)
        )


def bank_cells(request: BankRequest) -> list[BankPart]:
    request = request.canonical()
    return [BankPart(**asdict(request), part=part) for part in range(len(request.cuts) + 1)]


class PlacedBank(NamedTuple):
    """The templates so far, as rows of m1, m2, χ1 and χ2, and the shares under the minimal match.

    The shares are None until every part is done.
    """

    rows: Array
    shares_below: Pair | None
    injections: int
    warnings: list[Caution]

    @property
    def share_below(self) -> float | None:
        return max(self.shares_below) if self.shares_below else None


def placed_bank(request: BankRequest, outcomes: Outcomes) -> PlacedBank:
    """Join the parts. Each one's share counts as much as its range holds of the injections."""
    if refusal := next((each for each in outcomes if isinstance(each, Refusal)), None):
        raise InputError(refusal.reason)
    request, parts = request.canonical(), [each for each in outcomes if isinstance(each, BankPartResult)]
    rows = np.vstack([np.zeros((0, SIDES)), *(each.rows for each in parts)])
    if (request.m1, request.spin1) == (request.m2, request.spin2):  # The heavier body is then put first.
        rows = np.where(rows[:, :1] < rows[:, 1:2], rows[:, (1, 0, 3, 2)], rows)
    injections = sum(each.injections for each in parts)
    if len(parts) < len(outcomes):
        return PlacedBank(rows, None, injections, [])
    spaces = [request.space_of(part) for part in range(len(parts))]
    weights = np.array([(each.chirp_time_span(), each.share_in_mass()) for each in spaces]) + 1e-300
    weights /= weights.sum(axis=0)
    first, second = (weights * [each.shares_below for each in parts]).sum(axis=0).tolist()
    undefined = float(weights.mean(axis=1) @ [each.undefined_share for each in parts])
    warnings = [
        Caution(WarningCode.LEFT_OUT, f"The bank leaves out {undefined:.1%} of the binaries. {reason}")
        for reason in [each.undefined_reason for each in parts if each.undefined_reason][:1]
    ]
    return PlacedBank(rows, (first, second), injections, warnings)
