import sys
import time
from pathlib import Path

import pytest
from PySide6.QtCore import QMimeData, QPoint, Qt, QUrl
from PySide6.QtGui import QAction, QDragEnterEvent, QDropEvent

from poblrm.storage.project_file import load_project, save_project
from poblrm_gui import preferences
from poblrm_gui.pages.page import Page
from poblrm_gui.shell.crash import ErrorReporter
from poblrm_gui.shell.welcome import Tile
from poblrm_gui.theme.colours import DARK
from poblrm_gui.widgets.fields import NumberField
from support.projects import load, project_path

CTRL = Qt.KeyboardModifier.ControlModifier
LEFT = Qt.MouseButton.LeftButton


class TargetPage(Page):
    def __init__(self, *context):
        super().__init__(*context)
        self.target = NumberField("Target", "", self.set_target)
        self.body.addWidget(self.target)

    def set_target(self, target):
        self.edit(self.project.edit(trial=self.project.trial.edit(target=target)), "set target")

    def refresh(self):
        self.target.set_value(self.project.trial.target)


@pytest.fixture
def registry(monkeypatch):
    monkeypatch.setitem(sys.modules, "sample_pages", sys.modules[__name__])
    return dict.fromkeys(["One", "Two"], "sample_pages:TargetPage")


@pytest.fixture
def path(tmp_path):
    save_project(load("paper"), tmp_path / "trial.json")
    return tmp_path / "trial.json"


@pytest.fixture
def edited(window, path, type_into):
    window.files.open(path)
    type_into(window.workspace.current.target, "0,25", enter=False)
    return window


def target(path):
    return load_project(path).trial.target


def trigger(window, text):
    next(action for action in window.findChildren(QAction) if action.text() == text).trigger()


def test_an_example_opens_as_a_copy_and_pages_are_built_on_first_visit(window, qtbot):
    qtbot.mouseClick(window.welcome.findChildren(Tile)[0], LEFT)
    assert (window.document.project, window.document.path) == (load("paper"), None)
    assert [page.name for page in window.findChildren(Page)] == ["One"]
    qtbot.mouseClick(window.workspace.buttons["Two"], LEFT)
    assert window.workspace.current.name == "Two"
    assert window.workspace.current.target.editor.text() == "0.3"


def test_new_is_saved_under_a_chosen_name_and_becomes_recent(window, qtbot, dialogs, tmp_path):
    qtbot.mouseClick(window.welcome.new_button, LEFT)
    project = window.document.project
    dialogs.answer(tmp_path / "study 1.2")
    qtbot.keyClick(window, "s", CTRL)
    qtbot.keyClick(window, "w", CTRL)
    assert window.document is None
    tile = next(t for t in window.findChildren(Tile) if t.accessibleName() == "study 1.2.json")
    qtbot.mouseClick(tile, LEFT)
    assert window.document.project == project


def test_an_added_suffix_never_overwrites_unasked(window, dialogs, path):
    window.files.new()
    dialogs.answer(path.with_suffix(""), "Cancel")
    assert not window.files.save()
    assert load_project(path) == load("paper")


def test_save_commits_what_is_being_typed(edited, path, qtbot):
    qtbot.keyClick(edited.focusWidget(), "s", CTRL)
    assert target(path) == 0.25
    assert not edited.isWindowModified()


def test_save_says_when_it_left_out_an_invalid_value(edited, path, type_into):
    type_into(edited.workspace.current.target, "7", enter=False)
    edited.files.save()
    assert target(path) == 0.3
    assert "without the value" in edited.statusBar().currentMessage()


def test_undo_and_redo_go_to_the_page_of_the_edit(edited, qtbot):
    qtbot.keyClick(edited, "2", CTRL)
    assert edited.isWindowModified()
    qtbot.keyClick(edited, "z", CTRL)
    page = edited.workspace.current
    assert (page.name, page.target.editor.text()) == ("One", "0.3")
    assert not edited.isWindowModified()
    page.target.setFocus()
    qtbot.keyClick(page.target.editor, "y", CTRL)
    assert edited.document.project.trial.target == 0.25


@pytest.mark.parametrize("action", ["&New", "&Close", "&Quit", load("paper").title])
def test_cancel_at_the_prompt_keeps_the_work(edited, dialogs, action):
    dialogs.answer("Cancel")
    trigger(edited, action)
    assert edited.isVisible()
    assert edited.document.project.trial.target == 0.25


@pytest.mark.parametrize(("answer", "saved"), [("Save", 0.25), ("Don't save", 0.3)])
def test_reopening_asks_first(edited, dialogs, path, qtbot, answer, saved):
    dialogs.answer(path, answer)
    qtbot.keyClick(edited, "o", CTRL)
    assert target(path) == edited.document.project.trial.target == saved


def test_a_failed_save_offers_another_place(edited, dialogs, tmp_path):
    dialogs.answer(tmp_path / "gone" / "a.json", "Save as…", tmp_path / "b.json")
    assert edited.files.save_as()
    assert "cannot be saved" in dialogs.messages[0]
    assert target(tmp_path / "b.json") == 0.25


def test_a_bad_file_is_explained_and_the_work_stays(edited, dialogs, tmp_path):
    (tmp_path / "bad.json").write_text("{")
    dialogs.answer("Don't save", "OK")
    assert not edited.files.open(tmp_path / "bad.json")
    assert "bad.json: line 1" in dialogs.messages[1]
    assert edited.document.modified


# The oldest PySide6 that we support has only the constructor that the newest deprecates.
@pytest.mark.filterwarnings("ignore:.*QDragEnterEvent:DeprecationWarning")
def test_a_dropped_project_opens(window, qtbot, qapp):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(project_path("paper"))])
    for kind in (QDragEnterEvent, QDropEvent):
        keys = Qt.KeyboardModifier.NoModifier
        qapp.sendEvent(window, kind(QPoint(9, 9), Qt.DropAction.CopyAction, data, LEFT, keys))
    qtbot.waitUntil(lambda: window.document is not None)
    assert window.document.project == load("paper")


@pytest.mark.parametrize("action", ["&Quit", "&New"])
def test_leaving_stops_running_work(window, qtbot, action):
    log = []

    def work():
        try:
            while True:
                log.append("ran")
                yield time.sleep(0.005)
        finally:
            log.append("closed")

    window.files.new()
    window.workers.start(work)
    qtbot.waitUntil(lambda: bool(log))
    trigger(window, action)
    # Only Quit waits for the job.
    assert log[-1] == "closed" or action == "&New"
    qtbot.waitUntil(lambda: log[-1] == "closed")


def test_the_theme_switches_at_once_and_is_remembered(window):
    trigger(window, "&Dark")
    assert window.grab().toImage().pixelColor(5, 300).name() == DARK.window
    assert preferences.recall("theme") == "dark"


def test_an_unexpected_error_is_logged_and_the_work_stays(edited, dialogs, qtbot):
    dialogs.answer("OK")
    ErrorReporter(edited).hook(KeyError, KeyError("lost key"), None)
    qtbot.waitUntil(lambda: bool(dialogs.messages))
    log = Path(preferences.user_folders().user_log_dir) / "errors.log"
    assert str(log) in dialogs.messages[0]
    assert "lost key" in log.read_text()
    assert edited.files.save()
    assert target(edited.document.path) == 0.25
