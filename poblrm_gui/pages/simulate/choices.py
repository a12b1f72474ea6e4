"""The drop-down lists above the results. A choice holds from one tab to the next."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from poblrm.project import Results
from poblrm.tables import design_labels
from poblrm_gui.figures.results import measures, tables
from poblrm_gui.figures.results.plots import MOST_NAMED, scenario_pages
from poblrm_gui.widgets.fields import ChoiceField
from poblrm_gui.widgets.layout import lay_out, row
from poblrm_gui.widgets.table import Sheet

_EXAMPLES = 20


class Choices(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._fields: list[ChoiceField[Any]] = []
        self.design: ChoiceField[int] = self._field("Design", "Whose results to show.")
        self.scenario: ChoiceField[int] = self._field("Scenario", "The true toxicities.")
        self.example: ChoiceField[int] = self._field(
            "Show", "All the simulated trials together, or one of them cohort by cohort."
        )
        self.measure: ChoiceField[Callable[[Results], measures.Measure] | None] = self._field(
            "Measure", "What the table compares between designs."
        )
        self.by_arm: ChoiceField[Callable[[Results, int], Sheet]] = self._field(
            "Measure", "What the table gives for each arm."
        )
        self.reference: ChoiceField[int] = self._field(
            "Reference", "Its PCS is subtracted from that of each other design."
        )
        self.rows: ChoiceField[range | None] = self._field(
            "Scenarios", "Those where the first design does worst, or any run of them."
        )
        self.by_arm.set_choices(
            [
                (tables.selection, "Selection (% of trials)"),
                (tables.patients, "Patients (mean per trial)"),
                (tables.dlts, "DLTs (mean per trial)"),
                (tables.by_class, "Under, on target and over"),
            ]
        )
        lay_out(self, row(*((field, 3) for field in self._fields), None))

    def offer(self, results: Results) -> None:
        labels = design_labels(results)
        names = [each.name for each in results.designs[0].scenarios]
        for field, texts in (
            (self.design, labels),
            (self.reference, labels),
            (self.scenario, names),
        ):
            _offer_by_name(field, [" ".join(text.split()) for text in texts])
        paired = [(None, "Paired difference in PCS")] * (len(labels) > 1)
        self.measure.set_choices(
            [*((kind, kind(results).title) for kind in measures.EVERY), *paired]
        )
        examples = range(1, min(results.trials, _EXAMPLES) + 1)
        self.example.set_choices([(0, "All trials"), *((n, f"Trial {n}") for n in examples)])
        pages = scenario_pages(results)
        runs = [(page, f"{page.start + 1:,} to {page.stop:,}") for page in pages if pages[1:]]
        self.rows.set_choices([(None, f"The worst {MOST_NAMED} of {len(names):,}"), *runs])

    def show_only(self, wanted: Sequence[QWidget]) -> None:
        """The list of scenario runs is left out too, when one plot holds them all."""
        shown = [each for each in wanted if each is not self.rows or self.rows.editor.count() > 1]
        for field in self._fields:
            field.setVisible(field in shown)
        self.setVisible(bool(shown))

    def _field(self, name: str, tip: str) -> ChoiceField[Any]:
        field: ChoiceField[Any] = ChoiceField(name, tip, lambda _: self.changed.emit())
        field.setMaximumWidth(420)
        self._fields.append(field)
        return field


def _offer_by_name(field: ChoiceField[int], texts: list[str]) -> None:
    """After a new run the same index may be another design, so the name is what is kept."""
    chosen = field.editor.currentText()
    field.set_choices(enumerate(texts))
    field.set_value(texts.index(chosen) if chosen in texts else 0)
