"""New, Open, Save, Recover and Close: everything that ties a document to a file."""

from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from poblrm.editing import new_project
from poblrm.errors import InputError
from poblrm.project import Project
from poblrm.storage import Recovery, backup_path, keep_aside, load_project, load_stamped, real_path
from poblrm_gui import preferences
from poblrm_gui.document import Document
from poblrm_gui.record import questions
from poblrm_gui.record.autosave import abandoned, is_abandoned
from poblrm_gui.record.claim import Claim
from poblrm_gui.record.keeper import Keeper
from poblrm_gui.widgets import dialogs

_KINDS = "POBLRM projects (*.json)"


class Files(QObject):
    """Holds the open document. Each action returns whether it was carried out."""

    committing = Signal()
    """The project is about to be saved or left: put work in progress into it now."""
    replaced = Signal()
    recent_changed = Signal()
    abandoned_changed = Signal()
    warned = Signal(str)
    """What is wrong with the file or the autosave, which may be nothing."""

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window
        self._keeper: Keeper | None = None
        self.document: Document | None = None

    def new(self) -> bool:
        return self.open_copy(new_project())

    def open_copy(self, project: Project) -> bool:
        """Open a project that has no file yet."""
        return self.may_leave() and self._replace(project)

    def choose_and_open(self) -> bool:
        path = dialogs.choose_to_open(self._window, "Open project", f"{_KINDS};;All files (*)")
        return path is not None and self.open(path)

    def open(self, path: Path) -> bool:
        # Asked first, because the answer may be to save to this very file.
        if not self.may_leave():
            return False
        try:
            project, stamp = load_stamped(path)
        except InputError as error:
            answer = questions.not_opened(self._window, error, path)
            backup = self._load(backup_path(path)) if answer == questions.BACKUP else None
            return backup is not None and self._replace(backup)
        path = real_path(path)
        for copy in abandoned():
            if (origin := copy.origin) and origin.path == path:
                answer = questions.recover(self._window, copy)
                if answer != questions.DISCARD:
                    return answer == questions.RECOVER and self._recover(copy)
                self._discard(copy)
        return self._open_file(project, path, stamp)

    def recover(self, copy: Recovery) -> bool:
        return self.may_leave() and self._recover(copy)

    def discard(self, copy: Recovery) -> None:
        if questions.discard(self._window, copy) == questions.DISCARD:
            self._discard(copy)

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
        return path is not None and self._write(real_path(path))

    def close(self) -> bool:
        return self.may_leave() and self._replace(None)

    def may_leave(self) -> bool:
        """Offer to save any changes. False if the user would rather stay."""
        if self.document is None:
            return True
        self.committing.emit()
        self.check()
        if not self.document.modified:
            return True
        answer = questions.unsaved(self._window, self.document)
        return self.save() if answer == questions.SAVE else answer != dialogs.CANCEL

    def check(self) -> None:
        """Look at the file on disk, and emit `warned`."""
        if self._keeper:
            self._keeper.check()

    def clear_recent(self) -> None:
        preferences.set_recent_files([])
        self.recent_changed.emit()

    def _load(self, path: Path) -> Project | None:
        try:
            return load_project(path)
        except InputError as error:
            questions.not_opened(self._window, error)
            return None

    def _recover(self, copy: Recovery) -> bool:
        # Another window may have taken it since it was listed.
        project = self._load(copy.path) if is_abandoned(copy) else None
        if project is None:
            self.abandoned_changed.emit()
            return False
        if origin := copy.origin:
            return self._open_file(project, *origin, left=copy)
        return self._replace(project, left=copy)

    def _discard(self, copy: Recovery) -> None:
        if is_abandoned(copy):
            copy.discard()
        self.abandoned_changed.emit()

    def _open_file(
        self, project: Project, path: Path, stamp: str, left: Recovery | None = None
    ) -> bool:
        claim = self._claim(path)
        if where := claim.elsewhere():
            answer = questions.open_elsewhere(self._window, where)
            if answer != questions.ANYWAY:
                return answer == questions.COPY and self._replace(project, left=left)
            claim.lock.held_by_live_process()
        claim.stamp = stamp
        self._add_recent(path)
        return self._replace(project, claim, left)

    def _write(self, path: Path) -> bool:
        assert self._keeper is not None
        claim = self._claim(path)
        if claim is self._keeper.claim:
            why = f"{path.name} has changed on disk since you opened or saved it." * claim.changed
        else:
            why = claim.elsewhere()
        answer = questions.replace(self._window, why) if why else questions.SAVE
        try:
            if answer == questions.REPLACE:
                keep_aside(path)
            if answer in (questions.SAVE, questions.REPLACE):
                self._keeper.save(claim)
                self._add_recent(path)
                return True
        except InputError as error:
            answer = questions.not_saved(self._window, error)
        if claim is not self._keeper.claim:
            claim.lock.unlock()
        return answer == questions.SAVE_AS and self.save_as()

    def _claim(self, path: Path) -> Claim:
        held = self._keeper.claim if self._keeper else None
        return held if held and held.path == path else Claim(path)

    def _replace(
        self, project: Project | None, claim: Claim | None = None, left: Recovery | None = None
    ) -> bool:
        if self.document and self._keeper:
            self.document.blockSignals(True)
            self.document.history.blockSignals(True)
            self._keeper.end(claim)
            self.document.deleteLater()
        self.document = self._keeper = None
        if project:
            self.document = Document(project, claim.path if claim else None, self)
            if left:
                self.document.mark_unsaved()
            self._keeper = Keeper(self.document, claim, left)
            self._keeper.warned.connect(self.warned)
        self.replaced.emit()
        self.check()
        return True

    def _add_recent(self, path: Path) -> None:
        preferences.set_recent_files([path, *preferences.recent_files()])
        self.recent_changed.emit()
