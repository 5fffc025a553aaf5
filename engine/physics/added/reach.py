"""How far added terms can be trusted: the refusals and warnings, and the inspiral that has them."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...errors import Caution, InputError, WarningCode
from ...numerics.elementwise import Reals
from ...numerics.roots import root_towards
from ..approximants.models import Inspiral, Singularity
from ..energy import TEST_MASS_V_LSO
from ..source import Source
from .eccentricity import eccentricity_at
from .phase import ECCENTRICITY, AddedPhase, pieces_of

DtDv = Callable[[Reals], Reals]

DOUBTFUL_ECCENTRICITY = 0.1  # Above this at f_low, the terms in e⁴ and the other harmonics begin to matter.
MAX_ECCENTRICITY = 0.3  # Above this at f_low, a formula to order e² no longer describes the orbit.
# Where a model's own Ê′/F̂ is below this, its inspiral is nearly over. Any small term can then bring dt/dv to
# 0 a little sooner, which moves the end and is no fault of the term.
_DT_DV_NEAR_THE_END = 0.1
_LARGEST_ADDED_DT_DV = 100.0  # A term this many times the Newtonian one is no correction to an inspiral.
_DT_DV_TOLERANCE = 1e-6  # A smaller Ê′/F̂ counts as 0, since next to no phase is gained there.
_FIRST_STEP_BACK = 2e-3  # As a share of v. A small term moves the zero of dt/dv only a little from the end.
_SCAN = np.linspace(0, 1, 96)  # The shares of a range in ln v at which the sign of dt/dv is checked.
_ROUNDING = 1 + 1e-9  # An eccentricity that is given right at a limit must not round to beyond it.


@dataclass(slots=True)
class DtDvWithTerms:
    """A model's Ê′/F̂ with added terms. They stay apart, so that the kernel can evaluate `own`."""

    own: DtDv
    added: AddedPhase

    def __call__(self, v: Reals) -> Reals:
        return self.own(v) + self.added.dt_dv(v)


def eccentricity_in_band(source: Source, f_low: float) -> float:
    """Give the eccentricity at the bottom of the band, where it is greatest."""
    return eccentricity_at(f_low, source.eccentricity, source.f_ref or f_low)


def check_eccentricity(source: Source, f_low: float) -> None:
    """Refuse an eccentricity that is beyond the reach of the formula."""
    if not source.eccentricity:
        return
    check_f_ref(source, f_low)
    if (greatest := eccentricity_in_band(source, f_low)) > MAX_ECCENTRICITY * _ROUNDING:
        f_ref, size = source.f_ref or f_low, f"{greatest:.3g}" if greatest < 1 else "about 1"
        carried = "" if f_ref == f_low else f" is {size} at {f_low:g} Hz, where the band starts, which"
        raise InputError(
            f"An eccentricity of {source.eccentricity:g} at {f_ref:g} Hz{carried} is beyond the reach of a "
            f"formula to order e²; keep it under {MAX_ECCENTRICITY:g} at f_low."
        )


def check_f_ref(source: Source, f_low: float) -> None:
    if (f_ref := source.f_ref or f_low) > (f_lso := source.frequency(TEST_MASS_V_LSO)):
        raise InputError(
            f"The inspiral of a total mass of {source.total:g} ends at {f_lso:.4g} Hz, so it has no "
            f"eccentricity at {f_ref:g} Hz; give a lower --f-ref."
        )


def added_warnings(source: Source, f_low: float) -> list[Caution]:
    """Give any reason to doubt what a source's added terms do in a band."""
    warnings: list[Caution] = []
    if not source.has_added_terms:
        return warnings
    if (greatest := eccentricity_in_band(source, f_low)) > DOUBTFUL_ECCENTRICITY * _ROUNDING:
        warnings.append(
            Caution(
                WarningCode.LARGE_ECCENTRICITY,
                f"The eccentricity is {greatest:.3g} at {f_low:g} Hz. Above {DOUBTFUL_ECCENTRICITY:g} the "
                "formula is rough, as it stops at e² and has no other harmonics.",
            )
        )
    if source.eccentricity > MAX_ECCENTRICITY:
        warnings.append(
            Caution(
                WarningCode.LARGE_ECCENTRICITY,
                f"An eccentricity of {source.eccentricity:g} at {source.f_ref or f_low:g} Hz is carried to "
                "the band by a formula for small ones, which is rough; give it at a higher --f-ref.",
            )
        )
    if source.velocity(f_low) >= TEST_MASS_V_LSO:
        warnings.append(
            Caution(
                WarningCode.TERMS_BELOW_THE_BAND,
                f"The band starts above v² = 1/6 ({source.frequency(TEST_MASS_V_LSO):.4g} Hz), where added "
                "terms leave a merger as it is; lower f_low to see them.",
            )
        )
    return warnings


