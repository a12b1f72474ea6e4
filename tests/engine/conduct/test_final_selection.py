import numpy as np
import pytest
from scipy.special import softmax

from poblrm.conduct import Part, recommend
from poblrm.editing.starter import new_project
from support.plain.models import plain_model
from support.projects import cohorts, load, with_rules
from support.random_trials import totals

ENDED = cohorts((1, 6, 0), (2, 9, 1), (4, 6, 1), (5, 15, 4), (3, 3, 1), (6, 6, 4))


def test_the_rivals_of_a_selection_go_by_the_deciding_ordering():
    project = with_rules(load("paper"), "POCRM").with_cohorts(ENDED)
    scores, (within, above) = np.zeros(6), np.zeros((2, 6, 9))
    for index in range(6):
        model, arms = plain_model(project, project.designs[0], index, *totals(project, ENDED))
        scores[index] = model.score + np.log(project.orderings[index].prior)
        within[index, arms] = [
            model.exceedance(r, 0.25) - model.exceedance(r, 0.35) for r in range(9)
        ]
        above[index, arms] = [model.exceedance(r, 0.35) for r in range(9)]
    expected = within[scores.argmax()]
    over = np.maximum(above[scores.argmax()], softmax(scores) @ above)
    found = recommend(project)
    rivals = [
        arm + 1
        for arm in np.argsort(-expected)
        if expected[arm] >= expected[found.combination - 1] / 2
        and arm + 1 != found.combination
        and over[arm] <= 0.5
    ]
    assert 0 < len(rivals) < 8
    assert list(found.reasonable) == rivals
    assert [arm.bands.within for arm in found.arms] == pytest.approx(expected, abs=0.005)
    averaged = [arm.averaged.bands.within for arm in found.arms]
    assert averaged == pytest.approx(softmax(scores) @ within, abs=0.005)


def test_an_unsafe_combination_is_never_offered():
    free = recommend(with_rules(load("paper"), "POCRM").with_cohorts(ENDED))
    ruled = with_rules(load("paper"), "POCRM", eliminate={"probability": 0.6})
    found = recommend(ruled.with_cohorts(ENDED))
    assert 3 in free.reasonable
    assert [each.rule for each in found.arm(3).exclusions] == ["eliminate"]
    assert 3 not in found.reasonable


def test_nothing_is_open_or_reasonable_after_a_stop_for_toxicity():
    project = with_rules(load("paper"), stop_lowest={"probability": 0.9})
    found = recommend(project.with_cohorts(cohorts((1, 9, 9))))
    assert (found.reasonable, set(map(found.part, project.arms))) == ((), {Part.CLOSED})


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ([(1, 3, 0), (2, 3, 0), (3, 3, 0), (6, 3, 0), (9, 33, 0)], ["was never reached"]),
        ([(1, 21, 3), (2, 21, 4), (3, 3, 1)], ["rests on only 3 patients"]),
        ([(1, 45, 18)], ["may be too toxic"]),
        ([(1, 15, 2), (2, 30, 9)], []),
    ],
)
def test_the_end_says_how_far_the_selection_can_be_trusted(rows, said):
    found = recommend(new_project().with_cohorts(cohorts(*rows)))
    about = [each for each in found.warnings if "selection" in each]
    assert [words in each for words, each in zip(said, about, strict=True)] == [True] * len(said)


def test_what_was_advised_for_each_cohort():
    project, rows = load("paper"), (*ENDED, *ENDED[:1])
    before = [recommend(project.with_cohorts(rows[:count])) for count in range(len(rows))]
    advised = recommend(project.with_cohorts(rows)).advised
    assert advised == tuple(() if each.stop else each.tied for each in before)
    assert advised[-1] == ()
