"""From a project and a few choices to a search, or to the reason why it cannot be run."""

import math
import random
from collections.abc import Iterator
from itertools import chain

from poblrm.errors import InputError, Problem
from poblrm.grid import lattice_fits
from poblrm.limits import DEFAULT_TRIALS
from poblrm.methods import Design
from poblrm.project import Calibration, Choice, Method, Project, Search
from poblrm.tuning.calibration.race import most_trials
from poblrm.tuning.parameters import default_grid, values_of, with_values
from poblrm.values import listed

MOST_POINTS = 20_000
MOST_TRIALS = 10**10
_MOST_STORED = 3_000_000
_DRAWS = 500
_USUAL_CYCLES = 2.5


def plan_search(
    project: Project,
    design: str | None = None,
    *,
    method: Method = "cyclic",
    scenarios: Choice = "ben2",
    trials: int = DEFAULT_TRIALS,
    seed: int | None = None,
    alpha: float | None = None,
    overdose_cap: float | None = None,
    random_start: bool = False,
) -> Search:
    """What is not given comes from the project, and failing that from the defaults."""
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
    if set(grids) <= set(chosen.without_effect()):
        what = "a typed skeleton and pseudo prior" if chosen.tuned() else "no prior"
        raise InputError(f'"{chosen.name}" has {what}: nothing to tune')
    _check_scenarios(project, search.scenarios)
    _check_size(project, search)
    return search.edit(start=_feasible_start(project, chosen, search))


def settings_of(project: Project) -> Calibration:
    return project.calibration or Calibration()


def grids_of(project: Project, design: Design) -> dict[str, tuple[float, ...]]:
    """Sorted and without repeats. A parameter without effect has one value."""
    settings, grids = settings_of(project), {}
    for key, own in values_of(design).items():
        given = settings.grids.get(key, ())
        if key in design.without_effect():
            given = (own if own in given or not given else given[0],)
        grids[key] = tuple(sorted(set(given or default_grid(project, design.tunable[key]))))
    return grids


def given_start(project: Project, design: Design) -> dict[str, float]:
    """The project's start, else the design's own value. A grid of one value fixes it."""
    return _pinned(values_of(design) | settings_of(project).start, grids_of(project, design))


def fault(project: Project, design: Design, values: dict[str, float]) -> str | None:
    """Why the values are infeasible, if they are."""
    try:
        with_values(project, design, values)
    except InputError as error:
        return str(error.problems[0])
    return None


def scenario_count(project: Project, choice: Choice) -> int:
    if isinstance(choice, tuple):
        return len(set(choice))
    every = len(project.scenarios)
    return every if choice == "all" else min(every, int(choice[-1]))


def needs_benchmark(project: Project, choice: Choice) -> bool:
    return choice in ("ben2", "ben4") and scenario_count(project, choice) < len(project.scenarios)


def cycle_points(search: Search) -> int:
    """The points of a cycle that never leaves its start."""
    return 1 + sum(len(set(grid) - {search.start[key]}) for key, grid in search.grids.items())


def expected_points(search: Search) -> int:
    every = math.prod(map(len, search.grids.values()))
    if search.method == "cyclic":
        return min(every, round(_USUAL_CYCLES * cycle_points(search)))
    return every


def expected_trials(search: Search, scenarios: int, infeasible: int = 0) -> int:
    """For each scenario, over all points. Only a grid search knows this for certain."""
    points = max(1, expected_points(search) - infeasible)
    if search.method == "race":
        return most_trials(points, scenarios, search.trials)
    return points * search.trials


def random_points(search: Search) -> Iterator[dict[str, float]]:
    draw = random.Random(search.seed)
    for _ in range(_DRAWS):
        # Only `random()` is promised to give the same numbers in every Python.
        yield {key: grid[int(draw.random() * len(grid))] for key, grid in search.grids.items()}


def _pinned(values: dict[str, float], grids: dict[str, tuple[float, ...]]) -> dict[str, float]:
    return {key: grid[0] if len(grid) == 1 else values[key] for key, grid in grids.items()}


def _feasible_start(project: Project, design: Design, search: Search) -> dict[str, float]:
    given = [] if search.random_start else [search.start, _pinned(values_of(design), search.grids)]
    for values in chain(given, random_points(search)):
        if not (why := fault(project, design, values)):
            return values
    cause = f"no feasible start was found on them ({why})"
    raise InputError([Problem(("calibration", "grids"), cause)])


def _check_scenarios(project: Project, choice: Choice) -> None:
    names = [scenario.name for scenario in project.scenarios]
    if not names:
        raise InputError([Problem(("scenarios",), "the project has none to calibrate on")])
    if isinstance(choice, tuple) and (unknown := [name for name in choice if name not in names]):
        known = listed((f'"{name}"' for name in names), most=20)
        cause = f'there is no scenario named "{unknown[0]}": the project has {known}'
        raise InputError([Problem(("scenarios",), cause)])
    if needs_benchmark(project, choice) and not lattice_fits(project.grid):
        cause = "the grid is too large for the benchmark: use Pos2, Pos4, Pos5, or pick scenarios"
        raise InputError([Problem(("scenarios",), cause)])


def _check_size(project: Project, search: Search) -> None:
    points, scenarios = expected_points(search), scenario_count(project, search.scenarios)
    # Each point's row must also fit into the project file.
    most = min(MOST_POINTS, _MOST_STORED // (scenarios + 40))
    advice = "shorten them" + ", or use the cyclic search" * (search.method != "cyclic")
    if points > most:
        cause = f"the grids make {points:,} points, and the limit is {most:,}: {advice}"
        raise InputError([Problem(("calibration", "grids"), cause)])
    if (total := expected_trials(search, scenarios) * scenarios) > MOST_TRIALS:
        cause = (
            f"the search would simulate about {total:,} trials in all, and the limit is "
            f"{MOST_TRIALS:,}: use fewer trials, scenarios or grid values"
        )
        raise InputError([Problem(("trials",), cause)])
