"""A meeting sees the figures that decided, and is told where the average would differ."""

import numpy as np
import pytest
from scipy.special import softmax

from poblrm.conduct import Part, arm_columns, recommend, recommendation_summary
from poblrm.editing import new_project
from support.meetings import decided, entered, followed
from support.plain.models import plain_model
from support.projects import cohorts, load, with_rules
from support.random_trials import totals

OTHERWISE = "The average over the orderings would advise otherwise"


@pytest.mark.parametrize(("second", "third"), [(2, 3), (2, 6), (5, 6), (5, 9)])
def test_the_advised_combination_is_the_open_one_shown_closest_to_the_target(second, third):
    rows = cohorts((1, 3, 0), (second, 3, 1), (third, 3, 0))
    project = new_project((4, 3), target=0.25).with_cohorts(rows)
    advice = recommend(project)
    (column,) = (each for each in arm_columns(project.trial, advice) if each.heading == "Toxicity")
    shown = {
        arm.combination: cell.estimate
        for arm, cell in zip(advice.arms, column.cells, strict=True)
        if arm.admissible
    }
    assert advice.combination == min(shown, key=lambda arm: abs(shown[arm] - 0.25))
    reasons = " ".join(advice.reasons)
    assert f"an estimated toxicity of {shown[advice.combination]:.3f}." in reasons
    for text in (reasons, advice.basis):
        assert f"assume ordering {advice.ordering}," in text
        assert f" {max(advice.ordering_probabilities):.2f}." in text

    averaging = recommend(project, project.running_design.edit(average_orderings=True))
    otherwise = f"{OTHERWISE}: {project.grid.label(averaging.combination)}."
    agree = advice.combination in averaging.tied
    assert (OTHERWISE in reasons, otherwise in reasons) == (not agree, not agree)
    assert "ordering" not in " ".join(averaging.reasons)
    assert averaging.basis == "The figures are averaged over the orderings."


def test_the_average_can_advise_otherwise():
    rows = cohorts((1, 3, 0), (2, 3, 1), (5, 3, 0))
    project = load("paper").with_cohorts(rows)
    averaging = recommend(project, project.running_design.edit(average_orderings=True))
    advice = recommend(project)
    assert advice.combination not in averaging.tied
    assert advice.reasons[-1].startswith(OTHERWISE)
    assert project.grid.label(averaging.combination) in advice.reasons[-1]


def test_the_json_keeps_the_averaged_chances_and_adds_the_deciding_ones():
    rows = cohorts((1, 6, 0), (2, 9, 1), (4, 6, 3))
    project = with_rules(load("paper"), "POCRM").with_cohorts(rows)
    scores, under, within = np.zeros(6), np.zeros((6, 9)), np.zeros((6, 9))
    for index in range(6):
        model, arms = plain_model(project, project.designs[0], index, *totals(project, rows))
        scores[index] = model.score + np.log(project.orderings[index].prior)
        for rank, arm in enumerate(arms):
            under[index, arm] = 1 - model.exceedance(rank, 0.25)
            within[index, arm] = model.exceedance(rank, 0.25) - model.exceedance(rank, 0.35)
    summary = recommendation_summary(
        project.grid, recommend(project), columns={}, remarks=(), decision=""
    )
    for key, expected in {"p_under": under, "p_target": within}.items():
        averaged = [arm[key] for arm in summary["arms"]]
        deciding = [arm[f"deciding_{key}"] for arm in summary["arms"]]
        assert averaged == pytest.approx(softmax(scores) @ expected, abs=0.003)
        assert deciding == pytest.approx(expected[summary["ordering"] - 1], abs=0.003)


def test_a_stop_that_only_the_average_would_make_is_a_warning():
    project = with_rules(load("paper"), "POCRM", stop_lowest={"probability": 0.7})
    project = project.with_cohorts(cohorts((8, 3, 1), (1, 3, 3), (7, 3, 3)))
    advice = recommend(project)
    assert recommend(project, project.running_design.edit(average_orderings=True)).stop.for_toxicity
    assert advice.stop is None
    assert f"{OTHERWISE}: a stop for toxicity." in " ".join(advice.warnings)


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        ([(2, 15, 2), (6, 15, 4), (2, 15, 8)], "the selection may be too toxic"),
        ([(7, 15, 3), (7, 15, 0), (5, 15, 4)], "the target was never reached"),
    ],
)
def test_a_selection_is_doubted_even_if_only_the_average_doubts_it(rows, warning):
    advice = recommend(with_rules(load("paper"), "POCRM").with_cohorts(cohorts(*rows)))
    assert f"Averaged over the orderings, {warning}" in " ".join(advice.warnings)


@pytest.fixture(scope="module")
def two_good_steps():
    return followed(new_project((4, 3), model="poblrm-all"), 0)


def test_two_equally_good_steps_are_both_offered_in_doses():
    project = new_project((4, 3), model="poblrm-all").with_cohorts(cohorts((1, 3, 0), (2, 3, 0)))
    advice = recommend(project)
    assert advice.tied == (3, 6)
    assert abs(advice.arm(3).bands.within - advice.arm(6).bands.within) > 0.01
    both = f"{advice.headline} {advice.offer}".lower()
    assert "raise drug a to 3, and keep drug b at 1." in both
    assert "raise drug b to 2, and keep drug a at 2." in both
    assert advice.close_calls == ()


@pytest.mark.parametrize("taken", [2, 5])
def test_either_good_step_is_taken_with_no_reason_and_no_warning(two_good_steps, taken):
    for project in (two_good_steps, decided(two_good_steps, taken)):
        assert recommend(entered(project, combination=taken)).warnings == ()


def test_a_combination_that_is_not_next_is_still_a_departure(two_good_steps):
    assert recommend(two_good_steps).part(1) == Part.NOT_NEXT
    assert recommend(entered(two_good_steps, combination=1)).warnings == (
        "Cohort 2 was not given the recommended combination.",
    )
