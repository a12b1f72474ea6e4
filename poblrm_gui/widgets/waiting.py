"""Runs work on users' files off the window's thread, since a network drive may never answer.

A `FileTask` is one such piece of work, on a daemon thread of its own. Most callers need only
`run_file_task`, which runs a task and waits for it, behind a dialog if it is slow. The times here
are only choices, which affect how long the user waits.
"""

import atexit
import gc
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from pathlib import Path
from typing import Any, Generic, TypeVar

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QDialog, QProgressBar, QWidget

from poblrm.errors import InputError
from poblrm_gui.widgets.layout import STRETCH, button, column, row
from poblrm_gui.widgets.text import cut, label

_Result = TypeVar("_Result")

MOMENT_SECONDS = 0.25
"""How long the window may stand still for a task, before it says that it is waiting."""
POLL_MILLISECONDS = 20
"""How often the window looks whether a task has ended."""
_SECONDS_AT_EXIT = 2

# Python's garbage collector can start on any thread, and a Qt object must not be destroyed on a
# task's. So automatic collection is off while any task runs, and if one runs for long, the
# window's thread collects now and then instead.
_COLLECT_MILLISECONDS = 10_000
_USUAL_GC_THRESHOLDS = gc.get_threshold()
_running: set[Future[Any]] = set()
_running_lock = threading.Lock()


@atexit.register
def finish_file_tasks() -> None:
    """Give any running tasks a little longer to finish, once the window has gone."""
    wait(_running.copy(), timeout=_SECONDS_AT_EXIT)


class FileTask(Generic[_Result]):
    """Work on a file, which starts at once on its own thread.

    Unlike a worker's job, it can be left behind: quitting waits only `_SECONDS_AT_EXIT` for it.
    """

    def __init__(self, work: Callable[[], _Result]) -> None:
        self._outcome: Future[_Result] = Future()
        with _running_lock:
            _running.add(self._outcome)
            gc.set_threshold(0)  # No automatic collection.
        threading.Thread(target=self._run, args=(work,), daemon=True).start()
        QTimer.singleShot(_COLLECT_MILLISECONDS, self._collect)

    def done(self, seconds: float = 0) -> bool:
        """Return whether the work has ended, after waiting up to `seconds` for it."""
        return bool(wait([self._outcome], seconds).done)

    def result(self) -> _Result:
        """Wait for the work and return its result, or raise what it raised."""
        return self._outcome.result()

    def _run(self, work: Callable[[], _Result]) -> None:
        """Do the work, on the task's thread. The last task to end restores collection."""
        try:
            self._outcome.set_result(work())
        except Exception as error:
            self._outcome.set_exception(error)
        finally:
            with _running_lock:
                _running.remove(self._outcome)
                if not _running:
                    gc.set_threshold(*_USUAL_GC_THRESHOLDS)

    def _collect(self) -> None:
        """Collect garbage on the window's thread, at intervals until the work ends."""
        if not self.done():
            gc.collect()
            QTimer.singleShot(_COLLECT_MILLISECONDS, self._collect)


class WaitingDialog(QDialog):
    """A dialog that says which file is slow, and closes itself once `done` returns True."""

    def __init__(self, parent: QWidget | None, path: Path, done: Callable[[], bool]) -> None:
        super().__init__(parent)
        self.setWindowTitle("POBLRM")
        self.stop_button = button("Stop waiting", self.reject)
        # An Enter meant for the page must not stop a save.
        self.stop_button.setAutoDefault(False)
        layout = column(
            label(f"Waiting for {cut(path.name, 80)}", "heading"),
            label("Its drive is slow to answer.", "muted"),
            QProgressBar(maximum=0, textVisible=False),
            row(STRETCH, self.stop_button),
        )
        layout.setContentsMargins(20, 18, 20, 16)
        self.setLayout(layout)
        self.resize(420, layout.totalHeightForWidth(420))
        self._done = done
        timer = QTimer(self, interval=POLL_MILLISECONDS)
        timer.timeout.connect(self._poll)
        timer.start()

    def _poll(self) -> None:
        if self.isVisible() and self._done():
            self.accept()


def run_file_task(parent: QWidget | None, path: Path, work: Callable[[], _Result]) -> _Result:
    """Run `work` on the file at `path` as a task, and return its result.

    The work must not touch Qt. If it takes more than a moment, a dialog lets the user stop waiting,
    and then `InputError` is raised. The work itself goes on, and may still succeed.
    """
    task = FileTask(work)
    if not task.done(MOMENT_SECONDS):
        dialog = WaitingDialog(QApplication.activeModalWidget() or parent, path, task.done)
        dialog.exec()
        dialog.deleteLater()
        if not task.done():
            raise InputError("its drive does not answer", str(path))
    return task.result()
