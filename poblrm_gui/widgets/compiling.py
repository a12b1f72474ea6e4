"""Tells the user when a wait is caused by compiling.

The engine compiles a model's numerical code the first time that a computer needs it. That can take
a minute, and without a message the window would seem to hang.
"""

from PySide6.QtCore import QObject, QTimer, Signal, Slot

from poblrm.warm_up import is_compiling

_POLL_MILLISECONDS = 250
"""How often to look. It affects only how soon the message appears."""


class CompileWatch(QTimer):
    """A timer that emits `noticed` if it finds the engine compiling.

    Start it when a wait begins, and stop it when the answer comes.
    """

    noticed = Signal(str)
    """Carries the words for the user. It is emitted at most once in a wait."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent, interval=_POLL_MILLISECONDS)
        self.timeout.connect(self._poll)

    @Slot()
    def _poll(self) -> None:
        if is_compiling():
            self.stop()
            self.noticed.emit("Compiling the model for this computer, which can take a minute.")
