"""A whole calibration as a generator of events: choose scenarios, search, validate."""

from collections.abc import Callable, Generator, Mapping
from concurrent.futures import Executor
from contextlib import suppress
from typing import TypeVar

from poblrm import limits
from poblrm.progress import Progress, mapped
from poblrm.project import BEFORE, CALIBRATED, START, Project, Results, Run, Search
from poblrm.simulation import Pool, checked_pool, simulate
from poblrm.tuning.calibration.cyclic import cyclic_search
from poblrm.tuning.calibration.evaluator import Evaluator, NotEvaluated
from poblrm.tuning.calibration.findings import Findings
from poblrm.tuning.calibration.race import grid_search, race
from poblrm.tuning.calibration.records import begin_run
from poblrm.tuning.calibration.score import Point
from poblrm.tuning.calibration.steps import Objective, Stage, Step, extended
from poblrm.tuning.calibration.subsets import choose_scenarios
from poblrm.tuning.parameters import values_of, with_values

T = TypeVar("T")

WHOLE = 10_000
"""The total of every `Progress`, which starts again from 0 once the scenarios are chosen."""


def calibrate(
    project: Project, search: Search, workers: int | None = None, executor: Executor | None = None
) -> Generator[object, None, Findings]:
    """Carries on from the project's stored run, as far as that holds for this search.

    Yields `Stage`, `Progress`, each `Step`, and the `Run` whenever it has grown: storing the
    latest is all it takes to resume. Nothing depends on `workers` or the executor.
    """
    pool = checked_pool(project, search.trials, search.seed, workers, executor)
    run = yield from with_scenarios(project, begin_run(project, search), pool)
    yield run
    yield Stage("Searching")
    yield Progress(0, WHOLE)
    evaluator, reached = Evaluator(project, run, pool), 0
    validating = 2 * search.trials * len(project.scenarios) // len(run.scenarios)

    def searched(progress: Progress) -> int:
        nonlocal reached
        reached = max(reached, WHOLE * progress.done // (progress.total + validating))
        return reached

    best = search.values((yield from rescaled(run_search(evaluator, search), searched)))
    run, validation = evaluator.run, run.validation
    if validation is None or run.best != best:
        yield Stage("Validating")
        work = validate(project, search, _compared(project, search, best), pool)
        validation = yield from rescaled(work, between(reached, WHOLE))
        run = run.model_copy(update={"best": best, "validation": validation})
        yield run
    return Findings(run, best, validation, len(evaluator.scored), len(evaluator.infeasible))


def steps_of(project: Project, run: Run) -> list[Step]:
    """The steps of a current run, as far as it got, without simulating."""
    steps: list[Step] = []
    if run.scenarios:
        with suppress(NotEvaluated):
            for event in run_search(Evaluator(project, run, None), run.search):
                if isinstance(event, Step):
                    steps = extended(steps, event)
    return steps


def with_scenarios(project: Project, run: Run, pool: Pool) -> Generator[object, None, Run]:
    if run.scenarios:
        return run
    yield Stage("Choosing scenarios")
    work = choose_scenarios(project, run.search.scenarios, run.search.seed, pool)
    return run.edit(scenarios=(yield from rescaled(work, between(0, WHOLE - 1))))


def run_search(objective: Objective, search: Search) -> Generator[object, None, Point]:
    grids, cap = [search.grids[key] for key in search.parameters], search.overdose_cap
    if search.method == "grid":
        return grid_search(objective, grids, search.trials, cap)
    if search.method == "race":
        return race(objective, grids, search.trials, search.alpha, cap)
    start = search.point(search.start)
    return cyclic_search(objective, grids, start, search.trials, search.alpha, cap)


def validate(
    project: Project, search: Search, points: Mapping[Point, str], pool: Pool
) -> Generator[Progress, None, Results]:
    """The named points on all scenarios. The next seed gives patients that no search has met."""
    design = project.design(search.design)
    designs = [
        with_values(project, design, search.values(point)).edit(name=name)
        for point, name in points.items()
    ]
    seed = (search.seed + 1) % (limits.SEED + 1)
    return simulate(project, designs, search.trials, seed, *pool)


def rescaled(
    work: Generator[object, None, T], scale: Callable[[Progress], int]
) -> Generator[object, None, T]:
    """The same work, with its progress as a part of `WHOLE`."""
    return mapped(
        work, lambda each: Progress(scale(each), WHOLE) if isinstance(each, Progress) else each
    )


def between(low: int, high: int) -> Callable[[Progress], int]:
    return lambda progress: low + (high - low) * progress.done // max(1, progress.total)


def _compared(project: Project, search: Search, best: dict[str, float]) -> dict[Point, str]:
    design = project.design(search.design)
    before = values_of(design) | {key: best[key] for key in design.without_effect()}
    points: dict[Point, str] = {}
    for name, values in ((CALIBRATED, best), (START, search.start), (BEFORE, before)):
        points.setdefault(search.point(values), name)
    return points
