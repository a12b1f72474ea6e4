"""The benchmark's PCS for each scenario, worked out in the background a few at a time."""

from collections.abc import Generator
from functools import partial

from PySide6.QtCore import QObject, Signal, Slot

from poblrm.errors import InputError
from poblrm.grid import count_antichains
from poblrm.progress import Progress
from poblrm.project import Estimate, Project
from poblrm.simulation import simulate
from poblrm.trial import Scenario
from poblrm_gui.widgets.text import sentence
from poblrm_gui.workers import Latest, Workers

TRIALS = 2_000
# A trial costs in proportion to the grid's placings, and a scenario cannot be cancelled midway.
_LARGE_GRID = 5_000
_TRIALS_ON_A_LARGE_GRID = 200
_PLACINGS_AT_ONCE = 2_000

Key = tuple[object, ...]


class Difficulty(QObject):
    """A scenario's patients do not depend on the other scenarios, so only edited ones are rerun."""

    changed = Signal()

    def __init__(self, workers: Workers, parent: QObject) -> None:
        super().__init__(parent)
        self.refusal = ""
        self.trials = TRIALS
        self._project: Project | None = None
        self._setting: Key = ()
        self._at_once = 1
        self._known: dict[Key, Estimate] = {}
        self._runner = Latest(workers, self)
        self._runner.succeeded.connect(self._learn)
        self._runner.refused.connect(self._refuse)

    def of(self, scenario: Scenario) -> Estimate | None:
        return self._known.get(_key(scenario))

    def follow(self, project: Project) -> None:
        self._project = project
        if (setting := (project.grid, project.trial, project.seed)) != self._setting:
            self._setting, self._known, self.refusal = setting, {}, ""
            placings = count_antichains(project.grid) or _LARGE_GRID
            self.trials = TRIALS if placings < _LARGE_GRID else _TRIALS_ON_A_LARGE_GRID
            self._at_once = max(1, _PLACINGS_AT_ONCE // placings)
        self._continue(project)

    def pause(self) -> None:
        """Until the next `follow`."""
        self._runner.cancel()

    def _continue(self, project: Project) -> None:
        missing = [each for each in project.scenarios if self.of(each) is None]
        if missing and not self.refusal:
            self._runner.request(partial(_rate, project, missing[: self._at_once], self.trials))
        else:
            self._runner.cancel()

    @Slot(object)
    def _learn(self, found: list[tuple[Key, Estimate]]) -> None:
        self._known.update(found)
        self.changed.emit()
        if self._project:
            self._continue(self._project)

    @Slot(object)
    def _refuse(self, error: InputError) -> None:
        self.refusal = sentence(
            " ".join(["the", *map(str, error.problems[0].place), error.problems[0].cause])
        )
        self.changed.emit()


def _key(scenario: Scenario) -> Key:
    return scenario.toxicity, scenario.control, scenario.correct


def _rate(
    project: Project, scenarios: list[Scenario], trials: int
) -> Generator[Progress, None, list[tuple[Key, Estimate]]]:
    results = yield from simulate(project.edit(scenarios=scenarios), [None], trials, workers=1)
    rated = zip(scenarios, results.designs[0].scenarios, strict=True)
    return [(_key(scenario), Estimate(each.pcs, each.pcs_se)) for scenario, each in rated]
