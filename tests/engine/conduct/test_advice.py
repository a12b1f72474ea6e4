"""Made-up trials that go badly, under a new design: each has an answer that a committee expects."""

import pytest

from poblrm.conduct import recommend
from poblrm.conduct.explanation.moves import instruction
from poblrm.design_checks import behaviour_warnings
from poblrm.editing import grid_edits
from poblrm.editing.edits import change_item, set_value
from poblrm.editing.starter import new_project
from poblrm.errors import InputError
from poblrm.grid.grid import Grid
from poblrm.progress import finish
from poblrm.project.warnings import project_warnings
from poblrm.trial.cohorts import Cohort
from support.grids import make_project
from support.projects import cohorts, with_rules

EXCESS = {"control": {"cohort_size": 2}, "target": 0.2, "target_scale": "excess"}
BAYESIAN = pytest.mark.parametrize("model", ["poblrm", "pocrm", "blrm2"])


def grid_of(a=("100", "200", "400"), b=("5", "10", "20")):
    pairs = zip(("Drug A", "Drug B"), (a, b), strict=True)
    return Grid.parse({"factors": [{"name": n, "levels": each, "unit": "mg"} for n, each in pairs]})


def trial(model="poblrm", **settings):
    return make_project(grid_of(), model, **settings)


def open_after(project, *rows):
    found = recommend(project.with_cohorts(cohorts(*rows)))
    assert all(found.arm(each).admissible for each in found.tied)
    return {arm.combination for arm in found.arms if arm.admissible}


def warnings(project):
    return " ".join(problem.cause for problem in finish(behaviour_warnings(project)))


@BAYESIAN
def test_no_drug_rises_after_a_toxic_cohort(model):
    assert open_after(trial(model), (1, 3, 0), (2, 3, 0), (5, 3, 0), (8, 3, 3)) == {1, 2, 4, 5, 7}
    assert open_after(trial(model), (1, 3, 0), (2, 3, 1)) == {1, 2}
    assert open_after(trial(model), (1, 3, 0), (2, 3, 2)) == {1}


@BAYESIAN
def test_three_dlts_in_three_are_never_given_again_or_selected(model):
    rows = (1, 3, 0), (2, 3, 3), (1, 3, 0), (4, 3, 0)
    assert open_after(trial(model), *rows) == {4, 7}
    assert open_after(trial(model), *rows, (7, 33, 0)) == {1, 4, 7}


@BAYESIAN
def test_one_evaluable_patient_opens_nothing(model):
    cohort = Cohort(combination=1, patients=1, dlts=0, not_evaluable=2)
    found = recommend(trial(model).with_cohorts([cohort]))
    assert (found.tied, found.headline) == ((1,), "Keep Drug A at 100 mg and Drug B at 5 mg.")
    assert "3 evaluable patients" in found.arm(2).exclusions[0].reason


def test_backfill_informs_the_model_and_resets_no_rule():
    before = trial().with_cohorts(cohorts((1, 3, 0), (2, 3, 0), (5, 3, 2)))
    backfill = Cohort(combination=1, patients=36, dlts=0, backfill=True)
    found = recommend(before.with_cohorts([*before.conduct.cohorts, backfill]))
    assert {arm.combination for arm in found.arms if arm.admissible} == {1, 2, 4}
    assert (found.stop, found.warnings, found.arm(1).patients) == (None, (), 39)
    toxic = backfill.edit(patients=9, dlts=9)
    assert recommend(before.with_cohorts([*before.conduct.cohorts, toxic])).combination is None


@pytest.mark.parametrize(
    ("model", "settings"),
    [
        *((model, {}) for model in ("poblrm", "pocrm", "blrm2")),
        *(
            (model, each)
            for model in ("poblrm", "pocrm")
            for each in (EXCESS, {"control": EXCESS["control"]})
        ),
    ],
)
def test_the_lowest_combination_stops_the_trial_when_it_should(model, settings):
    project = trial(model, **settings)
    share = project.trial.control_size
    for n, y in ((3, 3), (6, 4), (9, 6)):
        assert recommend(project.with_cohorts(cohorts((1, n, y, share, share)))).combination is None
    assert recommend(project.with_cohorts(cohorts((1, 3, 1, share, 0)))).stop is None


