"""The Design page's second tab: the list of orderings, editing one, and their coverage."""

import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QApplication

from poblrm.editing.starter import new_project
from support.grids import make_grid, make_project
from support.projects import load
from support.window.design_page import GRID, ORDERINGS, Key, click, control_key, turn


@pytest.fixture
def tab(open_page):
    return turn(open_page(new_project(), "Design"), ORDERINGS)


def drop(view, source, above):
    """Drag the row `source` of a list, and drop it just above the row `above`."""
    view.setCurrentRow(source)
    at = QPointF(view.visualItemRect(view.item(above)).topLeft())
    data = view.mimeData([view.item(source)])
    left = Qt.MouseButton.LeftButton
    plain = Qt.KeyboardModifier.NoModifier
    view.dropEvent(QDropEvent(at, Qt.DropAction.MoveAction, data, left, plain))
    QApplication.processEvents()


def test_all_orderings_and_the_standard_six(tab, qtbot):
    qtbot.waitUntil(tab.every.isEnabled)
    assert (tab.every.text(), tab.count.text()) == ("All (42)", "The grid allows 42 orderings.")
    click(tab.every)
    assert len({each.order for each in tab.project.orderings}) == len(tab.table.rows) == 42
    click(tab.add)
    assert "already has every ordering" in tab.editor.notes.text()
    qtbot.keyClick(tab.table, Key.Key_End, Qt.KeyboardModifier.ControlModifier)
    click(tab.standard)
    paper = load("paper").orderings
    assert [each.order for each in tab.project.orderings] == [each.order for each in paper]


def test_too_many_orderings_are_counted_but_not_offered(open_page, qtbot):
    tab = turn(open_page(make_project(make_grid((5, 5))), "Design"), ORDERINGS)
    qtbot.waitUntil(lambda: "701,149,020" in tab.count.text())
    assert not tab.every.isEnabled()


def test_an_ordering_is_typed_dragged_or_moved_by_keys(tab, qtbot, type_into):
    form = tab.form
    type_into(form.order, "1, 2 -> 4 3;5 6 7 8 9")
    assert tab.grid.picture.path == (1, 2, 4, 3, 5, 6, 7, 8, 9)
    drop(form.list, 6, above=3)
    assert tab.grid.picture.path == (1, 2, 4, 7, 3, 5, 6, 8, 9)
    drop(form.list, 3, above=6)
    assert tab.grid.picture.path == (1, 2, 4, 3, 5, 7, 6, 8, 9)
    qtbot.keyClick(form.list, Key.Key_Up, Qt.KeyboardModifier.AltModifier)
    click(form.earlier)
    assert tab.project.orderings[0].order == (1, 2, 4, 7, 3, 5, 6, 8, 9)
    assert form.list.currentItem().text() == "7:  Drug A 1 + Drug B 3"


def test_a_contradiction_is_refused_naming_the_pair(tab, type_into):
    said = "it puts 2 (Drug A 2 + Drug B 1) before 1 (Drug A 1 + Drug B 1), which is lower"
    drop(tab.form.list, 1, above=0)
    assert said in tab.form.order.error.text()
    assert tab.form.list.item(0).text().startswith("1:")
    type_into(tab.form.order, "1 2 3")
    assert "lacks combination 4" in tab.form.order.error.text()
    assert tab.project == new_project()


def test_weights_are_shown_as_probabilities(tab, qtbot, type_into):
    qtbot.keyClick(tab.table, Key.Key_Down)
    type_into(tab.form.weight, "5")
    assert [row[1] for row in tab.table.rows[:3]] == ["10.0%", "50.0%", "10.0%"]
    type_into(tab.form.weight, "0")
    assert tab.form.weight.error.text() == "Must be above 0, not 0."


def test_repeated_and_one_way_orderings_get_warnings(tab):
    click(tab.copy)
    assert tab.warnings.text() == '"By rows copy" is the same as "By rows".'
    for _ in range(6):
        click(tab.delete)
    assert tab.warnings.text().startswith("Every ordering puts 2 (Drug A 2 + Drug B 1) before 4")
    assert tab.editor.tabs.tabText(ORDERINGS) == "Orderings (1 warning)"
    assert not tab.delete.isEnabled()


def test_undo_comes_back_to_the_ordering(tab, qtbot, type_into):
    qtbot.keyClick(tab.table, Key.Key_Down)
    type_into(tab.form.name, "Mine")
    qtbot.keyClick(tab.table, Key.Key_Down)
    control_key(turn(tab.editor, GRID), Key.Key_Z)
    assert tab.isVisible()
    assert tab.form.name.value() == "By columns"


def test_a_missed_order_scenario_is_shown_and_then_covered(tab, qtbot):
    strip = tab.coverage
    standard = tab.project.orderings
    qtbot.waitUntil(lambda: "covers 24 of the 30 order-scenarios" in strip.text.text())
    click(strip.show_missed)
    told = {arm: look.lines[0] for arm, look in tab.grid.picture.looks.items()}
    less = {arm for arm in told if told[arm] == "Less"}
    starts = [(set(each.order[: len(less)]), told[each.order[len(less)]]) for each in standard]
    assert "Target" in told.values()
    assert (less, "Target") not in starts
    click(strip.complete)
    qtbot.waitUntil(lambda: "covers all 30" in strip.text.text())
    assert (tab.project.orderings[:6], len(tab.project.orderings)) == (standard, 10)
    assert tab.grid.picture.path
    assert not strip.complete.isEnabled()
    click(strip.smallest)
    qtbot.waitUntil(lambda: len(tab.project.orderings) == 6)


def test_a_covering_set_past_the_limit_is_refused_in_place(open_page, qtbot):
    strip = turn(open_page(make_project(make_grid((8, 8))), "Design"), ORDERINGS).coverage
    qtbot.waitUntil(strip.smallest.isEnabled, timeout=30_000)
    click(strip.smallest)
    qtbot.waitUntil(lambda: "the limit is 1,000" in strip.text.text(), timeout=30_000)
