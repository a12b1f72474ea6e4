"""Work off the window's thread. Every public signal is emitted on the window's thread."""

import contextlib
import gc
import sys
import threading
import time
from collections.abc import Callable, Generator

from PySide6.QtCore import QObject, QThread, QTimer, Signal, Slot

from poblrm.errors import InputError
from poblrm.progress import Progress

Work = Callable[[], object]
"""Called on the worker thread. It gives a result, or a generator of events that returns one."""

_PROGRESS_SECONDS = 0.1
# macOS gives a thread 512 KB, and one function of the compiler takes nearly all of that.
_STACK_BYTES = 16 * 2**20


class Job(QThread):
    """One piece of work. Start it with `Workers.start`, and drop it after `ended`."""

    progressed = Signal(object)
    """A `Progress`, at most ten a second."""
    stepped = Signal(object)
    """Every other event, in order, also those made just before a cancel."""
    succeeded = Signal(object)
    refused = Signal(object)
    """An `InputError`. Any other error goes to the exception hook."""
    cancelled = Signal()
    ended = Signal()
    """Always, and last."""
    _yielded = Signal(object)

    def __init__(self, work: Work, parent: QObject) -> None:
        super().__init__(parent)
        self.setStackSize(_STACK_BYTES)
        self._work = work
        self._stop = threading.Event()
        self._abandoned = False
        self._result: object = None
        self._error: Exception | None = None
        self._yielded.connect(self._deliver)
        self.finished.connect(self._conclude)

    @Slot()
    def cancel(self) -> None:
        self._stop.set()

    def abandon(self) -> None:
        """Cancel, and report nothing more but `ended`."""
        self._abandoned = True
        self.cancel()

    def run(self) -> None:
        try:
            work = self._work()
            self._result = self._follow(work) if isinstance(work, Generator) else work
        except Exception as error:
            self._error = error

    def _follow(self, events: Generator[object, None, object]) -> object:
        due = 0.0
        with contextlib.closing(events):
            while not self._stop.is_set():
                try:
                    event = next(events)
                except StopIteration as end:
                    return end.value
                if isinstance(event, Progress):
                    if time.monotonic() < due and event.done < event.total:
                        continue
                    due = time.monotonic() + _PROGRESS_SECONDS
                self._yielded.emit(event)
        return None

    @Slot(object)
    def _deliver(self, event: object) -> None:
        if not self._abandoned:
            (self.progressed if isinstance(event, Progress) else self.stepped).emit(event)

    @Slot()
    def _conclude(self) -> None:
        self.wait()
        if not self._abandoned:
            self._report()
        self.ended.emit()
        if self._error is not None and not isinstance(self._error, InputError):
            sys.excepthook(type(self._error), self._error, self._error.__traceback__)
        self.deleteLater()

    def _report(self) -> None:
        if self._stop.is_set():
            self.cancelled.emit()
        elif isinstance(self._error, InputError):
            self.refused.emit(self._error)
        elif self._error is None:
            self.succeeded.emit(self._result)


class Workers(QObject):
    """The one owner of all jobs: dropping a running thread would abort the process."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._jobs: list[Job] = []
        self.hopeless: Callable[[], bool] = lambda: False
        """When `stop_all` is to stop waiting. It stays `busy`, and the process must then end."""
        # A Qt object must not be collected on a worker thread, so while jobs run
        # the collector is called from here.
        self._collector = QTimer(self, interval=1000)
        self._collector.timeout.connect(self._collect)

    @property
    def busy(self) -> bool:
        return bool(self._jobs)

    def start(self, work: Work) -> Job:
        """Connect to the job straight away: it reports only through the event loop."""
        job = Job(work, self)
        job.ended.connect(self._forget)
        if not self._jobs:
            gc.disable()
            self._collector.start()
        self._jobs.append(job)
        job.start()
        return job

    def abandon_all(self) -> None:
        """Without waiting: a job that is compiling a model cannot stop for many seconds."""
        for job in self._jobs:
            job.abandon()

    @Slot()
    def stop_all(self) -> None:
        """Abandon every job and wait for it."""
        self.abandon_all()
        for job in self._jobs:
            while not job.wait(100):
                if self.hopeless():
                    return
        self._keep([])

    @Slot()
    def _forget(self) -> None:
        self._keep([job for job in self._jobs if job is not self.sender()])

    def _keep(self, jobs: list[Job]) -> None:
        self._jobs = jobs
        if not jobs:
            self._collector.stop()
            gc.enable()

    @Slot()
    def _collect(self) -> None:
        gc.collect(2 if gc.get_count()[2] > 30 else 1)


class Latest(QObject):
    """Runs short computations one at a time, and reports only the newest request's outcome."""

    succeeded = Signal(object)
    refused = Signal(object)

    def __init__(self, workers: Workers, parent: QObject) -> None:
        super().__init__(parent)
        self._workers = workers
        self._job: Job | None = None
        self._waiting: Work | None = None

    def request(self, work: Work) -> None:
        if self._job:
            self._job.abandon()
            self._waiting = work
            return
        self._job = self._workers.start(work)
        self._job.succeeded.connect(self.succeeded)
        self._job.refused.connect(self.refused)
        self._job.ended.connect(self._next)

    def cancel(self) -> None:
        self._waiting = None
        if self._job:
            self._job.abandon()

    @Slot()
    def _next(self) -> None:
        work, self._waiting, self._job = self._waiting, None, None
        if work:
            self.request(work)
