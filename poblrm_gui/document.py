"""The open project, with its file and its undo history."""

from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from poblrm.design.project import Project
from poblrm_gui.widgets.text import no_mnemonic


class Document(QObject):
    """Lives as long as its project is open. Opening another makes a new document."""

    changed = Signal()
    revisited = Signal(str)
    """The name of the page whose edit was undone or redone."""
    saved = Signal()

    def __init__(self, project: Project, path: Path | None, parent: QObject) -> None:
        super().__init__(parent)
        self._project = project
        self.path = path
        self.history = QUndoStack(self)

    @property
    def project(self) -> Project:
        return self._project

    @property
    def modified(self) -> bool:
        return not self.history.isClean()

    def edit(self, project: Project, text: str, page: str = "") -> None:
        """Replace the project, as one step that Undo names by `text`."""
        if project != self._project:
            self.history.push(_Edit(self, project, text, page))

    def mark_saved(self, path: Path) -> None:
        self.path = path
        self.history.setClean()
        self.saved.emit()

    def _become(self, project: Project, page: str) -> None:
        self._project = project
        self.changed.emit()
        if page:
            self.revisited.emit(page)


class _Edit(QUndoCommand):
    def __init__(self, document: Document, project: Project, text: str, page: str) -> None:
        super().__init__(no_mnemonic(" ".join(text.split())))
        self._document = document
        self._before, self._after = document.project, project
        self._page = page
        self._undone = False

    def redo(self) -> None:
        # A result that arrives from a worker must not pull the user away from another page.
        self._document._become(self._after, self._page if self._undone else "")

    def undo(self) -> None:
        self._undone = True
        self._document._become(self._before, self._page)
