"""Simulation on all cores or on a cluster, as a generator of progress events."""

import math
import time
from collections.abc import Callable, Generator, Iterable, Sequence
from concurrent.futures import Executor
from contextlib import closing
from functools import partial, reduce

from poblrm.limits import DEFAULT_TRIALS
from poblrm.methods import Design
from poblrm.progress import Progress
from poblrm.project import Project, Results
from poblrm.simulation.pool import Pool, Report, bare, checked_pool, split
from poblrm.simulation.study import Snapshot, Study, Sums, basis_of, flattened, restored


def simulate(
    project: Project,
    designs: Sequence[Design | None],
    trials: int = DEFAULT_TRIALS,
    seed: int | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    *,
    earlier: Snapshot | None = None,
    keep: Callable[[Snapshot], None] | None = None,
) -> Generator[Progress, None, Results]:
    """Run the designs on the same patients, under each of the project's scenarios.

    None among the designs stands for the benchmark. `keep` is given a snapshot whenever the run has
    got further. `earlier` is one to carry on from, with the same basis and no more than `trials`.
    The results are the same with it or without, for any `workers` and on any executor.
    """
    seed = project.seed if seed is None else seed
    pool = checked_pool(project, trials, seed, workers, executor)
    study, basis = Study(project, designs, seed), basis_of(project, designs, seed) if keep else ""
    total = trials * study.steps_per_trial
    yield Progress(0, total)
    # The first trials load or compile the kernels, which is no part of the time reported.
    reached, first = min(trials, pool.workers if executor else 1), list[Sums]()
    with closing(_in_order(study, range(reached), pool)) as turns:
        for parts, _ in turns:
            first += parts.values()
            yield Progress(0, total)
    sums, began = reduce(Sums.plus, first), time.perf_counter()
    if earlier and earlier.trials >= reached:
        reached, sums, began = earlier.trials, restored(earlier, sums), began - earlier.seconds

    def note() -> None:
        if keep:
            seconds = time.perf_counter() - began
            keep(Snapshot(basis=basis, trials=reached, seconds=seconds, sums=flattened(sums)))

    note()
    before = reached * study.steps_per_trial
    with closing(_in_order(study, range(reached, trials), pool)) as turns:
        for parts, steps in turns:
            if parts:
                reached += sum(map(len, parts))
                sums = reduce(Sums.plus, parts.values(), sums)
                note()
            yield Progress(before + steps, total)
    seconds = time.perf_counter() - began
    yield Progress(total, total)
    return study.results(sums, trials, seconds)


def _in_order(
    study: Study, trials: range, pool: Pool
) -> Generator[tuple[dict[range, Sums], int], None, None]:
    """As `Pool.run`, but a part is held back until those before it have finished."""
    if not trials:
        return
    work: Callable[[range, Report], Sums] = study.run
    parts: Iterable[range] = study.batches(trials, pool.workers)
    if pool.executor:
        # A cluster's workers do not share one computer's memory, so each can take a whole batch.
        work = partial(_run_elsewhere, bare(study.project), study.designs, study.seed)
        batches = len(study.batches(trials, 1))
        parts = split(trials, pool.workers * math.ceil(batches / pool.workers))
    held: dict[int, tuple[range, Sums]] = {}
    due, done = trials.start, 0
    with closing(pool.run(work, ((part, part) for part in parts))) as turns:
        for finished, steps in turns:
            held |= {part.start: (part, sums) for part, sums in finished.items()}
            done += sum(map(len, finished))
            ready = {}
            while due in held:
                part, sums = held.pop(due)
                ready[part], due = sums, part.stop
            yield ready, max(steps, done * study.steps_per_trial)


def _run_elsewhere(
    project: Project, designs: Sequence[Design | None], seed: int, trials: range, report: Report
) -> Sums:
    return Study(project, designs, seed).run(trials, report)
