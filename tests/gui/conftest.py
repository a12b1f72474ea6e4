"""Every window test runs offscreen, in its own user folders, and answers its own dialogs."""

import gc
import os
from types import SimpleNamespace

import pytest
from PySide6.QtCore import QEvent, Qt, QThread, QTimer
from PySide6.QtWidgets import QApplication, QFileDialog, QMessageBox

from poblrm_gui import preferences
from poblrm_gui.pages.registry import PAGES
from poblrm_gui.shell.window import MainWindow
from poblrm_gui.theme.current import theme
from poblrm_gui.widgets.reason import ReasonDialog
from support.window.conduct_page import User

os.environ["QT_QPA_PLATFORM"] = "offscreen"


def pytest_collection_modifyitems(items):
    for item in items:
        item.add_marker(pytest.mark.qt_log_level_fail("WARNING"))
        item.add_marker(pytest.mark.qt_log_ignore("This plugin does not support"))


class Dialogs:
    """Answers dialogs from a script. An unscripted dialog, or an unused answer, fails the test."""

    def __init__(self):
        self.messages = []
        self.offered = []
        self.answers = []
        self.unexpected = []

    def answer(self, *answers):
        """In order: a button's text for a message box, a path for a file dialog, the reason for
        an amendment. None cancels.
        """
        self.answers.extend(answers)

    def press(self):
        box = QApplication.activeModalWidget()
        if isinstance(box, QMessageBox):
            self.messages.append(box.text())
            buttons = {button.text(): button for button in box.buttons()}
            answer = self._next(box.text())
            if answer is not None and answer not in buttons:
                self.unexpected.append(f"no {answer!r} among {list(buttons)}")
            (buttons.get(answer) or box.escapeButton()).click()
        elif isinstance(box, ReasonDialog):
            self.messages.append(box.text())
            self.offered.append(box.editor.text())
            answer = self._next(box.text())
            if answer in (None, "Cancel"):
                box.reject()
            else:
                box.editor.setText(answer)
                box.confirm.click()

    def choose(self, _parent, title, *_):
        return str(self._next(title) or ""), ""

    def _next(self, question):
        if self.answers:
            return self.answers.pop(0)
        self.unexpected.append(question)
        return None


@pytest.fixture(autouse=True)
def dialogs(qapp, qtbot, tmp_path_factory, monkeypatch):
    home = tmp_path_factory.mktemp("user")
    kinds = ("config", "log", "data", "state", "cache")
    folders = SimpleNamespace(**{f"user_{kind}_dir": str(home / kind) for kind in kinds})
    monkeypatch.setattr(preferences, "user_folders", lambda: folders)
    theme().set_mode("light")
    script = Dialogs()
    monkeypatch.setattr(QFileDialog, "getOpenFileName", script.choose)
    monkeypatch.setattr(QFileDialog, "getSaveFileName", script.choose)
    watcher = QTimer(interval=10)
    watcher.timeout.connect(script.press)
    watcher.start()
    yield script
    watcher.stop()
    widgets = qapp.topLevelWidgets()
    leaked = [job for top in widgets for job in top.findChildren(QThread) if job.isRunning()]
    for job in leaked:
        job.wait()
    qapp.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    assert not leaked, "a thread outlived its window"
    assert gc.isenabled(), "a job was never stopped"
    assert script.unexpected == []
    assert script.answers == []


@pytest.fixture
def registry():
    return PAGES


@pytest.fixture
def window(dialogs, qtbot, registry):
    """The main window on its welcome page, 1366 x 768 and active."""
    main = MainWindow(registry)
    main.resize(1366, 768)
    with qtbot.waitActive(main):
        main.show()
        main.activateWindow()
    yield main
    main.files.may_leave = lambda: True
    main.close()
    main.deleteLater()


@pytest.fixture
def open_page(window, qapp):
    """`open_page(project, name)` opens a copy of the project, and gives that page."""

    def open_page(project, name):
        assert window.files.open_copy(project)
        page = window.show_page(name)
        qapp.processEvents()
        return page

    return open_page


@pytest.fixture
def conduct(window, qtbot):
    """`conduct(project)` gives a user at its Conduct page, once the recommendation has come."""

    def conduct(project):
        assert window.files.open_copy(project)
        return User(window.show_page("Conduct"), qtbot)

    return conduct


@pytest.fixture
def shown(qtbot):
    """`shown(widget)` shows a widget as the active window, and gives it back."""
    kept = []

    def shown(widget, size=(600, 400)):
        kept.append(widget)
        qtbot.addWidget(widget)
        widget.resize(*size)
        with qtbot.waitActive(widget):
            widget.show()
            widget.activateWindow()
        return widget

    return shown


@pytest.fixture
def type_into(qtbot):
    """`type_into(field, text)` replaces a field's text by key presses, and presses Enter."""

    def type_into(field, text, enter=True):
        field.editor.setFocus()
        field.editor.selectAll()
        qtbot.keyClick(field.editor, Qt.Key.Key_Delete)
        qtbot.keyClicks(field.editor, text)
        if enter:
            qtbot.keyClick(field.editor, Qt.Key.Key_Return)

    return type_into
