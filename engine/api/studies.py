"""The public functions that compute many cells, on every core."""

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from ..commands.origins import origin_of
from ..errors import InputError
from ..files.content import ARRAYS, read_file
from ..files.writing import check_output
from ..reports.figures.catalogue import settle_plot
from ..reports.figures.comparison import comparison_figure
from ..reports.figures.export import check_suffix, require_matplotlib, save_figure
from ..reports.figures.figure import Figure, Origin
from ..settings import declared
from ..studies.compare.results import CompareResult
from ..studies.compare.rows import comparison
from ..studies.packed_table import pack_table
from ..studies.population import PopulationRequest
from ..studies.requests import CompareRequest, MapRequest, PlotRequest, TableRequest
from ..tasks.declarations import COLUMNS
from ..tasks.inputs import input_paths
from .arrays import table_content
from .binaries import Masses
from .keywords import prepared, takes
from .results import MapResult, PopulationResult, StudyResult, TableResult
from .running import Tell, computed, showing

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_USUAL_MASSES: Any = declared(PlotRequest)["masses"].default
_FIT_SHARE = 0.2  # The fit's share of an ambiguity plot's work. The rest, its surface, has no cells.


@takes(CompareRequest, CompareResult, hidden=["templates"])
def compare(
    masses: Masses,
    template: Sequence[str] | str = (),
    *,
    progress: bool | Tell = False,
    workers: int | None = None,
    scheduler: str | None = None,
    **settings: Any,
) -> CompareResult:
    """Judge what each template, or every family at each order from 2PN, is good for against one signal.

    A row has a `template` and what it is `good_for`: "measurement", "detection" or "neither". A fit with both
    spins and the tide free decides that. It gives the `free_fitting_factor`, each bias in σ as
    `profile_sigmas`, and the `safe_snr` at which the largest bias reaches 1σ. A row that passes by a fluke is
    `lucky`, and the verdict does not name it for that test. `plot` draws the result as a grid.

    A row also has the faithfulness `minimax`, and the `effectualness` and biases of a fit that holds the
    spins. That fit decides instead in the paper's setting, and with rules="0.3".

    Examples
    --------
    >>> found = compare((1.4, 10), ["T4", "P6"], theory="test-mass")
    >>> [row.template for row in found.rows]
    ['T4', 'P6']
    """
    request, inputs = prepared(CompareRequest, settings, masses=masses, templates=template)
    return comparison(*computed(request.canonical(), inputs, progress, workers, scheduler))


@takes(PopulationRequest, PopulationResult)
def population(
    binaries: Any,
    template: str,
    fit: bool = False,
    *,
    progress: bool | Tell = False,
    workers: int | None = None,
    scheduler: str | None = None,
    **settings: Any,
) -> PopulationResult:
    """Compute the faithfulness or the fitting factor of each binary in a catalogue, bank or posterior.

    The binaries are a path, a dict of arrays, a DataFrame or a structured array, with columns named as in a
    file: mass1, mass2, spin1z, lambda1, redshift and so on. The rows keep their order and their own columns,
    and gain `minimax`, `best`, a fit's masses and biases, and a `note` where there is no result.

    Examples
    --------
    >>> found = population({"mass1": [1.4, 10], "mass2": [10, 10]}, "P5", theory="test-mass")
    >>> round(found.rows[0].minimax, 3)
    0.957
    """
    if not fit and (free := [name for name in ("vary_spin", "vary_tide") if settings.get(name)]):
        raise InputError(f"{free[0]} frees a parameter of a fit; add fit=True, or leave it out.")
    if isinstance(binaries, str | os.PathLike):
        content = read_file(name := os.fspath(binaries))
    else:
        name, content = ARRAYS, table_content(binaries)
    columns = str(COLUMNS.parse(settings["columns"])) if settings.get("columns") else None
    request, inputs = prepared(
        PopulationRequest,
        settings | {"columns": columns},
        measure="fit" if fit else "overlap",
        binaries=name,
        template=template,
        table=pack_table(content, columns),
    )
    return PopulationResult(computed(request.canonical(), inputs, progress, workers, scheduler))


