"""The dose grid on the screen."""

from PySide6.QtCore import QEvent, QPoint, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QHelpEvent, QKeyEvent, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QToolTip, QWidget

from poblrm.grid import Cell
from poblrm_gui.theme.current import theme
from poblrm_gui.widgets.grid.geometry import Geometry
from poblrm_gui.widgets.grid.painting import GridPainter
from poblrm_gui.widgets.grid.picture import GridPicture
from poblrm_gui.widgets.text import tooltip

_DIRECTIONS: dict[int, tuple[int, int]] = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Up: (0, -1),
    Qt.Key.Key_Down: (0, 1),
}
_PRESSES = (Qt.Key.Key_Space, Qt.Key.Key_Return, Qt.Key.Key_Enter)


class DoseGrid(QWidget):
    selected = Signal(int)
    """The user moved to an arm, by mouse or arrow key. 0 is the control."""
    pressed = Signal(tuple)
    """A click, Space or Enter on any cell, also one left out: its levels, () for the control."""

    def __init__(self, name: str, *, selectable: bool = True) -> None:
        super().__init__()
        self.picture: GridPicture | None = None
        self.cell: Cell | None = None
        self._selectable = selectable
        self._laid_out: tuple[QSize, Geometry] | None = None
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus if selectable else Qt.FocusPolicy.NoFocus)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumSize(220, 160)

    @property
    def combination(self) -> int | None:
        """The selected arm."""
        return (
            self.picture.arms().get(self.cell) if self.picture and self.cell is not None else None
        )

    def show_picture(self, picture: GridPicture) -> None:
        self.picture, self._laid_out = picture, None
        self._move_to(self.cell if self.cell in self._boxes() else None)

    def select(self, combination: int | None) -> None:
        """Move the selection without a signal."""
        self._move_to(self._cell_of(combination))

    def sizeHint(self) -> QSize:
        return QSize(420, 260)

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.picture is None:
            return
        with QPainter(self) as painter:
            artist = GridPainter(painter, self.picture, self._layout(self.picture), theme().colours)
            artist.paint()
            if self.cell is not None:
                artist.ring(self._boxes()[self.cell], focused=self.hasFocus())
            elif self.hasFocus():
                artist.ring(next(iter(self._boxes().values())), focused=False)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        cell = self._cell_at(event.position().toPoint())
        if self._selectable and cell is not None and event.button() == Qt.MouseButton.LeftButton:
            self._choose(cell)
            self.pressed.emit(cell)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if self.picture is None or event.key() not in (*_DIRECTIONS, *_PRESSES):
            super().keyPressEvent(event)
            return
        cell = next(iter(self._boxes())) if self.cell is None else self.cell
        if event.key() in _DIRECTIONS:
            self._choose(self._neighbour(cell, *_DIRECTIONS[event.key()]))
        else:
            self._choose(cell)
            self.pressed.emit(cell)

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ToolTip and isinstance(event, QHelpEvent) and self.picture:
            cell = self._cell_at(event.pos())
            text = "" if cell is None else self.picture.describe(cell)
            QToolTip.showText(event.globalPos(), tooltip(text), self)
            return True
        return super().event(event)

    def _layout(self, picture: GridPicture) -> Geometry:
        if self._laid_out is None or self._laid_out[0] != self.size():
            area = QRectF(self.rect()).adjusted(2, 2, -2, -2)
            self._laid_out = (self.size(), Geometry(picture, area))
        return self._laid_out[1]

    def _boxes(self) -> dict[Cell, QRectF]:
        return self._layout(self.picture).cells if self.picture else {}

    def _cell_of(self, combination: int | None) -> Cell | None:
        arms = self.picture.arms() if self.picture else {}
        return next((cell for cell, arm in arms.items() if arm == combination), None)

    def _cell_at(self, point: QPoint) -> Cell | None:
        return next((cell for cell, box in self._boxes().items() if box.contains(point)), None)

    def _neighbour(self, start: Cell, across: int, down: int) -> Cell:
        """The nearest cell that way, across panels too, preferring one in line."""
        origin = self._boxes()[start].center()
        ahead = []
        for cell, box in self._boxes().items():
            step = box.center() - origin
            forward = step.x() * across + step.y() * down
            if forward > 1:
                ahead.append((round(abs(step.x() * down + step.y() * across)), forward, cell))
        return min(ahead)[2] if ahead else start

    def _choose(self, cell: Cell) -> None:
        self._move_to(cell)
        if self.combination is not None:
            self.selected.emit(self.combination)

    def _move_to(self, cell: Cell | None) -> None:
        self.cell = cell
        text = self.picture.describe(cell) if self.picture and cell is not None else ""
        self.setAccessibleDescription(text)
        self.update()
