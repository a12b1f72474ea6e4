"""The sheet of historical data, which can also read a table with headings."""

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from types import SimpleNamespace

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QApplication, QWidget

from poblrm.errors import InputError
from poblrm.tables import Choices, Topic, Unanswered, read_history
from poblrm.values import FormField, patients
from poblrm_gui.pages.design.rows_dialog import Row, RowsDialog
from poblrm_gui.pages.design.section import Editor
from poblrm_gui.widgets import dialogs
from poblrm_gui.widgets.layout import button
from poblrm_gui.widgets.numbers import counted
from poblrm_gui.workers import Latest

_KINDS = "Tables (*.csv *.tsv *.txt *.xlsx);;All files (*)"
_MOST_PROBLEMS = 3


class HistoryDialog(RowsDialog):
    def __init__(
        self,
        editor: Editor,
        parent: QWidget,
        title: str,
        field: FormField,
        rows: Iterable[object],
        apply: Callable[[list[Row]], object],
    ) -> None:
        super().__init__(parent, title, field, rows, apply)
        self._grid = editor.project.grid
        self._source: Path | str = ""
        self._answers: dict[Topic, str] = {}
        self._latest = Latest(editor.workers, self)
        self._latest.succeeded.connect(self._add)
        self._latest.refused.connect(self._refuse)
        self.finished.connect(self._latest.cancel)
        self.file_button = button("Import a file…", self._choose)
        tip = "Cells copied from a spreadsheet, with their headings."
        self.paste_button = button("Paste a table", self._paste_table, tip=tip)
        self.tools.insertWidget(0, self.file_button)
        self.tools.insertWidget(1, self.paste_button)

    def paste(self) -> None:
        first, *rest = QApplication.clipboard().text().strip().splitlines() or [""]
        cells = first.split("\t")
        if rest and cells[1:] and not any(each.strip()[:1].isdigit() for each in cells):
            self._paste_table()
        else:
            super().paste()

    def _choose(self) -> None:
        if path := dialogs.choose_to_open(self, "Import historical data", _KINDS):
            self._open(path, {})

    def _paste_table(self) -> None:
        self._open(QApplication.clipboard().text(), {})

    def _open(self, source: Path | str, answers: dict[Topic, str]) -> None:
        self._source, self._answers = source, answers
        self.notice.say("Reading…")
        self._latest.request(partial(read_history, source, self._grid, Choices(answers=answers)))

    @Slot(object)
    def _add(self, rows: list[Row]) -> None:
        found = [SimpleNamespace(**each) for each in rows]
        repeated = sum(map(self.holds, found))
        self.append(found)
        words = (
            f"Added {counted(len(rows), 'row')}: {patients(sum(each.patients for each in found))}, "
            f"{sum(each.dlts for each in found)} with a DLT."
        )
        if repeated:
            words += (
                f" The sheet already had {repeated} of them. Delete any that would count twice."
            )
        self.notice.say(words, "warning" if repeated else "info")

    @Slot(object)
    def _refuse(self, error: InputError) -> None:
        causes = "\n".join(map(str, error.problems[:_MOST_PROBLEMS]))
        self.notice.say(
            f"Nothing was imported. Mend the table, and read it again.\n{causes}", "error"
        )
        if isinstance(error, Unanswered):
            answers = {words: answer for answer, words in error.question.options.items()}
            chosen = dialogs.ask(self, causes, [*answers, dialogs.CANCEL])
            if chosen in answers:
                self._open(self._source, self._answers | {error.question.topic: answers[chosen]})
