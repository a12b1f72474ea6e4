"""The Simulate page's Sample size tab: each design's means against the number of cohorts.

A *curve* is one design's means over the scenarios, at each number of cohorts. PCS is the
probability of correct selection.
"""

from functools import partial

from PySide6.QtWidgets import QWidget

from poblrm.editing import quoted
from poblrm.project import Project
from poblrm.simulation import current_curves
from poblrm_gui.figures.results import plots, tables
from poblrm_gui.pages.simulate.views import NAME_WIDTH, fill_under_plot, let_shrink
from poblrm_gui.widgets.layout import column, lay_out, row, stretched
from poblrm_gui.widgets.notice import Notice
from poblrm_gui.widgets.numbers import counted
from poblrm_gui.widgets.plot.frame import Plot
from poblrm_gui.widgets.table import Table
from poblrm_gui.widgets.text import label

_POSSIBLE_CAUSES = "a design, the orderings, the grid, the trial's settings or the scenarios"
"""Curves keep only a fingerprint of their inputs, so which of them changed cannot be told."""


class SizeView(QWidget):
    """Plots side by side, over a table, of the curves by size that the project stores."""

    def __init__(self) -> None:
        super().__init__()
        self.plots = {key: Plot(measure.title) for key, measure in plots.BY_SIZE.items()}
        self.table = Table("Means by number of cohorts", NAME_WIDTH)
        self.stale = Notice()
        self.note = label(role="caption")
        let_shrink(*self.plots.values())
        stretched_plots = [stretched(plot) for plot in self.plots.values()]
        side_by_side = row(*stretched_plots)
        lay_out(self, column(self.stale, stretched(side_by_side), self.table, self.note, spacing=8))

    def fill(self, project: Project) -> None:
        """Show the project's curves, which it must have, and warn of any that are out of date."""
        sizes = project.sizes
        assert sizes
        for key, plot in self.plots.items():
            plot.draw(partial(plots.draw_sizes, sizes, project.trial.cohorts, key))
        fill_under_plot(self.table, tables.by_size(sizes))
        current = current_curves(project)
        stale = [curve.design for curve in sizes.curves if curve not in current]
        warning = ""
        if stale:
            warning = (
                f"Out of date for {quoted(stale)}: {_POSSIBLE_CAUSES} changed after this run. "
                "Compare the sizes again."
            )
        self.stale.say(warning, "warning")
        self.note.setText(
            f"Means over the scenarios, from {counted(sizes.trials, 'trial')} in each (seed "
            f"{sizes.seed}). The plot has the arithmetic PCS. Each design keeps its prior at "
            "every size."
        )
