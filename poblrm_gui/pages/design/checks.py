"""Keeps the warnings about a project's grid, orderings and designs up to date."""

from collections.abc import Generator
from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal, Slot

from poblrm.design_checks import design_behaviour
from poblrm.methods import Design
from poblrm.project import Project, grid_warnings, ordering_warnings
from poblrm_gui.widgets.text import sentence
from poblrm_gui.workers import Latest, Workers

_Causes = dict[Design, list[str]]

# Long enough for the page to be painted before the models are loaded.
_DELAY_MILLISECONDS = 250


class Checks(QObject):
    changed = Signal()

    def __init__(self, workers: Workers, parent: QObject) -> None:
        super().__init__(parent)
        self.of_grid: list[str] = []
        self.of_orderings: list[str] = []
        self._project: Project | None = None
        self._known: _Causes = {}
        self._by_name: dict[str, list[str]] = {}
        self._runner = Latest(workers, self)
        self._runner.succeeded.connect(self._receive)
        self._timer = QTimer(self, singleShot=True, interval=_DELAY_MILLISECONDS)
        self._timer.timeout.connect(self._start)

    @property
    def design_count(self) -> int:
        designs = self._project.designs if self._project else ()
        return sum(len(self.of_design(design.name)) for design in designs)

    def of_design(self, name: str) -> list[str]:
        """Until a new answer comes the old one stands, so that the page does not flicker."""
        return self._by_name.get(name, [])

    def has_tried(self, design: Design) -> bool:
        return design in self._known

    def follow(self, project: Project) -> None:
        old, self._project = self._project, project
        if old is None or _setting(old) != _setting(project):
            self._known = {}
            self.of_grid = [sentence(each.cause) for each in grid_warnings(project)]
            self.of_orderings = [sentence(each.cause) for each in ordering_warnings(project)]
        self.pause()
        if all(design in self._known for design in project.designs):
            self._receive(self._known)
        else:
            self._timer.start()
            self.changed.emit()

    def pause(self) -> None:
        self._timer.stop()
        self._runner.cancel()

    @Slot()
    def _start(self) -> None:
        assert self._project is not None
        self._runner.request(partial(_try_designs, self._project, self._known))

    @Slot(object)
    def _receive(self, found: _Causes) -> None:
        self._known = found
        self._by_name = {design.name: list(map(sentence, found[design])) for design in found}
        self.changed.emit()


def _setting(project: Project) -> tuple[object, ...]:
    return project.grid, project.trial, project.orderings, project.seed


def _try_designs(project: Project, known: _Causes) -> Generator[object, None, _Causes]:
    found = {}
    for design in project.designs:
        if design in known:
            found[design] = known[design]
        else:
            found[design] = yield from design_behaviour(project, design)
    return found
