"""A read-only table of text that copies into a spreadsheet.

`Table` is the widget, and `_Cells` is the Qt model behind it. `copy_rows` and `move_to` serve the
editable table of scenarios too.
"""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

from PySide6.QtCore import (
    QAbstractTableModel,
    QItemSelectionModel,
    QModelIndex,
    QPersistentModelIndex,
    Qt,
    Signal,
    Slot,
)
from PySide6.QtGui import QContextMenuEvent, QFontMetrics, QKeyEvent, QKeySequence, QResizeEvent
from PySide6.QtWidgets import QApplication, QMenu, QTableView

from poblrm.tables import guarded
from poblrm_gui.theme.colours import Colour
from poblrm_gui.theme.current import theme
from poblrm_gui.widgets.headings import Headings
from poblrm_gui.widgets.numbers import MISSING
from poblrm_gui.widgets.text import tooltip

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
Marks = Mapping[int | tuple[int, int], Colour]
"""Rows, or (row, column) cells, to be set in bold on a tint."""

_PLAIN_NUMBER = re.compile(r"[+-]?[\d.,]+%?")
# A cell of figures, such as "0.25", "<1%", "2 of 6" or "0.10 to 0.46".
_NUMERIC = re.compile(rf"([-+−<>\d.,%/()±*{MISSING} ]|to|of)*")
# In pixels. They affect only looks.
_WIDEST_COLUMN = 420
_CELL_PADDING = 16


class Sheet(NamedTuple):
    """What a table shows, as plain values: the arguments of `Table.set_rows`."""

    headers: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()
    marks: Marks = MappingProxyType({})
    tips: Mapping[str, str] = MappingProxyType({})


def copy_rows(rows: Iterable[Iterable[str]]) -> None:
    """Put rows on the clipboard, so that a spreadsheet makes no formula or date of their text."""
    text = io.StringIO()
    writer = csv.writer(text, "excel-tab", lineterminator="\n")
    for row in rows:
        writer.writerow([_for_spreadsheet(cell) for cell in row])
    QApplication.clipboard().setText(text.getvalue())


def move_to(view: QTableView, index: Index) -> None:
    """Make a cell current, and select only it, or only its row in a view that selects rows.

    Qt's `setCurrentIndex` would add to the selection while Ctrl is held, as it is during Undo.
    """
    flag = QItemSelectionModel.SelectionFlag
    by_row = view.selectionBehavior() == QTableView.SelectionBehavior.SelectRows
    command = flag.ClearAndSelect | flag.Rows if by_row else flag.ClearAndSelect
    view.selectionModel().setCurrentIndex(index, command)


def _for_spreadsheet(cell: str) -> str:
    """Return a number as it is, and other text guarded against being read as a formula or date."""
    text = cell if _PLAIN_NUMBER.fullmatch(cell) else guarded(cell)
    return text.replace("\r", " ")


class _Cells(QAbstractTableModel):
    """The Qt model of a `Table`, which fills in its attributes."""

    def __init__(self, parent: QTableView) -> None:
        super().__init__(parent)
        self.headers: list[str] = []
        self.rows: list[list[str]] = []
        self.numeric: list[bool] = []
        """For each column, whether it holds only figures."""
        self.marks: Marks = {}
        self.tips: Mapping[str, str] = {}

    def rowCount(self, parent: Index | None = None) -> int:
        return 0 if parent and parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index | None = None) -> int:
        return 0 if parent and parent.isValid() else len(self.headers)

    def data(self, index: Index, role: int = Role.DisplayRole) -> object:
        """Return one aspect of a cell for Qt: its text, alignment, tooltip, font or tint."""
        row = index.row()
        column = index.column()
        if role == Role.DisplayRole:
            return self.rows[row][column]
        if role == Role.TextAlignmentRole:
            return self._alignment(column)
        if role == Role.ToolTipRole and not self.numeric[column]:
            return tooltip(self.rows[row][column])
        if role == Role.BackgroundRole:
            mark = self._mark(row, column)
            return None if mark is None else theme().colours.tint(mark)
        if role == Role.FontRole and self._mark(row, column) is not None:
            bold = QApplication.font()
            bold.setBold(True)
            return bold
        return None

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole
    ) -> object:
        """Return a column heading's text, tooltip or alignment for Qt. Rows have no headings."""
        if orientation == Qt.Orientation.Vertical or section >= len(self.headers):
            return None
        header = self.headers[section]
        if role == Role.ToolTipRole:
            return tooltip(self.tips.get(header, header))
        if role == Role.TextAlignmentRole:
            return self._alignment(section)
        return header if role == Role.DisplayRole else None

    def _mark(self, row: int, column: int) -> Colour | None:
        """Return the cell's own mark, or else its row's."""
        return self.marks.get((row, column), self.marks.get(row))

    def _alignment(self, column: int) -> Qt.AlignmentFlag:
        side = Qt.AlignmentFlag.AlignRight if self.numeric[column] else Qt.AlignmentFlag.AlignLeft
        return side | Qt.AlignmentFlag.AlignVCenter


