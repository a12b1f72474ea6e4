"""One run of the program, from launch to exit."""

import signal
import sys
from functools import partial
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from poblrm_gui import preferences
from poblrm_gui.shell.crash import ErrorReporter
from poblrm_gui.shell.window import MainWindow
from poblrm_gui.theme.current import theme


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
    try:
        return application.exec()
    finally:
        window.workers.stop_all()
