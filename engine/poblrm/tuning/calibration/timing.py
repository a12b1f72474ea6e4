"""How long a search will take, from a quick measurement on this computer."""

import time
from collections.abc import Callable, Generator
from functools import partial
from itertools import islice
from statistics import fmean

from poblrm.methods import Design
from poblrm.progress import Progress, finish
from poblrm.project import VALIDATED, Project, Search
from poblrm.simulation import all_cores, bare, simulate
from poblrm.tuning.calibration import plan
from poblrm.tuning.calibration.race import round_trials
from poblrm.tuning.calibration.records import begin_run
from poblrm.tuning.calibration.subsets import BENCHMARK_TRIALS
from poblrm.tuning.calibration.task import WATCHED_SHARE, Task, run_task
from poblrm.tuning.parameters import with_values

_SAMPLES = 3
_DRAWS = 100
_MOST_SCENARIOS = 20
_ENOUGH_SECONDS = 0.1


def expected_seconds(project: Project, search: Search) -> Generator[Progress, None, float]:
    """Times a few points of the grids. What a stored run has done already is taken off."""
    run = begin_run(project, search)
    if run.validation:
        return 0.0
    design, every = project.design(search.design), len(project.scenarios)
    drawn = islice(plan.random_points(search), _DRAWS)
    feasible = [values for values in drawn if not plan.fault(project, design, values)]
    count = plan.scenario_count(project, search.scenarios)
    timed = min(count, _MOST_SCENARIOS)
    sample = bare(
        project, scenarios=project.scenarios[every // timed // 2 :: every // timed][:timed]
    )
    batch = round_trials(search.trials)[0] if search.method == "race" else search.trials
    costs = []
    for values in (feasible or [search.start])[:_SAMPLES]:
        work = partial(_evaluate, sample, with_values(project, design, values))
        costs.append((yield from _seconds_per_trial(work, batch)) / timed)
    infeasible = plan.expected_points(search) * (_DRAWS - len(feasible)) // _DRAWS
    reached = {row[: len(search.grids)]: row[len(search.grids)] for row in run.evaluations}
    left = max(0, plan.expected_trials(search, count, infeasible) - sum(reached.values()))
    watched = 0 if search.overdose_cap is None else (every - count) / WATCHED_SHARE
    seconds = fmean(costs) * (left * (count + watched) + len(VALIDATED) * search.trials * every)
    if plan.needs_benchmark(project, search.scenarios) and not run.scenarios:
        cost = yield from _seconds_per_trial(partial(_benchmark, sample), BENCHMARK_TRIALS)
        seconds += cost / timed * BENCHMARK_TRIALS * every
    return seconds / all_cores()


def _evaluate(project: Project, design: Design, trials: int) -> None:
    run_task(Task(project, design, project.seed, range(trials)))


def _benchmark(project: Project, trials: int) -> None:
    finish(simulate(project, [None], trials, workers=1))


def _seconds_per_trial(work: Callable[[int], None], batch: int) -> Generator[Progress, None, float]:
    """In a batch of that size. It is extrapolated, as setting a design up has its own cost."""
    # The first call loads the kernels.
    work(1)
    trials, setting_up = min(batch, 50), _timed(work, 1)
    while True:
        yield Progress(0, 1)
        running = max(0.0, _timed(work, trials) - setting_up)
        if running > _ENOUGH_SECONDS or trials == batch:
            return setting_up / batch + running / trials
        trials = min(batch, 3 * trials)


def _timed(work: Callable[[int], None], trials: int) -> float:
    began = time.process_time()
    work(trials)
    return time.process_time() - began
