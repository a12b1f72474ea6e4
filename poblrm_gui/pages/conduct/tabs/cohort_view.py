"""The Cohorts tab: the trial's history as a plot and a table, from which a cohort is amended.

The user can correct or withdraw the chosen cohort. In a what-if, that changes only the copy.

A *what-if* is a copy of the trial with supposed changes. The base class calls `build` on the tab's
first visit, and `draw` with each new `Situation`: the trial on show, with any recommendation.
"""

from PySide6.QtCore import QTimer
from PySide6.QtGui import QResizeEvent

from poblrm_gui.figures.recommendation import history, plots, tables
from poblrm_gui.pages.conduct.adviser import Situation
from poblrm_gui.pages.conduct.forms.correction_dialog import CorrectionDialog, ReplaceCohort
from poblrm_gui.pages.conduct.tabs.view import View, draw_plot, new_plot
from poblrm_gui.widgets.layout import STRETCH, add, button, column, panel, row, stretched
from poblrm_gui.widgets.notice import EmptyState
from poblrm_gui.widgets.table import Table
from poblrm_gui.widgets.text import label

# In pixels. With the table's own height, they decide whether the plot fits above it.
_LEAST_PLOT_HEIGHT = 250
_MARGINS_AND_BUTTONS_HEIGHT = 70


class CohortView(View):
    """The tab. `replace` puts a cohort in place of the one at an index, or with None removes it."""

    def __init__(self, replace: ReplaceCohort) -> None:
        super().__init__()
        self._replace = replace
        self._prefers_plot = False
        """Whether it is the plot that is shown, when there is no room for the table too."""

    def build(self) -> None:
        """Make the plot, the table and its buttons, and a message for a trial with no cohort."""
        self.plot = new_plot()
        self.table = Table("Cohorts")
        self.table.setSelectionMode(Table.SelectionMode.SingleSelection)
        self.correct_button = button("Correct…", self._correct)
        self.withdraw_button = button("Withdraw…", self._withdraw)
        self.swap_button = button("", self._swap, "quiet")
        self._hint = label(role="caption")
        # With 100 shares against one, the hint and the table each get nearly all the room that they
        # can use.
        buttons = row(
            stretched(self._hint, shares=100),
            STRETCH,
            self.correct_button,
            self.withdraw_button,
            self.swap_button,
        )
        self._content = panel(
            column(stretched(self.plot), stretched(self.table, shares=100), buttons, spacing=6)
        )
        self._empty = EmptyState(
            "No cohort yet", "Enter the first cohort's outcome on the right, or import a table."
        )
        add(self.body, stretched(self._content), stretched(self._empty))
        self.table.row_selected.connect(self._enable_buttons)
        self.table.activated.connect(self._correct)

    def draw(self, situation: Situation) -> None:
        """Show the cohorts. The table does not wait for the recommendation, but the plot does."""
        cohorts = situation.project.conduct.cohorts
        self._content.setVisible(bool(cohorts))
        self._empty.setVisible(not cohorts)
        self._fill_table(situation)
        draw_plot(self.plot, "The trial's history", plots.history_plot, situation)
        self._hint.setText(
            "Choose a cohort to suppose it otherwise. The real trial does not change."
            if situation.supposed
            else "Choose a cohort to correct or withdraw it, with a reason."
        )
        self._share_height()

    def _fill_table(self, situation: Situation) -> None:
        """List the cohorts and, in the real trial, any advice that differs from what they had."""
        project = situation.project
        sheet = tables.cohort_table(project, project.conduct.cohorts)
        if not situation.supposed:
            sheet = history.with_advice(sheet, project, situation.recommendation)
        sheet = tables.labelled(sheet, supposed=situation.supposed)

        count_changed = len(project.conduct.cohorts) != len(self.table.rows)
        if count_changed:
            # Select no row, since the same one might now be another cohort.
            self.table.select_row(-1)
        self.table.set_rows(sheet.headers, sheet.rows, sheet.marks, sheet.tips)
        if count_changed:
            # The newest cohorts matter most. The timer lets the table be laid out first.
            QTimer.singleShot(0, self.table, self.table.scrollToBottom)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        is_built = self._drawn is not None
        if is_built:
            self._share_height()

    def _share_height(self) -> None:
        """Show the whole table and the plot if both fit, and otherwise one at a time."""
        table_height = self.table.whole_height()
        both_fit = table_height + _LEAST_PLOT_HEIGHT + _MARGINS_AND_BUTTONS_HEIGHT <= self.height()
        self.table.setMaximumHeight(table_height if both_fit else self.maximumHeight())
        self.table.setVisible(both_fit or not self._prefers_plot)
        self.plot.setVisible(both_fit or self._prefers_plot)
        self.swap_button.setText("Show table" if self._prefers_plot else "Show plot")
        self.swap_button.setVisible(not both_fit)
        for part in (self._hint, self.correct_button, self.withdraw_button):
            part.setVisible(not self.table.isHidden())
        self._enable_buttons()

    def _swap(self) -> None:
        self._prefers_plot = not self._prefers_plot
        self._share_height()

    def _enable_buttons(self) -> None:
        """Offer to correct and to withdraw only while a cohort is chosen."""
        for action in (self.correct_button, self.withdraw_button):
            action.setEnabled(self.table.currentIndex().isValid())

    def _correct(self) -> None:
        if self.situation:
            index = self.table.currentIndex().row()
            CorrectionDialog(self, self.situation, index, self._replace).open()

    def _withdraw(self) -> None:
        self._replace(self.table.currentIndex().row(), None)
