"""Tasks on any `concurrent.futures` executor, or else on threads that can be stopped at once."""

import threading
import time
from collections.abc import Callable, Generator, Mapping, Sequence
from concurrent.futures import (
    FIRST_COMPLETED,
    CancelledError,
    Executor,
    Future,
    ThreadPoolExecutor,
    wait,
)
from contextlib import ExitStack, closing
from functools import partial
from itertools import chain, islice
from typing import NamedTuple, TypeVar

from poblrm.calibration.task import Report, bare
from poblrm.design.designs import Design
from poblrm.design.project import Project
from poblrm.design.results import Results
from poblrm.progress import Progress, finish
from poblrm.simulation.inputs import inputs_fingerprint
from poblrm.simulation.run import simulate

Key = TypeVar("Key")
Given = TypeVar("Given")
Found = TypeVar("Found")

_EVENT_SECONDS = 0.1
_QUEUED_PER_WORKER = 2


class Pool(NamedTuple):
    workers: int
    """With an executor, the number of workers that it has."""
    executor: Executor | None = None

    def run(
        self, work: Callable[[Given, Report], Found], tasks: Mapping[Key, Given]
    ) -> Generator[dict[Key, Found], None, None]:
        """Yields what has finished, even if nothing, ten times a second or more."""
        waiting, stop = iter(tasks.items()), threading.Event()
        running: dict[Future[Found], Key] = {}
        # An event cannot be sent to another process: there, a task that has begun runs on.
        report = partial(_check, None if self.executor else stop)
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
                    yield {running.pop(future): future.result() for future in done}
            finally:
                stop.set()
                for future in running:
                    future.cancel()

    def simulate(
        self, project: Project, designs: Sequence[Design | None], trials: int, seed: int
    ) -> Generator[Progress, None, Results]:
        """As `simulate`. An executor is given the scenarios one by one."""
        if self.executor is None:
            return (yield from simulate(project, designs, trials, seed, self.workers))
        began, count = time.perf_counter(), len(project.scenarios)
        tasks = {at: bare(project, project.scenarios[at : at + 1]) for at in range(count)}
        parts: dict[int, Results] = {}
        with closing(self.run(partial(_simulate_here, designs, trials, seed), tasks)) as finished:
            for more in finished:
                parts |= more
                yield Progress(len(parts), count)
        joined = _joined(project, designs, [parts[at] for at in tasks])
        return joined.edit(seconds=time.perf_counter() - began)


def _check(stop: threading.Event | None, steps: int) -> None:
    if stop and stop.is_set():
        raise CancelledError


def _simulate_here(
    designs: Sequence[Design | None], trials: int, seed: int, project: Project, report: Report
) -> Results:
    return finish(simulate(project, designs, trials, seed, workers=1))


def _joined(project: Project, designs: Sequence[Design | None], parts: list[Results]) -> Results:
    results = [
        parts[0]
        .designs[index]
        .edit(
            fingerprint=inputs_fingerprint(project, design),
            scenarios=[part.designs[index].scenarios[0] for part in parts],
        )
        for index, design in enumerate(designs)
    ]
    pairs = zip(*(part.paired_se for part in parts), strict=True)
    return parts[0].edit(designs=results, paired_se=[list(chain(*pair)) for pair in pairs])
