"""Whole calibrations, checked against plain simulation."""

import pickle
from collections import Counter
from concurrent.futures import Executor, Future
from itertools import product

import pytest

from poblrm.editing.edits import rename_item
from poblrm.editing.starter import new_design
from poblrm.errors import InputError
from poblrm.progress import finish
from poblrm.project.searches import CalibrationRun
from poblrm.scenario_sets.on_target import full_set
from poblrm.simulation.run import simulate
from poblrm.storage.project_file import parse_project, project_text
from poblrm.tuning.adoption import with_prior
from poblrm.tuning.calibration import evaluator
from poblrm.tuning.calibration.plan import plan_search
from poblrm.tuning.calibration.resuming import begin_run
from poblrm.tuning.calibration.run import calibrate, steps_of
from poblrm.tuning.calibration.steps import Step, extended
from poblrm.tuning.calibration.task import Task, run_task
from poblrm.tuning.calibration.timing import expected_seconds
from poblrm.tuning.calibration.tradeoffs import ALPHAS, SearchEnd, scored_table, trade_off
from poblrm.tuning.calibration.wording import plan_notes, trade_off_text, warnings
from poblrm.tuning.parameters import infeasibility, values_of, with_values
from poblrm.tuning.stored_runs import with_run
from support.grids import make_grid, make_project
from support.projects import load
from support.tuning.calibration import GRIDS, small_project

PROJECT = small_project()


def plan(project=PROJECT, **choices):
    return plan_search(project, **{"scenarios": ("2", "10"), "trials": 330} | choices)


def plain(values, project=PROJECT, trials=330, seed=None):
    design = with_values(project, project.design(), values)
    return finish(simulate(project, [design], trials, seed)).designs[0]


def timeless(run):
    return run.edit(validation=run.validation.edit(seconds=0))


@pytest.fixture
def simulated(monkeypatch):
    """How often each trial of each design has been run."""
    tasks = []
    monkeypatch.setattr(evaluator, "run_task", lambda t, r: (tasks.append(t), run_task(t, r))[1])
    return lambda: Counter((task.design, trial) for task in tasks for trial in task.trials)


def test_the_grid_search_finds_what_plain_simulation_does():
    subset = PROJECT.edit(scenarios=PROJECT.scenarios[1::2])
    points = [dict(zip(GRIDS, each, strict=True)) for each in product(*GRIDS.values())]
    points = [each for each in points if each["first"] + 8 * each["spacing"] < 1]
    findings = finish(calibrate(PROJECT, plan(method="grid")))
    assert findings.best == max(points, key=lambda values: plain(values, subset).pcs_geometric)
    assert (findings.evaluations, findings.infeasible) == (16, 2)


def test_validation_is_on_fresh_patients_and_every_scenario():
    findings = finish(calibrate(PROJECT, plan()))
    calibrated, start, *_ = findings.validation.designs
    assert calibrated.scenarios == plain(findings.best, seed=PROJECT.seed + 1).scenarios
    assert start.scenarios == plain(PROJECT.calibration.start, seed=PROJECT.seed + 1).scenarios
    assert calibrated.scenarios != plain(findings.best).scenarios


@pytest.mark.parametrize("method", ["cyclic", "grid", "race"])
def test_a_stopped_run_resumes_from_its_file_and_repeats_no_trial(method, simulated):
    search = plan(method=method, overdose_cap=0.4)
    work = calibrate(PROJECT, search, workers=1)
    part = next(
        each for each in work if isinstance(each, CalibrationRun) and len(each.evaluations) > 3
    )
    work.close()
    before = simulated()
    reopened = parse_project(project_text(with_run(PROJECT, part)).encode())
    resumed = finish(calibrate(reopened, search)).run
    again = simulated() - before
    assert set(again.values()) == {1}
    for row in part.evaluations:
        assert (with_values(PROJECT, PROJECT.design(), search.values(row[:3])), 0) not in again
    events = list(calibrate(PROJECT, search))
    assert timeless(resumed) == timeless(events[-1])
    steps = []
    for step in filter(lambda event: isinstance(event, Step), events):
        steps = extended(steps, step)
    assert steps_of(PROJECT, resumed) == steps != []


class Pickling(Executor):
    """Passes everything through pickle, as a cluster would."""

    def __init__(self):
        self.tasks = []

    def submit(self, *call):
        work, *arguments = pickle.loads(pickle.dumps(call))
        future = Future()
        future.set_result(pickle.loads(pickle.dumps(work(*arguments))))
        self.tasks.append(arguments[0])
        return future


@pytest.mark.parametrize("method", ["cyclic", "race"])
def test_many_workers_share_out_each_points_trials_and_change_nothing(method):
    search, executor = plan(method=method, overdose_cap=0.4), Pickling()
    there = finish(calibrate(PROJECT, search, 20, executor)).run
    assert timeless(there) == timeless(finish(calibrate(PROJECT, search, workers=1)).run)
    points = Counter(task.design for task in executor.tasks if isinstance(task, Task))
    assert points.total() > len(there.evaluations)
    validated = sorted(trial for task in executor.tasks if type(task) is range for trial in task)
    assert validated == list(range(330))


def test_the_cap_holds_over_all_scenarios():
    free, capped = (
        finish(calibrate(PROJECT, plan(method="grid", scenarios=("10",), overdose_cap=cap)))
        for cap in (None, 0.3)
    )
    assert plain(free.best).treated_at_overdose.value > 0.3
    assert plain(capped.best).treated_at_overdose.value <= 0.3
    impossible = finish(calibrate(PROJECT, plan(overdose_cap=0.01)))
    assert any("The cap is not met" in each for each in warnings(impossible.run))


