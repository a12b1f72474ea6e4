"""Crashes, failed saves, and files that someone else has open or has changed."""

import errno
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from PySide6.QtWidgets import QPushButton

from poblrm.conduct import recommend, standing_decision
from poblrm.record.checks import record_warnings
from poblrm.record.decisions import Resolution
from poblrm.record.writing import recorded
from poblrm.storage.project_file import load_project, project_text, save_project
from poblrm.trial.cohorts import Patient
from poblrm_gui import preferences
from poblrm_gui.record import autosave
from poblrm_gui.record.copies import abandoned
from poblrm_gui.shell.window import MainWindow
from poblrm_gui.widgets.notice import Notice
from poblrm_gui.widgets.waiting import finish_errands
from support.meetings import DAY
from support.projects import cohorts, listed_cohort, load

ROWS = cohorts((1, 3, 0), (2, 3, 1), (4, 3, 2))


@pytest.fixture
def registry():
    return {}


@pytest.fixture
def path(tmp_path):
    save_project(load("paper"), tmp_path / "trial.json")
    return tmp_path / "trial.json"


@pytest.fixture
def other(dialogs):
    """Starts another window, as a second launch would."""
    windows = []
    yield lambda: windows.append(MainWindow({})) or windows[-1]
    for window in windows:
        window.files.may_leave = lambda: True
        window.close()
        window.deleteLater()


def enter(window):
    project = window.document.project
    window.document.edit(project.with_cohorts(ROWS[: len(project.conduct.cohorts) + 1]), "add")


def copies():
    return list(Path(preferences.user_folders().user_data_dir).glob("recovery/*.json"))


def names(folder):
    return {each.name for each in folder.iterdir()}


def press(window, text):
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


def test_dont_save_keeps_a_decision_that_is_the_only_change(window, dialogs, path):
    assert window.files.open(path)
    project = window.document.project
    window.document.decide(project, recommend(project), Resolution(DAY, 2, reason="PK"))
    dialogs.answer("Don't save", "Recover")
    assert window.files.close()
    assert "not saved:\n• Decision of 2026-03-02" in dialogs.messages[0]
    assert window.files.open(path)
    assert standing_decision(window.document.project).combination == 2


def crash(window):
    """Leaves the copy behind, as a killed program does."""
    (copy,) = copies()
    kept = {each: each.read_bytes() for each in copy.parent.iterdir() if each.suffix != ".lock"}
    window.files._replace(None)
    for each, content in kept.items():
        each.write_bytes(content)


def test_recovered_work_does_not_overwrite_a_newer_file_unasked(window, dialogs, path):
    window.files.open(path)
    enter(window)
    crash(window)
    save_project(load("paper").edit(title="Newer"), path)
    dialogs.answer("Cancel", "Recover", "Cancel")
    assert not window.files.open(path)
    assert window.files.open(path)
    assert not window.files.save()
    assert load_project(path).title == "Newer"


def test_recovered_work_can_be_discarded(window, dialogs, path):
    window.files.open(path)
    enter(window)
    crash(window)
    dialogs.answer("Discard…", "Discard")
    assert window.files.open(path)
    assert (window.document.project, copies()) == (load("paper"), [])


def test_any_edit_is_autosaved_and_leaving_tidies_up(window, dialogs, path, qtbot, monkeypatch):
    monkeypatch.setattr(autosave, "_MILLISECONDS", 1)
    window.files.open(path)
    window.document.edit(load("paper").edit(title="Typed"), "rename")
    qtbot.waitUntil(lambda: bool(copies()))
    assert load_project(copies()[0]).title == "Typed"
    folder = copies()[0].parent
    dialogs.answer("Don't save")
    window.files.close()
    assert "they will be lost" in dialogs.messages[0]
    assert names(folder) == set()
    qtbot.waitUntil(lambda: names(path.parent) == {"trial.json"})


