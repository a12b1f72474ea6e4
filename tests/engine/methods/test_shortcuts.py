"""What simulation skips or shares must change none of its answers."""

import numpy as np
import pytest

from poblrm.decision.policy import Policy
from poblrm.editing.starter import new_project
from poblrm.grid.ordering_sets import all_orderings, standard_orderings
from poblrm.methods.model import Tails
from poblrm.numerics.repeats import distinct, weights
from poblrm.trial import TrialData
from poblrm.trial.states import Outcomes
from support.grids import make_grid
from support.projects import build_model, load
from support.random_trials import random_cohorts, random_project, totals

TIE = 1e-7


def random_states(seed, estimate, count):
    rng = np.random.default_rng(seed)
    project = random_project(rng, estimate)
    if seed % 2:
        project = project.edit(orderings=all_orderings(project.grid))
    sizes = rng.choice([1, 2, 4, 10, 30, 150], count)
    counts = np.array([totals(project, random_cohorts(rng, project, size)) for size in sizes])
    design = project.design().edit(ordering_selection="aic")
    return build_model(project, design), counts[:, 0].copy(), counts[:, 1].copy()


@pytest.mark.parametrize("estimate", ["normal-mean", "pseudo-mode"])
@pytest.mark.parametrize("seed", range(8))
def test_the_same_orderings_lead_when_the_others_are_left_unfinished(seed, estimate):
    model, patients, dlts = random_states(seed, estimate, 200)
    fits = model.fit(TrialData(patients, dlts)), model.fit_for_simulation(TrialData(patients, dlts))
    whole, quick = (fit.scores >= fit.scores.max(axis=1, keepdims=True) - TIE for fit in fits)
    assert np.array_equal(quick, whole)
    cases = [each.copy() for each in np.nonzero(whole)]
    whole, quick = (fit.estimates(*cases, fine=False) for fit in fits)
    assert quick == pytest.approx(whole, abs=1e-5)


@pytest.mark.parametrize("estimate", ["normal-mean", "pseudo-mode"])
@pytest.mark.parametrize("seed", range(4))
def test_cases_that_share_a_sum_get_what_each_gets_alone(seed, estimate):
    model, patients, dlts = random_states(seed, estimate, 4)
    fit, tails = (
        model.fit(TrialData(patients, dlts)),
        Tails(np.array([1, 3]), np.array([0.3, 0.4]), False),
    )
    rows, orderings = model.orderings.every(len(patients))

    def answers(*cases):
        return np.hstack(
            (fit.estimates(*cases, fine=False), fit.exceedance(*cases, tails, fine=False))
        )

    alone = [answers(rows[[case]], orderings[[case]]) for case in range(len(rows))]
    assert np.array_equal(answers(rows, orderings), np.vstack(alone))


@pytest.mark.parametrize("count", [0, 1, 2, 1000])
@pytest.mark.parametrize("shift", [0, 58], ids=["colliding", "spread"])
def test_distinct_keys_are_found_in_the_order_that_they_come(count, shift):
    keys = np.random.default_rng(count).integers(0, 64, count, np.uint64) << np.uint64(shift)
    firsts, among = distinct(keys)
    assert firsts.tolist() == sorted(np.unique(keys, return_index=True)[1])
    assert np.array_equal(keys[firsts][among], keys)


def few_dlts(arms):
    """Every way to put up to two DLTs on one arm, or one on each of two."""
    one = np.eye(arms, dtype=np.int64)
    return np.vstack([one, *(one[arm] + one[arm:] for arm in range(arms))])


def largest_grid():
    project = new_project().edit(scenarios=[], designs=[load("paper").design("POBLRM")])
    design = project.design().edit(skeleton={"first": 0.01, "spacing": 0.008})
    grid = make_grid((10, 10))
    return project.edit(grid=grid, orderings=standard_orderings(grid), designs=[design])


def test_trials_with_different_dlts_never_share_a_state():
    project = largest_grid()
    policy, dlts = Policy(project, project.design()), few_dlts(100)
    states, at = policy.start(), np.zeros(len(dlts), np.int64)
    for arm in range(100):
        given = at * 0 + arm, at * 0 + 3, dlts[:, arm].copy(), at * 0, at * 0
        states, at = policy.advance(states, at, Outcomes(*given))
    assert np.array_equal(states.dlts[at], dlts)


def test_cases_with_different_dlts_never_share_a_posterior():
    project, dlts = largest_grid(), few_dlts(100)
    rows, orderings = np.arange(len(dlts)), np.zeros(len(dlts), np.int64)
    fit = build_model(project, project.design()).fit(TrialData(np.full_like(dlts, 3), dlts))
    together = fit.estimates(rows, orderings, fine=False)
    alone = [fit.estimates(rows[[row]], orderings[[row]], fine=False) for row in rows]
    assert np.array_equal(together, np.vstack(alone))


def test_no_weight_of_a_key_is_a_small_multiple_or_a_sum_of_others():
    each = weights(4, 101).ravel()
    first, second = np.triu_indices(len(each), 1)
    multiples = np.outer(np.arange(1, 1001, dtype=np.uint64), each).ravel()
    sums = np.concatenate((multiples, each[first] + each[second], each[first] - each[second]))
    assert len(np.unique(sums)) == len(sums)
