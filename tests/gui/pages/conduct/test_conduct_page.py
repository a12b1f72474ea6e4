"""Entering and amending cohorts on the Conduct page, and what it then shows."""

import datetime
import threading
from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QShortcut
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel, QPushButton, QWidget

from poblrm.editing.starter import new_project
from poblrm.grid.grid import Factor, Grid
from poblrm.record.checks import amendments, record_warnings
from poblrm.storage.project_file import load_project
from poblrm.trial.cohorts import Cohort
from poblrm_gui.figures.recommendation import wording
from poblrm_gui.pages.conduct import adviser
from poblrm_gui.widgets import compiling
from support.grids import make_project
from support.projects import cohorts, load, read_csv, with_rules
from support.window.conduct_page import Key, choose, click, fill, press, underway, words


@pytest.fixture
def registry():
    return {"Conduct": "poblrm_gui.pages.conduct.page:ConductPage"}


@pytest.fixture
def held(monkeypatch):
    """Clear the event to keep the model from answering."""
    gate = threading.Event()
    real = adviser.recommend
    gate.set()
    monkeypatch.setattr(adviser, "recommend", lambda project: gate.wait(60) and real(project))
    yield gate
    gate.set()


def select(table, row):
    place = table.visualRect(table.model().index(row, 0)).center()
    QTest.mouseClick(table.viewport(), Qt.MouseButton.LeftButton, pos=place)


def test_the_trial_of_gandhi_and_others_typed_in(conduct, window, dialogs, tmp_path):
    user = conduct(load("paper"))
    form = user.page.side.entry.form
    for row in read_csv("gandhi-cohorts.csv"):
        choose(form.combination, int(row.pop("combination")))
        row["treated"] = row.pop("patients")
        if form.reason.isVisible():
            row["reason"] = "As published"
        user.add(**row)
    assert user.headline == "Keep Drug A at a2 and Drug B at b3."
    assert "Estimated toxicity 0.281" in user.page.banner.detail.text()
    assert "Ordering probability 0.20" in user.page.banner.detail.text()
    look = user.page.tabs.decision.grid.picture.looks[8]
    assert (look.lines[:2], look.badge) == (("0.281", "1/2 DLTs"), "Next")
    assert user.visit("orderings").table.rows[0][0].startswith("6: ")
    assert user.events == ["lock", "recommendation"] + ["cohort", "recommendation"] * 7

    dialogs.answer(tmp_path / "trial.json")
    press(Key.Key_S, control=True)
    saved = load_project(tmp_path / "trial.json")
    shown = saved.log.entries[-1].shown
    assert (shown.combination, shown.ordering, record_warnings(saved)) == (8, 6, [])


def test_every_field_of_a_cohort_is_recorded_and_overruling_needs_a_reason(conduct):
    user = conduct(load("paper-randomised"))
    form = user.page.side.entry.form
    assert not form.reason.isVisible()
    counts = {"patients": 4, "dlts": 1, "control_patients": 2, "control_dlts": 1}
    typed = {"treated": 5, "dlts": 1, "control_treated": 2, "control_dlts": 1}
    user.add(2, **typed, not_evaluable=1, date="5 Mar 2026", note="Rash")
    assert (user.cohorts, form.reason.error.text()) == ((), "Overruling the advice needs a reason.")
    user.add(reason="PK data")
    rest = {"date": datetime.date(2026, 3, 5), "note": "Rash", "override_reason": "PK data"}
    assert user.cohorts == (Cohort(combination=2, not_evaluable=1, **counts, **rest),)
    assert "Cohort 1 was not given the recommended" in words(user.page.tabs.decision)
    fields = form.counts.own.treated, form.dlts, form.note
    assert [field.editor.text() for field in fields] == ["3", "", ""]
    assert user.visit("cohorts").table.rows == [
        [
            "1",
            "2026-03-05",
            "2: Drug A a2 + Drug B b1",
            "1/4",
            "1/2",
            "1",
            "No. 1",
            "PK data",
            "Rash",
        ]
    ]
    assert [row[1] for row in user.visit("figures").table.rows[:3]] == ["1/2", "0/0", "1/4"]


def test_a_wrong_field_says_why_and_records_nothing(conduct):
    user = conduct(load("paper-randomised"))
    form = user.page.side.entry.form
    good = {"dlts": 0, "control_dlts": 0, "date": ""}
    for name, text, cause in [
        ("dlts", "", "A blank is not"),
        ("control_dlts", "", "A blank is not"),
        ("dlts", 4, "More DLTs (4) than patients (3)"),
        ("dlts", "1.5", "whole number"),
        ("date", "03/04/2026", "4 March 2026 or 3 April 2026"),
    ]:
        user.add(**good | {name: text})
        field = getattr(form, name)
        assert cause in field.error.text()
        assert (field.editor.hasFocus(), field.editor.text()) == (True, str(text))
    assert not user.page.document.modified


