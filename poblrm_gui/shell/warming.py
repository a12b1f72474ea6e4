"""Gets the models ready while the user is still finding their project.

Numba compiles each numerical kernel, or loads it from a cache, when it is first called. The
*warm-up* makes those first calls in the background, so that the user's own do not have to wait.
"""

from collections.abc import Iterator

from PySide6.QtCore import QObject, QTimer, Slot
from PySide6.QtWidgets import QMainWindow

from poblrm.warm_up import is_compiling, warm_up
from poblrm_gui.widgets.text import label
from poblrm_gui.workers import Workers

_POLL_MILLISECONDS = 500
"""How often to look whether a kernel is being compiled, or the workers are idle."""
_LINGER_MILLISECONDS = 2000
"""How long the note stays after compiling was last seen."""


class Warming(QObject):
    """Runs the warm-up when the workers are idle.

    It also shows a note in the status bar whenever a kernel is being compiled, whoever asked.
    """

    def __init__(self, window: QMainWindow, workers: Workers) -> None:
        super().__init__(window)
        self._window = window
        self._workers = workers
        self._finished = False
        """Whether the warm-up has run to its end, or failed. Either way it is not tried again."""

        self.note = label("Compiling the models for this computer…", "caption", wrap=False)
        self.note.setToolTip("This happens once. Answers are slower until it is done.")
        self.note.setContentsMargins(0, 0, 10, 0)
        window.statusBar().insertPermanentWidget(0, self.note)
        self.note.hide()
        # The note lingers, or it would flicker between one kernel and the next.
        self._linger = QTimer(self, interval=_LINGER_MILLISECONDS, singleShot=True)
        self._linger.timeout.connect(self.note.hide)

        poll = QTimer(self, interval=_POLL_MILLISECONDS)
        poll.timeout.connect(self._poll)
        poll.start()

    @Slot()
    def _poll(self) -> None:
        """Show the note if a kernel is being compiled, and start the warm-up if it is due."""
        if is_compiling():
            self.note.show()
            self._linger.start()
        # What the user asked for goes first. Opening a project abandons this job, like any other,
        # and a later poll starts it again.
        if not self._finished and not self._workers.busy and self._window.isVisible():
            self._workers.start(self._warm_up)

    def _warm_up(self) -> Iterator[object]:
        """Run the warm-up on a worker thread. If it is abandoned, it has not finished."""
        try:
            yield from warm_up()
        except Exception:
            self._finished = True
            raise
        self._finished = True
