"""The columns in which each row of a bank or of a table of injections names its own model and f_lower."""

import math
import re
from collections.abc import Sequence
from functools import lru_cache

from ...errors import InputError
from ...files.quantities import HERTZ, parse_number
from ...readers.binaries.names import Stems, taken_apart
from ...readers.binaries.recipe import Recipe
from ...readers.vocabulary import listed
from ...tasks.declarations import COLUMN_STEMS
from ...waveforms.names import is_not_our_model, parse_template
from ...waveforms.python.spelling import names_code

# A bank of ours also has these, since PyCBC's `approximant` can name neither our families nor a theory.
OWN_MODEL = "chirplab_model"
OWN_THEORY = "chirplab_theory"
MODEL, F_LOWER, THEORY = "model", "f_lower", "theory"
# The names of each column, the most trusted first.
_OF_INJECTIONS = (
    Stems(MODEL, (OWN_MODEL, "approximant", "waveform_approximant", "waveform"), False),
    Stems(F_LOWER, ("f_lower", "f_low"), False),
    Stems(THEORY, (OWN_THEORY,), False),
)
INJECTION_STEMS = (*COLUMN_STEMS, *_OF_INJECTIONS)
# A sngl_inspiral table has no column for f_lower, so PyCBC keeps it in a spare one.
BANK_STEMS = tuple(
    each._replace(names=(*each.names, "alpha6")) if each.parameter == F_LOWER else each
    for each in INJECTION_STEMS
)
# A sim_inspiral table writes the order after the approximant. These are each model's highest, its default.
_HIGHEST_ORDER = re.compile(r"(?<=.)(threePointFivePN|pseudoFourPN)$")
_PYCBC_NAMES = {"SPAtmplt": "TaylorF2"}  # Its quick form of the same waveform.
_OUR_NAME = re.compile(r"[TPX]\d*(:.*)?|.*:.*")  # No approximant of LALSuite is spelt like these.
_UNUSED = "kept but not used: "


def own_columns(names: Sequence[str], stems: tuple[Stems, ...]) -> dict[str, int]:
    """Find the places of a table's model, f_lower and theory, for those that it has."""
    places = {taken_apart(name)[0]: k for k, name in enumerate(names)}
    return {
        each.parameter: places[stem]
        for each in stems[len(COLUMN_STEMS) :]
        for name in reversed(each.names)
        if (stem := taken_apart(name)[0]) in places
    }


@lru_cache(maxsize=256)
def model_named(cell: str, column: str) -> str:
    """Give the waveform that a cell names, or nothing if it is empty. A bare name is LALSuite's."""
    if not (name := cell.strip()):
        return ""
    if names_code(name):
        raise InputError(
            f"A table may not name Python to run, as {name!r:.60} does; give it as --template or --signal."
        )
    if column == OWN_MODEL or is_not_our_model(name) or _OUR_NAME.fullmatch(name):
        return parse_template(name)
    return f"lal:{_PYCBC_NAMES.get(name) or _HIGHEST_ORDER.sub('', name)}"


@lru_cache(maxsize=4096)
def f_lower_in(cell: str) -> float:
    """Read a row's f_lower. An empty cell, and the 0 of an unused column, mean the bottom of the band."""
    if not cell.strip() or cell.strip().lower() == "nan":
        return 0.0
    if not 0 <= (frequency := parse_number(cell, "f_lower", "20 (Hz)", HERTZ)) < math.inf:
        raise InputError(f"An f_lower of {frequency:g} Hz is out of range; give a positive one.")
    return frequency


def reading_with(recipe: Recipe, reading: str, applied: dict[str, int]) -> str:
    """Add to a table's reading the columns that were read here, which its recipe lists as unused."""
    used = {*recipe.used, *applied.values()}
    unused = [name or "(no name)" for k, name in enumerate(recipe.names) if k not in used]
    words = [reading.partition(_UNUSED)[0].removesuffix("; ")]
    words += [f"{role} from {recipe.names[k]:.40}" for role, k in sorted(applied.items())]
    return "; ".join(words + ([_UNUSED + listed(unused)] if unused else []))
