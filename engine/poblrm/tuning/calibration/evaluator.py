"""The objective of a real calibration, which scores points by simulating them.

A *point* is one value for each parameter of the prior. Its *outcome* is a score, which counts its
correct trials in each scenario, or else the reason why it is *infeasible* (makes no valid design).
Every score is kept in the *run*, the project's record of the search, so the same trials of a design
are never simulated twice. A stopped search resumes by starting again from the top: it is given the
stored scores at once, until it asks for one that the run lacks.

A *cap* limits the share of patients treated at an overdose. A *race* is the search that asks for
the same point again, on more trials.
"""

import math
from bisect import insort
from collections import deque
from collections.abc import Generator, Sequence
from contextlib import closing

from poblrm.errors import InputError
from poblrm.methods import Design
from poblrm.progress import Progress
from poblrm.project import CalibrationRun, Project
from poblrm.simulation import Pool, for_workers, split
from poblrm.tuning.calibration.effort import expected_trials
from poblrm.tuning.calibration.resuming import row_of, stored_scores
from poblrm.tuning.calibration.score import Infeasible, Outcome, Point, Score
from poblrm.tuning.calibration.task import Task, TaskCounts, run_task, score_of
from poblrm.tuning.parameters import with_values

_POINTS_PER_EVENT = 200
"""Making a large grid's designs takes a while, and the work can be cancelled only at an event."""
_FEWEST_TRIALS_PER_PART = 100
"""A point's trials are not divided into smaller parts than this. It affects only the speed."""


class NotEvaluated(Exception):
    """An evaluator that may not simulate was asked for a score that its run does not hold."""


