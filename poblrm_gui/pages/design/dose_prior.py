"""Shows the prior of a model on real doses, in the middle of the Designs tab.

Its *risks* are the probabilities that each combination's toxicity is under, in or over the target
band. Each drug alone also has a curve of toxicity against dose.

The *target band* is a range of toxicity round the trial's target.
"""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from poblrm.grid import Grid
from poblrm.methods import PriorView
from poblrm_gui.figures.doses import draw_dose_curve, risk_picture
from poblrm_gui.widgets.grid.widget import DoseGrid
from poblrm_gui.widgets.layout import FillingTabs, column, lay_out, panel, stretched
from poblrm_gui.widgets.text import label, no_mnemonic

if TYPE_CHECKING:
    from poblrm_gui.widgets.plot.frame import Plot


class DosePrior(QWidget):
    """A tab with the risks on the dose grid, and then a tab for each drug's curve."""

    def __init__(self) -> None:
        super().__init__()
        self.grid = DoseGrid("Risks before the first patient")
        self.words = label(role="caption")
        self.plots: list[Plot] = []
        self.tabs = FillingTabs()
        self.tabs.addTab(panel(column(stretched(self.grid), self.words), margin=6), "Prior risks")
        lay_out(self, column(self.tabs))

    def present(self, grid: Grid, view: PriorView) -> None:
        """Show a prior. Plots are added as they are needed, and spare ones are hidden."""
        # pyqtgraph is slow to import, and the Design page opens on a tab with no plot.
        from poblrm_gui.widgets.plot.frame import Plot

        while len(self.plots) < len(view.by_dose):
            self.plots.append(Plot(""))
            self.tabs.addTab(panel(column(self.plots[-1]), margin=6), "")
        for index in range(1, self.tabs.count()):
            self.tabs.setTabVisible(index, index <= len(view.by_dose))
        if view.risks:
            self.grid.show_picture(risk_picture(grid, view.risks))
            self.words.setText(view.risks.words)
        for index, (plot, curve) in enumerate(zip(self.plots, view.by_dose, strict=False), 1):
            plot.draw(partial(draw_dose_curve, curve, view.target), f"{curve.drug} alone")
            self.tabs.setTabText(index, no_mnemonic(curve.drug))
