"""The POBLRM over all orderings, against reference answers and a plain listing of the orderings."""

import json
from random import Random

import numpy as np
import pytest

from poblrm.conduct import recommend
from poblrm.decision import Policy
from poblrm.errors import InputError
from poblrm.methods import Tails
from poblrm.methods.poblrm_all.model import AllOrderings
from poblrm.methods.poblrm_all.prior import EndsPrior
from poblrm.scenario_sets import random_set
from poblrm.simulation import draw_patients, meetings
from poblrm.trial import TrialData
from poblrm_resources import REFERENCE
from support.grids import make_grid, make_project, random_grid
from support.plain.all_orderings import plain_posterior
from support.projects import cohorts

CASES = json.loads((REFERENCE / "all-orderings.json").read_text(encoding="utf-8"))
USUAL = EndsPrior(lowest=0.055, highest=0.76, sigma1=1.5, sigma2=0.6)
LIMITS = (0.15, 0.3, 0.5)


def project_of(case):
    left_out = [[level - 1 for level in cell] for cell in case["left_out"]]
    grid = make_grid(case["levels"], left_out)
    project = make_project(grid, "poblrm-all", target=case["target"], cohorts=30)
    design = project.designs[0].edit(prior=case["prior"], band=case["band"], as_good=0.7)
    return project.edit(designs=[design]).with_cohorts(cohorts(*case["cohorts"]))