@takes(MapRequest, MapResult)
def mass_map(
    template: str = "P5",
    *,
    progress: bool | Tell = False,
    workers: int | None = None,
    scheduler: str | None = None,
    **settings: Any,
) -> MapResult:
    """Map where a template is good enough, over the two masses or any two of a source's parameters.

    A row has the value on each axis, the quantity, whether it is `low`, and a `note` where it is undefined.
    The result's `x`, `y` and `values` are the same as arrays, and `plot` draws it.

    Examples
    --------
    >>> found = mass_map("P5", m1=(5, 20), m2=(5, 10), points=3)
    >>> found.x.tolist(), found.values.shape
    ([5.0, 10.0, 20.0], (3, 3))
    """
    request, inputs = prepared(MapRequest, settings, template=template)
    return MapResult(computed(request.canonical(), inputs, progress, workers, scheduler))


@takes(TableRequest, TableResult)
def table(
    name: str,
    *,
    progress: bool | Tell = False,
    workers: int | None = None,
    scheduler: str | None = None,
    **settings: Any,
) -> TableResult:
    """Recompute a table of Damour, Iyer and Sathyaprakash (1998), with its settings or with others.

    A row is one entry: its `kappa0`, `order`, `family`, masses `m1` and `m2`, and its value.

    Examples
    --------
    >>> found = table("faithfulness-test-mass", binaries=[(1.4, 10)], orders=[5])
    >>> [round(row.minimax, 3) for row in found.rows if row.family == "P"]
    [0.957]
    """
    if "kappa0" in settings:  # As on the command line, where that flag is the list's.
        if settings.get("kappa0s"):
            raise InputError("Both kappa0 and kappa0s are given; put every value in kappa0s.")
        settings["kappa0s"] = settings.pop("kappa0")
    request, inputs = prepared(TableRequest, settings, name=name)
    return TableResult(computed(request, inputs, progress, workers, scheduler))


@takes(PlotRequest)
def plot(
    quantity: str | CompareResult | MapResult | PopulationResult = "flux",
    masses: Masses = _USUAL_MASSES,
    *,
    ax: "Axes | None" = None,
    output: str | os.PathLike[str] | None = None,
    caption: bool = True,
    progress: bool | Tell = False,
    workers: int | None = None,
    **settings: Any,
) -> "Axes":
    """Draw a quantity for one binary, or a result of compare, mass_map, population, bank or coverage.

    It needs matplotlib. A new figure has a caption, and its `savefig` embeds the fonts and the command that
    makes it again. Given axes keep their own style, and get no caption.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> axes = plot("dephasing", (1.4, 10), models=["T4", "P5"], output="dephasing.pdf")
    >>> [line.get_label() for line in axes.lines]
    ['T4', 'P5']
    """
    require_matplotlib()
    from ..reports.figures.paper.page import draw_on, new_page

    if masses is not _USUAL_MASSES:
        settings["masses"] = masses
    if isinstance(quantity, str):
        request, inputs = prepared(PlotRequest, settings, quantity=quantity)
        request = settle_plot(request)
        _check_output(output, input_paths(request))
        with showing(progress, request.quantity) as tell:
            share = _FIT_SHARE if (request.quantity, request.grid) == ("ambiguity", "ridge") else 1.0
            found = computed(request, inputs, lambda done: tell(share * done), workers)
            picture = found.picture(lambda done: tell(share + (1 - share) * done))
        assert picture
        drawn, origin = picture
    else:
        drawn, origin = _picture_of_result(quantity, settings)
    if output is not None:
        save_figure(drawn, os.fspath(output), origin, caption)
    # A figure that is made for a file is kept from pyplot, where a loop would pile them up.
    return (
        draw_on(ax, drawn, origin)
        if ax is not None
        else new_page(drawn, origin, with_pyplot=output is None, caption=caption).axes[0]
    )


def _check_output(output: str | os.PathLike[str] | None, inputs: list[str]) -> None:
    if output is not None:
        check_suffix(check_output(os.fspath(output), inputs))


def _picture_of_result(result: object, settings: dict[str, Any]) -> tuple[Figure, Origin]:
    if settings:
        raise InputError(f"A result is drawn with its own settings; leave out {', '.join(settings)}.")
    if isinstance(result, CompareResult):
        return comparison_figure(result), origin_of(result)
    if isinstance(result, StudyResult) and (picture := result._study.picture()):
        return picture
    raise InputError(
        f"A {type(result).__name__} cannot be plotted; "
        "name a quantity, or give the result of compare, mass_map, population, bank or coverage."
    )
