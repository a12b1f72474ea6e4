"""Failed saves, ruined files, and files that someone else has open or has changed."""

import errno
import os
from pathlib import Path

import pytest

from poblrm.storage.project_file import load_project, project_text, save_project
from support.projects import load
from support.window.files import ROWS, enter, run_trial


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
