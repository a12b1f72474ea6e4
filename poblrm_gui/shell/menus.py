"""The menu bar and its shortcuts."""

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
"""By name, what shows each page."""


class Menus(QObject):
    def __init__(self, window: QMainWindow, files: Files, workers: Workers, pages: Pages) -> None:
        super().__init__(window)
        self._window, self._files, self._workers = window, files, workers
        self._histories = QUndoGroup(self)
        self._with_document = QActionGroup(self)
        self._with_document.setExclusive(False)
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
        files = self._files
        _add(menu, "&New", files.new, "Ctrl+N")
        _add(menu, "&Open…", files.choose_and_open, "Ctrl+O")
        self._recent = menu.addMenu("Open &recent")
        listed = menu.addMenu("Open &example")
        for project in examples():
            _add(listed, no_mnemonic(project.title), partial(files.open_copy, project))
        menu.addSeparator()
        self._with_document.addAction(_add(menu, "&Save", files.save, "Ctrl+S"))
        self._with_document.addAction(_add(menu, "Save &as…", files.save_as, "Ctrl+Shift+S"))
        self._with_document.addAction(_add(menu, "&Close", files.close, "Ctrl+W"))
        menu.addSeparator()
        reports = {"&Meeting report…": meeting_report, "&Design report…": design_report}
        for text, report in reports.items():
            self._with_document.addAction(_add(menu, text, partial(self._report, report)))
        menu.addSeparator()
        _add(menu, "&Quit", self._window.close, "Ctrl+Q")

    def _fill_edit(self, menu: QMenu) -> None:
        undo = self._histories.createUndoAction(self, "&Undo")
        redo = self._histories.createRedoAction(self, "&Redo")
        undo.setShortcut("Ctrl+Z")
        redo.setShortcuts([QKeySequence("Ctrl+Shift+Z"), QKeySequence("Ctrl+Y")])
        menu.addActions([undo, redo])
        # Through the document, which asks for the reason when the step is an amendment.
        for action, step in ((undo, Document.undo), (redo, Document.redo)):
            action.disconnect(self._histories)
            action.triggered.connect(partial(self._retrace, step))

    def _retrace(self, step: Callable[[Document], None], _checked: bool = False) -> None:
        if document := self._files.document:
            step(document)

    def _fill_view(self, menu: QMenu, pages: Pages) -> None:
        for number, (name, show) in enumerate(pages.items(), 1):
            self._with_document.addAction(_add(menu, name, show, f"Ctrl+{number}"))
        menu.addSeparator()
        themes, group = menu.addMenu("&Theme"), QActionGroup(self)
        for mode in MODES:
            action = group.addAction(_add(themes, f"&{mode.title()}", partial(_set_theme, mode)))
            action.setCheckable(True)
            action.setChecked(mode == theme().mode)
        _add(menu, "&Full screen", self._toggle_full_screen, "F11")

    def _toggle_full_screen(self) -> None:
        self._window.setWindowState(self._window.windowState() ^ Qt.WindowState.WindowFullScreen)

    def _report(self, report: Callable[..., None]) -> None:
        report(self._window, self._files.document, self._workers)

    def _fill_help(self, menu: QMenu) -> None:
        window = self._window
        _add(menu, "&Help on this page", self._show_help, "F1")
        _add(menu, "&Manual", partial(show_manual, window))
        _add(menu, "&Walk-through", partial(show_manual, window, "walkthrough"))
        menu.addSeparator()
        _add(menu, "&Verify installation…", partial(verify_installation, window, self._workers))
        _add(menu, "&About POBLRM", lambda: AboutDialog(window).open())

    def _show_help(self) -> None:
        shown = (page.name for page in self._window.findChildren(Page) if page.isVisible())
        show_manual(self._window, MANUAL_PAGES.get(next(shown, "")))

    @Slot()
    def _follow_document(self) -> None:
        document = self._files.document
        self._with_document.setEnabled(document is not None)
        for history in self._histories.stacks():
            self._histories.removeStack(history)
        if document:
            self._histories.addStack(document.history)
            self._histories.setActiveStack(document.history)

    @Slot()
    def _list_recent(self) -> None:
        files, paths = self._files, preferences.recent_files()
        # One of these actions may be the one that is running.
        for action in self._recent.actions():
            self._recent.removeAction(action)
            action.deleteLater()
        for path in paths:
            _add(self._recent, no_mnemonic(str(path)), partial(files.open, path))
        self._recent.addSeparator()
        _add(self._recent, "&Clear the list", files.clear_recent)
        self._recent.setEnabled(bool(paths))


def _add(menu: QMenu, text: str, slot: Callable[[], object], keys: str = "") -> QAction:
    action = menu.addAction(text)
    action.setShortcut(keys)
    action.triggered.connect(lambda: slot())
    return action


def _set_theme(mode: str) -> None:
    preferences.remember("theme", mode)
    theme().set_mode(mode)
