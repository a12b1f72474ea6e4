"""What simulation skips or shares must change none of its answers."""

import numpy as np
import pytest

from poblrm.grid.ordering_sets import all_orderings
from poblrm.methods.model import Tails
from poblrm.numerics.repeats import distinct
from random_trials import random_cohorts, random_project, totals
from support import build_model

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
    fits = model.fit(patients, dlts), model.fit_for_simulation(patients, dlts)
    whole, quick = (fit.scores >= fit.scores.max(axis=1, keepdims=True) - TIE for fit in fits)
    assert np.array_equal(quick, whole)
    cases = [each.copy() for each in np.nonzero(whole)]
    whole, quick = (fit.estimates(*cases, fine=False) for fit in fits)
    assert quick == pytest.approx(whole, abs=1e-5)


@pytest.mark.parametrize("estimate", ["normal-mean", "pseudo-mode"])
@pytest.mark.parametrize("seed", range(4))
def test_cases_that_share_a_sum_get_what_each_gets_alone(seed, estimate):
    model, patients, dlts = random_states(seed, estimate, 4)
    fit, tails = model.fit(patients, dlts), Tails(np.array([1, 3]), np.array([0.3, 0.4]), False)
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
