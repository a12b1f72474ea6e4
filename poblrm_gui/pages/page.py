"""What every page is built on."""

from PySide6.QtCore import Signal, Slot
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QHBoxLayout, QWidget

from poblrm.project.project import Project
from poblrm_gui.document import Document
from poblrm_gui.widgets.layout import column, row
from poblrm_gui.widgets.text import label
from poblrm_gui.workers import Workers

_HEADER_HEIGHT = 30
"""That of a button, so that the title stands still from page to page."""


class Page(QWidget):
    """Shows one document, and is deleted with it."""

    page_requested = Signal(str)
    announced = Signal(str)
    """A few words for the status bar."""

    def __init__(self, name: str, document: Document, workers: Workers) -> None:
        super().__init__()
        self.name = name
        self.document = document
        self.workers = workers
        title = label(name, "title", wrap=False)
        title.setMinimumHeight(_HEADER_HEIGHT)
        self.header: QHBoxLayout = row(title, None)
        self.body = column(self.header)
        self.body.setContentsMargins(18, 12, 18, 14)
        self.setLayout(self.body)
        self.setAccessibleName(name)
        self._shown: Project | None = None
        document.changed.connect(self._follow)
        document.declined.connect(self._restore)

    @property
    def project(self) -> Project:
        return self.document.project

    def edit(self, project: Project, text: str) -> bool:
        """Replace the project. Undo and Redo will come back to this page.

        False if it is an amendment and the user gave no reason: the page has been refreshed.
        """
        return self.document.edit(project, text, self.name)

    def refresh(self) -> None:
        """Show `self.project`. Called when the page is visible and the project has changed."""
        raise NotImplementedError

    def commit(self) -> None:
        """Put work in progress into the project. Called before a save, and before closing."""

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._follow()

    @Slot()
    def _follow(self) -> None:
        if self.isVisible() and self._shown is not self.project:
            self._shown = self.project
            self.refresh()

    @Slot()
    def _restore(self) -> None:
        self._shown = None
        self._follow()
