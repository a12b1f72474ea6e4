"""The wait at a meeting: from Add cohort to the painted decision, and for three-cohort pathways.

It works a real window offscreen. Times are CPU time over all threads, with the models compiled.
"""

import os
import statistics
import tempfile
import time
from pathlib import Path
from types import SimpleNamespace

from PySide6.QtCore import QEventLoop
from PySide6.QtWidgets import QApplication

from poblrm.conduct import recommend
from poblrm.record.checks import record_warnings
from poblrm.record.writing import recorded, with_shown
from poblrm.storage.project_file import load_project
from poblrm.storage.recovery import Recovery
from poblrm.trial.cohorts import Cohort
from poblrm_gui import preferences
from poblrm_gui.shell.window import MainWindow
from poblrm_gui.theme.current import theme
from poblrm_resources import EXAMPLES

DLTS = (0, 0, 1, 0, 1, 2, 0, 1, 0, 1)


def timed(window, action):
    """Milliseconds in all, and on the window's own thread."""
    start, own = time.process_time(), time.thread_time()
    action()
    while window.workers.busy:
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
    for _ in range(2):  # Lay out, then paint.
        QApplication.processEvents()
    return 1000 * (time.process_time() - start), 1000 * (time.thread_time() - own)


def meeting(window, project):
    window.files.open_copy(project)
    page = window.show_page("Conduct")
    tabs, entry = page.tabs, page.side.entry
    timed(window, lambda: None)
    decisions, pathways = [], []
    for dlts in DLTS:
        if page.adviser.situation.recommendation.stop:
            break
        pathways.append(timed(window, lambda: tabs.setCurrentWidget(tabs.pathways)))
        timed(window, lambda: tabs.setCurrentWidget(tabs.decision))
        entry.form.dlts.set_value(dlts)
        entry.form.control_dlts.set_value(0)
        decisions.append(timed(window, entry.add_button.click))
    assert len(page.project.conduct.cohorts) == len(decisions)
    return decisions, pathways


def meetings(window):
    print(f"{'ms: median, worst, worst in the window':38}{'decision':>18}{'pathways':>18}")
    for name in ("paper", "paper-randomised", "schedule"):
        project = load_project(EXAMPLES / f"{name}.json")
        for design in project.designs:
            chosen = project.edit(conduct={"design": design.name})
            recommend(chosen.with_cohorts([Cohort(combination=1, patients=3, dlts=1)]))
            line = f"{name}, {design.name}".ljust(38)
            for times in meeting(window, chosen):
                whole, own = zip(*times, strict=True)
                line += f"{statistics.median(whole):6.0f}{max(whole):6.0f}{max(own):6.0f}"
            print(line, flush=True)


def long_log(folder):
    project, copy = load_project(EXAMPLES / "underway.json"), Recovery.new(folder)
    cohort = Cohort(combination=10, patients=3, dlts=1)
    print("\ncohorts  file kB  logging and autosaving ms  opening and checking ms")
    for count in range(len(project.conduct.cohorts) + 1, 101):
        start = time.process_time()
        project = recorded(project, project.with_cohorts((*project.conduct.cohorts, cohort)))
        if count in (12, 30, 100):
            copy.write(project, None)
            written = time.process_time()
            assert record_warnings(load_project(copy.path)) == []
            entry, opening = written - start, time.process_time() - written
            size = copy.path.stat().st_size / 1000
            print(f"{count:7} {size:8.0f} {1000 * entry:26.0f} {1000 * opening:24.0f}")
        project = with_shown(project, recommend(project))


def main():
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    QApplication([])
    with tempfile.TemporaryDirectory() as folder:
        folders = SimpleNamespace(user_data_dir=folder, user_config_dir=folder)
        preferences.user_folders = lambda: folders
        theme().set_mode("light")
        window = MainWindow()
        window.files.may_leave = lambda: True
        window.resize(1366, 768)
        window.show()
        meetings(window)
        window.close()
        long_log(Path(folder))


if __name__ == "__main__":
    main()
