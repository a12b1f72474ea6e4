"""The early end at a settled combination, and the stop for a toxic control."""

import random

import pytest
from scipy.stats import beta

import poblrm
from poblrm.conduct import recommend
from poblrm.decision import Assessment, Policy
from poblrm.editing.edits import adopt_safe_rules
from poblrm.editing.starter import new_project, project_on
from poblrm.editing.trial_edits import set_control
from poblrm.trial import Cohort, Stop
from support.grids import is_below
from support.histories import advice_after
from support.projects import cohorts, with_rules

ON_THE_WAY_UP = "1:0 4:0 5:1 5:2 4:0 5:1 2:0 5:2 2:0"


def boin(**rules):
    project = new_project((3, 5), cohorts=20, model="boin")
    return with_rules(project, eliminate={"probability": 0.95}, **rules)


def test_a_saved_stop_at_patients_still_ends_on_the_way_up_and_warns():
    advice = advice_after(boin(stop_at_patients=12), ON_THE_WAY_UP)
    assert (advice.combination, advice.stop) == (5, Stop.ENOUGH_AT_ARM)
    assert (
        "The trial ends early, and its selection may be too toxic: 6 of 12 patients there had a "
        "DLT, which is well over the target of 30%."
    ) in advice.warnings


def test_a_trial_on_its_way_up_has_not_settled():
    advice = advice_after(boin(stop_when_settled=12), ON_THE_WAY_UP)
    assert (advice.combination, advice.stop) == (5, None)


def test_boin_ends_just_where_the_r_package_does():
    """The condition is that of `get.oc.comb`, written from the counts and the grid."""
    project, rng, ends = boin(stop_when_settled=9), random.Random(3), set()
    grid, policy = project.grid, Policy(project, project.designs[0])
    for slope in (0.0, 0.03, 0.1, 0.15, 0.3) * 5:
        base = rng.choice([0.0, 0.2, 0.4])
        state, current = policy.start(), 1
        for _ in range(19):
            toxicity = base + slope * sum(grid.cells[current - 1])
            dlts = sum(rng.random() < toxicity for _ in range(3))
            state = policy.after(state, Cohort(combination=current, patients=3, dlts=dlts))
            (answer,) = Assessment(policy, state).answers
            if answer.combination is None:
                break
            n, y = state.patients[0, current - 1], state.dlts[0, current - 1]
            higher = [each for each in project.arms if is_below(grid, current, each)]
            goes_up = y / n <= 0.2364 and not all(state.eliminated[0, c - 1] for c in higher)
            goes_down = y / n >= 0.3585 and current != 1
            assert bool(answer.stop) == (n >= 9 and not goes_up and not goes_down)
            if answer.stop:
                assert answer.combination == current
                ends.add("low" if y / n <= 0.2364 else "high" if y / n >= 0.3585 else "on target")
                break
            current = answer.combination
    assert ends == {"low", "on target", "high"}


@pytest.mark.parametrize("model", ["poblrm", "poblrm-all", "pocrm"])
def test_any_method_can_end_once_settled(model):
    project = new_project((4,), model=model)
    rules = dict(project.designs[0].rules) | {"stop_when_settled": 12, "stop_at_patients": 30}
    project = with_rules(project, **rules)
    advice = advice_after(project, "1:0 2:3/9 2:1")
    assert (advice.combination, advice.stop) == (2, Stop.ENOUGH_AT_ARM)
    assert advice.reasons[0].startswith("The trial would stay at Drug A 2, which has had 12")
    assert advice_after(project, "1:0 2:2/6 2:1").stop is None


def test_a_trial_that_is_only_held_back_by_one_cohort_has_not_settled():
    advice = advice_after(boin(stop_when_settled=12, hold_after_toxicity=True), "1:0/9 1:1")
    assert (advice.combination, advice.stop) == (1, None)


def test_boin_offers_the_early_end_as_a_named_set():
    project = boin()
    sets = project.designs[0].rules.named_sets(project.trial)
    assert sets["Standard, stopping early"] == boin(stop_when_settled=12).designs[0].rules


def randomised(model=None, **trial):
    plain = new_project((4, 3))
    return project_on(plain.grid, plain.trial.edit(control={"cohort_size": 1}, **trial), model)


def without_the_rule(project):
    return with_rules(project, **dict(project.designs[0].rules) | {"stop_control": None})


TOXIC_CONTROL = cohorts((1, 3, 2, 1, 1), (0, 3, 2, 1, 1), (0, 3, 3, 1, 1), (0, 3, 2, 0, 0))


@pytest.mark.parametrize("model", ["poblrm", "pocrm"])
def test_a_new_design_stops_when_the_control_too_is_clearly_toxic(model):
    advice = recommend(randomised(model).with_cohorts(TOXIC_CONTROL))
    assert (advice.combination, advice.stop.for_toxicity) == (None, True)
    assert "control has had 10/12 DLTs, and the whole trial 12/15" in " ".join(advice.reasons)


def test_a_saved_design_goes_on_but_warns_and_can_adopt_the_stop():
    project = without_the_rule(randomised()).with_cohorts(TOXIC_CONTROL)
    advice = recommend(project)
    assert (advice.combination, advice.stop) == (0, None)
    assert any("On the control, 10 of 12 patients had a DLT" in each for each in advice.warnings)
    assert "even the control is too toxic" in advice.shortfall
    assert recommend(adopt_safe_rules(project, "POBLRM")).stop.for_toxicity


def test_the_stop_needs_both_the_control_and_the_whole_trial_to_be_over_the_target():
    project = with_rules(randomised(), stop_control={"probability": 0.95})
    policy = Policy(project, project.designs[0])
    for dlts in range(10):
        for on_control in range(5):
            state = policy.replay(cohorts((2, 9, dlts, 4, on_control)))[-1]
            both = [(4, on_control), (13, dlts + on_control)]
            expected = all(beta.sf(0.3, 1 + y, 1 + n - y) > 0.95 for n, y in both)
            assert bool(Assessment(policy, state).stops[0]) == expected


def test_an_all_toxic_randomised_trial_stops_after_a_few_cohorts():
    project = randomised().with_cohorts(cohorts((1, 3, 2, 1, 1)))
    while not (advice := recommend(project)).stop:
        more = cohorts((advice.combination, 3, 3, 1, 1))
        project = project.with_cohorts(project.conduct.cohorts + more)
    assert (advice.combination, len(project.conduct.cohorts)) == (None, 2)


def test_only_a_trial_with_a_control_and_an_absolute_target_has_the_rule():
    plain = new_project()
    with_control = set_control(plain, 1).project
    assert with_control.designs[0].rules.stop_control.probability == 0.95
    assert set_control(with_control, None).project.designs[0].rules == plain.designs[0].rules
    for project in (plain, randomised(target=0.2, target_scale="excess")):
        rules = project.designs[0].rules
        assert not any(each.stop_control for each in rules.named_sets(project.trial).values())
        assert rules.shortfall(project.trial) == ""


def test_a_script_that_asks_for_a_control_gets_the_rule():
    design = poblrm.new(levels="4x3", control=1).to_dict()["designs"][0]
    assert design["rules"]["stop_control"] == {"probability": 0.95}
