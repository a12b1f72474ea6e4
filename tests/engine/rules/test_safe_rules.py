"""The rules on the next cohort, clearance, waiting and selection, as they are worded."""

import numpy as np
import pytest

from poblrm.conduct import recommend
from poblrm.trial.stops import Stop
from support.grids import is_below, make_grid, make_project
from support.projects import cohorts, load, with_rules
from support.random_trials import random_cohorts


def decide(*rows, project="paper", **rules):
    return recommend(with_rules(load(project), "POCRM", **rules).with_cohorts(cohorts(*rows)))


def admissible(found):
    return [arm.combination for arm in found.arms if arm.admissible]


def test_a_hold_lasts_one_cohort_and_spares_the_final_selection():
    assert admissible(decide((5, 10, 3), hold_after_toxicity=True)) == [1, 2, 4, 5]
    assert len(admissible(decide((5, 10, 2), hold_after_toxicity=True))) == 9
    assert len(admissible(decide((5, 3, 2), (1, 3, 0), hold_after_toxicity=True))) == 9
    assert len(admissible(decide((5, 42, 2), (1, 3, 3), hold_after_toxicity=True))) == 9


def test_after_a_cohort_on_the_control_the_last_combination_counts():
    rules = {"project": "paper-randomised", "hold_after_toxicity": True, "one_step": True}
    assert admissible(decide((2, 3, 0), (0, 3, 0), **rules)) == [0, 1, 2, 3, 4, 5]
    assert admissible(decide((2, 3, 0), (0, 3, 2), **rules)) == [0, 1, 2]
    assert admissible(decide((2, 3, 2), (0, 3, 0), **rules)) == [0, 1, 2]


def test_one_step_counts_from_the_last_cohort_and_passes_over_gaps():
    assert admissible(decide((9, 3, 0), (2, 3, 0), one_step=True)) == [1, 2, 3, 4, 5]
    gapped = with_rules(make_project(make_grid((4,), [(1,)]), "pocrm"), one_step=True)
    assert admissible(recommend(gapped.with_cohorts(cohorts((1, 3, 0))))) == [1, 2]


def test_a_hold_never_stops_the_trial_by_itself():
    project = make_project(make_grid((3, 3), [(0, 0)]), "pocrm")
    found = recommend(project.with_cohorts(cohorts((1, 3, 3))))
    assert (admissible(found), project.grid.lowest) == ([3], (1, 3))


def test_elimination_has_its_own_limit():
    assert admissible(
        decide((1, 3, 0), (2, 3, 2), eliminate={"probability": 0.95, "limit": 0.2})
    ) == [1, 4, 7]
    assert len(admissible(decide((1, 3, 0), (2, 3, 2), eliminate={"probability": 0.95}))) == 9


def test_the_model_waits_for_patients_and_elimination_does_not():
    rules = {"stop_lowest": {"probability": 0.3}, "patients_before_stop": 6, "stop_at_patients": 3}
    waiting = decide((1, 3, 3), (5, 6, 6), **rules)
    assert (waiting.combination, waiting.stop, admissible(waiting)) == (1, None, [1])
    assert decide((1, 6, 6), **rules).stop == Stop.LOWEST_TOO_TOXIC
    assert decide((1, 3, 3), (2, 42, 42), **rules).stop == Stop.LOWEST_TOO_TOXIC
    assert decide((1, 3, 3), eliminate={"probability": 0.95}, **rules).stop == Stop.NONE_ADMISSIBLE


def test_the_selection_needs_enough_patients_if_any_combination_has_them():
    rows = (1, 36, 2), (2, 6, 0), (5, 3, 1)
    assert admissible(decide(*rows, select_min_patients=6)) == [1, 2]
    assert len(admissible(decide(*rows, select_min_patients=37))) == 9
    assert len(admissible(decide(*rows[:2], select_min_patients=6))) == 9


@pytest.mark.parametrize("seed", range(25))
def test_clearance_on_any_history(seed):
    rng = np.random.default_rng(seed)
    grid = make_grid((4, 3), [(1, 1), (3, 0)][: seed % 3])
    project = make_project(grid, "pocrm", start=int(rng.integers(1, 6)))
    project = with_rules(project, cleared={"patients": 4})
    found = recommend(project.with_cohorts(random_cohorts(rng, project, rng.integers(1, 6))))
    every = range(1, grid.size + 1)
    counts = {arm.combination: (arm.patients, arm.dlts) for arm in found.arms}
    tops = [project.trial.start] + [
        high
        for low in every
        for high in every
        if counts[low][0] >= 4 and is_below(grid, low, high)
        if not any(is_below(grid, low, c) and is_below(grid, c, high) for c in every)
    ]
    for c in every:
        reached = any(c == top or is_below(grid, c, top) for top in tops)
        barred = any(
            y >= 2 and y >= n / 2 and is_below(grid, at, c) for at, (n, y) in counts.items()
        )
        assert found.arm(c).admissible == (counts[c][0] > 0 or (reached and not barred))
