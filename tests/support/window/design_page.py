"""Helpers that work the Design page as a user does, by mouse and key events."""

from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from support.window.widgets import centre

# The indices of the page's tabs.
GRID, ORDERINGS, DESIGNS = range(3)
Key = Qt.Key


def click(widget, at=None):
    """Click a visible, enabled widget: by default near its left, where a check box is."""
    QApplication.processEvents()
    assert widget.isVisible()
    assert widget.isEnabled()
    QTest.mouseClick(widget, Qt.MouseButton.LeftButton, pos=at or QPoint(8, widget.height() // 2))
    QApplication.processEvents()


def turn(page, tab):
    """Click one of the page's tabs, and return its content."""
    click(page.tabs, page.tabs.tabRect(tab).center())
    return page.section


def press_cell(tab, cell):
    """Click a cell of the first tab's dose grid, given by its level of each factor."""
    QApplication.processEvents()
    click(tab.grid, centre(tab.grid, cell))


def choose(field, text):
    """Open a field's list by keys, and choose the first entry that starts with `text`."""
    editor = field.editor
    editor.setFocus()
    QTest.keyClick(editor, Key.Key_F4)
    QTest.keyClick(editor.view(), Key.Key_Home)
    index = editor.findText(text, Qt.MatchFlag.MatchStartsWith)
    assert index >= 0
    for _ in range(index):
        QTest.keyClick(editor.view(), Key.Key_Down)
    QTest.keyClick(editor.view(), Key.Key_Return)
    QApplication.processEvents()


def pick(button, text):
    """Click a button that opens a menu, and then the one entry that holds `text`."""
    click(button)
    menu = QApplication.activePopupWidget()
    (action,) = (each for each in menu.actions() if text in each.text())
    click(menu, menu.actionGeometry(action).center())
    # Without a window manager, nothing hands the focus back.
    button.activateWindow()
    QApplication.processEvents()


def press(*keys):
    """Press each key in whatever has the focus by then."""
    for key in keys:
        QTest.keyClick(QApplication.focusWidget(), key)
        QApplication.processEvents()


def control_key(widget, key):
    """Press Ctrl and a key in whatever has the focus, or else in `widget`."""
    QTest.keyClick(QApplication.focusWidget() or widget, key, Qt.KeyboardModifier.ControlModifier)
    QApplication.processEvents()


def field(tab, *place, kind=None):
    """Return the Designs tab's widget for a place in the design, or None if it has none.

    The detailed fields are opened first. `kind` picks among the widgets that share a place.
    """
    for form in (tab.form, tab.rules):
        if not form.more.isChecked():
            form.more.click()
    widgets = tab.form.widgets | tab.rules.widgets
    for key, widget in widgets.items():
        if key.place == place and kind in (None, key.kind):
            return widget
    return None
