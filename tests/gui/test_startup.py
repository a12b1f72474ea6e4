import os
import subprocess
import sys

import pytest

from poblrm import __version__
from support.projects import project_path

linux = pytest.mark.skipif(sys.platform != "linux", reason="about Linux displays")

LAUNCH = """
import sys
from PySide6.QtCore import QTimer
from poblrm_gui.main import main
from poblrm_gui.shell.window import MainWindow

def show(window):
    super(MainWindow, window).show()
    print(window.isVisible(), {"numba", "scipy", "pyqtgraph"} & set(sys.modules))
    close_once_open(window)

def close_once_open(window):
    if window.document:
        print(window.document.path.name)
        window.close()
    else:
        QTimer.singleShot(50, lambda: close_once_open(window))

MainWindow.show = show
sys.exit(main())
"""
WITHOUT_LIBRARY = """
import sys
from poblrm_gui import main, startup
startup._loads = lambda name: name != {library!r}
{more}
sys.exit(main.main())
"""


@pytest.fixture
def launch(tmp_path):
    def launch(*arguments, platform="offscreen"):
        kept = {key: value for key, value in os.environ.items() if "DISPLAY" not in key}
        folders = {f"XDG_{kind}_HOME": str(tmp_path) for kind in ("CONFIG", "STATE", "DATA")}
        folders["WIN_PD_OVERRIDE_LOCAL_APPDATA"] = str(tmp_path)
        environment = kept | folders | {"QT_QPA_PLATFORM": platform}
        command = [sys.executable, *map(str, arguments)]
        return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=90)

    return launch


def test_the_window_shows_before_heavy_imports_and_opens_its_argument(launch):
    done = launch("-c", LAUNCH, project_path("paper"))
    assert (done.returncode, done.stdout.splitlines()) == (0, ["True set()", "paper.json"])
    assert "Traceback" not in done.stderr


def test_version_needs_no_display(launch):
    assert launch("-m", "poblrm_gui", "--version", platform="").stdout == f"POBLRM {__version__}\n"


@linux
def test_no_display_points_to_the_command(launch):
    done = launch("-m", "poblrm_gui", platform="")
    assert done.returncode == 1
    assert "there is no display" in done.stderr
    assert "poblrm --help" in done.stderr


@linux
@pytest.mark.parametrize(
    ("library", "package", "more"),
    [
        ("libxcb-icccm.so.4", "libxcb-icccm4", ""),
        ("libEGL.so.1", "libegl1", "sys.modules['PySide6.QtWidgets'] = None"),
    ],
)
def test_a_missing_library_names_its_package(launch, library, package, more):
    done = launch("-c", WITHOUT_LIBRARY.format(library=library, more=more), platform="absent")
    assert done.returncode == 1
    assert f"sudo apt install {package}\n" in done.stderr
    assert "Traceback" not in done.stderr
