"""Unsaved work is copied, kept after a crash or "Don't save", and offered to its own trial."""

import re

import pytest

from poblrm.conduct import recommend, standing_decision
from poblrm.record.decisions import Resolution
from poblrm.record.writing import recorded
from poblrm.storage.project_file import load_project, save_project
from poblrm.trial.cohorts import Patient
from poblrm_gui.record import autosave
from poblrm_gui.record.copies import abandoned
from poblrm_gui.widgets.notice import Notice
from support.meetings import DAY
from support.projects import listed_cohort, load
from support.window.files import ROWS, copies, crash, enter, names, run_trial


def test_dont_save_keeps_a_decision_that_is_the_only_change(window, dialogs, path):
    assert window.files.open(path)
    project = window.document.project
    window.document.decide(project, recommend(project), Resolution(DAY, 2, reason="PK"))
    dialogs.answer("Don't save", "Recover")
    assert window.files.close()
    assert "not saved:\n• Decision of 2026-03-02" in dialogs.messages[0]
    assert window.files.open(path)
    assert standing_decision(window.document.project).combination == 2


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
    monkeypatch.setattr(autosave, "_DELAY_MILLISECONDS", 1)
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
