"""The Calibrate page's second tab, which has the paper's searches."""

import subprocess
import sys
import threading
from itertools import chain

import pytest
from PySide6.QtCore import Qt

from poblrm.progress import finish
from poblrm.storage.project_file import load_project
from poblrm.tuning.calibration import evaluator, timing
from poblrm.tuning.calibration.plan import plan_search
from poblrm.tuning.calibration.run import calibrate
from poblrm.tuning.calibration.task import run_task
from poblrm.tuning.parameters import values_of
from poblrm_gui.widgets.plot.frame import Plot
from support.projects import cohorts, load
from support.tuning.calibration import small_project
from support.window.widgets import legend

PROJECT = small_project()


@pytest.fixture
def settle(window, qtbot):
    return lambda: qtbot.waitUntil(lambda: not window.workers.busy, timeout=120_000)


@pytest.fixture
def page(open_page, type_into, settle, monkeypatch):
    monkeypatch.setattr(timing, "_ENOUGH_SECONDS", 0)
    page = open_page(PROJECT, "Calibrate")
    page.tabs.setCurrentIndex(1)
    type_into(page.settings.trials, "330")
    choose(page.settings.subset, "pos2")
    settle()
    return page


def choose(field, value):
    field.set_value(value)
    field.editor.activated.emit(field.editor.currentIndex())


def expected(**choices):
    return finish(calibrate(PROJECT, plan_search(PROJECT, scenarios="pos2", trials=330, **choices)))


def test_a_search_is_shown_and_its_prior_used_and_undone(page, settle):
    assert "roughly" in page.launcher.expected.text()
    page.launcher.button.click()
    assert not page.settings.trials.isEnabled()
    settle()
    findings, outcome = expected(), page.outcome
    assert outcome.validation.means.rows[0][1].startswith(
        f"{findings.validation.designs[0].pcs_geometric.value:.1%}"
    )
    assert page.project.designs == PROJECT.designs
    outcome.use_button.click()
    assert values_of(page.project.design()) == findings.best != values_of(PROJECT.design())
    assert not outcome.use_button.isEnabled()
    assert page.launcher.button.text() == "Start", "a finished search is not there to resume"
    page.document.history.undo()
    assert page.project.designs == PROJECT.designs
    assert outcome.use_button.isEnabled()


def test_the_search_is_on_all_scenarios_unless_a_subset_is_chosen(open_page):
    assert open_page(PROJECT, "Calibrate").settings.search().scenarios == "all"


def test_a_prior_with_warnings_is_not_the_obvious_next_step(page):
    run = expected().run
    over_the_cap = run.edit(search=run.search.edit(overdose_cap=0.01))
    page.outcome.show_run(run, current=True, in_use=False)
    assert page.outcome.use_button.property("role") == "primary"
    page.outcome.show_run(over_the_cap, current=True, in_use=False)
    assert page.outcome.use_button.property("role") == "plain"


def test_under_a_cap_the_verdict_gives_the_share_treated_at_an_overdose(page):
    run = expected(overdose_cap=0.5).run
    page.outcome.show_run(run, current=True, in_use=False)
    best, start = (each.treated_at_overdose.value for each in run.validation.designs[:2])
    assert f"Treated at an overdose: {best:.1%}, against {start:.1%}" in page.outcome.status.text()


def test_using_the_prior_in_a_trial_under_way_is_an_amendment(page, settle, dialogs):
    page.edit(page.project.with_cohorts(cohorts((1, 3, 0))), "Add a cohort")
    page.start()
    settle()
    dialogs.answer(None, "Agreed with the safety committee")
    page.outcome.use_button.click()
    assert page.project.designs == PROJECT.designs
    page.outcome.use_button.click()
    entry = page.project.log.entries[-1]
    assert (entry.event, entry.reason) == ("amendment", "Agreed with the safety committee")
    assert values_of(entry.data.design) == page.project.calibration.runs[0].best


def test_the_keyboard_alone_runs_a_search_and_uses_its_prior(page, window, settle, qtbot):
    def tab_to(wanted):
        passed = []
        while window.focusWidget() is not wanted:
            assert len(passed) < 60
            qtbot.keyClick(window.focusWidget(), Qt.Key.Key_Tab)
            passed.append(window.focusWidget())
        return passed

    settings, editor = page.settings, page.settings.editor
    fields = [settings.method, settings.subset, settings.trials, settings.alpha, settings.cap]
    fields += [
        settings.random,
        *chain(*zip(editor.grids.values(), editor.starts.values(), strict=True)),
    ]
    settings.design.setFocus()
    assert tab_to(page.launcher.button)[:-1] == [field.editor for field in fields]
    qtbot.keyClick(page.launcher.button, Qt.Key.Key_Space)
    settle()
    tab_to(page.outcome.search.table)
    tab_to(page.outcome.use_button)
    qtbot.keyClick(page.outcome.use_button, Qt.Key.Key_Space)
    assert values_of(page.project.design()) == page.project.calibration.runs[0].best
    assert window.focusWidget() is page.outcome.tabs.tabBar()


def test_all_of_a_2blrms_parameters_are_in_view(open_page, qtbot):
    paper = load("paper")
    page = open_page(paper.edit(designs=[paper.design("2BLRM")]), "Calibrate")
    page.tabs.setCurrentIndex(1)
    editors = [field.editor for field in page.settings.editor.grids.values()]
    assert len(editors) == 14
    qtbot.waitUntil(
        lambda: all(each.visibleRegion().boundingRect() == each.rect() for each in editors)
    )


