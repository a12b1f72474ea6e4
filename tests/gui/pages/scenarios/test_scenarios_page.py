"""The scenario table, driven by keys and clicks. Scenarios other than the paper's are made up."""

import openpyxl
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QApplication, QLineEdit

from poblrm.grid.grid import Factor, Grid
from poblrm.scenario_sets.drawn import random_set
from poblrm.scenario_sets.on_target import full_set, sample_set
from poblrm_gui.widgets.headings import arm_headings
from support.grids import make_grid, make_project
from support.projects import load, read_csv
from support.window.widgets import centre

Key = Qt.Key
LEFT = Qt.MouseButton.LeftButton
CTRL = Qt.KeyboardModifier.ControlModifier
SHIFT = Qt.KeyboardModifier.ShiftModifier
# The toxicities of the two scenarios in `small`, and the column of their correct answers.
LOW = (0.05, 0.1, 0.2, 0.3)
HIGH = (0.3, 0.4, 0.5, 0.6)
CORRECT = 5


def small():
    """Return a project with a 2 by 2 grid and two scenarios."""
    rows = [{"name": "Low", "toxicity": LOW}, {"name": "High", "toxicity": HIGH}]
    return make_project(make_grid((2, 2))).edit(scenarios=rows)


@pytest.fixture
def page(open_page):
    return open_page(small(), "Scenarios")


@pytest.fixture
def press(qtbot):
    """Keys go to whatever has the focus, as a user's do. Text is typed."""

    def press(*keys, modifier=Qt.KeyboardModifier.NoModifier):
        for key in keys:
            for each in key if isinstance(key, str) else [key]:
                qtbot.keyClick(QApplication.focusWidget(), each, modifier)
                QApplication.processEvents()

    return press


def go(page, row, column):
    page.sheet.setFocus()
    page.sheet.go_to(row, column)


def text(page, row, column):
    return page.editor.model.index(row, column).data()


def rows(page):
    return [(each.name, each.toxicity) for each in page.project.scenarios]


def paste(page, press, row, column, clipboard):
    QApplication.clipboard().setText(clipboard)
    go(page, row, column)
    press(Key.Key_V, modifier=CTRL)


def wait_for(qtbot, page, count):
    qtbot.waitUntil(lambda: len(page.project.scenarios) == count, timeout=60_000)


def test_percentages_and_decimal_commas_are_typed_and_undone(page, press):
    go(page, 0, 1)
    press("7%", Key.Key_Tab, "0,15", Key.Key_Return, "45%", Key.Key_Return)
    after = [("Low", (0.07, 0.15, 0.2, 0.3)), ("High", (0.3, 0.45, 0.5, 0.6))]
    assert rows(page) == after
    press(*[Key.Key_Z] * 3, modifier=CTRL)
    assert page.project == small()
    assert (text(page, 0, 1), page.sheet.currentIndex().row()) == ("0.05", 0)
    press(*[Key.Key_Y] * 3, modifier=CTRL)
    assert rows(page) == after


@pytest.mark.parametrize(
    ("column", "typed", "cause"),
    [(1, "30", "write 30%"), (0, "high", "Two scenarios"), (CORRECT, "9", "no comb")],
)
def test_a_bad_cell_is_explained_in_place(column, typed, cause, page, press):
    go(page, 0, column)
    before = text(page, 0, column)
    press(typed, Key.Key_Return)
    assert page.project == small()
    assert text(page, 0, column) == typed
    assert cause in page.sheet.bubble.text()
    assert page.status.invalid.isVisible()
    press(Key.Key_Escape)
    assert text(page, 0, column) == before
    assert not page.sheet.bubble.isVisible()
    assert not page.status.invalid.isVisible()


def test_enter_opens_a_cell_with_its_value(page, press):
    go(page, 0, 2)
    press(Key.Key_Return, Key.Key_End, "5", Key.Key_Return)
    assert page.project.scenarios[0].toxicity[1] == 0.15


def test_typing_survives_a_change_elsewhere_in_the_project(page, press):
    go(page, 0, 1)
    press("0.0")
    page.document.edit(page.project.edit(title="Renamed"), "Rename")
    press("2", Key.Key_Return)
    assert page.project.scenarios[0].toxicity[0] == 0.02


def test_a_half_typed_cell_is_saved(page, press, window, dialogs, tmp_path):
    go(page, 0, 1)
    press("0.02")
    assert isinstance(QApplication.focusWidget(), QLineEdit)
    dialogs.answer(tmp_path / "p.json")
    press(Key.Key_S, modifier=CTRL)
    assert "[0.02, 0.1, 0.2, 0.3]" in (tmp_path / "p.json").read_text()


def test_a_row_that_is_not_monotone_is_kept_with_a_warning(page, press):
    go(page, 1, 4)
    press("0.45", Key.Key_Return)
    assert page.project.scenarios[1].toxicity[3] == 0.45
    assert "Not monotone: row 2." in page.status.inverted.text()
    assert "3 (A a1 + B b2) is more toxic than 4" in page.editor.detail.warning.text()
    press(Key.Key_Z, modifier=CTRL)
    assert not page.status.inverted.isVisible()


