"""Models from their names, such as T5, P10:pade=4/6 and X:spa."""

import re
from functools import lru_cache

from ..errors import InputError
from ..files.quantities import parse_number
from .families import FAMILIES
from .models import Model, pn_label
from .theories import MODERN, Theory

FIDUCIAL_ORDER = 11  # The order of the reference's Padé flux, Eq. 7.2.
LSO_WORDS = ("lso", "isco")
_MODIFIERS = ":energy=N, :pade=M/K, :spa, :end=lso or :end=V"


class UnknownModel(InputError):
    """The text names no family, so it may name something other than a model."""


@lru_cache(maxsize=256)
def parse_model(text: str, theory: Theory | None = None) -> Model:
    """A model from its name, in any letter case. Without a theory, only the spelling is checked."""
    name, *modifiers = (part.replace(" ", "") for part in text.strip().lower().split(":"))
    model = _plain_model(name, text)
    if len({modifier.partition("=")[0] for modifier in modifiers}) < len(modifiers):
        raise InputError(f"{text!r:.40} gives the same modifier twice; keep one.")
    for modifier in modifiers:
        model = _modified(model, modifier)
    return _in_theory(model, theory) if theory else model


def describe_model(model: Model) -> str:
    """A model's name with its post-Newtonian order, if it has one."""
    return str(model) if model.family.is_reference else f"{model} ({pn_label(model.order)})"


def best_guess() -> Model:
    """The model most like a signal that none of ours made."""
    return parse_model(MODERN.default_signal, MODERN)


def _plain_model(name: str, text: str) -> Model:
    for family in FAMILIES:
        digits = "()" if family.is_reference else "([0-9]{1,3})"
        if found := re.fullmatch(re.escape(family.name.lower()) + digits, name):
            order = int(found[1] or FIDUCIAL_ORDER)
            return Model(family, order, order)
    ordered = " or ".join(family.name for family in FAMILIES if not family.is_reference)
    raise UnknownModel(
        f"There is no model {text!r:.40}; use {ordered} with an order, such as T4 or P5, or X."
    )


def _modified(model: Model, text: str) -> Model:
    if text == "spa":
        return model._replace(spa=True)
    if text.startswith("end="):
        if text[4:] in LSO_WORDS:
            return model._replace(end="lso")
        end = parse_number(text[4:], "an end velocity", ":end=0.4 or :end=lso")
        if not 0 < end < 1:
            raise InputError(f"A waveform cannot end at v = {end:g}; give a v between 0 and 1, or :end=lso.")
        return model._replace(end=end)
    if found := re.fullmatch(r"energy=([0-9]{1,3})", text):
        if model.family.is_reference:
            raise InputError("X has no energy order to truncate; remove :energy, or use a T or P model.")
        return model._replace(energy_order=int(found[1]))
    if found := re.fullmatch(r"pade=([0-9]{1,3})/([0-9]{1,3})", text):
        if not model.family.resummed:
            raise InputError(
                f"{model} is a {model.family.title} model and has no Padé shape; use P{model.order}:{text}."
            )
        if int(found[1]) + int(found[2]) != model.order:
            raise InputError(f"The degrees in :{text} do not fit {model}; make them add up to {model.order}.")
        return model._replace(pade=(int(found[1]), int(found[2])))
    raise InputError(f"{':' + text!r:.40} is not a model modifier; use {_MODIFIERS}.")


def _in_theory(model: Model, theory: Theory) -> Model:
    """Refuses a model that the theory has no coefficients for."""
    top = theory.top_order
    if not model.family.is_reference:
        if (order := max(model.order, model.energy_order)) > top:
            raise InputError(
                f"The {theory.name} theory has no order {order} for {model}; use an order from 0 to {top}."
            )
    elif not theory.has_reference:
        raise InputError(
            f"The {theory.name} theory has no exact model X; "
            f"use {theory.default_signal}, T0–T{top}, P0–P{top} or lal:NAME."
        )
    elif theory.has_exact_flux and model.pade:
        raise InputError(f"The {theory.name} X has the exact flux, not a Padé; remove :pade.")
    return model._replace(theory=theory)
