"""Validation: the result beside the start and the comparator, with paired errors."""

import time
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from functools import partial, reduce
from itertools import combinations
from typing import get_args

import numpy as np

from poblrm.arrays import Floats
from poblrm.methods import Design
from poblrm.progress import Progress
from poblrm.project import Comparison, DesignResult, Estimate, Measures, Project, Results, Role
from poblrm.simulation import Pool, Report, Study, Sums, bare, simulate
from poblrm.tuning.optimisation.measuring import measures_of

_BLOCKS = 20


def on_own_scenarios(
    project: Project, designs: Sequence[Design], trials: int, seed: int, pool: Pool
) -> Generator[Progress, None, tuple[Results, Comparison]]:
    """The errors come from how the gaps vary between blocks of trials."""
    study, began = Study(project, designs, seed), time.perf_counter()
    blocks, sums = list(study.batches(range(trials), _BLOCKS)), dict[range, Sums]()
    work = partial(_run_block, bare(project), designs, seed)
    with closing(pool.run(work, zip(blocks, blocks, strict=True))) as turns:
        for finished, steps in turns:
            sums |= finished
            yield Progress(max(steps // study.steps_per_trial, sum(map(len, sums))), trials)
    whole = study.results(reduce(Sums.plus, sums.values()), trials, time.perf_counter() - began)
    parts = [study.results(sums[block], len(block), 0.0) for block in blocks]
    # By block, design, scenario and measure.
    figures = np.array([[list(_figures(each)) for each in part.designs] for part in parts])
    terms = figures * [list(_slopes(each)) for each in whole.designs]
    errors = (
        np.sqrt((terms[:, a] - terms[:, b]).var(axis=0, ddof=1).sum(axis=0) / len(blocks))
        for a, b in combinations(range(len(designs)), 2)
    )
    return whole, _comparison(whole, [measures_of(each, trials) for each in whole.designs], errors)


def on_random_scenarios(
    project: Project, designs: Sequence[Design], trials: int, seed: int, pool: Pool
) -> Generator[Progress, None, Comparison]:
    """The errors come from how the figures vary between scenarios, which are a sample too."""
    results = yield from simulate(project, designs, trials, seed, *pool)
    figures = np.array([list(_figures(each)) for each in results.designs])[:, :, :3]
    root = np.sqrt(figures.shape[1])
    means = [
        Measures._make([*map(Estimate, each.mean(axis=0), each.std(axis=0, ddof=1) / root), None])
        for each in figures
    ]
    errors = ((a - b).std(axis=0, ddof=1) / root for a, b in combinations(figures, 2))
    return _comparison(results, means, errors)


def _run_block(
    project: Project, designs: Sequence[Design], seed: int, trials: range, report: Report
) -> Sums:
    return Study(project, designs, seed).run(trials, report)


def _figures(result: DesignResult) -> Iterator[tuple[float, ...]]:
    for each in result.scenarios:
        treated = each.treatment.treated_at_overdose if each.treatment else 0.0
        yield each.pcs, treated, each.selects_overdose, each.stopped


def _slopes(result: DesignResult) -> Iterator[tuple[float, ...]]:
    """How much each mean moves with a scenario's figure."""
    share, mean = 1 / len(result.scenarios), result.pcs_geometric.value
    stops = sum(each.stop_is_correct for each in result.scenarios)
    for each in result.scenarios:
        yield mean and share * mean / each.pcs, share, share, each.stop_is_correct and 1 / stops


def _comparison(results: Results, means: list[Measures], errors: Iterator[Floats]) -> Comparison:
    gaps = [
        [
            Estimate(a.value - b.value, se) if a and b else None
            for a, b, se in zip(first, second, [*error.tolist(), 0.0], strict=False)
        ]
        for (first, second), error in zip(combinations(means, 2), errors, strict=True)
    ]
    return Comparison(
        scenarios=len(results.designs[0].scenarios),
        trials=results.trials,
        seed=results.seed,
        roles=get_args(Role)[: len(means)],
        means=means,
        gaps=gaps,
    )
