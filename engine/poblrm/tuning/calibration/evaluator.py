"""The objective that simulates, and never simulates the same trials of a design twice."""

import math
from bisect import insort
from collections import deque
from collections.abc import Generator, Sequence
from contextlib import closing
from functools import partial

from poblrm.errors import InputError
from poblrm.methods import Design
from poblrm.progress import Progress
from poblrm.project import Project, Run
from poblrm.simulation import Pool, bare, split
from poblrm.tuning.calibration.plan import expected_trials
from poblrm.tuning.calibration.records import ledger_of, row_of
from poblrm.tuning.calibration.score import Infeasible, Outcome, Point, Score
from poblrm.tuning.calibration.task import Counts, Task, run_task, score_of
from poblrm.tuning.parameters import with_values

_POINTS_PER_EVENT = 200
_FEWEST_TRIALS_APART = 100


class NotEvaluated(Exception):
    """Without a pool, the search has come to the end of what its run holds."""


class Evaluator:
    """An `Objective`. Its other events are the `Run` as it grows, and `Progress` in trials."""

    def __init__(self, project: Project, run: Run, pool: Pool | None) -> None:
        self._first, self._search, self._pool = run, run.search, pool
        self._design = project.design(run.search.design)
        used = tuple(each for each in project.scenarios if each.name in run.scenarios)
        others = tuple(each for each in project.scenarios if each not in used)
        self._capped = run.search.overdose_cap is not None
        self._watched = bare(project, scenarios=others) if self._capped and others else None
        self._project = bare(project, scenarios=used)
        self._ledger, self._rows = ledger_of(run), sorted(run.evaluations)
        self._done = 0
        self.scored: dict[Point, Score] = {}
        """The latest score of each point that was asked for."""
        self.infeasible: dict[Point, Infeasible] = {}

    @property
    def run(self) -> Run:
        # The rows are known to be valid, and there can be thousands.
        return self._first.model_copy(update={"evaluations": tuple(self._rows)})

    def __call__(self, points: Sequence[Point], trials: int) -> Generator[object, None, None]:
        designs: dict[Point, Design] = {}
        for index, point in enumerate(points, 1):
            if (point, trials) not in self._ledger and (design := self._design_at(point)):
                designs[point] = design
            if index % _POINTS_PER_EVENT == 0:
                yield self._progress(0)
        waiting = deque(points)
        yield from self._ready(waiting, trials)
        if not designs:
            return
        if self._pool is None:
            raise NotEvaluated
        tasks = {point: self._task(point, design, trials) for point, design in designs.items()}
        left = sum(len(task.trials) for task in tasks.values())
        with closing(self._scores(tasks, self._pool)) as finished:
            for scores in finished:
                for point, score in scores.items():
                    self._record(point, score)
                    left -= score.trials
                if scores:
                    yield self.run
                yield from self._ready(waiting, trials)
                yield self._progress(left)

    def _scores(
        self, tasks: dict[Point, Task], pool: Pool
    ) -> Generator[dict[Point, Score], None, None]:
        """With fewer points than workers, each point's trials are shared out."""
        trials = min(len(task.trials) for task in tasks.values())
        count = max(1, min(math.ceil(pool.workers / len(tasks)), trials // _FEWEST_TRIALS_APART))
        parts = (
            ((point, part), task._replace(trials=part))
            for point, task in tasks.items()
            for part in split(task.trials, count)
        )
        score = partial(score_of, paired=self._search.method == "race", capped=self._capped)
        held: dict[Point, list[Counts]] = {}
        with closing(pool.run(run_task, parts)) as turns:
            for finished, _ in turns:
                for (point, _part), counts in finished.items():
                    held.setdefault(point, []).append(counts)
                whole = [point for point in held if len(held[point]) == count]
                yield {point: score(tasks[point], held.pop(point)) for point in whole}

    def _design_at(self, point: Point) -> Design | None:
        try:
            return with_values(self._project, self._design, self._search.values(point))
        except InputError as error:
            self.infeasible[point] = Infeasible(str(error.problems[0]))
            return None

    def _task(self, point: Point, design: Design, trials: int) -> Task:
        more = range(self._had(point), trials)
        return Task(self._project, design, self._search.seed, more, self._watched)

    def _had(self, point: Point) -> int:
        return self.scored[point].trials if point in self.scored else 0

    def _record(self, point: Point, more: Score) -> None:
        score = self.scored[point].plus(more) if point in self.scored else more
        self._ledger[point, score.trials] = score
        insort(self._rows, row_of(point, score))

    def _ready(self, waiting: deque[Point], trials: int) -> Generator[Outcome, None, None]:
        while waiting:
            point = waiting[0]
            outcome = self.infeasible.get(point) or self._ledger.get((point, trials))
            if outcome is None:
                return
            if isinstance(outcome, Score):
                self._done += trials - self._had(point)
                self.scored[point] = outcome
            waiting.popleft()
            yield outcome

    def _progress(self, left: int) -> Progress:
        expected = expected_trials(self._search, len(self._first.scenarios), len(self.infeasible))
        return Progress(self._done, max(expected, self._done + left))
