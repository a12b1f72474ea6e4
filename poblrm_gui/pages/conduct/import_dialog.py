"""Imports cohorts from a file or the clipboard, showing them before anything changes."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, Slot
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QApplication, QDialog, QPlainTextEdit, QWidget

from poblrm.errors import InputError
from poblrm.project import Project
from poblrm.tables import Choices, Question, Reading, Topic, examine_cohorts, meanings_for, squeezed
from poblrm_gui.pages.conduct.import_columns import ColumnList
from poblrm_gui.pages.conduct.import_preview import Cohorts, Preview, outcomes, totals
from poblrm_gui.widgets import dialogs
from poblrm_gui.widgets.fields import ChoiceField
from poblrm_gui.widgets.layout import button, clear, column, lay_out, row, stacked
from poblrm_gui.widgets.notice import EmptyState, Notice
from poblrm_gui.widgets.text import ElidedLabel, label
from poblrm_gui.workers import Latest, Workers

_KINDS = "Tables (*.csv *.tsv *.txt *.xlsx);;All files (*)"
_ADVICE = (
    "A CSV or XLSX file, or cells copied from a spreadsheet, with a row for each patient or for "
    "each cohort.\n\nYou will see how each column was read, and what would change, before anything "
    "is imported."
)


class ImportDialog(QDialog):
    def __init__(
        self, parent: QWidget, project: Project, workers: Workers, apply: Callable[[Project], bool]
    ) -> None:
        """`apply` gets the project as it is to be, and says if it took it."""
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Import cohorts")
        self._project, self._apply = project, apply
        self._mapped = project
        """With the meanings that the user has given the columns so far."""
        self._source: Path | str = ""
        self._reading = Reading()
        self._answers: dict[Topic, str] = {}
        self.questions: dict[Topic, ChoiceField[str]] = {}
        self._latest = Latest(workers, self)
        self._latest.succeeded.connect(self._present)
        self.finished.connect(self._latest.cancel)
        self.file_button = button("Choose a file…", self._choose)
        self.paste_button = button("Paste from the clipboard", self._paste)
        QShortcut(QKeySequence.StandardKey.Paste, self, self._paste)
        self._name, self.notice, self._asked = ElidedLabel(role="muted"), Notice(), row()
        self.columns = ColumnList(meanings_for(project.grid), self._give_meaning)
        self.preview = Preview(project)
        self.problems = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.problems.setAccessibleName("Problems")
        self._stack = stacked(EmptyState("Choose a table", _ADVICE), self.preview, self.problems)
        self.mode: ChoiceField[Cohorts] = ChoiceField(
            "The trial already has cohorts", apply=lambda _: self._show_outcome()
        )
        self.mode.editor.setPlaceholderText("Choose what to do…")
        self.confirm = button("Import", self._import, "primary")
        layout = column(
            row(
                label("Import cohorts", "heading", wrap=False),
                (self._name, 1),
                self.file_button,
                self.paste_button,
            ),
            self.notice,
            self._asked,
            (row(self.columns, (column((self._stack, 1), self.mode), 1)), 1),
            row(None, self.confirm, button("Cancel", self.reject)),
        )
        lay_out(self, layout, (20, 18, 20, 16))
        self.resize(1180, 640)
        self._forget()

    def _choose(self) -> None:
        if path := dialogs.choose_to_open(self, "Import cohorts", _KINDS):
            self._open(path, path.name)

    def _paste(self) -> None:
        self._open(QApplication.clipboard().text(), "The clipboard")

    def _open(self, source: Path | str, name: str) -> None:
        self._forget()
        self._source = source
        self._name.setText(name)
        self.notice.say("Reading…")
        self._read()

    def _forget(self) -> None:
        """Answers about hidden rows and the like hold for one table only."""
        self._answers, self.questions = {}, {}
        clear(self._asked)
        self._stack.setCurrentIndex(0)
        self.columns.hide()
        self.mode.hide()
        self.confirm.setEnabled(False)

    def _read(self) -> None:
        self.confirm.setEnabled(False)
        self.mode.setEnabled(False)
        choices = Choices(answers=dict(self._answers))
        self._latest.request(partial(examine_cohorts, self._source, self._mapped, choices))

    def _give_meaning(self, name: str, meaning: str) -> None:
        conduct = self._mapped.conduct
        kept = [each for each in conduct.columns if squeezed(each.heading) != squeezed(name)]
        given = [{"heading": name, "meaning": meaning}] if meaning else []
        self._mapped = self._mapped.edit(conduct=conduct.edit(columns=[*kept, *given]))
        self._read()

    def _answer(self, topic: Topic, answer: str) -> None:
        self._answers[topic] = answer
        self._read()

    @Slot(object)
    def _present(self, reading: Reading) -> None:
        self._reading, had = reading, self._project.conduct.cohorts
        self.columns.setVisible(bool(reading.columns))
        self.columns.present(reading.columns)
        self.mode.setVisible(bool(had and reading.cohorts))
        self.mode.setEnabled(True)
        if not reading.cohorts:
            self._refuse(reading.error or InputError("The table has a header, but no cohorts."))
            return
        ways, certain = outcomes(had, reading)
        self.mode.set_choices(ways)
        self.mode.set_value(ways[0][0] if certain else ())
        self._stack.setCurrentWidget(self.preview)
        self._show_outcome()
        if not self.columns.isAncestorOf(self.focusWidget()) or not self.confirm.isEnabled():
            (self.confirm if self.confirm.isEnabled() else self.mode).setFocus()

    def _refuse(self, error: InputError) -> None:
        if question := self._reading.question:
            self._ask(question)
        if question or any(not each.meaning for each in self._reading.columns):
            self.notice.say("The table needs an answer from you before it can be read.", "warning")
        else:
            words = "Mend the table and read it again, or change how a column is read."
            self.notice.say(f"Nothing was imported. {words}", "error")
        self.problems.setPlainText(str(error.within("")).replace("\n", "\n\n"))
        self._stack.setCurrentWidget(self.problems)

    def _ask(self, question: Question) -> None:
        if question.topic not in self.questions:
            answer = partial(self._answer, question.topic)
            field = ChoiceField(question.title, "", answer, question.options.items())
            field.editor.setPlaceholderText("Choose…")
            field.set_value("")
            self.questions[question.topic] = field
            self._asked.addWidget(field)
        self.questions[question.topic].setFocus()

    def _show_outcome(self) -> None:
        had, chosen = self._project.conduct.cohorts, self.mode.editor.currentIndex() >= 0
        cohorts = self.mode.value() if chosen else outcomes(had, self._reading)[0][0][0]
        changes = self.preview.present(cohorts)
        words = [f"Read {totals(self._reading.cohorts)}.", *self._reading.remarks]
        if had:
            against = "Against the trial" if chosen else "If it replaced the trial’s cohorts"
            words.append(f"{against}: {changes}.")
        self.notice.say(" ".join(words))
        self.confirm.setEnabled(chosen and (cohorts != had or self._mapped != self._project))

    def _import(self) -> None:
        # The design is named, so that reordering the designs cannot swap it.
        design = self._project.running_design.name
        try:
            conduct = self._mapped.conduct.edit(design=design, cohorts=self.mode.value())
            if self._apply(self._mapped.edit(conduct=conduct)):
                self.accept()
        except InputError as error:
            self.notice.say(f"Nothing was imported: {error.problems[0].cause}.", "error")
