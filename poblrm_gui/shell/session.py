"""One run of the window, from launch to exit. `poblrm-gui` calls it once Qt has started."""

import os
import signal
import sys
from functools import partial
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from poblrm.warm_up import is_compiling
from poblrm_gui import preferences
from poblrm_gui.shell.crash import ErrorReporter
from poblrm_gui.shell.warming import Warming
from poblrm_gui.shell.window import MainWindow
from poblrm_gui.theme.current import theme
from poblrm_gui.widgets.waiting import finish_file_tasks

_SIGNAL_POLL_MILLISECONDS = 500
"""The longest that Ctrl+C in the terminal waits to be noticed by an idle window."""


def run(application: QApplication, project: Path | None) -> int:
    """Show the main window, open the project's file if one is given, and return the exit status."""
    application.setApplicationName("POBLRM")
    theme().set_mode(preferences.recall("theme", "system"))
    window = MainWindow()
    application.setWindowIcon(window.windowIcon())
    sys.excepthook = ErrorReporter(window).hook
    _close_on_interrupt(window)
    window.restore_geometry()
    window.show()
    if project:
        # Opening may ask questions, so it waits until the event loop has shown the window.
        QTimer.singleShot(0, partial(window.files.open, project))
    # The window owns this, as its Qt parent. It compiles the models in the background.
    Warming(window, window.workers)
    # Numba's compiler cannot be interrupted, so quitting does not wait for it.
    window.workers.should_stop_waiting = is_compiling
    try:
        status = application.exec()
    finally:
        window.workers.stop_all()
    if window.workers.busy:
        # The compiler is still running, and a usual exit would abort on its thread. `os._exit`
        # skips all tidying up, so work on the user's files is first given time to finish.
        finish_file_tasks()
        os._exit(status)
    return status


def _close_on_interrupt(window: MainWindow) -> None:
    """Make Ctrl+C in the terminal close the window, which asks about unsaved work."""
    signal.signal(signal.SIGINT, lambda *_: QTimer.singleShot(0, window.close))
    # Python sees a signal only while Python code runs, so a timer runs a little now and then.
    timer = QTimer(window, interval=_SIGNAL_POLL_MILLISECONDS)
    timer.timeout.connect(lambda: None)
    timer.start()
