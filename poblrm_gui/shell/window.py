"""The main window: the welcome page while no project is open, and otherwise its workspace.

The window joins the parts that do the work. `Files` opens and saves the document, `Workspace` holds
the document's pages, `Menus` fills the menu bar, and `Workers` runs long jobs. The window itself
keeps its title, its status bar and its warning about the file up to date.

The *document* is the open project with its history for Undo. The *log* is the trial's record of
cohorts, advice and decisions.
"""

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
from poblrm_gui.widgets.layout import column, panel, scrolled, stacked, stretched
from poblrm_gui.widgets.notice import Notice
from poblrm_gui.widgets.text import label
from poblrm_gui.workers import Workers
from poblrm_resources import FOLDER

_MESSAGE_MILLISECONDS = 8000
"""How long a passing message stays in the status bar."""
_LONGEST_TITLE = 80
"""The most characters of a project's title in the window's own."""
_FIRST_SIZE = QSize(1366, 768)
"""The window's size on the first launch, which is that of a small laptop's screen."""
_TITLE_BAR = QSize(0, 32)
"""The room to leave on the screen for the system's title bar."""


class MainWindow(QMainWindow):
    """The program's window. `registry` gives the import path of each page's class, by its name."""

    def __init__(self, registry: Mapping[str, str] = PAGES) -> None:
        super().__init__()
        self.setWindowIcon(QIcon(str(FOLDER / "icon.svg")))
        self.setAcceptDrops(True)
        self.setMinimumSize(640, 360)
        self.registry = registry
        self.workers = Workers(self)
        self.files = Files(self, self.workers)

        self.workspace: Workspace | None = None
        self.welcome = Welcome(self.files, self.windowIcon())
        self._stack = stacked(scrolled(self.welcome))
        self.notice = Notice()
        self.setCentralWidget(panel(column(self.notice, stretched(self._stack), spacing=0)))

        self._summary = label(role="caption", wrap=False)
        self._summary.setContentsMargins(0, 0, 10, 0)
        self.statusBar().setSizeGripEnabled(False)
        self.statusBar().addPermanentWidget(self._summary)

        pages = {name: partial(self.show_page, name) for name in registry}
        Menus(self, self.files, self.workers, pages)  # The window owns it, as its Qt parent.

        self.files.replaced.connect(self._show_document)
        self.files.committing.connect(self._commit)
        self.files.warned.connect(self._warn)
        self.files.announced.connect(self.announce)
        self._show_state()

    @property
    def document(self) -> Document | None:
        """The open document, if there is one."""
        return self.files.document

    def show_page(self, name: str) -> Page:
        """Go to a page of the open document, as the user would, and return it."""
        assert self.workspace is not None
        return self.workspace.visit(name)

    def restore_geometry(self) -> None:
        """Take the size and place of the last run, or else a first size that fits the screen."""
        geometry = QByteArray.fromHex(preferences.recall("geometry").encode())
        if not self.restoreGeometry(geometry):
            self.resize(_FIRST_SIZE.boundedTo(self.screen().availableSize() - _TITLE_BAR))

    @Slot(str)
    def announce(self, text: str) -> None:
        """Show a message in the status bar for a few seconds."""
        self.statusBar().showMessage(text, _MESSAGE_MILLISECONDS)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        # The user may have changed the file in another program before coming back.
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
        path = _dropped_project(event)
        if path:
            event.acceptProposedAction()
            # A dialog opened during the drop would freeze the program that the file came from.
            QTimer.singleShot(0, self, partial(self.files.open, path))

    @Slot()
    def _show_document(self) -> None:
        """Clear away all that belonged to the last document, and show the new one, if any."""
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
        """Make the document's workspace, and go to the page that it should open on."""
        document.changed.connect(self._show_state)
        document.history.cleanChanged.connect(self._show_state)
        document.saved.connect(self._show_saved)
        self.workspace = Workspace(document, self.workers, self.registry)
        self.workspace.announced.connect(self.announce)
        self._stack.addWidget(self.workspace)
        self._stack.setCurrentWidget(self.workspace)

        trial_has_begun = document.project.conduct.cohorts or document.project.log
        if trial_has_begun and "Conduct" in self.registry:
            # That page recomputes the advice, and shows any warning about the log.
            self.show_page("Conduct")
        elif self.registry:
            first_page = next(iter(self.registry))
            self.show_page(first_page)

    @Slot(str)
    def _warn(self, text: str) -> None:
        """Show a warning above the page. An empty text hides it."""
        self.notice.say(text, "warning")

    @Slot()
    def _commit(self) -> None:
        """Put the pages' work in progress into the project."""
        if self.workspace:
            self.workspace.commit()

    @Slot()
    def _show_saved(self) -> None:
        """Announce a save, and say so if a field holds a value that the project refused."""
        self._show_state()
        if any(field.error.isVisible() for field in self.findChildren(Field)):
            self.announce("Saved, without the value that is marked as invalid.")
        else:
            self.announce("Saved.")

    @Slot()
    def _show_state(self) -> None:
        """Show in the title and the status bar which project is open, and whether it is saved."""
        document = self.document
        if document is None:
            self.setWindowModified(False)
            self.setWindowTitle("POBLRM")
            self._summary.clear()
            return

        if document.path:
            name = document.path.name
        else:
            name = document.project.title[:_LONGEST_TITLE] or "Untitled"
        # Qt puts its mark for unsaved changes at "[*]". A doubled one stands for itself.
        escaped_name = name.replace("[*]", "[*][*]")
        self.setWindowTitle(f"{escaped_name}[*] – POBLRM")
        self.setWindowModified(document.modified)

        if document.modified:
            state = "Unsaved changes"
        elif document.path:
            state = "Saved"
        else:
            state = "Not saved yet"
        self._summary.setText(f"{describe(document.project)}   |   {state}")


def _dropped_project(event: QDropEvent) -> Path | None:
    """Return the file that is being dragged, if there is just one and it is a JSON file."""
    paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
    if len(paths) == 1 and paths[0].suffix.lower() == ".json":
        return paths[0]
    return None
