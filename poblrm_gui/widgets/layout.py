"""Short ways to build Qt layouts: rows, columns, cards and buttons.

`row(name, stretched(table), STRETCH, save)` lays out `name`, then `table`, then empty space, and
then `save`. The table and the empty space grow to fill the row, and the other two do not. A "role"
picks a rule of the theme's style sheet. Sizes are in pixels.
"""

from collections.abc import Callable
from typing import Literal, NamedTuple, TypeVar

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


class _Stretched(NamedTuple):
    """A widget, a layout or (if `part` is None) empty space, with its shares of the room."""

    part: Part | None
    shares: int


STRETCH = _Stretched(part=None, shares=1)
"""Empty space that takes one share of a row or a column, and so pushes its neighbours apart."""
Item = Part | _Stretched
"""What a row or a column can hold: a widget, a layout, `stretched(...)` of either, or `STRETCH`."""
Margins = tuple[int, int, int, int]
"""Left, top, right and bottom."""

GAP = 10
"""The usual space between two items. Like the other sizes here, it affects only looks."""


def stretched(part: Part, shares: int = 1) -> Item:
    """Return an item that grows to fill its row or column.

    Several such items divide the room in proportion to their `shares` (Qt's "stretch factors").
    """
    return _Stretched(part, shares)


def row(*items: Item, spacing: int = GAP) -> QHBoxLayout:
    """Return a layout of the items from left to right."""
    return _filled(QHBoxLayout(), items, spacing)


def column(*items: Item, spacing: int = GAP) -> QVBoxLayout:
    """Return a layout of the items from top to bottom."""
    return _filled(QVBoxLayout(), items, spacing)


def form(*fields: QWidget, columns: int = 2) -> QGridLayout:
    """Return a layout of the fields in columns of equal width, in reading order."""
    grid = QGridLayout()
    grid.setSpacing(GAP)
    for index, field in enumerate(fields):
        grid.addWidget(field, index // columns, index % columns, Qt.AlignmentFlag.AlignTop)
    for index in range(columns):
        grid.setColumnStretch(index, 1)
    return grid


def lay_out(widget: QWidget, layout: QLayout, margins: Margins = (0, 0, 0, 0)) -> None:
    """Give a widget its layout, with no margins unless they are asked for."""
    layout.setContentsMargins(*margins)
    widget.setLayout(layout)


def panel(layout: QLayout, margin: int = 0) -> QWidget:
    """Return a plain widget that holds the layout, for a tab or a stack."""
    widget = QWidget()
    lay_out(widget, layout, (margin, margin, margin, margin))
    return widget


def stacked(*widgets: QWidget) -> QStackedWidget:
    """Return a stack that shows one of the widgets at a time, at first the first."""
    stack = QStackedWidget()
    for widget in widgets:
        stack.addWidget(widget)
    return stack


def scrolled(content: QWidget) -> QScrollArea:
    """Return an area that scrolls when its content does not fit."""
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
    """Return a button that calls `action` with no arguments."""
    widget = QPushButton(no_mnemonic(text))
    widget.setProperty("role", role)
    widget.setToolTip(tooltip(tip))
    # The lambda drops the `checked` argument, which Qt would pass to an action with room for it.
    widget.clicked.connect(lambda: action())
    return widget


class Card(QFrame):
    """A framed section with a title. Add its content to `body`, and small controls to `header`."""

    def __init__(self, title: str = "", *items: Item) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.title = ElidedLabel(title, "heading")
        self.header = row(stretched(self.title))
        self.body = column(self.header, *items, spacing=8)
        lay_out(self, self.body, (14, 12, 14, 12))
        self.title.setFixedHeight(22)
        self.title.setVisible(bool(title))


class FillingTabs(QTabWidget):
    """Tabs that take whatever height is left on the page.

    Plain tabs that hold wrapped labels would ask for the full size of their plots.
    """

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
    """Append items to a row or a column."""
    for item in items:
        part, shares = item if isinstance(item, _Stretched) else (item, 0)
        if part is None:
            box.addStretch(shares)
        elif isinstance(part, QLayout):
            box.addLayout(part, shares)
        else:
            box.addWidget(part, shares)


def clear(layout: QLayout) -> None:
    """Delete everything in the layout."""
    while item := layout.takeAt(0):
        widget = item.widget()
        inner = item.layout()
        if widget:
            widget.hide()
            widget.deleteLater()
        elif inner:
            clear(inner)
