"""The dialog for a design's historical data: the doses, patients and DLTs of earlier trials.

It is the plain sheet of `RowsDialog`, and can also read a whole table with headings, from a file or
the clipboard. What is read is added to the sheet, and reaches the design only on Save.

`Latest` runs work on another thread, and reports only on the newest request: `succeeded` carries
its result, and `refused` the `InputError` that it raised.
"""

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

_FILE_KINDS = "Tables (*.csv *.tsv *.txt *.xlsx);;All files (*)"
_MOST_PROBLEMS = 3
"""Only so many of a table's problems are shown, to keep the notice short."""


class HistoryDialog(RowsDialog):
    """A sheet of historical data, with buttons to import a file and to paste a table."""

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
        """The file or the pasted text that was read last."""
        self._answers: dict[Topic, str] = {}
        """What the user has answered so far, to the reader's questions about it."""
        self._reader = Latest(editor.workers, self)
        self._reader.succeeded.connect(self._add_rows)
        self._reader.refused.connect(self._refuse)
        self.finished.connect(self._reader.cancel)
        self.file_button = button("Import a file…", self._import_file)
        tip = "Cells copied from a spreadsheet, with their headings."
        self.paste_button = button("Paste a table", self._paste_table, tip=tip)
        self.tools.insertWidget(0, self.file_button)
        self.tools.insertWidget(1, self.paste_button)

    def paste(self) -> None:
        """Read the clipboard as a table if it has headings, or else paste it over the cells."""
        if _has_headings(QApplication.clipboard().text()):
            self._paste_table()
        else:
            super().paste()

    def _import_file(self) -> None:
        path = dialogs.choose_to_open(self, "Import historical data", _FILE_KINDS)
        if path:
            self._read_table(path, {})

    def _paste_table(self) -> None:
        self._read_table(QApplication.clipboard().text(), {})

    def _read_table(self, source: Path | str, answers: dict[Topic, str]) -> None:
        """Start to read a file or a text, in a worker."""
        self._source = source
        self._answers = answers
        self.notice.say("Reading…")
        self._reader.request(partial(read_history, source, self._grid, Choices(answers=answers)))

    @Slot(object)
    def _add_rows(self, rows: list[Row]) -> None:
        """Add the rows that were read, and warn of any that the sheet already had."""
        # The sheet reads a row's values as attributes.
        records = [SimpleNamespace(**row) for row in rows]
        repeated = sum(self.holds(record) for record in records)
        self.append(records)
        patient_count = sum(record.patients for record in records)
        dlt_count = sum(record.dlts for record in records)
        words = (
            f"Added {counted(len(rows), 'row')}: {patients(patient_count)}, {dlt_count} with a DLT."
        )
        if repeated:
            words += (
                f" The sheet already had {repeated} of them. Delete any that would count twice."
            )
        self.notice.say(words, "warning" if repeated else "info")

    @Slot(object)
    def _refuse(self, error: InputError) -> None:
        """Say why a table was not read. If an answer would settle it, ask, and read it again."""
        causes = "\n".join(map(str, error.problems[:_MOST_PROBLEMS]))
        self.notice.say(
            f"Nothing was imported. Mend the table, and read it again.\n{causes}", "error"
        )
        if isinstance(error, Unanswered):
            answers = {words: answer for answer, words in error.question.options.items()}
            chosen = dialogs.ask(self, causes, [*answers, dialogs.CANCEL])
            if chosen in answers:
                self._read_table(
                    self._source, self._answers | {error.question.topic: answers[chosen]}
                )


def _has_headings(text: str) -> bool:
    """Return whether copied cells start with a row of several headings, over at least one more.

    A row is taken for headings if none of its cells starts with a digit.
    """
    lines = text.strip().splitlines()
    if len(lines) < 2:
        return False
    first_row = lines[0].split("\t")
    return len(first_row) > 1 and not any(cell.strip()[:1].isdigit() for cell in first_row)