@pytest.mark.parametrize("case", CASES)
def test_the_reference_figures_ties_and_selections(case):
    project, expected = project_of(case), case["expected"]
    advice = recommend(project)
    figures = {
        "estimate": [arm.toxicity.estimate for arm in advice.arms],
        "lower": [arm.toxicity.lower for arm in advice.arms],
        "upper": [arm.toxicity.upper for arm in advice.arms],
        "p_overdose": [arm.p_overdose for arm in advice.arms],
        "p_under": [arm.bands.under for arm in advice.arms],
        "p_target": [arm.bands.within for arm in advice.arms],
    }
    for name, values in figures.items():
        assert values == pytest.approx(expected[name], abs=0.001), name
    assert list(advice.tied) == expected["tied"]
    evaluated = sum(patients for _, patients, _ in case["cohorts"])
    ended = project.edit(trial=project.trial.edit(cohorts=evaluated // 3))
    assert list(recommend(ended).tied) == expected["selection"]


def assert_agrees_with_listing(grid, prior, patients, dlts, reach=7.0):
    patients, dlts = np.array(patients), np.array(dlts)
    means, tails = plain_posterior(grid, prior, patients, dlts, LIMITS, reach)
    model = AllOrderings(grid, prior)
    fit, first = model.fit(TrialData(patients[None], dlts[None])), np.array([0])
    asked = Tails(np.tile(np.arange(grid.size), len(LIMITS)), np.repeat(LIMITS, grid.size))
    for fine, errors in ((True, (0.0005, 0.001)), (False, model.screening)):
        assert fit.estimates(first, first, fine=fine)[0] == pytest.approx(means, abs=errors[0])
        above = fit.exceedance(first, first, asked, fine=fine)[0]
        assert above == pytest.approx(tails.ravel(), abs=errors[1])


@pytest.mark.parametrize("seed", range(12))
def test_the_lattice_sum_agrees_with_listing_every_ordering(seed):
    grid, rng = random_grid(Random(seed), most=5), np.random.default_rng(seed)
    prior = EndsPrior(
        lowest=rng.uniform(0.02, 0.2),
        highest=rng.uniform(0.3, 0.9),
        sigma1=rng.choice([0.5, 1.5, 3.0]),
        sigma2=rng.choice([0.3, 0.6, 1.0]),
    )
    patients = rng.integers(0, [4, 12, 40][seed % 3], grid.size)
    dlts = rng.binomial(patients, np.sort(rng.uniform(0, 0.7, grid.size)))
    assert_agrees_with_listing(grid, prior, patients, dlts)


@pytest.mark.parametrize(
    ("prior", "patients", "dlts", "reach"),
    [
        (USUAL, [0, 0, 0, 0], [0, 0, 0, 0], 7),
        (USUAL, [3, 3, 3, 90], [0, 0, 0, 0], 7),
        (USUAL, [60, 0, 0, 0], [60, 0, 0, 0], 7),
        (USUAL.edit(sigma1=0.1, sigma2=0.1), [200, 0, 0, 0], [150, 0, 0, 0], 14),
        (USUAL, [500, 0, 0, 500], [500, 0, 0, 0], 13),
    ],
    ids=["no data", "no DLTs", "only DLTs", "far outside a firm prior", "against the grid's order"],
)
def test_data_at_the_extremes(prior, patients, dlts, reach):
    assert_agrees_with_listing(make_grid((2, 2)), prior, patients, dlts, reach)


def test_a_combination_with_three_dlts_in_three_is_not_shown_as_safe():
    project = make_project(make_grid((4, 3)), "poblrm-all", cohorts=20)
    history = cohorts((1, 3, 0), (2, 3, 0), (6, 3, 3), (2, 18, 0), (5, 18, 0))
    assert recommend(project.with_cohorts(history)).arm(6).toxicity.upper > 0.6


@pytest.mark.parametrize("shape", [(3, 3), (2, 2, 2), (2, 5)])
def test_the_quick_sums_of_simulation_decide_as_the_fine_ones_of_conduct(shape):
    project = make_project(make_grid(shape), "poblrm-all")
    policy = Policy(project, project.designs[0])
    patients = draw_patients(project.trial, random_set(project, 30), 1, range(10))
    checked = 0
    for meeting in meetings(policy, patients):
        states, seeds = meeting.states, patients.seeds[meeting.trials]
        fine = policy.decide(states, policy.fit(states), meeting.at, seeds, fine=True)
        assert np.array_equal(meeting.decisions, fine)
        checked += len(seeds)
    assert checked > 4_000


def test_both_drugs_are_offered_when_they_are_nearly_as_good():
    project = make_project(make_grid((4, 4)), "poblrm-all", target=0.2)
    project = project.with_cohorts(cohorts((1, 3, 0), (2, 3, 0), (3, 3, 0)))
    assert recommend(project).tied == (4, 7)
    assert recommend(project, project.designs[0].edit(as_good=1)).tied == (7,)


def test_a_new_design_is_centred_on_the_target_and_follows_its_grid():
    square = make_project(make_grid((3, 3)), "poblrm-all").designs[0]
    assert (square.prior, square.as_good, square.rules.decision_table) == (USUAL, 0.7, True)
    assert make_project(make_grid((2, 5)), "poblrm-all").designs[0].as_good == 0.5
    assert make_project(make_grid((5, 3)), "poblrm-all").designs[0].as_good == 0.6


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"prior": dict(USUAL) | {"highest": 0.05}}, "must be above the lowest"),
        ({"band": [0.4, 0.2]}, "must rise"),
        ({"as_good": 0}, "as_good"),
        ({"as_good": 1.5}, "as_good"),
    ],
)
def test_bad_values_are_refused(change, cause):
    with pytest.raises(InputError, match=cause):
        make_project(make_grid((3, 3)), "poblrm-all").designs[0].edit(**change)


def test_it_refuses_a_control_and_too_large_a_grid():
    with pytest.raises(InputError, match="no control arm"):
        make_project(make_grid((3, 3)), "poblrm-all", control={"cohort_size": 1})
    with pytest.raises(InputError, match="50,000 down-sets"):
        make_project(make_grid((10, 10)), "poblrm-all")


def test_data_that_an_absurdly_firm_prior_cannot_reach_get_a_message():
    project = make_project(make_grid((2, 2)), "poblrm-all").with_cohorts(cohorts((1, 300, 300)))
    prior = {"lowest": 1e-6, "highest": 2e-6, "sigma1": 0.05, "sigma2": 0.05}
    with pytest.raises(InputError, match="too far outside the design's prior"):
        recommend(project, project.designs[0].edit(prior=prior))
