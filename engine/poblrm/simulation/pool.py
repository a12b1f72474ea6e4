"""Runs tasks side by side, with progress and cancelling, for simulation and tuning.

By default the tasks run on this computer's threads, which can be stopped at once. They can instead
run on any `concurrent.futures` executor, such as a cluster's. Progress is counted in steps: a step
is one decision in one simulated trial.
"""

import threading
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import (
    FIRST_COMPLETED,
    CancelledError,
    Executor,
    Future,
    ThreadPoolExecutor,
    wait,
)
from contextlib import ExitStack
from itertools import islice
from typing import NamedTuple, TypeVar

import numpy as np

from poblrm.project import Project
from poblrm.simulation.inputs import all_cores, check_run

Key = TypeVar("Key")
Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

Report = Callable[[int], None]
"""A function that a task calls often, with the steps done since the last call.

It raises to cancel the task.
"""

_EVENT_SECONDS = 0.1
"""The longest wait between two updates of the progress."""
_QUEUED_PER_WORKER = 2
"""So many tasks are handed out for each worker, so that its next is ready when one ends."""
_LARGE_BLOCK_BYTES = 33_000_000
"""Just under 32 MiB, the largest block that glibc learns to reuse. It affects only speed."""


class Pool(NamedTuple):
    """Where tasks run: on so many threads of this computer, or on an executor."""

    workers: int
    """The number of threads or, with an executor, of the tasks that it can run at once."""
    executor: Executor | None = None

    def run(
        self, work: Callable[[Task, Report], Outcome], tasks: Iterable[tuple[Key, Task]]
    ) -> Generator[tuple[dict[Key, Outcome], int], None, None]:
        """Call `work` on each task. Closing the generator cancels those that are left.

        Parameters
        ----------
        work : callable
            Takes a task and a `Report`, and returns the task's outcome.
        tasks : iterable of (key, task)
            Read a few at a time, as workers come free.

        Yields
        ------
        finished : dict
            The outcomes that have just come, by key. It is yielded ten times a second or more,
            even if it is empty.
        steps : int
            All the steps reported so far. An executor's tasks may be in another process: they
            report nothing, and one that has begun runs to its end.
        """
        # Having freed a block this large, Linux's C library reuses smaller ones. Otherwise it maps
        # each cohort's arrays afresh, at twice the page faults.
        np.empty(_LARGE_BLOCK_BYTES, np.uint8)
        waiting = iter(tasks)
        running: dict[Future[Outcome], Key] = {}
        monitor = _Monitor()
        report = ignore_progress if self.executor else monitor.report
        with ExitStack() as cleanup:
            executor = self.executor or cleanup.enter_context(ThreadPoolExecutor(self.workers))
            try:
                while True:
                    room = _QUEUED_PER_WORKER * self.workers - len(running)
                    for key, task in islice(waiting, room):
                        running[executor.submit(work, task, report)] = key
                    if not running:
                        return
                    done = wait(running, _EVENT_SECONDS, FIRST_COMPLETED).done
                    finished = {running.pop(future): future.result() for future in done}
                    yield finished, monitor.steps
            finally:
                monitor.cancelled = True
                for future in running:
                    future.cancel()


def checked_pool(
    project: Project, trials: int, seed: int, workers: int | None, executor: Executor | None
) -> Pool:
    """Return the pool for a run, or raise `InputError` if the run is past a limit.

    By default it has a worker for each core.
    """
    workers = all_cores() if workers is None else workers
    # The upper limit is on this computer's threads, so a cluster may have any number from 1.
    threads = min(workers, 1) if executor else workers
    check_run(project, trials, seed, threads)
    return Pool(workers, executor)


def split(trials: range, count: int) -> list[range]:
    """Split trials into `count` nearly equal parts, or into fewer if a part would be empty."""
    total = len(trials)
    parts = min(count, total)
    return [trials[part * total // parts : (part + 1) * total // parts] for part in range(parts)]


def for_workers(project: Project, **changes: object) -> Project:
    """Return the project without what a simulation does not need, and with any other changes.

    Every task carries a project, perhaps to another computer, so it should be small.

    The real trial's cohorts and log, the stored searches and the stored simulation are dropped. One
    design stays only because a project must have one: a task is given its own designs apart.
    """
    return project.edit(
        designs=project.designs[:1], conduct={}, calibration=None, log=None, results=None, **changes
    )


def ignore_progress(steps: int) -> None:
    """Do nothing: this is the `Report` of a task that nobody follows."""


class _Monitor:
    """Adds up the steps that the threads report, and stops them once `cancelled` is set."""

    def __init__(self) -> None:
        self.steps = 0
        self.cancelled = False
        self._lock = threading.Lock()

    def report(self, steps: int) -> None:
        """Count a thread's new steps, or raise in that thread if the run has been cancelled."""
        if self.cancelled:
            raise CancelledError
        with self._lock:
            self.steps += steps
