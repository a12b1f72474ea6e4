"""New, Open, Save, Recover and Close: everything that ties a document to a file."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from poblrm.editing import new_project
from poblrm.errors import InputError
from poblrm.project import Project
from poblrm.storage import Recovery, real_path
from poblrm.values import listed
from poblrm_gui import preferences
from poblrm_gui.document import Document
from poblrm_gui.record import questions
from poblrm_gui.record.claim import Claim, Look
from poblrm_gui.record.copies import is_abandoned, is_behind
from poblrm_gui.record.keeper import Keeper, release
from poblrm_gui.record.opening import Opening, from_copy, from_file
from poblrm_gui.widgets import dialogs
from poblrm_gui.widgets.waiting import patiently

_KINDS = "POBLRM projects (*.json)"
_BEHIND = (
    "A recovery copy holds entries that this project lacks. "
    "Close the project to recover or discard it."
)


class Files(QObject):
    """Holds the open document. Each action returns whether it was carried out."""

    committing = Signal()
    """The project is about to be saved or left: put work in progress into it now."""
    replaced = Signal()
    recent_changed = Signal()
    abandoned_changed = Signal()
    warned = Signal(str)
    """What is wrong with the file or the autosave, which may be nothing."""
    announced = Signal(str)

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window
        self._keeper: Keeper | None = None
        self.document: Document | None = None

    def new(self) -> bool:
        return self.open_copy(new_project())

    def open_copy(self, project: Project) -> bool:
        """Open a project that has no file yet."""
        return self.may_leave() and self._replace(Opening(project))

    def choose_and_open(self) -> bool:
        path = dialogs.choose_to_open(self._window, "Open project", f"{_KINDS};;All files (*)")
        return path is not None and self.open(path)

    def open(self, path: Path) -> bool:
        # Asked first, because the answer may be to save to this very file.
        return self.may_leave() and self._open(from_file(self._window, path, self.discard))

    def recover(self, copy: Recovery) -> bool:
        opened = self.may_leave() and self._open(from_copy(self._window, copy))
        self.abandoned_changed.emit()
        return opened

    def discard(self, copy: Recovery) -> None:
        if questions.discard(self._window, copy) == questions.DISCARD and is_abandoned(copy):
            copy.discard()
        self.abandoned_changed.emit()

    def save(self) -> bool:
        if self.document is None or self.document.path is None:
            return self.save_as()
        self.committing.emit()
        return self._write(self.document.path)

    def save_as(self) -> bool:
        if self.document is None:
            return False
        self.committing.emit()
        suggestion = self.document.path or f"{self.document.project.title or 'Trial'}.json"
        path = dialogs.choose_to_save(self._window, "Save project", suggestion, _KINDS)
        return path is not None and self._write(path)

    def close(self) -> bool:
        return self.may_leave() and self._replace(None)

    def may_leave(self) -> bool:
        """Offer to save any changes. False if the user would rather stay."""
        if self.document is None or self._keeper is None:
            return True
        self.committing.emit()
        self._keeper.check_now()
        if not self.document.modified:
            return True
        autosave = self._keeper.autosave
        autosave.flush()
        answer = questions.unsaved(
            self._window, self.document, self._keeper.at_stake, autosave.fault
        )
        return self.save() if answer == questions.SAVE else answer != dialogs.CANCEL

    def check(self) -> None:
        """Start a look at the file on disk, which ends in `warned`."""
        if self._keeper:
            self._keeper.check()

    def clear_recent(self) -> None:
        preferences.set_recent_files([])
        self.recent_changed.emit()

    def _open(self, opening: Opening | None) -> bool:
        if opening is None or opening.origin is None:
            return opening is not None and self._replace(opening)
        path, stamp = opening.origin
        claim = self._claim(path)
        try:
            look = patiently(self._window, path, claim.look)
        except InputError:
            # The project has been read. The keeper will say that its drive is silent.
            look = Look(None, None)
        if where := questions.elsewhere(path, look.others):
            answer = questions.open_elsewhere(self._window, where)
            if answer != questions.ANYWAY:
                self._drop(claim)
                return answer == questions.COPY and self._replace(opening)
        # A kill just after a save leaves a copy that is the same as its file.
        claim.stamp = look.stamp if look.stamp and look.project == opening.project else stamp
        claim.tolerated = look.others
        self._add_recent(path)
        return self._replace(opening, claim)

    def _write(self, path: Path) -> bool:
        assert self._keeper is not None
        claim = None
        try:
            claim = self._claim(patiently(self._window, path, partial(real_path, path)))
            answer = self._ask_to_write(claim)
            if answer not in (questions.SAVE_AS, dialogs.CANCEL):
                if kept := [each.name for each in self._keeper.save(claim)]:
                    self.announced.emit(f"Saved. What was there is kept as {listed(kept)}.")
                self._add_recent(claim.path)
                return True
        except InputError as error:
            answer = questions.not_saved(self._window, error)
        if claim:
            self._drop(claim)
        return answer == questions.SAVE_AS and self.save_as()

    def _ask_to_write(self, claim: Claim) -> str:
        assert self.document is not None
        look = patiently(self._window, claim.path, claim.look)
        where = questions.elsewhere(claim.path, look.others - claim.tolerated)
        if look.stamp not in (None, claim.stamp):
            ours = self.document.project
            answer = questions.replace(self._window, claim.path, look.project, ours, where)
        else:
            answer = questions.save_elsewhere(self._window, where) if where else questions.SAVE
        if answer in (questions.REPLACE, questions.SAVE_ANYWAY):
            claim.tolerated = look.others
        return answer

    def _claim(self, path: Path) -> Claim:
        held = self._keeper.claim if self._keeper else None
        # With the stamp, the project's own file is still known after it has moved.
        return held if held and held.path == path else Claim(path, held.stamp if held else "")

    def _drop(self, claim: Claim) -> None:
        if not self._keeper or claim is not self._keeper.claim:
            release(claim)

    def _replace(self, opening: Opening | None, claim: Claim | None = None) -> bool:
        if self.document and self._keeper:
            self.document.blockSignals(True)
            self.document.history.blockSignals(True)
            self._keeper.end(claim)
            self.document.deleteLater()
        self.document = self._keeper = None
        if opening:
            self.document = Document(opening.project, claim.path if claim else None, self)
            if opening.left:
                self.document.mark_unsaved()
            self._keeper = Keeper(self._window, self.document, claim, opening.left)
            self._keeper.reminder = _BEHIND * is_behind(opening.project, opening.origin)
            self._keeper.warned.connect(self.warned)
        self.replaced.emit()
        self.check()
        return True

    def _add_recent(self, path: Path) -> None:
        preferences.set_recent_files([path, *preferences.recent_files()])
        self.recent_changed.emit()
