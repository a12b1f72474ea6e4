"""The page's tabs."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import Signal, Slot
from PySide6.QtWidgets import QWidget

from poblrm.trial import Cohort
from poblrm_gui.document import Document
from poblrm_gui.figures.recommendation import plots
from poblrm_gui.pages.conduct.adviser import Advice
from poblrm_gui.pages.conduct.cohort_view import CohortView, Replace
from poblrm_gui.pages.conduct.decision_view import DecisionView
from poblrm_gui.pages.conduct.figure_views import OrderingView, PlotView, TableView
from poblrm_gui.pages.conduct.pathway_view import PathwayView
from poblrm_gui.pages.conduct.view import View
from poblrm_gui.record.view import RecordView
from poblrm_gui.reports.commands import meeting_report
from poblrm_gui.widgets.layout import Card, FillingTabs, button
from poblrm_gui.widgets.text import tooltip
from poblrm_gui.workers import Workers


class Tabs(FillingTabs):
    form_wanted = Signal(bool)
    """Whether there is to be room beside the tabs."""

    def __init__(
        self,
        document: Document,
        workers: Workers,
        replace: Replace,
        explore: Callable[[Sequence[Cohort]], object],
    ) -> None:
        super().__init__()
        self.setStyleSheet("QTabWidget::pane { border: none; top: 4px }")
        self.decision = DecisionView()
        self.estimates = PlotView("Toxicity by combination", plots.toxicity_plot)
        self.excess = PlotView("Excess over control by combination", plots.excess_plot)
        self.bands = PlotView("Under-dosing, target band and overdosing", plots.band_plot)
        self.figures, self.orderings = TableView(), OrderingView()
        self.pathways, self.cohorts = PathwayView(workers, explore), CohortView(replace)
        report = partial(meeting_report, self, document, workers)
        self.record = Card("", (RecordView(document, report), 1))
        tabs: tuple[tuple[QWidget, str, str], ...] = (
            (self.decision, "Decision", "The dose grid, and why this combination."),
            (self.estimates, "Estimates", "Each combination's toxicity, against the target."),
            (self.excess, "Excess", "Each combination's toxicity less the control's."),
            (self.bands, "Target band", "The chances of under-dosing and of overdosing."),
            (self.figures, "Table", "All the figures, to copy into a spreadsheet."),
            (self.orderings, "Orderings", "How probable each is, and what it would recommend."),
            (self.pathways, "Pathways", "What would follow each outcome of the next cohorts."),
            (self.cohorts, "Cohorts", "The trial's history. Correct or withdraw a cohort."),
            (
                self.record,
                "Record",
                "The log of cohorts, recommendations, decisions and amendments.",
            ),
        )
        for widget, name, tip in tabs:
            self.setTabToolTip(self.addTab(widget, name), tooltip(tip))
        self._form_hidden = False
        tip = "Give the figures the whole width, as for a projector. Ctrl+E brings the form back."
        self.form_button = button("Hide form", self._toggle_form, "quiet", tip)
        self.setCornerWidget(self.form_button)
        self.currentChanged.connect(self._make_room)

    def reveal_form(self) -> None:
        self._form_hidden = False
        if self._needs_width():
            self.setCurrentWidget(self.decision)
        self._make_room()

    def turn(self, step: int) -> None:
        """To the next tab that is offered, or with -1 to the one before."""
        offered = [index for index in range(self.count()) if self.isTabVisible(index)]
        self.setCurrentIndex(offered[(offered.index(self.currentIndex()) + step) % len(offered)])

    def present(self, advice: Advice) -> None:
        project = advice.project
        offered: dict[QWidget, bool] = {
            self.excess: bool(project.trial.control),
            self.orderings: project.running_design.has_orderings,
            self.record: not advice.supposed,
        }
        for view in self.findChildren(View):
            view.present(advice)
        if not offered.get(self.currentWidget(), True):
            self.setCurrentWidget(self.decision)
        for widget, visible in offered.items():
            if self.isTabVisible(self.indexOf(widget)) != visible:
                self.setTabVisible(self.indexOf(widget), visible)

    def _needs_width(self) -> bool:
        return self.currentWidget() in (self.figures, self.record)

    def _toggle_form(self) -> None:
        if self._form_hidden or self._needs_width():
            self.reveal_form()
        else:
            self._form_hidden = True
            self._make_room()

    @Slot()
    def _make_room(self) -> None:
        wanted = not (self._form_hidden or self._needs_width())
        self.form_button.setText("Hide form" if wanted else "Show form")
        self.form_wanted.emit(wanted)
