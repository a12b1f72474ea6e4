"""Works the Design page as a user does, by mouse and key events."""

from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from support.window.widgets import centre

GRID, ORDERINGS, DESIGNS = range(3)
Key = Qt.Key


def click(widget, at=None):
    QApplication.processEvents()
    assert widget.isVisible()
    assert widget.isEnabled()
    QTest.mouseClick(widget, Qt.MouseButton.LeftButton, pos=at or QPoint(8, widget.height() // 2))
    QApplication.processEvents()


def turn(page, tab):
    click(page.tabs, page.tabs.tabRect(tab).center())
    return page.section


def press_cell(tab, cell):
    QApplication.processEvents()
    click(tab.grid, centre(tab.grid, cell))


def choose(field, text):
    """From the keyboard, in a field's list."""
    editor = field.editor
    editor.setFocus()
    QTest.keyClick(editor, Key.Key_F4)
    QTest.keyClick(editor.view(), Key.Key_Home)
    assert editor.findText(text, Qt.MatchFlag.MatchStartsWith) >= 0
    for _ in range(editor.findText(text, Qt.MatchFlag.MatchStartsWith)):
        QTest.keyClick(editor.view(), Key.Key_Down)
    QTest.keyClick(editor.view(), Key.Key_Return)
    QApplication.processEvents()


def pick(button, text):
    """In the menu that a button opens."""
    click(button)
    menu = QApplication.activePopupWidget()
    (action,) = (each for each in menu.actions() if text in each.text())
    click(menu, menu.actionGeometry(action).center())
    # Without a window manager, nothing hands the focus back.
    button.activateWindow()
    QApplication.processEvents()


def press(*keys):
    """Each goes to whatever has the focus."""
    for key in keys:
        QTest.keyClick(QApplication.focusWidget(), key)
        QApplication.processEvents()


def control_key(widget, key):
    QTest.keyClick(QApplication.focusWidget() or widget, key, Qt.KeyboardModifier.ControlModifier)
    QApplication.processEvents()


def field(tab, *place, kind=None):
    """Of the Designs tab, by its place in the design. None if the design has none."""
    for form in (tab.form, tab.rules):
        if not form.more.isChecked():
            form.more.click()
    widgets = tab.form.widgets | tab.rules.widgets
    found = (each for (at, its), each in widgets.items() if at == place and kind in (None, its))
    return next(found, None)