def test_a_misleading_subset_is_warned_of():
    narrow, whole = (finish(calibrate(PROJECT, plan(scenarios=each))) for each in (("1",), "all"))
    assert "misled" in warnings(narrow.run)[0]
    assert 'scenario "10"' in warnings(narrow.run)[0]
    assert not any("misled" in each for each in warnings(whole.run))


def test_a_run_outlives_its_prior_and_a_rename_but_not_other_edits():
    findings = finish(calibrate(PROJECT, plan()))
    project = with_prior(with_run(PROJECT, findings.run), "POCRM", findings.best)
    assert values_of(project.design()) == findings.best
    project = rename_item(project, "designs", 0, "Main")
    assert begin_run(project, plan(project)).best == findings.best
    assert finish(expected_seconds(project, plan(project))) == 0
    assert begin_run(project, plan(project, alpha=0.2)).evaluations == findings.run.evaluations
    ruled = project.edit(designs=[project.design().edit(rules={"coherent": True})])
    for other, choices in [
        (ruled, {}),
        (project.edit(trial=project.trial.edit(target=0.25)), {}),
        (project.edit(orderings=project.orderings[:2]), {}),
        (project, {"seed": 1}),
        (project, {"trials": 331}),
        (project, {"overdose_cap": 0.3}),
    ]:
        assert not begin_run(other, plan(other, **choices)).evaluations


def test_a_damaged_run_is_refused():
    run = finish(calibrate(PROJECT, plan())).run
    row = run.evaluations[0]
    for bad in (row[:-1], (*row[:-1], 331), (*row[:3], 0, 0, 0, 0, 0)):
        with pytest.raises(InputError, match=r"evaluations\[0\]"):
            run.edit(evaluations=[bad])


@pytest.mark.parametrize(
    ("model", "shape", "trial", "count"),
    [
        ("poblrm", (2, 2), {"control": {"cohort_size": 1}}, 6),
        ("pocrm", (2, 2, 2), {"target": 0.2}, 3),
        ("blrm2", (2, 2), {}, 14),
        ("poblrm-all", (2, 2), {"target": 0.25}, 4),
    ],
)
def test_a_new_project_calibrates_on_default_grids(model, shape, trial, count):
    project = make_project(make_grid(shape), model, cohorts=2, **trial)
    project = project.edit(scenarios=full_set(project)[:3])
    search = plan_search(project, scenarios="pos2", trials=40)
    # Two parameters are searched, as each 2BLRM takes a while to set up.
    ends = {key: search.grids[key] for key in (search.parameters[0], search.parameters[-1])}
    grids = {key: (value,) for key, value in search.start.items()} | ends
    findings = finish(calibrate(project, search.edit(grids=grids)))
    assert len(findings.best) == count
    assert findings.evaluations > 5
    assert not infeasibility(project, project.design(), findings.best)


@pytest.mark.parametrize("target", [0.05, 0.2, 0.25, 0.3, 0.33, 0.6])
def test_the_all_orderings_grids_hold_its_default_prior_in_its_own_order(target):
    project = make_project(make_grid((2, 2)), "poblrm-all", target=target)
    search = plan_search(project.edit(scenarios=full_set(project)), scenarios="all")
    assert search.parameters == ("lowest", "highest", "sigma1", "sigma2")
    own = project.design().prior.model_dump()
    assert all(own[key] in grid for key, grid in search.grids.items())
    assert max(search.grids["lowest"]) < target < min(search.grids["highest"])


def test_a_stored_grid_that_two_methods_share_is_used_and_noted():
    paper = load("paper")
    design = new_design("poblrm-all", paper.grid, paper.trial)
    project = paper.edit(designs=[*paper.designs, design])
    search = plan_search(project, design.name)
    assert search.grids["sigma2"] == paper.calibration.grids["sigma2"]
    assert "sigma1 and sigma2 also serve a design of another" in plan_notes(project, search)[0]
    assert "another method" not in str(plan_notes(project, plan_search(project, "POCRM")))


def test_the_trade_off_score_is_the_papers():
    search = plan()
    start, end = search.point(search.start), (0.1, 0.05, 1)
    endings = [SearchEnd("pos2", ("a", "b"), start, 6), SearchEnd("all", tuple("abcd"), end, 9)]
    table = scored_table(search, "subset", endings, {start: 0.4, end: 0.44})
    # A tenth more PCS, for three times the work of one cycle of six points.
    assert table.options[1].scores == pytest.approx([0.1 - 2 * xi for xi in table.weights])
    assert (table.options[0].scores, table.chosen[0], table.chosen[-1]) == ((0,) * 4, 1, 0)
    hopeless = scored_table(search, "subset", endings, {start: 0.0, end: 0.44})
    assert [option.scores[0] for option in hopeless.options] == [-1, -2 * 0.001]
    assert "poorest option above zero (44.0%)" in trade_off_text(hopeless)


def test_the_trade_off_tables_hold_each_settings_own_search(simulated):
    table = finish(trade_off(PROJECT, plan(), "alpha"))
    assert set(simulated().values()) == {1}
    assert [option.setting for option in table.options] == list(ALPHAS)
    subsets = finish(trade_off(PROJECT, plan(), "subset"))
    for option, choice in [
        (table.options[0], {"alpha": 0.001}),
        (table.options[-1], {"alpha": 0.9}),
        (subsets.options[0], {"scenarios": "ben2"}),
        (subsets.options[-1], {"scenarios": "all"}),
    ]:
        alone = finish(calibrate(PROJECT, plan(**choice)))
        assert option.best == alone.best
        assert option.pcs == alone.validation.designs[0].pcs_geometric.value
