"""How a result's files were read, in words."""

from collections.abc import Mapping

from ..files.content import exists

READINGS = {"noise_reading": "Noise file", "signal_reading": "Signal", "template_reading": "Template"}


class WarningLine(str):
    """A line that warns. A screen tells it from other notes by its type, and never by its words."""

    @classmethod
    def of(cls, reason: object) -> "WarningLine":
        return cls(f"Warning: {reason}")


def reading_lines(settings: Mapping[str, object]) -> list[str]:
    """Write a line for how each file was read, and one for each warning."""
    noise = str(settings.get("noise"))
    is_network = "," in noise and not exists(noise)
    labels = READINGS | ({"noise_reading": "Noise"} if is_network else {})
    lines = [f"{label}: {settings[name]}" for name, label in labels.items() if settings.get(name)]
    warnings = settings.get("warnings")
    return lines + ([*map(WarningLine.of, warnings)] if isinstance(warnings, tuple) else [])
