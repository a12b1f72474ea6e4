"""BOIN against the R package's answers, and against plain versions on grids that it cannot run."""

import json
import random
from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

from poblrm.conduct import recommend
from poblrm.errors import InputError
from poblrm.methods.boin.kernels.isotonic import isotonic
from poblrm.progress import finish
from poblrm.project.comparison import comparator
from poblrm.rules import Boundaries
from poblrm.simulation.run import simulate
from poblrm_resources import REFERENCE
from support.grids import is_below, make_grid, make_project, plain_antichains, random_grid
from support.projects import DATA, cohorts, load

PACKAGE = json.loads((REFERENCE / "boin-decisions.json").read_bytes())


def boin_project(grid, rows=(), rules=None, **trial):
    project = make_project(grid, **trial)
    design = comparator(project)
    design = design.edit(rules=dict(design.rules) | (rules or {}))
    return project.edit(designs=[design]).with_cohorts(cohorts(*rows))


def ended(project):
    size = sum(cohort.patients for cohort in project.conduct.cohorts)
    return project.edit(trial=project.trial.edit(cohort_size=1, cohorts=size))


@pytest.mark.parametrize("case", PACKAGE["cases"])
def test_every_answer_of_the_package(case):
    rules = {"stop_lowest": {"probability": 0.9}} if case["extrasafe"] else {}
    project = boin_project(make_grid(case["levels"]), (), rules, target=case["target"], cohorts=99)
    project = project.with_cohorts(case["cohorts"])
    found = recommend(project)
    assert list(found.tied) == (case["next"] or [None])
    out = [a.combination for a in found.arms if any(e.rule == "eliminate" for e in a.exclusions)]
    assert out == case["eliminated"]
    assert recommend(ended(project)).tied == (case["selection"],)
    counts = np.array([[(arm.patients, arm.dlts) for arm in found.arms]]).transpose(2, 0, 1).copy()
    assert isotonic(*counts, project.grid.below)[0] == pytest.approx(case["isotonic"], abs=1e-6)


@pytest.mark.parametrize("table", PACKAGE["boundaries"])
def test_the_packages_boundaries(table):
    project = boin_project(make_grid((3, 3)), target=table["target"])
    found, patients = project.designs[0].boundaries(project.trial), np.array(table["patients"])
    assert found == pytest.approx((table["lambda_e"], table["lambda_d"]), abs=1e-11)
    assert found.most_to_escalate(patients).tolist() == table["escalate_at_most"]
    assert found.fewest_to_deescalate(patients).tolist() == table["deescalate_at_least"]


def test_a_rate_on_a_boundary_counts_as_within_it():
    six = np.array([6])
    assert Boundaries.of(0.2, 0.4, 0.6).fewest_to_deescalate(six) == 4
    assert Boundaries.of(0.4, 0.6, 0.8).most_to_escalate(six) == 3


def test_the_packages_operating_characteristics():
    project, theirs = load("paper"), json.loads((DATA / "boin-oc.json").read_bytes())["scenarios"]
    ours = finish(simulate(project, [comparator(project)], 8000, workers=1)).designs[0].scenarios

    def rms(mine, *keys):
        wanted = [np.hstack([each[key] for key in keys]) for each in theirs]
        return np.sqrt(np.mean(np.square(np.subtract(mine, wanted))))

    outcomes = [100 * np.array([*each.selection, each.stopped]) for each in ours]
    assert rms(outcomes, "selection_percent", "stop_percent") < 0.8
    assert rms([each.treatment.patients for each in ours], "mean_patients") < 0.2
    assert rms([each.treatment.dlts for each in ours], "mean_dlts") < 0.06


def plain_fit(grid, patients, dlts):
    """The down-set with the least mean is fitted by that mean, and then the rest in turn."""
    arms, fit = range(1, grid.size + 1), {}
    down_sets = [
        {arm for arm in arms if any(arm == top or is_below(grid, arm, top) for top in tops)}
        for tops in plain_antichains(grid)
    ]

    def mean(block):
        total = sum(dlts[arm - 1] + Fraction(1, 20) for arm in block)
        return total / sum(patients[arm - 1] + Fraction(1, 10) for arm in block)

    while len(fit) < grid.size:
        block = min(filter(None, (each - fit.keys() for each in down_sets)), key=mean)
        fit |= dict.fromkeys(block, mean(block))
    return [float(fit[arm]) for arm in arms]


