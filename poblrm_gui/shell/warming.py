"""Gets the models ready while the user is still finding their project."""

from collections.abc import Iterator

from PySide6.QtCore import QObject, QTimer, Slot
from PySide6.QtWidgets import QMainWindow

from poblrm.warm_up import is_compiling, warm_up
from poblrm_gui.widgets.text import label
from poblrm_gui.workers import Workers

_POLL_MILLISECONDS = 500
_LINGER_MILLISECONDS = 2000


class Warming(QObject):
    """Also says whenever a kernel is being compiled, whoever asked for it."""

    def __init__(self, window: QMainWindow, workers: Workers) -> None:
        super().__init__(window)
        self._window, self._workers, self._settled = window, workers, False
        self.note = label("Compiling the models for this computer…", "caption", wrap=False)
        self.note.setToolTip("This happens once. Answers are slower until it is done.")
        self.note.setContentsMargins(0, 0, 10, 0)
        window.statusBar().insertPermanentWidget(0, self.note)
        self.note.hide()
        # The note would flicker between one kernel and the next.
        self._linger = QTimer(self, interval=_LINGER_MILLISECONDS, singleShot=True)
        self._linger.timeout.connect(self.note.hide)
        poll = QTimer(self, interval=_POLL_MILLISECONDS)
        poll.timeout.connect(self._poll)
        poll.start()

    @Slot()
    def _poll(self) -> None:
        if is_compiling():
            self.note.show()
            self._linger.start()
        # What the user asked for goes first. Opening a project abandons this job, like any other.
        if not (self._settled or self._workers.busy) and self._window.isVisible():
            self._workers.start(self._work)

    def _work(self) -> Iterator[object]:
        try:
            yield from warm_up()
        except Exception:
            self._settled = True
            raise
        self._settled = True
