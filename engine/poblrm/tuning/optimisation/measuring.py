"""Simulating designs to get the four `Measures` that an optimisation judges them by.

Each is a mean over scenarios: the probability of correct selection (PCS), the share of patients
treated at an overdose, the share of trials that select an overdose, and correct stops. A stop is
correct in a scenario where every combination is too toxic.

A *round* of the search runs some designs on the same patients.
"""

import math
from collections.abc import Generator, Sequence
from contextlib import closing
from functools import partial
from statistics import fmean
from typing import NamedTuple

from poblrm import limits
from poblrm.decision import Policy
from poblrm.methods import Design
from poblrm.progress import Progress
from poblrm.project import Estimate, Measures, Project, ScenarioResult, mean_of
from poblrm.simulation import Pool, Report
from poblrm.tuning.evaluation import evaluate, scenario_results

_TRIALS_PER_STOPPING_TRIAL = 5
"""The scenarios where stopping is correct share one trial for every so many of a design's round."""


class Measured(NamedTuple):
    """What one design did in a round of the search."""

    measures: Measures
    pcs_by_scenario: list[Estimate]


def measured(
    project: Project, designs: Sequence[Design], trials: int, seed: int, pool: Pool
) -> Generator[object, None, list[Measured]]:
    """Return the measures of each design in a round of the search, all on the same patients.

    A worker takes a whole design, since a round's few trials are not worth dividing.
    """
    by_index: dict[int, Measured] = {}
    # A simulated trial reports a step for each cohort, and one more at its end.
    steps_per_design = trials * len(project.scenarios) * (project.trial.cohorts + 1)
    work = partial(_measure, project, trials, seed)
    # The pool often yields the results that have just come, by index, and the steps done so far.
    with closing(pool.run(work, enumerate(designs))) as turns:
        for finished, steps_reported in turns:
            by_index |= finished
            # A cluster's tasks report no steps, and count only once they have finished.
            steps = max(steps_reported, steps_per_design * len(by_index))
            yield Progress(steps, steps_per_design * len(designs))
    return [by_index[index] for index in range(len(designs))]


def measures_of(results: Sequence[ScenarioResult], trials: int, pcs: Estimate) -> Measures:
    """Return a design's measures, from its results on so many trials and its mean `pcs`."""
    treatments = [result.treatment for result in results if result.treatment]
    treated = [Estimate(t.treated_at_overdose, t.treated_at_overdose_se) for t in treatments]
    selects = [Estimate(r.selects_overdose, r.selects_overdose_se) for r in results]
    return Measures(
        pcs=pcs,
        treated_at_overdose=mean_of(treated),
        selects_overdose=mean_of(selects),
        correct_stops=_correct_stops(results, trials),
    )


def never_zero(results: Sequence[ScenarioResult], trials: int) -> list[float]:
    """Return each scenario's PCS, where one with no correct trial counts as having half of one.

    A few trials can miss a small PCS, and a geometric mean of zero would tell nothing.
    """
    return [max(result.pcs, 0.5 / trials) for result in results]


def _measure(project: Project, trials: int, seed: int, design: Design, report: Report) -> Measured:
    """Simulate one design, and return its measures. This is a worker's task.

    Correct stops rest on a scenario or two. So those are run again, on a fifth as many trials as
    all the scenarios had together, if that gives them more.
    """
    policy = Policy(project, design)
    counts = evaluate(policy, project, seed, range(trials), report)
    results = scenario_results(project, design, counts)
    measures = measures_of(results, trials, _geometric_pcs(results, trials))
    by_scenario = [Estimate(result.pcs, result.pcs_se) for result in results]

    pairs = zip(project.scenarios, results, strict=True)
    too_toxic = [scenario for scenario, result in pairs if result.stop_is_correct]
    if not too_toxic:
        return Measured(measures, by_scenario)
    more_trials = trials * len(project.scenarios) // (_TRIALS_PER_STOPPING_TRIAL * len(too_toxic))
    if not trials < more_trials <= limits.TRIALS:
        return Measured(measures, by_scenario)
    stopping = project.edit(scenarios=too_toxic)
    # These trials add nothing to the progress. `report` is still called, with no steps, because it
    # is what raises if the user has cancelled.
    counts = evaluate(policy, stopping, seed, range(more_trials), lambda steps: report(0))
    results = scenario_results(stopping, design, counts)
    stops = _correct_stops(results, more_trials)
    return Measured(measures._replace(correct_stops=stops), by_scenario)


def _geometric_pcs(results: Sequence[ScenarioResult], trials: int) -> Estimate:
    """Return the geometric mean PCS, with its standard error by the delta method on the logs."""
    shares = never_zero(results, trials)
    mean = math.exp(fmean(map(math.log, shares)))
    log_variance = sum((1 - share) / (share * trials) for share in shares)
    return Estimate(mean, mean * math.sqrt(log_variance) / len(shares))


def _correct_stops(results: Sequence[ScenarioResult], trials: int) -> Estimate | None:
    """Return the mean share of trials that stop where that is correct, or None if it never is."""
    shares = [result.stopped for result in results if result.stop_is_correct]
    if not shares:
        return None
    variance = sum(share * (1 - share) for share in shares) / trials
    return Estimate(fmean(shares), math.sqrt(variance) / len(shares))
