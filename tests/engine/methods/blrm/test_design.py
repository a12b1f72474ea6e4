"""A BLRM design: what it refuses, how it starts, and how it follows edits of the grid."""

import pytest

from poblrm.conduct import recommend
from poblrm.design_checks import design_behaviour
from poblrm.editing import grid_edits
from poblrm.editing.edits import change_model, set_value
from poblrm.errors import InputError
from poblrm.methods.blrm.doses import levels_of
from poblrm.progress import finish
from poblrm.protocol.hypothetical import hypothetical_table
from support.blrm_cases import a_trial, row
from support.projects import cohorts, load


@pytest.mark.parametrize(
    ("levels", "doses"),
    [
        (["0", "2,5", "5.0", "1e1"], (0, 2.5, 5, 10)),
        (["60 mg/m2", "75 mg/m2"], (60, 75)),
        (["1.125", "2.250"], (1.125, 2.25)),
    ],
)
def test_the_levels_numbers_are_the_doses(levels, doses):
    assert levels_of(a_trial([levels, [1, 2]]).grid)[0] == doses


@pytest.mark.parametrize(
    ("levels", "cause"),
    [
        (["Low", "High"], 'the level "Low" of Drug A is not a number'),
        (["-1", "1"], "is not a number"),
        (["500", "1,000"], "could mean two things"),
        (["500", "1.000"], "could mean two things"),
        (["500 mg", "1 g"], "not in one unit"),
        (["21 days", "14 days"], "is a schedule"),
    ],
)
def test_levels_that_are_not_doses_are_refused(levels, cause):
    with pytest.raises(InputError, match=cause):
        a_trial([levels, [1, 2]])


@pytest.mark.parametrize(
    ("place", "value", "cause"),
    [
        (("history",), [row(10, 0, 3, 4)], "more than the 3 patients"),
        (("history",), [row(0, 0, 3, 0)], "are all 0"),
        (("history",), [{"doses": [1], "patients": 3, "dlts": 0}], "a dose of each of 2"),
        (("history",), [row(10, 0, 3, 0, weight=1.5)], "weight"),
        (("drugs", 0, "prior", 0, "weight"), 0.5, "must add up to 1"),
        (("interaction", "terms", 0, "drugs"), [1, 3], "numbered from 1 to 2"),
    ],
)
def test_bad_values_are_refused(place, value, cause):
    with pytest.raises(InputError, match=cause):
        set_value(a_trial(), 0, place, value)


def test_a_control_and_the_cell_with_no_drug_are_refused():
    project = a_trial([[0, 10], [0, 5]])
    with pytest.raises(InputError, match="no control arm"):
        project.edit(trial=project.trial.edit(control={"cohort_size": 1}))
    with pytest.raises(InputError, match="no drug left out"):
        project.edit(grid=project.grid.edit(left_out=[["10", "5"]]))


@pytest.mark.parametrize("target", [0.1, 0.25, 0.3, 0.5])
@pytest.mark.parametrize("levels", [[[400, 600], [3, 4]], [[1, 100], [0, 5, 50]], [[1, 2]] * 3])
def test_a_new_design_is_safe_and_its_start_passes_overdose_control(levels, target):
    project = a_trial(levels, target=target)
    rules = project.design().rules
    assert (rules.lacking(project.trial), rules.overdose.probability) == ([], 0.25)
    assert recommend(project).arm(1).p_overdose < 0.2


def test_a_prior_that_closes_the_start_is_a_warning():
    project = a_trial(history=[row(10, 0, 12, 8)], cohorts=2)
    causes = finish(design_behaviour(project, project.design()))
    assert "has a prior that closes its start, Drug A 10 + Drug B 100" in causes[0]


def test_a_new_design_follows_its_start_to_a_smaller_grid():
    project = a_trial([[1, 2, 3], [1, 2, 3]], start=9)
    smaller = grid_edits.remove_level(project, 0, 0).project
    assert smaller.trial.start == 6
    assert smaller.design() == a_trial([[2, 3], [1, 2, 3]], start=6).design()


def test_a_start_that_is_off_the_grid_is_refused():
    project = a_trial()
    with pytest.raises(InputError, match="start"):
        project.edit(trial=project.trial.edit(start=13))


def test_history_follows_a_drug_that_is_added_and_is_never_dropped():
    project = a_trial(history=[row(15, 0, 6, 1), row(0, 50, 3, 0)])
    three = grid_edits.add_factor(project, "Drug C", ["1", "2"]).project
    assert [each.doses for each in three.design().history] == [(15, 0, 0), (0, 50, 0)]
    assert [each.drugs for each in three.design().interaction.terms] == [(1, 2), (1, 3), (2, 3)]
    assert grid_edits.remove_factor(three, 2).project.design() == project.design()
    with pytest.raises(InputError, match="historical data on Drug A"):
        grid_edits.remove_factor(three, 0)
    with pytest.raises(InputError, match=r'holds historical data, and .* "High"'):
        grid_edits.add_level(project, 0, "High")
    with pytest.raises(InputError, match="would lose its historical data"):
        change_model(project, 0, "poblrm")


def test_the_table_of_hypothetical_data_is_what_a_meeting_would_see():
    project = load("with-history")
    rows = finish(hypothetical_table(project, project.design())).rows
    advice = recommend(project.with_cohorts(cohorts((1, 3, 1))))
    arm = advice.arm(advice.combination)
    assert rows[1] == (
        "50 mg + 10 mg: 1/3.",
        "50 mg + 10 mg",
        *(f"{each:.3f}" for each in (arm.toxicity.estimate, *arm.bands)),
    )
    assert rows[3][1].startswith("Stop")
    assert "Another trial reports 4/6 on Partner drug 20 mg alone." in rows[-1][0]
