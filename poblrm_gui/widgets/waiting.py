"""Work on users' files, kept off the window's thread: a network drive may never answer."""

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
from poblrm_gui.widgets.layout import button, column, row
from poblrm_gui.widgets.text import cut, label

_Result = TypeVar("_Result")

MOMENT_SECONDS = 0.25
POLL_MILLISECONDS = 20
_COLLECT_MILLISECONDS = 10_000
_THRESHOLDS = gc.get_threshold()
_running: set[Future[Any]] = set()
_counting = threading.Lock()


@atexit.register
def finish_errands() -> None:
    """With the window gone, a slow drive gets a little longer to finish."""
    wait(_running.copy(), timeout=2)


class Errand(Generic[_Result]):
    """Starts at once. Unlike a job, it can be left behind: quitting does not wait for its end."""

    def __init__(self, work: Callable[[], _Result]) -> None:
        self._outcome: Future[_Result] = Future()
        # A Qt object must not be collected on the errand's thread.
        with _counting:
            _running.add(self._outcome)
            gc.set_threshold(0)
        threading.Thread(target=self._run, args=(work,), daemon=True).start()
        QTimer.singleShot(_COLLECT_MILLISECONDS, self._collect)

    def done(self, seconds: float = 0) -> bool:
        return bool(wait([self._outcome], seconds).done)

    def result(self) -> _Result:
        """Raises what the work raised."""
        return self._outcome.result()

    def _run(self, work: Callable[[], _Result]) -> None:
        try:
            self._outcome.set_result(work())
        except Exception as error:
            self._outcome.set_exception(error)
        finally:
            with _counting:
                _running.remove(self._outcome)
                if not _running:
                    gc.set_threshold(*_THRESHOLDS)

    def _collect(self) -> None:
        if not self.done():
            gc.collect()
            QTimer.singleShot(_COLLECT_MILLISECONDS, self._collect)


class WaitingDialog(QDialog):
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
            row(None, self.stop_button),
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


def patiently(parent: QWidget | None, path: Path, work: Callable[[], _Result]) -> _Result:
    """The result of work on `path`, which must not touch Qt. The user can stop a long wait."""
    errand = Errand(work)
    if not errand.done(MOMENT_SECONDS):
        dialog = WaitingDialog(QApplication.activeModalWidget() or parent, path, errand.done)
        dialog.exec()
        dialog.deleteLater()
        if not errand.done():
            raise InputError("its drive does not answer", str(path))
    return errand.result()
