"""The last stable orbit and the pole of every model of a theory."""

from ..physics.energy import energy
from ..physics.models import parse_model
from ..physics.source import Source
from ..physics.theories import MAX_ORDER
from .results import LsoRow


def lso_rows(theory: str, eta: float, kappa0: float, binary: Source | None) -> tuple[LsoRow, ...]:
    """T beside P at each even order (an odd one adds no energy term), then X if there is one."""
    names = [f"{family}{order}" for order in range(2, MAX_ORDER[theory] + 1, 2) for family in "TP"]
    rows = []
    for name in names + ["X"] * (theory != "modern"):
        model = parse_model(name)
        function = energy(model, theory, eta, kappa0)
        values = {}
        for place, v in (("lso", function.v_lso), ("pole", function.v_pole)):
            values[f"v_{place}"] = v
            values[f"x_{place}"] = v and v * v
            values[f"f_{place}"] = binary.frequency(v) if binary and v else None
        rows.append(LsoRow(model=name, order=None if name == "X" else model.order, **values))
    return tuple(rows)
