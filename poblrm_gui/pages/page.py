"""The base class of the window's pages: Design, Scenarios, Calibrate, Simulate and Conduct.

The open project is an immutable value, which a `Document` holds. A page shows it in `refresh`, and
changes it only through `edit`, which is where undo, the log and autosave join in.
"""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal, Slot
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QHBoxLayout, QWidget

from poblrm.project import Project
from poblrm_gui.document import Document
from poblrm_gui.widgets import dialogs
from poblrm_gui.widgets.layout import STRETCH, column, lay_out, row
from poblrm_gui.widgets.notice import EmptyState
from poblrm_gui.widgets.text import label
from poblrm_gui.workers import Job, Work, Workers

_HEADER_HEIGHT = 30
"""A button's height in pixels, so that the title is in the same place with buttons or without."""


class Page(QWidget):
    """One page of the window. It shows one document, and is deleted with it.

    A subclass adds its buttons to `header` and its content to `body`, and gives `refresh`.

    Parameters
    ----------
    name
        The page's title, and its name in the side bar.
    document
        The open project, with its undo history.
    workers
        Runs long work off the window's thread.
    """

    page_requested = Signal(str)
    """Asks the window to turn to the page of this name."""
    announced = Signal(str)
    """Carries a few words for the status bar."""

    def __init__(self, name: str, document: Document, workers: Workers) -> None:
        super().__init__()
        self.name = name
        self.document = document
        self.workers = workers
        title = label(name, "title", wrap=False)
        title.setMinimumHeight(_HEADER_HEIGHT)
        self.header: QHBoxLayout = row(title, STRETCH)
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
        """Replace the project, as one step that Undo names by `text` and shows on this page.

        Return False if the edit amends a trial under way and the user gave no reason for it.
        Nothing has then changed, and the page has been refreshed.
        """
        return self.document.edit(project, text, self.name)

    def ask_export_path(self, what: str) -> Path | None:
        """Ask where to save a table of `what`, such as "results". Return None on a cancel."""
        kinds = "Excel workbook (*.xlsx);;CSV table (*.csv)"
        name = f"{self.project.title} {what}.xlsx"
        return dialogs.choose_to_save(self, f"Export {what}", name, kinds)

    def start_export(self, path: Path, write: Work) -> Job:
        """Run `write` in a worker, and announce its success. The caller shows any refusal."""
        job = self.workers.start(write)
        job.succeeded.connect(lambda _: self.announced.emit(f"Exported to {path.name}."))
        return job

    def scenarios_needed(self, purpose: str) -> EmptyState:
        """Return a message that sends the user to make scenarios, to "simulate" for example."""
        return EmptyState(
            f"There are no scenarios to {purpose}",
            "A scenario gives the true toxicity of every combination. A full set takes one click.",
            ("Go to Scenarios", partial(self.page_requested.emit, "Scenarios")),
        )

    def refresh(self) -> None:
        """Show `self.project`. Called when the page is visible and the project has changed."""
        raise NotImplementedError

    def commit(self) -> None:
        """Put work in progress into the project. Called before a save, and before closing.

        It does nothing unless a subclass has such work.
        """

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._follow()

    @Slot()
    def _follow(self) -> None:
        """Refresh the page if it is visible and out of date. A hidden one waits to be shown."""
        if self.isVisible() and self._shown is not self.project:
            self._shown = self.project
            self.refresh()

    @Slot()
    def _restore(self) -> None:
        """Refresh after an edit was called off, so that the fields drop what was entered."""
        self._shown = None
        self._follow()
