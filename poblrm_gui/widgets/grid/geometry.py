"""Works out where a dose grid's cells and labels go in a given area. It paints nothing.

A *factor* is a drug or a schedule, and a *cell* is a tuple with a level (a dose) of each factor.
The first factor runs across and the second upwards, so the lowest combination is at the bottom
left. With more factors, that block of cells is repeated as a *panel* for each choice of their
levels. Any control has a box to the right of the panels.

All lengths are in pixels. The sizes, and the small gaps written in the code, affect only looks.
"""

import itertools
import math
from typing import NamedTuple

from PySide6.QtCore import QRectF, Qt

from poblrm.grid import Cell, Factor
from poblrm_gui.widgets.drawing import CENTRE, RIGHT, line_height, text_width
from poblrm_gui.widgets.grid.picture import CONTROL_CELL, GridPicture
from poblrm_gui.widgets.headings import shared_unit

_TITLE_HEIGHT = 20
_LEGEND_HEIGHT = 26
_PANEL_GAP = 14
_LABEL_GAP = 12
_WIDEST_LABEL = 110

_WIDEST_CELL = 210
_TALLEST_CELL = 140
_SMALLEST_CELL = 2
# The shape of a cell, as ratios of its sides.
_MOST_HEIGHT_PER_WIDTH = 1.1
_MOST_WIDTH_PER_HEIGHT = 2.6
_BEST_WIDTH_PER_HEIGHT = 1.4

_LARGE_TEXT = 12
_SMALL_TEXT = 10
_ROOM_FOR_LARGE_TEXT = 62
"""Captions are large if the area has more than this for each level, across and upwards."""


class Caption(NamedTuple):
    """A piece of text outside the cells: a level's label, or the title of an axis or a panel."""

    box: QRectF
    text: str
    align: Qt.AlignmentFlag = CENTRE
    title: bool = False
    upright: bool = False
    """Whether it is turned to read from the bottom upwards."""


class _Axis(NamedTuple):
    """The texts along one side of the grid."""

    title: str
    labels: list[str]
    widest_label: float


class _Arrangement(NamedTuple):
    """The sizes that follow from putting so many panels side by side."""

    columns: int
    rows: int
    cell_width: float
    cell_height: float
    x_axis: _Axis
    x_labels_height: float

    def roominess(self) -> float:
        """Return the height of the largest well-shaped box that fits in a cell."""
        return min(self.cell_width / _BEST_WIDTH_PER_HEIGHT, self.cell_height)


def _axis(factor: Factor, room: float, text_size: int) -> _Axis:
    """Return a factor's axis. If a label is wider than `room`, the unit moves into the title."""
    title = factor.name
    labels = [factor.label(level) for level in range(len(factor.levels))]
    if _widest(labels, text_size) > room:
        unit = shared_unit(factor)
        if unit:
            title = f"{title}, {unit}" if title.endswith(")") else f"{title} ({unit})"
            labels = [" ".join(label.split()).removesuffix(f" {unit}") for label in labels]
    return _Axis(title, labels, _widest(labels, text_size))


def _widest(labels: list[str], text_size: int) -> float:
    return max(text_width(label, text_size) for label in labels)


def _panels(level_counts: tuple[int, ...]) -> list[Cell]:
    """Return every choice of levels for some factors, with the first factor running fastest."""
    # `product` runs its last range fastest, so the factors go in backwards.
    ranges = [range(count) for count in reversed(level_counts)]
    return [levels[::-1] for levels in itertools.product(*ranges)]


