"""Enters cohorts in a real window, and waits at a chosen point to be killed.

Arguments: the user's data folder, the project's file or "", and how many writes to disk to let
pass after the second cohort, or "decide" to record a decision in place of the third.
It prints the number of cohorts whenever one is confirmed.
"""

import os
import sys
from pathlib import Path
from types import SimpleNamespace

from PySide6.QtWidgets import QApplication

from poblrm.conduct import recommend
from poblrm.record.decisions import Resolution
from poblrm_gui import preferences
from poblrm_gui.shell.window import MainWindow
from support.meetings import DAY
from support.projects import cohorts, load


def wait_to_be_killed(where):
    print(where, flush=True)
    sys.stdin.read()
    os._exit(1)


def halt_at(number):
    """Inside that rename of a file, before or after it takes effect."""
    real, steps = Path.replace, iter(range(99))

    def replace(source, target):
        if next(steps) == number:
            os.truncate(source, source.stat().st_size // 2)
            wait_to_be_killed(f"writing {target.name}")
        real(source, target)
        if next(steps) == number:
            wait_to_be_killed(f"renamed {target.name}")

    Path.replace = replace


def enter(document, row):
    more = document.project.conduct.cohorts + cohorts(row)
    assert document.edit(document.project.with_cohorts(more), "add cohort")
    print(len(more), flush=True)


def main(data, path, steps):
    folders = SimpleNamespace(user_data_dir=data, user_config_dir=data)
    preferences.user_folders = lambda: folders
    QApplication(["killed"])
    window = MainWindow({})
    assert window.files.open(Path(path)) if path else window.files.open_copy(load("paper"))
    enter(window.document, (1, 3, 0))
    if path:
        window.files.save()
    enter(window.document, (2, 3, 1))
    if steps == "decide":
        project = window.document.project
        window.document.decide(project, recommend(project), Resolution(DAY, 1, reason="PK"))
        wait_to_be_killed("decided")
    halt_at(int(steps))
    enter(window.document, (4, 3, 2))
    if int(steps) >= 0:
        window.files.save()
    wait_to_be_killed("idle")


if __name__ == "__main__":
    main(*sys.argv[1:])
