"""The app's dealings with files: saving, opening, recovering and exporting."""

import re
from functools import partial
from pathlib import Path

from ...engine.errors import InputError
from ...engine.files.writing import check_output
from ...screens.overlays.dialogs import Choice, FilePicker
from ...screens.pages.compare import CompareScreen
from ...screens.state.messages import Export
from ...sessions.state import Autosave, recent_files, recoverable
from ...sessions.store import examples
from .frame import Frame
from .trust import place_of, untrusted_in

_MAX_OFFERED = 5  # Older autosaves are listed in the dialog that opens a session.


def _ending_in(name: str, suffix: str) -> str:
    """Add the suffix to a name that has no ending of its own. What follows the dot in run-1.4 is none."""
    return name if re.search(r"\.[A-Za-z]\w*$", name) else name.removesuffix(".") + suffix


class Filing(Frame):
    async def show_opened(self, name: str | None = "") -> None:
        """Go to what the session is about. A name of None is a cancelled dialog's."""
        if name is not None:
            jobs = self.work.session.jobs
            await self.action_page("jobs" if jobs else "explore")
            if len(jobs) == 1 and len(jobs[0].outcomes) > 1:
                await self.open_job(jobs[0])
            self.tell(" ".join(self.work.carrier.changed_files()))
            if untrusted_in(self.work.session):
                self.ask_for_trust()

    def ask_for_trust(self) -> None:
        """Ask whether the session may run its code. The first answer, which enter alone gives, is no."""
        if not (names := untrusted_in(self.work.session)):
            return self.tell("This session names no Python code that you have not trusted.")
        session, folder = self.work.session, self.work.carrier.folder
        answers = [(f"Yes, run {name}", place_of(name, folder)) for name in names]

        async def answer(index: int | None) -> None:
            if index and self.work.session is session:
                with self.attempt():
                    self.work.trust([names[index - 1]])
                    await self.show_opened()

        question = "This session names Python code, which can do all that you can. Run it?"
        self.push_screen(Choice(question, ["No, only show the stored results", *answers]), answer)

    async def open_session(self, name: str) -> None:
        with self.attempt():
            self.work.open(name)
            await self.show_opened()

    def offer_recovery(self) -> None:
        if paths := recoverable()[:_MAX_OFFERED]:
            lines = [f"Recover {Autosave(path).describe()}" for path in paths]
            offer = Choice("Unsaved work was found", [*lines, "Leave it for later", "Discard it"])
            self.push_screen(offer, partial(self._recover, paths))

    async def _recover(self, paths: list[Path], index: int | None) -> None:
        with self.attempt():
            if index is not None and index < len(paths):
                self.work.recover(paths[index])
                await self.show_opened()
            elif index == len(paths) + 1:
                for path in set(paths) & set(recoverable()):
                    Autosave(path).discard()

    def action_browse(self) -> None:
        unsaved = recoverable()
        shortcuts = [(f"recent   {path}", str(path)) for path in recent_files()]
        shortcuts += [(f"recover  {Autosave(path).describe()}", str(path)) for path in unsaved]
        shortcuts += [(f"example  {name}", str(path)) for name, path in examples().items()]

        def take(name: str) -> None:
            return self.work.recover(Path(name)) if Path(name) in unsaved else self.work.open(name)

        self.push_screen(FilePicker("Open a session", "", take, shortcuts), self.show_opened)

    def action_save(self) -> None:
        if self.work.file is None:
            return self.action_save_as()
        with self.attempt():
            kept = self._keep_the_verdict()
            self.work.save()
            self.tell(f"Saved {self.work.file.path}{kept}.")

    def _keep_the_verdict(self) -> str:
        """Make a job of the comparison on view, and give the words that say whether there was one."""
        if not isinstance(page := self.page, CompareScreen) or page.result is None:
            return ""
        if (finished := page.finished()) is None:
            return ", without the verdict, which is not settled yet"
        self.work.add_finished(*finished)
        return ", with the verdict as a job"

    def action_save_as(self) -> None:
        kept = ""

        def take(name: str) -> None:
            nonlocal kept
            kept = self._keep_the_verdict()
            self.work.save(_ending_in(name, ".json"))

        def confirm(name: str | None) -> None:
            with self.attempt():
                self.tell(f"Saved {_ending_in(name, '.json')}{kept}." if name else "")

        self.push_screen(FilePicker("Save the session as", "session.json", take), confirm)

    def on_export(self, export: Export) -> None:
        self._ask_where(export, export.stem + export.suffixes[0])

    def _ask_where(self, export: Export, name: str) -> None:
        existing: list[str] = []

        def take(name: str) -> None:
            name = _ending_in(name, export.suffixes[0])
            path = check_output(name, self.work.own_files)
            if path.suffix.lower() not in export.suffixes:
                raise InputError(f"This cannot be exported as {name!r:.60}; end the name in {endings}.")
            if path.exists():
                existing.append(name)
            else:
                export.write(path)

        def confirm(name: str | None) -> None:
            name = name and _ending_in(name, export.suffixes[0])
            if name and existing:
                question = Choice(
                    f"{Path(name).name} already exists", ["Choose another name", "Overwrite it"]
                )
                self.push_screen(question, partial(self._overwrite, export, name))
            elif name:
                self.tell(f"Exported to {name}.")

        endings = " or ".join(export.suffixes)
        self.push_screen(FilePicker(f"Export as {endings}", name, take), confirm)

    def _overwrite(self, export: Export, name: str, agreed: int | None) -> None:
        if agreed:
            with self.attempt():
                export.write(check_output(name, self.work.own_files))
                self.tell(f"Exported to {name}.")
        elif agreed is not None:
            self._ask_where(export, name)
