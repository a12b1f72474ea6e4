"""What every page is built on."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal, Slot
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QHBoxLayout, QWidget

from poblrm.project import Project
from poblrm_gui.document import Document
from poblrm_gui.widgets import dialogs
from poblrm_gui.widgets.layout import column, lay_out, row
from poblrm_gui.widgets.notice import EmptyState
from poblrm_gui.widgets.text import label
from poblrm_gui.workers import Job, Work, Workers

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
        lay_out(self, self.body, (18, 12, 18, 14))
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

    def ask_export_path(self, what: str) -> Path | None:
        """For a table of `what`, such as "results"."""
        kinds = "Excel workbook (*.xlsx);;CSV table (*.csv)"
        name = f"{self.project.title} {what}.xlsx"
        return dialogs.choose_to_save(self, f"Export {what}", name, kinds)

    def start_export(self, path: Path, write: Work) -> Job:
        job = self.workers.start(write)
        job.succeeded.connect(lambda _: self.announced.emit(f"Exported to {path.name}."))
        return job

    def scenarios_needed(self, purpose: str) -> EmptyState:
        return EmptyState(
            f"There are no scenarios to {purpose}",
            "A scenario gives the true toxicity of every combination. A full set takes one click.",
            ("Go to Scenarios", partial(self.page_requested.emit, "Scenarios")),
        )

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
