"""Keeps the Design page's warnings about the grid, the orderings and the designs up to date.

Those on the grid and the orderings are quick to find. A design is *tried* on a few made-up trials,
to see whether it behaves sensibly. That is slow, so it runs in a worker, and a design is tried
again only when something that it depends on has changed.

An *ordering* lists the combinations from least to most toxic. The page calls `follow` after each
change and when it is shown, and `pause` when it is hidden.

`Latest` runs work on another thread, and reports only on the newest request: `succeeded` carries
its result, and `refused` the `InputError` that it raised.
"""

from collections.abc import Generator
from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal, Slot

from poblrm.design_checks import design_behaviour
from poblrm.methods import Design
from poblrm.project import Project, grid_warnings, ordering_warnings
from poblrm_gui.widgets.text import sentence
from poblrm_gui.workers import Latest, Workers

_Causes = dict[Design, list[str]]
"""For each design that has been tried: the causes for concern, as the engine words them."""

# Long enough for the page to be painted before the models are loaded.
_DELAY_MILLISECONDS = 250


class Checks(QObject):
    """The current warnings, as sentences: `of_grid`, `of_orderings`, and `of_design` for each."""

    changed = Signal()
    """The warnings may have changed, or a design is waiting to be tried."""

    def __init__(self, workers: Workers, parent: QObject) -> None:
        super().__init__(parent)
        self.of_grid: list[str] = []
        self.of_orderings: list[str] = []
        self._project: Project | None = None
        self._tried: _Causes = {}
        self._warnings_by_name: dict[str, list[str]] = {}
        self._runner = Latest(workers, self)
        self._runner.succeeded.connect(self._receive)
        self._timer = QTimer(self, singleShot=True, interval=_DELAY_MILLISECONDS)
        self._timer.timeout.connect(self._start)

    @property
    def design_count(self) -> int:
        """The number of warnings about all the designs together."""
        designs = self._project.designs if self._project else ()
        return sum(len(self.of_design(design.name)) for design in designs)

    def of_design(self, name: str) -> list[str]:
        """Return the warnings about the design of this name.

        After an edit, the old ones stand until the new ones come, so the page does not flicker.
        """
        return self._warnings_by_name.get(name, [])

    def has_tried(self, design: Design) -> bool:
        """Return whether this very design has been tried, so that its warnings are current."""
        return design in self._tried

    def follow(self, project: Project) -> None:
        """Bring the warnings up to date with a project. Those on designs may come later."""
        old = self._project
        self._project = project
        if old is None or _shared_inputs(old) != _shared_inputs(project):
            self._tried = {}
            self.of_grid = [sentence(each.cause) for each in grid_warnings(project)]
            self.of_orderings = [sentence(each.cause) for each in ordering_warnings(project)]
        self.pause()
        if all(design in self._tried for design in project.designs):
            self._receive(self._tried)
        else:
            self._timer.start()
            self.changed.emit()

    def pause(self) -> None:
        """Stop trying designs, until the next `follow`."""
        self._timer.stop()
        self._runner.cancel()

    @Slot()
    def _start(self) -> None:
        assert self._project is not None
        self._runner.request(partial(_try_designs, self._project, self._tried))

    @Slot(object)
    def _receive(self, tried: _Causes) -> None:
        self._tried = tried
        self._warnings_by_name = {
            design.name: [sentence(cause) for cause in causes] for design, causes in tried.items()
        }
        self.changed.emit()


def _shared_inputs(project: Project) -> tuple[object, ...]:
    """Return all that the warnings depend on, apart from the designs themselves."""
    return project.grid, project.trial, project.orderings, project.seed


def _try_designs(project: Project, tried: _Causes) -> Generator[object, None, _Causes]:
    """Return the causes for each of the project's designs, reusing those in `tried`."""
    causes = {}
    for design in project.designs:
        if design in tried:
            causes[design] = tried[design]
        else:
            causes[design] = yield from design_behaviour(project, design)
    return causes
