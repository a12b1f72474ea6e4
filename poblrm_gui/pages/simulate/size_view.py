"""The tab of means against the number of cohorts."""

from functools import partial

from PySide6.QtWidgets import QWidget

from poblrm.editing import quoted
from poblrm.project import Project
from poblrm.simulation import current_curves
from poblrm_gui.figures.results import plots, tables
from poblrm_gui.pages.simulate.views import fit_under_plot, give_way
from poblrm_gui.widgets.layout import column, lay_out, row
from poblrm_gui.widgets.notice import Notice
from poblrm_gui.widgets.numbers import counted
from poblrm_gui.widgets.plot.frame import Plot
from poblrm_gui.widgets.table import Table
from poblrm_gui.widgets.text import label


class SizeView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.plots = {key: Plot(title) for key, (title, _) in plots.BY_SIZE.items()}
        self.table = Table("Means by number of cohorts", 180)
        self.stale, self.note = Notice(), label(role="caption")
        give_way(*self.plots.values())
        both = row(*((plot, 1) for plot in self.plots.values()))
        lay_out(self, column(self.stale, (both, 1), self.table, self.note, spacing=8))

    def fill(self, project: Project) -> None:
        sizes, current = project.sizes, current_curves(project)
        assert sizes
        for key, plot in self.plots.items():
            plot.draw(partial(plots.draw_sizes, sizes, project.trial.cohorts, key))
        fit_under_plot(self.table, tables.by_size(sizes))
        stale = [curve.design for curve in sizes.curves if curve not in current]
        warning = f"Out of date for {quoted(stale)}: compare the sizes again." if stale else ""
        self.stale.say(warning, "warning")
        self.note.setText(
            f"Means over the scenarios, from {counted(sizes.trials, 'trial')} in each (seed "
            f"{sizes.seed}). The plot has the arithmetic PCS. Each design keeps its prior at "
            "every size."
        )