def test_strict_overdose_control_waits_for_more_patients_and_gets_a_warning():
    strict = {"limit": 0.33, "probability": 0.25}
    project = set_value(trial(), 0, ("rules", "overdose"), strict)
    found = recommend(project.with_cohorts(cohorts((1, 3, 1))))
    assert (found.tied, found.stop) == ((1,), None)
    assert [arm.admissible for arm in found.arms] == [True] + [False] * 8
    assert "only once 6 patients" in found.reasons[0]
    assert recommend(project.with_cohorts(cohorts((1, 3, 1), (1, 3, 2)))).combination is None
    assert "stops too readily" in warnings(project)
    assert "stops too readily" in warnings(with_rules(project, overdose=strict, coherent=True))
    assert warnings(trial()) == ""


def test_no_drug_at_all_is_left_out_and_comes_back_with_a_drug():
    project = grid_edits.rename_level(trial(), 0, 0, "0").project
    project, notes = grid_edits.rename_level(project, 1, 0, "0 mg")
    assert project.grid.left_out == (("0", "0"),)
    assert "A combination of no drug at all is left out." in notes
    assert project.grid.label(project.trial.start) == "Drug A 200 mg + Drug B 0 mg"
    with pytest.raises(InputError, match="no drug at all"):
        grid_edits.set_left_out(project, (0, 0), False)
    assert grid_edits.rename_level(project, 0, 0, "0.5").project.grid.left_out == ()


def test_a_file_that_holds_no_drug_at_all_gets_a_warning_and_never_that_advice():
    project = make_project(grid_of(("0", "100", "200"), ("0", "5", "10")), start=2)
    assert "0 mg + Drug B 0 mg holds no drug at all" in str(project_warnings(project))
    assert open_after(project, (2, 3, 3)) == {4}


def test_estimates_that_fall_as_a_dose_rises_get_a_warning():
    project = set_value(trial("blrm2"), 0, ("interaction", "sigma"), 1.121)
    assert "estimates a lower toxicity for" in warnings(project)
    found = recommend(project.with_cohorts(cohorts((1, 3, 0), (2, 3, 0), (3, 3, 0), (6, 3, 0))))
    assert found.arm(8).toxicity.estimate < found.arm(7).toxicity.estimate
    assert "estimates a lower toxicity for Drug A 200 mg + Drug B 20 mg" in found.warnings[-1]
    assert warnings(trial("blrm2")) == ""


def test_a_closed_combination_is_never_equally_good():
    overdose = {"limit": 0.4, "probability": 0.3}
    project = with_rules(trial(), overdose=overdose).with_cohorts(cohorts((1, 3, 0), (1, 3, 1)))
    found = [recommend(project.edit(seed=seed)) for seed in range(8)]
    for each in found:
        assert all(each.arm(arm).admissible for arm in (*each.tied, *each.reasonable))
    assert any(not one.arm(other.combination).admissible for one in found for other in found)


@pytest.mark.parametrize(
    ("start", "end", "said"),
    [
        (9, 8, "Lower Drug A to 100 mg, and keep Drug B at 10 mg."),
        (6, 8, "Lower Drug A to 100 mg, and raise Drug B to 10 mg."),
        (5, 6, "Raise Drug A to 200 mg, and keep Drug B at 5 mg."),
        (9, 5, "Lower Drug A to 100 mg and Drug B to 5 mg."),
        (2, 4, "Give no Drug A, and add Drug B at 5 mg."),
    ],
)
def test_the_headline_says_what_changes_for_each_drug(start, end, said):
    assert instruction(grid_of(("0", "100", "200"), ("0", "5", "10")), start, end) == said


def test_a_change_of_leading_ordering_hardly_moves_the_averaged_figures():
    project = new_project().with_cohorts(cohorts((1, 3, 0), (2, 3, 0), (5, 3, 1)))
    leaders = [ordering - 1 for ordering in recommend(project).tied_orderings]
    found = [recommend(change_item(project, "orderings", index, prior=1.01)) for index in leaders]
    moves = [
        max(
            max(estimates) - min(estimates)
            for arms in zip(*(each.arms for each in found), strict=True)
            for estimates in [[get(arm).estimate for arm in arms]]
        )
        for get in (lambda arm: arm.averaged.toxicity, lambda arm: arm.toxicity)
    ]
    assert moves[0] < 0.002 < 0.1 < moves[1]
