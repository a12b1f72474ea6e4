"""Edits a list of a design's values as a sheet: the components of a mixture, or historical data."""

from collections.abc import Callable, Iterable, Iterator, Sequence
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
from poblrm_gui.widgets.layout import button, column, lay_out, row
from poblrm_gui.widgets.notice import Notice
from poblrm_gui.widgets.text import label, sentence, tooltip

Row = dict[str, Any]

_READERS: dict[str, Callable[[str], object]] = {
    "text": str,
    "whole": numbers.parse_whole,
    "number": numbers.parse_number,
}
_MOST_PROBLEMS = 4


class RowsDialog(QDialog):
    """It always ends in a blank row to type in. Nothing changes until Save."""

    def __init__(
        self,
        parent: QWidget,
        title: str,
        field: FormField,
        rows: Iterable[object],
        apply: Callable[[list[Row]], object],
    ) -> None:
        """`apply` may raise `InputError`."""
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(title)
        self._field, self._apply = field, apply
        self._columns: Sequence[FormField] = field.columns
        self.sheet, self.notice = QTableWidget(1, len(self._columns)), Notice()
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
        self.tools = row(self.delete, None, self.save, button("Cancel", self.reject))
        parts = label(title, "heading"), label(field.tip, "muted"), (self.sheet, 1), self.notice
        lay_out(self, column(*parts, self.tools), (20, 18, 20, 16))
        self.save.setDefault(True)
        self.resize(820, 520)

    def append(self, rows: Iterable[object]) -> None:
        for each in rows:
            self._fill(self.sheet.rowCount() - 1, 0, self._shown(each))

    def holds(self, row: object) -> bool:
        return self._shown(row) in map(self._texts, range(self.sheet.rowCount()))

    def _shown(self, row: object) -> list[str]:
        values = (value_at(row, field.place) for field in self._columns)
        return [value if isinstance(value, str) else numbers.exact(value) for value in values]

    def paste(self) -> None:
        """A block of cells, from the current one."""
        top, left = self.sheet.currentRow(), self.sheet.currentColumn()
        lines = [line.split("\t") for line in QApplication.clipboard().text().splitlines()]
        if left + max(map(len, lines), default=0) > len(self._columns):
            self.notice.say("What was copied has more columns than fit from here.", "error")
            return
        for index, texts in enumerate(lines, top):
            self._fill(index, left, texts)

    def _fill(self, index: int, left: int, texts: Iterable[str]) -> None:
        self.sheet.setRowCount(max(self.sheet.rowCount(), index + 1))
        for at, text in enumerate(texts, left):
            self.sheet.setItem(index, at, QTableWidgetItem(text))

    def _texts(self, index: int) -> list[str]:
        cells = (self.sheet.item(index, at) for at in range(len(self._columns)))
        return [cell.text().strip() if cell else "" for cell in cells]

    @Slot()
    def _keep_a_blank_row(self) -> None:
        if not (count := self.sheet.rowCount()) or any(self._texts(count - 1)):
            self.sheet.insertRow(count)

    def _delete(self) -> None:
        for index in sorted({each.row() for each in self.sheet.selectedIndexes()}, reverse=True):
            self.sheet.removeRow(index)
        self._keep_a_blank_row()

    def _save(self) -> None:
        commit_typing(self)
        used = [index for index in range(self.sheet.rowCount()) if any(self._texts(index))]
        try:
            self._apply([self._read(at, self._texts(index)) for at, index in enumerate(used)])
        except InputError as error:
            found = self._located(error.problems[:_MOST_PROBLEMS], used)
            self.notice.say("\n".join(found), "error")
        else:
            self.accept()

    def _read(self, index: int, texts: Sequence[str]) -> Row:
        found: Row = {}
        for field, text in zip(self._columns, texts, strict=True):
            try:
                if not text and field.off is False:
                    raise InputError("is missing")
                value = _READERS[field.kind](text) if text else field.off
            except InputError as error:
                place = (*self._field.place, index, *field.place)
                raise InputError([Problem(place, error.problems[0].cause)]) from None
            key, *within = field.place
            found[str(key)] = [*found.get(str(key), ()), value] if within else value
        return found

    def _located(self, problems: Iterable[Problem], used: Sequence[int]) -> Iterator[str]:
        key, names = self._field.place[-1], {each.place: each.name for each in self._columns}
        for place, cause in problems:
            index, *rest = (place[place.index(key) + 1 :] if key in place else ()) or (None,)
            if not isinstance(index, int):
                yield sentence(cause)
                continue
            name = names.get(tuple(rest), " ".join(map(str, rest)))
            yield sentence(f"row {used[index] + 1}{f', {name}' * bool(name)}: {cause}")
