"""New, Open, Save and Close: everything that ties a document to a file."""

from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from poblrm.design.project import Project
from poblrm.design.starter import new_project
from poblrm.errors import InputError
from poblrm.storage.project_file import load_project, save_project
from poblrm_gui import preferences
from poblrm_gui.document import Document
from poblrm_gui.widgets import dialogs

_KINDS = "POBLRM projects (*.json)"


class Files(QObject):
    """Holds the open document. Each action returns whether it was carried out."""

    committing = Signal()
    """The project is about to be saved or left: put work in progress into it now."""
    replaced = Signal()
    recent_changed = Signal()

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window
        self.document: Document | None = None

    def new(self) -> bool:
        return self.open_copy(new_project())

    def open_copy(self, project: Project) -> bool:
        """Open a project that has no file yet."""
        if not self.may_leave():
            return False
        self._replace(Document(project, None, self))
        return True

    def choose_and_open(self) -> bool:
        path = dialogs.choose_to_open(self._window, "Open project", f"{_KINDS};;All files (*)")
        return path is not None and self.open(path)

    def open(self, path: Path) -> bool:
        # Asked first, because the answer may be to save to this very file.
        if not self.may_leave():
            return False
        try:
            project = load_project(path)
        except InputError as error:
            dialogs.warn(self._window, f"The project was not opened.\n\n{error}")
            return False
        self._replace(Document(project, path.resolve(), self))
        self._add_recent(path.resolve())
        return True

    def save(self) -> bool:
        if self.document is None or self.document.path is None:
            return self.save_as()
        self.committing.emit()
        return self._write(self.document, self.document.path)

    def save_as(self) -> bool:
        if self.document is None:
            return False
        self.committing.emit()
        suggestion = self.document.path or f"{self.document.project.title or 'Trial'}.json"
        path = dialogs.choose_to_save(self._window, "Save project", suggestion, _KINDS)
        return path is not None and self._write(self.document, path.resolve())

    def close(self) -> bool:
        if not self.may_leave():
            return False
        self._replace(None)
        return True

    def may_leave(self) -> bool:
        """Offer to save any changes. False if the user would rather stay."""
        if self.document is None:
            return True
        self.committing.emit()
        if not self.document.modified:
            return True
        name = self.document.path.name if self.document.path else self.document.project.title
        question = f'Save the changes to "{name[:200]}"?\n\nIf you do not, they will be lost.'
        answer = dialogs.ask(self._window, question, ["Save", "Don't save", dialogs.CANCEL])
        return self.save() if answer == "Save" else answer != dialogs.CANCEL

    def clear_recent(self) -> None:
        preferences.set_recent_files([])
        self.recent_changed.emit()

    def _write(self, document: Document, path: Path) -> bool:
        try:
            save_project(document.project, path)
        except InputError as error:
            text = f"{error}\n\nYour work is still open, and can be saved somewhere else."
            answer = dialogs.ask(self._window, text, ["Save as…", dialogs.CANCEL])
            return answer != dialogs.CANCEL and self.save_as()
        document.mark_saved(path)
        self._add_recent(path)
        return True

    def _replace(self, document: Document | None) -> None:
        old, self.document = self.document, document
        if old:
            old.blockSignals(True)
            old.history.blockSignals(True)
            old.deleteLater()
        self.replaced.emit()

    def _add_recent(self, path: Path) -> None:
        preferences.set_recent_files([path, *preferences.recent_files()])
        self.recent_changed.emit()