def test_a_project_that_opens_with_such_a_row_warns_at_once(open_page):
    project = small().edit(scenarios=[{"name": "Odd", "toxicity": HIGH[::-1]}])
    assert open_page(project, "Scenarios").status.inverted.isVisible()


def test_add_duplicate_and_delete(page, press, qtbot):
    qtbot.mouseClick(page.copy_button, LEFT)
    qtbot.mouseClick(page.add_button, LEFT)
    assert [name for name, _ in rows(page)] == ["Low", "Low copy", "High", "Scenario 4"]
    go(page, 0, 2)
    press(Key.Key_Delete)
    assert len(rows(page)) == 4
    press(Key.Key_Space, modifier=SHIFT)
    press(Key.Key_Delete)
    assert rows(page)[0] == ("Low copy", LOW)
    press(Key.Key_A, modifier=CTRL)
    qtbot.mouseClick(page.delete_button, LEFT)
    assert page.empty.isVisible()
    press(*[Key.Key_Z] * 4, modifier=CTRL)
    assert page.project == small()
    assert page.sheet.isVisible()


@pytest.mark.parametrize(
    ("place", "clipboard", "expected"),
    [
        ((0, 1), "0,01\t2%\r\n0,25\t35%\r\n", [(0.01, 0.02, 0.2, 0.3), (0.25, 0.35, 0.5, 0.6)]),
        ((1, 0), "10\t20\t30\t40\n30\t40\t50\t60\n", [LOW, (0.1, 0.2, 0.3, 0.4), HIGH]),
        ((0, 4), "0,25\n0,7\n", [(0.05, 0.1, 0.2, 0.25), (0.3, 0.4, 0.5, 0.7)]),
        ((0, 2), "name\t4\t3\t2\t1\nNew\t0.6\t0.5\t0.4\t0.3\n", [LOW, HIGH, HIGH]),
    ],
)
def test_pasting_from_a_spreadsheet(place, clipboard, expected, page, press):
    paste(page, press, *place, clipboard)
    assert [toxicity for _, toxicity in rows(page)] == expected
    press(Key.Key_Z, modifier=CTRL)
    assert page.project == small()


@pytest.mark.parametrize(
    ("place", "clipboard", "cause"),
    [
        ((0, 1), "0.1\t0.2\n0.3\tx", "row 2, column 2: must be a probability"),
        ((0, 1), "0.1\t30", "write 30%"),
        ((0, 4), "0.1\t2\t0.3", "has 3 columns, and only 2 fit"),
        ((1, 1), "0.1\n0.2", "needs a toxicity for every arm"),
        ((0, 1), "", "holds no cells"),
    ],
)
def test_a_bad_paste_changes_nothing(place, clipboard, cause, page, press):
    paste(page, press, *place, clipboard)
    assert cause in page.status.failure.text()
    assert page.project == small()


def test_a_paste_after_undo_lands_on_the_current_cell(page, press):
    go(page, 1, 1)
    press("0.25", Key.Key_Return, Key.Key_Up)
    QApplication.clipboard().setText("0.2")
    press(Key.Key_Z, Key.Key_V, modifier=CTRL)
    assert rows(page) == [("Low", LOW), ("High", (0.2, *HIGH[1:]))]


def test_a_copied_row_pastes_over_another_or_as_new(page, press, qtbot):
    go(page, 1, 2)
    press(Key.Key_Space, modifier=SHIFT)
    press(Key.Key_C, modifier=CTRL)
    paste(page, press, 0, 0, QApplication.clipboard().text())
    qtbot.mouseClick(page.paste_button, LEFT)
    assert rows(page) == [("High (2)", HIGH), ("High", HIGH), ("High (3)", HIGH)]


def test_the_correct_answer_is_marked_and_can_be_set_by_hand(page, press, qtbot):
    detail = page.editor.detail

    def marked():
        return [arm for arm, look in detail.grid.picture.looks.items() if look.badge]

    assert (marked(), text(page, 0, CORRECT)) == ([4], "4")
    qtbot.mouseClick(detail.by_hand.editor, LEFT, pos=QPoint(8, 8))
    qtbot.mouseClick(detail.grid, LEFT, pos=centre(detail.grid, 3))
    assert (page.project.scenarios[0].correct, marked()) == ((3, 4), [3, 4])
    go(page, 0, CORRECT)
    press("stop", Key.Key_Return, Key.Key_Up)
    assert (page.project.scenarios[0].correct, text(page, 0, CORRECT)) == ((), "stop *")
    press(Key.Key_Delete)
    assert page.project.scenarios == small().scenarios


def test_the_control_has_its_own_column(open_page, press):
    page = open_page(load("paper-randomised"), "Scenarios")
    before = page.project.scenarios[2]
    go(page, 2, 1)
    press("2%", Key.Key_Return)
    assert page.project.scenarios[2] == before.edit(control=0.02)
    assert page.sheet.horizontalScrollBar().maximum() == 0


