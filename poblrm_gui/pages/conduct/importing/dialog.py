"""The dialog that imports cohorts from a file or the clipboard, showing them before any change.

The engine reads the table off the window's thread, and gives a `Reading`: the cohorts, or else the
problems, and perhaps a question. Each answer from the user, and each meaning that they give to a
column, has the table read again. Nothing changes until they press Import.

A *mode* is a way to take the table in, such as replacing the trial's cohorts or adding to them. One
is chosen for the user only if the table is *cumulative*: it plainly holds all of the trial so far.

`Latest` runs work on another thread, and reports only on the newest request: `succeeded` carries
its result, and `refused` the `InputError` that it raised.
"""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, Slot
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QApplication, QDialog, QPlainTextEdit, QWidget

from poblrm.errors import InputError
from poblrm.project import Project
from poblrm.tables import (
    Choices,
    Question,
    Reading,
    Topic,
    examine_cohorts,
    is_cumulative,
    meanings_for,
    squeezed,
)
from poblrm_gui.pages.conduct.importing.columns import ColumnList
from poblrm_gui.pages.conduct.importing.preview import Cohorts, Preview, import_modes, totals
from poblrm_gui.widgets import dialogs
from poblrm_gui.widgets.fields import ChoiceField
from poblrm_gui.widgets.layout import (
    STRETCH,
    button,
    clear,
    column,
    lay_out,
    row,
    stacked,
    stretched,
)
from poblrm_gui.widgets.notice import EmptyState, Notice
from poblrm_gui.widgets.text import ElidedLabel, label
from poblrm_gui.workers import Latest, Workers

_FILE_KINDS = "Tables (*.csv *.tsv *.txt *.xlsx);;All files (*)"
_INTRODUCTION = (
    "A CSV or XLSX file, or cells copied from a spreadsheet, with a row for each patient or for "
    "each cohort.\n\nYou will see how each column was read, and what would change, before anything "
    "is imported."
)


