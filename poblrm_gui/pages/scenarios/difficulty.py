"""Rates how hard each scenario is, in the background and a few scenarios at a time.

A *scenario* is a supposed true toxicity for each combination and any control. The *benchmark* is an
ideal design, which sees each patient's outcome at every combination. A scenario's rating is the
benchmark's PCS: the share of simulated trials in which it selects a correct combination. The lower
it is, the harder the scenario.

`Latest` runs work on another thread, and reports only on the newest request: `succeeded` carries
its result, and `refused` the `InputError` that it raised.
"""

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
"""The simulated trials behind a rating. Its 95% margin is then at most 2.2 percentage points."""

# A trial costs in proportion to the number of ways that the target can lie on the grid, which is
# the number of its antichains: sets of combinations of which none is above another. A scenario
# cannot be cancelled midway. So a large grid gets fewer trials, for a margin of up to 7 points, and
# each job gets only as many scenarios as keep it short. The three numbers are choices for speed.
_ANTICHAINS_OF_A_LARGE_GRID = 5_000
_TRIALS_ON_A_LARGE_GRID = 200
_ANTICHAINS_PER_JOB = 2_000

_ScenarioKey = tuple[object, ...]
_Ratings = dict[_ScenarioKey, Estimate]


class Difficulty(QObject):
    """The ratings of a project's scenarios, which fill in as they are worked out.

    A scenario's simulated patients do not depend on the other scenarios, so after an edit only the
    changed ones are simulated again.

    Attributes
    ----------
    trials
        The number of simulated trials behind each rating.
    refusal
        A sentence on why the benchmark cannot be run, as on too large a grid, or else "".
    """

    changed = Signal()
    """More ratings have come, or `refusal` has been set."""

    def __init__(self, workers: Workers, parent: QObject) -> None:
        super().__init__(parent)
        self.refusal = ""
        self.trials = TRIALS
        self._project: Project | None = None
        self._shared_inputs: tuple[object, ...] = ()
        self._scenarios_per_job = 1
        self._ratings: _Ratings = {}
        self._runner = Latest(workers, self)
        self._runner.succeeded.connect(self._receive)
        self._runner.refused.connect(self._refuse)

    def of(self, scenario: Scenario) -> Estimate | None:
        """Return a scenario's PCS, or None if it has not been worked out."""
        return self._ratings.get(_key(scenario))

    def follow(self, project: Project) -> None:
        """Start to rate the project's unrated scenarios. A new grid, trial or seed resets all."""
        self._project = project
        shared_inputs = (project.grid, project.trial, project.seed)
        if shared_inputs != self._shared_inputs:
            self._shared_inputs = shared_inputs
            self._ratings = {}
            self.refusal = ""
            # The count is None if there are too many to count.
            antichains = count_antichains(project.grid) or _ANTICHAINS_OF_A_LARGE_GRID
            is_large = antichains >= _ANTICHAINS_OF_A_LARGE_GRID
            self.trials = _TRIALS_ON_A_LARGE_GRID if is_large else TRIALS
            self._scenarios_per_job = max(1, _ANTICHAINS_PER_JOB // antichains)
        self._rate_next(project)

    def pause(self) -> None:
        """Stop rating, until the next `follow`."""
        self._runner.cancel()

    def _rate_next(self, project: Project) -> None:
        """Start a job on the next few unrated scenarios, if there are any."""
        missing = [each for each in project.scenarios if self.of(each) is None]
        if missing and not self.refusal:
            batch = missing[: self._scenarios_per_job]
            self._runner.request(partial(_rate, project, batch, self.trials))
        else:
            self._runner.cancel()

    @Slot(object)
    def _receive(self, ratings: _Ratings) -> None:
        """Keep a job's ratings, and start on the next scenarios."""
        self._ratings.update(ratings)
        self.changed.emit()
        if self._project:
            self._rate_next(self._project)

    @Slot(object)
    def _refuse(self, error: InputError) -> None:
        """Note why the benchmark cannot be run. Nothing is rated until `follow` resets all."""
        # A problem's place, such as "grid", and its cause make "The grid is too large."
        problem = error.problems[0]
        self.refusal = sentence(" ".join(["the", *map(str, problem.place), problem.cause]))
        self.changed.emit()


def _key(scenario: Scenario) -> _ScenarioKey:
    """Return what a scenario's rating depends on, so that a renamed scenario keeps it."""
    return scenario.toxicity, scenario.control, scenario.correct


def _rate(
    project: Project, scenarios: list[Scenario], trials: int
) -> Generator[Progress, None, _Ratings]:
    """Simulate the benchmark on some scenarios, and return their ratings. It runs in a worker."""
    # In the list of designs, None is the benchmark.
    results = yield from simulate(project.edit(scenarios=scenarios), [None], trials, workers=1)
    rated = zip(scenarios, results.designs[0].scenarios, strict=True)
    return {_key(scenario): Estimate(each.pcs, each.pcs_se) for scenario, each in rated}
