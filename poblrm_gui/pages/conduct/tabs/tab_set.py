"""The Conduct page's set of tabs: which are offered, and whether the form has room beside them.

The form is the panel on the right, where the next cohort is entered. It gives way to the tabs with
wide tables, and the user can hide it, as for a projector.

A `Situation` is the real trial or a *what-if* (a copy with supposed changes), with any
recommendation. A *pathway* is one run of outcomes for the next few cohorts.
"""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import Signal, Slot
from PySide6.QtWidgets import QWidget

from poblrm.trial import Cohort
from poblrm_gui.document import Document
from poblrm_gui.figures.recommendation import plots
from poblrm_gui.pages.conduct.adviser import Situation
from poblrm_gui.pages.conduct.forms.correction_dialog import ReplaceCohort
from poblrm_gui.pages.conduct.tabs.cohort_view import CohortView
from poblrm_gui.pages.conduct.tabs.decision_view import DecisionView
from poblrm_gui.pages.conduct.tabs.figure_views import OrderingView, PlotView, TableView
from poblrm_gui.pages.conduct.tabs.pathway_view import PathwayView
from poblrm_gui.pages.conduct.tabs.view import View
from poblrm_gui.record.view import RecordView
from poblrm_gui.reports.commands import meeting_report
from poblrm_gui.widgets.layout import Card, FillingTabs, button, stretched
from poblrm_gui.widgets.text import tooltip
from poblrm_gui.workers import Workers


class TabSet(FillingTabs):
    """All of the page's tabs, with the button that hides and shows the form.

    `replace` corrects or withdraws a cohort, and `explore` opens a pathway's cohorts as a what-if.
    """

    form_wanted = Signal(bool)
    """Whether the form is to be shown beside the tabs."""

    def __init__(
        self,
        document: Document,
        workers: Workers,
        replace: ReplaceCohort,
        explore: Callable[[Sequence[Cohort]], object],
    ) -> None:
        super().__init__()
        self.setStyleSheet("QTabWidget::pane { border: none; top: 4px }")
        self.decision = DecisionView()
        self.estimates = PlotView("Toxicity by combination", plots.toxicity_plot)
        self.excess = PlotView("Excess over control by combination", plots.excess_plot)
        self.bands = PlotView("Under-dosing, target band and overdosing", plots.band_plot)
        self.figures = TableView()
        self.orderings = OrderingView()
        self.pathways = PathwayView(workers, explore)
        self.cohorts = CohortView(replace)
        report = partial(meeting_report, self, document, workers)
        self.record = Card("", stretched(RecordView(document, report)))

        self._add(self.decision, "Decision", "The dose grid, and why this combination.")
        self._add(self.estimates, "Estimates", "Each combination's toxicity, against the target.")
        self._add(self.excess, "Excess", "Each combination's toxicity less the control's.")
        self._add(self.bands, "Target band", "The chances of under-dosing and of overdosing.")
        self._add(self.figures, "Table", "All the figures, to copy into a spreadsheet.")
        self._add(self.orderings, "Orderings", "How probable each is, and what it would recommend.")
        self._add(self.pathways, "Pathways", "What would follow each outcome of the next cohorts.")
        self._add(self.cohorts, "Cohorts", "The trial's history. Correct or withdraw a cohort.")
        self._add(
            self.record, "Record", "The log of cohorts, recommendations, decisions and amendments."
        )

        self._user_hid_form = False
        tip = "Give the figures the whole width, as for a projector. Ctrl+E brings the form back."
        self.form_button = button("Hide form", self._toggle_form, "quiet", tip)
        self.setCornerWidget(self.form_button)
        self.currentChanged.connect(self._show_or_hide_form)

    def _add(self, tab: QWidget, name: str, tip: str) -> None:
        index = self.addTab(tab, name)
        self.setTabToolTip(index, tooltip(tip))

    def reveal_form(self) -> None:
        """Bring the form back, leaving a tab that has no room for it."""
        self._user_hid_form = False
        if self._needs_whole_width():
            self.setCurrentWidget(self.decision)
        self._show_or_hide_form()

    def turn(self, step: int) -> None:
        """Turn to the next tab that is offered, or with -1 to the one before. The ends join up."""
        offered = [index for index in range(self.count()) if self.isTabVisible(index)]
        position = offered.index(self.currentIndex())
        self.setCurrentIndex(offered[(position + step) % len(offered)])

    def present(self, situation: Situation) -> None:
        """Hand the situation to every view, and offer only the tabs that apply to it."""
        for view in self.findChildren(View):
            view.present(situation)
        project = situation.project
        # The other tabs are always offered.
        is_offered: dict[QWidget, bool] = {
            self.excess: bool(project.trial.control),
            self.orderings: project.running_design.has_orderings,
            self.record: not situation.supposed,
        }
        if not is_offered.get(self.currentWidget(), True):
            self.setCurrentWidget(self.decision)
        for tab, offered in is_offered.items():
            index = self.indexOf(tab)
            if self.isTabVisible(index) != offered:
                self.setTabVisible(index, offered)

    def _needs_whole_width(self) -> bool:
        return self.currentWidget() in (self.figures, self.record)

    def _form_is_hidden(self) -> bool:
        return self._user_hid_form or self._needs_whole_width()

    def _toggle_form(self) -> None:
        if self._form_is_hidden():
            self.reveal_form()
        else:
            self._user_hid_form = True
            self._show_or_hide_form()

    @Slot()
    def _show_or_hide_form(self) -> None:
        wanted = not self._form_is_hidden()
        self.form_button.setText("Hide form" if wanted else "Show form")
        self.form_wanted.emit(wanted)
