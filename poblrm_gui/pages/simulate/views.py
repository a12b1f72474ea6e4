"""What each tab of the Simulate page's results shows.

A view lays out plots and tables from `figures/results`, with a note under them. Which design,
scenario or measure it shows is read from the drop-down lists (`Choices`) that all the tabs share.

A *scenario* is a supposed true toxicity for every *arm*: each combination, and any control. A
*measure* is one figure of a design's behaviour, such as PCS, the probability of correct selection.
The *benchmark* is an ideal design that treats no patients, and its `design` is None.
"""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QSizePolicy, QWidget

from poblrm import measures
from poblrm.project import Results
from poblrm_gui.figures.results import arm_tables, notes, plots, tables
from poblrm_gui.figures.results.series import pcs_differences, series_of
from poblrm_gui.pages.simulate.choices import Choices
from poblrm_gui.pages.simulate.picture import selection_picture
from poblrm_gui.widgets.grid.widget import DoseGrid
from poblrm_gui.widgets.layout import Item, column, lay_out, stretched
from poblrm_gui.widgets.plot.frame import Plot
from poblrm_gui.widgets.table import Sheet, Table
from poblrm_gui.widgets.text import label

NAME_WIDTH = 180
"""The most pixels for a table's column of names."""

_MOST_ROWS_UNDER_A_PLOT = 6
"""A longer table scrolls, so that the plot keeps its room."""
_TABLE_FRAME_HEIGHT = 4
"""The pixels that a table needs beside its header and its rows."""


def let_shrink(*widgets: QWidget) -> None:
    """Let widgets shrink under banners and notes, rather than make the page scroll."""
    for widget in widgets:
        widget.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)


def fill_under_plot(table: Table, sheet: Sheet) -> None:
    """Fill a table, and make it just tall enough for its first few rows."""
    _fill_table(table, sheet)
    header = table.horizontalHeader()
    rows = min(len(sheet.rows), _MOST_ROWS_UNDER_A_PLOT)
    height = header.sizeHint().height() + rows * table.rowHeight(0) + _TABLE_FRAME_HEIGHT
    if header.length() > table.viewport().width():
        height += table.horizontalScrollBar().sizeHint().height()
    table.setFixedHeight(height)


def _fill_table(table: Table, sheet: Sheet) -> None:
    table.set_rows(sheet.headers, sheet.rows, sheet.marks, sheet.tips)


class ScenarioPlot(Plot):
    """A plot by scenario. A click on a scenario calls `pick` with its index."""

    def __init__(self, pick: Callable[[int], object]) -> None:
        super().__init__("")
        self.chart: plots.Chart | None = None
        self._pick = pick
        let_shrink(self)
        self.view.setToolTip("Click a scenario to see it on the dose grid.")
        self.clicked.connect(self._pick_at)

    def show_chart(self, chart: plots.Chart) -> None:
        self.chart = chart
        self.draw(chart.drawing, chart.title)

    def _pick_at(self, x: float, y: float) -> None:
        scenario = self.chart.scenario_at(x, y) if self.chart else None
        if scenario is not None:
            self._pick(scenario)


class View(QWidget):
    """The content of one tab. A subclass gives `_build_parts` and `fill`."""

    picked = Signal(int)
    """The user asked to see the scenario with this index on the dose grid."""

    def __init__(self, choices: Choices) -> None:
        super().__init__()
        self.choices = choices
        self.note = label(role="caption")
        lay_out(self, column(*self._build_parts(), self.note, spacing=8))

    def _build_parts(self) -> Sequence[Item]:
        """Make the widgets, and return them from the top down.

        Those that are `stretched` grow to fill the height.
        """
        raise NotImplementedError

    def fill(self, results: Results) -> Sequence[QWidget]:
        """Show the results, and return the drop-down lists that apply to this view."""
        raise NotImplementedError

    def _say(self, *sentences: str) -> None:
        """Put the sentences that are not empty in the note, and hide it if there are none."""
        self.note.setText(" ".join(sentence for sentence in sentences if sentence))
        self.note.setVisible(any(sentences))

    def _scenario_table(self, name: str) -> Table:
        """Return a table for a row per scenario, in which activating a row picks its scenario."""
        table = Table(name, NAME_WIDTH)
        table.activated.connect(lambda index: self.picked.emit(index.row()))
        return table


class Summary(View):
    """A plot of each design's PCS by scenario, over a table of its means."""

    def _build_parts(self) -> Sequence[Item]:
        self.plot = ScenarioPlot(self.picked.emit)
        self.table = Table("Means over scenarios", NAME_WIDTH)
        return [stretched(self.plot), self.table]

    def fill(self, results: Results) -> Sequence[QWidget]:
        """Show the PCS and the means, and name the worst scenario in the note."""
        pcs = series_of(measures.PCS, results)
        self.plot.show_chart(plots.by_scenario(results, pcs, self.choices.rows.value()))
        fill_under_plot(self.table, tables.summary(results))
        self._say(notes.worst(results), *notes.cautions(results))
        return [self.choices.rows]


class Overdosing(View):
    """Plots by scenario of the trials that select an overdose, and of the patients given one."""

    def _build_parts(self) -> Sequence[Item]:
        self.selects = ScenarioPlot(self.picked.emit)
        self.treated = ScenarioPlot(self.picked.emit)
        return [stretched(self.selects), stretched(self.treated)]

    def fill(self, results: Results) -> Sequence[QWidget]:
        """Show both plots, or only the first if no design treats patients."""
        chart = partial(plots.by_scenario, results, rows=self.choices.rows.value(), sideways=False)
        self.selects.show_chart(chart(series_of(measures.SELECTS_OVERDOSE, results)))
        treated = series_of(measures.TREATED_AT_OVERDOSE, results)
        if treated.by_design:
            self.treated.show_chart(chart(treated))
        self.treated.setVisible(bool(treated.by_design))
        has_benchmark = len(treated.by_design) < len(results.designs)
        self._say(
            "An overdose is a combination whose true toxicity is above the target, even if it is "
            "the closest to it.",
            notes.NO_PATIENTS if has_benchmark else "",
        )
        return [self.choices.rows]


