"""Random scenarios, which show how a design does beyond those that it was tuned on."""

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

STEPS = (0.2, 0.6)
"""The range of the rise in the logit, from one place in the ordering to the next."""
_FARTHEST = 6.0


def random_set(project: Project, count: int, seed: int | None = None) -> tuple[Scenario, ...]:
    """Each has the target at a random place in a random ordering, and rises strictly along it.

    A larger `count` adds to the same scenarios. The default seed is the project's.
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
    trial, size = project.trial, len(order)
    # The control stands one step below the lowest combination, whether or not there is one.
    place = 1 + int(uniform() * size)
    heights = np.cumsum([0, *(STEPS[0] + (STEPS[1] - STEPS[0]) * uniform() for _ in order)])
    floor = control_toxicity(project) if trial.excess else 0.0
    odds = trial.target / (1 - floor - trial.target) * np.exp(_within(heights - heights[place]))
    rising = floor + (1 - floor) * odds / (1 + odds)
    if trial.excess:
        rising[0] = floor
    control, *values = _rounded(rising, [place, 0] if trial.excess else [place])
    toxicity = tuple(values[rank] for rank in np.argsort(order))
    return Scenario(name=name, toxicity=toxicity, control=control if trial.control else None)


def _within(logits: Floats) -> Floats:
    """On a long ordering the steps shrink, or its ends would be 0 and 1."""
    reach = np.where(logits < 0, -logits[0], logits[-1])
    return np.asarray(logits * _FARTHEST / np.maximum(reach, _FARTHEST))


def _rounded(rising: Floats, exact: list[int]) -> list[float]:
    """To three decimals, or as many more as it takes to keep the values apart."""
    for digits in range(3, 13):
        values = rising.round(digits)
        values[exact] = rising[exact].round(12)
        if (np.diff([0, *values, 1]) > 0).all():
            break
    return [float(each) for each in values]
