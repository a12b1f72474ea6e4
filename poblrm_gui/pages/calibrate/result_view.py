"""Two tabs of a calibration's outcome: its validation, and the trade-off tables.

The validation is the winning prior's simulation on fresh patients. A trade-off table repeats the
search under several settings, and weighs what each gains against its work.

A *calibration* searches for the prior with the best probability of correct selection (PCS), and a
*run* is its record. The setting that is varied is *alpha*, the search's significance level, or the
*subset* of scenarios that it is run on. A *weight* says how the gain is set against the work.
"""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QWidget

from poblrm import tuning
from poblrm.project import CalibrationRun, Results
from poblrm_gui.pages.calibrate.plots import draw_validation
from poblrm_gui.widgets.layout import GAP, STRETCH, button, column, lay_out, row, stretched
from poblrm_gui.widgets.notice import Notice
from poblrm_gui.widgets.plot.frame import Plot
from poblrm_gui.widgets.table import Table
from poblrm_gui.widgets.text import label

_TIPS = {
    "Prior": "Start is where the search began. Before is the prior that the design had then.",
    "Geometric PCS": "What calibration maximises: one bad scenario costs much. With its margin.",
    "Selects overdose": "The share of trials that select a combination above the target.",
    "Treated at overdose": "The share of patients given a combination above the target.",
    "Used": "Whether the search was run on this scenario.",
    "Points": "The points that the search looked at, the infeasible ones included.",
    "PCS": "The geometric mean over all scenarios, on fresh patients.",
}
"""The tables' tooltips, by column heading."""

# In pixels. They make the table of means just tall enough for its rows.
_HEADER_HEIGHT = 31
_ROW_HEIGHT = 25


class ValidationView(QWidget):
    """Any warnings, then each validated prior's means, and then its figures by scenario."""

    def __init__(self) -> None:
        super().__init__()
        self.warning = Notice()
        self.method = label(role="caption")
        self.means = Table("Mean results")
        self.scenarios = Table("PCS by scenario", narrowest_text=110)
        self.plot = Plot("PCS on fresh patients")
        lower = row(stretched(self.plot, shares=3), stretched(self.scenarios, shares=2))
        layout = column(self.warning, self.method, self.means, stretched(lower), spacing=8)
        lay_out(self, layout, (0, GAP, 0, 0))
        self.scenarios.setMinimumWidth(370)

    def show_validation(self, run: CalibrationRun, validation: Results) -> None:
        """Fill the notice, the tables and the plot from a finished run's validation."""
        self.warning.say(" ".join(tuning.warnings(run)), "warning")
        self.method.setText(tuning.method_text(run))
        header, rows = tuning.means_table(validation)
        # The first row is the calibrated prior's.
        self.means.set_rows(header, rows, {0: "accent"}, _TIPS)
        self.means.setFixedHeight(_HEADER_HEIGHT + _ROW_HEIGHT * len(rows))
        header, rows = tuning.scenarios_table(run, validation)
        self.scenarios.set_rows(header, rows, tips=_TIPS)
        self.plot.draw(partial(draw_validation, validation=validation, searched=run.scenarios))


class TradeOffView(QWidget):
    """Two buttons, which call `start` with the setting to vary, over the table that results."""

    def __init__(self, start: Callable[[tuning.VariedSetting], None]) -> None:
        super().__init__()
        self.alpha_button = button(
            "Score each alpha",
            partial(start, "alpha"),
            tip="Run the cyclic search at 12 significance levels. They share their simulations.",
        )
        self.subset_button = button(
            "Score each subset",
            partial(start, "subset"),
            tip="Run the cyclic search on each subset of scenarios, and on all of them.",
        )
        self.caption = label(role="muted")
        self.table = Table("Trade-off scores")
        buttons = row(self.alpha_button, self.subset_button, STRETCH)
        lay_out(self, column(buttons, self.caption, stretched(self.table)), (0, GAP, 0, 0))
        self.show_table(None)

    def set_ready(self, ready: bool) -> None:
        self.alpha_button.setEnabled(ready)
        self.subset_button.setEnabled(ready)

    def show_table(self, table: tuning.TradeOff | None) -> None:
        """Show the table with the best score under each weight marked, or else what it is for."""
        if table is None:
            self.caption.setText(
                "Which significance level, or which subset of scenarios, is worth its time? Each "
                "button repeats the cyclic search, and weighs the PCS gained against the work."
            )
            self.table.set_rows([], [])
            return
        header, rows = tuning.trade_off_table(table)
        # The last columns hold the scores, one column for each weight. `table.chosen` has, for each
        # weight, the index of the row with the highest score.
        first_score = len(header) - len(table.weights)
        best_cells = [(index, first_score + weight) for weight, index in enumerate(table.chosen)]
        self.caption.setText(tuning.trade_off_text(table))
        self.table.set_rows(header, rows, dict.fromkeys(best_cells, "good"), _TIPS)
