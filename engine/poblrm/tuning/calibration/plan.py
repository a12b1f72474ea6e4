"""Turning a project and a few choices into a calibration's `Search`, or refusing to.

A `Search` leaves no default open, so that it decides the result by itself. Nothing is simulated
here. A *point* is one value for each parameter, and it is *infeasible* if it makes no valid design.

A parameter's *grid* is the values to try for it. The scenarios may be a named subset: "ben2" and
"ben4" are the easiest and hardest for the benchmark (an ideal design), and "pos2", "pos4" and
"pos5" have the target at so many positions along the diagonal of the dose grid.

The *start* is the point at which the search begins. To be *cyclic* is to vary one parameter at a
time.
"""

import random
from collections.abc import Iterator
from itertools import chain

from poblrm.errors import InputError, Problem
from poblrm.grid import lattice_fits
from poblrm.limits import DEFAULT_TRIALS
from poblrm.methods import Design
from poblrm.project import Project, ScenarioChoice, Search, SearchMethod
from poblrm.tuning.calibration.effort import expected_points, expected_trials
from poblrm.tuning.calibration.settings import given_start, grids_of, with_fixed_values
from poblrm.tuning.calibration.subsets import needs_benchmark, scenario_count
from poblrm.tuning.parameters import infeasibility, values_of
from poblrm.tuning.stored_runs import settings_of
from poblrm.values import listed

MOST_POINTS = 20_000
"""The most points that a search may expect to look at. Each adds a row to the project file."""
MOST_TRIALS = 10**10
"""The most trials that a search may expect to simulate, over all its points and scenarios."""

# Each point's score is stored in the project file, as a count for each scenario and a few more.
_MOST_STORED_NUMBERS = 3_000_000
_OTHER_NUMBERS_PER_POINT = 40

_RANDOM_POINTS = 500
"""How many random points are tried in looking for a feasible start, before giving up."""


def plan_search(
    project: Project,
    design: str | None = None,
    *,
    method: SearchMethod = "cyclic",
    scenarios: ScenarioChoice = "ben2",
    trials: int = DEFAULT_TRIALS,
    seed: int | None = None,
    alpha: float | None = None,
    overdose_cap: float | None = None,
    random_start: bool = False,
) -> Search:
    """Return the search that these choices ask for, on the project's grids.

    Parameters
    ----------
    project : Project
    design : str, optional
        The name of the design whose prior is calibrated. By default, the project's first.
    method : {"cyclic", "grid", "race"}
        One parameter at a time, every point in full, or every point until it falls behind.
    scenarios : str or tuple of str
        The name of a subset, such as "ben2", or the names of the scenarios to search on.
    trials : int
        The simulated trials of each point in each scenario.
    seed, alpha : optional
        The seed of the patients, and the significance level. By default, the project's.
    overdose_cap : float, optional
        The largest share of patients treated at an overdose, as a mean over all scenarios.
    random_start : bool
        Draw the start from the grids, by the seed.

    Returns
    -------
    Search
        Its start is feasible.

    Raises
    ------
    InputError
        If a choice is not valid, there is nothing to tune, or the search would be too large.
    """
    chosen = project.design(design)
    grids = grids_of(project, chosen)
    search = Search.parse(
        {
            "design": chosen.name,
            "method": method,
            "scenarios": scenarios,
            "trials": trials,
            "seed": project.seed if seed is None else seed,
            "alpha": settings_of(project).alpha if alpha is None else alpha,
            "overdose_cap": overdose_cap,
            "random_start": random_start,
            "grids": grids,
            "start": given_start(project, chosen),
        }
    )
    # A parameter is "without effect" if it cancels out of every decision. If all are, or the design
    # has none, no point could differ from another. For a design that has parameters to tune, that
    # means that its prior toxicities (the skeleton) and its pseudo prior were typed in directly.
    if set(grids) <= set(chosen.without_effect()):
        what = "a typed skeleton and pseudo prior" if chosen.tuned() else "no prior"
        raise InputError(f'"{chosen.name}" has {what}: nothing to tune')
    _check_scenarios(project, search.scenarios)
    _check_size(project, search)
    return search.edit(start=_feasible_start(project, chosen, search))


def random_points(search: Search) -> Iterator[dict[str, float]]:
    """Yield 500 points drawn from the search's grids by its seed, each as values by parameter."""
    generator = random.Random(search.seed)
    for _ in range(_RANDOM_POINTS):
        # Only `random()` is promised to give the same numbers in every Python.
        yield {key: grid[int(generator.random() * len(grid))] for key, grid in search.grids.items()}


def _feasible_start(project: Project, design: Design, search: Search) -> dict[str, float]:
    """Return the first that is feasible of the given start, the design's values and random ones."""
    preferred = []
    if not search.random_start:
        preferred = [search.start, with_fixed_values(values_of(design), search.grids)]
    for values in chain(preferred, random_points(search)):
        reason = infeasibility(project, design, values)
        if reason is None:
            return values
    cause = f"no feasible start was found on them ({reason})"
    raise InputError([Problem(("calibration", "grids"), cause)])


def _check_scenarios(project: Project, choice: ScenarioChoice) -> None:
    """Refuse a choice of scenarios that cannot be made in this project."""
    names = [scenario.name for scenario in project.scenarios]
    if not names:
        raise InputError([Problem(("scenarios",), "the project has none to calibrate on")])
    if isinstance(choice, tuple):
        unknown = [name for name in choice if name not in names]
        if unknown:
            known = listed((f'"{name}"' for name in names), most=20)
            cause = f'there is no scenario named "{unknown[0]}": the project has {known}'
            raise InputError([Problem(("scenarios",), cause)])
    if needs_benchmark(project, choice) and not lattice_fits(project.grid):
        cause = "the grid is too large for the benchmark: use Pos2, Pos4, Pos5, or pick scenarios"
        raise InputError([Problem(("scenarios",), cause)])


def _check_size(project: Project, search: Search) -> None:
    """Refuse a search with more points than a project can store, or with too many trials."""
    scenarios = scenario_count(project, search.scenarios)
    points = expected_points(search)
    most_points = min(MOST_POINTS, _MOST_STORED_NUMBERS // (scenarios + _OTHER_NUMBERS_PER_POINT))
    if points > most_points:
        cause = f"the grids make {points:,} points, and the limit is {most_points:,}: shorten them"
        if search.method != "cyclic":
            cause += ", or use the cyclic search"
        raise InputError([Problem(("calibration", "grids"), cause)])
    trials = expected_trials(search, scenarios) * scenarios
    if trials > MOST_TRIALS:
        cause = (
            f"the search would simulate about {trials:,} trials in all, and the limit is "
            f"{MOST_TRIALS:,}: use fewer trials, scenarios or grid values"
        )
        raise InputError([Problem(("trials",), cause)])
