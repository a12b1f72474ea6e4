"""An ordering as a list that can be rearranged."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QDropEvent, QKeyEvent
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from poblrm_gui.widgets.text import tooltip

_STEPS: dict[int, int] = {Qt.Key.Key_Up: -1, Qt.Key.Key_Down: 1}


class OrderList(QListWidget):
    """It only asks for a move, and never rearranges itself: the move may be refused."""

    move_requested = Signal(int, int)
    """From one row to another."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setDragDropMode(QListWidget.DragDropMode.InternalMove)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    def set_rows(self, rows: Sequence[tuple[str, str]]) -> None:
        """Each row is a text and a tooltip."""
        while self.count() > len(rows):
            self.takeItem(self.count() - 1)
        while self.count() < len(rows):
            self.addItem(QListWidgetItem())
        for row, (text, tip) in enumerate(rows):
            self.item(row).setText(text)
            self.item(row).setToolTip(tooltip(tip))
        self.setCurrentRow(max(0, self.currentRow()))

    def step(self, by: int) -> None:
        if 0 <= self.currentRow() + by < self.count():
            self.move_requested.emit(self.currentRow(), self.currentRow() + by)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in _STEPS and event.modifiers() & Qt.KeyboardModifier.AltModifier:
            self.step(_STEPS[event.key()])
        else:
            super().keyPressEvent(event)

    def dropEvent(self, event: QDropEvent) -> None:
        y, source = event.position().y(), self.currentRow()
        others = (self.item(row) for row in range(self.count()) if row != source)
        target = sum(self.visualItemRect(item).center().y() < y for item in others)
        # Were the drop taken as a move, Qt would delete the dragged row.
        event.ignore()
        self.stopAutoScroll()
        self.setState(QListWidget.State.NoState)
        self.viewport().update()
        # An amendment's dialog must not open while the drag holds the mouse.
        QTimer.singleShot(0, self, lambda: self.move_requested.emit(source, target))
