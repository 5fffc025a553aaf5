"""The `models` command: the approximants, with their orders and modifiers."""

import click

from ...engine.physics.approximants.families import FAMILIES
from ...engine.physics.approximants.models import Family, pn_label
from ...engine.physics.approximants.spelling import MODIFIERS
from ...engine.physics.theories import THEORIES
from ...engine.waveforms.gwsignal_catalogue import GWSIGNAL, installed_generators, package_of
from .boxes import print_box, print_wrapped
from .options import Command, examples, json_option
from .output import print_json

_CAUTION = (
    "T4 is Taylor through v^4, which is TaylorT1:2PN; TaylorT4 is another family. An order n is the power of "
    "v, so n = 5 is 2.5PN. lal:NAME is an approximant of LALSuite, and imr the merging one that suits the "
    "source. py:model.py:my_model is a function of your own, and gwsignal:NAME a model of a package such as "
    "pyseobnr or phenomxpy."
)
# The terms that each power of v brings, by where they come from.
_TERMS = {
    0: "Newtonian",
    2: "energy and flux",
    3: "the tail in the flux; spin-orbit",
    4: "energy and flux; spin-spin",
    5: "flux; spin-orbit",
    6: "energy; flux with its first logarithm; spin-spin, and the spin-orbit tail",
    7: "flux; spin-orbit, the spin-spin tail, cubic in spin",
    8: "energy with a logarithm; flux; the last spin terms, up to quartic",
    9: "flux",
    10: "the first tidal terms; they go on at v^12, v^13, v^14 and v^15, whatever the model's order",
}


@click.command(cls=Command, epilog=examples("models", "models --json"))
@json_option
def command(as_json: bool) -> None:
    """List every family, order and modifier, with the terms it holds, and the installed gwsignal models."""
    lists: dict[str, list[dict[str, object]]] = {
        "families": [
            {"name": each.name, "spelt": _spelling(each), "dt_dv": each.rule, "ends": each.ends}
            for each in FAMILIES
        ],
        "theories": [
            {
                "name": each.name,
                "orders": f"0 to {each.top_order} ({pn_label(each.top_order)})",
                "terms": each.terms,
            }
            for each in THEORIES.values()
        ],
        "orders": [{"order": order, "pn": pn_label(order), "adds": terms} for order, terms in _TERMS.items()],
        "modifiers": [{"modifier": name, "meaning": meaning} for name, meaning in MODIFIERS.items()],
        "gwsignal": [
            {"model": GWSIGNAL + name, "package": package_of(each)}
            for name, each in installed_generators().items()
        ],
    }
    if as_json:
        print_json(lists)
        return
    titles = {
        "spelt": "family",
        "dt_dv": "dt/dv goes as",
        "name": "theory",
        "adds": "adds, in the modern theory",
    }
    for rows in filter(None, lists.values()):
        keys = [key for key in rows[0] if key != "name" or "spelt" not in rows[0]]
        print_box([[titles.get(key, key) for key in keys]], [[str(row[k]) for k in keys] for row in rows])
    print_wrapped(_CAUTION)


def _spelling(family: Family) -> str:
    if family.usual_order is not None:
        return f"{family.name}:{pn_label(family.usual_order)}"
    return family.name if family.is_reference else f"{family.name}0, {family.name}1, ..."
