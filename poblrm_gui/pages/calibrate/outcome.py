"""The right side of the paper's searches: what a calibration found, over the tabs that show how.

A *run* is the record of a calibration, finished or not. It is *current* while the project's inputs
are those that it was made from. PCS is the probability of correct selection.

A *calibration* searches grids of values for the best prior. Its *validation* simulates the winner
on fresh patients, beside the priors that it is compared with.
"""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from poblrm import tuning
from poblrm.project import CalibrationRun, Results
from poblrm_gui.pages.calibrate import tips
from poblrm_gui.pages.calibrate.result_view import TradeOffView, ValidationView
from poblrm_gui.pages.calibrate.search_view import SearchView
from poblrm_gui.widgets.layout import Card, FillingTabs, button, column, lay_out, stacked, stretched
from poblrm_gui.widgets.notice import EmptyState, Notice
from poblrm_gui.widgets.numbers import counted, percent
from poblrm_gui.widgets.text import set_role

_OUT_OF_DATE = (
    f"This calibration is out of date: {tuning.OUT_OF_DATE_CAUSE}. Start again to update it."
)


class OutcomePanel(QWidget):
    """A status with the button that uses the prior, over Search, Validation and Trade-offs tabs."""

    def __init__(
        self,
        use_prior: Callable[[], None],
        start_trade_off: Callable[[tuning.VariedSetting], None],
    ) -> None:
        super().__init__()
        self.status = Notice()
        self.use_button = button("Use this prior", use_prior, "primary", tips.USE)
        self.status.row.addWidget(self.use_button)
        self.search = SearchView()
        self.validation = ValidationView()
        self.trade_offs = TradeOffView(start_trade_off)
        self._no_search = EmptyState(
            "No search to show",
            "Check the values to try, and press Start. The search looks for the prior that most "
            "often selects a correct combination.",
        )
        self._no_validation = EmptyState(
            "Not validated yet",
            "When a search ends, its winner is tried on fresh patients in every scenario.",
        )
        self._search_tab = stacked(self._no_search, self.search)
        self._validation_tab = stacked(self._no_validation, self.validation)
        self.tabs = FillingTabs()
        self.tabs.addTab(self._search_tab, "Search")
        self.tabs.addTab(self._validation_tab, "Validation")
        self.tabs.addTab(self.trade_offs, "Trade-offs")
        card = Card("", stretched(self.tabs))
        card.body.setContentsMargins(14, 4, 14, 10)
        lay_out(self, column(self.status, stretched(card), spacing=8))

    def show_running(self) -> None:
        """Clear any earlier result, ready for the steps of a new search."""
        self.show_run(None, current=True, in_use=False)
        self._search_tab.setCurrentWidget(self.search)

    def show_run(self, run: CalibrationRun | None, current: bool, in_use: bool) -> None:
        """Show a stored run, or that there is none. `in_use` means the design has its prior."""
        validation = run.validation if run else None
        warnings = len(tuning.warnings(run)) if run else 0
        self._search_tab.setCurrentWidget(self.search if run and current else self._no_search)
        self._validation_tab.setCurrentWidget(
            self.validation if validation else self._no_validation
        )
        title = f"Validation ({counted(warnings, 'warning')})" if warnings else "Validation"
        self.tabs.setTabText(self.tabs.indexOf(self._validation_tab), title)

        self.use_button.setVisible(validation is not None and current)
        self.use_button.setEnabled(not in_use)
        self.use_button.setText("In use" if in_use else "Use this prior")
        set_role(self.use_button, "plain" if warnings else "primary")

        if run and validation:
            self.validation.show_validation(run, validation)
        self._show_status(run, current, has_warnings=warnings > 0)

    def _show_status(self, run: CalibrationRun | None, current: bool, has_warnings: bool) -> None:
        """Say that the run is out of date or was stopped, or else what it found."""
        if run is None:
            self.status.say("")
        elif not current:
            self.status.say(_OUT_OF_DATE, "warning")
        elif run.best is None or run.validation is None:
            kept = f"{len(run.evaluations):,}"
            self.status.say(f"The search was stopped. Evaluations kept for resuming: {kept}.")
        else:
            text = (
                f"Calibrated prior: {tuning.prior_text(run.best)}.\n"
                f"{tuning.verdict_text(run.validation)} {_overdosing_text(run.validation)}"
            )
            if has_warnings:
                self.status.say(f"{text} See Validation first.", "warning")
            else:
                self.status.say(text, "info")


def _overdosing_text(validation: Results) -> str:
    """Return a sentence on the share of patients that each validated prior treats at an overdose.

    A gain in PCS can be bought with safety, and a loss can be the price of a cap on overdosing.
    """
    # The validation's first design has the calibrated prior, and the others are compared with it.
    shares = (prior.treated_at_overdose for prior in validation.designs)
    calibrated, *others = (percent(share.value if share else None) for share in shares)
    against = f", against {' and '.join(others)}" if others else ""
    return f"Treated at an overdose: {calibrated}{against}."
