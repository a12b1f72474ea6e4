"""The side bar and the pages of one document, which fill the main window while it is open.

A page is imported and built only when it is first shown, so that a project opens quickly.

A *document* is the open project with its history for Undo.
"""

import pkgutil
from collections.abc import Mapping
from typing import NamedTuple

from PySide6.QtCore import Qt, Signal, Slot
from PySide6.QtWidgets import QFrame, QPushButton, QStackedWidget, QWidget

from poblrm_gui.document import Document
from poblrm_gui.pages.page import Page
from poblrm_gui.widgets.fields import commit_typing
from poblrm_gui.widgets.layout import STRETCH, column, lay_out, row, scrolled, stretched
from poblrm_gui.widgets.text import cut, label
from poblrm_gui.workers import Latest, Workers

_LONGEST_TITLE = 120
"""The most characters of the project's title in the side bar."""


class _BuiltPage(NamedTuple):
    """A page, and the scroll area that holds it in the stack."""

    page: Page
    frame: QWidget


class Workspace(QWidget):
    """Shows one page at a time, beside a button for each.

    `registry` gives the import path of each page's class, by the page's name.
    """

    announced = Signal(str)
    """Carries a page's message for the status bar."""

    def __init__(self, document: Document, workers: Workers, registry: Mapping[str, str]) -> None:
        super().__init__()
        self._document = document
        self._workers = workers
        self._registry = registry
        self._pages: dict[str, _BuiltPage] = {}
        self._stack = QStackedWidget()
        self.current: Page | None = None
        self.buttons = {name: self._page_button(name) for name in registry}
        self._title = label(role="caption")
        self._title.setContentsMargins(10, 0, 4, 4)
        lay_out(self, row(self._side_bar(), stretched(self._stack), spacing=0))
        # Undo and Redo go back to the page where the edit was made.
        document.revisited.connect(self.show_page)
        document.changed.connect(self._show_title)
        self._show_title()

    def visit(self, name: str) -> Page:
        """Go to a page as the user does, first putting what is half typed into the project."""
        commit_typing(self)
        return self.show_page(name)

    @Slot(str)
    def show_page(self, name: str) -> Page:
        """Bring a page to the front, building it if need be, and return it."""
        if name not in self._pages:
            self._build_page(name)
        page, frame = self._pages[name]
        self.current = page
        # On the page that is already showing, the focus stays where it is.
        if frame is not self._stack.currentWidget() or not self.buttons[name].isChecked():
            self._stack.setCurrentWidget(frame)
            self.current.setFocus()
        self.buttons[name].setChecked(True)
        return self.current

    def commit(self) -> None:
        """Put what is half typed, and every page's work in progress, into the project."""
        commit_typing(self)
        for built in self._pages.values():
            built.page.commit()

    def retire(self) -> None:
        """Hide the workspace, cancel its pages' requests for work, and have it deleted."""
        self.hide()
        for runner in self.findChildren(Latest):
            runner.cancel()
        self.deleteLater()

    def _build_page(self, name: str) -> None:
        """Import the page's class, make the page, and add it to the stack."""
        page_class = pkgutil.resolve_name(self._registry[name])
        page = page_class(name, self._document, self._workers)
        page.page_requested.connect(self.show_page)
        page.announced.connect(self.announced)
        # On a screen too small for it, a page scrolls and the window still fits.
        frame = scrolled(page)
        self._stack.addWidget(frame)
        self._pages[name] = _BuiltPage(page, frame)

    def _page_button(self, name: str) -> QPushButton:
        """Return the side bar's button for a page. Only one is checked at a time."""
        button = QPushButton(name)
        button.setCheckable(True)
        button.setAutoExclusive(True)
        button.setProperty("role", "page")
        button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        button.clicked.connect(lambda: self.visit(name))
        return button

    def _side_bar(self) -> QFrame:
        """Return the side bar: the pages' buttons at the top, the project's title at the bottom."""
        bar = QFrame()
        bar.setProperty("role", "sidebar")
        bar.setFixedWidth(140)
        contents = column(*self.buttons.values(), STRETCH, self._title, spacing=3)
        lay_out(bar, contents, margins=(8, 12, 9, 8))
        return bar

    @Slot()
    def _show_title(self) -> None:
        self._title.setText(cut(self._document.project.title, _LONGEST_TITLE))
