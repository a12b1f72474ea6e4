"""The view of an optimisation on the Calibrate page: its verdict, over its plots and tables.

The plots of the search follow it as it runs. The other two tabs show the validation, which is the
result's simulation on fresh patients, and open once that is done.

An *optimisation* is a search, in rounds of simulation, for a better design. Its *verdict* says
whether to adopt the result. PCS is the probability of correct selection, and a *scenario* is a
supposed true toxicity for every combination.
"""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QWidget

from poblrm import tuning
from poblrm.project import Optimisation, Project, Validation
from poblrm_gui.figures.optimisation import draw_pcs_against_overdosing, draw_progress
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
    stretched,
)
from poblrm_gui.widgets.notice import EmptyState, Notice
from poblrm_gui.widgets.plot.frame import Plot
from poblrm_gui.widgets.table import Table
from poblrm_gui.widgets.text import label, set_role

_OUT_OF_DATE = f"The last optimisation is out of date: {tuning.OUT_OF_DATE_CAUSE}."
_ADVICE = (
    "Optimise looks for the prior and any orderings that most often select a correct combination, "
    "without giving up any safety. It keeps the design’s rules, and needs no settings. The result "
    "is checked on fresh patients and on random scenarios, and you decide whether to use it. "
    "A project without scenarios gets the full set first."
)


class OptimisedView(QWidget):
    """A status with the button that calls `use`, over Search, Validation and By scenario tabs."""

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
        self.tabs.addTab(
            panel(row(stretched(self.progress_plot), stretched(self.trade_plot)), GAP), "Search"
        )
        tables = column(stretched(row(stretched(self.means), self.changes)), self.method)
        self._validation_tabs = [
            self.tabs.addTab(panel(tables, GAP), "Validation"),
            self.tabs.addTab(panel(row(self.scenario_plot), GAP), "By scenario"),
        ]
        self._empty = EmptyState("Not optimised yet", _ADVICE)
        self._stack = stacked(self._empty, self.tabs)
        card = Card("", stretched(self._stack))
        card.body.setContentsMargins(14, 4, 14, 10)
        lay_out(self, column(self.status, stretched(card), spacing=8))

    def show_nothing(self, out_of_date: bool) -> None:
        """Say what Optimise does, and whether an earlier result has gone out of date."""
        self._stack.setCurrentWidget(self._empty)
        self.use_button.hide()
        self.status.say(_OUT_OF_DATE if out_of_date else "", "warning")

    def show_search(self, optimisation: Optimisation, status: str = "") -> None:
        """Plot the rounds that the search has run so far."""
        self._stack.setCurrentWidget(self.tabs)
        self.use_button.setVisible(optimisation.validation is not None)
        self.status.say(status)
        for index in self._validation_tabs:
            self.tabs.setTabEnabled(index, optimisation.validation is not None)
        if optimisation.rounds:
            self.progress_plot.draw(partial(draw_progress, optimisation=optimisation))
            self.trade_plot.draw(partial(draw_pcs_against_overdosing, optimisation=optimisation))
        else:
            self.progress_plot.draw(None)
            self.trade_plot.draw(None)

    def show_result(
        self, project: Project, optimisation: Optimisation, validation: Validation, in_use: bool
    ) -> None:
        """Show a finished optimisation. `in_use` means that the design is its result already."""
        self.show_search(optimisation)
        verdict = tuning.verdict_of(validation)
        self.status.say("\n".join(verdict.paragraphs), "info" if verdict.adopt else "warning")
        offer = "Use this design" if verdict.adopt else "Use it anyway…"
        self.use_button.setText("In use" if in_use else offer)
        self.use_button.setEnabled(not in_use)
        set_role(self.use_button, "primary" if verdict.adopt else "plain")
        means = tuning.comparison_table(validation)
        self.means.set_rows(means.header, means.rows)
        changes = tuning.changes_table(project, optimisation.start, validation.best)
        self.changes.set_rows(changes.header, changes.rows)
        notes = (tuning.search_text(optimisation, validation), *optimisation.start.untuned_notes())
        self.method.setText(f"{tuning.GAPS_NOTE}\n{' '.join(notes)}")
        self.scenario_plot.draw(partial(draw_validation, validation=validation.results))
