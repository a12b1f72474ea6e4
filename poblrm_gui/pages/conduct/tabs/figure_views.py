"""The Conduct page's tabs of figures: by arm as a plot or a table, and by ordering.

An *ordering* lists the combinations from least to most toxic. What the plots and tables hold comes
from `figures.recommendation`, which the reports share.

An *arm* is a combination or the control. The base class calls `build` on a tab's first visit, and
`draw` with each new `Situation`: the real or a supposed trial, with its recommendation once that
has been computed.
"""

from PySide6.QtCore import Qt

from poblrm.conduct import arm_key
from poblrm_gui.figures.recommendation import pictures, plots, tables
from poblrm_gui.pages.conduct.adviser import Situation
from poblrm_gui.pages.conduct.tabs.view import Painter, View, draw_plot, new_plot
from poblrm_gui.widgets.grid.widget import DoseGrid
from poblrm_gui.widgets.layout import add, column, row, stretched
from poblrm_gui.widgets.table import Sheet, Table
from poblrm_gui.widgets.text import ElidedLabel, label


class PlotView(View):
    """A tab with the one plot that `painter` draws."""

    def __init__(self, title: str, painter: Painter) -> None:
        super().__init__()
        self._title = title
        self._painter = painter

    def build(self) -> None:
        self.plot = new_plot()
        self.caption = label(role="caption")
        add(self.body, stretched(self.plot), self.caption)

    def draw(self, situation: Situation) -> None:
        draw_plot(self.plot, self._title, self._painter, situation)
        self.caption.setText(_basis_note(situation))


class TableView(View):
    """The tab with all the figures, in a row for each arm."""

    def build(self) -> None:
        """Make the table, with a caption under it."""
        self.table = Table("Figures by combination")
        self.table.setTextElideMode(Qt.TextElideMode.ElideRight)
        self.caption = label(role="caption")
        add(self.body, stretched(self.table), self.caption)

    def draw(self, situation: Situation) -> None:
        """Fill the table and its caption or, without a recommendation, empty them."""
        project = situation.project
        recommendation = situation.recommendation
        sheet = Sheet()
        caption = ""
        if recommendation:
            sheet = tables.arm_table(project, recommendation)
            caption = f"{arm_key(project.trial, recommendation)} {_basis_note(situation)}"
        _show(self.table, sheet, supposed=situation.supposed)
        self.caption.setText(caption)


class OrderingView(View):
    """The tab with a table and a plot of the orderings, and the chosen row's path on the grid."""

    def build(self) -> None:
        """Make the table, over the plot and the grid side by side."""
        self.table = Table("Orderings")
        self.plot = new_plot()
        self.grid = DoseGrid("The ordering on the grid", selectable=False)
        self._grid_title = ElidedLabel(role="heading")
        titled_grid = column(self._grid_title, stretched(self.grid), spacing=2)
        below = row(stretched(self.plot), stretched(titled_grid), spacing=18)
        add(self.body, stretched(self.table, shares=2), stretched(below, shares=3))
        self.table.row_selected.connect(self._show_on_grid)

    def draw(self, situation: Situation) -> None:
        """Show the orderings, with the table's top row drawn on the grid."""
        if situation.recommendation and not situation.recommendation.orderings:
            # This design has no orderings, and the tab is about to be hidden: leave it blank.
            situation = situation._replace(recommendation=None)
        project = situation.project
        recommendation = situation.recommendation
        sheet = tables.ordering_table(project, recommendation) if recommendation else Sheet()
        _show(self.table, sheet, supposed=situation.supposed)
        draw_plot(self.plot, "Ordering probabilities", plots.ordering_plot, situation)
        self._grid_title.setText("")
        self.grid.show_picture(pictures.blank_picture(project))
        if recommendation:
            self._show_on_grid(0)

    def _show_on_grid(self, table_row: int) -> None:
        """Draw the ordering in a row of the table as a path over the grid."""
        if self.situation is None or self.situation.recommendation is None:
            return
        project = self.situation.project
        recommendation = self.situation.recommendation
        # The table is sorted, with any selected ordering first and then the most probable. This
        # turns its row back into the ordering's index in the design.
        index = plots.ranked_orderings(recommendation)[table_row]
        self._grid_title.setText(f"Ordering {index + 1}, from least to most toxic")
        self.grid.show_picture(pictures.ordering_picture(project, recommendation, index))


def _show(table: Table, sheet: Sheet, *, supposed: bool) -> None:
    """Put a sheet in a table, labelled as a what-if if it is one."""
    sheet = tables.labelled(sheet, supposed=supposed)
    table.set_rows(sheet.headers, sheet.rows, sheet.marks, sheet.tips)


def _basis_note(situation: Situation) -> str:
    """Return the caption that says where the figures come from, if that needs saying."""
    if situation.recommendation is None:
        return ""
    # `basis` is the engine's note on what the figures rest on, and may be empty.
    if situation.project.conduct.cohorts:
        return situation.recommendation.basis
    return f"There are no data yet, so this is the prior. {situation.recommendation.basis}"
