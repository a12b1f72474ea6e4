"""Simulation, `recommend`, pathways, pending outcomes, the commands and the API give one answer.

Each case simulates a short trial, and then conducts the same trial with the same seed.
"""

import json

import pandas as pd
import pytest

import poblrm
from poblrm.cli.main import main
from poblrm.conduct import pathways, recommend, route_summary, routes
from poblrm.editing.starter import new_design, new_project
from poblrm.methods import METHODS
from poblrm.progress import finish
from poblrm.simulation import draw_patients, list_trials
from poblrm.storage import save_project
from poblrm.trial import Cohort, Scenario
from support.projects import load

COHORTS = 4
SCENARIO = Scenario(name="Steep", toxicity=(0.1, 0.25, 0.5, 0.25, 0.45, 0.6, 0.5, 0.6, 0.7))


def every_method_and_set_of_rules():
    plain = new_project(cohorts=COHORTS).edit(scenarios=[SCENARIO])
    for model in METHODS:
        design = new_design(model, plain.grid, plain.trial)
        for name, rules in design.rules.named_sets(plain.trial).items():
            project = plain.edit(designs=[design.edit(rules=rules)])
            yield pytest.param(project, id=f"{model}: {name}")


@pytest.fixture
def command(capsys, tmp_path):
    def command(name, project, *options):
        path = tmp_path / f"{name}.json"
        path.unlink(missing_ok=True)
        save_project(project, path)
        assert main([name, str(path), *map(str, options), "--json"]) == 0
        return json.loads(capsys.readouterr().out), poblrm.load(path)

    return command


def as_json(value):
    return json.loads(json.dumps(value))


@pytest.mark.parametrize("project", list(every_method_and_set_of_rules()))
def test_every_way_of_asking_gives_the_same_advice(project, command):
    simulated = finish(list_trials(project, project.designs[0], 1))
    printed, public = command("trials", project, "--trials", 1)
    assert [row["decision"] for row in printed["cohorts"]] == [row.decision for row in simulated]
    assert list(poblrm.trials(public, trials=1).dlts) == [row.dlts for row in simulated]

    # A simulated trial draws among its ties with a seed of its own.
    (seed,) = draw_patients(project.trial, project.scenarios, project.seed, range(1)).seeds
    trial = project.edit(seed=int(seed))
    for row in simulated:
        before = trial
        cohort = Cohort(combination=row.combination, patients=row.patients, dlts=row.dlts)
        trial = before.with_cohorts([*before.conduct.cohorts, cohort])
        advice = recommend(trial)
        assert (advice.combination, advice.stop) == (row.decision, row.stop)
        assert row.combination in advice.advised[-1]

        steps = finish(pathways(before, 1))
        step = steps[row.dlts]
        assert step.cohort == cohort
        assert (step.combination, step.stop) == (advice.combination, advice.stop)
        assert step.tied == (len(advice.tied) > 1)

    waiting = Cohort(combination=cohort.combination, patients=0, dlts=0, pending=cohort.patients)
    endings = recommend(before.with_cohorts([*before.conduct.cohorts, waiting])).pending.endings
    (answer,) = [e.answer for e in endings if (e.dlts, e.not_evaluable) == ((cohort.dlts,), (0,))]
    assert (answer.combination, answer.stop) == (advice.combination, advice.stop)
    assert answer.tied == set(advice.tied)
    if advice.combination is not None:
        assert answer.closed == {arm.combination for arm in advice.arms if arm.objections}

    printed, public = command("recommend", trial)
    returned = poblrm.recommend(public)
    assert (printed["combination"], printed["tied"]) == (advice.combination, list(advice.tied))
    arms = pd.json_normalize(printed.pop("arms"), sep="_").set_index("combination")
    pd.testing.assert_frame_equal(returned.arms, arms.drop(columns="excess"), check_like=True)
    assert printed == as_json({key: getattr(returned, key) for key in printed})

    printed, public = command("pathways", before, "--ahead", 1)
    expected = [route_summary(trial.trial, route) for route in routes(steps)]
    assert printed["pathways"] == expected
    assert list(poblrm.pathways(public, ahead=1).combinations) == [
        route["combinations"] for route in expected
    ]


def test_an_end_with_no_mtd_is_no_tie_in_pathways_either():
    project = load("with-history")
    design = project.designs[0]
    declaring = design.edit(
        rules=design.rules.named_sets(project.trial)["Safe, and declaring an MTD"]
    )
    project = project.edit(designs=[declaring], trial=project.trial.edit(cohorts=2))
    ends = [route for route in routes(finish(pathways(project))) if route[-1].stop == "no-mtd"]
    assert ends
    assert not any(route[-1].tied for route in ends)
    assert recommend(project.with_cohorts([step.cohort for step in ends[0]])).tied == (None,)
