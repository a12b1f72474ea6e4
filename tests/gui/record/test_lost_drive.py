"""A drive that stops answering never freezes the window, and costs no entry."""

import gc
import io
import os
import threading
from pathlib import Path

import pytest
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QFileDialog

from poblrm.errors import InputError
from poblrm.storage.project_file import load_project, save_project
from poblrm_gui import preferences
from poblrm_gui.record import persistence
from poblrm_gui.record.copies import abandoned
from poblrm_gui.widgets import waiting
from poblrm_gui.widgets.plot.frame import Plot
from poblrm_gui.widgets.waiting import WaitingDialog
from support.projects import cohorts, load

ROWS = cohorts((1, 3, 0))
CALLS = ("stat", "lstat", "access", "open", "listdir", "scandir", "replace", "unlink", "mkdir")


class Drive:
    """While it is lost, every call on its folder blocks. One by the window's thread is noted."""

    def __init__(self, folder, patch):
        self.path, self.froze = folder / "trial.json", []
        self.when_waiting = WaitingDialog.reject
        self._folder, self._lost, self._back = str(folder), (), threading.Event()
        for owner, name in [(io, "open"), *((os, name) for name in CALLS)]:
            patch.setattr(owner, name, self._gated(name, getattr(owner, name)))

    def lose(self, calls=CALLS):
        self._back.clear()
        self._lost = calls

    def restore(self):
        self._lost = ()
        self._back.set()

    def _gated(self, name, real):
        def call(path=".", *arguments, **options):
            if name in self._lost and str(path).startswith(self._folder):
                if threading.current_thread() is threading.main_thread():
                    self.froze.append((name, path))
                else:
                    self._back.wait()
            return real(path, *arguments, **options)

        return call

    def attend(self):
        dialog = QApplication.activeModalWidget()
        if self._lost and isinstance(dialog, WaitingDialog):
            self.when_waiting(dialog)


@pytest.fixture
def drive(window, tmp_path_factory, monkeypatch, qtbot):
    folder = tmp_path_factory.mktemp("drive")
    save_project(load("paper"), folder / "trial.json")
    monkeypatch.setattr(persistence, "_SILENT_SECONDS", 0.05)
    made = Drive(folder, monkeypatch)
    user = QTimer(interval=10)
    user.timeout.connect(made.attend)
    user.start()
    yield made
    user.stop()
    made.restore()
    assert made.froze == []
    qtbot.waitUntil(lambda: gc.get_threshold() == waiting._USUAL_GC_THRESHOLDS)


@pytest.fixture
def entered(window, drive):
    assert window.files.open(drive.path)
    window.document.edit(window.document.project.with_cohorts(ROWS), "add")


def test_entry_goes_on_and_the_warning_ends_with_the_outage(window, drive, qtbot):
    assert window.files.open(drive.path)
    drive.lose()
    window.files.check()
    window.document.edit(window.document.project.with_cohorts(ROWS), "add")
    qtbot.waitUntil(lambda: "does not answer" in window.notice.text())
    drive.restore()
    qtbot.waitUntil(lambda: window.notice.text() == "")
    assert window.files.save()
    assert load_project(drive.path).conduct.cohorts == ROWS


def test_opening_can_be_given_up(window, drive, dialogs):
    drive.lose()
    dialogs.answer("OK")
    assert not window.files.open(drive.path)
    assert "trial.json: its drive does not answer" in dialogs.messages[0]


@pytest.mark.usefixtures("entered")
def test_the_work_can_be_saved_elsewhere(window, drive, dialogs, tmp_path):
    drive.lose()
    dialogs.answer("Save as…", tmp_path / "here.json")
    assert window.files.save()
    assert load_project(tmp_path / "here.json").conduct.cohorts == ROWS


@pytest.mark.usefixtures("entered")
def test_closing_and_recovering_need_no_drive(window, drive, dialogs):
    drive.lose()
    dialogs.answer("Don't save")
    assert window.files.close()
    assert window.files.recover(*abandoned())
    assert window.document.project.conduct.cohorts == ROWS


@pytest.mark.usefixtures("entered")
def test_a_save_that_was_given_up_may_still_arrive(window, drive, dialogs):
    drive.lose(["replace"])
    dialogs.answer("Cancel")
    assert not window.files.save()
    assert window.document.modified
    window.document.edit(window.document.project.edit(title="Later"), "rename")
    drive.restore()
    assert window.files.save()
    assert load_project(drive.path) == window.document.project


@pytest.mark.usefixtures("entered")
def test_an_edit_during_a_slow_save_is_not_called_saved(window, drive):
    def meanwhile(_):
        window.document.edit(window.document.project.edit(title="Meanwhile"), "rename")
        drive.restore()

    window.files._persistence.check_now()
    drive.lose(["replace"])
    drive.when_waiting = meanwhile
    assert window.files._persistence.save(window.files._persistence.claim) == []
    assert load_project(drive.path).conduct.cohorts == ROWS
    assert window.document.modified


@pytest.mark.usefixtures("entered")
def test_no_file_dialog_starts_on_the_lost_drive(window, drive, monkeypatch):
    starts = []
    for name in ("getOpenFileName", "getSaveFileName"):
        monkeypatch.setattr(QFileDialog, name, lambda *given: starts.append(given[2]) or ("", ""))
    preferences.remember("folder", str(drive.path.parent))
    for change in (drive.restore, drive.lose):
        change()
        window.files.choose_and_open()
        window.files.save_as()
    expected = [drive.path.parent, drive.path, Path.home(), Path.home() / "trial.json"]
    assert list(map(Path, starts)) == expected


def test_exporting_a_plot_can_be_given_up(drive, shown):
    plot = shown(Plot("Doses"))
    drive.lose()
    with pytest.raises(InputError, match="its drive does not answer"):
        plot.export(drive.path.with_suffix(".png"))
