"""New, Open, Save, Recover and Close: everything that ties a document to a file.

`Files` puts the steps of each command in order, and asks the user before any work could be lost.
The steps themselves are in the `record` package, whose terms are these:

- A *claim* is this window's hold on a file. It tells other windows that the file is open.
- A *stamp* is a hash of a file's content. A different stamp means that someone has changed it.
- A *recovery copy* holds unsaved work, in the user's own folder.
- A document's *persistence* saves it, keeps its recovery copy up to date, and watches its file.

`run_file_task` does its work on another thread, and lets the user stop waiting for a slow drive.

A *document* is the open project with its history for Undo. An `Opening` is a project that is ready
to be opened, with any file or recovery copy that it came from. A *snapshot* is what a file holds
now, with its stamp and the other windows that have it open.
"""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from poblrm.editing import new_project, with_preferred_design
from poblrm.errors import InputError
from poblrm.project import Project
from poblrm.storage import Recovery, real_path
from poblrm.values import listed
from poblrm_gui import preferences
from poblrm_gui.document import Document
from poblrm_gui.record import questions
from poblrm_gui.record.claim import UNREADABLE, Claim
from poblrm_gui.record.copies import has_copy_with_more, is_abandoned
from poblrm_gui.record.opening import Opening, from_copy, from_file
from poblrm_gui.record.persistence import Persistence, release
from poblrm_gui.widgets import dialogs
from poblrm_gui.widgets.waiting import run_file_task
from poblrm_gui.workers import Workers

_FILE_FILTER = "POBLRM projects (*.json)"
_COPY_HOLDS_MORE = (
    "A recovery copy holds entries that this project lacks. "
    "Close the project to recover or discard it."
)


