"""An optimisation's validation: its result beside the start and any comparator, on fresh patients.

The *start* is the user's design, and the *comparator* is BOIN. The designs are given in the order
result, start, comparator, and all meet the same patients. A `Comparison` holds each design's four
measures, and the *gap* between each pair of designs with its paired standard error. The measures
are the probability of correct selection (PCS), the share of patients treated at an overdose, the
share of trials that select an overdose, and the share that stop in the scenarios where stopping is
correct.
"""

import time
from collections.abc import Generator, Sequence
from contextlib import closing
from functools import partial, reduce
from itertools import combinations
from typing import get_args

import numpy as np

from poblrm.arrays import Floats
from poblrm.methods import Design
from poblrm.progress import Progress
from poblrm.project import Comparison, DesignResult, Estimate, Measures, Project, Results, Role
from poblrm.simulation import Pool, Report, Study, Sums, for_workers, simulate
from poblrm.tuning.optimisation.measuring import measures_of, never_zero

_FEWEST_BLOCKS = 20
"""The fewest blocks that the trials are run in. Their spread gives the gaps' standard errors."""


def on_own_scenarios(
    project: Project, designs: Sequence[Design], trials: int, seed: int, pool: Pool
) -> Generator[Progress, None, tuple[Results, Comparison]]:
    """Simulate the designs in the project's scenarios, and return the results and the comparison.

    PCS is the geometric mean over the scenarios.

    Notes
    -----
    The gaps' errors are by batch means. The trials are run in B equal blocks, at least 20. Each
    measure is linearised as the sum over scenarios s of w_s * x_s, where x_s is the scenario's
    figure and w_s the measure's derivative in it. A gap's variance is then the sum over scenarios
    of the variance, between blocks, of the two designs' difference in w_s * x_s, divided by B.
    """
    study = Study(project, designs, seed)
    began = time.perf_counter()
    # `batches` is asked to share the trials among 20 workers, which gives 20 blocks or a multiple.
    blocks = list(study.batches(range(trials), _FEWEST_BLOCKS))
    sums: dict[range, Sums] = {}
    work = partial(_run_block, for_workers(project), designs, seed)
    with closing(pool.run(work, ((block, block) for block in blocks))) as turns:
        for finished, steps_reported in turns:
            sums |= finished
            # A cluster's tasks report no steps, and count only once they have finished.
            trials_finished = sum(len(block) for block in sums)
            yield Progress(max(steps_reported // study.steps_per_trial, trials_finished), trials)
    results = study.results(reduce(Sums.plus, sums.values()), trials, time.perf_counter() - began)
    by_block = [study.results(sums[block], len(block), 0.0) for block in blocks]

    # By block, design, scenario and measure.
    figures = np.array([[_figures(design) for design in block.designs] for block in by_block])
    terms = figures * np.array([_derivatives(design) for design in results.designs])
    errors = []
    for first, second in combinations(range(len(designs)), 2):
        variances = (terms[:, first] - terms[:, second]).var(axis=0, ddof=1)
        errors.append(np.sqrt(variances.sum(axis=0) / len(blocks)))
    means = [measures_of(each.scenarios, trials, each.pcs_geometric) for each in results.designs]
    return results, _comparison(results, means, errors)


def on_random_scenarios(
    project: Project, designs: Sequence[Design], trials: int, seed: int, pool: Pool
) -> Generator[Progress, None, Comparison]:
    """Simulate the designs in a project whose scenarios were drawn at random, and compare them.

    PCS is the arithmetic mean over the scenarios, and correct stops are left out. The geometric
    mean is given too, since it shows a design that all but misses the target in a few of them. The
    scenarios are a sample, so every error is that of a mean over them: their sd over the root of
    their number.
    """
    results = yield from simulate(project, designs, trials, seed, pool.workers, pool.executor)
    # By design, scenario and measure, without the last measure, which is stops.
    figures = np.array([_figures(design) for design in results.designs])[:, :, :-1]
    means = []
    for by_scenario in figures:
        estimates = map(Estimate, by_scenario.mean(axis=0), _error_of_mean(by_scenario))
        pcs, treated, selects = estimates
        means.append(Measures(pcs, treated, selects, correct_stops=None))
    errors = [_error_of_mean(first - second) for first, second in combinations(figures, 2)]
    return _with_geometric_pcs(_comparison(results, means, errors), results)


def _with_geometric_pcs(comparison: Comparison, results: Results) -> Comparison:
    """Add each design's geometric mean PCS over a sample of scenarios, and the gaps between them.

    The errors are by the delta method: a geometric mean G varies as the mean of G * log(PCS).
    """
    # By design and scenario.
    logs = np.log([never_zero(design.scenarios, results.trials) for design in results.designs])
    means = np.exp(logs.mean(axis=1))
    terms = means[:, None] * logs
    return comparison.edit(
        geometric_pcs=list(map(Estimate, means.tolist(), _error_of_mean(terms.T).tolist())),
        geometric_gaps=[
            Estimate(means[one] - means[other], float(_error_of_mean(terms[one] - terms[other])))
            for one, other in combinations(range(len(means)), 2)
        ],
    )


def _run_block(
    project: Project, designs: Sequence[Design], seed: int, trials: range, report: Report
) -> Sums:
    """Simulate one block of trials of all the designs. This is a worker's task."""
    return Study(project, designs, seed).run(trials, report)


def _figures(result: DesignResult) -> list[list[float]]:
    """Return the figure behind each of the four measures, by scenario and measure."""
    rows = []
    for scenario in result.scenarios:
        treated = scenario.treatment.treated_at_overdose if scenario.treatment else 0.0
        rows.append([scenario.pcs, treated, scenario.selects_overdose, scenario.stopped])
    return rows


def _derivatives(result: DesignResult) -> list[list[float]]:
    """Return how much each measure moves with each scenario's figure, by scenario and measure."""
    weight = 1 / len(result.scenarios)
    mean_pcs = result.pcs_geometric.value
    stopping_scenarios = sum(scenario.stop_is_correct for scenario in result.scenarios)
    rows = []
    for scenario in result.scenarios:
        pcs_weight = weight * mean_pcs / scenario.pcs if mean_pcs else 0.0
        stop_weight = 1 / stopping_scenarios if scenario.stop_is_correct else 0.0
        rows.append([pcs_weight, weight, weight, stop_weight])
    return rows


def _error_of_mean(by_scenario: Floats) -> Floats:
    """Return the standard error of each column's mean."""
    return np.asarray(by_scenario.std(axis=0, ddof=1) / np.sqrt(len(by_scenario)))


def _comparison(results: Results, means: list[Measures], errors: list[Floats]) -> Comparison:
    """Put the means together with their gaps. `errors` are by pair of designs and by measure."""
    gaps = [
        _gaps(first, second, pair_errors.tolist())
        for (first, second), pair_errors in zip(combinations(means, 2), errors, strict=True)
    ]
    return Comparison(
        scenarios=len(results.designs[0].scenarios),
        trials=results.trials,
        seed=results.seed,
        roles=get_args(Role)[: len(means)],
        means=means,
        gaps=gaps,
    )


def _gaps(first: Measures, second: Measures, errors: list[float]) -> list[Estimate | None]:
    """Return each measure of the first less the second's, or None if either design lacks it."""
    return [
        Estimate(one.value - other.value, errors[index]) if one and other else None
        for index, (one, other) in enumerate(zip(first, second, strict=True))
    ]
