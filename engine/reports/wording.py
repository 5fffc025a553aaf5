"""Budgets and free fits as rows of text with their notes, the same on screen and in documents."""

from ..physics.terms import with_every_term
from ..studies.free_fits.cell import FreeFitResult
from ..studies.merit import LEAST_MISMATCH, safe_snr
from ..tasks.results import BudgetResult
from .compare.table import UNDEFINED
from .results import FITTING_FACTOR, Report, loudness


def budget_grid(result: BudgetResult) -> list[list[str]]:
    def mismatch(value: float | None) -> str:
        return (
            UNDEFINED
            if value is None
            else f"{value:.2e}"
            if value > LEAST_MISMATCH
            else f"<{LEAST_MISMATCH:g}"
        )

    return [
        ["term", "order", "cycles", "mismatch without"],
        *(
            [
                row.term,
                _order_label(row.order),
                f"{row.cycles:+z.4f}",
                mismatch(row.mismatch),
            ]
            for row in result.rows
        ),
        ["all", "", f"{sum(row.cycles for row in result.rows):+.4f}", ""],
    ]


def _order_label(order: float) -> str:
    return f"v^{order:.3g} ({order / 2:.3g}PN)"


def budget_report(result: BudgetResult) -> Report:
    grid = budget_grid(result)
    name, order = (max(least, *(len(row[k]) + 1 for row in grid)) for k, least in enumerate((6, 14)))
    header, *lines = (f"{row[0]:<{name}}{row[1]:<{order}}{row[2]:>16}{row[3]:>18}" for row in grid)
    return Report(header, f"{len(result.rows)} terms", lines=lines, notes=budget_notes(result))


def stops_at_f_high(result: BudgetResult) -> bool:
    source = result.source_of(result.masses)
    f_end = source.frequency(with_every_term(result.coefficients).inspiral(source).v_end)
    return isinstance(result.f_high, float) and result.f_high < f_end


def budget_notes(result: BudgetResult) -> list[str]:
    source = result.source_of(result.masses)
    end = result.coefficients.last_orbit_in_words(source)
    if stops_at_f_high(result):
        end = f"{result.f_high:g} Hz"
    return [
        f"Wave cycles that each term of TaylorT2 adds from {result.f_low:g} Hz to {end}. The mismatch is "
        "1 − the faithfulness of TaylorF2 without that one term."
    ]


def free_fit_report(result: FreeFitResult) -> Report:
    fields = {
        row.template: row.refusal.reason
        if row.refusal
        else f"{FITTING_FACTOR} {row.fitting_factor:.5f}, safe to SNR {loudness(safe_snr(row.unit_sigmas))}"
        for row in result.rows
    }
    return Report("Fits with both spins and the tide free", f"{len(result.rows)} fitted", fields)
