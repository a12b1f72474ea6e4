"""The committee's decisions on the Conduct page, and a whole trial with its record."""

import datetime

import pytest
from pypdf import PdfReader

from poblrm.conduct import days_of, recommend, standing_decision
from poblrm.editing.starter import new_project
from poblrm.record.checks import amendments, record_warnings
from poblrm.record.state import logged_state, state_of
from poblrm.storage.project_file import load_project, save_project
from poblrm_gui.record.view import RecordView
from poblrm_gui.reports.dialog import ReportDialog
from poblrm_gui.widgets.fields import Field
from support.meetings import corrected, followed
from support.window.conduct_page import Key, User, choose, click, fill, press, words


@pytest.fixture
def registry():
    return {"Conduct": "poblrm_gui.pages.conduct.page:ConductPage"}


@pytest.fixture
def start(window, qtbot, tmp_path):
    """`start(project)` opens it from a file. `start()` saves, closes and opens that again."""

    def start(project=None):
        if project:
            save_project(project, tmp_path / "trial.json")
        else:
            assert window.files.save()
            assert window.files.close()
        assert window.files.open(tmp_path / "trial.json")
        user = User(window.show_page("Conduct"), qtbot)
        user.come_back()
        return user

    return start


def decide(user, combination=None, **texts):
    (button,) = (each for each in user.page.side.decide_buttons if each.isVisible())
    click(button)
    dialog = user.dialog()
    if combination:
        choose(dialog.combination, combination)
    type_in(dialog, **texts)
    click(dialog.confirm)
    user.come_back()


def type_in(dialog, **texts):
    for name, text in texts.items():
        getattr(dialog, name).editor.setText(text)


def column(user, header):
    table = user.visit("cohorts").table
    return [row[table.headers.index(header)] for row in table.rows]


@pytest.mark.parametrize("dlts", [(), (0, 0)], ids=["before the first cohort", "later"])
def test_an_overruling_typed_in_the_form_survives_a_restart(start, dlts):
    user = start(followed(new_project(), *dlts))
    assert user.page.adviser.situation.recommendation.combination != 2
    fill(user.page.side.entry.form, 2, reason="Slow clearance")
    user = start()
    form = user.page.side.entry.form
    assert (form.combination.value(), form.reason.value()) == (2, "Slow clearance")
    assert f"On {datetime.date.today()} the committee decided" in words(user.page.committee)
    assert (user.events.count("decision"), user.page.document.modified) == (1, False)

    choose(form.combination, 9)
    assert form.reason.value() == ""
    user.add(2, dlts=0)
    assert (user.cohorts[-1].override_reason, form.reason.value()) == ("Slow clearance", "")
    assert not user.page.committee.isVisible()


def test_a_typed_overruling_outlives_an_amendment_on_another_page(start, window, dialogs):
    user = start(followed(new_project(), 0, 0))
    fill(user.page.side.entry.form, 2, reason="Slow clearance")
    user.page.hide()
    project = window.document.project
    dialogs.answer("A longer trial")
    assert window.document.edit(project.edit(trial=project.trial.edit(cohorts=20)), "Lengthen")
    user = start()
    assert [each for each in user.events if each in ("decision", "amendment")] == [
        "decision",
        "amendment",
    ]
    form = user.page.side.entry.form
    assert (form.combination.value(), form.reason.value()) == (2, "Slow clearance")
    assert (user.page.project.trial.cohorts, record_warnings(user.page.project)) == (20, [])


def test_the_dialog_refuses_what_is_wrong_and_records_a_stop(start):
    user = start(followed(new_project(), 0))
    user.page.side.take_focus()
    press(Key.Key_D, control=True)
    dialog = user.dialog()
    choose(dialog.combination, 9)
    assert "This combination is closed." in words(dialog)
    choose(dialog.stop, True)
    for texts, field, cause in [
        ({}, dialog.reason, "needs a reason"),
        ({"reason": "Sponsor", "date": ""}, dialog.date, "needs its date"),
        (
            {"date": str(datetime.date.today() + datetime.timedelta(2))},
            dialog.date,
            "in the future",
        ),
    ]:
        type_in(dialog, **texts)
        click(dialog.confirm)
        assert cause in field.error.text()
        assert "decision" not in user.events
    type_in(dialog, date="2 March 2026")
    click(dialog.confirm)
    user.come_back()
    assert "On 2026-03-02 the committee decided to stop the trial" in words(user.page.committee)
    user.add(dlts=0)
    assert len(user.cohorts) == 1


