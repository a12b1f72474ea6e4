"""A list of an ordering's combinations, to be rearranged by dragging or by Alt+arrows.

An *ordering* lists all the combinations from least to most toxic.
"""

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QDropEvent, QKeyEvent
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from poblrm_gui.widgets.text import tooltip

_STEPS: dict[int, int] = {Qt.Key.Key_Up: -1, Qt.Key.Key_Down: 1}
"""The number of rows by which each arrow key moves the current one."""


class Entry(NamedTuple):
    """One row of the list."""

    text: str
    tip: str


class OrderList(QListWidget):
    """A list that asks for each move, and never rearranges itself: the move may be refused.

    Its owner makes the move in the project, and then calls `set_rows`.
    """

    move_requested = Signal(int, int)
    """The user wants to move the row at the first index to the second."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setDragDropMode(QListWidget.DragDropMode.InternalMove)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    def set_rows(self, rows: Sequence[Entry]) -> None:
        """Show these rows. The items are reused, so the current row and the scrolling stay."""
        while self.count() > len(rows):
            self.takeItem(self.count() - 1)
        while self.count() < len(rows):
            self.addItem(QListWidgetItem())
        for row, (text, tip) in enumerate(rows):
            self.item(row).setText(text)
            self.item(row).setToolTip(tooltip(tip))
        self.setCurrentRow(max(0, self.currentRow()))

    def step(self, by: int) -> None:
        """Ask to move the current row up for -1, or down for 1, unless it is at that end."""
        if 0 <= self.currentRow() + by < self.count():
            self.move_requested.emit(self.currentRow(), self.currentRow() + by)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in _STEPS and event.modifiers() & Qt.KeyboardModifier.AltModifier:
            self.step(_STEPS[event.key()])
        else:
            super().keyPressEvent(event)

    def dropEvent(self, event: QDropEvent) -> None:
        y = event.position().y()
        source = self.currentRow()
        # The new row is the number of other rows whose middles are above the drop.
        others = (self.item(row) for row in range(self.count()) if row != source)
        target = sum(self.visualItemRect(item).center().y() < y for item in others)
        # Were the drop taken as a move, Qt would delete the dragged row. So it is ignored, and
        # the drag is ended by hand.
        event.ignore()
        self.stopAutoScroll()
        self.setState(QListWidget.State.NoState)
        self.viewport().update()
        # The edit may open a dialog for a reason, which must wait until the drag frees the mouse.
        QTimer.singleShot(0, self, lambda: self.move_requested.emit(source, target))
