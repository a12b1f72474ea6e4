"""The small shared widgets: numbers, fields, tables, notices and headings."""

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QTextDocumentFragment, QWheelEvent

from poblrm.errors import InputError
from poblrm.grid.grid import Grid
from poblrm_gui.widgets import numbers
from poblrm_gui.widgets.fields import ChoiceField, NumberField, SwitchField, TextField
from poblrm_gui.widgets.headings import arm_headings
from poblrm_gui.widgets.layout import STRETCH, column, panel
from poblrm_gui.widgets.notice import EmptyState, Notice
from poblrm_gui.widgets.table import Table, copy_rows
from poblrm_gui.widgets.text import tooltip
from support.projects import load

Key = Qt.Key


def refuse(_):
    raise InputError("is not allowed")


@pytest.mark.parametrize("text", ["0.007", "0,007", " ,007 ", "0.7%", "0,7 %", "7e-3"])
def test_numbers_as_people_type_them(text):
    assert numbers.parse_number(text) == 0.007


@pytest.mark.parametrize("text", ["", "nan", "inf", "1e999", "1_0", "1,000", "1.2.3", "%"])
def test_unclear_numbers_are_refused(text):
    with pytest.raises(InputError):
        numbers.parse_number(text)


def test_whole_numbers():
    assert {numbers.parse_whole(text) for text in ("10000", "10,000", "10 000")} == {10_000}
    for text in ("2,5", "10.000", "1 2", ""):
        with pytest.raises(InputError):
            numbers.parse_whole(text)


def test_formats():
    assert numbers.decimal(-0.0001) == "0.000"
    assert numbers.percent(0.4451) == "44.5%"
    assert numbers.interval(0.1, 0.456) == "0.10 to 0.46"
    assert [numbers.duration(s) for s in (0.2, 150, 7260)] == ["1 s", "2 min", "2 h 1 min"]


def test_a_field_shows_the_cause_and_escape_puts_the_value_back(shown, type_into, qtbot):
    trial = load("paper").trial
    field = shown(NumberField("Target", "", lambda target: trial.edit(target=target)))
    field.set_value(0.3)
    type_into(field, "1,5")
    assert (field.error.text(), field.editor.text()) == ("Must be below 1, not 1.5.", "1,5")
    qtbot.keyClick(field.editor, Key.Key_Escape)
    assert (field.error.isVisible(), field.editor.text()) == (False, "0.3")


def test_leaving_a_field_commits_once_and_a_refresh_keeps_the_typing(shown, type_into, qtbot):
    got = []
    field = TextField("Name", "", got.append)
    shown(panel(column(field, TextField("Other"))))
    field.set_value("old")
    type_into(field, " new ", enter=False)
    field.set_value("old")
    qtbot.keyClick(field.editor, Key.Key_Tab)
    field.commit()
    assert got == ["new"]


def test_the_wheel_turns_only_a_focused_choice(shown, qapp):
    got = []
    choice = ChoiceField("Model", "", got.append, [("a", "A"), ("b", "B")])
    shown(panel(column(TextField("First"), choice)))
    none = (Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase)
    for expected in ([], ["b"]):
        turn = QWheelEvent(QPointF(), QPointF(), QPoint(), QPoint(0, -120), *none, False)
        qapp.sendEvent(choice.editor, turn)
        assert got == expected
        choice.setFocus()


def test_a_refused_choice_or_switch_is_put_back(shown, qtbot):
    choice = shown(ChoiceField("Model", "", refuse, [(1, "A"), (2, "B")]))
    switch = shown(SwitchField("Rule", "", refuse))
    qtbot.keyClick(choice.editor, Key.Key_Down)
    qtbot.keyClick(switch.editor, Key.Key_Space)
    assert (choice.value(), switch.value()) == (1, False)
    assert choice.error.text() == switch.error.text() == "Is not allowed."


def test_a_table_copies_with_headers_and_no_formulas(shown, qtbot, qapp):
    table = shown(Table("Results"))
    table.set_rows(["Name", "=Gain"], [["=1+1", "-0.5"], [" @a\tb", "-1+2"]], {0: "good"})
    with qtbot.waitSignal(table.row_selected) as moved:
        qtbot.keyClick(table, Key.Key_Down)
    assert moved.args == [table.currentIndex().row()]
    qtbot.keyClick(table, "c", Qt.KeyboardModifier.ControlModifier)
    assert qapp.clipboard().text() == "Name\t'=Gain\n'=1+1\t-0.5\n\"' @a\tb\"\t'-1+2\n"


def test_a_tooltip_shows_markup_as_typed():
    assert QTextDocumentFragment.fromHtml(tooltip("<b>A</b> & B")).toPlainText() == "<b>A</b> & B"


def test_a_notice_shows_only_while_it_has_text(shown):
    notice = Notice()
    shown(panel(column(notice)))
    for text in ("Out of date", ""):
        notice.say(text, "warning")
        assert notice.isVisible() == bool(text)


def test_an_empty_state_offers_the_next_step(shown, qtbot):
    pressed = []
    empty = shown(EmptyState("No results", "Run a simulation.", ("Run", lambda: pressed.append(1))))
    qtbot.mouseClick(empty.button, Qt.MouseButton.LeftButton)
    assert pressed == [1]


def test_a_notice_in_a_narrow_column_shows_all_its_words(shown, qtbot):
    notice = Notice()
    holder = panel(column(notice, STRETCH))
    notice.say("A long warning. " * 20)
    shown(holder, (200, 700))
    qtbot.waitUntil(lambda: notice.height() == notice.heightForWidth(notice.width()))


@pytest.mark.parametrize(
    ("levels", "short"),
    [
        (["15 mg/m² every week", "15 mg/m² twice a week"], ["every week", "twice a week"]),
        (["15 mg/m² every week", "30 mg/m² every week"], ["15 mg/m²", "30 mg/m²"]),
    ],
)
def test_a_heading_keeps_a_phrase_whole(levels, short):
    grid = Grid.parse({"factors": [{"name": "A", "levels": levels}]})
    assert arm_headings(grid)[1:] == [f"1\n{short[0]}", f"2\n{short[1]}"]


def test_a_spreadsheet_makes_no_date_of_what_is_copied(qapp):
    copy_rows([["1/3", "2-4", "5/10/20", "0.3", "2026-01-05", "1/3 (33%)"]])
    assert qapp.clipboard().text() == "'1/3\t'2-4\t'5/10/20\t0.3\t2026-01-05\t1/3 (33%)\n"