@pytest.mark.parametrize("seed", range(12))
def test_the_fit_is_exact_on_any_grid(seed):
    grid, draws = random_grid(random.Random(seed), 10), np.random.default_rng(seed)
    patients = draws.choice([0, 0, 1, 3, 6, 20, 150], (6, grid.size))
    dlts = draws.binomial(patients, draws.random(patients.shape))
    wanted = [plain_fit(grid, n, y) for n, y in zip(patients.tolist(), dlts.tolist(), strict=True)]
    assert isotonic(patients, dlts, grid.below).tolist() == wanted


def plain_next(grid, rows):
    arms, low, high = range(1, grid.size + 1), 0.236491, 0.358519
    n, y, out = dict.fromkeys(arms, 0), dict.fromkeys(arms, 0), set()
    for here, patients, dlts in rows:
        n[here], y[here] = n[here] + patients, y[here] + dlts
        if n[here] >= 3 and stats.beta.sf(0.3, 1 + y[here], 1 + n[here] - y[here]) > 0.95:
            out |= {arm for arm in arms if arm == here or is_below(grid, here, arm)}

    def is_step(a, b):
        between = (is_below(grid, a, c) and is_below(grid, c, b) for c in arms)
        return is_below(grid, a, b) and not any(between)

    def score(arm):
        limits = stats.beta.cdf([low, high], 0.5 + y[arm], 0.5 + n[arm] - y[arm])
        return limits[1] - limits[0] + 0.0005 * n[arm]

    rate = 1 if here in out else y[here] / n[here]
    steps = {
        a for a in arms if (rate <= low and is_step(here, a)) or (rate > high and is_step(a, here))
    }
    if not (candidates := steps - out or {here} - out):
        return None, out
    return {arm for arm in candidates if score(arm) == max(map(score, candidates))}, out


@pytest.mark.parametrize("seed", range(10))
def test_moves_on_any_grid_and_after_departures(seed):
    draws = random.Random(seed)
    grid, rows, here = random_grid(draws, 12), [], 1
    for _ in range(8):
        size = draws.randint(1, 4)
        rows.append((here, size, sum(draws.random() < 0.3 for _ in range(size))))
        wanted, out = plain_next(grid, rows)
        tied = set(recommend(boin_project(grid, rows)).tied)
        assert tied == wanted if wanted else not tied & out
        here = draws.choice([*(wanted or ()), draws.randint(1, grid.size)])


def test_it_leaves_an_eliminated_combination_even_with_no_open_step():
    found = recommend(boin_project(make_grid((4,)), [(1, 3, 0), (2, 3, 3), (4, 3, 0)]))
    assert found.tied == (1,)
    assert found.reasons[0] == "A a4 has had 0/3 DLTs. It is eliminated, so the trial steps down."


def test_it_is_not_trapped_below_two_toxic_neighbours():
    found = recommend(boin_project(make_grid((3, 3)), [(2, 3, 2), (4, 3, 2), (1, 30, 0)]))
    assert found.tied == (2, 4)


def test_nothing_untried_is_selected():
    project = ended(boin_project(make_grid((3, 3)), [(5, 3, 3)], start=5))
    assert recommend(project).tied == (None,)


def test_the_toxicities_must_lie_either_side_of_the_target():
    project = boin_project(make_grid((3, 3)))
    with pytest.raises(InputError, match=r"safe.*below the target of 0.3"):
        project.edit(designs=[project.designs[0].edit(safe=0.3)])
    with pytest.raises(InputError, match=r"toxic.*above the target of 0.3"):
        project.edit(designs=[project.designs[0].edit(toxic=0.3)])


def test_the_comparator_takes_no_name_of_the_projects():
    project = make_project(make_grid((3, 3)))
    standard = comparator(project)
    assert (standard.name, standard.safe, standard.toxic) == ("BOIN", 0.18, 0.42)
    assert comparator(project.edit(designs=[standard.edit(safe=0.1)])).name == "BOIN (2)"
    assert comparator(project.edit(designs=[standard.edit(name="Mine")])).name == "Mine"
    assert comparator(make_project(make_grid((3, 3)), control={"cohort_size": 1})) is None
