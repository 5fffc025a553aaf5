"""The public functions that make a template bank and check one."""

import os
from typing import Any

from ..files.content import ARRAYS, FileContent, read_file
from ..physics.parameters import Pair
from ..studies.banks.coverage import CoverageRequest, with_files_read
from ..studies.banks.placement import BankRequest
from .arrays import table_content
from .keywords import prepared, takes
from .results import StudyResult
from .running import Tell, computed


class BankResult(StudyResult):
    """A template bank. `save` writes it as .hdf, .xml or .csv."""

    LEADING = ("templates", "share_below", "share_below_in_mass", "share_below_in_chirp_time", "rows")


class CoverageResult(StudyResult):
    """The best template of a bank, and its match, for each injection."""

    LEADING = (
        *("event_fraction", "share_below", "templates", "undefined", "unreadable"),
        *("bank_reading", "binaries_reading", "rows", "histogram"),
    )


@takes(BankRequest, BankResult)
def bank(
    template: str,
    *,
    m1: Pair,
    m2: Pair,
    progress: bool | Tell = False,
    workers: int | None = None,
    scheduler: str | None = None,
    **settings: Any,
) -> BankResult:
    """Place a bank of templates over ranges of masses and aligned spins.

    A row has `mass1`, `mass2`, `spin1z`, `spin2z`, `f_lower` and `approximant`. The result's `save` writes
    the files that PyCBC's search reads, and `coverage` takes the result itself.

    Examples
    --------
    >>> found = bank("TaylorF2", m1=(8, 10), m2=(8, 10))
    >>> found.templates == len(found.rows), found.share_below <= 0.01
    (True, True)
    """
    request, inputs = prepared(BankRequest, settings, template=template, m1=m1, m2=m2)
    return BankResult(computed(request.canonical(), inputs, progress, workers, scheduler))


@takes(CoverageRequest, CoverageResult)
def coverage(
    bank: Any,
    binaries: Any = None,
    *,
    progress: bool | Tell = False,
    workers: int | None = None,
    scheduler: str | None = None,
    **settings: Any,
) -> CoverageResult:
    """Find the best template of a bank, and its match, for each injection.

    Both tables are a path, a dict of arrays, a DataFrame or a structured array, and the bank may be a result
    of `bank`. The rows keep their order and their own columns, and gain `minimax`, `template_index` from 0,
    that template's masses and spins, and a `note` where there is no result. `plot` draws the holes.

    Examples
    --------
    >>> templates = {"mass1": [9, 10], "mass2": [9, 10]}
    >>> found = coverage(templates, {"mass1": [10], "mass2": [10]}, template="TaylorF2")
    >>> found.rows[0].template_index, round(found.rows[0].minimax, 4)
    (1, 1.0)
    """
    bank_name, templates = _table(bank.rows if isinstance(bank, BankResult) else bank)
    name, injections = _table(binaries) if binaries is not None else (None, None)
    request, inputs = prepared(CoverageRequest, settings, bank=bank_name, binaries=name)
    request = with_files_read(request, templates, injections, bool(settings.get("theory")))
    return CoverageResult(computed(request, inputs._replace(bank=templates), progress, workers, scheduler))


def _table(given: Any) -> tuple[str, FileContent]:
    if isinstance(given, str | os.PathLike):
        return os.fspath(given), read_file(os.fspath(given))
    return ARRAYS, table_content(given)
