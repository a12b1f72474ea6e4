"""The side bar and the pages of one document."""

import pkgutil
from collections.abc import Mapping

from PySide6.QtCore import Qt, Signal, Slot
from PySide6.QtWidgets import QFrame, QPushButton, QStackedWidget, QWidget

from poblrm_gui.document import Document
from poblrm_gui.pages.page import Page
from poblrm_gui.widgets.fields import commit_typing
from poblrm_gui.widgets.layout import column, lay_out, row, scrolled
from poblrm_gui.widgets.text import cut, label
from poblrm_gui.workers import Latest, Workers


class Workspace(QWidget):
    announced = Signal(str)

    def __init__(self, document: Document, workers: Workers, registry: Mapping[str, str]) -> None:
        super().__init__()
        self._document, self._workers, self._registry = document, workers, registry
        self._pages: dict[str, tuple[Page, QWidget]] = {}
        self._stack = QStackedWidget()
        self.current: Page | None = None
        self.buttons = {name: self._button(name) for name in registry}
        self._title = label(role="caption")
        self._title.setContentsMargins(10, 0, 4, 4)
        lay_out(self, row(self._side_bar(), (self._stack, 1), spacing=0))
        document.revisited.connect(self.show_page)
        document.changed.connect(self._show_title)
        self._show_title()

    @Slot(str)
    def show_page(self, name: str) -> Page:
        if name not in self._pages:
            self._build(name)
        self.current, frame = self._pages[name]
        if frame is not self._stack.currentWidget() or not self.buttons[name].isChecked():
            self._stack.setCurrentWidget(frame)
            self.current.setFocus()
        self.buttons[name].setChecked(True)
        return self.current

    def commit(self) -> None:
        commit_typing(self)
        for page, _ in self._pages.values():
            page.commit()

    def retire(self) -> None:
        """Leave for good, starting no more work."""
        self.hide()
        for runner in self.findChildren(Latest):
            runner.cancel()
        self.deleteLater()

    def _build(self, name: str) -> None:
        page = pkgutil.resolve_name(self._registry[name])(name, self._document, self._workers)
        page.page_requested.connect(self.show_page)
        page.announced.connect(self.announced)
        # On a screen too small for it, a page scrolls and the window still fits.
        frame = scrolled(page)
        self._stack.addWidget(frame)
        self._pages[name] = (page, frame)

    def _button(self, name: str) -> QPushButton:
        choice = QPushButton(name)
        choice.setCheckable(True)
        choice.setAutoExclusive(True)
        choice.setProperty("role", "page")
        choice.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        choice.clicked.connect(lambda: self.visit(name))
        return choice

    def visit(self, name: str) -> Page:
        """Go to a page as the user does, taking along what is half typed."""
        commit_typing(self)
        return self.show_page(name)

    def _side_bar(self) -> QFrame:
        bar = QFrame()
        bar.setProperty("role", "sidebar")
        bar.setFixedWidth(140)
        lay_out(bar, column(*self.buttons.values(), None, self._title, spacing=3), (8, 12, 9, 8))
        return bar

    @Slot()
    def _show_title(self) -> None:
        title = self._document.project.title
        self._title.setText(cut(title, 120))