def test_correcting_and_withdrawing_are_amendments(conduct, dialogs):
    user = conduct(underway(load("paper"), (1, 3, 0), (2, 3, 0)))
    view = user.visit("cohorts")
    before = user.headline
    assert not view.withdraw_button.isEnabled()
    select(view.table, 1)
    click(view.correct_button)
    dialog = user.dialog()
    fill(dialog.form, dlts=3)
    dialogs.answer(None, "Late toxicities")
    click(dialog.confirm)
    assert (dialog.isVisible(), user.cohorts[1].dlts) == (True, 0)
    click(dialog.confirm)
    user.come_back()
    assert (user.cohorts, user.headline != before) == (cohorts((1, 3, 0), (2, 3, 3)), True)
    select(view.table, 0)
    dialogs.answer("Consent withdrawn")
    click(view.withdraw_button)
    user.wait()
    assert (user.cohorts, view.withdraw_button.isEnabled()) == (cohorts((2, 3, 3)), False)
    assert [(each.changes, each.reason) for each in amendments(user.page.project)] == [
        (("Cohort 2 changed: DLTs from 0 to 3.",), "Late toxicities"),
        (("Cohort 1 withdrawn: 0/3 DLTs at Drug A a1 + Drug B b1.",), "Consent withdrawn"),
    ]


def test_undoing_a_cohort_needs_a_reason_and_stays_in_the_log(conduct, dialogs):
    user = conduct(load("paper"))
    user.add(dlts=0)
    user.add(dlts=1)
    entered = user.cohorts
    log = user.page.project.log.entries
    for answer, left in ((None, entered), ("Wrong trial", entered[:1])):
        dialogs.answer(answer)
        press(Key.Key_Z, control=True)
        user.come_back()
        assert user.cohorts == left
    assert amendments(user.page.project)[0].reason == 'Undo of "Add cohort 2": Wrong trial'
    press(Key.Key_Y, control=True)
    assert (user.cohorts, user.page.project.log.entries[: len(log)]) == (entered, log)


@pytest.mark.parametrize("design", ["POBLRM-pseudo", "POCRM", "2BLRM"])
def test_every_model_runs_and_the_first_cohort_locks_it(conduct, dialogs, design):
    paper = load("paper")
    user = conduct(paper.edit(designs=[paper.design(), paper.design(design)]))
    page = user.page
    choose(page.toolbar.design, design)
    user.wait()
    user.add(dlts=1)
    recommendation = adviser.recommend(paper.with_cohorts(cohorts((1, 3, 1))), paper.design(design))
    assert user.headline == recommendation.headline
    shown = [row[2][:5] for row in user.visit("figures").table.rows]
    assert shown == [f"{arm.toxicity.estimate:.3f}" for arm in recommendation.arms]
    assert page.tabs.isTabVisible(page.tabs.indexOf(page.tabs.orderings)) == (design != "2BLRM")
    dialogs.answer(None)
    page.toolbar.design.setFocus()
    press(Key.Key_Up)
    assert (page.project.running_design.name, page.toolbar.design.value()) == (design, design)


def test_the_end_names_the_selection_and_its_rivals(conduct):
    user = conduct(underway(load("paper"), (1, 12, 1), (2, 15, 4), (4, 15, 4)))
    side = user.page.side
    choose(side.entry.form.combination, user.page.adviser.situation.recommendation.combination)
    user.add(dlts=1)
    recommendation = adviser.recommend(user.page.project)
    assert user.headline.startswith("The trial is complete. Select")
    selected, others = words(side.final_selection).split("Also reasonable", 1)
    names = [
        wording.numbered(user.page.project, each)
        for each in (recommendation.combination, *recommendation.reasonable)
    ]
    assert (names[0] in selected, len(names) > 1) == (True, True)
    assert all(name in others for name in names[1:])
    click(side.final_selection.further_button)
    user.add(recommendation.combination, dlts=0, reason="Already consented")
    assert "48 patients have been evaluated, and the plan was 45" in words(user.page.tabs.decision)


def test_a_stop_for_toxicity_says_why_and_selects_nothing(conduct):
    user = conduct(with_rules(load("paper"), eliminate={"probability": 0.95}))
    user.add(dlts=3)
    assert user.headline == "Stop the trial for toxicity. No combination is selected."
    # Under Beta(4, 1), P(p > 0.3) = 1 - 0.3^4.
    assert "0.992, and the rule allows 0.95" in words(user.page.tabs.decision)
    assert "Eliminated: 1 to 9" in words(user.page.tabs.decision)
    assert all(look.hatched for look in user.page.tabs.decision.grid.picture.looks.values())
    assert not user.page.side.entry.isVisible()
    assert user.visit("pathways").tree.topLevelItemCount() == 0


