"""The dose grid on the screen, with a selection that follows the mouse and the keys.

A *cell* is a tuple with a level of each factor, or () for the control. An *arm* is the number of a
cell that is studied, 0 being the control. A cell that is left out can be selected, but has no arm.
"""

from PySide6.QtCore import QEvent, QPoint, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QHelpEvent, QKeyEvent, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QToolTip, QWidget

from poblrm.grid import Cell
from poblrm_gui.theme.current import theme
from poblrm_gui.widgets.grid.geometry import Geometry
from poblrm_gui.widgets.grid.painting import GridPainter
from poblrm_gui.widgets.grid.picture import GridPicture
from poblrm_gui.widgets.text import tooltip

# Steps on the screen, as (rightwards, downwards).
_DIRECTIONS: dict[int, tuple[int, int]] = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Up: (0, -1),
    Qt.Key.Key_Down: (0, 1),
}
_PRESSES = (Qt.Key.Key_Space, Qt.Key.Key_Return, Qt.Key.Key_Enter)


class DoseGrid(QWidget):
    """A widget that shows a `GridPicture`. `name` is for screen readers."""

    selected = Signal(int)
    """The user moved to an arm, by mouse or arrow key. 0 is the control."""
    pressed = Signal(tuple)
    """The user clicked a cell, or pressed Space or Enter on it. It may be one that is left out."""

    def __init__(self, name: str, *, selectable: bool = True) -> None:
        super().__init__()
        self.picture: GridPicture | None = None
        self.cell: Cell | None = None
        """The selected cell, or None if there is none."""
        self._selectable = selectable
        self._geometry: Geometry | None = None
        self._geometry_size = QSize()
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus if selectable else Qt.FocusPolicy.NoFocus)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumSize(220, 160)

    @property
    def combination(self) -> int | None:
        """The selected arm, or None if no cell is selected or it is left out."""
        if self.picture is None or self.cell is None:
            return None
        return self.picture.arms().get(self.cell)

    def show_picture(self, picture: GridPicture) -> None:
        """Show another picture. The selected cell stays, if the new grid has it."""
        self.picture = picture
        self._geometry = None
        self._move_to(self.cell if self.cell in self._boxes() else None)

    def select(self, combination: int | None) -> None:
        """Select an arm, or nothing for None, without emitting a signal."""
        self._move_to(self._cell_of(combination))

    def sizeHint(self) -> QSize:
        return QSize(420, 260)

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.picture is None:
            return
        with QPainter(self) as painter:
            geometry = self._geometry_of(self.picture)
            artist = GridPainter(painter, self.picture, geometry, theme().colours)
            artist.paint()
            if self.cell is not None:
                artist.ring(self._boxes()[self.cell], focused=self.hasFocus())
            elif self.hasFocus():
                # Show where the keys would start from.
                artist.ring(self._boxes()[self._first_cell()], focused=False)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        cell = self._cell_at(event.position().toPoint())
        if self._selectable and cell is not None and event.button() == Qt.MouseButton.LeftButton:
            self._choose(cell)
            self.pressed.emit(cell)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if self.picture is None or event.key() not in (*_DIRECTIONS, *_PRESSES):
            super().keyPressEvent(event)
            return
        cell = self._first_cell() if self.cell is None else self.cell
        if event.key() in _DIRECTIONS:
            right, down = _DIRECTIONS[event.key()]
            self._choose(self._neighbour(cell, right, down))
        else:
            self._choose(cell)
            self.pressed.emit(cell)

    def event(self, event: QEvent) -> bool:
        """Show a tooltip for the cell under the mouse."""
        if event.type() == QEvent.Type.ToolTip and isinstance(event, QHelpEvent) and self.picture:
            cell = self._cell_at(event.pos())
            text = "" if cell is None else self.picture.describe(cell)
            QToolTip.showText(event.globalPos(), tooltip(text), self)
            return True
        return super().event(event)

    def _geometry_of(self, picture: GridPicture) -> Geometry:
        """Return where the picture's parts go. It is kept until the picture or size changes."""
        if self._geometry is None or self._geometry_size != self.size():
            area = QRectF(self.rect()).adjusted(2, 2, -2, -2)
            self._geometry = Geometry(picture, area)
            self._geometry_size = self.size()
        return self._geometry

    def _first_cell(self) -> Cell:
        return next(iter(self._boxes()))

    def _boxes(self) -> dict[Cell, QRectF]:
        return self._geometry_of(self.picture).cells if self.picture else {}

    def _cell_of(self, combination: int | None) -> Cell | None:
        arms = self.picture.arms() if self.picture else {}
        return next((cell for cell, arm in arms.items() if arm == combination), None)

    def _cell_at(self, point: QPoint) -> Cell | None:
        return next((cell for cell, box in self._boxes().items() if box.contains(point)), None)

    def _neighbour(self, start: Cell, right: int, down: int) -> Cell:
        """Return the next cell in a direction, across panels too, or `start` at the edge."""
        origin = self._boxes()[start].center()
        candidates = []
        for cell, box in self._boxes().items():
            offset = box.center() - origin
            ahead = offset.x() * right + offset.y() * down
            aside = round(abs(offset.x() * down + offset.y() * right))
            if ahead > 1:  # In pixels. Less is a cell that is level with the start.
                candidates.append((aside, ahead, cell))
        if not candidates:
            return start
        # Of the cells that are most nearly in line, the nearest.
        _, _, nearest = min(candidates)
        return nearest

    def _choose(self, cell: Cell) -> None:
        """Select a cell for the user, and emit `selected` unless it is left out."""
        self._move_to(cell)
        if self.combination is not None:
            self.selected.emit(self.combination)

    def _move_to(self, cell: Cell | None) -> None:
        """Select a cell, and describe it to screen readers."""
        self.cell = cell
        text = self.picture.describe(cell) if self.picture and cell is not None else ""
        self.setAccessibleDescription(text)
        self.update()
