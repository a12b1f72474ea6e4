"""The main window."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path

from PySide6.QtCore import QByteArray, QEvent, QSize, QTimer, Slot
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QIcon
from PySide6.QtWidgets import QMainWindow

from poblrm_gui import preferences
from poblrm_gui.document import Document
from poblrm_gui.pages.page import Page
from poblrm_gui.pages.registry import PAGES
from poblrm_gui.record.copies import abandoned
from poblrm_gui.shell.examples import describe
from poblrm_gui.shell.files import Files
from poblrm_gui.shell.menus import Menus
from poblrm_gui.shell.welcome import Welcome
from poblrm_gui.shell.workspace import Workspace
from poblrm_gui.widgets.fields import Field
from poblrm_gui.widgets.layout import column, panel, scrolled, stacked
from poblrm_gui.widgets.notice import Notice
from poblrm_gui.widgets.text import label
from poblrm_gui.workers import Workers
from poblrm_resources import FOLDER

_MESSAGE_MILLISECONDS = 8000


class MainWindow(QMainWindow):
    def __init__(self, registry: Mapping[str, str] = PAGES) -> None:
        super().__init__()
        self.setWindowIcon(QIcon(str(FOLDER / "icon.svg")))
        self.setAcceptDrops(True)
        self.setMinimumSize(640, 360)
        self.registry = registry
        self.workers = Workers(self)
        self.files = Files(self)
        self.workspace: Workspace | None = None
        self.welcome = Welcome(self.files, self.windowIcon())
        self._stack = stacked(scrolled(self.welcome))
        self.notice = Notice()
        self.setCentralWidget(panel(column(self.notice, (self._stack, 1), spacing=0)))
        self._summary = label(role="caption", wrap=False)
        self._summary.setContentsMargins(0, 0, 10, 0)
        self.statusBar().setSizeGripEnabled(False)
        self.statusBar().addPermanentWidget(self._summary)
        pages = {name: partial(self.show_page, name) for name in registry}
        Menus(self, self.files, self.workers, pages)
        self.files.replaced.connect(self._show_document)
        self.files.committing.connect(self._commit)
        self.files.warned.connect(self._warn)
        self.files.announced.connect(self.announce)
        self._show_state()

    @property
    def document(self) -> Document | None:
        return self.files.document

    def show_page(self, name: str) -> Page:
        assert self.workspace is not None
        return self.workspace.visit(name)

    def restore_geometry(self) -> None:
        if not self.restoreGeometry(QByteArray.fromHex(preferences.recall("geometry").encode())):
            self.resize(QSize(1366, 768).boundedTo(self.screen().availableSize() - QSize(0, 32)))

    @Slot(str)
    def announce(self, text: str) -> None:
        self.statusBar().showMessage(text, _MESSAGE_MILLISECONDS)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.ActivationChange and self.isActiveWindow():
            self.files.check()

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.files.close():
            event.ignore()
            return
        preferences.remember("geometry", bytes(self.saveGeometry().data()).hex())
        self.hide()
        self.workers.stop_all()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if _dropped_project(event):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        if path := _dropped_project(event):
            event.acceptProposedAction()
            # A dialog opened during the drop would freeze the program that the file came from.
            QTimer.singleShot(0, self, partial(self.files.open, path))

    @Slot()
    def _show_document(self) -> None:
        if self.workspace:
            self._stack.removeWidget(self.workspace)
            self.workspace.retire()
        self.workspace = None
        self.workers.abandon_all()
        self.statusBar().clearMessage()
        self._warn("")
        self._show_state()
        if self.document:
            self._open_workspace(self.document)
            if abandoned():
                self.announce("Other unsaved work can be recovered: close this project to see it.")

    def _open_workspace(self, document: Document) -> None:
        document.changed.connect(self._show_state)
        document.history.cleanChanged.connect(self._show_state)
        document.saved.connect(self._show_saved)
        self.workspace = Workspace(document, self.workers, self.registry)
        self.workspace.announced.connect(self.announce)
        self._stack.addWidget(self.workspace)
        self._stack.setCurrentWidget(self.workspace)
        # That page recomputes the answer, and shows the record's warnings.
        if (
            document.project.conduct.cohorts or document.project.log
        ) and "Conduct" in self.registry:
            self.show_page("Conduct")
        elif self.registry:
            self.show_page(next(iter(self.registry)))

    @Slot(str)
    def _warn(self, text: str) -> None:
        self.notice.say(text, "warning")

    @Slot()
    def _commit(self) -> None:
        if self.workspace:
            self.workspace.commit()

    @Slot()
    def _show_saved(self) -> None:
        self._show_state()
        refused = any(field.error.isVisible() for field in self.findChildren(Field))
        self.announce(
            "Saved, without the value that is marked as invalid." if refused else "Saved."
        )

    @Slot()
    def _show_state(self) -> None:
        document = self.document
        if document is None:
            self.setWindowModified(False)
            self.setWindowTitle("POBLRM")
            self._summary.clear()
            return
        name = document.path.name if document.path else document.project.title[:80] or "Untitled"
        self.setWindowTitle(f"{name.replace('[*]', '[*][*]')}[*] – POBLRM")
        self.setWindowModified(document.modified)
        state = "Saved" if document.path else "Not saved yet"
        state = "Unsaved changes" if document.modified else state
        self._summary.setText(f"{describe(document.project)}   |   {state}")


def _dropped_project(event: QDropEvent) -> Path | None:
    paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
    return paths[0] if len(paths) == 1 and paths[0].suffix.lower() == ".json" else None