def test_an_old_answer_is_never_shown_beside_newer_data(conduct, held):
    user = conduct(underway(load("paper"), (1, 3, 0)))
    page = user.page
    tabs = user.page.tabs
    for name in ("figures", "orderings", "pathways", "decision"):
        user.visit(name)
    held.clear()
    fill(page.side.entry.form, dlts=3)
    click(page.side.entry.add_button)
    assert (user.headline, page.side.entry.add_button.isEnabled()) == ("Computing…", False)
    assert (tabs.decision.grid.picture.looks, words(tabs.decision.reasons)) == ({}, "")
    for view in (tabs.figures, tabs.orderings):
        tabs.setCurrentWidget(view)
        assert view.table.rows == []
    tabs.setCurrentWidget(tabs.pathways)
    assert tabs.pathways.tree.topLevelItemCount() == 0

    # The data change again while the first answer is still on its way.
    seen = []
    page.adviser.changed.connect(lambda: seen.append(page.adviser.situation.recommendation))
    page.edit(page.project.with_cohorts(user.cohorts + cohorts((1, 3, 1))), "Add cohort")
    held.set()
    user.wait()
    assert seen == [None, adviser.recommend(page.project)]
    assert user.events[-3:] == ["cohort", "cohort", "recommendation"]


def test_a_wait_is_blamed_on_compiling_only_if_that_is_so(conduct, held, qtbot, monkeypatch):
    user = conduct(load("paper"))
    detail = user.page.banner.detail
    polls = []
    monkeypatch.setattr(compiling, "is_compiling", lambda: polls.append(detail.text()) or polls[1:])
    held.clear()
    fill(user.page.side.entry.form, dlts=1)
    click(user.page.side.entry.add_button)
    qtbot.waitUntil(lambda: "Compiling" in detail.text())
    assert polls == ["", ""]
    held.set()
    user.wait()
    assert "Compiling" not in detail.text()


def test_on_a_mac_the_tabs_turn_without_the_application_switcher(conduct, monkeypatch):
    monkeypatch.setattr("platform.system", lambda: "Darwin")
    page = conduct(load("paper")).page
    keys = {each.key().toString() for each in page.findChildren(QShortcut)}
    assert {key for key in keys if "Tab" in key} == {"Meta+Tab", "Meta+Shift+Tab"}


def test_closing_during_a_computation_keeps_the_cohort(conduct, window, dialogs, held, tmp_path):
    user = conduct(load("paper"))
    held.clear()
    fill(user.page.side.entry.form, dlts=1)
    click(user.page.side.entry.add_button)
    assert window.workers.busy
    dialogs.answer("Save", tmp_path / "trial.json")
    window.document.saved.connect(held.set)
    assert window.close()
    assert not window.workers.busy
    assert load_project(tmp_path / "trial.json").conduct.cohorts == cohorts((1, 3, 1))


def test_cohorts_can_be_recorded_when_the_model_fails(conduct, qtbot, monkeypatch):
    monkeypatch.setattr(adviser, "recommend", lambda _: [][0])
    with qtbot.captureExceptions() as errors:
        user = conduct(load("paper"))
        assert user.headline == "There is no recommendation."
        user.add(1, dlts=0)
    assert (user.events, [kind for kind, *_ in errors]) == (["lock"], [IndexError] * 2)


def test_the_keyboard_alone_enters_a_cohort_and_reaches_everything(conduct):
    user = conduct(load("paper-randomised"))
    page = user.page
    tabs = user.page.tabs
    press(Key.Key_E, control=True)
    for key in (Key.Key_1, Key.Key_Return, Key.Key_0, Key.Key_Return, Key.Key_Return):
        press(key)
    user.wait()
    assert user.cohorts == cohorts((1, 3, 1, 1, 0))
    visited = []
    for _ in range(tabs.count()):
        press(Key.Key_Tab, control=True)
        user.wait()
        visited.append(tabs.currentIndex())
        reached = set()
        while (focus := QApplication.focusWidget()) not in reached:
            reached.add(focus)
            press(Key.Key_Tab)
        controls = {
            each
            for each in page.findChildren(QWidget)
            if each.isVisible() and each.isEnabled() and not each.focusProxy()
            if each.focusPolicy() & Qt.FocusPolicy.TabFocus
            if each.accessibleName() or isinstance(each, QPushButton)
        }
        assert controls <= reached
    assert visited == [*range(1, 9), 0]