def check_time_runs_forward(added: AddedPhase, own: DtDv, source: Source, f_low: float, v_end: float) -> None:
    """Refuse terms that reverse time in the band, or that swamp the inspiral. `own` is the model's Ê′/F̂."""
    v_low = source.velocity(f_low)
    if v_low >= v_end or added.largest_dt_dv(v_low, v_end) < _DT_DV_NEAR_THE_END:
        return
    v = v_low * (v_end / v_low) ** _SCAN
    with np.errstate(all="ignore"):
        plain, extra = own(v), added.dt_dv(v)
    if (backwards := v[(plain + extra <= 0) & (plain > _DT_DV_NEAR_THE_END)]).size:
        raise _runs_backwards(added, source, float(backwards[0]), float(backwards[-1]))
    if not np.abs(extra).max() <= _LARGEST_ADDED_DT_DV:
        worst = float(v[np.abs(extra).argmax()])
        raise InputError(
            f"{_culprit(added, worst, abs)} is over {_LARGEST_ADDED_DT_DV:g} times the leading term of dt/df "
            f"at {source.frequency(worst):.4g} Hz, so it is no correction to an inspiral; make it smaller."
        )


def with_added_terms(
    inspiral: Inspiral, source: Source, f_low: float, v_start: float, may_turn_round: bool
) -> Inspiral:
    """Add a source's terms to a model's dt/dv, for a chirp that fades in from v_start.

    Unless its time `may_turn_round`, it ends where dt/dv reaches 0.
    """
    check_eccentricity(source, f_low)
    own, v_end, reason, singularities = inspiral
    added, v_low = AddedPhase(source.eta, pieces_of(source, f_low)), source.velocity(f_low)
    if v_low >= v_end or any(each.v >= v_low for each in singularities):
        return inspiral  # It is refused for a fault of its own.
    check_time_runs_forward(added, own, source, f_low, v_end)
    dt_dv = DtDvWithTerms(own, added)
    if not may_turn_round:
        if added.dt_dv(v_end) < 0 and (v_zero := _last_zero(dt_dv, v_low, v_end)) is not None:
            if v_zero <= v_low:
                raise _runs_backwards(added, source, v_low, v_end)
            v_end, reason = v_zero, "dt/dv reaches 0"
        singularities = [*singularities, *_reversal_below_the_band(added, dt_dv, v_start, v_low)]
    return Inspiral(dt_dv, v_end, reason, singularities)


def _last_zero(dt_dv: Callable[..., Reals], v_low: float, v_end: float) -> float | None:
    """Find where dt/dv reaches 0, if it is negative at the end; v_low if it is so throughout."""
    if (at_end := float(dt_dv(v_end))) > -_DT_DV_TOLERANCE:
        return None
    step = _FIRST_STEP_BACK * v_end
    return root_towards(lambda v: float(dt_dv(v)), v_end, at_end, step, v_low, _DT_DV_TOLERANCE) or v_low


def _reversal_below_the_band(
    added: AddedPhase, dt_dv: DtDv, v_start: float, v_low: float
) -> list[Singularity]:
    """Find where a term of negative order, which grows at low v, reverses time while a chirp fades in."""
    if added.largest_dt_dv(v_start, v_low) < _DT_DV_NEAR_THE_END:
        return []
    v = v_low * (v_start / v_low) ** (_SCAN[1:] ** 3)  # Close together near the band.
    with np.errstate(all="ignore"):
        forward = dt_dv(v) > 0
    return [] if forward.all() else [Singularity(float(v[max(int(forward.argmin()) - 1, 0)]), "reversal")]


def _runs_backwards(added: AddedPhase, source: Source, v_first: float, v_last: float) -> InputError:
    culprit = _culprit(added, math.sqrt(v_first * v_last), lambda dt_dv: -dt_dv)
    where = " to ".join(dict.fromkeys(f"{source.frequency(v):.4g}" for v in (v_first, v_last)))
    return InputError(
        f"{culprit} makes time run backwards at about {where} Hz, where it outweighs the rest of dt/df; "
        "make it smaller."
    )


def _culprit(added: AddedPhase, v: float, blame: Callable[[float], float]) -> str:
    """Name the added term whose part of Ê′/F̂ at v has the highest `blame`."""
    name = max(added.pieces, key=lambda piece: blame(AddedPhase(added.eta, [piece]).dt_dv(v))).name
    return f"The {name}" if name == ECCENTRICITY else f"The added {name} term"