class Files(QObject):
    """Holds the open document. Each command that opens, saves or closes returns whether it did."""

    committing = Signal()
    """The project is about to be saved or left: put work in progress into it now."""
    replaced = Signal()
    """`document` is now another one, or None."""
    recent_changed = Signal()
    """The list of recent files has changed."""
    abandoned_changed = Signal()
    """The recovery copies that no window owns may have changed."""
    warned = Signal(str)
    """Carries what is wrong with the file or the autosave, or "" if nothing is."""
    announced = Signal(str)
    """Carries a passing message for the status bar."""

    def __init__(self, window: QWidget, workers: Workers) -> None:
        super().__init__(window)
        self._window = window
        self._workers = workers
        self._persistence: Persistence | None = None
        self.document: Document | None = None

    def new(self) -> bool:
        """Open a new project."""
        return self.open_copy(with_preferred_design(new_project()))

    def open_copy(self, project: Project) -> bool:
        """Open a project that has no file yet."""
        if not self.may_leave():
            return False
        self._replace(Opening(project))
        return True

    def choose_and_open(self) -> bool:
        """Ask for a project's file, and open it."""
        filters = f"{_FILE_FILTER};;All files (*)"
        path = dialogs.choose_to_open(self._window, "Open project", filters)
        return path is not None and self.open(path)

    def open(self, path: Path) -> bool:
        """Open a project's file, after offering any recovery copy that belongs to it."""
        # Asked first, because the answer may be to save to this very file.
        return self.may_leave() and self._open(from_file(self._window, path, self.discard))

    def recover(self, copy: Recovery) -> bool:
        """Open the unsaved work in a recovery copy."""
        opened = self.may_leave() and self._open(from_copy(self._window, copy))
        self.abandoned_changed.emit()
        return opened

    def discard(self, copy: Recovery) -> None:
        """Delete a recovery copy, if the user confirms and no window has taken it meanwhile."""
        answer = questions.ask_to_discard(self._window, copy)
        if answer == questions.DISCARD and is_abandoned(copy):
            copy.discard()
        self.abandoned_changed.emit()

    def save(self) -> bool:
        """Save the project to its file, or ask for one if it has none."""
        if self.document is None or self.document.path is None:
            return self.save_as()
        self.committing.emit()
        return self._write(self.document.path)

    def save_as(self) -> bool:
        """Ask for a file, and save the project to it."""
        if self.document is None:
            return False
        self.committing.emit()
        suggestion = self.document.path or f"{self.document.project.title or 'Trial'}.json"
        path = dialogs.choose_to_save(self._window, "Save project", suggestion, _FILE_FILTER)
        return path is not None and self._write(path)

    def close(self) -> bool:
        """Close the project, after offering to save it."""
        if not self.may_leave():
            return False
        self._replace(None)
        return True

    def may_leave(self) -> bool:
        """Offer to save any changes. Return False if the user would rather stay."""
        if self.document is None or self._persistence is None:
            return True
        self.committing.emit()
        # If the file has gone or been overwritten, a saved project may be unsaved again.
        self._persistence.check_now()
        if not self.document.modified:
            return True
        autosave = self._persistence.autosave
        autosave.flush()
        answer = questions.ask_to_save(
            self._window, self.document, self._persistence.unsaved_entries, autosave.fault
        )
        if answer == questions.SAVE:
            return self.save()
        return answer != dialogs.CANCEL

    def check(self) -> None:
        """Start a check of the file on disk, which ends in `warned`."""
        if self._persistence:
            self._persistence.check()

    def clear_recent(self) -> None:
        """Empty the list of recent files."""
        preferences.set_recent_files([])
        self.recent_changed.emit()

    def _open(self, opening: Opening | None) -> bool:
        """Claim the file of a project that has been read, and make the project the open one.

        `opening` is None if nothing could be read, or the user has cancelled.
        """
        if opening is None:
            return False
        if opening.origin is None:
            self._replace(opening)
            return True

        path = opening.origin.path
        claim = self._claim_for(path)
        try:
            snapshot = run_file_task(self._window, path, claim.snapshot)
        except InputError:
            # The project has been read. The next check will say that its drive is silent.
            snapshot = UNREADABLE
        if snapshot.other_windows:
            warning = questions.open_elsewhere_text(path, snapshot.other_windows)
            answer = questions.ask_to_open_anyway(self._window, warning)
            if answer != questions.OPEN_ANYWAY:
                self._release_unless_held(claim)
                if answer != questions.OPEN_COPY:
                    return False
                self._replace(opening)
                return True

        # A kill just after a save leaves a copy that is the same as its file. The stamp that
        # the copy knew is then out of date, though nobody else has changed the file.
        if snapshot.stamp and snapshot.project == opening.project:
            claim.stamp = snapshot.stamp
        else:
            claim.stamp = opening.origin.stamp
        claim.accepted_windows = snapshot.other_windows
        self._add_recent(path)
        self._replace(opening, claim)
        return True

    def _write(self, path: Path) -> bool:
        """Save to `path`. If that fails, or the user thinks better of it, offer Save as."""
        assert self._persistence is not None
        claim = None
        try:
            claim = self._claim_for(run_file_task(self._window, path, partial(real_path, path)))
            answer = self._ask_to_write(claim)
            if answer not in (questions.SAVE_AS, dialogs.CANCEL):
                kept_aside = self._persistence.save(claim)
                if kept_aside:
                    names = listed([each.name for each in kept_aside])
                    self.announced.emit(f"Saved. What was there is kept as {names}.")
                self._add_recent(claim.path)
                return True
        except InputError as error:
            answer = questions.tell_not_saved(self._window, error)
        if claim:
            self._release_unless_held(claim)
        return answer == questions.SAVE_AS and self.save_as()

    def _ask_to_write(self, claim: Claim) -> str:
        """Ask before writing over a file that this window has not seen, or that another has open.

        Return the button that was pressed, or `questions.SAVE` if there was nothing to ask.
        """
        assert self.document is not None
        snapshot = run_file_task(self._window, claim.path, claim.snapshot)
        new_windows = snapshot.other_windows - claim.accepted_windows
        warning = questions.open_elsewhere_text(claim.path, new_windows)
        if snapshot.stamp is not None and snapshot.stamp != claim.stamp:
            answer = questions.ask_to_replace(
                self._window, claim.path, snapshot.project, self.document.project, warning
            )
        elif new_windows:
            answer = questions.ask_to_save_anyway(self._window, warning)
        else:
            answer = questions.SAVE
        if answer in (questions.REPLACE, questions.SAVE_ANYWAY):
            claim.accepted_windows = snapshot.other_windows
        return answer

    def _claim_for(self, path: Path) -> Claim:
        """Return the open document's claim if it is on this path, and otherwise a new one."""
        held = self._persistence.claim if self._persistence else None
        if held is None:
            return Claim(path)
        if held.path == path:
            return held
        # With the stamp, the project's own file is still known after it has moved.
        return Claim(path, held.stamp)

    def _release_unless_held(self, claim: Claim) -> None:
        """Give up a claim that came to nothing, unless it is the open document's own."""
        if not self._persistence or claim is not self._persistence.claim:
            release(claim)

    def _replace(self, opening: Opening | None, claim: Claim | None = None) -> None:
        """End the open document without asking, and make a new one for `opening`, if given.

        Without a claim, the new document has no file.
        """
        if self.document and self._persistence:
            self.document.blockSignals(True)
            self.document.history.blockSignals(True)
            self._persistence.end(claim)
            self.document.deleteLater()
        self.document = None
        self._persistence = None
        if opening:
            path = claim.path if claim else None
            self.document = Document(opening.project, path, self._workers, self)
            if opening.recovered_from:
                self.document.mark_unsaved()
            self._persistence = Persistence(
                self._window, self.document, claim, opening.recovered_from
            )
            if has_copy_with_more(opening.project, opening.origin):
                self._persistence.reminder = _COPY_HOLDS_MORE
            self._persistence.warned.connect(self.warned)
        self.replaced.emit()
        self.check()

    def _add_recent(self, path: Path) -> None:
        preferences.set_recent_files([path, *preferences.recent_files()])
        self.recent_changed.emit()
