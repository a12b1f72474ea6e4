"""Estimating how long a calibration will take, from a quick measurement on this computer.

A calibration searches grids of values for the best prior. A few designs from the search's grids are
timed on a few trials. Their cost for one trial in one scenario is then multiplied by the number of
trials that the search is expected to run.

A *point* is one value for each parameter of the prior, and is *infeasible* if it makes no valid
design. A *race* is a search that gives every point a few trials, and then gives more in each round
to those that are not clearly behind. The *benchmark* is an ideal design that sees each patient's
outcome at every combination. Some searches simulate it first, to pick the hardest and the easiest
scenarios to search on.

The *run* is the project's record of the search so far. The *validation* comes last, and simulates
the winner again on fresh patients in all scenarios. The constants below keep the measurement short,
and affect nothing but the estimate.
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
    # A run that has its validation is finished.
    if run.validation:
        return 0.0
    design = project.design(search.design)
    drawn = islice(random_points(search), _POINTS_DRAWN)
    feasible = [values for values in drawn if infeasibility(project, design, values) is None]
    sample = _with_sample_of_scenarios(project, search)
    # A design is set up afresh for each batch of trials, so small batches cost more for each trial.
    # A race's first round runs every point, and so has the most batches: its size is taken for all.
    # The other searches give a point all its trials in one batch.
    batch = round_trials(search.trials)[0] if search.method == "race" else search.trials

    costs = []
    for values in feasible[:_POINTS_TIMED] or [search.start]:
        work = partial(_run_design, sample, with_values(project, design, values))
        cost = yield from _seconds_per_trial(work, batch)
        costs.append(cost / len(sample.scenarios))
    infeasible = expected_points(search) * (_POINTS_DRAWN - len(feasible)) // _POINTS_DRAWN
    seconds = fmean(costs) * _trials_to_go(project, run, infeasible)

    # The benchmark is simulated only to choose the search's scenarios. `run.scenarios` is empty
    # until they are chosen, so a run that has them need not simulate it again.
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
    # Each row of `run.evaluations` is one score: a value for each parameter, then the number of
    # trials behind the score, and then its counts. A race has a row for each round that a point ran
    # in, each with the trials so far. The rows are stored sorted, so a point's later rows have more
    # trials. They overwrite its earlier ones in this dictionary, which leaves its total.
    parameters = len(search.grids)
    trials_had = {row[:parameters]: row[parameters] for row in run.evaluations}
    per_scenario = max(0, expected_trials(search, scenarios, infeasible) - sum(trials_had.values()))
    # A cap limits the share of patients treated at an overdose, as a mean over all scenarios. So
    # under a cap, the scenarios outside the search are run too, on a tenth of the trials.
    outside = 0.0
    if search.overdose_cap is not None:
        outside = (len(project.scenarios) - scenarios) / TRIALS_PER_OUTSIDE_TRIAL
    # `VALIDATED` names the three priors that a validation may run: the winner, the search's start
    # and the design's own. All three are counted, though any that are the same are run only once.
    validation = len(VALIDATED) * search.trials * len(project.scenarios)
    return per_scenario * (scenarios + outside) + validation


def _seconds_per_trial(work: Callable[[int], None], batch: int) -> Generator[Progress, None, float]:
    """Return the seconds that `work(trials)` takes for each trial, when given `batch` at once.

    It is timed on as few trials as give a reliable figure. Setting a design up has a cost of its
    own, which is timed apart and spread over the batch.
    """
    # The first call loads the compiled code, which happens only once and so is not timed.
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
    """Simulate so many trials of the design in each scenario, and discard the results."""
    run_task(Task(project, design, project.seed, range(trials)))


def _run_benchmark(project: Project, trials: int) -> None:
    # None in the place of a design stands for the benchmark.
    finish(simulate(project, [None], trials, workers=1))
