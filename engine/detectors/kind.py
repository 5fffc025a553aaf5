"""Whether a column holds an ASD, a PSD or a characteristic strain, from its words and its size."""

from typing import NoReturn

from ..errors import InputError
from .noise_words import Statement
from .table import KIND_NAMES, NoiseKind

# A curve's lowest value tells its kind: published ASDs reach 1e-25 to 1e-20, PSDs 1e-51 to 1e-38.
# A characteristic strain is as large as an ASD, so only words can tell it.
_LOWEST: dict[NoiseKind, tuple[float, float]] = {"asd": (1e-27, 1e-17), "psd": (1e-54, 1e-34)}


def refuse_other_quantity(name: Statement, titles: Statement) -> None:
    """Refuse values that the words do not call plain strain noise."""
    outweighed = name.units or name.says_strain or titles.says_strain
    if foreign := name.foreign or ("" if outweighed else titles.foreign):
        raise InputError(
            f"The words {foreign!r:.80} do not describe plain strain noise; convert the values to that and "
            "correct the words, or use them as they are with --noise-kind asd, psd or strain."
        )


def kind_of(name: Statement, titles: Statement, lowest: float, alone: bool) -> tuple[NoiseKind, str]:
    """The kind, and what told it. `alone` says that the titles have no other column to describe."""
    by_size = next((kind for kind, (low, high) in _LOWEST.items() if low <= lowest <= high), None)
    if name.kinds:
        # "PSD [1/sqrt(Hz)]" is a common slip, which the unit and the size settle together.
        kinds = name.units if name.units == {by_size} and "strain" not in name.kinds else name.kinds
        source = "header"
        titled = titles.kinds - {"psd"}
        if alone and not name.units and len(titled) == 1 and kinds | titled == {"asd", "strain"}:
            _refuse("The title and the header disagree on whether this is a characteristic strain")
    else:
        # A title may name the PSD in defining another kind, or the ASD that a PSD is the square of.
        fitting = {kind for kind in titles.kinds if _fits(kind, by_size)}
        kinds, source = fitting or titles.kinds, "title"
        unclear = name.unclear or titles.unclear
        if unclear and not kinds - {"psd"} and by_size != "psd":
            _refuse(f"The words {unclear!r:.80} leave open whether this is a characteristic strain")
    if len(kinds) > 1:
        _refuse(f"The {source} names " + " and ".join(KIND_NAMES[kind] for kind in sorted(kinds)))
    for kind in kinds:
        if not _fits(kind, by_size):
            _refuse(
                f"The {source} says {KIND_NAMES[kind]}, but the lowest value, {lowest:.3g}, does not fit that"
            )
        return kind, f"from the {source}"
    if not by_size:
        _refuse(f"The lowest noise, {lowest:.3g}, is typical of neither an ASD nor a PSD")
    return by_size, "from the size of its values"


def _fits(kind: NoiseKind, by_size: NoiseKind | None) -> bool:
    return by_size is None or (kind == "psd") == (by_size == "psd")


def _refuse(cause: str) -> NoReturn:
    raise InputError(f"{cause}; say what the values are with --noise-kind asd, psd or strain.")
