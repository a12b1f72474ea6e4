import numpy as np
import pytest
from scipy.special import softmax

from plain_models import plain_model
from poblrm.conduct.next_cohort import recommend
from random_trials import totals
from support import cohorts, load, with_rules

ENDED = cohorts((1, 6, 0), (2, 9, 1), (4, 6, 1), (5, 15, 4), (3, 3, 1), (6, 6, 4))


def test_the_probabilities_are_averaged_over_the_orderings():
    project = with_rules(load("paper"), "POCRM").with_cohorts(ENDED)
    scores, within = np.zeros(6), np.zeros((6, 9))
    for index in range(6):
        model, arms = plain_model(project, project.designs[0], index, *totals(project, ENDED))
        scores[index] = model.score + np.log(project.orderings[index].prior)
        within[index, arms] = [
            model.exceedance(r, 0.25) - model.exceedance(r, 0.35) for r in range(9)
        ]
    expected = softmax(scores) @ within
    found = recommend(project)
    rivals = [
        arm + 1
        for arm in np.argsort(-expected)
        if expected[arm] >= expected[found.combination - 1] / 2 and arm + 1 != found.combination
    ]
    assert 0 < len(rivals) < 8
    assert [each.combination for each in found.plausible] == [found.combination, *rivals]
    for combination, probability in found.plausible:
        assert probability == pytest.approx(expected[combination - 1], abs=0.005)


def test_an_unsafe_combination_is_never_offered():
    free = recommend(with_rules(load("paper"), "POCRM").with_cohorts(ENDED))
    ruled = with_rules(load("paper"), "POCRM", eliminate={"probability": 0.6})
    found = recommend(ruled.with_cohorts(ENDED))
    assert 3 in dict(free.plausible)
    assert [each.rule for each in found.arm(3).exclusions] == ["eliminate"]
    assert 3 not in dict(found.plausible)


def test_only_a_selection_has_rivals():
    project = with_rules(load("paper"), stop_lowest={"probability": 0.9})
    assert recommend(project.with_cohorts(ENDED[:3])).plausible == ()
    assert recommend(project.with_cohorts(cohorts((1, 9, 9)))).plausible == ()


def test_what_was_advised_for_each_cohort():
    project, rows = load("paper"), (*ENDED, *ENDED[:1])
    before = [recommend(project.with_cohorts(rows[:count])) for count in range(len(rows))]
    advised = recommend(project.with_cohorts(rows)).advised
    assert advised == tuple(() if each.stop else each.tied for each in before)
    assert advised[-1] == ()
