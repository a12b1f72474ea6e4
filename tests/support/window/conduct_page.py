"""Works the Conduct page as a user does: by keys and clicks."""

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel

from poblrm.record.writing import recorded
from support.projects import cohorts

Key = Qt.Key


def underway(project, *rows):
    """With these cohorts, and a log of them."""
    return recorded(project, project.with_cohorts(cohorts(*rows)))


def click(button):
    assert button.isVisible()
    assert button.isEnabled()
    QTest.mouseClick(button, Qt.MouseButton.LeftButton)


def press(key, control=False):
    """Wherever the focus is."""
    modifier = Qt.KeyboardModifier.ControlModifier if control else Qt.KeyboardModifier.NoModifier
    QTest.keyClick(QApplication.focusWidget(), key, modifier)


def choose(field, value):
    field.editor.setFocus()
    press(Key.Key_Home)
    for _ in range(field.editor.count()):
        if field.value() != value:
            press(Key.Key_Down)
    assert field.value() == value


def fill(form, combination=None, **texts):
    if combination is not None:
        choose(form.combination, combination)
    for name, text in texts.items():
        editor = (form.counts.fields.get(name) or getattr(form, name)).editor
        if name in ("date", "note") and form.more_button.isVisible():
            click(form.more_button)
        assert editor.isVisible(), name
        editor.setFocus()
        editor.selectAll()
        press(Key.Key_Delete)
        QTest.keyClicks(editor, str(text))


def words(widget):
    QApplication.processEvents()
    return "\n".join(each.text() for each in widget.findChildren(QLabel) if each.isVisible())


class User:
    def __init__(self, page, qtbot):
        self.page, self._qtbot = page, qtbot
        self.wait()

    @property
    def cohorts(self):
        return self.page.project.conduct.cohorts

    @property
    def events(self):
        log = self.page.project.log
        return [entry.event for entry in log.entries] if log else []

    @property
    def headline(self):
        return self.page.banner.headline.text()

    def wait(self):
        # The first run compiles the models.
        self._qtbot.waitUntil(lambda: not self.page.workers.busy, timeout=300_000)

    def add(self, combination=None, **texts):
        side = self.page.side
        entry = side.what_if if side.what_if.isVisible() else side.entry
        fill(entry.form, combination, **texts)
        click(entry.add_button)
        self.wait()

    def visit(self, name):
        tabs = self.page.tabs
        view, bar = getattr(tabs, name), tabs.tabBar()
        place = bar.tabRect(tabs.indexOf(view)).center()
        QTest.mouseClick(bar, Qt.MouseButton.LeftButton, pos=place)
        assert view.isVisible()
        self.wait()
        return view

    def dialog(self):
        dialog = QApplication.activeModalWidget()
        dialog.activateWindow()
        self._qtbot.waitUntil(dialog.isActiveWindow)
        return dialog

    def come_back(self):
        """Offscreen, no window manager gives the focus back after a dialog."""
        self.page.activateWindow()
        self._qtbot.waitUntil(self.page.isActiveWindow)
        self.wait()
