"""Runs a whole simulation, on all cores or on a cluster, as a generator of progress events.

The trials are split into batches. A `Study` runs each batch and gives its `Sums`, which are added
up here. Progress is counted in steps: a step is one decision in one simulated trial.
"""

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
from poblrm.simulation.pool import Pool, Report, checked_pool, for_workers, split
from poblrm.simulation.snapshots import Snapshot, basis_of, flattened, restored
from poblrm.simulation.study import Study, Sums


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
    """Run the designs on the same simulated patients, under each of the project's scenarios.

    Parameters
    ----------
    project : Project
        Gives the grid, the plan of the trial, the orderings and the scenarios.
    designs : sequence of Design or None
        None stands for the benchmark, an ideal design that sees every outcome on every arm.
    trials : int
        The number of trials in each scenario.
    seed : int, optional
        Chooses the patients. By default, the project's.
    workers : int, optional
        The number of threads, or of the executor's tasks at once. By default, all cores.
    executor : Executor, optional
        Runs the batches, in place of this computer's threads.
    earlier : Snapshot, optional
        A run to carry on from. The caller must check that it has the same basis (the fingerprint
        from `basis_of`), and no more than `trials` trials.
    keep : callable, optional
        Is given a snapshot whenever the run has got further.

    Yields
    ------
    Progress
        The steps done, of all.

    Returns
    -------
    Results
        The same figures with `earlier` or without, for any `workers` and on any executor.
    """
    seed = project.seed if seed is None else seed
    pool = checked_pool(project, trials, seed, workers, executor)
    study = Study(project, designs, seed)
    basis = basis_of(project, designs, seed) if keep else ""
    total_steps = trials * study.steps_per_trial
    yield Progress(0, total_steps)

    # A first trial in each process loads the compiled numerical code, before the clock starts.
    # This computer's threads are all in one process. These first trials count towards the results.
    processes = pool.workers if executor else 1
    trials_done = min(trials, processes)
    first_sums: list[Sums] = []
    with closing(_batches_in_order(study, range(trials_done), pool)) as updates:
        for finished, _ in updates:
            first_sums += finished.values()
            yield Progress(0, total_steps)
    sums = reduce(Sums.plus, first_sums)
    began = time.perf_counter()

    # A snapshot holds the sums over a run's first so many trials. It replaces the sums just made,
    # which then only give the arrays' shapes. One with fewer trials than those is not used.
    if earlier and earlier.trials >= trials_done:
        trials_done = earlier.trials
        sums = restored(earlier, like=sums)
        began -= earlier.seconds

    def keep_snapshot() -> None:
        if keep:
            seconds = time.perf_counter() - began
            keep(Snapshot(basis=basis, trials=trials_done, seconds=seconds, sums=flattened(sums)))

    keep_snapshot()
    steps_before = trials_done * study.steps_per_trial
    with closing(_batches_in_order(study, range(trials_done, trials), pool)) as updates:
        for finished, steps in updates:
            if finished:
                trials_done += sum(len(batch) for batch in finished)
                sums = reduce(Sums.plus, finished.values(), sums)
                keep_snapshot()
            yield Progress(steps_before + steps, total_steps)
    seconds = time.perf_counter() - began
    yield Progress(total_steps, total_steps)
    return study.results(sums, trials, seconds)


def _batches_in_order(
    study: Study, trials: range, pool: Pool
) -> Generator[tuple[dict[range, Sums], int], None, None]:
    """Run the trials in batches. Often, yield the sums of any new batches and the steps so far.

    A batch is held back until those before it have finished, so that a snapshot always covers the
    first so many trials.
    """
    if not trials:
        return
    work: Callable[[range, Report], Sums] = study.run
    batches: Iterable[range] = study.batches(trials, pool.workers)
    if pool.executor:
        work = partial(_run_elsewhere, for_workers(study.project), study.designs, study.seed)
        # A cluster's workers do not share one computer's memory, so each can take a whole batch.
        fewest_batches = len(study.batches(trials, 1))
        batches = split(trials, pool.workers * math.ceil(fewest_batches / pool.workers))
    held_by_first_trial: dict[int, tuple[range, Sums]] = {}
    next_trial = trials.start
    trials_done = 0
    # A task is a key and the work's argument, and here the batch is both.
    with closing(pool.run(work, ((batch, batch) for batch in batches))) as updates:
        for finished, steps in updates:
            for batch, sums in finished.items():
                held_by_first_trial[batch.start] = batch, sums
                trials_done += len(batch)
            ready = {}
            while next_trial in held_by_first_trial:
                batch, sums = held_by_first_trial.pop(next_trial)
                ready[batch] = sums
                next_trial = batch.stop
            # An executor's tasks report no steps, so there only finished batches count.
            yield ready, max(steps, trials_done * study.steps_per_trial)


def _run_elsewhere(
    project: Project, designs: Sequence[Design | None], seed: int, trials: range, report: Report
) -> Sums:
    """Run a batch in another process, which builds the study's models for itself."""
    return Study(project, designs, seed).run(trials, report)