def test_difficulty_is_the_published_benchmark_and_follows_edits(open_page, qtbot, press):
    page = open_page(load("paper"), "Scenarios")
    qtbot.waitUntil(lambda: text(page, 19, 11) != "…", timeout=300_000)
    shown = [float(text(page, row, 11).removesuffix("%")) for row in range(20)]
    expected = [float(row["benchmark"]) for row in read_csv("pcs-by-scenario.csv")]
    # Three standard errors of 2,000 trials, and the rounding.
    assert shown == pytest.approx(expected, abs=3.9)
    go(page, 0, 10)
    press("9", Key.Key_Return)
    qtbot.waitUntil(lambda: text(page, 0, 11) == "0%", timeout=60_000)


def test_an_empty_page_generates_the_full_set_from_the_keyboard(open_page, qtbot, press):
    project = make_project(make_grid((4, 2)))
    page = open_page(project, "Scenarios")
    assert page.empty.isVisible()
    for _ in range(20):
        if not page.generator.replace_button.hasFocus():
            press(Key.Key_Tab)
    press(Key.Key_Space)
    wait_for(qtbot, page, 15)
    assert page.project.scenarios == full_set(project)
    assert page.sheet.hasFocus()
    press(Key.Key_Z, modifier=CTRL)
    assert page.project == project


def test_past_the_limit_a_seeded_sample_is_offered(open_page, qtbot, type_into):
    project = make_project(make_grid((10, 10)))
    page = open_page(project, "Scenarios")
    form = page.generator
    assert "184,756" in form.about.text()
    type_into(form.count, "1001")
    qtbot.mouseClick(form.replace_button, LEFT)
    assert form.count.error.text() == "Must be from 1 to 1,000."
    for field, typed in ((form.count, "12"), (form.seed, "5"), (form.gap, "5%")):
        type_into(field, typed)
    qtbot.mouseClick(form.replace_button, LEFT)
    wait_for(qtbot, page, 12)
    assert page.project.scenarios == sample_set(project, 12, 0.05, 5)
    qtbot.waitUntil(lambda: "too large" in page.editor.detail.benchmark.text(), timeout=60_000)


def test_a_click_on_a_pinned_name_never_reaches_the_cell_under_it(open_page, qtbot, press):
    project = make_project(make_grid((5, 5)))
    page = open_page(project.edit(scenarios=sample_set(project, 3)), "Scenarios")
    go(page, 0, 27)
    spot = page.sheet.viewport().mapTo(page.window(), QPoint(30, 37))
    qtbot.mouseClick(page.window().windowHandle(), LEFT, pos=spot)
    press("New", Key.Key_Return)
    assert page.project.scenarios[1].name == "New"


@pytest.mark.parametrize("name", ["s.csv", "s.xlsx"])
def test_export_then_import(name, page, qtbot, dialogs, tmp_path):
    dialogs.answer(tmp_path / name, tmp_path / name, "Add", tmp_path / name, "Replace")
    qtbot.mouseClick(page.export_button, LEFT)
    qtbot.waitUntil((tmp_path / name).exists, timeout=60_000)
    if name.endswith("xlsx"):
        assert list(openpyxl.load_workbook(tmp_path / name).active.values)[2][:5] == ("High", *HIGH)
    qtbot.mouseClick(page.import_button, LEFT)
    wait_for(qtbot, page, 4)
    assert rows(page)[2:] == [("Low (2)", LOW), ("High (2)", HIGH)]
    qtbot.mouseClick(page.import_button, LEFT)
    wait_for(qtbot, page, 2)
    assert page.project == small()


def test_a_bad_file_names_the_place_and_changes_nothing(page, qtbot, dialogs, tmp_path):
    (tmp_path / "bad.csv").write_text("name,1,2,3,4\nA,0.1,0.2,,0.4\n")
    dialogs.answer(tmp_path / "bad.csv", "Replace")
    qtbot.mouseClick(page.import_button, LEFT)
    qtbot.waitUntil(page.status.failure.isVisible)
    assert 'bad.csv: row 2, column "3": is blank' in page.status.failure.text()
    assert page.project == small()


def test_headings_keep_what_tells_long_levels_apart():
    dose = Factor(name="A", levels=("120", "160"), unit="mg once daily with food")
    schedule = Factor(name="S", levels=("Schedule one", "Schedule two"))
    headings = arm_headings(Grid(factors=(dose, schedule)))
    assert headings[::2] == ["Control", "2\n160 mg\none", "4\n160 mg\ntwo"]


def test_random_scenarios_are_those_of_the_seed(open_page, qtbot, type_into):
    page = open_page(load("paper").edit(scenarios=[]), "Scenarios")
    form = page.generator
    qtbot.keyClick(form.kind.editor, Qt.Key.Key_Down)
    type_into(form.count, "25")
    type_into(form.seed, "7")
    assert not form.gap.isEnabled()
    form.replace_button.click()
    qtbot.waitUntil(lambda: bool(page.project.scenarios))
    assert page.project.scenarios == random_set(page.project, 25, 7)
