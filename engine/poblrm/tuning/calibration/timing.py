"""Estimating how long a calibration will take, from a quick measurement on this computer.

A few designs from the search's grids are timed on a few trials. Their cost for one trial in one
scenario is then multiplied by the number of trials that the search is expected to run.

A *point* is one value for each parameter of the prior, and is *infeasible* if it makes no valid
design. The constants below keep the measurement short, and affect nothing but the estimate.
"""

import time
from collections.abc import Callable, Generator
from functools import partial
from itertools import islice
from statistics import fmean

from poblrm.methods import Design
from poblrm.progress import Progress, finish
from poblrm.project import VALIDATED, CalibrationRun, Project, Search
from poblrm.simulation import all_cores, for_workers, simulate
from poblrm.tuning.calibration.effort import expected_points, expected_trials
from poblrm.tuning.calibration.plan import random_points
from poblrm.tuning.calibration.race import round_trials
from poblrm.tuning.calibration.resuming import begin_run
from poblrm.tuning.calibration.subsets import BENCHMARK_TRIALS, needs_benchmark, scenario_count
from poblrm.tuning.calibration.task import TRIALS_PER_OUTSIDE_TRIAL, Task, run_task
from poblrm.tuning.parameters import infeasibility, with_values

_POINTS_DRAWN = 100
"""How many points are drawn from the grids, to see what share of them is infeasible."""
_POINTS_TIMED = 3
_MOST_SCENARIOS_TIMED = 20
_FIRST_TRIALS_TIMED = 50
"""The trials of the first timing. They are tripled until a timing lasts long enough."""
_ENOUGH_SECONDS = 0.1
"""A measurement that lasts this long is trusted."""


def expected_seconds(project: Project, search: Search) -> Generator[Progress, None, float]:
    """Return about how many seconds the search and its validation will take on all cores.

    What the project's stored run has done already is taken off. The `Progress` events are there
    only so that the measurement can be cancelled.
    """
    run = begin_run(project, search)
    if run.validation:
        return 0.0
    design = project.design(search.design)
    drawn = islice(random_points(search), _POINTS_DRAWN)
    feasible = [values for values in drawn if infeasibility(project, design, values) is None]
    sample = _with_sample_of_scenarios(project, search)
    batch = round_trials(search.trials)[0] if search.method == "race" else search.trials

    costs = []
    for values in feasible[:_POINTS_TIMED] or [search.start]:
        work = partial(_run_design, sample, with_values(project, design, values))
        cost = yield from _seconds_per_trial(work, batch)
        costs.append(cost / len(sample.scenarios))
    infeasible = expected_points(search) * (_POINTS_DRAWN - len(feasible)) // _POINTS_DRAWN
    seconds = fmean(costs) * _trials_to_go(project, run, infeasible)

    if needs_benchmark(project, search.scenarios) and not run.scenarios:
        cost = yield from _seconds_per_trial(partial(_run_benchmark, sample), BENCHMARK_TRIALS)
        seconds += cost / len(sample.scenarios) * BENCHMARK_TRIALS * len(project.scenarios)
    return seconds / all_cores()


def _with_sample_of_scenarios(project: Project, search: Search) -> Project:
    """Return the project with evenly spaced scenarios: as many as the search has, up to a limit."""
    count = min(scenario_count(project, search.scenarios), _MOST_SCENARIOS_TIMED)
    spacing = len(project.scenarios) // count
    return for_workers(project, scenarios=project.scenarios[spacing // 2 :: spacing][:count])


def _trials_to_go(project: Project, run: CalibrationRun, infeasible: int) -> float:
    """Return about how many trials the run has yet to simulate, over all points and scenarios."""
    search = run.search
    scenarios = scenario_count(project, search.scenarios)
    # A row begins with its point and its trials. They are sorted, so a point's last has the most.
    parameters = len(search.grids)
    trials_had = {row[:parameters]: row[parameters] for row in run.evaluations}
    per_scenario = max(0, expected_trials(search, scenarios, infeasible) - sum(trials_had.values()))
    # Under a cap on overdosing, the other scenarios are run on a share of the trials.
    outside = 0.0
    if search.overdose_cap is not None:
        outside = (len(project.scenarios) - scenarios) / TRIALS_PER_OUTSIDE_TRIAL
    validation = len(VALIDATED) * search.trials * len(project.scenarios)
    return per_scenario * (scenarios + outside) + validation


def _seconds_per_trial(work: Callable[[int], None], batch: int) -> Generator[Progress, None, float]:
    """Return the seconds that `work(trials)` takes for each trial, when given `batch` at once.

    It is timed on as few trials as give a reliable figure. Setting a design up has a cost of its
    own, which is timed apart and spread over the batch.
    """
    # The first call loads the kernels.
    work(1)
    setting_up = _seconds_taken(work, 1)
    trials = min(batch, _FIRST_TRIALS_TIMED)
    while True:
        yield Progress(0, 1)
        running = max(0.0, _seconds_taken(work, trials) - setting_up)
        if running > _ENOUGH_SECONDS or trials == batch:
            return setting_up / batch + running / trials
        trials = min(batch, 3 * trials)


def _seconds_taken(work: Callable[[int], None], trials: int) -> float:
    """Return the processor time that `work(trials)` takes."""
    began = time.process_time()
    work(trials)
    return time.process_time() - began


def _run_design(project: Project, design: Design, trials: int) -> None:
    run_task(Task(project, design, project.seed, range(trials)))


def _run_benchmark(project: Project, trials: int) -> None:
    # None in the place of a design stands for the benchmark.
    finish(simulate(project, [None], trials, workers=1))
