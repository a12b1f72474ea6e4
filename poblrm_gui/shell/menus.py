"""The main window's menu bar and its shortcuts.

In a menu's text, "&" marks the letter that chooses the entry from the keyboard.

The *document* is the open project with its history for Undo. An *amendment* is a change to the
design or the data of a trial under way, and needs a reason.
"""

from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtCore import QObject, Qt, Slot
from PySide6.QtGui import QAction, QActionGroup, QKeySequence, QUndoGroup
from PySide6.QtWidgets import QMainWindow, QMenu

from poblrm_gui import preferences
from poblrm_gui.document import Document
from poblrm_gui.help.commands import show_manual, verify_installation
from poblrm_gui.pages.page import Page
from poblrm_gui.pages.registry import MANUAL_PAGES
from poblrm_gui.reports.commands import design_report, meeting_report
from poblrm_gui.shell.about import AboutDialog
from poblrm_gui.shell.examples import examples
from poblrm_gui.shell.files import Files
from poblrm_gui.theme.current import MODES, theme
from poblrm_gui.widgets.text import no_mnemonic
from poblrm_gui.workers import Workers

Pages = Mapping[str, Callable[[], object]]
"""The function that shows each page, by the page's name."""


class Menus(QObject):
    """Fills the window's menu bar, and keeps it in step with the open document."""

    def __init__(self, window: QMainWindow, files: Files, workers: Workers, pages: Pages) -> None:
        super().__init__(window)
        self._window = window
        self._files = files
        self._workers = workers
        # Through this group, Undo and Redo follow the history of whichever document is open.
        self._histories = QUndoGroup(self)
        # These actions are enabled only while a document is open.
        self._need_document = QActionGroup(self)
        self._need_document.setExclusive(False)

        bar = window.menuBar()
        self._fill_file(bar.addMenu("&File"))
        self._fill_edit(bar.addMenu("&Edit"))
        self._fill_view(bar.addMenu("&View"), pages)
        self._fill_help(bar.addMenu("&Help"))

        files.replaced.connect(self._follow_document)
        files.recent_changed.connect(self._list_recent)
        self._follow_document()
        self._list_recent()

    def _fill_file(self, menu: QMenu) -> None:
        """Add the commands that open, save and close projects, the two reports, and Quit."""
        files = self._files
        _add_action(menu, "&New", files.new, "Ctrl+N")
        _add_action(menu, "&Open…", files.choose_and_open, "Ctrl+O")
        self._recent_menu = menu.addMenu("Open &recent")
        example_menu = menu.addMenu("Open &example")
        for project in examples():
            _add_action(example_menu, no_mnemonic(project.title), partial(files.open_copy, project))
        menu.addSeparator()
        self._add_document_action(menu, "&Save", files.save, "Ctrl+S")
        self._add_document_action(menu, "Save &as…", files.save_as, "Ctrl+Shift+S")
        self._add_document_action(menu, "&Close", files.close, "Ctrl+W")
        menu.addSeparator()
        self._add_document_action(menu, "&Meeting report…", partial(self._report, meeting_report))
        self._add_document_action(menu, "&Design report…", partial(self._report, design_report))
        menu.addSeparator()
        _add_action(menu, "&Quit", self._window.close, "Ctrl+Q")

    def _fill_edit(self, menu: QMenu) -> None:
        """Add Undo and Redo, whose texts name the step that they would take."""
        undo = self._histories.createUndoAction(self, "&Undo")
        redo = self._histories.createRedoAction(self, "&Redo")
        undo.setShortcut("Ctrl+Z")
        redo.setShortcuts([QKeySequence("Ctrl+Shift+Z"), QKeySequence("Ctrl+Y")])
        menu.addActions([undo, redo])
        # Qt would move the history itself. The document must do it, since it asks for the reason
        # when the step is an amendment.
        for action, step in ((undo, Document.undo), (redo, Document.redo)):
            action.disconnect(self._histories)
            action.triggered.connect(partial(self._undo_or_redo, step))

    def _fill_view(self, menu: QMenu, pages: Pages) -> None:
        """Add an entry for each page, the choice of theme, and Full screen."""
        for number, (name, show) in enumerate(pages.items(), 1):
            self._add_document_action(menu, name, show, f"Ctrl+{number}")
        menu.addSeparator()
        theme_menu = menu.addMenu("&Theme")
        theme_group = QActionGroup(self)
        for mode in MODES:
            action = _add_action(theme_menu, f"&{mode.title()}", partial(_set_theme, mode))
            theme_group.addAction(action)
            action.setCheckable(True)
            action.setChecked(mode == theme().mode)
        _add_action(menu, "&Full screen", self._toggle_full_screen, "F11")

    def _fill_help(self, menu: QMenu) -> None:
        """Add the ways into the manual, the self-check and the About box."""
        window = self._window
        _add_action(menu, "&Help on this page", self._show_help, "F1")
        _add_action(menu, "&Manual", partial(show_manual, window))
        _add_action(menu, "&Walk-through", partial(show_manual, window, "walkthrough"))
        menu.addSeparator()
        verify = partial(verify_installation, window, self._workers)
        _add_action(menu, "&Verify installation…", verify)
        _add_action(menu, "&About POBLRM", lambda: AboutDialog(window).open())

    def _add_document_action(
        self, menu: QMenu, text: str, command: Callable[[], object], keys: str = ""
    ) -> None:
        """Add an entry that is enabled only while a document is open."""
        self._need_document.addAction(_add_action(menu, text, command, keys))

    def _undo_or_redo(self, step: Callable[[Document], None], _checked: bool = False) -> None:
        """Call `Document.undo` or `Document.redo` on the open document. Qt passes `_checked`."""
        if self._files.document:
            step(self._files.document)

    def _toggle_full_screen(self) -> None:
        self._window.setWindowState(self._window.windowState() ^ Qt.WindowState.WindowFullScreen)

    def _report(self, open_dialog: Callable[..., None]) -> None:
        """Open a report's dialog for the document that is open now."""
        open_dialog(self._window, self._files.document, self._workers)

    def _show_help(self) -> None:
        """Open the manual at the part about the page that is showing, if one is."""
        visible = [page.name for page in self._window.findChildren(Page) if page.isVisible()]
        show_manual(self._window, MANUAL_PAGES.get(visible[0]) if visible else None)

    @Slot()
    def _follow_document(self) -> None:
        """Enable the actions that need a document, and tie Undo and Redo to its history."""
        document = self._files.document
        self._need_document.setEnabled(document is not None)
        for history in self._histories.stacks():
            self._histories.removeStack(history)
        if document:
            self._histories.addStack(document.history)
            self._histories.setActiveStack(document.history)

    @Slot()
    def _list_recent(self) -> None:
        """Fill the menu of recent files afresh."""
        menu = self._recent_menu
        paths = preferences.recent_files()
        # One of these actions may be the one that is running, so none is deleted at once.
        for action in menu.actions():
            menu.removeAction(action)
            action.deleteLater()
        for path in paths:
            _add_action(menu, no_mnemonic(str(path)), partial(self._files.open, path))
        menu.addSeparator()
        _add_action(menu, "&Clear the list", self._files.clear_recent)
        menu.setEnabled(bool(paths))


def _add_action(menu: QMenu, text: str, command: Callable[[], object], keys: str = "") -> QAction:
    """Add an entry that calls `command`, with a shortcut such as "Ctrl+S", and return it."""
    action = menu.addAction(text)
    action.setShortcut(keys)
    # The lambda keeps Qt from passing the action's `checked` flag to the command.
    action.triggered.connect(lambda: command())
    return action


def _set_theme(mode: str) -> None:
    """Switch to the theme, and remember it for the next launch."""
    preferences.remember("theme", mode)
    theme().set_mode(mode)