class ImportDialog(QDialog):
    """Reads a table, asks about whatever is unclear, and previews the trial as it would be.

    `apply` gets the project as it is to be, and returns whether it took it.
    """

    def __init__(
        self, parent: QWidget, project: Project, workers: Workers, apply: Callable[[Project], bool]
    ) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Import cohorts")
        self._project = project
        self._apply = apply
        self._with_meanings = project
        """The project, with the meanings that the user has given to columns so far."""
        self._source: Path | str = ""
        """The table that is being read: a file, or the text from the clipboard."""
        self._reading = Reading()
        self._answers: dict[Topic, str] = {}
        self.questions: dict[Topic, ChoiceField[str]] = {}
        self._latest = Latest(workers, self)
        self._latest.succeeded.connect(self._present)
        self.finished.connect(self._latest.cancel)

        self.file_button = button("Choose a file…", self._choose_file)
        self.paste_button = button("Paste from the clipboard", self._paste)
        QShortcut(QKeySequence.StandardKey.Paste, self, self._paste)
        self._source_name = ElidedLabel(role="muted")
        self.notice = Notice()
        self._question_row = row()
        self.columns = ColumnList(meanings_for(project.grid), self._give_meaning)
        self.preview = Preview(project)
        self.problems = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.problems.setAccessibleName("Problems")
        self._introduction = EmptyState("Choose a table", _INTRODUCTION)
        self._stack = stacked(self._introduction, self.preview, self.problems)
        self.mode: ChoiceField[Cohorts] = ChoiceField(
            "The trial already has cohorts", apply=lambda _: self._show_preview()
        )
        """How to take the table in. Each choice's value is the trial's cohorts as they would be."""
        self.mode.editor.setPlaceholderText("Choose what to do…")
        self.confirm = button("Import", self._import, "primary")
        self._lay_out()
        self._forget_table()

    def _lay_out(self) -> None:
        """Put the header and any questions over the columns and the preview, then the buttons."""
        header = row(
            label("Import cohorts", "heading", wrap=False),
            stretched(self._source_name),
            self.file_button,
            self.paste_button,
        )
        beside_columns = column(stretched(self._stack), self.mode)
        middle = row(self.columns, stretched(beside_columns))
        buttons = row(STRETCH, self.confirm, button("Cancel", self.reject))
        layout = column(header, self.notice, self._question_row, stretched(middle), buttons)
        lay_out(self, layout, margins=(20, 18, 20, 16))
        self.resize(1180, 640)

    def _choose_file(self) -> None:
        path = dialogs.choose_to_open(self, "Import cohorts", _FILE_KINDS)
        if path:
            self._open(path, path.name)

    def _paste(self) -> None:
        self._open(QApplication.clipboard().text(), "The clipboard")

    def _open(self, source: Path | str, name: str) -> None:
        """Start afresh with another table."""
        self._forget_table()
        self._source = source
        self._source_name.setText(name)
        self.notice.say("Reading…")
        self._read()

    def _forget_table(self) -> None:
        """Go back to the introduction. Answers, as about hidden rows, hold for one table only."""
        self._answers = {}
        self.questions = {}
        clear(self._question_row)
        self._stack.setCurrentWidget(self._introduction)
        self.columns.hide()
        self.mode.hide()
        self.confirm.setEnabled(False)

    def _read(self) -> None:
        """Have the table read with the answers so far. Nothing can be imported meanwhile."""
        self.confirm.setEnabled(False)
        self.mode.setEnabled(False)
        choices = Choices(answers=dict(self._answers))
        self._latest.request(partial(examine_cohorts, self._source, self._with_meanings, choices))

    def _give_meaning(self, heading: str, meaning: str) -> None:
        """Note what a column means, in place of any earlier choice. A blank only forgets that."""
        conduct = self._with_meanings.conduct
        # Headings that differ only in case or spacing are the same column's.
        columns: list[object] = [
            each for each in conduct.columns if squeezed(each.heading) != squeezed(heading)
        ]
        if meaning:
            columns.append({"heading": heading, "meaning": meaning})
        self._with_meanings = self._with_meanings.edit(conduct=conduct.edit(columns=columns))
        self._read()

    def _take_answer(self, topic: Topic, answer: str) -> None:
        self._answers[topic] = answer
        self._read()

    @Slot(object)
    def _present(self, reading: Reading) -> None:
        """Show how the table was read, with a preview of its cohorts or else its problems."""
        self._reading = reading
        existing = self._project.conduct.cohorts
        self.columns.setVisible(bool(reading.columns))
        self.columns.present(reading.columns)
        self.mode.setVisible(bool(existing and reading.cohorts))
        self.mode.setEnabled(True)
        if not reading.cohorts:
            error = reading.error or InputError("The table has a header, but no cohorts.")
            self._show_problems(error)
            return

        modes = import_modes(existing, reading)
        self.mode.set_choices(modes)
        if is_cumulative(existing, reading.cohorts):
            # The first mode takes the table as the whole trial, which brings the cohorts up to
            # date.
            self.mode.set_value(modes[0].cohorts)
        else:
            # No mode has this value, so the box is left blank for the user to choose.
            self.mode.set_value(())
        self._stack.setCurrentWidget(self.preview)
        self._show_preview()

        # The focus goes to the next step, unless all is well and the user is among the columns.
        if not self.confirm.isEnabled():
            self.mode.setFocus()
        elif not self.columns.isAncestorOf(self.focusWidget()):
            self.confirm.setFocus()

    def _show_problems(self, error: InputError) -> None:
        """List why the table gave no cohorts, and put any question that would help."""
        question = self._reading.question
        if question:
            self._ask(question)
        if question or any(not each.meaning for each in self._reading.columns):
            self.notice.say("The table needs an answer from you before it can be read.", "warning")
        else:
            remedy = "Mend the table and read it again, or change how a column is read."
            self.notice.say(f"Nothing was imported. {remedy}", "error")
        # A paragraph for each problem, without the source's name, which the header shows.
        self.problems.setPlainText(str(error.within("")).replace("\n", "\n\n"))
        self._stack.setCurrentWidget(self.problems)

    def _ask(self, question: Question) -> None:
        """Move to the field for a question, adding it if the question is new."""
        if question.topic not in self.questions:
            take_answer = partial(self._take_answer, question.topic)
            field = ChoiceField(question.title, "", take_answer, question.options.items())
            field.editor.setPlaceholderText("Choose…")
            # No option has this value, so the box starts blank.
            field.set_value("")
            self.questions[question.topic] = field
            self._question_row.addWidget(field)
        self.questions[question.topic].setFocus()

    def _show_preview(self) -> None:
        """Show what the chosen mode would do or, until one is chosen, what replacing would."""
        existing = self._project.conduct.cohorts
        mode_chosen = self.mode.editor.currentIndex() >= 0
        if mode_chosen:
            cohorts = self.mode.value()
        else:
            cohorts = import_modes(existing, self._reading)[0].cohorts
        changes = self.preview.present(cohorts)

        sentences = [f"Read {totals(self._reading.cohorts)}.", *self._reading.remarks]
        if existing:
            against = "Against the trial" if mode_chosen else "If it replaced the trial’s cohorts"
            sentences.append(f"{against}: {changes}.")
        self.notice.say(" ".join(sentences))
        anything_changes = cohorts != existing or self._with_meanings != self._project
        self.confirm.setEnabled(mode_chosen and anything_changes)

    def _import(self) -> None:
        """Hand over the project with its new cohorts and column meanings, and close if taken."""
        # The design is named, so that reordering the designs cannot swap it.
        design = self._project.running_design.name
        try:
            conduct = self._with_meanings.conduct.edit(design=design, cohorts=self.mode.value())
            if self._apply(self._with_meanings.edit(conduct=conduct)):
                self.accept()
        except InputError as error:
            self.notice.say(f"Nothing was imported: {error.problems[0].cause}.", "error")