def test_a_past_step_is_seen_again(page, settle, qtbot):
    page.start()
    settle()
    view = page.outcome.search
    view.table.setFocus()
    qtbot.keyClick(view.table, Qt.Key.Key_Home, Qt.KeyboardModifier.ControlModifier)
    assert view.step_plot.header.title == "Cycle 1, first: 0.01 is best"
    qtbot.keyClick(view.table, Qt.Key.Key_Down)
    qtbot.keyClick(view.table, Qt.Key.Key_Down)
    assert view.step_plot.header.title == "Cycle 1, sigma: 0.1 to 1 accepted"
    assert {"95% interval", "Incumbent", "Accepted"} <= set(legend(view.step_plot))
    assert legend(view.polygon_plot)[1:] == ["Start", "Cycle 1"]
    view.path_plot.clicked.emit(5.2, 0)
    assert view.step_plot.header.title.startswith("Cycle 2, spacing")
    assert "Infeasible" in legend(view.step_plot)
    assert "spacing 0.1 (skeleton: reaches 1.1" in view.detail.text()


@pytest.mark.parametrize(("method", "key"), [("race", "Dropped"), ("grid", "Best")])
def test_the_other_methods_have_their_own_plot(page, settle, method, key):
    choose(page.settings.method, method)
    page.start()
    settle()
    assert page.project.calibration.runs[0].best == expected(method=method).best
    assert key in legend(page.outcome.search.step_plot)


def test_cancel_keeps_the_work_and_it_resumes_after_reopening(
    page, window, settle, qtbot, monkeypatch, dialogs, tmp_path
):
    def held(task, report):
        while task.design.skeleton.spacing > 0.01:
            report(0)
            threading.Event().wait(0.01)
        return run_task(task, report)

    with monkeypatch.context() as patch:
        patch.setattr(evaluator, "run_task", held)
        page.start()
        qtbot.waitUntil(lambda: len(page.outcome.search.table.rows) == 1, timeout=60_000)
        dialogs.answer(tmp_path / "trial.json")
        assert window.files.save()
        page.job.progress.cancel_button.click()
        settle()
    assert load_project(tmp_path / "trial.json") == page.project
    assert "kept for resuming: 3" in page.outcome.status.text()
    assert window.files.open(tmp_path / "trial.json")
    page = window.show_page("Calibrate")
    page.tabs.setCurrentIndex(1)
    settle()
    assert (page.launcher.button.text(), len(page.outcome.search.table.rows)) == ("Resume", 1)
    page.launcher.button.click()
    settle()
    assert page.project.calibration.runs[0].evaluations == expected().run.evaluations


def test_an_edit_during_the_search_is_kept_and_puts_it_out_of_date(page, settle):
    page.start()
    page.edit(page.project.edit(trial=PROJECT.trial.edit(target=0.25)), "Change the target")
    settle()
    assert page.project.trial.target == 0.25
    assert page.outcome.status.text() == (
        "This calibration is out of date: the grid, trial, scenarios, orderings or design has "
        "changed since it was run. Start again to update it."
    )
    assert not page.outcome.use_button.isVisible()
    assert page.launcher.button.isEnabled()


def test_grids_are_edited_in_place(page, type_into):
    field = page.settings.editor.grids["sigma"]
    for typed, grid in [("2, 0.5 2", (0.5, 2)), ("0,5; 3", (0.5, 3))]:
        type_into(field, typed)
        assert page.project.calibration.grids["sigma"] == grid
    for typed, cause in [("1 20", "from 0.01 to 10"), ("1 x", '"x"'), ("0,5 1", "decimal point")]:
        type_into(field, typed)
        page.start()
        assert cause in field.error.text()
        assert not page.job.running
    type_into(field, "")
    assert field.editor.text() == "0.5 1 2 5 10"
    type_into(page.settings.editor.starts["sigma"], "2")
    assert page.settings.search().start["sigma"] == 2


def test_scenarios_are_picked_by_hand(page):
    choose(page.settings.subset, "picked")
    assert page.launcher.notes.text() == "Tick at least one scenario."
    page.settings.picked.item(2).setCheckState(Qt.CheckState.Checked)
    assert page.settings.search().scenarios == ("7",)


def test_a_trade_off_table_is_run_and_goes_when_its_grids_change(page, settle, type_into):
    view = page.outcome.trade_offs
    view.alpha_button.click()
    settle()
    assert (view.table.headers[0], len(view.table.rows)) == ("Alpha", 12)
    type_into(page.settings.editor.grids["sigma"], "1 2")
    assert not view.table.rows


def test_without_scenarios_it_says_where_to_go(open_page):
    page = open_page(PROJECT.edit(scenarios=[]), "Calibrate")
    page.tabs.setCurrentIndex(1)
    assert page.no_scenarios.isVisible()
    assert not any(plot.isVisible() for plot in page.findChildren(Plot))


def test_the_page_loads_without_the_computing_engine():
    code = "import sys, poblrm_gui.pages.calibrate.page; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], timeout=60).returncode == 0


def test_a_prior_that_validates_worse_is_used_only_if_the_user_insists(page, settle, dialogs):
    poor = {"first": [0.01], "spacing": [0.01], "sigma": [0.05, 0.1]}
    page.edit(PROJECT.edit(calibration={"grids": poor}), "Narrow the grids")
    page.start()
    settle()
    dialogs.answer("Keep my design", "Use the result anyway")
    page.outcome.use_button.click()
    assert "validates worse" in dialogs.messages[0]
    assert page.project.designs == PROJECT.designs
    page.outcome.use_button.click()
    assert values_of(page.project.design())["spacing"] == 0.01
