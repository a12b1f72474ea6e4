"""The Calibrate page's first tab, which optimises a design in one click."""

import threading

import pytest

from poblrm import limits
from poblrm.progress import Progress
from poblrm.project.comparison import comparator
from poblrm.scenario_sets.on_target import full_set
from poblrm.tuning.optimisation import judgement, plan, run
from poblrm.tuning.optimisation.measuring import measured
from poblrm_gui.reports.calibration import calibration_blocks
from support.tuning.optimisation import poor_project, shorten
from support.window.widgets import legend

PROJECT = poor_project()


@pytest.fixture
def settle(window, qtbot):
    return lambda: qtbot.waitUntil(lambda: not window.workers.busy, timeout=120_000)


@pytest.fixture
def page(open_page, monkeypatch):
    shorten(monkeypatch)
    monkeypatch.setattr(limits, "DEFAULT_TRIALS", 400)
    monkeypatch.setattr(plan, "_FEWEST_BY_DEFAULT", 400)
    return open_page(PROJECT, "Calibrate")


def reported(project):
    return str(list(calibration_blocks(project, project.design())))


def test_one_click_gives_a_verdict_and_another_uses_it(page, settle):
    view = page.optimiser.view
    assert page.optimiser.button.isVisible()
    page.optimiser.button.click()
    settle()
    validation = page.project.calibration.optimisations[0].validation
    assert view.status.text().startswith("Use the optimised design.")
    assert {"Start", "BOIN", "Optimised"} <= set(legend(view.trade_plot))
    assert "95% interval" in legend(view.progress_plot)
    assert view.means.rows[0][2] == f"{validation.results.designs[0].pcs_geometric.value:.1%}"
    assert "is the start, against the verdict" in reported(page.project)
    view.use_button.click()
    assert page.project.design() == validation.best != PROJECT.design()
    assert view.use_button.text() == "In use"
    assert "is the optimised design." in reported(page.project)
    page.document.history.undo()
    assert page.project.designs == PROJECT.designs
    page.edit(page.project.edit(trial=PROJECT.trial.edit(target=0.25)), "Change the target")
    cause = "the grid, trial, scenarios, orderings or design has changed since it was run."
    assert view.status.text() == f"The last optimisation is out of date: {cause}"
    assert f"is out of date, and its figures are not given: {cause}" in reported(page.project)
    assert "%" not in reported(page.project)
    assert not view.use_button.isVisible()


def test_a_result_that_is_no_better_is_used_only_if_the_user_insists(
    page, settle, dialogs, monkeypatch
):
    monkeypatch.setattr(judgement, "MATTERS", 1)
    page.optimiser.button.click()
    settle()
    dialogs.answer(None, "Use the result anyway")
    page.optimiser.view.use_button.click()
    assert page.project.designs == PROJECT.designs
    page.optimiser.view.use_button.click()
    assert page.project.designs != PROJECT.designs


def test_cancel_keeps_the_rounds_and_they_resume_after_reopening(
    page, window, settle, qtbot, monkeypatch, dialogs, tmp_path
):
    rounds = []

    def held(*arguments):
        rounds.append(arguments)
        while len(rounds) == 3:
            threading.Event().wait(0.01)
            yield Progress(0, 1)
        return (yield from measured(*arguments))

    monkeypatch.setattr(run, "measured", held)
    page.optimiser.button.click()
    plot = page.optimiser.view.progress_plot
    qtbot.waitUntil(lambda: len(rounds) == 3 and "95% interval" in legend(plot), timeout=60_000)
    dialogs.answer(tmp_path / "trial.json")
    assert window.files.save()
    page.optimiser.job.progress.cancel_button.click()
    settle()
    assert window.files.open(tmp_path / "trial.json")
    optimiser = window.show_page("Calibrate").optimiser
    assert optimiser.button.text() == "Resume"
    optimiser.button.click()
    settle()
    assert (len(rounds), optimiser.view.use_button.isVisible()) == (5 + 1, True)


def test_the_tick_holds_the_toxicities_and_comes_back_with_the_run(
    page, window, settle, dialogs, tmp_path
):
    page.optimiser.hold.editor.click()
    page.optimiser.button.click()
    settle()
    (done,) = page.project.calibration.optimisations
    assert done.validation.best.skeleton == PROJECT.design().skeleton
    assert "The prior toxicities were held fixed" in reported(page.project)
    dialogs.answer(tmp_path / "trial.json")
    assert window.files.save()
    page.optimiser.hold.editor.click()
    assert window.files.open(tmp_path / "trial.json")
    optimiser = window.show_page("Calibrate").optimiser
    assert (optimiser.hold.value(), optimiser.button.isEnabled()) == (True, False)
    optimiser.hold.editor.click()
    assert (optimiser.hold.value(), optimiser.button.isEnabled()) == (False, True)


def test_a_design_without_a_prior_says_so(open_page):
    optimiser = open_page(PROJECT.edit(designs=[comparator(PROJECT)]), "Calibrate").optimiser
    assert "no prior to tune" in optimiser.view.status.text()
    assert not optimiser.button.isEnabled()


def test_a_project_without_scenarios_gets_the_full_set(page, settle):
    page.edit(PROJECT.edit(scenarios=[]), "Delete the scenarios")
    assert not page.project.scenarios
    page.optimiser.button.click()
    assert page.optimiser.job.running
    page.optimiser.job.progress.cancel()
    settle()
    assert page.project.scenarios == full_set(PROJECT)
