"""Tasks on any `concurrent.futures` executor, or else on threads that can be stopped at once."""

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
Given = TypeVar("Given")
Found = TypeVar("Found")

Report = Callable[[int], None]
"""A task tells it of the steps done, often. It raises to cancel the task."""

_EVENT_SECONDS = 0.1
_QUEUED_PER_WORKER = 2


class Pool(NamedTuple):
    workers: int
    """With an executor, the number of tasks that it can run at once."""
    executor: Executor | None = None

    def run(
        self, work: Callable[[Given, Report], Found], tasks: Iterable[tuple[Key, Given]]
    ) -> Generator[tuple[dict[Key, Found], int], None, None]:
        """Yields what has just finished, even if nothing, ten times a second or more.

        With it come the steps reported so far. An executor's tasks may be in another process: they
        report nothing, and one that has begun runs to its end.
        """
        # Having freed a block this large, Linux's C library reuses smaller ones. Otherwise it maps
        # each cohort's arrays afresh, at twice the page faults.
        np.empty(33_000_000, np.uint8)
        waiting, monitor = iter(tasks), _Monitor()
        running: dict[Future[Found], Key] = {}
        report = unheard if self.executor else monitor.report
        with ExitStack() as own:
            executor = self.executor or own.enter_context(ThreadPoolExecutor(self.workers))
            try:
                while True:
                    room = _QUEUED_PER_WORKER * self.workers - len(running)
                    for key, task in islice(waiting, room):
                        running[executor.submit(work, task, report)] = key
                    if not running:
                        return
                    done = wait(running, _EVENT_SECONDS, FIRST_COMPLETED).done
                    yield {running.pop(future): future.result() for future in done}, monitor.steps
            finally:
                monitor.cancelled = True
                for future in running:
                    future.cancel()


def checked_pool(
    project: Project, trials: int, seed: int, workers: int | None, executor: Executor | None
) -> Pool:
    """Refuses a run that is past a limit. The one on workers is for this computer's threads."""
    workers = all_cores() if workers is None else workers
    check_run(project, trials, seed, min(workers, 1) if executor else workers)
    return Pool(workers, executor)


def split(trials: range, count: int) -> list[range]:
    """Equal parts, none of them empty."""
    size, count = len(trials), min(count, len(trials))
    return [trials[at * size // count : (at + 1) * size // count] for at in range(count)]


def bare(project: Project, **changes: object) -> Project:
    """Only what a simulation needs, since every task carries it."""
    unused = dict.fromkeys(("calibration", "log", "results"))
    return project.edit(designs=project.designs[:1], conduct={}, **unused, **changes)


def unheard(steps: int) -> None:
    """The `Report` of a task that nobody follows."""


class _Monitor:
    def __init__(self) -> None:
        self.steps, self.cancelled = 0, False
        self._lock = threading.Lock()

    def report(self, steps: int) -> None:
        if self.cancelled:
            raise CancelledError
        with self._lock:
            self.steps += steps
