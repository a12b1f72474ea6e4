"""Averaging over orderings, a design's own orderings, and the ways to choose."""

import json

import numpy as np
import pytest
from scipy.special import softmax

from poblrm.conduct import recommend
from poblrm.decision.policy import Policy
from poblrm.editing import grid_edits
from poblrm.errors import InputError
from poblrm.progress import finish
from poblrm.simulation.inputs import is_current
from poblrm.simulation.patients import draw_patients
from poblrm.simulation.run import simulate
from poblrm.simulation.trials import meetings
from support.plain.models import plain_model
from support.projects import DATA, cohorts, load, with_rules
from support.random_trials import totals

CASES = json.loads((DATA / "averaging-decisions.json").read_bytes())
HISTORY = cohorts((1, 3, 0), (2, 3, 0), (5, 6, 2), (7, 3, 2))


def with_design(name, project=None, **changes):
    project = project or load("paper")
    return project.edit(designs=[project.design(name).edit(**changes)])


@pytest.mark.parametrize("case", CASES)
def test_the_bma_pocrm_of_kovacevic_and_others(case):
    project = with_design("POCRM", average_orderings=True, estimate="posterior-mean")
    found = recommend(project.with_cohorts(case["cohorts"]))
    assert found.ordering_probabilities == pytest.approx(case["ordering_probabilities"], abs=0.001)
    for figures in (found.arms, [arm.averaged for arm in found.arms]):
        assert [each.toxicity.estimate for each in figures] == pytest.approx(
            case["estimate"], abs=0.001
        )
    assert (list(found.tied), found.ordering) == (case["closest"], None)


@pytest.mark.parametrize("name", ["POBLRM", "POBLRM-pseudo", "POCRM"])
def test_the_limits_invert_the_mixtures_tail(name):
    project = with_design(name).with_cohorts(HISTORY)
    models = [
        plain_model(project, project.designs[0], at, *totals(project, HISTORY)) for at in range(6)
    ]
    priors = np.log([each.prior for each in project.orderings])
    weights = softmax([model.score for model, _ in models] + priors)
    for index, arm in enumerate(each.averaged for each in recommend(project).arms):
        tails = [
            weights @ [model.exceedance(list(arms).index(index), limit) for model, arms in models]
            for limit in (arm.toxicity.lower, arm.toxicity.upper, 0.3)
        ]
        assert tails == pytest.approx([0.975, 0.025, arm.p_overdose], abs=0.003)


def test_a_flat_average_goes_to_the_lowest():
    project = with_design("POBLRM-pseudo", average_orderings=True)
    assert recommend(project.with_cohorts(cohorts((1, 3, 3)))).tied == (1,)


@pytest.mark.parametrize("name", ["POBLRM", "POCRM", "2BLRM"])
def test_each_way_to_choose(name):
    ruled = with_rules(load("paper"), name, overdose={"limit": 0.4, "probability": 0.4})
    by_band, highest = (
        recommend(with_design(name, ruled, choose=choose, band=(0.1, 0.2)).with_cohorts(HISTORY))
        for choose in ("band", "highest")
    )
    is_open = [arm for arm in by_band.arms if arm.admissible]
    assert by_band.band == (0.1, 0.2)
    assert by_band.combination == max(is_open, key=lambda arm: arm.bands.within).combination
    cells = [ruled.grid.cells[arm.combination - 1] for arm in highest.arms if arm.admissible]
    assert ruled.grid.cells[highest.combination - 1] == max(cells) != (2, 2)


@pytest.mark.parametrize(("dlts", "wanted"), [(0, 9), (20, 1)])
def test_with_no_arm_near_the_band_the_estimates_decide(dlts, wanted):
    rows = cohorts(*((arm, 20, dlts) for arm in range(1, 10)))
    assert recommend(with_design("POCRM", choose="band").with_cohorts(rows)).tied == (wanted,)


@pytest.mark.parametrize(
    "changes", [{"average_orderings": True}, {"choose": "band"}, {"choose": "highest"}]
)
def test_simulation_decides_as_conduct_does(changes):
    project = with_design("POBLRM", **changes)
    rules = project.design().rules.named_sets(project.trial)["Safe, with overdose control"]
    policy = Policy(project, project.design().edit(rules=rules))
    patients = draw_patients(project.trial, project.scenarios, 1, range(4))
    for trials, states, at, quick, *_ in meetings(policy, patients):
        fine = policy.decide(states, policy.fit(states), at, patients.seeds[trials], fine=True)
        assert np.array_equal(quick, fine)


def test_a_designs_own_orderings_take_the_place_of_the_projects():
    paper = load("paper")
    own, shared = with_design("POBLRM", orderings=paper.orderings[:2]), with_design("POBLRM")
    shared = shared.edit(orderings=paper.orderings[:2])
    assert recommend(own.with_cohorts(HISTORY)) == recommend(shared.with_cohorts(HISTORY))
    first, second = (finish(simulate(each, each.designs, 20)).designs[0] for each in (own, shared))
    assert first.scenarios == second.scenarios
    assert is_current(own.edit(orderings=paper.orderings[3:]), first)
    grown = grid_edits.add_level(own, 0, "a4").project
    assert [len(each.order) for each in grown.design().orderings] == [12, 12]


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"band": [0.3, 0.2]}, "band: must rise"),
        ({"orderings": []}, "needs at least 1"),
        (
            {"orderings": [{"name": "Bad", "order": range(9, 0, -1)}]},
            r"designs\[0\].orderings\[0\].order: .* contradicts",
        ),
    ],
)
def test_a_bad_setting_is_refused_at_its_place(changes, said):
    with pytest.raises(InputError, match=said):
        with_design("POCRM", **changes)
