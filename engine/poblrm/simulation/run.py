"""Simulation on all cores, as a generator of progress events."""

import threading
import time
from collections.abc import Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, ThreadPoolExecutor, wait
from itertools import islice

from poblrm.design.designs import Design
from poblrm.design.limits import DEFAULT_TRIALS
from poblrm.design.project import Project
from poblrm.design.results import Results
from poblrm.progress import Progress
from poblrm.simulation.inputs import all_cores, check_run
from poblrm.simulation.study import Study, Sums

_EVENT_SECONDS = 0.1


def simulate(
    project: Project,
    designs: Sequence[Design | None],
    trials: int = DEFAULT_TRIALS,
    seed: int | None = None,
    workers: int | None = None,
) -> Generator[Progress, None, Results]:
    """Run the designs on the same patients, under each of the project's scenarios.

    None among the designs stands for the benchmark. The results are the same for any `workers`.
    """
    seed = project.seed if seed is None else seed
    workers = all_cores() if workers is None else workers
    check_run(project, trials, seed, workers)
    study = Study(project, designs, seed)
    total = trials * study.steps_per_trial
    yield Progress(0, total)
    # The first trial loads or compiles the kernels, which is no part of the time reported.
    sums = yield from _run(study, range(1), 1, Progress(0, total))
    began = time.perf_counter()
    if trials > 1:
        so_far = Progress(study.steps_per_trial, total)
        sums = sums.plus((yield from _run(study, range(1, trials), workers, so_far)))
    seconds = time.perf_counter() - began
    yield Progress(total, total)
    return study.results(sums, trials, seconds)


class _Monitor:
    def __init__(self, done: int) -> None:
        self.done, self.cancelled = done, False
        self._lock = threading.Lock()

    def report(self, steps: int) -> None:
        if self.cancelled:
            raise CancelledError
        with self._lock:
            self.done += steps


def _run(
    study: Study, trials: range, workers: int, so_far: Progress
) -> Generator[Progress, None, Sums]:
    batches, monitor = study.batches(trials, workers), _Monitor(so_far.done)
    running: set[Future[Sums]] = set()
    sums: Sums | None = None
    with ThreadPoolExecutor(workers, "simulation") as pool:
        try:
            while True:
                for batch in islice(batches, 2 * workers - len(running)):
                    running.add(pool.submit(study.run, batch, monitor.report))
                if sums and not running:
                    return sums
                done, running = wait(running, _EVENT_SECONDS, FIRST_COMPLETED)
                for future in done:
                    sums = sums.plus(future.result()) if sums else future.result()
                yield Progress(monitor.done, so_far.total)
        finally:
            monitor.cancelled = True
            pool.shutdown(cancel_futures=True)
