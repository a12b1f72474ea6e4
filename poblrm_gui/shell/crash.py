"""Handles an error that nothing else caught: it is logged and shown, and the work stays open.

The log here is `errors.log` in the user's own folder. It has nothing to do with the trial's log.
"""

import sys
import traceback
from datetime import datetime
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QObject, Qt, Signal, Slot
from PySide6.QtWidgets import QWidget

from poblrm.errors import InputError
from poblrm_gui import preferences
from poblrm_gui.shell.about import versions
from poblrm_gui.widgets import dialogs


class ErrorReporter(QObject):
    """Shows uncaught errors in a message box over the window."""

    _raised = Signal(str, str)
    """Carries a message for the user, and any traceback, to the window's thread."""

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window
        self._showing = False
        # The error may come from another thread, or from the middle of painting.
        self._raised.connect(self._show, Qt.ConnectionType.QueuedConnection)

    def hook(
        self, kind: type[BaseException], error: BaseException, trace: TracebackType | None
    ) -> None:
        """Report an error, as `sys.excepthook`. Bad input is only shown: a bug is logged too."""
        if isinstance(error, InputError):
            self._raised.emit(str(error), "")
            return
        details = "".join(traceback.format_exception(kind, error, trace))
        print(details, file=sys.stderr)
        where_logged = log_error(details)
        text = (
            "POBLRM met an unexpected error, and the last action may not have finished. "
            f"Your work is still open: save it before you go on.\n\n{where_logged}"
        )
        self._raised.emit(text, details)

    @Slot(str, str)
    def _show(self, text: str, details: str) -> None:
        # An error that repeats, as in painting, must not pile up dialogs.
        if not self._showing:
            self._showing = True
            dialogs.warn(self._window, text, details)
            self._showing = False


def log_error(details: str) -> str:
    """Add the details to the error log, and return a sentence that says where they went."""
    path = Path(preferences.user_folders().user_log_dir) / "errors.log"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("a", encoding="utf-8", errors="replace") as file:
            file.write(f"{datetime.now().astimezone():%Y-%m-%d %H:%M:%S %z}\n{versions()}\n")
            file.write(f"{details}\n")
    except OSError:
        return "The details could not be written to the log."
    return f"The details are in {path}"