def test_the_button_writes_the_meeting_report(conduct, dialogs, qtbot, tmp_path):
    user = conduct(load("paper"))
    dialogs.answer(tmp_path / "meeting.pdf")
    click(user.page.toolbar.report_button)
    qtbot.waitUntil((tmp_path / "meeting.pdf").exists, timeout=120_000)
    assert (tmp_path / "meeting.pdf").read_bytes().startswith(b"%PDF")


def test_the_form_gives_way_to_the_figures(conduct):
    user = conduct(load("underway"))
    page = user.page
    table = user.visit("figures").table
    QApplication.processEvents()
    assert (page.side.isVisible(), table.horizontalScrollBar().maximum()) == (False, 0)
    user.visit("decision")
    click(page.tabs.form_button)
    assert not page.side.isVisible()
    press(Key.Key_E, control=True)
    assert page.side.entry.form.dlts.editor.hasFocus()


def test_users_text_stays_text_and_long_labels_keep_their_doses(conduct, window):
    name = "<b>Trastuzumab</b> & deruxtecan"
    factors = (
        Factor(name=name, levels=("=1+1", "<i>2"), unit="mg/kg"),
        Factor(name="Ceralasertib", levels=("80", "160"), unit="mg"),
    )
    user = conduct(make_project(Grid(factors=factors)))
    user.add(dlts=0, note="=cmd()<img src=x>")
    assert name in user.headline
    for tab in ("estimates", "bands", "figures", "orderings", "pathways", "record", "cohorts"):
        view = user.visit(tab)
        assert user.page.minimumSizeHint().width() <= user.page.parent().width()
    assert view.table.headers[1] == f"{name} + Ceralasertib"
    view.table.setFocus()
    press(Key.Key_C, control=True)
    copied = QApplication.clipboard().text().splitlines()[1].split("\t")
    assert (copied[1], copied[-1]) == ("1: =1+1 mg/kg + 80 mg", "'=cmd()<img src=x>")
    labels = [each for each in window.findChildren(QLabel) if "<" in each.text()]
    assert {each.textFormat() for each in labels} == {Qt.TextFormat.PlainText}
    assert not any("<b>" in each.toolTip() for each in window.findChildren(QWidget))


def test_the_form_marks_a_closed_combination_and_asks_why_it_is_given(conduct):
    user = conduct(underway(new_project(), (1, 3, 0), (2, 3, 3)))
    form = user.page.side.entry.form
    marked = [form.combination.editor.itemText(row).endswith("(closed)") for row in range(9)]
    assert marked == [False] + [True] * 8
    choose(form.combination, 2)
    assert "closed. Drug A 2 + Drug B 1 had 3/3 DLTs" in form.closure.text()
    user.add(dlts=0)
    assert (len(user.cohorts), form.reason.error.isVisible()) == (2, True)


def test_close_calls_never_push_the_closed_combinations_out_of_view(conduct, qtbot):
    user = conduct(underway(new_project(), (1, 3, 0), (2, 3, 0), (5, 3, 0), (8, 3, 3)))
    view = user.page.tabs.decision
    wordy = replace(view.situation.recommendation, close_calls=("Two figures are close.",) * 12)
    view.present(view.situation._replace(recommendation=wordy))
    qtbot.waitUntil(lambda: view.reasons.verticalScrollBar().maximum() > 0)
    assert (view.closed.isVisible(), view.closed.verticalScrollBar().maximum()) == (True, 0)
    assert "Eliminated: 8 and 9" in words(view.closed)
    names = [each.name for each in user.page.project.orderings]
    for tab in ("decision", "estimates", "pathways"):
        text = words(user.visit(tab)).lower() + words(user.page.banner).lower()
        assert not any(word.lower() in text for word in (*names, "sideways", "seeded"))


def test_overdose_control_leaves_room_for_the_other_rules(conduct):
    rules = {"overdose": {"limit": 0.4, "probability": 0.4}, "hold_after_toxicity": True}
    user = conduct(underway(with_rules(new_project(), **rules), (1, 3, 0), (2, 3, 2)))
    text = words(user.page.tabs.decision.closed)
    assert (text.count("Overdose: "), text.count("On hold: "), "Press a cell" in text) == (
        1,
        1,
        True,
    )


def test_a_design_without_the_safe_rules_says_so_and_adopts_them_by_amendment(conduct, dialogs):
    user = conduct(underway(load("paper-randomised"), (1, 3, 0, 1, 0)))
    notice = user.page.shortfall
    lacking = user.page.project.running_design.rules.lacking(user.page.project.trial)
    assert f"lacks {len(lacking)} safe rules" in notice.text()
    dialogs.answer("The committee asked")
    click(notice.adopt)
    project = user.page.project
    assert (notice.isVisible(), project.running_design.rules.lacking(project.trial)) == (False, [])
    assert "amendment" in user.events
