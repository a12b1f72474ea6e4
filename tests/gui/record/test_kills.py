"""A real process is killed, and no confirmed entry is lost."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from PySide6.QtWidgets import QPushButton

from poblrm.conduct import standing_decision
from poblrm.record.checks import record_warnings
from poblrm.storage.project_file import load_project
from poblrm_gui import preferences
from poblrm_gui.record.copies import abandoned
from support.meetings import DAY
from support.window.files import ROWS, copies, names


def press(window, text):
    """Presses the button with this text on the welcome page."""
    next(b for b in window.welcome.findChildren(QPushButton) if b.text() == text).click()


def kill(path, steps):
    """Gives the cohorts that the program had confirmed, and where it was when it was killed."""
    here, data = Path(__file__).parent, preferences.user_folders().user_data_dir
    with subprocess.Popen(
        [sys.executable, here / "killed_window.py", data, path, str(steps)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
    ) as child:
        confirmed = 0
        while (line := child.stdout.readline().strip()).isdigit():
            confirmed = int(line)
        assert child.poll() is None
        assert abandoned() == []
        child.kill()
    return confirmed, line


@pytest.mark.parametrize(
    ("steps", "where", "confirmed", "in_file"),
    [
        (-1, "idle", 3, 1),
        (0, "writing", 2, 1),
        (2, "writing trial.json.bak", 3, 1),
        (4, "writing trial.json", 3, 1),
        (5, "renamed trial.json", 3, 3),
    ],
    ids=["between saves", "in the autosave", "in the backup", "in the file", "after the rename"],
)
def test_a_kill_loses_no_confirmed_cohort(
    window, dialogs, path, qtbot, steps, where, confirmed, in_file
):
    reached, place = kill(path, steps)
    assert (reached, place.startswith(where)) == (confirmed, True)
    assert load_project(path).conduct.cohorts == ROWS[:in_file]
    assert len(load_project(path.with_name("trial.json.bak")).conduct.cohorts) <= 1
    if in_file < confirmed:
        dialogs.answer("Recover")
    assert window.files.open(path)
    assert window.document.project.conduct.cohorts == ROWS[:confirmed]
    assert window.document.modified == (in_file < confirmed)
    assert window.files.save()
    assert load_project(path).conduct.cohorts == ROWS[:confirmed]
    assert record_warnings(load_project(path)) == []
    assert window.files.close()
    assert copies() == []
    assert list(Path(preferences.user_folders().user_data_dir).rglob("*.tmp")) == []
    qtbot.waitUntil(lambda: names(path.parent) == {"trial.json", "trial.json.bak"})


def test_a_kill_loses_nothing_of_a_project_that_was_never_saved(other, dialogs):
    assert kill("", -1) == (3, "idle")
    window, late = other(), other()
    dialogs.answer("Cancel")
    press(window, "Discard…")
    assert "3 cohorts, never saved" in dialogs.messages[0]
    press(window, "Recover")
    assert (window.document.project.conduct.cohorts, window.document.path) == (ROWS, None)
    assert window.document.modified
    press(late, "Recover")
    assert late.document is None
    assert len(copies()) == 1


def test_a_decision_outlives_a_kill_and_dont_save(window, dialogs, path):
    assert kill(path, "decide") == (2, "decided")
    dialogs.answer("Recover", "Don't save", "Recover")
    assert window.files.open(path)
    assert window.files.close()
    assert window.files.open(path)
    words = "Decision of 2026-03-02: give Drug A a1 + Drug B b1."
    assert [words in message for message in dialogs.messages] == [True] * 3
    assert standing_decision(window.document.project)[:4] == (DAY, 1, False, "PK")
    assert record_warnings(window.document.project) == []
