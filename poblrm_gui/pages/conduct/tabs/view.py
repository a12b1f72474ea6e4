"""The base class of the Conduct page's tabs, and their way of making and drawing plots.

A tab shows a `Situation`: the real or a supposed trial, with its recommendation once that has been
computed. A tab does no work until it is looked at, so that the page opens and answers quickly.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING

from PySide6.QtCore import Signal, Slot
from PySide6.QtGui import QShowEvent

from poblrm.conduct import Recommendation
from poblrm.project import Project
from poblrm_gui.pages.conduct.adviser import Situation
from poblrm_gui.widgets.layout import Card

if TYPE_CHECKING:
    # These load pyqtgraph: see `new_plot`.
    from poblrm_gui.widgets.plot.canvas import Canvas
    from poblrm_gui.widgets.plot.frame import Plot

Painter = Callable[["Canvas", Project, Recommendation], None]
"""Draws one plot of a recommendation on a blank canvas."""


class View(Card):
    """A tab that is built on its first visit, and drawn only while it is visible.

    A subclass gives `build` and `draw`.
    """

    _appeared = Signal()

    def __init__(self) -> None:
        super().__init__()
        # An error in a slot reaches the exception hook. One in `showEvent` can crash PySide.
        self._appeared.connect(self._catch_up)
        self.situation: Situation | None = None
        self._drawn: Situation | None = None
        """What was last drawn. None until the tab has been built."""

    def present(self, situation: Situation) -> None:
        """Show the situation now or, if the tab is hidden, when it is next visited."""
        self.situation = situation
        self._catch_up()

    def build(self) -> None:
        """Make the tab's widgets, and add them to `body`. It is called once, before any `draw`."""
        raise NotImplementedError

    def draw(self, situation: Situation) -> None:
        """Show the situation. If it has no recommendation, nothing of the last one may remain."""
        raise NotImplementedError

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._appeared.emit()

    @Slot()
    def _catch_up(self) -> None:
        """Draw the tab if it is visible and out of date, building it first if need be."""
        if self.isVisible() and self.situation and self.situation is not self._drawn:
            if self._drawn is None:
                self.build()
            self._drawn = self.situation
            self.draw(self.situation)


def new_plot() -> "Plot":
    """Return an empty plot."""
    # Importing pyqtgraph any sooner would delay the page's first paint.
    from poblrm_gui.widgets.plot.frame import Plot

    return Plot("")


def draw_plot(plot: "Plot", title: str, painter: Painter, situation: Situation) -> None:
    """Have `painter` draw the situation's recommendation. Without one, leave the plot blank."""
    if situation.supposed:
        # An exported plot leaves the page, so its own title must say so.
        title = f"What if, not the real trial: {title.lower()}"
    recommendation = situation.recommendation
    if recommendation is None:
        plot.draw(None, title)
    else:
        plot.draw(lambda canvas: painter(canvas, situation.project, recommendation), title)