class Geometry:
    """The places of all the parts of a drawn grid, centred in an area.

    Attributes
    ----------
    cells
        A box for every cell, also those that are left out, and for any control.
    captions
        The labels and titles, each with its box.
    text_size
        The font size of the captions.
    scale_box
        The box for the heat scale's legend.
    """

    def __init__(self, picture: GridPicture, area: QRectF) -> None:
        self._picture = picture
        self.area = area
        self._factors = picture.grid.factors
        shape = picture.grid.shape
        self._has_y_axis = len(shape) > 1
        self._levels_across = shape[0]
        self._levels_up = shape[1] if self._has_y_axis else 1
        self._panels = _panels(shape[2:])
        self._panel_title_height = _TITLE_HEIGHT if len(shape) > 2 else 0
        self._legend_height = _LEGEND_HEIGHT if picture.legend else 0

        room_per_level = min(area.width() / self._levels_across, area.height() / self._levels_up)
        self.text_size = _LARGE_TEXT if room_per_level > _ROOM_FOR_LARGE_TEXT else _SMALL_TEXT

        self._y_labels_width = 0.0
        self._y_axis_width = 0.0
        if self._has_y_axis:
            # The labels may take about a sixth of the width, or enough for a short dose.
            room = max(56, 0.16 * area.width())
            self._y_axis = _axis(self._factors[1], room, self.text_size)
            self._y_labels_width = min(self._y_axis.widest_label + 2, room)
            self._y_axis_width = _TITLE_HEIGHT + self._y_labels_width + 10

        arrangements = [self._arrange(columns) for columns in self._column_counts()]
        self._arrangement = max(arrangements, key=_Arrangement.roominess)

        self.cells: dict[Cell, QRectF] = {}
        self.captions: list[Caption] = []
        self._panel_titles_lack_names = False
        self._place()

    def _column_counts(self) -> list[int]:
        """Return the numbers of panels that may be put side by side."""
        shape = self._picture.grid.shape
        if len(shape) == 4:
            # Either a row for each level of the fourth factor, or all in one row.
            return [shape[2], len(self._panels)]
        return list(range(1, len(self._panels) + 1))

    def _arrange(self, columns: int) -> _Arrangement:
        """Return the largest cells that fit with `columns` panels side by side."""
        rows = math.ceil(len(self._panels) / columns)
        control_boxes = 1 if self._picture.control else 0
        gaps = (columns - 1 + control_boxes) * _PANEL_GAP
        free_width = self.area.width() - self._y_axis_width - gaps
        cells_across = columns * self._levels_across + control_boxes
        cell_width = max(_SMALLEST_CELL, min(_WIDEST_CELL, free_width / cells_across))

        label_room = min(cell_width, _WIDEST_LABEL)
        x_axis = _axis(self._factors[0], label_room - _LABEL_GAP, self.text_size)
        label_lines = 1 if x_axis.widest_label <= label_room - 2 else 2
        x_labels_height = label_lines * line_height(self.text_size) + 5

        free_height = self.area.height() - _TITLE_HEIGHT - self._legend_height - x_labels_height
        panel_height = free_height / rows - self._panel_title_height
        tallest = min(_TALLEST_CELL, _MOST_HEIGHT_PER_WIDTH * cell_width)
        cell_height = max(_SMALLEST_CELL, min(tallest, panel_height / self._levels_up))
        # A very flat cell is narrowed, but keeps the width that its label was fitted to.
        cell_width = min(cell_width, max(_MOST_WIDTH_PER_HEIGHT * cell_height, _WIDEST_LABEL))
        return _Arrangement(columns, rows, cell_width, cell_height, x_axis, x_labels_height)

    def _place(self) -> None:
        """Fill in `cells`, `captions` and `scale_box`."""
        sizes = self._arrangement
        panel_step_x = self._levels_across * sizes.cell_width + _PANEL_GAP
        panel_step_y = self._levels_up * sizes.cell_height + self._panel_title_height
        # The block of all the panels is centred, together with what is beside and below it.
        width = sizes.columns * panel_step_x - _PANEL_GAP
        height = sizes.rows * panel_step_y
        control_width = sizes.cell_width + _PANEL_GAP if self._picture.control else 0
        whole_width = self._y_axis_width + width + control_width
        height_below = sizes.x_labels_height + _TITLE_HEIGHT + self._legend_height
        left = self.area.center().x() - whole_width / 2 + self._y_axis_width
        top = self.area.center().y() - (height + height_below) / 2
        bottom = top + height

        for index, panel in enumerate(self._panels):
            row, column = divmod(index, sizes.columns)
            panel_left = left + column * panel_step_x
            panel_bottom = bottom - row * panel_step_y
            self._place_panel(panel, panel_left, panel_bottom, row, column)
        if self._picture.control:
            self._place_control(left + width + _PANEL_GAP, bottom)
        block = QRectF(left, top, width, height)
        x_title = self._x_title(block)
        self.captions.append(x_title)
        if self._has_y_axis:
            self.captions.append(self._y_title(block))
        self.scale_box = QRectF(left, x_title.box.bottom() + 6, width, _LEGEND_HEIGHT - 8)

    def _place_panel(self, panel: Cell, left: float, bottom: float, row: int, column: int) -> None:
        """Place a panel's cells and title. Only the bottom row and left column have labels."""
        sizes = self._arrangement
        width = sizes.cell_width
        height = sizes.cell_height
        has_x_labels = row == 0
        # Labels on rows that are lower than the text would overlap.
        has_y_labels = column == 0 and self._has_y_axis and height >= self.text_size
        for y, x in itertools.product(range(self._levels_up), range(self._levels_across)):
            cell = (x, y, *panel) if self._has_y_axis else (x,)
            box = QRectF(left + x * width, bottom - (y + 1) * height, width, height)
            self.cells[cell] = box
            if has_x_labels and y == 0:
                under = QRectF(box.left() + 1, bottom + 3, width - 2, sizes.x_labels_height - 3)
                self.captions.append(Caption(under, sizes.x_axis.labels[x]))
            if has_y_labels and x == 0:
                label_left = left - self._y_labels_width - 5
                beside = QRectF(label_left, box.top(), self._y_labels_width, height)
                self.captions.append(Caption(beside, self._y_axis.labels[y], RIGHT))
        if panel:
            title_top = bottom - self._levels_up * height - _TITLE_HEIGHT
            above = QRectF(left, title_top, self._levels_across * width, _TITLE_HEIGHT)
            self._place_panel_title(panel, above)

    def _place_panel_title(self, panel: Cell, box: QRectF) -> None:
        """Title a panel with its levels, and with their factors' names if those fit too."""
        pairs = list(zip(self._factors[2:], panel, strict=True))
        title = ", ".join(f"{factor.name}: {factor.label(level)}" for factor, level in pairs)
        if self._title_width(title) > box.width():
            title = ", ".join(factor.label(level) for factor, level in pairs)
            self._panel_titles_lack_names = True
        self.captions.append(Caption(box, title, title=True))

    def _place_control(self, left: float, bottom: float) -> None:
        sizes = self._arrangement
        top = bottom - sizes.cell_height
        self.cells[CONTROL_CELL] = QRectF(left, top, sizes.cell_width, sizes.cell_height)
        under = QRectF(left - 6, bottom + 3, sizes.cell_width + 12, sizes.x_labels_height - 3)
        self.captions.append(Caption(under, "Control"))

    def _x_title(self, block: QRectF) -> Caption:
        """Return the title under the block of panels. A long one may reach the area's edge."""
        top = block.bottom() + self._arrangement.x_labels_height
        box = QRectF(self.area.left(), top, self.area.width(), _TITLE_HEIGHT)
        if self._has_y_axis:
            box.setLeft(block.left() - self._y_axis_width + _TITLE_HEIGHT + 4)
        title = self._arrangement.x_axis.title
        if self._panel_titles_lack_names:
            names = ", ".join(factor.name for factor in self._factors[2:])
            with_names = f"{title}. Panels: {names}"
            # Were the title cut short, it would lose the doses' unit.
            if self._title_width(with_names) <= box.width():
                title = with_names
        if self._title_width(title) <= block.width():
            box = QRectF(block.left(), top, block.width(), _TITLE_HEIGHT)
        return Caption(box, title, title=True)

    def _y_title(self, block: QRectF) -> Caption:
        """Return the title beside the block of panels. A long one overhangs it, within the area."""
        box = QRectF(block.left() - self._y_axis_width, block.top(), _TITLE_HEIGHT, block.height())
        overhang = max(0, self._title_width(self._y_axis.title) + 4 - block.height()) / 2
        box.adjust(0, -overhang, 0, overhang)
        box.moveTop(max(box.top(), self.area.top()))
        box.setBottom(min(box.bottom(), self.area.bottom()))
        return Caption(box, self._y_axis.title, title=True, upright=True)

    def _title_width(self, title: str) -> float:
        return text_width(title, self.text_size, bold=True)
