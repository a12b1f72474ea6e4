"""What the user sees of an amendment's effect, before it is applied."""

import threading

import pytest
from PySide6.QtWidgets import QApplication

from poblrm import editing
from poblrm.editing import new_project
from poblrm.errors import InputError
from poblrm_gui.widgets import amendment
from poblrm_gui.widgets.amendment import AmendmentView
from support.projects import cohorts

TRIAL = new_project(model="poblrm-all").with_cohorts(cohorts((1, 3, 0), (4, 3, 1)))


@pytest.fixture
def amend(open_page, dialogs, monkeypatch):
    """`amend(edited)` gives the preview's advice and rows, once they have come, and cancels."""
    page = open_page(TRIAL, "Design")
    seen = []

    def wait_for_the_preview(question):
        view = QApplication.activeModalWidget().findChild(AmendmentView)
        while view.advice.text().endswith("…"):
            QApplication.processEvents()
        seen.extend((view.advice.text(), view.table.rows))

    def amend(edited):
        monkeypatch.setattr(dialogs, "_next", wait_for_the_preview)
        assert not page.apply(edited, "Amend")
        assert page.project.running_design == TRIAL.running_design
        assert page.project.grid == TRIAL.grid
        return seen

    return amend


def test_a_new_top_level_is_previewed_off_the_windows_thread(amend, monkeypatch):
    threads = []

    def watched(before, after):
        threads.append(threading.current_thread())
        return editing.preview_amendment(before, after)

    monkeypatch.setattr(amendment, "preview_amendment", watched)
    advice, rows = amend(editing.add_level(TRIAL, 0, "4"))
    assert advice.startswith("The advice stays the same: Keep")
    assert (rows[0][:2], rows[0][4:]) == (["Drug A 1 + Drug B 2", "1/3"], ["Recommended"] * 2)
    added = [row for row in rows if row[4] == "Not in the trial"]
    assert [(row[0][:8], row[2]) for row in added] == [("Drug A 4", "–")] * 3
    assert len(threads) == 1
    assert threads[0] is not threading.main_thread()


def test_a_change_of_advice_gives_both_answers(amend):
    advice, rows = amend(editing.set_target(TRIAL, 0.2))
    changes, before, after = advice.split("\n")
    assert (changes, before[:12]) == ("The advice changes.", "Before: Keep")
    assert "Lower Drug B" in after
    assert (rows[0][5], rows[1][4]) == ("Recommended", "Recommended")


def test_a_model_that_fails_leaves_the_reason_to_be_given(amend, monkeypatch):
    def fail(before, after):
        raise InputError("the model failed on these data")

    monkeypatch.setattr(amendment, "preview_amendment", fail)
    advice, rows = amend(editing.set_target(TRIAL, 0.2))
    assert (advice, rows) == ("There is no preview: the model failed on these data.", [])
