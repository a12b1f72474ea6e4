"""What an optimisation found: the verdict, over its plots and its tables."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QWidget

from poblrm.project import Optimisation, Project, Validation
from poblrm.tuning import GAPS_NOTE, changes_table, comparison_table, search_text, verdict_of
from poblrm_gui.figures.optimisation import draw_progress, draw_trade
from poblrm_gui.pages.calibrate import tips
from poblrm_gui.pages.calibrate.plots import draw_validation
from poblrm_gui.widgets.layout import (
    GAP,
    Card,
    FillingTabs,
    button,
    column,
    lay_out,
    panel,
    row,
    stacked,
)
from poblrm_gui.widgets.notice import EmptyState, Notice
from poblrm_gui.widgets.plot.frame import Plot
from poblrm_gui.widgets.table import Table
from poblrm_gui.widgets.text import label, set_role

_OUT_OF_DATE = (
    "The last optimisation is out of date: the trial, scenarios, orderings, design or release has "
    "changed since."
)
_ADVICE = (
    "Optimise looks for the prior and the orderings that most often select a correct combination, "
    "without giving up any safety. It keeps the design’s rules, and needs no settings. The result "
    "is checked on fresh patients and on random scenarios, and you decide whether to use it. "
    "A project without scenarios gets the full set first."
)


class OptimisedView(QWidget):
    def __init__(self, use: Callable[[], None]) -> None:
        super().__init__()
        self.status = Notice()
        self.use_button = button("Use this design", use, "primary", tips.USE_OPTIMISED)
        self.status.row.addWidget(self.use_button)
        self.progress_plot = Plot("Correct selection during the search")
        self.trade_plot = Plot("Correct selection against overdosing (up and left is better)")
        self.scenario_plot = Plot("PCS on fresh patients")
        self.means = Table("The result beside the others", narrowest_text=150)
        self.changes = Table("What the search changed", narrowest_text=80)
        self.changes.setFixedWidth(290)
        self.method = label(role="caption")
        self.tabs = FillingTabs()
        self.tabs.addTab(panel(row((self.progress_plot, 1), (self.trade_plot, 1)), GAP), "Search")
        tables = column((row((self.means, 1), self.changes), 1), self.method)
        self.tabs.addTab(panel(tables, GAP), "Validation")
        self.tabs.addTab(panel(row(self.scenario_plot), GAP), "By scenario")
        self._stack = stacked(EmptyState("Not optimised yet", _ADVICE), self.tabs)
        card = Card("", (self._stack, 1))
        card.body.setContentsMargins(14, 4, 14, 10)
        lay_out(self, column(self.status, (card, 1), spacing=8))

    def show_nothing(self, out_of_date: bool) -> None:
        self._stack.setCurrentIndex(0)
        self.use_button.hide()
        self.status.say(_OUT_OF_DATE * out_of_date, "warning")

    def show_search(self, optimisation: Optimisation, status: str = "") -> None:
        self._stack.setCurrentIndex(1)
        self.use_button.setVisible(optimisation.validation is not None)
        self.status.say(status)
        for index in (1, 2):
            self.tabs.setTabEnabled(index, optimisation.validation is not None)
        for plot, drawing in ((self.progress_plot, draw_progress), (self.trade_plot, draw_trade)):
            plot.draw(partial(drawing, optimisation=optimisation) if optimisation.rounds else None)

    def show_result(
        self, project: Project, optimisation: Optimisation, validation: Validation, in_use: bool
    ) -> None:
        self.show_search(optimisation)
        verdict = verdict_of(validation)
        self.status.say("\n".join(verdict.sentences), "info" if verdict.adopt else "warning")
        wanted = "Use this design" if verdict.adopt else "Use it anyway…"
        self.use_button.setText("In use" if in_use else wanted)
        self.use_button.setEnabled(not in_use)
        set_role(self.use_button, "primary" if verdict.adopt else "plain")
        self.means.set_rows(*comparison_table(validation))
        self.changes.set_rows(*changes_table(project, optimisation.start, validation.best))
        notes = (search_text(optimisation, validation), *optimisation.start.untuned_notes())
        self.method.setText(f"{GAPS_NOTE}\n{' '.join(notes)}")
        self.scenario_plot.draw(partial(draw_validation, validation=validation.results))
