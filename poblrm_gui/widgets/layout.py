"""Rows, columns, cards and buttons."""

from collections.abc import Callable
from typing import Literal, TypeVar

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import (
    QBoxLayout,
    QFrame,
    QGridLayout,
    QHBoxLayout,
    QLayout,
    QPushButton,
    QScrollArea,
    QStackedWidget,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from poblrm_gui.widgets.text import ElidedLabel, no_mnemonic, tooltip

Part = QWidget | QLayout
Item = Part | tuple[Part, int] | None
"""A widget or layout, one with its stretch factor, or None for stretchable space."""
Margins = tuple[int, int, int, int]
"""Left, top, right and bottom."""

GAP = 10


def row(*items: Item, spacing: int = GAP) -> QHBoxLayout:
    return _filled(QHBoxLayout(), items, spacing)


def column(*items: Item, spacing: int = GAP) -> QVBoxLayout:
    return _filled(QVBoxLayout(), items, spacing)


def form(*fields: QWidget, columns: int = 2) -> QGridLayout:
    """Fields in columns of equal width, in reading order."""
    grid = QGridLayout()
    grid.setSpacing(GAP)
    for index, field in enumerate(fields):
        grid.addWidget(field, index // columns, index % columns, Qt.AlignmentFlag.AlignTop)
    for index in range(columns):
        grid.setColumnStretch(index, 1)
    return grid


def lay_out(widget: QWidget, layout: QLayout, margins: Margins = (0, 0, 0, 0)) -> None:
    layout.setContentsMargins(*margins)
    widget.setLayout(layout)


def panel(layout: QLayout, margin: int = 0) -> QWidget:
    """A layout as a widget, for a tab or a stack."""
    widget = QWidget()
    lay_out(widget, layout, (margin, margin, margin, margin))
    return widget


def stacked(*widgets: QWidget) -> QStackedWidget:
    stack = QStackedWidget()
    for widget in widgets:
        stack.addWidget(widget)
    return stack


def scrolled(content: QWidget) -> QScrollArea:
    area = QScrollArea(widgetResizable=True)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    content.setProperty("role", "scrolled")
    area.setWidget(content)
    return area


def button(
    text: str,
    action: Callable[[], object],
    role: Literal["plain", "primary", "quiet"] = "plain",
    tip: str = "",
) -> QPushButton:
    widget = QPushButton(no_mnemonic(text))
    widget.setProperty("role", role)
    widget.setToolTip(tooltip(tip))
    widget.clicked.connect(lambda: action())
    return widget


class Card(QFrame):
    """A titled section. Add to `body`, and put small controls in `header`."""

    def __init__(self, title: str = "", *items: Item) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.title = ElidedLabel(title, "heading")
        self.header = row((self.title, 1))
        self.body = column(self.header, *items, spacing=8)
        lay_out(self, self.body, (14, 12, 14, 12))
        self.title.setFixedHeight(22)
        self.title.setVisible(bool(title))


class FillingTabs(QTabWidget):
    """Takes the height that is left. Wrapped labels would make it ask for its plots' full size."""

    def hasHeightForWidth(self) -> bool:
        return False

    def sizeHint(self) -> QSize:
        return self.minimumSizeHint()


_Box = TypeVar("_Box", bound=QBoxLayout)


def _filled(box: _Box, items: tuple[Item, ...], spacing: int) -> _Box:
    box.setSpacing(spacing)
    add(box, *items)
    return box


def add(box: QBoxLayout, *items: Item) -> None:
    for item in items:
        part, stretch = item if isinstance(item, tuple) else (item, 0)
        if part is None:
            box.addStretch(1)
        elif isinstance(part, QLayout):
            box.addLayout(part, stretch)
        else:
            box.addWidget(part, stretch)


def clear(layout: QLayout) -> None:
    """Delete everything in the layout."""
    while item := layout.takeAt(0):
        if widget := item.widget():
            widget.hide()
            widget.deleteLater()
        elif inner := item.layout():
            clear(inner)