def test_a_full_disk_leaves_the_file_whole_and_says_so(window, dialogs, path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    window.files.open(path)
    before = path.read_bytes()
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        enter(window)
        assert "Autosave is not working" in window.notice.text()
        dialogs.answer("Save as…", None, "Cancel")
        assert not window.files.save()
        assert not window.files.close()
    assert "lost for good" in dialogs.messages[1]
    assert "no space left" in dialogs.messages[0]
    assert (path.read_bytes(), window.document.modified) == (before, True)
    assert window.files.save()
    assert not window.notice.isVisible()
    assert load_project(path).conduct.cohorts == ROWS[:1]


def test_a_file_that_is_open_elsewhere_is_announced(window, other, dialogs, path, qtbot):
    window.files.open(path)
    assert window.files.open(path)
    second = other()
    dialogs.answer("Cancel", "Open a copy", path, "Cancel", "Open anyway")
    assert not second.files.open(path)
    assert "trial.json is open in another POBLRM window" in dialogs.messages[0]
    assert second.files.open(path)
    assert second.document.path is None
    assert not second.files.save()
    assert second.files.open(path)
    window.files.check()
    qtbot.waitUntil(lambda: all("open in another" in w.notice.text() for w in (window, second)))
    dialogs.answer("Save anyway")
    assert window.files.save()
    assert window.files.save()
    window.files.close()
    second.files.check()
    qtbot.waitUntil(lambda: second.notice.text() == "")


def test_a_file_that_changed_on_disk_is_kept_when_it_is_replaced(window, dialogs, path, qtbot):
    window.files.open(path)
    save_project(load("paper").edit(title="Theirs"), path)
    enter(window)
    qtbot.waitUntil(lambda: "has changed on disk" in window.notice.text())
    dialogs.answer("Replace")
    assert window.files.save()
    assert window.files.save()
    assert not window.notice.isVisible()
    (kept,) = path.parent.glob("trial replaced *.json")
    assert load_project(kept).title == "Theirs"
    assert load_project(path).conduct.cohorts == ROWS[:1]


@pytest.mark.parametrize("lose", [Path.unlink, lambda path: save_project(load("paper"), path)])
def test_closing_asks_when_the_file_has_lost_the_log(window, dialogs, path, lose):
    run_trial(window, path, saved=1, entered=1)
    lose(path)
    dialogs.answer("Cancel")
    assert not window.files.close()


def test_a_ruined_file_offers_its_backup(window, dialogs, path):
    save_project(load("underway"), path)
    path.write_text("{")
    dialogs.answer("Open the backup")
    assert window.files.open(path)
    assert (window.document.project, window.document.path) == (load("paper"), None)


def run_trial(window, path, saved, entered):
    """Opens the file, and saves after each of the first cohorts."""
    assert window.files.open(path)
    for number in range(entered):
        enter(window)
        if number < saved:
            assert window.files.save()
    # The window looks at the file after a save, and Windows cannot move one that is being read.
    finish_errands()


def test_dont_save_names_the_cohorts_and_they_stay_recoverable(window, dialogs, path):
    run_trial(window, path, saved=1, entered=3)
    dialogs.answer("Don't save", "Not now", "Recover")
    assert window.files.close()
    assert re.findall(r"Cohort (\d) entered: (\d/3)", dialogs.messages[0]) == [
        ("2", "1/3"),
        ("3", "2/3"),
    ]
    assert "3 cohorts" in window.welcome.findChildren(Notice)[-1].text()
    assert window.files.open(path)
    assert window.document.project.conduct.cohorts == ROWS[:1]
    assert "holds entries that this project lacks" in window.notice.text()
    assert window.files.open(path)
    assert window.document.project.conduct.cohorts == ROWS
    assert window.notice.text() == ""
    dialogs.answer("Don't save")
    assert window.files.close()
    assert [load_project(copy).conduct.cohorts for copy in copies()] == [ROWS]


def test_dont_save_keeps_no_copy_of_an_example_with_nothing_entered(window, dialogs):
    window.files.open_copy(load("underway"))
    window.document.edit(load("underway").edit(title="Mine"), "rename")
    dialogs.answer("Don't save")
    assert window.files.close()
    assert copies() == []


@pytest.mark.parametrize("damaged", [False, True])
def test_saving_over_another_trial_keeps_it(window, dialogs, path, damaged):
    theirs = load("underway")
    save_project(theirs, path)
    if damaged:
        save_project(theirs, path)
        path.write_text("{")
    window.files.new()
    dialogs.answer(path, "Replace")
    assert window.files.save()
    said = f'another trial: "{theirs.title}" ({len(theirs.conduct.cohorts)} cohorts)'
    assert ("cannot be read" if damaged else said) in dialogs.messages[0]
    assert "kept as trial replaced 2" in window.statusBar().currentMessage()
    for _ in range(3):
        enter(window)
        assert window.files.save()
    kept = {each.read_text("utf-8") for each in path.parent.glob("trial replaced *.json")}
    assert kept == {project_text(theirs), *["{"] * damaged}


@pytest.mark.parametrize("saved", [0, 1, 2])
@pytest.mark.parametrize("opened", ["trial.json", "trial.json.bak", "renamed.json"])
def test_a_copy_is_offered_after_the_folder_has_moved(window, dialogs, path, saved, opened):
    save_project(load("paper").edit(title="Final"), path)
    run_trial(window, path, saved, entered=3)
    crash(window)
    moved = path.parent.rename(path.parent.with_name(f"{path.parent.name} moved"))
    own = moved / opened.removesuffix(".bak")
    (moved / "trial.json").rename(own)
    dialogs.answer("Recover")
    assert window.files.open(moved / opened)
    first = max(saved - opened.endswith(".bak"), 0) + 1
    assert re.findall(r"Cohort (\d) entered", dialogs.messages[0]) == list("123")[first - 1 :]
    assert str(path) in dialogs.messages[0]
    assert window.files.save()
    assert load_project(own).conduct.cohorts == ROWS
    assert copies() == []


def test_a_copy_is_not_offered_to_another_trial(window, path):
    run_trial(window, path, saved=1, entered=2)
    crash(window)
    save_project(load("underway"), path.with_name("other.json"))
    assert window.files.open(path.with_name("other.json"))
    assert (window.notice.text(), len(copies())) == ("", 1)


def test_a_copy_that_the_file_has_overtaken_says_what_it_lacks(window, dialogs, path):
    run_trial(window, path, saved=1, entered=2)
    crash(window)
    filed = load_project(path)
    save_project(recorded(filed, filed.with_cohorts([ROWS[0], ROWS[2]])), path)
    dialogs.answer("Cancel")
    assert not window.files.open(path)
    ahead, behind = dialogs.messages[0].split("But it lacks")
    assert ("Cohort 2 entered: 1/3" in ahead, "Cohort 2 entered: 2/3" in behind) == (True, True)


def test_work_is_recovered_when_its_folder_is_gone(window, dialogs, path, qtbot):
    run_trial(window, path, saved=1, entered=2)
    crash(window)
    moved = path.parent.rename(path.parent.with_name(f"{path.parent.name} moved")) / path.name
    assert window.files.recover(*abandoned())
    qtbot.waitUntil(lambda: "is gone from the disk" in window.notice.text())
    dialogs.answer("Save as…", moved)
    assert window.files.save()
    assert load_project(moved).conduct.cohorts == ROWS[:2]


def test_patients_and_unlogged_data_are_copied_at_once_and_kept(window, dialogs, path):
    def confirm(**conduct):
        project = window.document.project
        assert window.document.edit(project.edit(conduct=project.conduct.edit(**conduct)), "enter")
        assert [load_project(copy) for copy in copies()] == [window.document.project]

    window.files.open(path)
    waiting = listed_cohort(1, [Patient(identifier="01-007", outcome="pending")])
    for conduct in (
        {"columns": [{"heading": "Site", "meaning": "ignore"}]},
        {"cohorts": [waiting]},
    ):
        confirm(**conduct)
        entered = window.document.project
        dialogs.answer("Don't save", "Recover")
        assert window.files.close()
        assert window.files.open(path)
        assert window.document.project == entered
        assert window.files.save()
    assert "Cohort 1 entered" in dialogs.messages[-2]
    assert "pending" in dialogs.messages[-2]
