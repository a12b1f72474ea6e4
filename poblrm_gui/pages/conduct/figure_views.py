"""The tabs that show the figures: by arm as a plot or a table, and by ordering."""

from PySide6.QtCore import Qt

from poblrm.conduct import arm_key
from poblrm_gui.figures.recommendation import pictures, plots, tables
from poblrm_gui.pages.conduct.adviser import Advice
from poblrm_gui.pages.conduct.view import Painter, View, draw_plot, new_plot
from poblrm_gui.widgets.grid.widget import DoseGrid
from poblrm_gui.widgets.layout import add, column, row
from poblrm_gui.widgets.table import Sheet, Table
from poblrm_gui.widgets.text import ElidedLabel, label


class PlotView(View):
    def __init__(self, title: str, painter: Painter) -> None:
        super().__init__()
        self._title, self._painter = title, painter

    def build(self) -> None:
        self.plot = new_plot()
        self.caption = label(role="caption")
        add(self.body, (self.plot, 1), self.caption)

    def draw(self, advice: Advice) -> None:
        draw_plot(self.plot, self._title, self._painter, advice)
        self.caption.setText(_basis(advice))


class TableView(View):
    def build(self) -> None:
        self.table = Table("Figures by combination")
        self.table.setTextElideMode(Qt.TextElideMode.ElideRight)
        self.caption = label(role="caption")
        add(self.body, (self.table, 1), self.caption)

    def draw(self, advice: Advice) -> None:
        project, supposed, found, _ = advice
        sheet = tables.arm_table(project, found) if found else Sheet()
        self.table.set_rows(*tables.labelled(sheet, supposed=supposed))
        key = f"{arm_key(project.trial, found)} " if found else ""
        self.caption.setText(key + _basis(advice))


class OrderingView(View):
    def build(self) -> None:
        self.table, self.plot = Table("Orderings"), new_plot()
        self.grid = DoseGrid("The ordering on the grid", selectable=False)
        self._name = ElidedLabel(role="heading")
        below = row((self.plot, 1), (column(self._name, (self.grid, 1), spacing=2), 1), spacing=18)
        add(self.body, (self.table, 2), (below, 3))
        self.table.row_selected.connect(self._trace)

    def draw(self, advice: Advice) -> None:
        if advice.found and not advice.found.orderings:
            advice = advice._replace(found=None)
        project, supposed, found, _ = advice
        sheet = tables.ordering_table(project, found) if found else Sheet()
        self.table.set_rows(*tables.labelled(sheet, supposed=supposed))
        draw_plot(self.plot, "Ordering probabilities", plots.ordering_plot, advice)
        self._name.setText("")
        self.grid.show_picture(pictures.blank_picture(project))
        if found:
            self._trace(0)

    def _trace(self, row: int) -> None:
        if self.advice and (found := self.advice.found):
            project, index = self.advice.project, plots.ranked_orderings(found)[row]
            self._name.setText(f"Ordering {index + 1}, from least to most toxic")
            self.grid.show_picture(pictures.ordering_picture(project, found, index))


def _basis(advice: Advice) -> str:
    project, _, found, _ = advice
    if not found:
        return ""
    basis = "" if project.conduct.cohorts else "There are no data yet, so this is the prior. "
    return basis + found.basis
