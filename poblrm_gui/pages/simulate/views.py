"""The tabs of results. Each shows `Results` as the shared choices say."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QSizePolicy, QWidget

from poblrm.project import Results
from poblrm.tables import design_labels
from poblrm_gui.figures.results import measures, notes, plots, tables
from poblrm_gui.pages.simulate.choices import Choices
from poblrm_gui.pages.simulate.picture import selection_picture
from poblrm_gui.widgets.grid.widget import DoseGrid
from poblrm_gui.widgets.layout import Item, column, lay_out
from poblrm_gui.widgets.plot.frame import Plot
from poblrm_gui.widgets.table import Sheet, Table
from poblrm_gui.widgets.text import label

_MOST_ROWS_UNDER_A_PLOT = 6
_NAME_WIDTH = 180


def give_way(*widgets: QWidget) -> None:
    """Shrink under banners and notes, rather than make the page scroll."""
    for widget in widgets:
        widget.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)


class ScenarioPlot(Plot):
    """A plot by scenario, where a click picks the scenario."""

    def __init__(self, pick: Callable[[int], object]) -> None:
        super().__init__("")
        self.chart: plots.Chart | None = None
        self._pick = pick
        give_way(self)
        self.view.setToolTip("Click a scenario to see it on the dose grid.")
        self.clicked.connect(self._choose)

    def show_chart(self, chart: plots.Chart) -> None:
        self.chart = chart
        self.draw(chart.drawing, chart.title)

    def _choose(self, x: float, y: float) -> None:
        if self.chart and (row := self.chart.scenario_at(x, y)) is not None:
            self._pick(row)


class View(QWidget):
    picked = Signal(int)
    """The user asked to see this scenario on the dose grid."""

    def __init__(self, choices: Choices) -> None:
        super().__init__()
        self.choices = choices
        self.note = label(role="caption")
        lay_out(self, column(*self._parts(), self.note, spacing=8))

    def _parts(self) -> Sequence[Item]:
        raise NotImplementedError

    def fill(self, results: Results) -> Sequence[QWidget]:
        """Show the results, and give the choices that apply."""
        raise NotImplementedError

    def _say(self, *sentences: str) -> None:
        self.note.setText(" ".join(filter(None, sentences)))
        self.note.setVisible(any(sentences))

    def _scenario_table(self, name: str) -> Table:
        table = Table(name, _NAME_WIDTH)
        table.activated.connect(lambda index: self.picked.emit(index.row()))
        return table


def fit_under_plot(table: Table, sheet: Sheet) -> None:
    table.set_rows(*sheet)
    rows = min(len(sheet.rows), _MOST_ROWS_UNDER_A_PLOT)
    height = table.horizontalHeader().sizeHint().height() + rows * table.rowHeight(0)
    scrolls = table.horizontalHeader().length() > table.viewport().width()
    table.setFixedHeight(height + 4 + scrolls * table.horizontalScrollBar().sizeHint().height())


class Summary(View):
    def _parts(self) -> Sequence[Item]:
        self.plot = ScenarioPlot(self.picked.emit)
        self.table = Table("Means over scenarios", _NAME_WIDTH)
        return (self.plot, 1), self.table

    def fill(self, results: Results) -> Sequence[QWidget]:
        rows = self.choices.rows.value()
        self.plot.show_chart(plots.by_scenario(results, measures.pcs(results), rows))
        fit_under_plot(self.table, tables.summary(results))
        self._say(notes.worst(results), *notes.cautions(results))
        return [self.choices.rows]


class Overdosing(View):
    def _parts(self) -> Sequence[Item]:
        self.selects, self.treated = ScenarioPlot(self.picked.emit), ScenarioPlot(self.picked.emit)
        return (self.selects, 1), (self.treated, 1)

    def fill(self, results: Results) -> Sequence[QWidget]:
        rows = self.choices.rows.value()
        chart = partial(plots.by_scenario, results, rows=rows, sideways=False)
        treated = measures.treated_at_overdose(results)
        self.selects.show_chart(chart(measures.selects_overdose(results)))
        if treated.series:
            self.treated.show_chart(chart(treated))
        self.treated.setVisible(bool(treated.series))
        self._say(
            "An overdose is a combination whose true toxicity is above the target, even if it is "
            "the closest to it.",
            notes.NO_PATIENTS * (len(treated.series) < len(results.designs)),
        )
        return [self.choices.rows]


class Differences(View):
    def _parts(self) -> Sequence[Item]:
        self.plot = ScenarioPlot(self.picked.emit)
        self.table = Table("Mean differences", _NAME_WIDTH)
        return (self.plot, 1), self.table

    def fill(self, results: Results) -> Sequence[QWidget]:
        reference = self.choices.reference.value()
        measure = measures.difference(results, reference)
        measure = measure._replace(title=f"PCS less that of {design_labels(results)[reference]}")
        self.plot.show_chart(plots.by_scenario(results, measure, self.choices.rows.value()))
        fit_under_plot(self.table, tables.mean_differences(results, reference))
        self._say("All met the same simulated patients.", *notes.cautions(results))
        return [self.choices.reference, self.choices.rows]


class ByScenario(View):
    def _parts(self) -> Sequence[Item]:
        self.table = self._scenario_table("Results by scenario")
        return [(self.table, 1)]

    def fill(self, results: Results) -> Sequence[QWidget]:
        make = self.choices.measure.value()
        reference = self.choices.reference.value()
        measure = make(results) if make else measures.difference(results, reference)
        self.table.set_rows(*tables.by_scenario(results, measure))
        lacking = [each for at, each in enumerate(results.designs) if at not in measure.series]
        missing = [] if measure.signed else notes.why_missing(lacking)
        cautions = notes.cautions(results) if make in (None, measures.pcs) else []
        interval = "± is half the 95% interval." * (not measure.patients)
        self._say(measure.tip, interval, *missing, *cautions)
        return [self.choices.measure, *[self.choices.reference] * measure.signed]


class OnGrid(View):
    def _parts(self) -> Sequence[Item]:
        self.grid, self.table = DoseGrid("Selection on the dose grid"), Table("Results by arm")
        self.grid.selected.connect(lambda arm: self.table.select_row(self._arms.index(arm)))
        self.table.row_selected.connect(self._follow_table)
        self._arms: range = range(0)
        self.table.setMinimumHeight(110)
        give_way(self.grid, self.table)
        return (self.grid, 5), (self.table, 3)

    def fill(self, results: Results) -> Sequence[QWidget]:
        chosen = self.choices.design.value(), self.choices.scenario.value()
        self._arms = results.arms
        self.grid.show_picture(selection_picture(results, *chosen))
        self.table.set_rows(*tables.one_scenario(results, *chosen))
        self._say(
            notes.outcome(results, *chosen),
            "Cells give the share selected, the true toxicity and the mean patients (n), as far "
            "as they fit.",
            notes.on_benchmark(results, chosen[0]),
        )
        return [self.choices.design, self.choices.scenario, self.choices.example]

    def _follow_table(self, row: int) -> None:
        self.grid.select(self._arms[row] if row < len(self._arms) else None)


class ByArm(View):
    def _parts(self) -> Sequence[Item]:
        self.table = self._scenario_table("Results by scenario and arm")
        return [(self.table, 1)]

    def fill(self, results: Results) -> Sequence[QWidget]:
        design, build = self.choices.design.value(), self.choices.by_arm.value()
        self.table.set_rows(*tables.with_doses(build(results, design), results.grid))
        empty = results.designs[design].design is None and build is not tables.selection
        self._say(
            "Correct outcomes are in bold. Press Enter on a scenario to see it on the dose grid.",
            notes.NO_PATIENTS if empty else notes.on_benchmark(results, design),
        )
        return [self.choices.design, self.choices.by_arm]


class Stopping(View):
    def _parts(self) -> Sequence[Item]:
        self.table = self._scenario_table("Sample size and reasons for stopping")
        return [(self.table, 1)]

    def fill(self, results: Results) -> Sequence[QWidget]:
        design, trial = self.choices.design.value(), results.trial
        self.table.set_rows(*tables.stopping(results, design))
        control = f", and {trial.cohorts * trial.control_size:,} more on the control"
        planned = f"The planned size is {trial.sample_size:,}{control * bool(trial.control)}."
        self._say(planned if results.designs[design].design else notes.NO_PATIENTS)
        return [self.choices.design]
