"""Random scenarios, which show how a design does beyond those that it was tuned on.

A scenario is a supposed true toxicity for every arm. Each of these draws one of the orderings
(lists of the combinations from least to most toxic) that the grid allows, a place in it for the
target, and the steps from each place to the next.
"""

import random
from itertools import islice

import numpy as np

from poblrm import limits
from poblrm.arrays import Floats
from poblrm.errors import InputError, Problem
from poblrm.grid import Uniform, random_orders
from poblrm.project import Project
from poblrm.scenario_sets.on_target import check_target, control_toxicity
from poblrm.trial import Scenario

# The range of the rise in the logit, from one place in the ordering to the next. It is this
# program's own choice, and docs/simulation.md states it.
_LEAST_RISE = 0.2
_MOST_RISE = 0.6
_FARTHEST = 6.0
"""No logit is further than this from the target's."""


def random_set(project: Project, count: int, seed: int | None = None) -> tuple[Scenario, ...]:
    """Return `count` random scenarios, each rising strictly along its own random ordering.

    A larger `count` adds to the same scenarios. The default seed is the project's. Raises
    `InputError` if the count is out of range, or the target leaves no room round it.
    """
    if not 1 <= count <= limits.SCENARIOS:
        cause = f"must be from 1 to {limits.SCENARIOS:,} scenarios, not {count:,}"
        raise InputError([Problem(("random",), cause)])
    check_target(project)
    # Only `random()` is promised to give the same numbers in every Python.
    uniform = random.Random(project.seed if seed is None else seed).random
    orders = islice(random_orders(project.grid, uniform), count)
    return tuple(
        _scenario(project, f"Random {number}", order, uniform)
        for number, order in enumerate(orders, 1)
    )


def _scenario(project: Project, name: str, order: tuple[int, ...], uniform: Uniform) -> Scenario:
    """Return a scenario that rises along `order`, with the target at a random place in it.

    The arrays here are by place. Place 0 is the control's, one step below the lowest combination,
    whether or not the trial has a control.
    """
    trial = project.trial
    target_place = 1 + int(uniform() * len(order))
    rises = [_LEAST_RISE + (_MOST_RISE - _LEAST_RISE) * uniform() for _ in order]
    heights = np.cumsum([0, *rises])
    log_odds_ratios = _within_reach(heights - heights[target_place])

    # For an excess, the logistic curve runs from the control's toxicity up to 1, and not from 0.
    floor = control_toxicity(project) if trial.excess else 0.0
    odds = trial.target / (1 - floor - trial.target) * np.exp(log_odds_ratios)
    toxicities = floor + (1 - floor) * odds / (1 + odds)
    exact_places = [target_place]
    if trial.excess:
        toxicities[0] = floor
        exact_places.append(0)

    control, *by_rank = _rounded(toxicities, exact_places)
    by_combination = tuple(by_rank[rank] for rank in np.argsort(order))
    return Scenario(name=name, toxicity=by_combination, control=control if trial.control else None)


def _within_reach(log_odds_ratios: Floats) -> Floats:
    """Return rising log odds ratios to the target, with each side shrunk to `_FARTHEST` at most.

    Without this, the toxicities at the ends of a long ordering would be 0 and 1.
    """
    reach = np.where(log_odds_ratios < 0, -log_odds_ratios[0], log_odds_ratios[-1])
    return np.asarray(log_odds_ratios * _FARTHEST / np.maximum(reach, _FARTHEST))


def _rounded(rising: Floats, exact: list[int]) -> list[float]:
    """Return rising toxicities to three decimals, or as many more as it takes to keep them apart.

    Those at the indices `exact` keep their values, to 12 decimals. No value gets more than that.
    """
    for digits in range(3, 13):
        values = rising.round(digits)
        values[exact] = rising[exact].round(12)
        if (np.diff([0, *values, 1]) > 0).all():
            break
    return [float(each) for each in values]
