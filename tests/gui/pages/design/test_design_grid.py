"""The Design page's first tab, and the page as a whole: its lock, focus and first paint."""

import subprocess
import sys

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QApplication,
    QComboBox,
    QLineEdit,
    QRadioButton,
)

from poblrm.editing.starter import new_project
from support.grids import make_grid, make_project
from support.projects import load
from support.window.design_page import (
    DESIGNS,
    GRID,
    ORDERINGS,
    Key,
    choose,
    click,
    control_key,
    pick,
    press,
    press_cell,
    turn,
)


@pytest.fixture
def page(open_page):
    return open_page(new_project(), "Design")


def test_levels_are_added_moved_renamed_and_removed(page, type_into):
    levels = page.section.factors.cards[0].levels
    type_into(levels.new, "1,5")
    type_into(levels.new, "high")
    assert page.project.grid.factors[0].levels == ("1", "1,5", "2", "3", "high")
    assert levels.new.editor.text() == ""
    click(levels.rows[4].up)
    assert levels.rows[3].up.hasFocus()
    click(levels.rows[1].remove)
    type_into(levels.rows[0].field, "<b>low & slow")
    assert page.project.grid.factors[0].levels == ("<b>low & slow", "2", "high", "3")
    assert [row.isVisible() for row in levels.rows] == [True] * 4 + [False]


def test_cells_set_the_start_or_are_left_out(page, qtbot):
    tab = page.section
    press_cell(tab, (1, 1))
    assert page.project.trial.start == 5
    click(tab.leave_mode)
    press_cell(tab, (2, 0))
    assert (page.project.grid.left_out, page.project.trial.start) == ((("3", "1"),), 4)
    click(tab.start_mode)
    press_cell(tab, (2, 0))
    assert "put it back to start there" in tab.error.text()
    click(tab.leave_mode)
    qtbot.keyClick(tab.grid, Key.Key_Space)
    assert (page.project.grid.left_out, page.project.trial.start) == ((), 5)
    assert not tab.error.isVisible()


def test_a_cell_is_left_out_from_the_keyboard(page):
    page.section.start_mode.setFocus()
    press(Key.Key_Right, Key.Key_Tab, Key.Key_Up, Key.Key_Up, Key.Key_Space)
    assert page.project.grid.left_out == (("1", "3"),)


def test_levels_that_fall_get_a_warning(page, type_into):
    rows = page.section.factors.cards[0].levels.rows
    type_into(rows[1].field, "4")
    assert "takes Drug A 4 to be less toxic than 3" in page.section.warnings.text()
    assert page.tabs.tabText(GRID) == "Grid and trial (1 warning)"
    click(rows[1].down)
    assert not page.section.warnings.isVisible()


def test_what_could_not_be_carried_over_is_said_until_it_is_undone(open_page, type_into):
    paper = load("paper")
    page = open_page(paper, "Design")
    type_into(page.section.factors.cards[0].levels.new, "a4")
    assert "filled in from their neighbours" in page.notes.text()
    click(page.section.factors.add)
    assert 'Deleted "2BLRM": the 2BLRM needs two factors' in page.notes.text()
    for _ in range(2):
        control_key(page, Key.Key_Z)
        assert not page.notes.isVisible()
    assert page.project == paper


def test_removing_a_factor_asks_which_toxicities_to_keep(open_page):
    paper = load("paper")
    page = open_page(paper, "Design")
    pick(page.section.factors.cards[1].remove, "Drug B b2")
    assert page.project.scenarios[0].toxicity == paper.scenarios[0].toxicity[3:6]
    assert not page.section.factors.cards[0].remove.isEnabled()


def test_the_limit_on_combinations(open_page, type_into):
    page = open_page(make_project(make_grid((10, 10))), "Design")
    new = page.section.factors.cards[0].levels.new
    type_into(new, "a11")
    assert new.error.text() == "Makes 110 combinations, and the limit is 100."
    click(page.section.factors.add)
    assert (page.notes.level, page.notes.text()) == ("error", new.error.text().replace("11", "20"))
    assert not page.document.modified


