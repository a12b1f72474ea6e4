"""What the tests of files and recovery copies share."""

import pytest

from poblrm.storage.project_file import save_project
from poblrm_gui.shell.window import MainWindow
from support.projects import load


@pytest.fixture
def registry():
    """These windows need no pages."""
    return {}


@pytest.fixture
def path(tmp_path):
    """The paper's project, saved in a folder of its own."""
    save_project(load("paper"), tmp_path / "trial.json")
    return tmp_path / "trial.json"


@pytest.fixture
def other(dialogs):
    """Starts another window, as a second launch would."""
    windows = []

    def start():
        windows.append(MainWindow({}))
        return windows[-1]

    yield start
    for window in windows:
        window.files.may_leave = lambda: True
        window.close()
        window.deleteLater()
