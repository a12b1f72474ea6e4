"""Runs long work off the window's thread, so that the window goes on answering.

A `Job` is one piece of work on a thread of its own. `Workers` owns all the jobs of a window.
`Latest` serves a page that asks again after each edit, and wants only the newest answer.
Every public signal is emitted on the window's thread.

Work may return a generator, and each thing that it yields is an *event*. A job can be stopped only
between two events, so other work runs to its end. A *cancelled* job says so and drops its result,
and an *abandoned* one reports nothing but its end.
"""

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

# Thousands of progress signals a second would stall the window.
_PROGRESS_SECONDS = 0.1
# macOS gives a thread 512 KB, and one function of the compiler takes nearly all of that.
_STACK_BYTES = 16 * 2**20
# The next three are only choices, which affect how soon the window answers and frees memory.
_WAIT_MILLISECONDS = 100
"""How often `stop_all` asks whether to give up waiting."""
_COLLECT_MILLISECONDS = 1000
"""How often garbage is collected while jobs run."""
_PARTIAL_COLLECTIONS = 30
"""A full garbage collection is slow, so it comes only after more than this many partial ones."""


class Job(QThread):
    """One piece of work. Start it with `Workers.start`, and drop it after `ended`."""

    progressed = Signal(object)
    """Carries a `Progress`: at most ten a second, besides any that says that all is done."""
    stepped = Signal(object)
    """Carries each event that is not a `Progress`, in order, even one made just before a cancel."""
    succeeded = Signal(object)
    """Carries the work's result."""
    refused = Signal(object)
    """Carries the `InputError` that the work raised. Any other error goes to the exception hook."""
    cancelled = Signal()
    """`cancel` was called, so there is no result."""
    ended = Signal()
    """The job is over, however it went. This is its last signal."""
    _yielded = Signal(object)
    """Carries an event from the worker thread to the window's."""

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
        """Ask the work to stop at its next event."""
        self._stop.set()

    def abandon(self) -> None:
        """Cancel, and report nothing more but `ended`."""
        self._abandoned = True
        self.cancel()

    def run(self) -> None:
        """Do the work, and keep its result or its error. Qt calls this on the worker thread."""
        try:
            outcome = self._work()
            self._result = self._run_events(outcome) if isinstance(outcome, Generator) else outcome
        except Exception as error:
            self._error = error

    def _run_events(self, events: Generator[object, None, object]) -> object:
        """Pass on the generator's events, and return its result, or None if it was cancelled."""
        next_progress_time = 0.0
        with contextlib.closing(events):
            while not self._stop.is_set():
                try:
                    event = next(events)
                except StopIteration as end:
                    return end.value
                if isinstance(event, Progress):
                    # One that comes too soon is dropped, unless it says that all is done.
                    if time.monotonic() < next_progress_time and event.done < event.total:
                        continue
                    next_progress_time = time.monotonic() + _PROGRESS_SECONDS
                self._yielded.emit(event)
        return None

    @Slot(object)
    def _deliver(self, event: object) -> None:
        """Emit an event of the work as a public signal, on the window's thread."""
        if self._abandoned:
            return
        if isinstance(event, Progress):
            self.progressed.emit(event)
        else:
            self.stepped.emit(event)

    @Slot()
    def _conclude(self) -> None:
        """Report the outcome once the thread has finished, and have the job deleted."""
        self.wait()
        if not self._abandoned:
            self._emit_outcome()
        self.ended.emit()
        if self._error is not None and not isinstance(self._error, InputError):
            sys.excepthook(type(self._error), self._error, self._error.__traceback__)
        self.deleteLater()

    def _emit_outcome(self) -> None:
        """Emit `cancelled`, `refused` or `succeeded`. An unexpected error has no signal."""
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
        self.should_stop_waiting: Callable[[], bool] = lambda: False
        """Tells `stop_all` to give up. The workers then stay `busy`, and the process must end."""
        # A Qt object must not be garbage-collected on a worker thread. So while jobs run,
        # automatic collection is off, and this timer collects on the window's thread.
        self._collector = QTimer(self, interval=_COLLECT_MILLISECONDS)
        self._collector.timeout.connect(self._collect_garbage)

    @property
    def busy(self) -> bool:
        """Whether any job has yet to end."""
        return bool(self._jobs)

    def start(self, work: Work) -> Job:
        """Start the work on a new thread, and return its job.

        Connect to the job straight away. It reports only through the event loop, so no signal
        can be missed in between.
        """
        job = Job(work, self)
        job.ended.connect(self._forget_sender)
        if not self._jobs:
            gc.disable()
            self._collector.start()
        self._jobs.append(job)
        job.start()
        return job

    def abandon_all(self) -> None:
        """Abandon every job without waiting: one that is compiling cannot stop for many seconds."""
        for job in self._jobs:
            job.abandon()

    @Slot()
    def stop_all(self) -> None:
        """Abandon every job and wait for it, unless `should_stop_waiting` says to give up."""
        self.abandon_all()
        for job in self._jobs:
            while not job.wait(_WAIT_MILLISECONDS):
                if self.should_stop_waiting():
                    return
        self._set_jobs([])

    @Slot()
    def _forget_sender(self) -> None:
        """Drop the job that has just ended."""
        self._set_jobs([job for job in self._jobs if job is not self.sender()])

    def _set_jobs(self, jobs: list[Job]) -> None:
        """Keep only these jobs. With none left, garbage collection is automatic again."""
        self._jobs = jobs
        if not jobs:
            self._collector.stop()
            gc.enable()

    @Slot()
    def _collect_garbage(self) -> None:
        """Collect the two young generations of objects, and now and then the oldest too."""
        partial_since_full = gc.get_count()[2]
        gc.collect(generation=2 if partial_since_full > _PARTIAL_COLLECTIONS else 1)


class Latest(QObject):
    """Runs short computations one at a time, and reports only the newest request's outcome."""

    succeeded = Signal(object)
    """Carries the work's result."""
    refused = Signal(object)
    """Carries the `InputError` that the work raised."""

    def __init__(self, workers: Workers, parent: QObject) -> None:
        super().__init__(parent)
        self._workers = workers
        self._job: Job | None = None
        self._waiting: Work | None = None

    def request(self, work: Work) -> None:
        """Start the work. If a job is running, abandon it, and start once it has ended."""
        if self._job:
            self._job.abandon()
            self._waiting = work
            return
        self._job = self._workers.start(work)
        self._job.succeeded.connect(self.succeeded)
        self._job.refused.connect(self.refused)
        self._job.ended.connect(self._start_waiting_work)

    def cancel(self) -> None:
        """Drop every request so far, without reporting anything."""
        self._waiting = None
        if self._job:
            self._job.abandon()

    @Slot()
    def _start_waiting_work(self) -> None:
        work = self._waiting
        self._waiting = None
        self._job = None
        if work:
            self.request(work)