class Evaluator:
    """An `Objective`: call it with points and a number of trials, and it yields their outcomes.

    Among the outcomes it yields the `CalibrationRun` whenever that has grown, and `Progress`,
    counted in trials of each scenario.

    Parameters
    ----------
    project : Project
    run : CalibrationRun
        The search, with its scenarios chosen, and any scores that it has already.
    pool : Pool or None
        The workers. With None nothing is simulated, and a missing score raises `NotEvaluated`.

    Attributes
    ----------
    scored : dict
        The latest score of each feasible point that was asked for.
    infeasible : dict
        The reason for each infeasible point that was asked for.
    """

    def __init__(self, project: Project, run: CalibrationRun, pool: Pool | None) -> None:
        self.scored: dict[Point, Score] = {}
        self.infeasible: dict[Point, Infeasible] = {}
        self._begun = run
        self._search = run.search
        self._pool = pool
        self._design = project.design(run.search.design)
        self._capped = run.search.overdose_cap is not None

        # The search scores a point on its own scenarios only. But a cap holds over all the
        # project's, so under a cap the others are simulated too, on fewer trials.
        inside = tuple(each for each in project.scenarios if each.name in run.scenarios)
        outside = tuple(each for each in project.scenarios if each.name not in run.scenarios)
        self._project = for_workers(project, scenarios=inside)
        self._outside = (
            for_workers(project, scenarios=outside) if self._capped and outside else None
        )

        # The same scores in two forms: by point and number of trials, for looking up, and as the
        # rows of numbers that the project file holds.
        self._stored = stored_scores(run)
        self._rows = sorted(run.evaluations)
        self._trials_done = 0

    @property
    def run(self) -> CalibrationRun:
        """The run, with every score so far."""
        # A copy skips validation: the rows are known to be valid, and there can be thousands.
        return self._begun.model_copy(update={"evaluations": tuple(self._rows)})

    def __call__(self, points: Sequence[Point], trials: int) -> Generator[object, None, None]:
        """Yield each point's outcome on so many trials, in the order of `points`."""
        designs = yield from self._designs_to_simulate(points, trials)
        waiting = deque(points)
        yield from self._known_outcomes(waiting, trials)
        if not designs:
            return
        if self._pool is None:
            raise NotEvaluated
        tasks = {point: self._task(point, design, trials) for point, design in designs.items()}
        trials_left = sum(len(task.trials) for task in tasks.values())
        with closing(self._simulate(tasks, self._pool)) as turns:
            for new_scores in turns:
                for point, score in new_scores.items():
                    self._store(point, score)
                    trials_left -= score.trials
                if new_scores:
                    yield self.run
                yield from self._known_outcomes(waiting, trials)
                yield self._progress(trials_left)

    def _designs_to_simulate(
        self, points: Sequence[Point], trials: int
    ) -> Generator[Progress, None, dict[Point, Design]]:
        """Return the design of each feasible point without a score, and note the infeasible."""
        designs = {}
        for number, point in enumerate(points, 1):
            if (point, trials) not in self._stored:
                values = self._search.values(point)
                try:
                    designs[point] = with_values(self._project, self._design, values)
                except InputError as error:
                    self.infeasible[point] = Infeasible(str(error.problems[0]))
            if number % _POINTS_PER_EVENT == 0:
                yield self._progress(trials_left=0)
        return designs

    def _task(self, point: Point, design: Design, trials: int) -> Task:
        """Return the task that brings a point up to so many trials, from those that it has had."""
        new_trials = range(self._trials_had(point), trials)
        return Task(self._project, design, self._search.seed, new_trials, self._outside)

    def _simulate(
        self, tasks: dict[Point, Task], pool: Pool
    ) -> Generator[dict[Point, Score], None, None]:
        """Run the tasks, and often yield the scores of those just finished, even if there are none.

        With fewer points than workers, each point's trials are divided into parts.
        """
        shortest = min(len(task.trials) for task in tasks.values())
        workers_per_point = math.ceil(pool.workers / len(tasks))
        parts_per_point = max(1, min(workers_per_point, shortest // _FEWEST_TRIALS_PER_PART))
        parts = (
            ((point, part), task._replace(trials=part))
            for point, task in tasks.items()
            for part in split(task.trials, parts_per_point)
        )
        # Only a race needs the sums that give the paired error of two points' difference.
        paired = self._search.method == "race"
        arrived: dict[Point, list[TaskCounts]] = {}
        with closing(pool.run(run_task, parts)) as turns:
            for finished, _ in turns:
                for (point, _part), counts in finished.items():
                    arrived.setdefault(point, []).append(counts)
                complete = [point for point in arrived if len(arrived[point]) == parts_per_point]
                yield {
                    point: score_of(
                        tasks[point], arrived.pop(point), paired=paired, capped=self._capped
                    )
                    for point in complete
                }

    def _store(self, point: Point, new_score: Score) -> None:
        """Add the score of a point's new trials to that of any earlier ones, and keep the sum."""
        score = self.scored[point].plus(new_score) if point in self.scored else new_score
        self._stored[point, score.trials] = score
        # The rows are kept sorted, so that the run does not depend on which task finished first.
        insort(self._rows, row_of(point, score))

    def _known_outcomes(self, waiting: deque[Point], trials: int) -> Generator[Outcome, None, None]:
        """Take points off the front of the queue and yield their outcomes, as far as known."""
        while waiting:
            point = waiting[0]
            outcome = self.infeasible.get(point) or self._stored.get((point, trials))
            if outcome is None:
                return
            if isinstance(outcome, Score):
                self._trials_done += trials - self._trials_had(point)
                self.scored[point] = outcome
            waiting.popleft()
            yield outcome

    def _trials_had(self, point: Point) -> int:
        """Return the trials in each scenario behind the point's latest score, or 0 if none."""
        return self.scored[point].trials if point in self.scored else 0

    def _progress(self, trials_left: int) -> Progress:
        """Return the progress of the whole search, whose length can only be estimated."""
        expected = expected_trials(self._search, len(self._begun.scenarios), len(self.infeasible))
        return Progress(self._trials_done, max(expected, self._trials_done + trials_left))