def test_the_page_accuses_no_cohort_after_a_correction(start):
    user = start(corrected(followed(new_project(), 0, 0, 0, 0, 1, 0, 1), 3, dlts=2))
    assert "not given" not in words(user.page)
    assert column(user, "Advised that day") == ["As given"] * 7
    assert column(user, "Would now advise")[3]
    keys = [key.name for key in user.page.tabs.cohorts.plot.header.keys]
    assert ("Would now advise" in keys, "Advised that day, not given" in keys) == (True, False)


def test_a_whole_trial_leaves_a_true_record(start, window, dialogs, qtbot, tmp_path):
    user = start(new_project(cohorts=6))
    told = []
    log = ()

    def check(*departures):
        """`told` is the test's own diary of the advice on the screen before each cohort."""
        nonlocal log
        project = user.page.project
        recommendation = user.page.adviser.situation.recommendation
        assert (project.log.entries[: len(log)], record_warnings(project, recommendation)) == (
            log,
            [],
        )
        log = project.log.entries
        assert logged_state(log) == state_of(project)
        assert log[-1].advice.headline == user.headline == recommend(project).headline
        days = zip(user.cohorts, days_of(project), strict=True)
        assert [set(day.advice(c.combination).combinations) for c, day in days] == told
        assert [each for each in recommendation.warnings if "ohort" in each] == list(departures)

    def advice():
        recommendation = user.page.adviser.situation.recommendation
        return {*recommendation.tied, recommendation.combination} - {None}

    def add(combination=None, on=None, **texts):
        told.append(on or advice())
        user.add(combination, **texts)

    add(dlts=0)
    check()

    add(dlts=0, pending=2)
    assert user.headline.startswith("Must wait")
    check()
    click(user.page.banner.outcomes_button)
    dialog = user.dialog()
    for field in dialog.findChildren(Field):
        choose(field, "no-dlt")
    click(dialog.confirm)
    user.come_back()
    check()
    assert amendments(user.page.project) == []

    # The committee holds back, and a backfill comes in before its cohort does.
    held = user.cohorts[1].combination
    meeting = advice()
    headline = user.headline
    assert held not in meeting
    decide(user, held, reason="Slow clearance", date="2026-03-02")
    check()
    entry = len(log)
    form = user.page.side.entry.form
    click(form.more_button)
    press(Key.Key_Space)
    add(1, on=meeting, dlts=0)
    assert user.cohorts[-1].backfill
    check()

    user = start()
    check()
    form = user.page.side.entry.form
    assert (form.combination.value(), form.reason.value()) == (held, "Slow clearance")
    add(on=meeting, dlts=0)
    overruled = "Cohort 4 was not given the recommended combination."
    check(overruled)

    # A late DLT comes to light while the next cohort is being treated as decided.
    meeting = advice()
    decide(user)
    chosen = standing_decision(user.page.project).combination
    view = user.visit("cohorts")
    view.table.setFocus()
    view.table.selectRow(1)
    click(view.correct_button)
    dialog = user.dialog()
    fill(dialog.form, dlts=3)
    dialogs.answer("Regraded")
    click(dialog.confirm)
    user.come_back()
    check(overruled)
    assert "its combination is closed" in words(user.page.committee)
    assert form.combination.value() == chosen
    add(on=meeting, dlts=1)
    check(overruled)

    while not user.page.adviser.situation.recommendation.stop:
        add(dlts=0)
        check(overruled)
    decide(user)
    assert "decided to end the trial, and select" in words(user.page.committee)
    user = start()
    check(overruled)
    assert load_project(tmp_path / "trial.json").log.entries == log
    assert [each.reason for each in amendments(user.page.project)] == ["Regraded"]
    assert [each == "As given" for each in column(user, "Advised that day")[:5]] == [1, 1, 0, 0, 1]

    record = user.visit("record").findChild(RecordView)
    record.table.selectRow(entry - 1)
    dialogs.answer(tmp_path / "then.pdf")
    click(record.report_button)
    qtbot.waitUntil(lambda: (tmp_path / "then.pdf").exists(), timeout=240_000)
    qtbot.waitUntil(lambda: not any(each.isVisible() for each in window.findChildren(ReportDialog)))
    first = "".join(PdfReader(tmp_path / "then.pdf").pages[0].extract_text().split())
    for text in (headline, "2 cohorts", "Slow clearance", "corrected since"):
        assert "".join(text.split()) in first
    assert user.page.project.log.entries == log
