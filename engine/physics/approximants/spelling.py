"""Approximants from their names, such as T5, P10:pade=4/6, X:spa and TaylorF2:3PN."""

import re
from functools import lru_cache

from ...errors import InputError
from ...files.quantities import parse_number
from ..spins_and_tides import TOP_TIDAL_ORDER
from ..theories import MODERN, TEST_MASS, Theory
from .families import FAMILIES
from .models import Model, pn_label

FIDUCIAL_ORDER = 11  # The order of the reference's Padé flux, Eq. 7.2.
LSO_WORDS = ("lso", "isco")
MODIFIERS = {
    ":3PN, :order=6": "the order of a family with one of the field's names",
    ":energy=N": "the energy stops at its own power of v",
    ":pade=M/K": "the degrees of a Padé flux's numerator and denominator",
    ":spin=3PN": "spin terms stop there, not at the model's order or 4PN",
    ":tides=6PN": "tidal terms stop there, not at 7.5PN",
    ":horizon": "the test mass's X also loses the energy that the black hole absorbs",
    ":end=lso, :end=V": "the waveform ends at its own last stable orbit, or at that v",
    ":spa": "the Fourier transform is the stationary phase, cut at the end",
}
_ORDER = r"([0-9]{1,3})(?:[.,]([05]))?(pn)?"


class UnknownModel(InputError):
    """The text names no family, so it may name something other than a model."""


@lru_cache(maxsize=256)
def parse_model(text: str, theory: Theory | None = None) -> Model:
    """Read a model from its name, in any letter case. Without a theory, only the spelling is checked."""
    name, *modifiers = (part.replace(" ", "") for part in text.strip().lower().split(":"))
    model = _plain_model(name.replace("é", "e"), text)
    modifiers = [
        f"order={each}" if re.fullmatch(_ORDER, each) and "pn" in each else each for each in modifiers
    ]
    modifiers.sort(key=lambda each: not each.startswith("order="))  # The others are checked against it.
    if len({modifier.partition("=")[0] for modifier in modifiers}) < len(modifiers):
        raise InputError(f"{text!r:.40} gives the same modifier twice; keep one.")
    for modifier in modifiers:
        model = _modified(model, modifier)
    return _in_theory(model, theory) if theory else model


def describe_model(model: Model) -> str:
    """Give a model's name with what it is, since T4 is an order and TaylorT4 a family."""
    family = model.family
    if family.usual_order is not None:
        return f"{model} ({family.title})"
    return str(model) if family.is_reference else f"{model} ({standard_name(model)})"


def standard_name(model: Model) -> str:
    """Name one of the paper's models by the field's family and order: T4 is TaylorT1:2PN."""
    same = (each for each in FAMILIES if each.usual_order and each.inspiral is model.family.inspiral)
    return f"{next(same, model.family).name}:{pn_label(model.order)}"


@lru_cache(maxsize=256)
def is_a_standard_family(text: str) -> bool:
    """Tell whether the text names a family by one of the field's names, such as TaylorT4."""
    try:
        return parse_model(text).family.usual_order is not None
    except InputError:
        return False


def best_guess() -> Model:
    """Return the model that is most like a signal which none of ours made."""
    return parse_model(MODERN.default_signal, MODERN)


def _plain_model(name: str, text: str) -> Model:
    for family in FAMILIES:
        digits = "()" if family.is_reference or family.usual_order is not None else "([0-9]{1,3})"
        if found := re.fullmatch(re.escape(family.name.lower()) + digits, name):
            order = int(found[1] or family.usual_order or FIDUCIAL_ORDER)
            return Model(family, order, order)
    named = [family.name for family in FAMILIES if family.usual_order is not None]
    if meant := next((each for each in named if each.lower().endswith(name) and len(name) > 1), None):
        raise UnknownModel(f"There is no model {text!r:.40}; the family is spelt {meant}.")
    raise UnknownModel(
        f"There is no model {text!r:.40}; "
        f"use T or P with a power of v, such as T4 or P5, X, or one of {', '.join(named)}."
    )


def _order(text: str, what: str) -> int:
    """Read a power of v, from the number itself or from its post-Newtonian name."""
    found = re.fullmatch(_ORDER, text)
    if not found or (found[2] and not found[3]):
        raise InputError(
            f"{text!r:.40} is not an order; give {what}=3.5PN, or the power of v as in {what}=7."
        )
    return 2 * int(found[1]) + (found[2] == "5") if found[3] else int(found[1])


def _modified(model: Model, text: str) -> Model:
    if text == "spa":
        return model._replace(spa=True)
    if text == "horizon":
        if not model.family.is_reference:
            raise InputError(f"{model} has only the flux to infinity; use X:horizon, or remove :horizon.")
        return model._replace(horizon=True)
    word, _, value = text.partition("=")
    if word == "order":
        order = _order(value, ":order")
        if model.family.usual_order is None:
            raise InputError(
                f"{model} has its order in its name, as a power of v; "
                f"write {model.family.name}{order}, or name a family, as in TaylorT4:{pn_label(order)}."
            )
        return model.at_order(order)
    if word in ("spin", "spins"):
        return model._replace(spin_order=_order(value, ":spin"))
    if word in ("tide", "tides"):
        return model._replace(tidal_order=_known_through(_order(value, ":tides"), TOP_TIDAL_ORDER, "Tidal"))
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
            raise InputError(f"{model} is not a Padé model, so it has no shape; use P{model.order}:{text}.")
        if int(found[1]) + int(found[2]) != model.order:
            raise InputError(f"The degrees in :{text} do not fit {model}; make them add up to {model.order}.")
        return model._replace(pade=(int(found[1]), int(found[2])))
    raise InputError(f"{':' + text!r:.40} is not a model modifier; use {', '.join(MODIFIERS)}.")


def _known_through(order: int, top: int, kind: str) -> int:
    if order > top:
        raise InputError(f"{kind} terms are known only to {pn_label(top)}; give that order or a lower one.")
    return order


def _in_theory(model: Model, theory: Theory) -> Model:
    """Put a model in a theory, or refuse it if the theory has no coefficients for it."""
    top = theory.top_order
    if not model.family.is_reference:
        if (order := max(model.order, model.energy_order)) > top:
            raise InputError(
                f"The {theory.name} theory has no order {order} for {model}; "
                f"use an order from 0 to {top} ({pn_label(top)})."
            )
    elif not theory.has_reference:
        raise InputError(
            f"The {theory.name} theory has no exact model X; "
            f"use {theory.default_signal}, T0–T{top}, P0–P{top} or lal:NAME."
        )
    elif theory.has_exact_flux and model.pade:
        raise InputError(f"The {theory.name} X has the exact flux, not a Padé; remove :pade.")
    elif model.horizon and not theory.has_exact_flux:
        raise InputError(
            f"The {theory.name} theory has no flux into the horizon; use --theory {TEST_MASS.name}, "
            "or remove :horizon."
        )
    _known_through(model.spin_order or 0, theory.top_spin_order, "Spin")
    return model._replace(theory=theory)
