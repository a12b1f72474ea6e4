"""Pathways and the what-if look ahead, and never touch the record."""

import pytest
from PySide6.QtWidgets import QApplication

from poblrm.conduct import recommend
from poblrm_gui.figures.recommendation import wording
from support.projects import cohorts, load
from support.window.conduct_page import Key, choose, click, fill, press, underway


@pytest.fixture
def registry():
    return {"Conduct": "poblrm_gui.pages.conduct.page:ConductPage"}


def answer_after(project, *rows):
    return recommend(project.with_cohorts(project.conduct.cohorts + cohorts(*rows))).combination


def test_pathways_say_what_entering_those_cohorts_would(conduct, type_into):
    project = load("underway")
    user = conduct(project)
    view = user.visit("pathways")
    rows = []
    item = view.tree.invisibleRootItem()
    given = 10
    for dlts in (1, 0, 2):
        item.setExpanded(True)
        assert item.childCount() == 4
        item = item.child(dlts)
        rows.append((given, 3, dlts))
        given = answer_after(project, *rows)
        assert item.text(0) == f"Cohort {5 + len(rows)}: {dlts}/3 DLTs"
        assert item.text(2).startswith(wording.numbered(project, given))
    click(view.copy_button)
    assert len(QApplication.clipboard().text().splitlines()) == 1 + 4**3

    view.tree.setCurrentItem(item)
    click(view.explore_button)
    user.wait()
    assert user.headline == f"What if: the next cohort would get {project.grid.label(given)}."
    click(user.page.toolbar.what_if_button)
    user.visit("pathways")
    choose(view.first, 7)
    type_into(view.patients, "1")
    user.wait()
    assert [view.tree.topLevelItem(row).text(2).partition(":")[0] for row in (0, 1)] == [
        str(answer_after(project, (7, 1, dlts))) for dlts in (0, 1)
    ]
    type_into(view.patients, "0")
    user.wait()
    assert "at least one patient" in view.patients.error.text()
    assert view.tree.topLevelItemCount() == 0
    assert user.page.project is project


def test_a_what_if_never_touches_the_record(conduct, window, dialogs, tmp_path):
    user = conduct(underway(load("paper"), (1, 3, 0)))
    page = user.page
    user.add(dlts=0)
    dialogs.answer(tmp_path / "trial.json")
    window.files.save()
    real = page.project
    real_headline = user.headline

    press(Key.Key_T, control=True)
    user.add(9, dlts=3)
    label = real.grid.label(answer_after(real, (9, 3, 3)))
    assert user.headline == f"What if: the next cohort would get {label}."
    assert not page.toolbar.import_button.isEnabled()
    view = user.visit("cohorts")
    assert view.table.headers[0].startswith("What if")
    view.table.setFocus()
    press(Key.Key_Down)
    click(view.withdraw_button)
    choose(page.toolbar.design, "POBLRM-pseudo")
    user.wait()
    assert (len(page.trial.conduct.cohorts), page.trial.conduct.design) == (2, "POBLRM-pseudo")
    # More often than there are suppositions.
    for key in [Key.Key_Z] * 5 + [Key.Key_Y]:
        press(key, control=True)
    assert page.trial is real
    user.wait()
    fill(page.side.what_if.form, dlts=2)

    click(page.toolbar.what_if_button)
    user.wait()
    assert (page.project is real, page.document.modified) == (True, False)
    assert (user.headline, page.side.entry.form.dlts.editor.text()) == (real_headline, "")


def test_a_what_if_closes_when_the_real_trial_changes(conduct, window):
    user = conduct(load("underway"))
    click(user.page.toolbar.what_if_button)
    user.add(dlts=3)
    user.page.edit(user.page.project.with_cohorts(user.cohorts + cohorts((10, 3, 0))), "Add")
    user.wait()
    assert user.headline == recommend(user.page.project).headline
    assert "what-if was closed" in window.statusBar().currentMessage()
