"""A whole calibration, as a generator of events: choose the scenarios, search, and validate.

A *point* is one value for each parameter of the prior. The search's winner scored too high, since
it was picked for scoring high, so it is *validated*: run again on fresh patients in all scenarios.

The *run* is the project's record of a search and its scores. The *objective* is what gives a search
the score of each point, and a *step* is a search's report of how far it has got.

A run is *current* while the inputs that it was made from are unchanged. A search may use only a
subset of the scenarios, and choosing that subset can itself need a simulation.
"""

from collections.abc import Generator, Mapping
from concurrent.futures import Executor
from contextlib import suppress

from poblrm.progress import Progress
from poblrm.project import BEFORE, CALIBRATED, START, CalibrationRun, Project, Results, Search
from poblrm.simulation import Pool, checked_pool, simulate
from poblrm.tuning.calibration.cyclic import cyclic_search
from poblrm.tuning.calibration.evaluator import Evaluator, NotEvaluated
from poblrm.tuning.calibration.findings import Findings
from poblrm.tuning.calibration.full_grid import grid_search
from poblrm.tuning.calibration.race import race
from poblrm.tuning.calibration.resuming import begin_run
from poblrm.tuning.calibration.score import Point
from poblrm.tuning.calibration.steps import Objective, Step, extended
from poblrm.tuning.calibration.subsets import choose_scenarios
from poblrm.tuning.evaluation import validation_seed
from poblrm.tuning.parameters import values_of, with_values
from poblrm.tuning.stages import FULL_BAR, Stage, between, rescaled

_USUALLY_VALIDATED = 2
"""The priors that a validation usually has, the winner and the start. It sets how much of the
progress bar is left for the validation."""


def calibrate(
    project: Project, search: Search, workers: int | None = None, executor: Executor | None = None
) -> Generator[object, None, Findings]:
    """Run a search and validate its winner. The design itself is not changed: see `adopt`.

    It carries on from the project's stored run, as far as that holds for this search.

    Parameters
    ----------
    project : Project
    search : Search
        From `plan_search`.
    workers : int, optional
        How many tasks run at once. By default, one for each core.
    executor : Executor, optional
        Runs the tasks, as on a cluster. The result depends on neither this nor `workers`.

    Yields
    ------
    Stage, Progress, Step or CalibrationRun
        The `CalibrationRun` comes whenever it has grown, and storing the latest is all it takes to
        resume. `Progress` starts again from 0 once the scenarios are chosen.

    Returns
    -------
    Findings
    """
    pool = checked_pool(project, search.trials, search.seed, workers, executor)
    run = yield from with_scenarios(project, begin_run(project, search), pool)
    yield run

    yield Stage("Searching")
    yield Progress(0, FULL_BAR)
    evaluator = Evaluator(project, run, pool)
    # In the search's unit of progress, which is one trial in each of the search's scenarios.
    validation_cost = (
        _USUALLY_VALIDATED * search.trials * len(project.scenarios) // len(run.scenarios)
    )
    reached = 0

    def place_on_bar(progress: Progress) -> int:
        # The search's total is an estimate that can grow, and the bar must never go back.
        nonlocal reached
        reached = max(reached, FULL_BAR * progress.done // (progress.total + validation_cost))
        return reached

    winner = yield from rescaled(run_search(evaluator, search), place_on_bar)
    best = search.values(winner)
    run = evaluator.run

    validation = run.validation
    # A stored validation is kept only if it was of this same winner.
    if validation is None or run.best != best:
        yield Stage("Validating")
        work = validate(project, search, _points_to_validate(project, search, best), pool)
        validation = yield from rescaled(work, between(reached, FULL_BAR))
        run = run.model_copy(update={"best": best, "validation": validation})
        yield run
    return Findings(run, best, validation, len(evaluator.scored), len(evaluator.infeasible))


def steps_of(project: Project, run: CalibrationRun) -> list[Step]:
    """Return the steps of a current run, as far as it got, by replaying its stored scores."""
    if not run.scenarios:
        return []
    steps: list[Step] = []
    with suppress(NotEvaluated):
        for event in run_search(Evaluator(project, run, pool=None), run.search):
            if isinstance(event, Step):
                steps = extended(steps, event)
    return steps


def with_scenarios(
    project: Project, run: CalibrationRun, pool: Pool
) -> Generator[object, None, CalibrationRun]:
    """Return the run with its scenarios chosen, if they were not chosen already."""
    if run.scenarios:
        return run
    yield Stage("Choosing scenarios")
    work = choose_scenarios(project, run.search.scenarios, run.search.seed, pool)
    # The bar stops short of its end, as the calibration is not over.
    names = yield from rescaled(work, between(0, FULL_BAR - 1))
    return run.edit(scenarios=names)


def run_search(objective: Objective, search: Search) -> Generator[object, None, Point]:
    """Run the method that the search names on the objective, and return its winner."""
    grids = [search.grids[key] for key in search.parameters]
    cap = search.overdose_cap
    if search.method == "grid":
        return grid_search(objective, grids, search.trials, cap)
    if search.method == "race":
        return race(objective, grids, search.trials, search.alpha, cap)
    start = search.point(search.start)
    return cyclic_search(objective, grids, start, search.trials, search.alpha, cap)


def validate(
    project: Project, search: Search, names: Mapping[Point, str], pool: Pool
) -> Generator[Progress, None, Results]:
    """Simulate some points, each under its name, on the same fresh patients in all scenarios."""
    design = project.design(search.design)
    designs = [
        with_values(project, design, search.values(point)).edit(name=name)
        for point, name in names.items()
    ]
    seed = validation_seed(search.seed)
    return simulate(project, designs, search.trials, seed, pool.workers, pool.executor)


def _points_to_validate(
    project: Project, search: Search, best: dict[str, float]
) -> dict[Point, str]:
    """Return the winner, the start and the design's own prior, each with its name.

    One that is the same as an earlier one is left out.
    """
    design = project.design(search.design)
    # A parameter is "without effect" if it cancels out of every decision. The design's own prior
    # takes the winner's values for those, so that two priors which act alike count as one.
    own = values_of(design) | {key: best[key] for key in design.without_effect()}
    names: dict[Point, str] = {}
    for name, values in ((CALIBRATED, best), (START, search.start), (BEFORE, own)):
        names.setdefault(search.point(values), name)
    return names
