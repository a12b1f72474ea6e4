"""Tells a part that is waiting for an answer whether the compiler is the reason."""

from PySide6.QtCore import QObject, QTimer, Signal, Slot

from poblrm.warm_up import is_compiling

_POLL_MILLISECONDS = 250


class CompileWatch(QTimer):
    """Start it with the wait, and stop it with the answer."""

    noticed = Signal(str)
    """The words for the user, at most once in a wait."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent, interval=_POLL_MILLISECONDS)
        self.timeout.connect(self._poll)

    @Slot()
    def _poll(self) -> None:
        if is_compiling():
            self.stop()
            self.noticed.emit("Compiling the model for this computer, which can take a minute.")
