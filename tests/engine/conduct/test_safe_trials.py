"""Follows a new design's advice through whole trials, and judges it by plain arithmetic."""

import math
import random

import pytest
from scipy import stats

from poblrm.decision import Assessment
from poblrm.decision.policy import Policy
from poblrm.editing.edits import adopt_safe_rules
from poblrm.editing.starter import new_project
from poblrm.methods.registry import METHODS
from poblrm.trial.cohorts import Cohort
from support.grids import is_below, make_project, random_grid


def a_project(model, rng):
    """The first trial drawn that the method can run, with the safe rules."""
    while True:
        grid, trial = random_grid(rng, 12), {"target": rng.choice([0.2, 0.25, 0.3, 0.33])}
        if rng.random() < 0.3:
            trial |= {
                "control": {"cohort_size": 1},
                "target_scale": rng.choice(["absolute", "excess"]),
            }
        # Some methods read doses from the levels.
        factors = [f.edit(levels=[each[1:] for each in f.levels]) for f in grid.factors]
        grid = grid.edit(
            factors=factors, left_out=[[at[1:] for at in cell] for cell in grid.left_out]
        )
        trial |= {"start": grid.lowest[0], "cohorts": 8}
        if len(factors) < 4 and not METHODS[model].refusal(grid, new_project().trial.edit(**trial)):
            return adopt_safe_rules(make_project(grid, model, **trial), "Main")


def conducted(project, rng, truth):
    """Each decision, with the cohorts before it. The last is the trial's end."""
    policy, given = Policy(project, project.designs[0]), []
    state = policy.start()
    while True:
        (choice,) = Assessment(policy, state).answers
        yield choice, tuple(given)
        if choice.stop:
            return
        size, share = rng.randint(1, 4), project.trial.control_size
        dlts = sum(rng.random() < truth[choice.combination] for _ in range(size))
        given.append(
            Cohort(combination=choice.combination, patients=size, dlts=dlts, control_patients=share)
        )
        state = policy.after(state, given[-1])


def judge(project, choice, given):
    grid, rules, new = project.grid, project.designs[0].rules, choice.combination
    counts, out = {}, set()
    for cohort in given:
        n, y = counts.get(cohort.combination, (0, 0))
        n, y = counts[cohort.combination] = n + cohort.patients, y + cohort.dlts
        limit = rules.eliminate.limit or project.trial.target
        if cohort.combination and n >= 3 and stats.beta.sf(limit, 1 + y, 1 + n - y) > 0.95:
            out.add(cohort.combination)
    counts.pop(0, None)

    def at_or_below(low, high):
        return low == high or is_below(grid, low, high)

    def steps(start):
        above = [each for each in project.arms if each and is_below(grid, start, each)]
        return [each for each in above if not any(is_below(grid, other, each) for other in above)]

    assert not any(at_or_below(each, new) for each in out)
    if choice.stop:
        assert new in counts
        return
    last = [cohort for cohort in given if cohort.combination][-1]
    # With the last combination and all below it eliminated, the trial may turn to another branch.
    left = [c for c in range(1, grid.size + 1) if not any(at_or_below(each, c) for each in out)]
    if any(at_or_below(each, last.combination) for each in left):
        if last.dlts / last.patients >= project.trial.target:
            assert at_or_below(new, last.combination)
        assert any(at_or_below(new, each) for each in (last.combination, *steps(last.combination)))
    if new not in counts:
        cleared = [each for each, (n, _) in counts.items() if n >= 3]
        assert any(at_or_below(new, step) for each in cleared for step in steps(each))
        assert not any(
            is_below(grid, c, new) and 2 * y >= max(n, 4) for c, (n, y) in counts.items()
        )


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("model", METHODS)
def test_the_advice_is_safe_throughout(model, seed):
    rng = random.Random(seed)
    project = a_project(model, rng)
    for steepness in (0.0, 0.1, 0.2, 0.4):
        truth = [0.05] + [rng.random() * 0.3 + steepness * sum(c) for c in project.grid.cells]
        for choice, given in conducted(project, rng, truth):
            if given and choice.combination:
                judge(project, choice, given)
    *_, (end, given) = conducted(project, rng, [1.0] * (project.grid.size + 1))
    assert end.combination in (None, 0)
    assert project.trial.control or sum(each.patients for each in given) <= 6 * len(
        project.grid.lowest
    )


def new_trial(model, rng):
    """A method's new design, as it is, on a whole grid that its trial has the cohorts to climb."""
    shapes = [(3, 3), (4, 3), (2, 4), (5,), (2, 2, 2)]
    while True:
        shape, target = rng.choice(shapes), rng.choice([0.2, 0.25, 0.3, 0.33])
        plain = new_project(shape, target)
        if not METHODS[model].refusal(plain.grid, plain.trial):
            return new_project(shape, target, cohorts=12, model=model)


def boundaries(target):
    """BOIN's default boundaries, from their formula."""

    def between(low, high):
        return math.log((1 - low) / (1 - high)) / math.log(high * (1 - low) / (low * (1 - high)))

    return between(0.6 * target, target), between(target, 1.4 * target)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("model", METHODS)
def test_a_new_design_agrees_with_the_counts(model, seed):
    rng = random.Random(seed)
    project = new_trial(model, rng)
    grid, (low, high) = project.grid, boundaries(project.trial.target)
    stepped_down = held_ground = 0
    for steepness in (0.1, 0.2, 0.25, 0.3):
        truth = [0] + [steepness * sum(cell) for cell in grid.cells]
        for choice, given in conducted(project, rng, truth):
            if not given or choice.stop:
                continue
            current = given[-1].combination
            here = [cohort for cohort in given if cohort.combination == current]
            n, y = sum(each.patients for each in here), sum(each.dlts for each in here)
            retreats = [is_below(grid, each, current) for each in choice.tied]
            if y >= 2 and y / n >= high and current != 1:
                assert all(retreats)
                stepped_down += 1
            last_cohort = made_up(given, project.trial.cohort_size)
            is_clean = y / n <= low and not any(each.dlts for each in last_cohort)
            if is_clean and current not in choice.closed:
                assert not any(retreats)
                held_ground += 1
    assert stepped_down
    assert held_ground

    policy = Policy(project, project.designs[0])
    state = policy.start()
    while not (choice := Assessment(policy, state).answers[0]).stop:
        state = policy.after(state, Cohort(combination=choice.combination, patients=3, dlts=0))
    assert choice.tied == {grid.size}


def made_up(given, size):
    """The last cohort, with the earlier ones that it completes."""
    parts = []
    for cohort in given:
        fits = sum(each.patients for each in parts) + cohort.patients <= size
        same = parts and parts[-1].combination == cohort.combination
        parts = [*parts, cohort] if same and fits else [cohort]
    return parts
