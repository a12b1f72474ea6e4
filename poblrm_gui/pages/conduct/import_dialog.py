"""Imports cohorts from a file or the clipboard, showing them before anything changes."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, Slot
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QApplication, QDialog, QPlainTextEdit, QWidget

from poblrm.errors import InputError
from poblrm.project import Project
from poblrm.tables import parse_cohorts, read_cohorts
from poblrm.trial import Cohort
from poblrm_gui.figures.recommendation import tables
from poblrm_gui.widgets import dialogs, numbers
from poblrm_gui.widgets.fields import ChoiceField
from poblrm_gui.widgets.layout import button, column, lay_out, row, stacked
from poblrm_gui.widgets.notice import EmptyState, Notice
from poblrm_gui.widgets.table import Table
from poblrm_gui.widgets.text import ElidedLabel, label
from poblrm_gui.workers import Latest, Workers

Cohorts = tuple[Cohort, ...]

_KINDS = "Tables (*.csv *.tsv *.txt *.xlsx);;All files (*)"
_COUNTS = ("combination", "patients", "dlts", "control_patients", "control_dlts")


class ImportDialog(QDialog):
    def __init__(
        self, parent: QWidget, project: Project, workers: Workers, apply: Callable[[Cohorts], bool]
    ) -> None:
        """`apply` gets all the cohorts that the trial is to have, and says if it took them."""
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Import cohorts")
        self._project, self._apply = project, apply
        self._read: Cohorts = ()
        self._latest = Latest(workers, self)
        self._latest.succeeded.connect(self._preview)
        self._latest.refused.connect(self._refuse)
        self.finished.connect(self._latest.cancel)
        self.file_button = button("Choose a file…", self._choose)
        self.paste_button = button("Paste from the clipboard", self._paste)
        QShortcut(QKeySequence.StandardKey.Paste, self, self._paste)
        self._source, self.notice = ElidedLabel(role="muted"), Notice()
        self.table = Table("Cohorts as they would be")
        self.problems = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.problems.setAccessibleName("Problems")
        empty = EmptyState("Choose a table", _advice(project))
        self._stack = stacked(empty, self.table, self.problems)
        self.mode: ChoiceField[Cohorts] = ChoiceField(
            "The trial already has cohorts", apply=lambda _: self._show_outcome()
        )
        self.mode.editor.setPlaceholderText("Choose what to do…")
        self.confirm = button("Import", self._import, "primary")
        lay_out(
            self,
            column(
                label("Import cohorts", "heading"),
                row(self.file_button, self.paste_button, (self._source, 1)),
                self.notice,
                (self._stack, 1),
                self.mode,
                row(None, self.confirm, button("Cancel", self.reject)),
            ),
            (20, 18, 20, 16),
        )
        self.resize(820, 560)
        self._forget()

    def _choose(self) -> None:
        if path := dialogs.choose_to_open(self, "Import cohorts", _KINDS):
            self._start(path, path.name)

    def _paste(self) -> None:
        self._start(QApplication.clipboard().text(), "The clipboard")

    def _start(self, source: Path | str, name: str) -> None:
        self._forget()
        self._source.setText(name)
        self.notice.say("Reading…")
        self._latest.request(partial(_read, source, self._project))

    def _forget(self) -> None:
        self._stack.setCurrentIndex(0)
        self.mode.hide()
        self.confirm.setEnabled(False)

    @Slot(object)
    def _preview(self, cohorts: Cohorts) -> None:
        if not cohorts:
            self._refuse(InputError("The table has a header, but no cohorts."))
            return
        self._read, had = cohorts, self._project.conduct.cohorts
        outcomes = _outcomes(had, cohorts)
        self.mode.set_choices(outcomes)
        # Adding a cumulative table would count patients twice, and replacing would drop some.
        certain = not had or _continues(had, cohorts)
        self.mode.set_value(outcomes[0][0] if certain else ())
        self.mode.setVisible(bool(had))
        self._stack.setCurrentWidget(self.table)
        self._show_outcome()
        (self.confirm if self.confirm.isEnabled() else self.mode).setFocus()

    def _show_outcome(self) -> None:
        had, chosen = self._project.conduct.cohorts, self.mode.editor.currentIndex() >= 0
        cohorts = self.mode.value() if chosen else self._read
        sheet = tables.cohort_table(self._project, cohorts)
        new = [row for row, each in enumerate(cohorts) if had[row : row + 1] != (each,)]
        self.table.set_rows(*sheet._replace(marks=dict.fromkeys(new if had else (), "accent")))
        words = f"Read {_totals(self._read)}."
        if chosen and had:
            words += f" The trial would have {_totals(cohorts)}. New or changed rows are in bold."
        self.notice.say(words)
        self.confirm.setEnabled(chosen and cohorts != had)

    @Slot(object)
    def _refuse(self, error: InputError) -> None:
        self._forget()
        self.notice.say("Nothing was imported. Mend the table, then read it again.", "error")
        self.problems.setPlainText(str(error))
        self._stack.setCurrentWidget(self.problems)

    def _import(self) -> None:
        try:
            if self._apply(self.mode.value()):
                self.accept()
        except InputError as error:
            self.notice.say(f"Nothing was imported: {error.problems[0].cause}.", "error")


def _read(source: Path | str, project: Project) -> Cohorts:
    if isinstance(source, Path):
        return read_cohorts(source, project)
    try:
        return parse_cohorts(source, project)
    except InputError as error:
        raise error.within("The clipboard") from None


def _continues(had: Cohorts, read: Cohorts) -> bool:
    """Whether the table begins with the cohorts that the trial already has."""
    counts = [[[getattr(each, key) for key in _COUNTS] for each in rows] for rows in (had, read)]
    return counts[0] == counts[1][: len(had)]


def _outcomes(had: Cohorts, read: Cohorts) -> list[tuple[Cohorts, str]]:
    outcomes = [(had + read, "Add the whole table after them")]
    if had:
        outcomes.append((read, "Replace them with the table (an amendment)"))
    if had and _continues(had, read):
        new = read[len(had) :]
        words = f"add only its {numbers.counted(len(new), 'new cohort')}" if new else "add nothing"
        outcomes.insert(0, (had + new, f"The table begins with them: {words}"))
    return outcomes


def _totals(cohorts: Sequence[Cohort]) -> str:
    patients = sum(each.patients + each.control_patients for each in cohorts)
    dlts = sum(each.dlts + each.control_dlts for each in cohorts)
    return (
        f"{numbers.counted(len(cohorts), 'cohort')}, with {numbers.counted(dlts, 'DLT')} in "
        f"{numbers.counted(patients, 'evaluable patient')}"
    )


def _advice(project: Project) -> str:
    control = ', "control_patients", "control_dlts"' * bool(project.trial.control)
    factors = ", ".join(f'"{factor.name}"' for factor in project.grid.factors)
    return (
        "A CSV or XLSX file, or cells copied from a spreadsheet, in order of entry.\n\n"
        f'A row per cohort has the columns "combination", "patients", "dlts"{control}. '
        f'The doses can go under {factors} in place of "combination". '
        'A row per patient has "dlt" (yes or no) in place of the counts.'
    )
