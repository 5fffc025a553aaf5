"""The questions that the app asks before it opens, recovers, exports or queues something."""

from collections.abc import Callable, Sequence
from pathlib import Path

from ...engine.errors import InputError
from ...engine.files.writing import check_output
from ...engine.physics.spelling import parse_model
from ...engine.studies.requests import MapRequest, TableRequest
from ...engine.tasks.requests import Physics, Setup, derive
from ...screens.dialogs import FilePicker, Prompt
from ...screens.messages import Export
from ...sessions.model import Settings
from ...sessions.state import Autosave, recent_files, recoverable
from ...sessions.store import examples
from .workspace import Workspace


def browser(work: Workspace) -> FilePicker:
    """Recent files, unsaved sessions and examples, above the current folder."""
    unsaved = recoverable()
    shortcuts = [(f"recent   {path}", str(path)) for path in recent_files()]
    shortcuts += [(f"recover  {Autosave(path).describe()}", str(path)) for path in unsaved]
    shortcuts += [(f"example  {name}", str(path)) for name, path in examples().items()]

    def take(name: str) -> None:
        return work.recover(Path(name)) if Path(name) in unsaved else work.open(name)

    return FilePicker("Open a session", take, shortcuts)


def export_prompt(export: Export, own_files: Sequence[str]) -> Prompt:
    def write(name: str) -> None:
        if (path := check_output(name, own_files)).exists():
            raise InputError(f"{name} already exists; export under another name.")
        export.write(path)

    return Prompt("Export to (plots: csv png pdf; tables and maps: csv json md tex)", export.name, write)


def table_request(settings: Settings, name: str) -> TableRequest:
    """The paper's own table, under the current noise and band."""
    detector = set(Setup.__struct_fields__) - set(Physics.__struct_fields__)
    return TableRequest(**{key: getattr(settings, key) for key in detector}, name=name)


def map_prompt(settings: Settings, queue: Callable[[MapRequest], object]) -> Prompt:
    def take(line: str) -> None:
        if len(words := line.split()) != 5 or not words[4].isdecimal():
            raise InputError("A map needs five words; give them as in: faithfulness P5 1 20 12.")
        quantity, template, *masses, points = words
        grid = {"m1": masses, "m2": masses, "points": points}
        queue(derive(MapRequest, settings, quantity=quantity, template=template, **grid).canonical())

    template = next(
        (name for name in reversed(settings.models) if not parse_model(name).family.is_reference), "P5"
    )
    heading = (
        "Map: faithfulness, effectualness, bias or lowest-order; template; lowest and highest mass; points"
    )
    return Prompt(heading, f"faithfulness {template} 1 20 12", take)
