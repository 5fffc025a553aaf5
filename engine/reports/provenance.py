"""The settings behind a table, map or plot, as its results found them."""

from collections.abc import Mapping, Sequence

from msgspec.structs import asdict

from ..physics.parameters import NONE, PARAMETERS
from ..physics.term_orders import term_words
from ..studies.bands import band_used
from ..tasks.requests import Setup
from ..tasks.results import Outcome
from .readings import READINGS, reading_lines


def settings_used(request: Setup, outcomes: Sequence[Outcome | None]) -> dict[str, object]:
    settings = asdict(request) | band_used(request, outcomes)
    settings.pop("natures", None)  # They were found by running a model, and are no settings.
    return {name: value for name, value in settings.items() if not isinstance(value, bytes)}


def settings_lines(settings: Mapping[str, object]) -> list[str]:
    """Write a line of the settings that are set, and then the `reading_lines`."""
    shown = (
        f"{name} {' '.join(term_words(value)) if isinstance(value, Mapping) else value}"
        for name, value in settings.items()
        if value not in (None, "", NONE)
        and value is not False
        and name not in (*READINGS, "warnings", "warning_codes")
        if name not in PARAMETERS or value != PARAMETERS[name].default
    )
    return [f"Settings: {', '.join(shown)}", *reading_lines(settings)]
