"""The launch, in a process of its own, with a compilation that never ends."""

import os
import subprocess
import sys

from poblrm.conduct import recommend
from poblrm.methods.registry import COMPARATOR, METHODS
from poblrm.progress import finish
from poblrm.warm_up import warm_up

LAUNCH = """
import sys, time
from PySide6.QtCore import QThread, QTimer
from poblrm.numerics import activity
from poblrm_gui.main import main
from poblrm_gui.shell import warming
from poblrm_gui.shell.window import MainWindow

def compile_for_ever():
    print(QThread.currentThread().stackSize() >= 2**23, flush=True)
    activity.under_way.append(None)
    time.sleep(1000)

def show(window):
    super(MainWindow, window).show()
    timer = QTimer(window, interval=50)
    timer.timeout.connect(
        lambda: window.findChild(warming.Warming).note.isVisible() and window.close()
    )
    timer.start()

warming.warm_up, MainWindow.show = compile_for_ever, show
sys.exit(main([]))
"""


def test_the_window_compiles_at_launch_says_so_and_quits_without_waiting(tmp_path):
    folders = {f"XDG_{kind}_HOME": str(tmp_path) for kind in ("CONFIG", "STATE", "DATA")}
    folders["WIN_PD_OVERRIDE_LOCAL_APPDATA"] = str(tmp_path)
    environment = os.environ | folders | {"QT_QPA_PLATFORM": "offscreen"}
    done = subprocess.run(
        [sys.executable, "-c", LAUNCH], env=environment, capture_output=True, text=True, timeout=90
    )
    assert (done.returncode, done.stdout.split()) == (0, ["True"])
    assert "Traceback" not in done.stderr


def test_every_method_is_warmed_up(monkeypatch):
    answered = []

    def spy(project, design):
        answered.append((type(design), recommend(project, design).stop))

    monkeypatch.setattr("poblrm.warm_up.recommend", spy)
    finish(warm_up())
    assert set(answered) == {(method, None) for method in (*METHODS.values(), COMPARATOR)}
