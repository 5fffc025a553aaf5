"""Model names such as T5, P10:pade=4/6 and X:spa."""

import re
from functools import lru_cache
from typing import Any, Literal, NamedTuple

from ..errors import InputError
from ..files.quantities import parse_number
from .theories import MAX_ORDER

FIDUCIAL_ORDER = 11
_MODIFIERS = ":energy=N, :pade=M/K, :spa, :end=lso or :end=V"


class Model(NamedTuple):
    """Taylor, Padé or reference (X, whose order is that of the fiducial flux), with its modifiers."""

    family: str
    order: int
    energy_order: int
    pade: tuple[int, int] | None = None
    spa: bool = False
    end: float | Literal["lso"] | None = None

    def __str__(self) -> str:
        parts = ["X" if self.family == "X" else f"{self.family}{self.order}"]
        if self.energy_order != self.order:
            parts.append(f"energy={self.energy_order}")
        if self.pade:
            parts.append("pade={}/{}".format(*self.pade))
        if self.end is not None:
            parts.append(f"end={self.end}")
        return ":".join(parts + ["spa"] * self.spa)


def pn_label(order: int) -> str:
    """The post-Newtonian name of a power of v: 5 is 2.5PN."""
    return f"{order / 2:g}PN"


def is_outside(signal: str) -> bool:
    """Whether a signal's name points to LALSuite or a file, not to one of our models."""
    return signal.strip().lower().startswith(("lal:", "file:"))


def parse_model(text: object) -> Model:
    """A model from its name, in any letter case."""
    return _parse(str(text))


def check_model(model: Model, theory: str) -> None:
    """Refuse a model that the theory has no coefficients for."""
    top = MAX_ORDER[theory]
    if model.family == "X":
        if theory == "modern":
            raise InputError(
                f"The modern theory has no exact model X; use P7, T0–T{top}, P0–P{top} or lal:NAME."
            )
        if theory == "test-mass" and model.pade:
            raise InputError("The test-mass X has the exact flux, not a Padé; remove :pade.")
    elif (order := max(model.order, model.energy_order)) > top:
        raise InputError(
            f"The {theory} theory has no order {order} for {model}; use an order from 0 to {top}."
        )


@lru_cache(maxsize=256)
def _parse(text: str) -> Model:
    name, *modifiers = (part.strip() for part in text.lower().split(":"))
    if not re.fullmatch(r"x|[tp][0-9]{1,3}", name):
        raise InputError(f"There is no model {text!r:.40}; use T or P with an order, such as T4 or P5, or X.")
    order = int(name[1:] or FIDUCIAL_ORDER)
    model = Model(name[0].upper(), order, order)
    changes: dict[str, Any] = {}
    for modifier in modifiers:
        field, value = _modifier(model, modifier.replace(" ", ""))
        if field in changes:
            raise InputError(f"{text!r:.40} gives the same modifier twice; keep one.")
        changes[field] = value
    return model._replace(**changes)


def _modifier(model: Model, text: str) -> tuple[str, Any]:
    if text == "spa":
        return "spa", True
    if text == "end=lso":
        return "end", "lso"
    if text.startswith("end="):
        end = parse_number(text[4:], "an end velocity", ":end=0.4 or :end=lso")
        if not 0 < end < 1:
            raise InputError(f"A waveform cannot end at v = {end:g}; give a v between 0 and 1, or :end=lso.")
        return "end", end
    if found := re.fullmatch(r"energy=([0-9]{1,3})", text):
        if model.family == "X":
            raise InputError("X has no energy order to truncate; remove :energy, or use a T or P model.")
        return "energy_order", int(found[1])
    if found := re.fullmatch(r"pade=([0-9]{1,3})/([0-9]{1,3})", text):
        if model.family == "T":
            raise InputError(f"{model} is a Taylor model and has no Padé shape; use P{model.order}:{text}.")
        if int(found[1]) + int(found[2]) != model.order:
            raise InputError(f"The degrees in :{text} do not fit {model}; make them add up to {model.order}.")
        return "pade", (int(found[1]), int(found[2]))
    raise InputError(f"{':' + text!r:.40} is not a model modifier; use {_MODIFIERS}.")
