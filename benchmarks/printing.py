"""The Markdown tables that every group prints."""

from collections.abc import Callable, Iterable


def header(*columns: str) -> None:
    print()
    row(*columns)
    print("|---" * len(columns) + "|", flush=True)


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def rounded(value: float, figures: int) -> str:
    return f"{float(f'{value:.{figures}g}'):,g}"


def duration(seconds: float) -> str:
    return f"{rounded(seconds, 3)} s" if seconds >= 1 else f"{rounded(1e3 * seconds, 3)} ms"


def times(ratio: float) -> str:
    return f"{rounded(ratio, 2)}×"


def span(values: Iterable[float], spelt: Callable[[float], str]) -> str:
    """Give the least and the greatest of some values, or only one if they read the same."""
    ordered = sorted(values)
    return " to ".join(dict.fromkeys(map(spelt, (ordered[0], ordered[-1]))))