@pytest.mark.parametrize(
    ("field", "text", "said"),
    [
        (
            lambda tab: tab.trial.target,
            "30",
            "Must be below 1, not 30.\nFor 30 percent, write 30% or 0.3.",
        ),
        (lambda tab: tab.trial.cohort_size, "2.5", 'Must be a whole number, not "2.5".'),
        (lambda tab: tab.trial.cohorts, "334", "Makes 1,002 patients, and the limit is 1,000."),
        (lambda tab: tab.trial.seed, "-1", "Must be at least 0, not -1."),
        (lambda tab: tab.factors.cards[1].name, "drug a", 'Two factors are named "drug a".'),
        (lambda tab: tab.factors.cards[0].levels.rows[0].field, " ", "Must not be blank."),
        (lambda tab: tab.factors.cards[0].levels.new, "2", 'The level "2" appears twice.'),
    ],
)
def test_an_invalid_value_is_explained_at_its_field(page, type_into, field, text, said):
    field = field(page.section)
    type_into(field, text)
    assert (field.error.text(), field.error.isVisible()) == (said, True)
    assert page.project == new_project()


def test_the_control_arm_and_the_target_scale(page, type_into):
    form = page.section.trial
    assert not form.scale.isVisible()
    click(form.control.editor)
    type_into(form.control_size, "2")
    choose(form.scale, "Excess")
    assert (page.project.trial.control_size, page.project.trial.excess) == (2, True)
    assert form.total.text() == "Up to 45 patients, and 30 controls."
    click(form.control.editor)
    assert "the target of 0.3 is an absolute toxicity" in page.notes.text()


def test_a_trial_under_way_is_locked(open_page, type_into, dialogs):
    assert not open_page(new_project(), "Design").locked.isVisible()
    page = open_page(load("underway"), "Design")
    assert 'the design "POBLRM" are locked' in page.locked.text()
    form = page.section.trial
    first = page.section.factors.cards[0].levels.rows[0]
    click(first.remove)
    assert "so it must stay in the grid" in first.field.error.text()
    dialogs.answer(None, None, "New safety data")
    type_into(form.target, "0.25")
    click(form.control.editor)
    assert (form.target.editor.text(), form.control.value()) == ("0.3", False)
    assert not page.notes.isVisible()
    type_into(form.target, "0.25")
    assert page.project.trial.target == 0.25


@pytest.mark.parametrize("tab", [GRID, ORDERINGS, DESIGNS])
def test_tab_reaches_every_control_and_the_page_fits(open_page, type_into, qtbot, tab):
    page = open_page(load("paper-randomised"), "Design")
    type_into(page.section.factors.cards[0].levels.new, "higher")
    section = turn(page, tab)
    page.tabs.setFocus()
    visited = []
    while not visited or section.isAncestorOf(visited[-1]):
        assert visited.count(QApplication.focusWidget()) < 2, "Tab goes round in a circle"
        qtbot.keyClick(QApplication.focusWidget(), Key.Key_Tab)
        visited.append(QApplication.focusWidget())
    kinds = (QAbstractButton, QLineEdit, QComboBox, QAbstractItemView)
    controls = {each for kind in kinds for each in section.findChildren(kind)}
    # Tab goes to the chosen radio button only, and the arrow keys go on from there.
    others = {each for each in section.findChildren(QRadioButton) if not each.isChecked()}
    usable = {each for each in controls - others if each.isVisible() and each.isEnabled()}
    assert {each for each in usable if each.focusPolicy() != Qt.FocusPolicy.NoFocus} <= set(visited)
    if tab == GRID:
        levels = section.factors.cards[0].levels
        fields = [*(row.field.editor for row in levels.rows), levels.new.editor]
        assert [each for each in visited if each in fields] == fields
    assert page.size() == page.parentWidget().size()


FIRST_PAINT = """
import sys
from PySide6.QtWidgets import QApplication
from poblrm.editing.starter import new_project
from poblrm_gui.document import Document
from poblrm_gui.pages.design.page import DesignPage
from poblrm_gui.workers import Workers

application = QApplication([])
workers = Workers(application)
page = DesignPage("Design", Document(new_project(), None, workers, application), workers)
page.show()
page.grab()
print({"numba", "scipy", "pyqtgraph"} & set(sys.modules))
"""


def test_the_first_paint_waits_for_no_heavy_import():
    assert subprocess.check_output([sys.executable, "-c", FIRST_PAINT], text=True) == "set()\n"
