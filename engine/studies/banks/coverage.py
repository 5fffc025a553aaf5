"""The request for a bank's best template for each injection, and its cells of injections with like masses."""

import math
from typing import Annotated, Any, Self

import numpy as np
from msgspec.structs import asdict, replace

from ...banks.space import SIDES, Space
from ...errors import InputError
from ...files.content import FileContent, naming
from ...files.quantities import parse_whole_number
from ...physics.parameters import NONE, Pair, values_in
from ...physics.theories import MODERN
from ...readers.binaries.sheet import Choices, View
from ...settings import Setting, choice, declared
from ...tasks.declarations import BINARIES, COLUMN_STEMS, COLUMNS, FRAME, SIGNAL, TEMPLATE
from ...tasks.inputs import detector_band, noise_paths
from ...tasks.requests import TWINNED, Setup, SignalSetup
from ...tasks.results import Result
from ..binary_table import BinaryTable, unpack_table
from ..packed_table import MAX_BINARIES, pack_table
from .bank_file import read_bank
from .injections import Injections, injections_in
from .row_models import INJECTION_STEMS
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

PLOTS = ("mass-ratio", "spin", "histogram")
STORED_POINTS = np.dtype("<f8")  # How a result packs the masses and spins of its best templates.
_OF_THE_DRAW = ("m1", "m2", "spin1", "spin2", "injections", "seed")
_USUAL_INJECTIONS = 1000  # They measure a share of 1% to a third of itself.
_USUAL_F_REF = (
    20.0  # In Hz. A table's spins are taken to be given here if only a noise file could tell f_low.
)
_CELLS = 8  # Each cell of a large bank makes the templates near its edges again, so there are few.
_SMALLEST_CELL = 250  # With fewer injections, setting up a search would cost more than the search.
_LARGEST_CELL = 2000  # A kill loses no more injections than this.


def _count(value: object) -> int:
    if not 1 <= (count := parse_whole_number(value, "a number of injections", "1000")) <= MAX_BINARIES:
        raise InputError(f"{count} injections cannot be drawn; give 1 to {MAX_BINARIES}.")
    return count


_BANK = Setting("bank", str, "A table of templates: HDF5, LIGO_LW, CSV and so on.", "PATH", positional=True)
_INJECTIONS = BINARIES._replace(
    help="A table of injections with a header.", otherwise="drawn from --m1 and --m2"
)
_TEMPLATE = TEMPLATE._replace(help="The model of every template.", otherwise="each row's approximant")
_SIGNAL = SIGNAL._replace(otherwise="each row's approximant, or else the bank's")
_PLOT = choice("plot", PLOTS, "Map the holes over chirp mass and one of these, or draw a histogram.")
_BANK_COLUMNS = COLUMNS._replace(label="bank columns", help="The same for the bank's columns.")
_NOT_DRAWN = "none, with --binaries"


class _Coverage(SignalSetup, frozen=True, kw_only=True):
    bank: Annotated[str, _BANK]
    binaries: Annotated[str | None, _INJECTIONS] = None
    signal: Annotated[str | None, _SIGNAL] = None
    template: Annotated[str | None, _TEMPLATE] = None
    minimal_match: MinimalMatch = USUAL_MINIMAL_MATCH
    m1: Annotated[Pair | None, M1._replace(otherwise=_NOT_DRAWN)] = None
    m2: Annotated[Pair | None, M2._replace(otherwise=_NOT_DRAWN)] = None
    spin1: Spin1 = NONE
    spin2: Spin2 = NONE
    injections: Annotated[int, Setting("injections", _count, "How many to draw.", "N")] = _USUAL_INJECTIONS
    seed: Seed = 0
    plot: Annotated[str, _PLOT] = PLOTS[0]
    frame: Annotated[str | None, FRAME] = None
    columns: Annotated[str | None, COLUMNS] = None
    bank_columns: Annotated[str | None, _BANK_COLUMNS] = None
    bank_sha256: str = ""
    bank_size: int = 0
    bank_reading: str = ""
    bank_warnings: tuple[str, ...] = ()
    bank_models: tuple[str, ...] = ()
    signal_models: tuple[str, ...] = ()
    table: bytes = b""

    @property
    def waveform_names(self) -> list[str]:
        return [*super().waveform_names, *self.bank_models, *self.signal_models]

    @property
    def signal_name(self) -> str:
        """The signal of an injection that names none."""
        return self.signal or self.template or next(iter(self.bank_models), super().signal_name)

    @property
    def rows(self) -> BinaryTable:
        why_aligned = ""
        if self.signal and not self.waveform(self.signal).precesses:
            why_aligned = f"{self.signal:.60} does not precess; to use them, give --signal imr"
        f_low = self.f_low or (
            _USUAL_F_REF if noise_paths(self) else detector_band(Setup(noise=self.noise)).f_low
        )
        view = View(why_aligned, self.inclination is not None, self.phase, self.redshift or 0.0, f_low)
        has_redshift = self.redshift is not None
        choices = Choices(
            COLUMN_STEMS, (), self.frame, self.columns, has_redshift, f_ref=self.f_ref, view=view
        )
        with naming(FileContent(f"{self.binaries!s:.200}", b""), InputError):
            return unpack_table(self.table, choices)

    @property
    def injected(self) -> Injections:
        return injections_in(self.rows)

    def _completed(self) -> Self:
        twins = (each.twin_name for each in TWINNED)
        refuse_given(self, twins, "The templates have the parameters of the bank's rows")
        check_shared_band(self)
        if self.binaries:
            refuse_given(self, _OF_THE_DRAW, "The injections come from --binaries, so none are drawn")
        elif not (self.m1 and self.m2):
            raise InputError("There are no injections; give --binaries FILE, or --m1 and --m2 to draw some.")
        else:
            refuse_given(self, ("frame", "columns"), "Drawn injections have no table")
        given = [*values_in(self), *["redshift"] * (self.redshift is not None)]
        if self.table:
            own = [*self.rows.parameters_in_use, *["redshift"] * bool(self.rows.recipe.shift)]
            refuse_given(self, (name for name in given if name in own), "The injections have their own")
        for name in self.waveform_names:
            self.check_name(name)
        return super()._completed()


