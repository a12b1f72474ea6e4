"""What each tab of the page is built on."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from PySide6.QtCore import Signal, Slot
from PySide6.QtGui import QShowEvent

from poblrm.conduct import Recommendation
from poblrm.project import Project
from poblrm_gui.pages.conduct.adviser import Advice
from poblrm_gui.widgets.layout import Card

if TYPE_CHECKING:
    from poblrm_gui.widgets.plot.canvas import Canvas
    from poblrm_gui.widgets.plot.frame import Plot

Painter = Callable[["Canvas", Project, Recommendation], None]


class View(Card):
    """Built on its first visit, and drawn only while it is visible."""

    _appeared = Signal()

    def __init__(self) -> None:
        super().__init__()
        # An error in a slot reaches the exception hook. One in `showEvent` can crash PySide.
        self._appeared.connect(self._catch_up)
        self.advice: Advice | None = None
        self._drawn: Advice | None = None

    def present(self, advice: Advice) -> None:
        self.advice = advice
        self._catch_up()

    def build(self) -> None:
        raise NotImplementedError

    def draw(self, advice: Advice) -> None:
        """Without a recommendation, nothing of the last one may remain."""
        raise NotImplementedError

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._appeared.emit()

    @Slot()
    def _catch_up(self) -> None:
        if self.isVisible() and self.advice and self.advice is not self._drawn:
            if self._drawn is None:
                self.build()
            self._drawn = self.advice
            self.draw(self.advice)


def new_plot() -> "Plot":
    # Importing pyqtgraph would delay the page's first paint.
    from poblrm_gui.widgets.plot.frame import Plot

    return Plot("")


def draw_plot(plot: "Plot", title: str, painter: Painter, advice: Advice) -> None:
    """The title says when it is a what-if, since an exported plot leaves the page."""
    project, supposed, found, _ = advice
    drawing = (lambda canvas: painter(canvas, project, found)) if found else None
    plot.draw(drawing, f"What if, not the real trial: {title.lower()}" if supposed else title)