class Differences(View):
    """Each design's PCS less that of a reference: a plot by scenario, over the means."""

    def _build_parts(self) -> Sequence[Item]:
        self.plot = ScenarioPlot(self.picked.emit)
        self.table = Table("Mean differences", NAME_WIDTH)
        return [stretched(self.plot), self.table]

    def fill(self, results: Results) -> Sequence[QWidget]:
        """Show the differences from the reference that is chosen."""
        reference = self.choices.reference.value()
        series = pcs_differences(results, reference)
        series = series._replace(title=f"PCS less that of {results.labels[reference]}")
        self.plot.show_chart(plots.by_scenario(results, series, self.choices.rows.value()))
        fill_under_plot(self.table, tables.mean_differences(results, reference))
        self._say("All met the same simulated patients.", *notes.cautions(results))
        return [self.choices.reference, self.choices.rows]


class ByScenario(View):
    """A table of the chosen measure, with a row for each scenario and a column for each design."""

    def _build_parts(self) -> Sequence[Item]:
        self.table = self._scenario_table("Results by scenario")
        return [stretched(self.table)]

    def fill(self, results: Results) -> Sequence[QWidget]:
        """Show the chosen measure or, for None, the differences in PCS from the reference."""
        measure = self.choices.measure.value()
        lists: list[QWidget] = [self.choices.measure]
        lacking = []
        if measure is None:
            series = pcs_differences(results, self.choices.reference.value())
            lists.append(self.choices.reference)
        else:
            series = series_of(measure, results)
            lacking = [
                design
                for index, design in enumerate(results.designs)
                if measure.applies(design) and index not in series.by_design
            ]
        _fill_table(self.table, tables.by_scenario(results, series))
        sentences = [series.explanation]
        if series.has_error:
            sentences.append("± is half the 95% interval.")
        sentences += notes.why_missing(lacking)
        if series.is_difference or measure is measures.PCS:
            sentences += notes.cautions(results)
        self._say(*sentences)
        return lists


class OnGrid(View):
    """One design in one scenario: its selections on the dose grid, over a table by arm."""

    def _build_parts(self) -> Sequence[Item]:
        self.grid = DoseGrid("Selection on the dose grid")
        self.table = Table("Results by arm")
        self.grid.selected.connect(lambda arm: self.table.select_row(self._arms.index(arm)))
        self.table.row_selected.connect(self._follow_table)
        self._arms: range = range(0)
        self.table.setMinimumHeight(110)
        let_shrink(self.grid, self.table)
        return [stretched(self.grid, shares=5), stretched(self.table, shares=3)]

    def fill(self, results: Results) -> Sequence[QWidget]:
        """Show the chosen design in the chosen scenario."""
        design = self.choices.design.value()
        scenario = self.choices.scenario.value()
        self._arms = results.arms
        self.grid.show_picture(selection_picture(results, design, scenario))
        _fill_table(self.table, arm_tables.one_scenario(results, design, scenario))
        self._say(
            notes.outcome(results, design, scenario),
            "Cells give the share selected, the true toxicity and the mean patients (n), as far "
            "as they fit.",
            notes.on_benchmark(results, design),
        )
        return [self.choices.design, self.choices.scenario, self.choices.example]

    def _follow_table(self, row: int) -> None:
        """Select the row's arm on the grid. The last row is for stopping, and has none."""
        self.grid.select(self._arms[row] if row < len(self._arms) else None)


class ByArm(View):
    """One design's selections, patients or DLTs, with a row for each scenario."""

    def _build_parts(self) -> Sequence[Item]:
        self.table = self._scenario_table("Results by scenario and arm")
        return [stretched(self.table)]

    def fill(self, results: Results) -> Sequence[QWidget]:
        """Show the chosen kind of table for the chosen design."""
        design = self.choices.design.value()
        make_table = self.choices.by_arm.value()
        _fill_table(self.table, arm_tables.with_doses(make_table(results, design), results.grid))
        is_benchmark = results.designs[design].design is None
        lacks_figures = is_benchmark and make_table is not arm_tables.selection
        self._say(
            "Correct outcomes are in bold. Press Enter on a scenario to see it on the dose grid.",
            notes.NO_PATIENTS if lacks_figures else notes.on_benchmark(results, design),
        )
        return [self.choices.design, self.choices.by_arm]


class Stopping(View):
    """The size of one design's trials and why they ended, with a row for each scenario."""

    def _build_parts(self) -> Sequence[Item]:
        self.table = self._scenario_table("Sample size and reasons for stopping")
        return [stretched(self.table)]

    def fill(self, results: Results) -> Sequence[QWidget]:
        """Show the chosen design's table, with the planned size in the note."""
        design = self.choices.design.value()
        _fill_table(self.table, tables.stopping(results, design))
        trial = results.trial
        planned = f"The planned size is {trial.sample_size:,}"
        if trial.control:
            planned += f", and {trial.cohorts * trial.control_size:,} more on the control"
        is_benchmark = results.designs[design].design is None
        self._say(notes.NO_PATIENTS if is_benchmark else f"{planned}.")
        return [self.choices.design]
