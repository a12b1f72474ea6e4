"""How many points and simulated trials a calibration is expected to take.

A *point* is one value for each parameter of the prior. These counts feed the limits on a search's
size, its progress bar and its expected time. Only those of a grid search are exact.

A *cyclic* search varies one parameter at a time, in cycles. A *grid* search scores every point in
full. A *race* starts every point on a few trials, and drops the poor ones. A point is *infeasible*
if it makes no valid design.
"""

import math

from poblrm.project import Search
from poblrm.tuning.calibration.race import most_trials

_USUAL_CYCLES = 2.5
"""A guess at how many cycles a cyclic search takes. It never affects where the search ends."""


def cycle_points(search: Search) -> int:
    """Return the number of points in one cycle of a cyclic search that never leaves its start."""
    return 1 + sum(len(set(grid) - {search.start[key]}) for key, grid in search.grids.items())


def expected_points(search: Search) -> int:
    """Return about how many points the search will look at, infeasible ones included."""
    all_points = math.prod(len(grid) for grid in search.grids.values())
    if search.method == "cyclic":
        return min(all_points, round(_USUAL_CYCLES * cycle_points(search)))
    return all_points


def expected_trials(search: Search, scenarios: int, infeasible: int = 0) -> int:
    """Return about how many trials the search will run in each scenario, over all its points.

    `scenarios` is the number that it is run on, and `infeasible` the points that need no trials.
    """
    points = max(1, expected_points(search) - infeasible)
    if search.method == "race":
        return most_trials(points, scenarios, search.trials)
    return points * search.trials
