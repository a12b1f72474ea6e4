"""The drop-down lists above the Simulate page's results.

The tabs share one set of lists, so a choice holds from one tab to the next. Each tab shows only
those that apply to it. A design or a scenario is chosen as its index in the results.

A *scenario* is a supposed true toxicity for every *arm*: each combination, and any control. A
*measure* is one figure of a design's behaviour, such as PCS, the probability of correct selection.
"""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from poblrm import measures
from poblrm.measures import Measure
from poblrm.project import Results
from poblrm_gui.figures.results import arm_tables
from poblrm_gui.figures.results.plots import MOST_NAMED, scenario_pages
from poblrm_gui.figures.results.series import DIFFERENCE_TITLE
from poblrm_gui.widgets.fields import ChoiceField
from poblrm_gui.widgets.layout import STRETCH, lay_out, row, stretched
from poblrm_gui.widgets.table import Sheet

ALL_TRIALS = 0
"""The value of `Choices.example` while no single trial is chosen. Trials count from 1."""

_MOST_EXAMPLES = 20
"""Only the first so many trials are offered. Showing one simulates all those before it too."""
_WIDEST_FIELD = 420
"""The greatest width of a list, in pixels."""


class Choices(QWidget):
    """A row of drop-down lists that say which part of the results to show."""

    changed = Signal()
    """The user has made another choice in one of the lists."""

    def __init__(self) -> None:
        super().__init__()
        self._fields: list[ChoiceField[Any]] = []
        self.design: ChoiceField[int] = self._add_field("Design", "Whose results to show.")
        self.scenario: ChoiceField[int] = self._add_field("Scenario", "The true toxicities.")
        self.example: ChoiceField[int] = self._add_field(
            "Show", "All the simulated trials together, or one of them cohort by cohort."
        )
        self.measure: ChoiceField[Measure | None] = self._add_field(
            "Measure", "What the table compares between designs."
        )
        """The measure to compare. None stands for the paired difference in PCS."""
        self.by_arm: ChoiceField[Callable[[Results, int], Sheet]] = self._add_field(
            "Measure", "What the table gives for each arm."
        )
        """The table by arm to show. Its value is the function that makes the table."""
        self.reference: ChoiceField[int] = self._add_field(
            "Reference", "Its PCS is subtracted from that of each other design."
        )
        self.rows: ChoiceField[range | None] = self._add_field(
            "Scenarios", "Those where the first design does worst, or any run of them."
        )
        """The scenarios to plot. None stands for all, or for the worst if they are too many."""
        self.by_arm.set_choices(
            [
                (arm_tables.selection, "Selection (% of trials)"),
                (arm_tables.patients, "Patients (mean per trial)"),
                (arm_tables.dlts, "DLTs (mean per trial)"),
                (arm_tables.by_class, "Under, on target and over"),
            ]
        )
        # Each list takes three shares of the width, and the empty space after them one.
        stretched_fields = [stretched(field, shares=3) for field in self._fields]
        lay_out(self, row(*stretched_fields, STRETCH))

    def offer(self, results: Results) -> None:
        """Fill the lists with what these results have."""
        _offer_by_name(self.design, results.labels)
        _offer_by_name(self.reference, results.labels)
        _offer_by_name(self.scenario, results.scenario_names)

        quantities: list[tuple[Measure | None, str]] = [
            (measure, measure.title) for measure in measures.compared_measures(results.designs)
        ]
        if len(results.designs) > 1:
            quantities.append((None, DIFFERENCE_TITLE))
        self.measure.set_choices(quantities)

        numbers = range(1, min(results.trials, _MOST_EXAMPLES) + 1)
        examples = [(number, f"Trial {number}") for number in numbers]
        self.example.set_choices([(ALL_TRIALS, "All trials"), *examples])

        worst = f"The worst {MOST_NAMED} of {len(results.scenario_names):,}"
        row_choices: list[tuple[range | None, str]] = [(None, worst)]
        pages = scenario_pages(results)
        if len(pages) > 1:
            row_choices += [(page, f"{page.start + 1:,} to {page.stop:,}") for page in pages]
        self.rows.set_choices(row_choices)

    def show_only(self, wanted: Sequence[QWidget]) -> None:
        """Hide all lists but these. That of scenarios is hidden too, if one plot holds them all."""
        shown = list(wanted)
        if self.rows in shown and self.rows.editor.count() <= 1:
            shown.remove(self.rows)
        for field in self._fields:
            field.setVisible(field in shown)
        self.setVisible(bool(shown))

    def _add_field(self, name: str, tip: str) -> ChoiceField[Any]:
        field: ChoiceField[Any] = ChoiceField(name, tip, lambda _: self.changed.emit())
        field.setMaximumWidth(_WIDEST_FIELD)
        self._fields.append(field)
        return field


def _offer_by_name(field: ChoiceField[int], names: list[str]) -> None:
    """Fill a list with names, each on one line, and keep the chosen one if it is still there.

    After a new run the same index may be another design, so the name is what is kept.
    """
    texts = [" ".join(name.split()) for name in names]
    chosen = field.editor.currentText()
    field.set_choices(enumerate(texts))
    field.set_value(texts.index(chosen) if chosen in texts else 0)
