"""The questions that the app asks before it opens, recovers, exports or queues something."""

import time
from collections.abc import Callable
from pathlib import Path

from ...engine.errors import InputError
from ...engine.files.quantities import parse_number
from ...engine.studies.maps import settle_map
from ...engine.studies.requests import MapRequest, TableRequest
from ...engine.tasks.compute import setup_of
from ...screens.dialogs import FilePicker, Prompt
from ...screens.messages import Export
from ...sessions.model import Settings
from ...sessions.state import recent_files, recoverable
from ...sessions.store import examples
from .workspace import Workspace


def autosave_label(path: Path) -> str:
    return "the unsaved session of " + time.strftime("%Y-%m-%d %H:%M", time.localtime(path.stat().st_mtime))


def browser(work: Workspace) -> FilePicker:
    """Recent files, unsaved sessions and examples, above the current folder."""
    unsaved = recoverable()
    shortcuts = [(f"recent   {path}", str(path)) for path in recent_files()]
    shortcuts += [(f"recover  {autosave_label(path)}", str(path)) for path in unsaved]
    shortcuts += [(f"example  {name}", str(path)) for name, path in examples().items()]

    def take(name: str) -> None:
        return work.recover(Path(name)) if Path(name) in unsaved else work.open(name)

    return FilePicker("Open a session", take, shortcuts)


def export_prompt(export: Export) -> Prompt:
    def write(name: str) -> None:
        try:
            path = Path(name).expanduser()
            if path.exists():
                raise InputError(f"{path} already exists; export under another name.")
            export.write(path)
        except (OSError, RuntimeError) as error:
            raise InputError(f"Cannot write {name} ({error}); choose another place.") from None

    return Prompt("Export to (plots: csv png pdf; tables and maps: csv json md tex)", export.name, write)


def table_request(settings: Settings, name: str) -> TableRequest:
    """The paper's own table, under the current noise and band."""
    detector = {key: value for key, value in setup_of(settings).items() if key not in ("theory", "kappa0")}
    return TableRequest(**detector, name=name)


def map_prompt(settings: Settings, queue: Callable[[MapRequest], object]) -> Prompt:
    def take(line: str) -> None:
        if len(words := line.split()) != 5 or not words[4].isdecimal():
            raise InputError("A map needs five words; give them as in: faithfulness P5 1 20 12.")
        low, high = (parse_number(word, "a mass", "1.4") for word in words[2:4])
        grid = {"m1": (low, high), "m2": (low, high), "points": int(words[4])}
        queue(settle_map(MapRequest(**setup_of(settings) | grid, quantity=words[0], template=words[1])))

    template = next((name for name in reversed(settings.models) if name != "X"), "P5")
    heading = (
        "Map: faithfulness, effectualness, bias or lowest-order; template; lowest and highest mass; points"
    )
    return Prompt(heading, f"faithfulness {template} 1 20 12", take)