class Table(QTableView):
    """A read-only table whose columns share its width.

    Columns of numbers are set to the right, and do not shrink. Where width is lacking,
    columns of text shrink, down to `narrowest_text` pixels. `name` is for screen readers.
    """

    row_selected = Signal(int)
    """The user moved to a row. `set_rows` and `select_row` do not emit it."""

    def __init__(self, name: str, narrowest_text: int = 280) -> None:
        super().__init__()
        self._narrowest_text = narrowest_text
        self._cells = _Cells(self)
        self._natural_widths: list[int] = []
        self._selecting_by_code = False
        self.setHorizontalHeader(Headings(self))
        self.setModel(self._cells)
        self.setAccessibleName(name)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setAlternatingRowColors(True)
        self.setTabKeyNavigation(False)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(25)
        self.selectionModel().currentRowChanged.connect(self._moved)

    @property
    def headers(self) -> list[str]:
        return self._cells.headers

    @property
    def rows(self) -> list[list[str]]:
        return self._cells.rows

    def set_rows(
        self,
        headers: Sequence[str],
        rows: Iterable[Sequence[object]],
        marks: Marks | None = None,
        tips: Mapping[str, str] | None = None,
    ) -> None:
        """Replace what the table shows. The current row stays, if there still is such a row.

        Parameters
        ----------
        headers
            A heading for each column.
        rows
            The cells, each of which is shown by `str`.
        marks
            A colour for each row, or (row, column) cell, that is to be set in bold on a tint.
        tips
            Tooltips that explain the headings, by heading.
        """
        cells = self._cells
        current_row = self.currentIndex().row()
        texts = [[str(cell) for cell in row] for row in rows]
        # The reset resizes the view before the new columns are measured.
        self._natural_widths = []
        cells.beginResetModel()
        cells.headers = list(headers)
        cells.rows = texts
        cells.marks = marks or {}
        cells.tips = tips or {}
        # The first column names the rows, so it counts as text whatever it holds.
        cells.numeric = [
            column > 0 and all(_NUMERIC.fullmatch(row[column]) for row in texts)
            for column in range(len(headers))
        ]
        cells.endResetModel()
        self._natural_widths = [self._natural_width(column) for column in range(len(headers))]
        self._fit_columns()
        self.select_row(current_row)

    def whole_height(self) -> int:
        """Return the height at which every row shows, even above a horizontal scroll bar."""
        headings = self.horizontalHeader().sizeHint().height()
        rows = self.verticalHeader().length()
        scroll_bar = self.horizontalScrollBar().sizeHint().height()
        return headings + rows + scroll_bar + 2 * self.frameWidth()

    def select_row(self, row: int) -> None:
        """Select a row, or none for -1, without emitting `row_selected`."""
        self._selecting_by_code = True
        move_to(self, self._cells.index(row, 0))
        self._selecting_by_code = False

    def copy_all(self) -> None:
        copy_rows([self.headers, *self.rows])

    def copy(self) -> None:
        """Copy the headings, with the selected rows if there are several, or else all rows."""
        chosen = sorted(index.row() for index in self.selectionModel().selectedRows())
        rows = [self.rows[row] for row in chosen] if len(chosen) > 1 else self.rows
        copy_rows([self.headers, *rows])

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        else:
            super().keyPressEvent(event)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addAction("Copy table", self.copy_all)
        menu.popup(event.globalPos())

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_columns()

    def _natural_width(self, column: int) -> int:
        """Return the width that a column's heading and longest cell need, up to a limit."""
        bold = self.font()
        bold.setBold(True)
        longest = max((row[column] for row in self.rows), key=len, default="")
        content = QFontMetrics(bold).horizontalAdvance(longest) + _CELL_PADDING
        return min(_WIDEST_COLUMN, max(content, self.horizontalHeader().sectionSizeHint(column)))

    def _fit_columns(self) -> None:
        """Share out spare width, or take what is lacking from the columns of text."""
        spare = self.viewport().width() - sum(self._natural_widths)
        # Each column grows or shrinks in proportion to its slack.
        slacks = []
        for width, numeric in zip(self._natural_widths, self._cells.numeric, strict=False):
            if spare > 0:
                slacks.append(width)
            elif numeric:
                slacks.append(0)
            else:
                slacks.append(max(0, width - self._narrowest_text))
        # At -1 every column has given up all its slack, and the table scrolls.
        growth = max(-1, spare / max(1, sum(slacks)))
        for column, width in enumerate(self._natural_widths):
            self.setColumnWidth(column, int(width + slacks[column] * growth))

    @Slot(QModelIndex)
    def _moved(self, index: QModelIndex) -> None:
        if index.isValid() and not self._selecting_by_code:
            self.row_selected.emit(index.row())
