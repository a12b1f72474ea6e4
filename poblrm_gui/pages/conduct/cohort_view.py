"""The tab with the trial's history, where a cohort is corrected or withdrawn."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QDialog, QWidget

from poblrm.errors import InputError
from poblrm.trial import Cohort
from poblrm_gui.figures.recommendation import history, plots, tables
from poblrm_gui.pages.conduct.adviser import Advice
from poblrm_gui.pages.conduct.cohort_form import CohortForm
from poblrm_gui.pages.conduct.view import View, draw_plot, new_plot
from poblrm_gui.widgets.layout import add, button, column, lay_out, panel, row
from poblrm_gui.widgets.notice import EmptyState
from poblrm_gui.widgets.table import Table
from poblrm_gui.widgets.text import label

Replace = Callable[[int, Sequence[Cohort]], bool]
"""Puts one cohort, or none, in place of the one at an index. It may raise `InputError`."""
_LEAST_PLOT_HEIGHT = 250
_AROUND = 70
"""The height of the card's margins and buttons."""


class CohortView(View):
    def __init__(self, replace: Replace) -> None:
        super().__init__()
        self._replace = replace
        self._plot_chosen = False

    def build(self) -> None:
        self.plot, self.table = new_plot(), Table("Cohorts")
        self.table.setSelectionMode(Table.SelectionMode.SingleSelection)
        self.correct_button = button("Correct…", self._correct)
        self.withdraw_button = button("Withdraw…", self._withdraw)
        self.swap_button = button("", self._swap, "quiet")
        self._hint = label(role="caption")
        buttons = row(
            (self._hint, 100), None, self.correct_button, self.withdraw_button, self.swap_button
        )
        self._content = panel(column((self.plot, 1), (self.table, 100), buttons, spacing=6))
        self._empty = EmptyState(
            "No cohort yet", "Enter the first cohort's outcome on the right, or import a table."
        )
        add(self.body, (self._content, 1), (self._empty, 1))
        self.table.row_selected.connect(self._enable)
        self.table.activated.connect(self._correct)

    def draw(self, advice: Advice) -> None:
        cohorts = advice.project.conduct.cohorts
        self._content.setVisible(bool(cohorts))
        self._empty.setVisible(not cohorts)
        sheet = tables.cohort_table(advice.project, cohorts)
        if not advice.supposed:
            sheet = history.with_advice(sheet, advice.project, advice.found)
        recounted = len(cohorts) != len(self.table.rows)
        if recounted:
            # The same row would now be another cohort.
            self.table.select_row(-1)
        self.table.set_rows(*tables.labelled(sheet, supposed=advice.supposed))
        if recounted:
            # Once it is laid out: the newest cohorts matter most.
            QTimer.singleShot(0, self.table, self.table.scrollToBottom)
        draw_plot(self.plot, "The trial's history", plots.history_plot, advice)
        self._hint.setText(
            "Choose a cohort to suppose it otherwise. The real trial does not change."
            if advice.supposed
            else "Choose a cohort to correct or withdraw it, with a reason."
        )
        self._share_height()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self._drawn:
            self._share_height()

    def _share_height(self) -> None:
        """Without room for the whole table and the plot, one is shown at a time."""
        needed = self.table.whole_height()
        both = needed + _LEAST_PLOT_HEIGHT + _AROUND <= self.height()
        self.table.setMaximumHeight(needed if both else self.maximumHeight())
        self.table.setVisible(both or not self._plot_chosen)
        self.plot.setVisible(both or self._plot_chosen)
        self.swap_button.setText("Show table" if self._plot_chosen else "Show plot")
        self.swap_button.setVisible(not both)
        for part in (self._hint, self.correct_button, self.withdraw_button):
            part.setVisible(not self.table.isHidden())
        self._enable()

    def _swap(self) -> None:
        self._plot_chosen = not self._plot_chosen
        self._share_height()

    def _enable(self) -> None:
        for action in (self.correct_button, self.withdraw_button):
            action.setEnabled(self.table.currentIndex().isValid())

    def _correct(self) -> None:
        if self.advice:
            index = self.table.currentIndex().row()
            CorrectionDialog(self, self.advice, index, self._replace).open()

    def _withdraw(self) -> None:
        self._replace(self.table.currentIndex().row(), ())


class CorrectionDialog(QDialog):
    def __init__(self, parent: QWidget, advice: Advice, index: int, replace: Replace) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._index, self._replace = index, replace
        title = f"{'What if: change' if advice.supposed else 'Correct'} cohort {index + 1}"
        self.setWindowTitle(title)
        self._cohorts = advice.project.conduct.cohorts
        cohort = self._cohorts[index]
        # A recorded reason can be corrected. The correction's own is asked for afterwards.
        self.form = CohortForm(reason=bool(cohort.override_reason))
        self.form.offer(advice.project)
        self.form.fill(cohort)
        self.form.choose(cohort.combination)
        self.confirm = button("Suppose" if advice.supposed else "Correct", self._correct, "primary")
        buttons = row(None, self.confirm, button("Cancel", self.reject))
        lay_out(self, column(label(title, "heading"), self.form, None, buttons), (20, 18, 20, 16))
        self.setMinimumWidth(460)
        self.form.finished.connect(self.confirm.setFocus)
        self.form.dlts.setFocus()

    def _correct(self) -> None:
        had, at = self._cohorts, self._index
        if (cohort := self.form.read()) is None:
            return
        try:
            after = (*had[:at], cohort, *had[at + 1 :])
            if self.form.stands_by(had, after) and self._replace(at, [cohort]):
                self.accept()
        except InputError as error:
            self.form.refuse(error)
