"""Works the Conduct page as a user does: by keys and clicks."""

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel

from poblrm.record.writing import recorded
from support.projects import cohorts

Key = Qt.Key


def underway(project, *rows):
    """Return the project with cohorts of (combination, patients, DLTs), and a log of them."""
    return recorded(project, project.with_cohorts(cohorts(*rows)))


def click(button):
    """Click a button, which must be one that a user could click."""
    assert button.isVisible()
    assert button.isEnabled()
    QTest.mouseClick(button, Qt.MouseButton.LeftButton)


def press(key, control=False):
    """Press a key, with Ctrl if `control`, wherever the focus is."""
    modifier = Qt.KeyboardModifier.ControlModifier if control else Qt.KeyboardModifier.NoModifier
    QTest.keyClick(QApplication.focusWidget(), key, modifier)


def choose(field, value):
    """Step down a drop-down list with the arrow key, until it shows this value."""
    field.editor.setFocus()
    press(Key.Key_Home)
    for _ in range(field.editor.count()):
        if field.value() != value:
            press(Key.Key_Down)
    assert field.value() == value


def fill(form, combination=None, **texts):
    """Type into a cohort's form. `texts` are by field, as in `dlts=1, control_treated=2`."""
    if combination is not None:
        choose(form.combination, combination)
    for name, text in texts.items():
        field = form.counts.fields.get(name) or getattr(form, name)
        editor = field.editor
        if name in ("date", "note") and form.more_button.isVisible():
            click(form.more_button)
        assert editor.isVisible(), name
        editor.setFocus()
        editor.selectAll()
        press(Key.Key_Delete)
        QTest.keyClicks(editor, str(text))


def words(widget):
    """Return the text of every visible label in a widget, one to a line."""
    QApplication.processEvents()
    return "\n".join(each.text() for each in widget.findChildren(QLabel) if each.isVisible())


class User:
    """Someone at the Conduct page, who waits for the answer after each thing that they do."""

    def __init__(self, page, qtbot):
        self.page = page
        self._qtbot = qtbot
        self.wait()

    @property
    def cohorts(self):
        """The real trial's cohorts, even during a what-if."""
        return self.page.project.conduct.cohorts

    @property
    def events(self):
        """The kind of each entry in the log, oldest first."""
        log = self.page.project.log
        return [entry.event for entry in log.entries] if log else []

    @property
    def headline(self):
        return self.page.banner.headline.text()

    def wait(self):
        """Wait until no work is left in the background."""
        # The first run compiles the models.
        self._qtbot.waitUntil(lambda: not self.page.workers.busy, timeout=300_000)

    def add(self, combination=None, **texts):
        """Fill in the form that is on show, real or what-if, and press its button."""
        side = self.page.side
        entry = side.what_if if side.what_if.isVisible() else side.entry
        fill(entry.form, combination, **texts)
        click(entry.add_button)
        self.wait()

    def visit(self, name):
        """Click the tab that has this name as an attribute, such as "pathways", and return it."""
        tabs = self.page.tabs
        view = getattr(tabs, name)
        bar = tabs.tabBar()
        place = bar.tabRect(tabs.indexOf(view)).center()
        QTest.mouseClick(bar, Qt.MouseButton.LeftButton, pos=place)
        assert view.isVisible()
        self.wait()
        return view

    def dialog(self):
        """Return the dialog that has opened, once it has the focus."""
        dialog = QApplication.activeModalWidget()
        dialog.activateWindow()
        self._qtbot.waitUntil(dialog.isActiveWindow)
        return dialog

    def come_back(self):
        """Give the page the focus after a dialog. Offscreen, no window manager does that."""
        self.page.activateWindow()
        self._qtbot.waitUntil(self.page.isActiveWindow)
        self.wait()
