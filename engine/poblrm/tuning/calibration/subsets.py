"""The scenarios to calibrate on: by the benchmark, by the target's position, or by name."""

from collections.abc import Generator

import numpy as np

from poblrm.arrays import Ints
from poblrm.progress import Progress
from poblrm.project import Choice, Project
from poblrm.simulation import Pool, simulate
from poblrm.trial import Scenario
from poblrm.tuning.calibration.plan import scenario_count

BENCHMARK_TRIALS = 4_000


def choose_scenarios(
    project: Project, choice: Choice, seed: int, pool: Pool
) -> Generator[Progress, None, tuple[str, ...]]:
    """Their names, in the project's order."""
    names = [scenario.name for scenario in project.scenarios]
    count = scenario_count(project, choice)
    if count == len(names):
        chosen = names
    elif isinstance(choice, tuple):
        chosen = list(choice)
    elif choice.startswith("ben"):
        results = yield from simulate(project, [None], BENCHMARK_TRIALS, seed, *pool)
        ranked = sorted(results.designs[0].scenarios, key=lambda result: result.pcs)
        chosen = [result.name for result in ranked[: count // 2] + ranked[-(count // 2) :]]
    else:
        chosen = _along_diagonal(project, count)
    return tuple(name for name in names if name in chosen)


def _along_diagonal(project: Project, count: int) -> list[str]:
    """The target at the bottom and the top, then a quarter in from each, then in the middle."""
    heights = np.unique(np.sum(project.grid.cells, axis=1), return_inverse=True)[1]
    top = int(heights.max())
    quarter = (top + 2) // 4
    left, chosen = list(project.scenarios), []
    for height in dict.fromkeys((0, top, quarter, top - quarter, top // 2)[:count]):
        own_problems = [_misfit(project, scenario, np.sign(heights - height)) for scenario in left]
        chosen.append(left.pop(own_problems.index(min(own_problems))).name)
    return chosen


def _misfit(project: Project, scenario: Scenario, wanted: Ints) -> tuple[int, float]:
    """`wanted` says which combinations should be under (-1), at (0) and over (1) the target."""
    over = scenario.over_target(project.trial)[-len(wanted) :]
    sides = np.sign(over)
    sides[[arm - 1 for arm in scenario.answer(project.trial, can_stop=True).arms if arm]] = 0
    return int(np.abs(sides - wanted).sum()), float(np.abs(over[wanted == 0]).mean())
