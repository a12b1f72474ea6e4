"""The window logs cohorts, asks for the reason of an amendment, and shows the record."""

import sys
from dataclasses import replace

import pytest
from PySide6.QtCore import Qt

from poblrm.conduct import recommend
from poblrm.project.log import Log
from poblrm.record.checks import record_warnings
from poblrm.record.writing import recorded, with_shown
from poblrm.storage.project_file import save_project
from poblrm_gui.pages.page import Page
from poblrm_gui.pages.registry import PAGES
from poblrm_gui.record.view import RecordNotice, RecordView
from poblrm_gui.widgets.fields import NumberField, SwitchField
from poblrm_gui.widgets.reason import ReasonDialog
from support.projects import cohorts, load


class RecordPage(Page):
    def __init__(self, *context):
        super().__init__(*context)
        self.target = NumberField("Target", "", lambda target: self.set(target=target))
        self.long = SwitchField("Long", "", lambda on: self.set(cohorts=30 if on else 10))
        self.notice, self.view = RecordNotice(self.document), RecordView(self.document, print)
        for widget in (self.target, self.long, self.notice, self.view):
            self.body.addWidget(widget)

    def set(self, **changes):
        return self.edit(self.project.edit(trial=self.project.trial.edit(**changes)), "set trial")

    def enter(self, *row):
        more = self.project.conduct.cohorts + cohorts(row)
        return self.edit(self.project.with_cohorts(more), "add cohort")

    def refresh(self):
        self.target.set_value(self.project.trial.target)
        self.long.set_value(self.project.trial.cohorts == 30)

    @property
    def events(self):
        return [row[3] for row in self.view.table.rows]


@pytest.fixture
def registry(monkeypatch):
    monkeypatch.setitem(sys.modules, "record_pages", sys.modules[__name__])
    return {"Conduct": "record_pages:RecordPage"}


@pytest.fixture
def page(open_page):
    page = open_page(load("paper"), "Conduct")
    assert page.set(target=0.33)
    assert page.enter(1, 3, 0)
    return page


def test_an_amendment_is_logged_and_its_reason_is_offered_again(page, dialogs, type_into):
    dialogs.answer("<b>Protocol</b> 2", "Protocol 3", "A slip")
    type_into(page.target, "0.25")
    page.set(cohorts=20)
    page.edit(page.project.with_cohorts(cohorts((1, 3, 1))), "correct cohort")
    assert dialogs.messages[0] == "Trial: target from 0.33 to 0.25."
    assert dialogs.offered == ["", "<b>Protocol</b> 2", ""]
    assert page.events == ["Design locked", "Amendment", "Amendment", "Amendment"]
    page.view.table.setCurrentIndex(page.view.table.model().index(1, 0))
    assert "Reason: <b>Protocol</b> 2" in page.view.details.toPlainText()


def test_a_declined_amendment_puts_the_fields_back(page, dialogs, type_into):
    before = page.project
    dialogs.answer(None, None, None)
    type_into(page.target, "0.25")
    page.long.editor.click()
    assert not page.set(cohorts=20)
    assert page.project is before
    assert (page.target.editor.text(), page.long.value()) == ("0.33", False)


def test_a_blank_reason_cannot_be_confirmed(qtbot):
    dialog = ReasonDialog(None, "Amend", "", ["A change."], "")
    qtbot.addWidget(dialog)
    qtbot.keyClicks(dialog.editor, "  ")
    assert not dialog.confirm.isEnabled()
    dialog.show()
    qtbot.keyClick(dialog.editor, Qt.Key.Key_Return)
    assert dialog.isVisible()
    qtbot.keyClicks(dialog.editor, "Why")
    qtbot.keyClick(dialog.editor, Qt.Key.Key_Return)
    assert dialog.result() == ReasonDialog.DialogCode.Accepted


def test_what_arrives_while_the_reason_is_typed_is_kept(page, monkeypatch):
    def arrive(*_):
        page.edit(page.project.edit(title="Arrived"), "rename")
        return "Why"

    monkeypatch.setattr("poblrm_gui.document.ask_reason", arrive)
    assert page.set(target=0.2)
    assert (page.project.title, page.project.trial.target) == ("Arrived", 0.2)


def test_undo_and_redo_add_to_the_log(page, window, dialogs, tmp_path):
    dialogs.answer(tmp_path / "trial.json")
    window.files.save()
    first, history = page.project.log.entries, page.document.history
    page.enter(2, 3, 1)
    history.undo()
    assert window.isWindowModified()
    history.undo()
    history.undo()
    assert (page.project.conduct.cohorts, page.project.trial.target) == ((), 0.3)
    for _ in range(3):
        history.redo()
    assert page.project.conduct.cohorts == cohorts((1, 3, 0), (2, 3, 1))
    assert page.project.log.entries[:1] == first
    assert page.events == ["Design locked", "Cohort", *["Amendment"] * 2, "Design locked", "Cohort"]
    assert page.view.table.rows[2][4].endswith('Reason: Undo of "add cohort"')
    assert record_warnings(page.project) == []


def test_a_recommendation_is_logged_once_and_no_snapshot_rolls_it_back(page):
    snapshot, steps = page.project, page.document.history.count()
    found = recommend(snapshot)
    for _ in range(2):
        page.document.record_shown(snapshot, found)
    assert page.document.history.count() == steps
    assert found.headline in page.view.details.toPlainText()
    page.view.figures.click()
    assert (page.view.arms.isVisible(), len(page.view.arms.rows)) == (True, 9)
    page.edit(snapshot.edit(title="From a snapshot"), "rename")
    page.enter(2, 3, 0)
    page.document.record_shown(snapshot, found)
    assert page.events == ["Design locked", "Recommendation", "Cohort"]
    assert len(page.project.log.entries) == 3


@pytest.mark.parametrize("name", ["paper", "underway"])
def test_looking_changes_nothing(open_page, name):
    page = open_page(load(name), "Conduct")
    page.document.record_shown(page.project, recommend(page.project))
    assert not page.document.modified
    assert not page.notice.isVisible()


def test_an_outside_edit_is_shown_until_it_is_explained(open_page, dialogs):
    page = open_page(load("underway").edit(seed=1), "Conduct")
    assert "edited outside POBLRM. Seed: from" in page.notice.text()
    page.document.record_shown(page.project, recommend(page.project))
    assert page.notice.isVisible()
    dialogs.answer("A script set the seed")
    page.notice.explain_button.click()
    assert not page.notice.isVisible()
    assert page.events[-3:] == ["Outside edit", "Recommendation", "Explanation"]


def test_an_altered_entry_is_named_and_marked(open_page):
    data = load("underway").log.model_dump(mode="json")
    data["entries"][2]["user"] = "other"
    page = open_page(load("underway").edit(log=Log.parse(data)), "Conduct")
    assert (page.notice.level, page.notice.explain_button.isVisible()) == ("error", False)
    assert "entry 3" in page.notice.text()
    assert page.events[2] == "Cohort (altered)"


@pytest.mark.parametrize("registry", [PAGES])
def test_reopening_recomputes_and_says_if_the_logged_answer_differs(window, qtbot, tmp_path):
    project = recorded(load("paper"), load("paper").with_cohorts(cohorts((1, 3, 0))))
    today = recommend(project)
    logged = with_shown(project, replace(today, combination=1, headline="One."))
    save_project(logged, tmp_path / "trial.json")
    window.files.open(tmp_path / "trial.json")
    notice = window.findChild(RecordNotice)
    qtbot.waitUntil(notice.isVisible, timeout=60_000)
    assert f'the decision was "One." and is now "{today.headline}"' in notice.text()
