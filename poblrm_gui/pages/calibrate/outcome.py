"""The right of the page: what a run found, over the tabs that show how."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from poblrm import tuning
from poblrm.project import Results, Run
from poblrm_gui.pages.calibrate import tips
from poblrm_gui.pages.calibrate.result_view import TradeOffView, ValidationView
from poblrm_gui.pages.calibrate.search_view import SearchView
from poblrm_gui.widgets import dialogs
from poblrm_gui.widgets.layout import Card, FillingTabs, button, column, lay_out, stacked
from poblrm_gui.widgets.notice import EmptyState, Notice
from poblrm_gui.widgets.numbers import counted, percent
from poblrm_gui.widgets.text import set_role

_OUT_OF_DATE = (
    "This calibration is out of date: the trial, scenarios, orderings, design or release has "
    "changed since. Start again to update it."
)


def _exposure(validation: Results) -> str:
    """A gain in PCS can be bought with safety, and a loss can be the price of a cap."""
    shares = (each.treated_at_overdose for each in validation.designs)
    best, *others = (percent(share.value if share else None) for share in shares)
    against = f", against {' and '.join(others)}" if others else ""
    return f" Treated at an overdose: {best}{against}."


def insists(parent: QWidget, objection: str) -> bool:
    keep, replace = "Keep my design", "Use the result anyway"
    return dialogs.ask(parent, objection, [keep, replace, dialogs.CANCEL]) == replace


class Outcome(QWidget):
    def __init__(self, use: Callable[[], None], score: Callable[[tuning.Over], None]) -> None:
        super().__init__()
        self.status = Notice()
        self.use_button = button("Use this prior", use, "primary", tips.USE)
        self.status.row.addWidget(self.use_button)
        self.search, self.validation = SearchView(), ValidationView()
        self.trade_offs = TradeOffView(score)
        no_search = EmptyState(
            "No search to show",
            "Check the values to try, and press Start. The search looks for the prior that most "
            "often selects a correct combination.",
        )
        no_result = EmptyState(
            "Not validated yet",
            "When a search ends, its winner is tried on fresh patients in every scenario.",
        )
        self._searches = stacked(no_search, self.search)
        self._results = stacked(no_result, self.validation)
        self.tabs = FillingTabs()
        self.tabs.addTab(self._searches, "Search")
        self.tabs.addTab(self._results, "Validation")
        self.tabs.addTab(self.trade_offs, "Trade-offs")
        card = Card("", (self.tabs, 1))
        card.body.setContentsMargins(14, 4, 14, 10)
        lay_out(self, column(self.status, (card, 1), spacing=8))

    def show_running(self) -> None:
        self.show_run(None, current=True, in_use=False)
        self._searches.setCurrentWidget(self.search)

    def show_run(self, run: Run | None, current: bool, in_use: bool) -> None:
        self._searches.setCurrentIndex(int(run is not None and current))
        self._results.setCurrentIndex(int(run is not None and run.validation is not None))
        self.use_button.setVisible(bool(run and run.best and current))
        self.use_button.setEnabled(not in_use)
        self.use_button.setText("In use" if in_use else "Use this prior")
        count = len(tuning.warnings(run)) if run else 0
        set_role(self.use_button, "plain" if count else "primary")
        self.tabs.setTabText(1, "Validation" + f" ({counted(count, 'warning')})" * bool(count))
        if run and run.validation:
            self.validation.show_validation(run, run.validation)
        if run and not current:
            self.status.say(_OUT_OF_DATE, "warning")
        elif run and run.best and run.validation:
            verdict = tuning.verdict_text(run.validation) + _exposure(run.validation)
            verdict += " See Validation first." * bool(count)
            text = f"Calibrated prior: {tuning.prior_text(run.best)}.\n{verdict}"
            self.status.say(text, "warning" if count else "info")
        elif run:
            kept = f"{len(run.evaluations):,}"
            self.status.say(f"The search was stopped. Evaluations kept for resuming: {kept}.")
        else:
            self.status.say("")
