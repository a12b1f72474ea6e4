import itertools

import numpy as np
import pytest

from poblrm.conduct import recommend
from poblrm.conduct.dose_pathways import horizon, pathways, routes
from poblrm.errors import InputError
from poblrm.progress import finish
from poblrm.trial.stops import Stop
from support.projects import cohorts, load, with_rules
from support.random_trials import random_cohorts, random_project


def assert_as_recommended(project, route):
    """Each cohort of the route is the one recommended, and so is the decision at its end."""
    found = recommend(project.with_cohorts([*project.conduct.cohorts, *(s.cohort for s in route)]))
    last = route[-1]
    assert (last.combination, last.stop) == (found.combination, found.stop)
    assert last.tied == (len(found.tied) > 1)
    for before, step in itertools.pairwise(route):
        assert (step.cohort.combination, before.stop) == (before.combination, None)


def nodes(steps):
    return list({route[:end]: None for route in routes(steps) for end in range(1, len(route) + 1)})


def test_every_node_of_three_cohorts_is_what_conduct_would_say():
    project = with_rules(load("paper"), "POCRM", coherent=True, stop_lowest={"probability": 0.9})
    steps = finish(pathways(project))
    assert [(s.cohort.combination, s.cohort.dlts) for s in steps] == [(1, y) for y in range(4)]
    assert {node[-1].stop for node in nodes(steps)} == {None, Stop.LOWEST_TOO_TOXIC}
    assert any(node[-1].tied for node in nodes(steps))
    for node in nodes(steps):
        assert_as_recommended(project, node)
        assert len(node[-1].following) == (0 if node[-1].stop or len(node) == 3 else 4)


@pytest.mark.parametrize("model", ["normal-mean", "pseudo-mode", "pocrm"])
def test_random_designs_and_histories(model):
    rng = np.random.default_rng(len(model))
    checked = 0
    while checked < 24:
        project = random_project(rng, model, sigmas=(0.5, 1, 2), rules=True)
        project = project.with_cohorts(random_cohorts(rng, project, rng.integers(4)))
        found, now = nodes(finish(pathways(project))), recommend(project)
        assert {node[0].cohort.combination for node in found} == (
            set() if now.stop else {now.combination}
        )
        for index in rng.permutation(len(found))[:4]:
            assert_as_recommended(project, found[index])
            checked += 1


def test_a_model_without_orderings():
    project = with_rules(load("paper"), "2BLRM").with_cohorts(cohorts((1, 3, 0)))
    for node in nodes(finish(pathways(project, 2, size=1))):
        assert_as_recommended(project, node)


def test_the_controls_outcomes_are_included():
    project = with_rules(load("paper-randomised"), "POCRM")
    found = list(routes(finish(pathways(project))))
    outcomes = list(itertools.product(range(4), range(2)))
    assert [
        tuple((s.cohort.dlts, s.cohort.control_dlts) for s in route) for route in found
    ] == list(itertools.product(outcomes, repeat=3))
    for route in found[::57]:
        assert_as_recommended(project, route)


def test_pathways_end_with_the_trial_and_may_start_off_the_recommendation():
    project = load("paper").with_cohorts(cohorts((1, 42, 9)))
    assert {(len(r), r[0].stop) for r in routes(finish(pathways(project)))} == {
        (1, Stop.SAMPLE_SIZE)
    }
    ended = project.with_cohorts(cohorts((1, 45, 9)))
    assert finish(pathways(ended)) == ()
    steps = finish(pathways(ended, first=7, size=2))
    assert [(s.cohort.combination, s.cohort.patients) for s in steps] == [(7, 2)] * 3
    assert_as_recommended(ended, steps[1:2])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"cohorts": 4}, "1 to 3 cohorts ahead"),
        ({"size": 0}, "at least one patient"),
        ({"size": 21, "cohorts": 3}, "more than 10,000 pathways"),
        ({"size": 1001, "cohorts": 1}, "past 1,000 patients"),
        ({"first": 10}, "no combination 10"),
    ],
)
def test_what_cannot_be_listed_is_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        finish(pathways(load("paper"), **options))


def test_the_horizon_shrinks_as_cohorts_grow():
    trial = load("paper").trial
    assert [horizon(trial, size) for size in (20, 21, 99, 100)] == [3, 2, 2, 1]