class CoverageRequest(_Coverage, frozen=True, kw_only=True, tag="coverage"):
    """The best template of a bank, and its match, for each injection.

    The fields from `bank_sha256` on are no settings. They hold what `with_files_read` found: the bank's hash,
    size and reading, the models that the rows of both files name, and the packed table of injections.
    """


class CoveragePart(_Coverage, frozen=True, kw_only=True, tag="coverage-part"):
    """The injections from `first` up to `last`, in the order of their chirp masses."""

    first: int = 0
    last: int = 0


class CoveragePartResult(Result, CoveragePart, frozen=True, kw_only=True, tag="coverage-part"):
    """Each injection's match and template, or None and a note. Its `table` is left empty.

    `best_templates` packs a row of m1, m2, χ1 and χ2 for each. `left_out` lists the templates near them that
    cannot be made, and `left_out_reason` says why for the first. `lower_bounds` lists the injections whose
    matches a template that was not tried may beat.
    """

    minimax: tuple[float | None, ...]
    template_index: tuple[int | None, ...]
    best_templates: bytes
    notes: tuple[tuple[int, str], ...] = ()
    lower_bounds: tuple[int, ...] = ()
    left_out: tuple[int, ...] = ()
    left_out_reason: str | None = None
    noise_reading: str | None = None
    warnings: tuple[str, ...] = ()
    warning_codes: tuple[str, ...] = ()


def with_files_read(
    request: CoverageRequest, bank: FileContent, binaries: FileContent | None, is_theory_given: bool
) -> CoverageRequest:
    """Put in a request what its cells need to know of its files, and choose its theory by them."""
    parsed: dict[str, Any] = {
        name: each.parse(value)
        for name, each in declared(CoverageRequest).items()
        if (value := getattr(request, name)) is not each.default
    }
    request = replace(request, **parsed)
    templates = read_bank(bank, request.bank_columns)
    with naming(bank):
        models = () if request.template else tuple(templates.models())
        if not (request.template or models):
            raise InputError(
                "No column names the templates' approximant; give one, as in --template lal:TaylorF2."
            )
    faults = [f"Template {row} is left out. {why}" for row, why in list(templates.faults.items())[:1]]
    faults += [f"So are {len(templates.faults) - 1} more templates."] * (len(templates.faults) > 1)
    request = replace(
        request,
        bank_sha256=bank.digest,
        bank_size=len(templates),
        bank_reading=templates.reading_for(request.template),
        bank_warnings=(*templates.warnings, *faults),
        bank_models=models,
    )
    if not (binaries := binaries or _drawn(request)):
        return request.canonical()  # This says that there are no injections.
    request = replace(request, table=pack_table(binaries, request.columns, INJECTION_STEMS))
    request = replace(request, signal_models=() if request.signal else request.injected.models())
    if not is_theory_given:
        has_bodies = not templates.is_plain or any(request.injected.beyond_masses)
        request = replace(
            request, theory=templates.theory or (MODERN.name if has_bodies else request.implied_theory())
        )
    return request.canonical()


def _drawn(request: CoverageRequest) -> FileContent | None:
    """Write a table of injections that are even in both masses and both spins."""
    if not (request.m1 and request.m2):
        return None
    # The second word of the seed keeps these apart from the binaries that placed a bank of the same seed.
    random = np.random.default_rng((request.seed, 2**32 - 1))
    low, high = np.array(Space(request.m1, request.m2, request.spin1, request.spin2)[:SIDES]).T
    points = random.uniform(low, high, (request.injections, SIDES))
    lines = ["mass1,mass2,spin1z,spin2z", *(",".join(map(repr, row)) for row in points.tolist())]
    return FileContent("the drawn injections", "\n".join(lines).encode())


def coverage_cells(request: CoverageRequest) -> list[CoveragePart]:
    request = request.canonical()
    if not request.table:
        raise InputError("This job lacks its table of injections; start it again from its files.")
    count = len(request.rows)
    size = min(max(math.ceil(count / _CELLS), _SMALLEST_CELL), _LARGEST_CELL)
    return [
        CoveragePart(**asdict(request), first=first, last=min(first + size, count))
        for first in range(0, count, size)
    ]
