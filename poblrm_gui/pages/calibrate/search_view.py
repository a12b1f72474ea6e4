"""A calibration's search, step by step: three plots, and a list to pick a past step from.

A step is a `LineSearch` along one parameter's grid in a cyclic search, or the `Standing` of the
points in a race's round or a grid search.

A *point* is one value for each parameter of the prior. The *cyclic* search varies one parameter at
a time, a *race* drops poor points round by round, and a *grid* search scores them all in full. PCS
is the probability of correct selection.
"""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QTimer, Slot
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QWidget

from poblrm import tuning
from poblrm.project import Search
from poblrm_gui.pages.calibrate import plots
from poblrm_gui.pages.calibrate.polygon import draw_polygon
from poblrm_gui.widgets.layout import GAP, column, lay_out, row, stretched
from poblrm_gui.widgets.plot.frame import Plot
from poblrm_gui.widgets.table import Table
from poblrm_gui.widgets.text import label

_REDRAW_MILLISECONDS = 150
"""A running search is redrawn at most this often."""
_OUTCOME_COLUMN = 1
"""The column of the list that says what came of a step."""


class SearchView(QWidget):
    """Shows one step among those so far: the latest, until the user picks an earlier one."""

    def __init__(self) -> None:
        super().__init__()
        self._search: Search | None = None
        self._steps: Sequence[tuning.Step] = ()
        self._picked: int | None = None
        """The index of the earlier step that the user picked, or None to follow the latest."""
        self.step_plot = Plot("Step")
        self.path_plot = Plot("Path of the best PCS")
        self.polygon_plot = Plot("Parameter values")
        self.table = Table("Steps of the search", narrowest_text=150)
        self.detail = label(role="caption")
        listing = column(stretched(self.table), self.detail, spacing=4)
        upper = row(stretched(self.step_plot, shares=6), stretched(self.path_plot, shares=5))
        lower = row(stretched(self.polygon_plot), stretched(listing))
        lay_out(self, column(stretched(upper), stretched(lower)), (0, GAP, 0, 0))
        self.table.setMinimumWidth(410)
        # A resumed search reports all of its past steps at once, and they are drawn only once.
        self._redraw_timer = QTimer(self, singleShot=True, interval=_REDRAW_MILLISECONDS)
        self._redraw_timer.timeout.connect(self._draw)
        self.table.row_selected.connect(self._pick)
        self.path_plot.clicked.connect(self._pick_near)

    def show_steps(
        self, search: Search, steps: Sequence[tuning.Step], *, live: bool = False
    ) -> None:
        """Show the steps so far. Those of a `live` search are drawn after a short delay."""
        if search != self._search or len(steps) < len(self._steps):
            self._picked = None
        self._search = search
        self._steps = steps
        if not live:
            self._draw()
        elif not self._redraw_timer.isActive():
            self._redraw_timer.start()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        # A notice above this view takes room from the list, and must not hide the current step.
        self.table.scrollTo(self.table.currentIndex())

    @Slot(int)
    def _pick(self, index: int) -> None:
        self._picked = index if index < len(self._steps) - 1 else None
        self._draw_step()

    @Slot(float, float)
    def _pick_near(self, x: float, y: float) -> None:
        """Pick the step nearest to a click on the path, where the steps are numbered from 1."""
        index = max(0, min(round(x), len(self._steps)) - 1)
        self.table.select_row(index)
        self._pick(index)

    @Slot()
    def _draw(self) -> None:
        """Fill the list of steps, with the moves marked, and draw the step that is shown."""
        self._redraw_timer.stop()
        if self._search is None:
            return
        header, rows = tuning.steps_table(self._search, self._steps)
        moves = [
            (index, _OUTCOME_COLUMN)
            for index, step in enumerate(self._steps)
            if isinstance(step, tuning.LineSearch) and step.accepted
        ]
        self.table.set_rows(header, rows, marks=dict.fromkeys(moves, "good"))
        self.table.select_row(self._shown_index)
        self._draw_step()

    @property
    def _shown_index(self) -> int:
        return len(self._steps) - 1 if self._picked is None else self._picked

    def _draw_step(self) -> None:
        """Draw the three plots as they stood at the step that is shown."""
        search = self._search
        steps = self._steps
        if search is None:
            return
        index = self._shown_index
        so_far = steps[: index + 1]
        self.polygon_plot.draw(partial(draw_polygon, search=search, steps=so_far))
        self.detail.setText("")
        if not steps:
            self.step_plot.draw(None, "No step is complete yet")
            self.path_plot.draw(None)
            return
        step = steps[index]
        self.path_plot.draw(partial(plots.draw_path, search=search, steps=steps, marked=index))
        title = tuning.step_name(search, step)
        if isinstance(step, tuning.LineSearch):
            drawing = partial(plots.draw_line_search, search=search, line=step)
            title += f": {tuning.step_outcome(search, step)}"
            self.detail.setText(tuning.infeasible_text(search, step))
        elif search.method == "race":
            rounds = [each for each in so_far if isinstance(each, tuning.Standing)]
            drawing = partial(plots.draw_race, rounds=rounds)
            title = f"Round {step.round}: {tuning.step_outcome(search, step)}"
        else:
            drawing = partial(plots.draw_grid, standing=step)
        self.step_plot.draw(drawing, title)
