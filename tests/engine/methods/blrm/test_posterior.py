"""The posterior of the BLRM on real doses, against independent samplers."""

import numpy as np
import pytest
from scipy.stats import qmc

from poblrm.methods.blrm.model import Blrm
from poblrm.methods.blrm.state_sample import state_proposal, state_table
from poblrm.methods.blrm.values import HistoryRow
from poblrm.numerics.sobol import sobol
from support.blrm_cases import CASES, HARD, before_any_cohort, figures, inputs_of
from support.plain import blrm as plain_blrm

LIMITS = (0.16, 0.33)


@pytest.mark.parametrize("case", HARD.values(), ids=HARD)
def test_conflict_and_heavy_data(case):
    computed = before_any_cohort(inputs_of(case), case["limits"])
    assert np.abs(computed - case["expected"]).max() < 0.002 + 2 * case["largest_se"]


@pytest.mark.parametrize("name", ["rare weak component", "three drugs, robust mixtures"])
def test_listing_the_drugs_backwards_changes_only_the_sample(name):
    """These cases' plain answers are too noisy to show an error of 0.003."""
    case = HARD[name]
    count = len(case["drugs"])
    terms = [
        term | {"drugs": [count + 1 - drug for drug in term["drugs"]]}
        for term in case["interaction"]["terms"]
    ]
    backwards = {
        "drugs": case["drugs"][::-1],
        "cells": [cell[::-1] for cell in case["cells"]],
        "data": [row | {"doses": row["doses"][::-1]} for row in case["data"]],
        "interaction": case["interaction"] | {"terms": terms},
    }
    one, other = (before_any_cohort(inputs_of(each), LIMITS) for each in (case, backwards))
    assert 0 < np.abs(one - other).max() < 0.003


def test_the_plain_sampler_reproduces_a_reference_case():
    case = CASES["12"]
    computed = plain_blrm.summaries(case, plain_blrm.posterior(case, 10_000, 3))
    assert np.abs(computed - case["expected"]).max() < 0.02


def counts_of(case):
    patients, dlts = np.zeros((2, 1, len(case["cells"])), np.int64)
    for row in case["data"]:
        patients[0, case["cells"].index(row["doses"])] += row["patients"]
        dlts[0, case["cells"].index(row["doses"])] += row["dlts"]
    return patients, dlts


@pytest.mark.parametrize("name", ["04", "08", "12", "16"])
def test_cohorts_count_as_history_does_in_every_kind_of_answer(name):
    case = CASES[name]
    inputs, counts = inputs_of(case | {"data": []}), counts_of(case)
    model = Blrm(inputs, 0.25, 45)
    for fit, fine, error in (
        (model.fit, True, 0.003),
        (model.fit, False, 0.012),
        (model.fit_for_simulation, True, 0.008),
        (model.fit_for_simulation, False, 0.025),
    ):
        assert np.abs(figures(fit, *counts, LIMITS, fine=fine) - case["expected"]).max() < error


@pytest.mark.parametrize("fine", [False, True])
def test_an_answer_does_not_depend_on_its_batch(fine):
    fit = Blrm(inputs_of(CASES["02"]), 0.25, 45).fit_for_simulation
    random = np.random.default_rng(1)
    patients = 3 * (random.random((40, 15)) < 0.3)
    dlts = random.binomial(patients, 0.25)
    # This state is too far from the others for the shared sample.
    patients[7, :2], dlts[7, :2] = 200, (190, 20)
    together = figures(fit, patients, dlts, LIMITS, fine=fine)
    for state in (0, 7, 39):
        state_table.cache_clear()
        state_proposal.cache_clear()
        alone = figures(fit, patients[[state]], dlts[[state]], LIMITS, fine=fine)
        assert np.array_equal(alone[0], together[state])


@pytest.mark.parametrize("fine", [False, True])
def test_drugs_that_can_change_places_tie_exactly(fine):
    cells = [[a, b] for b in (100, 200, 300) for a in (20, 40, 80)]
    inputs = inputs_of(CASES["02"] | {"cells": cells, "data": []})
    patients = np.array([[3, 0, 0, 0, 0, 0, 0, 0, 0], [3, 3, 0, 0, 0, 0, 0, 0, 0]])
    even, uneven = figures(Blrm(inputs, 0.25, 45).fit, patients, 0 * patients, LIMITS, fine=fine)
    assert np.array_equal(even[:, 1], even[:, 3])
    assert uneven[0, 1] < uneven[0, 3] - 0.01
    known = inputs._replace(history=(HistoryRow(doses=(40, 0), patients=6, dlts=0),))
    assert not Blrm(known, 0.25, 45).mirrors


def test_the_sample_is_the_same_on_every_platform():
    """These figures are a sample's own, so they differ from the true ones in the fourth place."""
    computed = before_any_cohort(inputs_of(CASES["12"]), LIMITS)[3, :4]
    assert computed == pytest.approx([0.000369, 0.001523, 0.024662, 0.120404], abs=2e-5)


def test_twelve_dimensions_are_as_even_as_scipys():
    theirs = qmc.discrepancy(qmc.Sobol(12, seed=0).random(1024))
    assert qmc.discrepancy(sobol(1024, dimensions=12)) < 1.1 * theirs
    assert np.array_equal(sobol(64, dimensions=12)[:, :6], sobol(64))
