"""A dialog that edits a list in a design as a sheet, such as a mixture prior's components.

The engine describes the list by a `FormField`, whose `columns` are fields too. A column's *place*
is the keys that lead to its value within a row: ("weight",), or ("mean", 0) for the first of a
row's means.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from PySide6.QtCore import Qt, Slot
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import (
    QApplication,
    QDialog,
    QHeaderView,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from poblrm.errors import InputError, Problem
from poblrm.values import FormField, value_at
from poblrm_gui.widgets import numbers
from poblrm_gui.widgets.fields import commit_typing
from poblrm_gui.widgets.layout import STRETCH, button, column, lay_out, row, stretched
from poblrm_gui.widgets.notice import Notice
from poblrm_gui.widgets.text import label, sentence, tooltip

Row = dict[str, Any]
"""One item of the list, as the project file holds it."""

# The function that reads a cell's text, by its column's kind.
_READERS: dict[str, Callable[[str], object]] = {
    "text": str,
    "whole": numbers.parse_whole,
    "number": numbers.parse_number,
}
_MOST_PROBLEMS = 4
"""Only so many problems are shown on Save, to keep the notice short."""


class RowsDialog(QDialog):
    """A sheet that always ends in a blank row to type in. Nothing changes until Save.

    Parameters
    ----------
    field
        Describes the list and its columns.
    rows
        The list's items, whose values are read as attributes.
    apply
        Gets the edited rows on Save. If it raises `InputError`, the dialog stays open to show it.
    """

    def __init__(
        self,
        parent: QWidget,
        title: str,
        field: FormField,
        rows: Iterable[object],
        apply: Callable[[list[Row]], object],
    ) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(title)
        self._field = field
        self._apply = apply
        self._columns: Sequence[FormField] = field.columns
        self.sheet = QTableWidget(1, len(self._columns))
        self.notice = Notice()
        self.sheet.setAccessibleName(title)
        self.sheet.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        for index, each in enumerate(self._columns):
            heading = QTableWidgetItem(each.name)
            heading.setToolTip(tooltip(each.tip))
            self.sheet.setHorizontalHeaderItem(index, heading)
        self.sheet.itemChanged.connect(self._keep_a_blank_row)
        self.append(rows)
        self.sheet.setCurrentCell(0, 0)
        QShortcut(QKeySequence.StandardKey.Paste, self, self.paste)
        self.save = button("Save", self._save, "primary")
        self.delete = button("Delete rows", self._delete, tip="Those that are selected.")
        self.tools = row(self.delete, STRETCH, self.save, button("Cancel", self.reject))
        layout = column(
            label(title, "heading"),
            label(field.tip, "muted"),
            stretched(self.sheet),
            self.notice,
            self.tools,
        )
        lay_out(self, layout, (20, 18, 20, 16))
        self.save.setDefault(True)
        self.resize(820, 520)

    def append(self, rows: Iterable[object]) -> None:
        """Add items at the end. Each fills the blank row, which makes a new one appear."""
        for each in rows:
            self._fill(self.sheet.rowCount() - 1, 0, self._texts_for(each))

    def holds(self, row: object) -> bool:
        """Return whether the sheet already has a row that reads the same as this item."""
        return self._texts_for(row) in map(self._texts_at, range(self.sheet.rowCount()))

    def _texts_for(self, row: object) -> list[str]:
        """Return an item's values as text, by column."""
        values = (value_at(row, field.place) for field in self._columns)
        return [value if isinstance(value, str) else numbers.exact(value) for value in values]

    def paste(self) -> None:
        """Paste a block of cells from the clipboard, with its top left at the current cell."""
        top = self.sheet.currentRow()
        left = self.sheet.currentColumn()
        lines = [line.split("\t") for line in QApplication.clipboard().text().splitlines()]
        if left + max(map(len, lines), default=0) > len(self._columns):
            self.notice.say("What was copied has more columns than fit from here.", "error")
            return
        for index, texts in enumerate(lines, top):
            self._fill(index, left, texts)

    def _fill(self, index: int, left: int, texts: Iterable[str]) -> None:
        """Write texts into the row at `index`, from the column `left` on."""
        self.sheet.setRowCount(max(self.sheet.rowCount(), index + 1))
        for at, text in enumerate(texts, left):
            self.sheet.setItem(index, at, QTableWidgetItem(text))

    def _texts_at(self, index: int) -> list[str]:
        """Return what is typed in one row of the sheet, by column."""
        cells = (self.sheet.item(index, at) for at in range(len(self._columns)))
        return [cell.text().strip() if cell else "" for cell in cells]

    @Slot()
    def _keep_a_blank_row(self) -> None:
        count = self.sheet.rowCount()
        if count == 0 or any(self._texts_at(count - 1)):
            self.sheet.insertRow(count)

    def _delete(self) -> None:
        for index in sorted({each.row() for each in self.sheet.selectedIndexes()}, reverse=True):
            self.sheet.removeRow(index)
        self._keep_a_blank_row()

    def _save(self) -> None:
        """Apply the rows that are not blank and close, or show what is wrong with them."""
        commit_typing(self)
        used_rows = [index for index in range(self.sheet.rowCount()) if any(self._texts_at(index))]
        try:
            rows = [
                self._read_row(item, self._texts_at(index)) for item, index in enumerate(used_rows)
            ]
            self._apply(rows)
        except InputError as error:
            problems = error.problems[:_MOST_PROBLEMS]
            lines = [self._describe(problem, used_rows) for problem in problems]
            self.notice.say("\n".join(lines), "error")
        else:
            self.accept()

    def _read_row(self, item: int, texts: Sequence[str]) -> Row:
        """Return the list's item number `item` from its cells, or raise `InputError`."""
        values: Row = {}
        for field, text in zip(self._columns, texts, strict=True):
            try:
                value = _read_cell(field, text)
            except InputError as error:
                # The place is in the design, as the engine's own problems have it.
                place = (*self._field.place, item, *field.place)
                raise InputError([Problem(place, error.problems[0].cause)]) from None
            key = str(field.place[0])
            if len(field.place) > 1:
                # Columns such as ("mean", 0) and ("mean", 1) make one list, in their order.
                values.setdefault(key, []).append(value)
            else:
                values[key] = value
        return values

    def _describe(self, problem: Problem, used_rows: Sequence[int]) -> str:
        """Return a problem as a sentence, with the sheet's row and column if it has them.

        `used_rows` gives the row of each item of the list, since blank rows are no items.
        """
        # A place such as ("drugs", 0, "prior", 2, "mean", 0) leads to the list "prior", then to
        # its item 2, and then to a column.
        list_key = self._field.place[-1]
        if list_key not in problem.place:
            return sentence(problem.cause)
        within_list = problem.place[problem.place.index(list_key) + 1 :]
        if not within_list or not isinstance(within_list[0], int):
            return sentence(problem.cause)
        where = f"row {used_rows[within_list[0]] + 1}"
        within_row = within_list[1:]
        column_names = {field.place: field.name for field in self._columns}
        column_name = column_names.get(within_row, " ".join(map(str, within_row)))
        if column_name:
            where += f", {column_name}"
        return sentence(f"{where}: {problem.cause}")


def _read_cell(field: FormField, text: str) -> object:
    """Return a cell's value, or raise `InputError`.

    A column's `off` is the value of a blank cell. If it is False, the cell may not be blank.
    """
    if text:
        return _READERS[field.kind](text)
    if field.off is False:
        raise InputError("is missing")
    return field.off
