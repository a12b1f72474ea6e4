"""A read-only table that copies into a spreadsheet."""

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
_NUMERIC = re.compile(rf"([-+−<>\d.,%/()±*{MISSING} ]|to|of)*")
_WIDEST_COLUMN = 420


class Sheet(NamedTuple):
    """The arguments of `Table.set_rows`."""

    headers: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()
    marks: Marks = MappingProxyType({})
    tips: Mapping[str, str] = MappingProxyType({})


def copy_rows(rows: Iterable[Iterable[str]]) -> None:
    """Put rows on the clipboard, so that a spreadsheet makes no formula or date of their text."""
    text = io.StringIO()
    csv.writer(text, "excel-tab", lineterminator="\n").writerows(map(_inert, row) for row in rows)
    QApplication.clipboard().setText(text.getvalue())


def move_to(view: QTableView, index: Index) -> None:
    """Select only there. `setCurrentIndex` adds to the selection while Ctrl is held, as in Undo."""
    flag = QItemSelectionModel.SelectionFlag
    by_row = view.selectionBehavior() == QTableView.SelectionBehavior.SelectRows
    command = flag.ClearAndSelect | flag.Rows if by_row else flag.ClearAndSelect
    view.selectionModel().setCurrentIndex(index, command)


def _inert(cell: str) -> str:
    return (cell if _PLAIN_NUMBER.fullmatch(cell) else guarded(cell)).replace("\r", " ")


class _Cells(QAbstractTableModel):
    def __init__(self, parent: QTableView) -> None:
        super().__init__(parent)
        self.headers: list[str] = []
        self.rows: list[list[str]] = []
        self.numeric: list[bool] = []
        self.marks: Marks = {}
        self.tips: Mapping[str, str] = {}

    def rowCount(self, parent: Index | None = None) -> int:
        return 0 if parent and parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index | None = None) -> int:
        return 0 if parent and parent.isValid() else len(self.headers)

    def data(self, index: Index, role: int = Role.DisplayRole) -> object:
        row, column = index.row(), index.column()
        if role == Role.DisplayRole:
            return self.rows[row][column]
        if role == Role.TextAlignmentRole:
            return self._alignment(column)
        if role == Role.ToolTipRole and not self.numeric[column]:
            return tooltip(self.rows[row][column])
        if role in (Role.BackgroundRole, Role.FontRole):
            mark = self.marks.get((row, column), self.marks.get(row))
            if mark is not None:
                bold = QApplication.font()
                bold.setBold(True)
                return bold if role == Role.FontRole else theme().colours.tint(mark)
        return None

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole
    ) -> object:
        if orientation == Qt.Orientation.Vertical or section >= len(self.headers):
            return None
        header = self.headers[section]
        if role == Role.ToolTipRole:
            return tooltip(self.tips.get(header, header))
        if role == Role.TextAlignmentRole:
            return self._alignment(section)
        return header if role == Role.DisplayRole else None

    def _alignment(self, column: int) -> Qt.AlignmentFlag:
        side = Qt.AlignmentFlag.AlignRight if self.numeric[column] else Qt.AlignmentFlag.AlignLeft
        return side | Qt.AlignmentFlag.AlignVCenter


class Table(QTableView):
    """Columns of numbers are set to the right, and are never cut short."""

    row_selected = Signal(int)
    """The user moved to a row. `set_rows` and `select_row` do not emit it."""

    def __init__(self, name: str, narrowest_text: int = 280) -> None:
        super().__init__()
        self._narrowest_text = narrowest_text
        self._cells = _Cells(self)
        self._widths: list[int] = []
        self._quiet = False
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
        """`tips` explains headers."""
        cells, current = self._cells, self.currentIndex().row()
        texts = [[str(cell) for cell in row] for row in rows]
        # The reset resizes the view before the new columns are measured.
        self._widths = []
        cells.beginResetModel()
        cells.headers, cells.rows = list(headers), texts
        cells.marks, cells.tips = marks or {}, tips or {}
        cells.numeric = [
            column > 0 and all(_NUMERIC.fullmatch(row[column]) for row in texts)
            for column in range(len(headers))
        ]
        cells.endResetModel()
        self._widths = [self._natural_width(column) for column in range(len(headers))]
        self._fit_columns()
        self.select_row(current)

    def whole_height(self) -> int:
        """At which every row shows, even above a horizontal scroll bar."""
        edges = self.horizontalHeader().sizeHint().height() + 2 * self.frameWidth()
        return (
            edges + self.verticalHeader().length() + self.horizontalScrollBar().sizeHint().height()
        )

    def select_row(self, row: int) -> None:
        self._quiet = True
        move_to(self, self._cells.index(row, 0))
        self._quiet = False

    def copy_all(self) -> None:
        copy_rows([self.headers, *self.rows])

    def copy(self) -> None:
        """The selected rows if there are several, else the whole table. Both with headers."""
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
        bold = self.font()
        bold.setBold(True)
        longest = max((row[column] for row in self.rows), key=len, default="")
        content = QFontMetrics(bold).horizontalAdvance(longest) + 16
        return min(_WIDEST_COLUMN, max(content, self.horizontalHeader().sectionSizeHint(column)))

    def _fit_columns(self) -> None:
        """Share out spare width, or take what is lacking from the columns of text."""
        spare = self.viewport().width() - sum(self._widths)
        give = [
            width if spare > 0 else 0 if numeric else max(0, width - self._narrowest_text)
            for width, numeric in zip(self._widths, self._cells.numeric, strict=False)
        ]
        factor = max(-1, spare / max(1, sum(give)))
        for column, width in enumerate(self._widths):
            self.setColumnWidth(column, int(width + give[column] * factor))

    @Slot(QModelIndex)
    def _moved(self, index: QModelIndex) -> None:
        if index.isValid() and not self._quiet:
            self.row_selected.emit(index.row())
