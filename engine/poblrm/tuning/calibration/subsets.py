"""Choosing the scenarios that a calibration is run on, since a few are quicker than all.

The user's choice is "all", a tuple of names, or a subset whose name ends in its size:

- "ben2" and "ben4" are the hardest and the easiest scenarios, by the PCS of the benchmark;
- "pos2", "pos4" and "pos5" have the target at positions along the diagonal of the dose grid.

PCS is the probability of correct selection. The *benchmark* is an ideal design that sees each
patient's outcome at every combination.
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from poblrm.arrays import Ints
from poblrm.progress import Progress
from poblrm.project import Project, ScenarioChoice
from poblrm.simulation import Pool, simulate
from poblrm.trial import Scenario

BENCHMARK_TRIALS = 4_000
"""The benchmark's trials in each scenario. They give its PCS a standard error under 0.8 points."""


def scenario_count(project: Project, choice: ScenarioChoice) -> int:
    """Return the number of scenarios that the choice asks for, or all if the project has fewer."""
    if isinstance(choice, tuple):
        return len(set(choice))
    if choice == "all":
        return len(project.scenarios)
    subset_size = int(choice[-1])
    return min(len(project.scenarios), subset_size)


def needs_benchmark(project: Project, choice: ScenarioChoice) -> bool:
    """Return whether the benchmark must be simulated to make this choice of scenarios."""
    return choice in ("ben2", "ben4") and scenario_count(project, choice) < len(project.scenarios)


def choose_scenarios(
    project: Project, choice: ScenarioChoice, seed: int, pool: Pool
) -> Generator[Progress, None, tuple[str, ...]]:
    """Return the names of the scenarios that the choice stands for, in the project's order."""
    names = [scenario.name for scenario in project.scenarios]
    count = scenario_count(project, choice)
    if count == len(names):
        chosen = names
    elif isinstance(choice, tuple):
        chosen = list(choice)
    elif needs_benchmark(project, choice):
        chosen = yield from _hardest_and_easiest(project, count // 2, seed, pool)
    else:
        chosen = _along_diagonal(project, count)
    return tuple(name for name in names if name in chosen)


def _hardest_and_easiest(
    project: Project, of_each: int, seed: int, pool: Pool
) -> Generator[Progress, None, list[str]]:
    """Return the names of the scenarios in which the benchmark's PCS is lowest and highest."""
    # None in the place of a design stands for the benchmark.
    results = yield from simulate(
        project, [None], BENCHMARK_TRIALS, seed, pool.workers, pool.executor
    )
    by_pcs = sorted(results.designs[0].scenarios, key=lambda result: result.pcs)
    return [result.name for result in by_pcs[:of_each] + by_pcs[-of_each:]]


def _along_diagonal(project: Project, count: int) -> list[str]:
    """Return the names of the scenarios whose targets lie nearest to evenly spread heights.

    A combination's height is the rank, from 0, of the sum of its levels. The heights wanted are
    the bottom and the top, then a quarter of the way in from each, and then the middle.
    """
    _, heights = np.unique(np.sum(project.grid.cells, axis=1), return_inverse=True)
    top = int(heights.max())
    # A quarter of the top height, rounded to the nearest whole number.
    quarter = (top + 2) // 4
    wanted_heights = (0, top, quarter, top - quarter, top // 2)[:count]
    remaining = list(project.scenarios)
    chosen = []
    # On a small grid some of the heights coincide, and each is taken once.
    for height in dict.fromkeys(wanted_heights):
        wanted_sides = np.sign(heights - height)
        distances = [_distance(project, scenario, wanted_sides) for scenario in remaining]
        nearest = remaining.pop(distances.index(min(distances)))
        chosen.append(nearest.name)
    return chosen


class _Distance(NamedTuple):
    """How far a scenario is from having its target at some height. The first field counts first."""

    wrong_sides: int
    """Summed over combinations: 1 for being at the target in only one of the two, and 2 for being
    on opposite sides of it."""
    mean_gap: float
    """The mean distance from the target of the toxicities at that height."""


def _distance(project: Project, scenario: Scenario, wanted_sides: Ints) -> _Distance:
    """Return how far a scenario is from having each combination on its wanted side of the target.

    A side is under (-1), at (0) or over (1).
    """
    # The control, if there is one, comes first and is left out.
    over_target = scenario.over_target(project.trial)[-len(wanted_sides) :]
    sides = np.sign(over_target)
    # The combinations that it is correct to select count as at the target, even if they are not
    # exactly on it. They are numbered from 1, and 0 is the control.
    correct_arms = scenario.answer(project.trial, can_stop=True).arms
    sides[[arm - 1 for arm in correct_arms if arm != 0]] = 0
    return _Distance(
        wrong_sides=int(np.abs(sides - wanted_sides).sum()),
        mean_gap=float(np.abs(over_target[wanted_sides == 0]).mean()),
    )
