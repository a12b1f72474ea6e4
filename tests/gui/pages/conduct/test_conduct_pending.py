"""Pending patients, backfill and lists of patients on the Conduct page."""

import datetime

import pytest
from PySide6.QtTest import QTest

from poblrm.conduct import recommend
from poblrm.editing.starter import new_project
from poblrm.record.checks import amendments
from poblrm.trial.cohorts import Cohort
from poblrm_gui.widgets.fields import Field
from support.projects import load
from support.window.conduct_page import Key, choose, click, fill, press, underway, words


@pytest.fixture
def registry():
    return {"Conduct": "poblrm_gui.pages.conduct.page:ConductPage"}


def settle(user, *outcomes):
    click(user.page.banner.outcomes_button)
    dialog = user.dialog()
    for field, outcome in zip(dialog.findChildren(Field), outcomes, strict=True):
        choose(field, outcome)
    click(dialog.confirm)
    user.come_back()


def test_the_counts_add_up_to_the_number_treated(conduct):
    user = conduct(load("paper-randomised"))
    form = user.page.side.entry.form
    user.add(dlts=2, not_evaluable=1, pending=1, control_pending=1)
    assert (user.cohorts, "add up to 4, of 3 treated" in words(form)) == ((), True)
    fill(form, dlts=0)
    assert "1 evaluable: 0 with a DLT, 1 without." in words(form)
    user.add()
    counts = {"patients": 1, "dlts": 0, "not_evaluable": 1, "pending": 1, "control_pending": 1}
    assert user.cohorts == (Cohort(combination=1, **counts),)


def test_the_committee_waits_and_the_outcomes_are_ordinary_entry(conduct):
    user = conduct(underway(new_project(), (1, 3, 0)))
    page = user.page
    entry = user.page.side.entry
    assert len([each for each in entry.findChildren(Field) if each.isVisible()]) == 5
    user.add(2, pending=3)
    assert user.headline == "Must wait for 3 pending outcomes."
    assert "If a cohort cannot wait: Drug A 1 + Drug B 1" in words(page.banner)
    assert "3 DLTs\n1: Drug A 1 + Drug B 1" in words(page.tabs.decision)
    assert (entry.form.combination.value(), user.visit("cohorts").table.rows[1][-1]) == (1, "3")

    click(page.toolbar.what_if_button)
    user.wait()
    assert user.headline.startswith("What if: the committee would have to wait")
    settle(user, "dlt", "dlt", "dlt")
    assert (page.trial.conduct.cohorts[1].dlts, user.cohorts[1].pending) == (3, 3)
    click(page.toolbar.what_if_button)
    user.wait()

    settle(user, "no-dlt", "pending", "not-evaluable")
    assert (user.cohorts[1].patients, user.cohorts[1].pending) == (1, 1)
    settle(user, "dlt")
    assert user.cohorts[1] == Cohort(combination=2, patients=2, dlts=1, not_evaluable=1)
    assert (user.headline, amendments(page.project)) == (recommend(page.project).headline, [])
    assert not page.banner.outcomes_button.isVisible()


def test_the_committee_can_decide_when_the_pending_cannot_matter(conduct):
    user = conduct(new_project())
    user.add(treated=10, dlts=0, pending=1)
    assert "Can decide now" in words(user.page.banner)


def test_backfill_needs_a_reason_only_where_it_is_closed(conduct):
    user = conduct(underway(new_project(), (1, 3, 0), (2, 3, 0), (5, 3, 2)))
    form = user.page.side.entry.form
    before = user.page.adviser.situation.recommendation
    click(form.more_button)
    press(Key.Key_Space)
    choose(form.combination, 6)
    assert form.reason.isVisible()
    assert 1 not in before.tied
    user.add(1, treated=6, dlts=0)
    assert (user.cohorts[-1].backfill, form.backfill.value()) == (True, False)
    assert user.page.adviser.situation.recommendation.combination in (1, 2, 4, 5)
    table = user.visit("cohorts").table
    assert [row[table.headers.index("Backfill")] for row in table.rows] == ["", "", "", "Yes"]


def test_listed_patients_give_the_counts_and_outlive_a_correction(conduct, dialogs):
    user = conduct(load("paper-randomised"))
    form = user.page.side.entry.form
    click(form.more_button)
    click(form.counts.list_button)
    dialog = user.dialog()
    first, second, _, control = dialog.rows
    for row, name in ((first, "01"), (second, "02"), (control, "03")):
        QTest.keyClicks(row.identifier.editor, name)
    QTest.keyClicks(first.date.editor, "2026-01-05")
    click(dialog.confirm)
    assert (dialog.isVisible(), first.outcome.error.text()) == (True, "Needs a choice.")
    for row, outcome in ((first, "dlt"), (second, "pending"), (control, "not-evaluable")):
        choose(row.outcome, outcome)
    click(dialog.confirm)
    user.come_back()
    assert [each.editor.text() for each in form.counts.own.fields] == ["2", "1", "1", ""]
    user.add()
    (cohort,) = user.cohorts
    assert (cohort.dlts, cohort.pending, cohort.not_evaluable, cohort.enrolled) == (1, 1, 1, 3)
    assert (cohort.listing[0].date, cohort.listing[2].arm) == (datetime.date(2026, 1, 5), "control")

    view = user.visit("cohorts")
    view.table.selectRow(0)
    click(view.correct_button)
    dialog = user.dialog()
    assert dialog.form.read() == cohort
    dialog.reject()
    user.come_back()
    settle(user, "no-dlt")
    assert [each.outcome for each in user.cohorts[0].listing] == ["dlt", "no-dlt", "not-evaluable"]


def test_a_date_out_of_order_is_asked_about_before_it_is_taken(conduct):
    user = conduct(new_project())
    user.add(dlts=0, date="2026-03-01")
    user.add(dlts=0, date="2025-04-01")
    assert (len(user.cohorts), "out of order" in words(user.page.side)) == (1, True)
    user.add()
    assert (len(user.cohorts), "out of order" in words(user.page.side)) == (2, False)
    assert "out of order" in words(user.page.tabs.decision)
