"""One run of the program, from launch to exit."""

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
from poblrm_gui.widgets.waiting import finish_errands


def run(application: QApplication, project: Path | None) -> int:
    application.setApplicationName("POBLRM")
    theme().set_mode(preferences.recall("theme", "system"))
    window = MainWindow()
    application.setWindowIcon(window.windowIcon())
    sys.excepthook = ErrorReporter(window).hook
    # Ctrl+C in the terminal asks about unsaved work. Python sees a signal only while it runs.
    signal.signal(signal.SIGINT, lambda *_: QTimer.singleShot(0, window.close))
    heartbeat = QTimer(window, interval=500)
    heartbeat.timeout.connect(lambda: None)
    heartbeat.start()
    window.restore_geometry()
    window.show()
    if project:
        QTimer.singleShot(0, partial(window.files.open, project))
    Warming(window, window.workers)
    window.workers.hopeless = is_compiling
    try:
        status = application.exec()
    finally:
        window.workers.stop_all()
    if window.workers.busy:
        # The compiler cannot be interrupted, and a usual exit would abort on its thread.
        finish_errands()
        os._exit(status)
    return status
